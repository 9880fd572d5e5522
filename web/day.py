"""The day on the road: each driver's link, the entries made through it, and the advice that follows.

A driver's page numbers its turns. A request for a turn that has been taken is answered as before if it is the same, and
refused if it is not, so that neither a double tap nor a retry can enter anything twice.
"""

import secrets
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import msgspec

from ..core import InputError
from ..core.clock import DAY, clock_text, span_text
from ..core.errors import collecting_warnings
from ..core.places import windows_of
from ..core.wording import words_for
from ..reopt.dispatch.dispatcher import Dispatcher
from ..reopt.results import Advice
from ..report.roads import navigation_link
from ..report.tables import customer_of
from ..sheets.clock import read_time
from ..validation.audit import audit
from ..validation.findings import Audit, RouteAudit
from .desk import Desk
from .limits import Refusal
from .plans import finished, plan_in

_KEPT_DAYS = 8
_KEY_BYTES = 18


class Turn(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """A visit to a `customer` with its real `amount` and perhaps its `time`, such as "09:40"; or else an `undo`."""

    turn: int
    customer: str = ""
    amount: float = 0.0
    time: str = ""
    reloaded: bool | None = None
    undo: bool = False


class _Day(NamedTuple):
    """`blank` is the dispatcher's snapshot before any entry."""

    checked: Audit
    dispatcher: Dispatcher
    blank: bytes

    def route(self, number: int) -> RouteAudit:
        if route := next((one for one in self.checked.routes if one.number == number), None):
            return route
        raise Refusal(404, "this route has no stops now")


class Days:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._store = desk.plans.store
        self._day_of = lru_cache(_KEPT_DAYS)(self._new_day)
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def key_for(self, plan_id: str, route: int) -> str:
        """The secret of a route's link, which stays the same."""
        with self._opened(plan_id) as day:
            day.route(route)
        with self._store.changing() as database:
            fresh = secrets.token_urlsafe(_KEY_BYTES)
            database.execute("INSERT OR IGNORE INTO links VALUES (?, ?, ?)", (fresh, plan_id, route))
            link = database.execute("SELECT key FROM links WHERE plan = ? AND route = ?", (plan_id, route)).fetchone()
        return link["key"]

    def link_of(self, key: str) -> tuple[str, int]:
        """Its plan and its route."""
        with self._store.reading() as database:
            if row := database.execute("SELECT plan, route FROM links WHERE key = ?", (key,)).fetchone():
                return row["plan"], row["route"]
        raise Refusal(404, "this link is not valid, or its plan has been deleted")

    def for_driver(self, key: str) -> dict[str, Any]:
        plan_id, route = self.link_of(key)
        with self._opened(plan_id) as day, self._store.reading() as database:
            return _driver_view(day, route, _turns_of(database, plan_id)[route])

    def take_turn(self, key: str, turn: Turn) -> dict[str, Any]:
        plan_id, route = self.link_of(key)
        with self._opened(plan_id) as day, collecting_warnings() as doubts:
            with self._store.reading() as database:
                taken = _turns_of(database, plan_id)[route]
            if turn.turn == len(taken):
                _apply(day, route, turn)
                self._keep(plan_id, route, turn, day)
                taken.append(turn)
            elif not 0 <= turn.turn < len(taken) or taken[turn.turn] != turn:
                raise Refusal(409, "something else has been entered meanwhile; the page now shows it")
            without_commands = [doubt.partition(" It is entered")[0] for doubt in doubts]
            return _driver_view(day, route, taken) | {"doubts": without_commands}

    def for_planner(self, plan_id: str) -> dict[str, Any]:
        with self._store.reading() as database:
            finished(database, plan_id)
            turns = _turns_of(database, plan_id)
        if not turns:
            return {"routes": []}
        with self._opened(plan_id) as day:
            known = [route.number for route in day.checked.routes if route.number in turns]
            return {"routes": [_progress(day.dispatcher.advise(route), turns[route]) for route in known]}

    def clear(self, plan_id: str) -> None:
        """Forget all entries, and make every link void."""
        with self._locks[plan_id], self._store.changing(erases=True) as database:
            finished(database, plan_id)
            database.execute("DELETE FROM turns WHERE plan = ?", (plan_id,))
            database.execute("DELETE FROM links WHERE plan = ?", (plan_id,))
            database.execute("UPDATE plans SET day = NULL WHERE id = ?", (plan_id,))

    @contextmanager
    def _opened(self, plan_id: str) -> Iterator[_Day]:
        """As the store has it, whatever became of an earlier request."""
        with self._locks[plan_id]:
            with self._store.reading() as database:
                row = finished(database, plan_id)
            day = self._day_of(plan_id, row["plan"])
            if day.dispatcher.snapshot() != (stored := row["day"] or day.blank):
                day.dispatcher.restore(stored)
            yield day

    def _new_day(self, plan_id: str, text: str) -> _Day:
        with collecting_warnings():
            checked = audit(self._desk.instance(plan_id), plan_in(text))
            dispatcher = Dispatcher(checked.instance, checked.plan)
        return _Day(checked, dispatcher, dispatcher.snapshot())

    def _keep(self, plan_id: str, route: int, turn: Turn, day: _Day) -> None:
        with self._store.changing() as database:
            if plan_in(finished(database, plan_id)["plan"]) != day.checked.plan:
                raise Refusal(409, "the planner has just changed the route; the page now shows it")
            row = plan_id, route, turn.turn, msgspec.json.encode(turn).decode()
            database.execute("INSERT INTO turns VALUES (?, ?, ?, ?)", row)
            database.execute("UPDATE plans SET day = ? WHERE id = ?", (day.dispatcher.snapshot(), plan_id))


def _turns_of(database: sqlite3.Connection, plan_id: str) -> dict[int, list[Turn]]:
    turns: dict[int, list[Turn]] = defaultdict(list)
    for route, request in database.execute("SELECT route, request FROM turns WHERE plan = ? ORDER BY turn", (plan_id,)):
        turns[route].append(msgspec.json.decode(request, type=Turn))
    return turns


def _apply(day: _Day, route: int, turn: Turn) -> None:
    advice = day.dispatcher.advise(day.route(route).number)
    if turn.undo:
        day.dispatcher.undo(route)
        return
    if turn.customer not in map(str, advice.order):  # The dispatcher would say whose it is.
        raise InputError("this customer is not one of the stops that are left on this route")
    minutes = None
    if turn.time:
        minutes = read_time(turn.time).value
        minutes += DAY * max(0, round((advice.time - minutes) / DAY))  # A phone's clock starts anew at midnight.
    day.dispatcher.record(route, turn.customer, turn.amount, time=minutes, reloaded=turn.reloaded)


def _standing(turns: list[Turn]) -> list[Turn]:
    """The visits that have not been undone."""
    visits: list[Turn] = []
    for turn in turns:
        visits = visits[:-1] if turn.undo else [*visits, turn]
    return visits


def _progress(advice: Advice, turns: list[Turn]) -> dict[str, Any]:
    ahead = list(map(str, advice.order))
    return {
        "number": advice.vehicle,
        "served": {turn.customer: turn.amount for turn in _standing(turns) if turn.customer not in ahead},
        "ahead": ahead,
        "action": advice.action,
        "message": advice.message,
    }


def _driver_view(day: _Day, number: int, turns: list[Turn]) -> dict[str, Any]:
    instance = day.checked.instance
    route = day.route(number)
    advice = day.dispatcher.advise(number)
    end = route.vehicle.end
    depot = instance.places[route.vehicle.start if advice.order or end is None else end]

    def stop(label: Any) -> dict[str, Any]:
        customer = customer_of(instance, label)
        demand = instance.demands[instance.node(label) or 0]
        return {
            "id": str(label),
            "name": customer.name,
            "windows": [span_text(window, instance.date) for window in windows_of(customer)],
            "demand": [round(amount, 2) for amount in (demand.low, demand.likely, demand.high)],
            "pickup": customer.pickup,
            "details": customer.details,
            "link": navigation_link(instance, route, customer),
        }

    return _progress(advice, turns) | {
        "title": f"Route {number}" + (f": {route.vehicle.name}" if instance.fleet else ""),
        "turn": len(turns),
        "can_undo": bool(_standing(turns)),
        "load": round(advice.load, 2),
        "clock": clock_text(advice.time, instance.date),
        "stops": list(map(stop, advice.order)),
        "depot": {"name": depot.name or str(depot.id), "link": navigation_link(instance, route, depot)},
        "ends_at_depot": end is not None,
        "words": words_for(instance)._asdict(),
    }
