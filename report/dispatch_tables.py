"""A dispatched day as tables: advice, a proposal, and the review."""

from collections.abc import Iterator, Sequence

from ..core import Id, Instance
from ..core.clock import clock_text
from ..core.errors import counted, listed
from ..core.review import DayTotals, Review, ReviewedStop
from ..core.table import Table
from ..core.wording import Words, words_for
from ..reopt.results import Advice, Proposal
from .margins import mean_text, share_text

_MOST_NAMED = 30
_LIKELY_ENOUGH = 0.1  # A lower chance of lateness is shown only if it breaks a promise.


def advice_table(instance: Instance, advice: Sequence[Advice]) -> Table:
    words = words_for(instance)
    named = {"go": "go", "reload": words.reload, "return": "return"}
    rows = tuple(
        (
            _name_of(one),
            clock_text(one.time, instance.date),
            _amount(one.load),
            "broken down" if one.broken_down else named[one.action],
            "" if one.broken_down else str(one.next_stop),
            ", ".join(f"{named[action]} {cost:.2f}" for action, cost in one.options.items()),
            " ".join(map(str, one.order)),
        )
        for one in advice
    )
    header = ("Vehicle", "Time", words.spare.capitalize(), "Action", "Next stop", "Expected cost from here", "Order")
    notes = [f"Vehicle {_name_of(one)}: {one.message}." for one in advice if one.message]
    if owed := [f"{customer} {_amount(amount)}" for one in advice for customer, amount in one.owed.items()]:
        notes.append(f"Still owed: {listed(owed)}.")
    return Table("Next", header, rows, tuple(notes))


def unassigned_note(customers: Sequence[Id]) -> str:
    return f"Without a vehicle: {listed(customers, _MOST_NAMED)}. Use --replan, --move or --cancel."


def proposal_tables(instance: Instance, proposal: Proposal) -> Iterator[Table]:
    """Yields who moves where, if anybody does, and then each vehicle's orders with what that costs."""

    def name_of(vehicle: int | None) -> str:
        return "none" if vehicle is None else proposal.names[vehicle] or str(vehicle)

    if proposal.moves:
        moves = tuple((str(one.customer), name_of(one.origin), name_of(one.vehicle)) for one in proposal.moves)
        yield Table("Orders that change their vehicle", ("Customer", "From", "To"), moves, ())
    rows = tuple(
        (name_of(vehicle) + " (joins)" * (vehicle in proposal.joining), " ".join(map(str, orders)))
        for vehicle, orders in proposal.orders.items()
        if orders
    )
    title = f"Proposal at {clock_text(proposal.time, instance.date)}"
    yield Table(title, ("Vehicle", "Order"), rows, tuple(_proposal_notes(proposal)))


def review_tables(instance: Instance, review: Review) -> list[Table]:
    """Returns the stops, and then each vehicle and the whole day, against the plan."""
    names = {one.number: one.name if one.is_listed else str(one.number) for one in review.vehicles}
    words = words_for(instance)
    return [_stops_table(review, names, words), _totals_table(review, names, words)]


def _stops_table(review: Review, names: dict[int, str], words: Words) -> Table:
    header = "Vehicle", "Stop", "Outcome", "Planned", "Arrival", "Late", "Ordered", "Wanted"
    rows = tuple(_stop_row(stop, names, review) for stop in review.stops)
    is_reckoned = any(stop.arrival is not None and stop.reported_arrival is None for stop in review.stops)
    notes = ("~ marks a time that was reckoned, and not reported.",) if is_reckoned else ()
    return Table("Stops", (*header, words.delivered.capitalize()), rows, notes)


