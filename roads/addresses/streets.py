"""The houses of the streets of one name by number and by locality, and where to put a number that the map lacks."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...core.travel import great_circle
from .gazetteer import House
from .house_numbers import numbers_meant, numbers_within, value_of

_LONGEST_GAP = 0.3  # Kilometres between two houses, beyond which the street may not run straight between them.


class Namesakes:
    """All streets of one name. `streets` has the houses of each by their locality."""

    def __init__(self, name: str, houses: Sequence[House]) -> None:
        self.name = name
        self.streets: dict[int, dict[int, list[House]]] = defaultdict(lambda: defaultdict(list))
        self._by_number: dict[str, list[House]] = defaultdict(list)
        self._within: dict[str, list[House]] = defaultdict(list)
        for house in houses:
            self.streets[house.street][house.locality].append(house)
            self._by_number[house.number].append(house)
            for number in () if house.number.isdigit() else numbers_within(house.number):
                self._within[number].append(house)

    def houses_with(self, number: str, leads: bool) -> list[list[House]]:
        """Returns the houses that may be meant, in groups from the likeliest to the least likely."""
        meant = numbers_meant(number, leads) if number else []
        return [index.get(one, []) for one in meant for index in (self._by_number, self._within)]


def estimated_place(houses: Sequence[House], number: str) -> tuple[House, str]:
    """Returns a place for a number that is not among these houses of one street, and how it was chosen, in words."""
    wanted = value_of(number)
    numbered = [(value, house) for house in houses if (value := value_of(house.number)) is not None]
    if wanted is None or not numbered:
        road = [house for house in houses if not house.number] or houses
        middle = np.mean([(house.lon, house.lat) for house in road], axis=0)
        place = road[int(distances_to(road, *middle).argmin())]
        reach = distances_to(road, place.lon, place.lat).max()
        return place, "in the middle of the street" + (
            f", {reach:.1f} km from its far end" if reach > _LONGEST_GAP else ""
        )
    same_side = [(value, house) for value, house in numbered if value % 2 == wanted % 2]
    below = max((pair for pair in same_side if pair[0] < wanted), default=None)
    above = min((pair for pair in same_side if pair[0] > wanted), default=None)
    value, nearest = min(numbered, key=lambda pair: (abs(pair[0] - wanted), pair[1].number))
    if value != wanted and below and above:
        (low, first), (high, last) = below, above
        if distances_to([first], last.lon, last.lat)[0] < _LONGEST_GAP:
            share = (wanted - low) / (high - low)
            lon = first.lon + share * (last.lon - first.lon)
            lat = first.lat + share * (last.lat - first.lat)
            return first._replace(lon=lon, lat=lat), f"between the numbers {first.number} and {last.number}"
    return nearest, f"at number {nearest.number}"


def distances_to(houses: Sequence[House], lon: float, lat: float) -> np.ndarray:
    """Returns the kilometres from each house to the point."""
    return great_circle(np.array([(house.lon, house.lat) for house in houses]).T, (lon, lat))
