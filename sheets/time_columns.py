"""Two unread columns that together hold a span of time, such as a window or a shift."""

import statistics
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from .clock import Time, time_in
from .contents import Contents, are_round, times_in
from .grid import Row, cell_at
from .questions import Column

_ROWS_LOOKED_AT = 200
_SHORTEST_AGREED_SPAN = 30  # Minutes. Odd times that lie closer together are an arrival and a departure.
_EARLIEST_HOUR, _LATEST_HOUR = 4, 24
_EARLIEST_MINUTE, _LATEST_CLOCK = 240, 2400
_BARE = (Contents.NUMBERS, Contents.CODES, Contents.PRICES, Contents.DURATIONS)
_CLOCK = (Contents.TIMES, Contents.DATED_TIMES, Contents.DURATIONS)


class TimePair(NamedTuple):
    """It `is_bare` if the cells are mere numbers, such as 8 and 12, that only may be times."""

    start: Column
    end: Column
    is_bare: bool

    def times_of(self, row: Row) -> tuple[Time, Time] | None:
        start, end = (time_in(cell_at(row, column.position)) for column in (self.start, self.end))
        return (start, end) if start and end else None


def time_pairs(columns: Sequence[Column]) -> list[TimePair]:
    """Returns the neighbours among the columns whose times run from the first to the second."""
    pairs: list[TimePair] = []
    for start, end in pairwise(columns):
        is_free = end.position == start.position + 1 and not (pairs and pairs[-1].end is start)
        if is_free and (pair := _as_pair(start, end)):
            pairs.append(pair)
    return pairs


def _as_pair(start: Column, end: Column) -> TimePair | None:
    if start.contents not in _BARE + _CLOCK or end.contents not in _BARE + _CLOCK:
        return None
    kinds = {time.kind == "bare" for time in times_in([*start.cells, *end.cells]) if time.kind != "open"}
    pair = TimePair(start, end, kinds == {True})
    filled = (row for row in start.grid.rows if cell_at(row, start.position) != "")
    spans = list(filter(None, map(pair.times_of, islice(filled, _ROWS_LOOKED_AT))))
    if not spans:
        return None
    if pair.is_bare:
        return pair if _may_be_times(spans) else None
    if end.contents not in (Contents.TIMES, Contents.DATED_TIMES) or start.contents not in _CLOCK:
        return None
    lengths = [last.value - first.value for first, last in spans if first.date == last.date]
    is_agreed = are_round([time for span in spans for time in span])
    if start.contents is Contents.DATED_TIMES and not is_agreed:
        return None
    if not lengths:
        return pair
    usual = statistics.median(lengths)
    return pair if usual >= _SHORTEST_AGREED_SPAN or (usual > 0 and is_agreed) else None


def _may_be_times(spans: Sequence[tuple[Time, Time]]) -> bool:
    """Tells whether numbers can be hours, or else minutes or hours and minutes run together."""
    values = [time.value for span in spans for time in span]
    if not all(first.value < last.value for first, last in spans):
        return False
    usual_start = statistics.median(first.value for first, _ in spans)
    if max(values) <= _LATEST_HOUR:
        return usual_start >= _EARLIEST_HOUR
    return max(values) <= _LATEST_CLOCK and usual_start >= _EARLIEST_MINUTE and all(value % 5 == 0 for value in values)
