"""The review of a day as a sheet, which `fit` reads as it is."""

from pathlib import Path
from typing import Any

from ..core import InputError
from ..core.clock import clock_text
from ..core.errors import require
from ..core.review import DayTotals, Review, ReviewedStop
from ..core.storage import FilePath, write_atomically
from ..sheets.writing import TABLE_FORMATS, Sheet, render_table

_STOP_TITLES = (
    *("day", "route", "vehicle", "id", "name", "outcome", "planned_route", "planned_arrival"),
    *("real_arrival", "real_departure", "minutes_late", "km", "ordered", "wanted", "delivered"),
)
_TOTAL_TITLES = ("start", "end", "served", "delivered", "km", "reloads", "late_customers", "minutes_late", "cost")
_DIGITS = 3


def write_review(path: FilePath, review: Review) -> None:
    """Write the review of a day as a table with a row for each stop. `fit` and `fit_times` read such tables.

    Args:
        path: The file, with the suffix .csv, .tsv or .xlsx. A workbook also gets the sheet `vehicles`.
        review: What `Dispatcher.review` has returned.

    Raises:
        InputError: If the suffix is another, or if the file cannot be written.
    """
    require("review", review, Review)
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in TABLE_FORMATS:
        raise InputError(f"{path}: a review is written as .csv, .tsv or .xlsx")
    write_atomically(path, render_table(_stop_rows(review), kind, {"vehicles": _vehicle_rows(review)}))


def _stop_rows(review: Review) -> Sheet:
    has_returns = any(stop.collected for stop in review.stops)
    has_pairs = any(stop.pair is not None for stop in review.stops)
    names = {one.number: one.name for one in review.vehicles}
    rows: list[list[Any]] = [[*_STOP_TITLES, *["collected"] * has_returns, *["pair", "role"] * has_pairs]]
    for stop in review.stops:
        row = _stop_cells(stop, names.get(stop.vehicle or 0), review)
        if has_returns:
            row.append(stop.collected if stop.outcome == "served" else None)
        if has_pairs:
            row += [stop.pair, stop.role]
        rows.append(list(map(_cell, row)))
    return rows


def _stop_cells(stop: ReviewedStop, vehicle: str | None, review: Review) -> list[Any]:
    """Only reported times count as real, or a fit would take the reckoned ones for days without any noise."""
    real_arrival = stop.arrival if stop.outcome == "breakdown" else stop.reported_arrival
    return [
        review.date and review.date.isoformat(),
        stop.vehicle,
        vehicle,
        stop.place,
        stop.name,
        stop.outcome,
        stop.planned_vehicle,
        *(_time(time, review) for time in (stop.planned_arrival, real_arrival, stop.reported_departure)),
        stop.minutes_late if stop.outcome == "served" else None,
        None if stop.arrival is None else stop.distance,
        stop.ordered,
        stop.wanted,
        stop.delivered if stop.outcome in ("served", "short") else None,
    ]


def _vehicle_rows(review: Review) -> Sheet:
    rows: list[list[Any]] = [["route", "vehicle", "figures", *_TOTAL_TITLES]]
    pairs = [(one.number, one.name, one.planned, one.actual) for one in review.vehicles]
    for number, name, planned, actual in (*pairs, ("all", "", review.planned, review.actual)):
        rows.append([number, name, "planned", *_total_cells(planned, review)])
        rows.append([number, name, "actual", *_total_cells(actual, review)])
    return rows


def _total_cells(totals: DayTotals, review: Review) -> list[Any]:
    times = _time(totals.start, review), _time(totals.end, review)
    figures = totals.served, totals.delivered, totals.distance, totals.reloads, totals.late_customers
    return list(map(_cell, (*times, *figures, totals.minutes_late, totals.cost)))


def _time(minutes: float | None, review: Review) -> str | None:
    return None if minutes is None else clock_text(minutes, review.date)


def _cell(value: Any) -> Any:
    if value is None:
        return ""
    return round(value, _DIGITS) if isinstance(value, float) else value
