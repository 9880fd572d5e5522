"""Whether what was read from a table makes sense. Each doubt is a warning with its cause and the way to settle it."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from ...core import Customer, Depot, Window
from ...core.clock import DAY, span_text
from ...core.errors import listed, warn
from ...core.questions import Question, Remedy, warn_about
from ...core.travel import great_circle, points_of
from ...sheets.choices import choosing, prefix_of
from ...sheets.grid import text_of
from ...sheets.rows import Rows
from ...sheets.windows import TimeScale, time_unit_remedy
from .times import DEPOT_HOURS

_SHORTEST_DAY, _LONGEST_DAY = 60, 7 * DAY  # Minutes.
_LONGEST_USUAL_SERVICE = 240  # Minutes.
_FAR_FACTOR, _FAR_KM = 25, 100  # A far place is so many times as far from the middle as most are, and so far at least.
_DEGREE_SPAN = 3  # Places within so many units of each other, well away from zero, look like degrees.
_DEGREE_OFFSET = 8  # Degrees lie at least so many times their span from zero. Kilometres seldom do.
_METRE_SPAN = 3000  # No round is so many kilometres across.


def check_times(depot_hours: Window, customers: Sequence[Customer], scale: TimeScale) -> None:
    opens, closes = depot_hours
    day = closes - opens
    hours = span_text(depot_hours)
    edges = [edge for customer in customers for window in customer.windows for edge in window if 0 < edge < math.inf]
    check_bare_times([depot_hours], scale, edges)
    if day < _SHORTEST_DAY:
        units = [time_unit_remedy("hours")] if scale.has_bare and scale.is_inferred else []
        warn_about(Question(f"the working day lasts only {day:g} minutes ({hours})", (DEPOT_HOURS, *units)))
    outside = [c.id for c in customers if any(end < opens or start > closes for start, end in c.windows)]
    if outside:
        warn_about(Question(f"windows of {listed(outside)} lie outside the depot's hours, {hours}", (DEPOT_HOURS,)))
    services = [customer.service for customer in customers if customer.service]
    if services and (usual := statistics.median(services)) > _LONGEST_USUAL_SERVICE:
        warn(f"a service usually takes {usual:g} minutes; if these are seconds, add (s) to the column's title")


def check_places(places: Sequence[Depot | Customer], geographic: bool, rows: Rows) -> None:
    """`rows` are those of the customers' table."""
    if any(place.x is None for place in places):
        return
    points = points_of(places)
    middle = np.sort(points, axis=0)[len(points) // 2]
    away = great_circle(points.T, middle) if geographic else np.hypot(*(points - middle).T)
    usual = float(np.median(away))
    far = [place for place, km in zip(places, away, strict=True) if km > max(_FAR_KM, _FAR_FACTOR * usual)]
    if geographic and np.ptp(points, axis=0).max() > 1:  # Geocoders give 0, 0 for an address that they cannot find.
        far += [place for place in places if place.x == place.y == 0 and place not in far]
    if far and (usual or geographic):
        spots = [f"{p.id} at {p.y:g}, {p.x:g}" if geographic else f"{p.id} at {p.x:g}, {p.y:g}" for p in far]
        warn(f"{listed(spots, separator='; ')} is far from all the other places; check its coordinates")
    if "x" in rows.columns and not geographic:
        _check_kilometres(points, rows)


def check_bare_times(hours: Sequence[Window], scale: TimeScale, edges: Sequence[float] = ()) -> None:
    """Warns if bare times were read as minutes but look otherwise. `edges` are those of customers' windows."""
    if not (scale.is_inferred and scale.has_bare and scale.unit == "minutes"):
        return
    every = [*edges, *(edge for span in hours for edge in span if 0 < edge < math.inf)]
    if edges and max(edges) <= 24:
        warn("every window ends within 24 minutes of midnight; if they are hours, write them like 09:00-17:00")
    elif every and max(every) - min(every) > _LONGEST_DAY:
        days = (max(every) - min(every)) / DAY
        warn_about(Question(f"as minutes, the windows span {days:,.0f} days", (time_unit_remedy("seconds"),)))
    elif (
        every
        and all(400 <= edge <= 2400 and edge % 100 in (0, 15, 30, 45) for edge in every)
        and any(edge % 60 for edge in every)
    ):
        warn_about(Question(f"times such as {every[0]:g} were read as minutes", (time_unit_remedy("clock"),)))


def are_surely_degrees(points: np.ndarray) -> bool:
    """Whether places in x and y lie so close, so far from zero and to so many decimals that they are no kilometres."""
    span = np.ptp(points, axis=0).max()
    size = np.abs(points).max()
    is_precise = np.mean(np.round(points, 1) != points) >= 0.5
    return _fits_the_globe(points) and is_precise and 0 < span < min(_DEGREE_SPAN, size / _DEGREE_OFFSET)


def refuse_degrees(rows: Rows, depot: Depot, customers: Sequence[Customer]) -> None:
    """Refuses x and y that are surely degrees. Which of them is the latitude cannot be told."""
    if "x" not in rows.columns or not customers or depot.x is None:
        return
    if rows.unit("x", "length") or rows.decisions.chosen.get("x"):
        return
    points = [(customer.x, customer.y) for customer in customers]
    orders = (depot.x, depot.y), (depot.y, depot.x)  # A user may type it as lat,lon.
    if any(are_surely_degrees(np.array([*points, point])) for point in orders):
        planar = choosing(rows.grid, "take them as kilometres", x=rows.columns["x"])
        question = _degrees_question(np.array(points), rows, "look like degrees, not kilometres", planar)
        if rows.decisions.unanswered([question]):
            raise rows.grid.header_error(question)


def _degrees_question(points: np.ndarray, rows: Rows, doubt: str, *further: Remedy) -> Question:
    """Asks which of the columns x and y is the latitude. `doubt` says what they look like."""
    grid = rows.grid
    x, y = rows.columns["x"], rows.columns["y"]
    largest_x, largest_y = np.abs(points).max(axis=0)
    orders = [(y, x)] * bool(largest_y <= 90) + [(x, y)] * bool(largest_x <= 90)
    withdrawn = {prefix_of(grid) + axis: "" for axis in ("x", "y") if rows.decisions.chosen.get(axis)}
    remedies = []
    for lat, lon in orders:
        remedy = choosing(grid, f"take {text_of(grid.titles[lat])!r} as the latitude", lat=lat, lon=lon)
        remedies.append(Remedy(remedy.effect, {"columns": withdrawn | remedy.settings["columns"]}))
    cause = f"the columns {rows.title('x')!r} and {rows.title('y')!r} {doubt}"
    return grid.question(cause, *remedies, *further, columns=(x, y))


def _fits_the_globe(points: np.ndarray) -> bool:
    size = np.abs(points).max(axis=0)
    return bool(size.max() <= 180 and size.min() <= 90)


def _check_kilometres(points: np.ndarray, rows: Rows) -> None:
    span = np.ptp(points, axis=0).max()
    size = np.abs(points).max(axis=0)
    is_a_town = 0 < span < _DEGREE_SPAN and size.max() > 5 * _DEGREE_SPAN / 2
    is_a_country = 0 < span < size.max() / _DEGREE_OFFSET
    columns = f"the columns {rows.title('x')!r} and {rows.title('y')!r}"
    if rows.unit("x", "length"):
        return
    if _fits_the_globe(points) and (is_a_town or is_a_country) and (points % 1).any():
        warn_about(_degrees_question(points, rows, "look like degrees, but were read as kilometres"))
    elif (
        np.subtract(*np.percentile(points, [75, 25], axis=0)).max() > _METRE_SPAN / 2
        or size.min() > 100 * _METRE_SPAN / 3
    ):
        warn(f"{columns} were read as kilometres; for metres, add (m) to their titles")
