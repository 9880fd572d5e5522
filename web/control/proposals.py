"""Proposals that wait for the planner's word, and how the page shows one."""

import datetime as dt
import threading
from collections import OrderedDict
from collections.abc import Iterator

import msgspec

from ...core import Id
from ...core.clock import clock_text
from ...core.errors import collecting_warnings, counted, listed
from ...planning.control.day import ControlledDay
from ...planning.control.watch import minutes_text, watched
from ...reopt.results import Move, Proposal
from ..days.versions import new_id
from ..limits import Refusal
from ..reading.wording import without_flags
from .board_views import DrivenView, driven_view

_MOST_KEPT = 32
_MOST_NAMED = 5
_LEAST_SAVING = 0.005


class MoveView(msgspec.Struct):
    """Between the routes with these numbers. Null stands for no vehicle."""

    id: str
    name: str
    origin: int | None
    route: int | None


class ProposalView(msgspec.Struct):
    """`text` says what it does, and `warnings` what it cannot mend. If it changes nothing, it has no `board`."""

    id: str
    text: str
    warnings: list[str]
    moves: list[MoveView]
    board: DrivenView | None


class Proposals:
    """They are kept in memory, since one is soon out of date, and can always be asked for again."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[str, str], Proposal] = OrderedDict()
        self._lock = threading.Lock()

    def make(self, day_id: str, copy: ControlledDay, local: dt.datetime | None) -> ProposalView:
        """Re-plan on a `copy` of the day, which is of no use afterwards."""
        now = copy.now_at(local)
        with collecting_warnings():
            proposal = copy.dispatcher.replan(time=now)
            proposal_id = self._keep(day_id, proposal)
            warnings = _warnings(copy, proposal)
            if _orders_of(copy) == proposal.orders and proposal.saving < _LEAST_SAVING:
                text = " ".join(["Nothing better was found than to go on as before.", *_second_tries(copy, now)])
                return ProposalView(proposal_id, text, warnings, [], None)
            copy.dispatcher.accept(proposal, time=now)
            text = " ".join([_in_words(copy, proposal), *_second_tries(copy, now)])
            board = driven_view(copy, now, [watched(copy, vehicle, now) for vehicle in copy.shown_vehicles])
        return ProposalView(proposal_id, text, warnings, [_move_view(copy, move) for move in proposal.moves], board)

    def find(self, day_id: str, proposal_id: str) -> Proposal:
        with self._lock:
            if (day_id, proposal_id) not in self._kept:
                raise Refusal(409, "this proposal is no longer at hand; ask for a new one")
            return self._kept[day_id, proposal_id]

    def _keep(self, day_id: str, proposal: Proposal) -> str:
        proposal_id = new_id()
        with self._lock:
            self._kept[day_id, proposal_id] = proposal
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
        return proposal_id


def _orders_of(day: ControlledDay) -> dict[int, tuple[Id, ...]]:
    """Returns the customers of each vehicle, in the order that it has been advised."""
    choice_of = day.overview.choice
    return {number: tuple(map(vehicle.label, choice_of(number).order)) for number, vehicle in day.vehicles.items()}


def _second_tries(day: ControlledDay, now: float) -> Iterator[str]:
    """Yields a sentence for each customer that was found closed, and to which a vehicle is to come."""
    for label, order in day.orders.items():
        if order.is_open and order.vehicle is not None and order.not_before and day.was_closed(label):
            stops = [one for one in day.overview.forecast(order.vehicle, now).activities if one.is_stop]
            start = next(stop.start for stop in stops if str(stop.place) == label)
            yield f"Route {order.vehicle} tries {day.name_of(label)} again at {clock_text(start, day.instance.date)}."


def _move_view(day: ControlledDay, move: Move) -> MoveView:
    return MoveView(str(move.customer), day.name_of(move.customer), move.origin, move.vehicle)


def _in_words(day: ControlledDay, proposal: Proposal) -> str:
    placed = day.count_orders(move.customer for move in proposal.moves if move.origin is None)
    moved = day.count_orders(proposal.moved)
    parts = [f"finds a vehicle for {counted(placed, 'order')}"] if placed else []
    parts += [f"moves {counted(moved, 'order')} between vehicles"] if moved else []
    parts += [f"sends out {listed([day.title_of(number) for number in proposal.joining])}"] if proposal.joining else []
    start = f"From {clock_text(proposal.time, day.instance.date)} on it" if proposal.time else "It"
    cost = f"The rest of the day is then expected to cost {proposal.expected_cost:,.2f}"
    other = "fitting them in one by one" if placed else "going on as before"
    saving = f", which is {proposal.saving:,.2f} less than {other}" if proposal.saving >= _LEAST_SAVING else ""
    return f"{start} {', and '.join(parts) or 'changes the order of stops'}. {cost}{saving}."


def _warnings(day: ControlledDay, proposal: Proposal) -> list[str]:
    warnings = [
        f"{day.name_of(customer)} stays without a vehicle: {without_flags(reason)}"
        for customer, reason in proposal.unassigned.items()
    ]
    if proposal.late:
        delays = [f"{day.name_of(customer)} by {minutes_text(late)}" for customer, late in proposal.late.items()]
        warnings.append(f"Still late: {listed(delays, _MOST_NAMED)}")
    if broken := [f"{day.name_of(one)} ({proposal.late_chances[one]:.0%})" for one in proposal.broken_promises]:
        warnings.append(f"The promise on lateness cannot be kept for {listed(broken, len(broken))}")
    return warnings