def _totals_table(review: Review, names: dict[int, str], words: Words) -> Table:
    header = "Vehicle", "", "Start", "End", "Served", words.delivered.capitalize(), "km", words.reloads.capitalize()
    totals = [(names[one.number], one.planned, one.actual) for one in review.vehicles]
    rows = []
    for name, planned, actual in (*totals, ("Day", review.planned, review.actual)):
        rows.append((name, "plan", *_totals_cells(planned, review)))
        rows.append(("", "actual", *_totals_cells(actual, review)))
    left = sum(state in ("open", "unassigned") for state in review.orders.values())
    notes = (f"The day is not over, with {counted(left, 'order')} open. Its actual figures are those so far.",)
    return Table("Plan against actual", (*header, "Late", "Minutes late", "Cost"), tuple(rows), notes if left else ())


def _proposal_notes(proposal: Proposal) -> Iterator[str]:
    saving = f"{proposal.saving:.2f}"
    if proposal.standard_error:
        saving = mean_text(proposal.saving, proposal.standard_error, proposal.days)
    basis = f", from {counted(proposal.days, 'sampled day')}" if proposal.days > 1 else ""
    yield f"Expected cost of the rest of the day: {proposal.expected_cost:.2f}{basis}."
    has_placed = any(move.origin is None for move in proposal.moves)
    before = "inserting the orders without a vehicle one by one" if has_placed else "going on as before"
    moved = counted(len(proposal.moved), "order")
    yield f"Against {before} it saves {saving}, and moves {moved} between working vehicles."
    if proposal.saving < 0:
        yield "It costs more since it serves more orders, or keeps more of the promises on lateness."
    if proposal.late:
        delays = [f"{customer} by {_delay(minutes)}" for customer, minutes in proposal.late.items()]
        yield f"Still late: {listed(delays, _MOST_NAMED)}."
    chances = {customer: share_text(chance, proposal.days) for customer, chance in proposal.late_chances.items()}
    at_risk = [
        one for one, chance in proposal.late_chances.items() if chance >= _LIKELY_ENOUGH and one not in proposal.late
    ]
    if at_risk:
        yield f"May be late: {listed([f'{customer} ({chances[customer]})' for customer in at_risk], _MOST_NAMED)}."
    if proposal.broken_promises:
        broken = [f"{customer} ({chances[customer]})" for customer in proposal.broken_promises]
        yield f"The promise on lateness cannot be kept for {listed(broken, len(broken))}."
    for customer, reason in proposal.unassigned.items():
        yield f"{customer} stays without a vehicle: {reason}."


def _stop_row(stop: ReviewedStop, names: dict[int, str], review: Review) -> tuple[str, ...]:
    arrival = stop.arrival if stop.reported_arrival is None else stop.reported_arrival
    mark = "~" if stop.reported_arrival is None and stop.outcome != "breakdown" else ""
    planned = "" if stop.planned_arrival is None else clock_text(stop.planned_arrival, review.date)
    if stop.planned_vehicle not in (None, stop.vehicle):
        planned += f" by {names[stop.planned_vehicle or 0]}"
    return (
        "" if stop.vehicle is None else names.get(stop.vehicle, str(stop.vehicle)),
        f"{stop.place} {stop.name}".strip(),
        stop.outcome,
        planned,
        "" if arrival is None else mark + clock_text(arrival, review.date),
        _delay(stop.minutes_late) if stop.minutes_late else "",
        _amount(stop.ordered),
        _amount(stop.wanted),
        _amount(stop.delivered) if stop.outcome in ("served", "short") else "",
    )


def _totals_cells(totals: DayTotals, review: Review) -> tuple[str, ...]:
    return (
        *("" if time is None else clock_text(time, review.date) for time in (totals.start, totals.end)),
        str(totals.served),
        _amount(totals.delivered),
        f"{totals.distance:.1f}",
        str(totals.reloads),
        str(totals.late_customers),
        f"{totals.minutes_late:.0f}",
        f"{totals.cost:.2f}",
    )


def _name_of(advice: Advice) -> str:
    return advice.name or str(advice.vehicle)


def _amount(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2):g}"


def _delay(minutes: float) -> str:
    return f"{max(1, round(minutes))} min"
