"""The day against its plan, as the page shows it and as the firm's history keeps it."""

import sqlite3
import tempfile
from dataclasses import replace
from pathlib import Path

import msgspec

from ...core.clock import clock_text
from ...core.review import DayTotals, Review, ReviewedStop
from ...planning.control.day import ControlledDay
from ...report.review_sheet import write_review
from ..days.versions import day_row
from ..firm.stored import forget_review, is_a_firm, keep_review

_AT_CUSTOMERS = ("served", "short", "closed", "open", "unassigned", "cancelled")


class ComparedTotals(msgspec.Struct):
    title: str
    planned: DayTotals
    actual: DayTotals


class ComparedStop(msgspec.Struct):
    """Its times are as on a clock. An `arrival` that `is_reckoned` was not reported. A pair's stop has a `role`."""

    name: str
    route: int | None
    planned_route: int | None
    outcome: str
    planned_arrival: str
    arrival: str
    is_reckoned: bool
    minutes_late: float
    ordered: float | None
    wanted: float | None
    delivered: float
    collected: float
    role: str | None


class EveningView(msgspec.Struct):
    """`totals` are those of the whole day, and then of each vehicle. `in_history` is null for a day without a firm."""

    totals: list[ComparedTotals]
    stops: list[ComparedStop]
    open_orders: int
    in_history: bool | None


def evening_view(database: sqlite3.Connection, day_id: str, day: ControlledDay) -> EveningView:
    review = day.dispatcher.review()
    vehicles = [ComparedTotals(day.title_of(one.number), one.planned, one.actual) for one in review.vehicles]
    firm = day_row(database, day_id)["firm"]
    is_kept = database.execute("SELECT 1 FROM history WHERE firm = ? AND key = ?", (firm, day_id)).fetchone()
    return EveningView(
        totals=[ComparedTotals("The day", review.planned, review.actual), *vehicles],
        stops=[_compared(stop, review) for stop in review.stops if stop.outcome in _AT_CUSTOMERS],
        open_orders=day.count_orders(label for label, order in day.orders.items() if order.is_open),
        in_history=is_kept is not None if is_a_firm(database, firm) else None,
    )


def update_history(database: sqlite3.Connection, day_id: str, day: ControlledDay) -> None:
    """Put the day's review into its firm's history once the day is complete, unless the planner has said otherwise."""
    row = day_row(database, day_id)
    is_wanted = day.is_complete if day.logbook.in_history is None else day.logbook.in_history
    if not (is_wanted and day.has_begun and is_a_firm(database, row["firm"])):
        forget_review(database, row["firm"], day_id)
        return
    review = day.dispatcher.review()
    date = review.date or day.logbook.clock.date
    name = f"{date:%A} {date}" if date else row["name"]
    with tempfile.TemporaryDirectory(prefix="fuzzyvrp-") as folder:
        path = Path(folder, "review.csv")
        write_review(path, replace(review, date=date))
        keep_review(database, row["firm"], day_id, name, path.read_bytes())


def _compared(stop: ReviewedStop, review: Review) -> ComparedStop:
    def text(minutes: float | None) -> str:
        return "" if minutes is None else clock_text(minutes, review.date)

    return ComparedStop(
        name=stop.name or str(stop.place),
        route=stop.vehicle,
        planned_route=stop.planned_vehicle,
        outcome=stop.outcome,
        planned_arrival=text(stop.planned_arrival),
        arrival=text(stop.arrival if stop.reported_arrival is None else stop.reported_arrival),
        is_reckoned=stop.arrival is not None and stop.reported_arrival is None,
        minutes_late=stop.minutes_late,
        ordered=stop.ordered,
        wanted=stop.wanted,
        delivered=stop.delivered,
        collected=stop.collected,
        role=stop.role,
    )
