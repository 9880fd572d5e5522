"""Tells apart the streets that have one name."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from .gazetteer import House, Locality
from .house_numbers import value_of

_CELL = 0.003  # Degrees of latitude, or 333 m. The points of one street lie in cells that touch.


def told_apart(houses: Sequence[House], localities: Sequence[Locality]) -> list[House]:
    """Returns the houses, each with a number for its own street.

    A road that runs through several towns is one street, unless its house numbers begin anew on the way.
    """
    streets: list[list[House]] = []
    for road in _connected(list(dict.fromkeys(houses))):
        by_town = defaultdict(list)
        for house in road:
            by_town[localities[house.locality].town].append(house)
        parts = list(by_town.values())
        streets += parts if _have_numbers_in_common(parts) else [road]
    return [house._replace(street=number) for number, street in enumerate(streets) for house in street]


def _connected(houses: Sequence[House]) -> Iterator[list[House]]:
    width = _CELL / math.cos(math.radians(houses[0].lat))
    cells = defaultdict(list)
    for house in houses:
        cells[house.lon // width, house.lat // _CELL].append(house)
    while cells:
        first, road = cells.popitem()
        frontier = [first]
        while frontier:
            column, row = frontier.pop()
            for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
                if cell in cells:
                    road += cells.pop(cell)
                    frontier.append(cell)
        yield road


def _have_numbers_in_common(parts: Sequence[Sequence[House]]) -> bool:
    """Tells whether the ranges of house numbers overlap in any two."""
    if len(parts) == 1:
        return False
    numbers = ([value for house in part if (value := value_of(house.number)) is not None] for part in parts)
    ranges = sorted((min(values), max(values)) for values in numbers if values)
    return any(high >= low for (_, high), (low, _) in pairwise(ranges))
