"""What came of each order of a dispatched day, as further columns of the stop list."""

from collections.abc import Sequence

from ..core.clock import clock_text
from ..core.review import Review, ReviewedStop

Cells = dict[str, str | float]
"""By the titles of their columns."""

_VISITS = ("served", "short", "closed")
_WITHOUT_A_VISIT = ("open", "unassigned", "cancelled")
_DIGITS = 3


def actual_cells(review: Review) -> dict[str, Cells]:
    """Returns the same columns for each order, by its id. Several visits to one customer make one row."""
    has_returns = any(stop.collected for stop in review.stops)
    by_order: dict[str, list[ReviewedStop]] = {}
    for stop in review.stops:
        if stop.outcome in (*_VISITS, *_WITHOUT_A_VISIT):
            by_order.setdefault(str(stop.place), []).append(stop)
    states = {str(label): state for label, state in review.orders.items()}
    return {label: _cells(stops, states.get(label), review, has_returns) for label, stops in by_order.items()}


def _cells(stops: Sequence[ReviewedStop], state: str | None, review: Review, has_returns: bool) -> Cells:
    """A time is real only if the driver has reported it."""
    visits = sorted((stop for stop in stops if stop.outcome in _VISITS), key=lambda stop: stop.arrival or 0.0)
    handed_over = [stop for stop in visits if stop.outcome != "closed"]
    last = visits[-1] if visits else stops[-1]
    wanted = [stop.wanted for stop in stops if stop.wanted is not None]  # A customer may have ordered twice.

    def time(minutes: float | None) -> str:
        return "" if minutes is None else clock_text(minutes, review.date)

    cells: Cells = {
        "outcome": "cancelled" if state == "cancelled" else last.outcome,
        "real_route": last.vehicle or stops[-1].vehicle or "",
        "real_arrival": time(last.reported_arrival),
        "real_departure": time(last.reported_departure),
        "minutes_late": round(last.minutes_late) if last.outcome == "served" else "",
        "wanted": round(sum(wanted), _DIGITS) if wanted else "",
        "delivered": round(sum(stop.delivered for stop in handed_over), _DIGITS) if handed_over else "",
    }
    if has_returns:
        cells["collected"] = round(sum(stop.collected for stop in handed_over), _DIGITS) if handed_over else ""
    return cells
