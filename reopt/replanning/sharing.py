"""Ways to share out the open orders, and the best of two by expected cost.

A search prices routes as if demands and times were certain. So each plan that it finds is only a candidate. Where it
differs from the best so far, the vehicles fall into groups that exchange orders only among themselves. Each group takes
its new routes if those are clearly better under the day's policy.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from ...core import TOLERANCE, Routes
from ...kernels.tours import Route, customers_in, mark_of, type_index_of
from ..dispatch.entries import NewRoute
from .outlook import Judge, Outlook
from .problem import Replanning, Stops
from .starts import room_in_fleet

Slot = tuple[int, int]
"""One vehicle: the index of its resource, and which of that resource's vehicles it is."""

Sharing = dict[Slot, Stops]
"""The stops of each vehicle that has any."""


class Comparison:
    """Compares sharings of one re-plan. `going_on` is the one in which nothing changes."""

    def __init__(self, replanning: Replanning, judge: Judge, move_cost: float) -> None:
        self._replanning = replanning
        self._judge = judge
        self._move_cost = move_cost
        self.going_on: Sharing = {(index, 0): stops for index, stops in enumerate(replanning.present) if stops}
        self._owners = slots_of(self.going_on)

    def route_of(self, slot: Slot, stops: Stops, number: int = 0) -> NewRoute | None:
        """Returns the entry for a vehicle's stops, or None if they stay. A vehicle that joins gets this `number`."""
        if stops == self.going_on.get(slot, ()):
            return None
        resource, copy = slot
        return self._replanning.new_route(resource, stops, self._replanning.resources[resource].number or number, copy)

    def outlook_of(self, slot: Slot, stops: Stops) -> Outlook:
        resource = self._replanning.resources[slot[0]]
        route = self.route_of(slot, stops)
        return self._judge.with_route(resource, route) if route else self._judge.going_on(resource)

    def costs_of(self, sharing: Sharing) -> np.ndarray:
        """Returns the cost of the rest of each sampled day, with the penalties but without the move costs."""
        slots = {*sharing, *((index, 0) for index in range(len(self._replanning.resources)))}
        return self._costs_in(sharing, slots) + self._penalties(
            sharing, set(range(1, len(self._replanning.orders) + 1))
        )

    def best_of(self, best: Sharing, candidate: Sharing) -> Sharing:
        """Returns the `best` sharing so far, with the candidate's routes for each group that gains by them."""
        for group in _groups(best, candidate):
            trial = {slot: stops for slot, stops in best.items() if slot not in group}
            trial |= {slot: candidate[slot] for slot in group if slot in candidate}
            if self._keeps_rules(trial, group) and self._is_better(trial, best, group):
                best = trial
        return best

    def _keeps_rules(self, sharing: Sharing, group: set[Slot]) -> bool:
        """A careful search has other times and weights, and no search counts a vehicle that is out without stops."""
        replanning = self._replanning
        changed = [slot for slot in group if sharing.get(slot, ()) != self.going_on.get(slot, ())]
        if any(replanning.cost_of(slot[0], sharing.get(slot, ())) == math.inf for slot in changed):
            return False
        leaving = [
            sum(not replanning.resources[index].start.is_out for index, _ in one) for one in (sharing, self.going_on)
        ]
        return leaving[0] - leaving[1] <= max(0, room_in_fleet(replanning.day))

    def _is_better(self, new: Sharing, old: Sharing, group: set[Slot]) -> bool:
        """Serving an order comes first. A promise is worth a higher cost only for orders that had no vehicle."""
        orders = {order for sharing in (new, old) for slot in group for order in customers_in(sharing.get(slot, ()))}
        required = {order for order in orders if not self._replanning.is_optional(order)}
        dropped = required - slots_of(new).keys()
        missing = required - slots_of(old).keys()
        if dropped & self._owners.keys() or len(dropped) > len(missing):
            return False
        gains = self._price_of(old, group, orders) - self._price_of(new, group, orders)
        gain = float(gains.mean())
        if len(dropped) < len(missing):
            return gain > -math.inf
        kept = self._broken_promises(old, group) - self._broken_promises(new, group)
        if kept:
            return kept > 0 and (gain >= 0 or not orders <= self._owners.keys())
        if np.abs(gains).max() <= TOLERANCE:  # The policy would come to the same by itself, but only later.
            return self._planned_cost(new, group) < self._planned_cost(old, group) - TOLERANCE
        return gain > max(TOLERANCE, standard_error(gains))

    def _price_of(self, sharing: Sharing, group: set[Slot], orders: set[int]) -> np.ndarray:
        slots = slots_of(sharing)
        moved = sum(order in slots and self._owners.get(order, slots[order]) != slots[order] for order in orders)
        return self._costs_in(sharing, group) + self._penalties(sharing, orders) + self._move_cost * moved

    def _planned_cost(self, sharing: Sharing, group: set[Slot]) -> float:
        return math.fsum(self._replanning.cost_of(slot[0], sharing.get(slot, ())) for slot in group)

    def _costs_in(self, sharing: Sharing, slots: set[Slot]) -> np.ndarray:
        costs = (self.outlook_of(slot, sharing.get(slot, ())).costs for slot in sorted(slots))
        return sum(costs, np.zeros(self._judge.days))

    def _penalties(self, sharing: Sharing, orders: set[int]) -> float:
        left_out = orders - slots_of(sharing).keys()
        return math.fsum(self._replanning.orders[order - 1].customer.penalty or 0.0 for order in left_out)

    def _broken_promises(self, sharing: Sharing, group: set[Slot]) -> int:
        return sum(len(self._judge.broken_promises(self.outlook_of(slot, sharing.get(slot, ())))) for slot in group)


def standard_error(values: np.ndarray) -> float:
    """Returns that of their mean. It is 0 for a single one."""
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 and np.isfinite(values).all() else 0.0


def sharing_of(routes: Routes) -> Sharing:
    """Returns the routes of a search as a sharing."""
    sharing = {}
    used: Counter[int] = Counter()
    for route in routes:
        resource = type_index_of(route)
        sharing[resource, used[resource]] = tuple(route[1:])
        used[resource] += 1
    return sharing


def routes_of(sharing: Sharing) -> list[Route]:
    """Returns a sharing as a search takes it."""
    return [(mark_of(resource), *stops) for (resource, _), stops in sorted(sharing.items())]


def slots_of(sharing: Mapping[Slot, Stops]) -> dict[int, Slot]:
    """Returns the vehicle of each order that has one."""
    return {order: slot for slot, stops in sharing.items() for order in customers_in(stops)}


def _groups(one: Sharing, other: Sharing) -> Iterator[set[Slot]]:
    """Yields the vehicles whose stops differ, in the smallest groups that exchange orders only among themselves."""
    slots = slots_of(one), slots_of(other)
    left = {slot for slot in (*one, *other) if one.get(slot) != other.get(slot)}
    while left:
        group: set[Slot] = set()
        reached = [min(left)]
        while reached:
            slot = reached.pop()
            if slot not in group:
                group.add(slot)
                orders = customers_in((*one.get(slot, ()), *other.get(slot, ())))
                reached += (own[order] for order in orders for own in slots if order in own)
        left -= group
        yield group
