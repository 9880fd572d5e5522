"""Further loads and returns on the day: what a vehicle loads and takes back, and which orders it may take."""

from collections.abc import Sequence
from itertools import accumulate, takewhile
from typing import NamedTuple

import numpy as np

from ..core import TOLERANCE
from ..kernels.problem import Problem
from .vehicle_steps import Order, Situation, full_load, trip_numbers


class Returns(NamedTuple):
    """For each of some days, at one visit.

    Attributes:
        loaded: The goods with which the vehicle set out for it.
        carried: The returns on board after it.
        left_behind: What did not fit of this customer's.
    """

    loaded: np.ndarray
    carried: np.ndarray
    left_behind: np.ndarray


class Cargo:
    """For one journey. `pickups` are by node. Further loads hold as long as each customer stays in its trip."""

    def __init__(
        self, problem: Problem, trips: Sequence[Order], pickups: Sequence[float], deliveries_first: bool
    ) -> None:
        self._deliveries_first = deliveries_first
        self.pickups = pickups
        self._capacity = full_load(problem)
        self._weights = problem.sites["weight"].tolist()
        self._trip_of = trip_numbers(trips)

    def room_for_returns(self, order: Order) -> float:
        """What must be left free for the first trip of the order, if demands are at their α-weights."""
        return max(
            accumulate((self.pickups[node] - self._weights[node] for node in self._first_trip(order)), initial=0)
        )

    def loading(self, order: Order, known: float | np.ndarray = 0.0) -> np.ndarray:
        """What the vehicle takes on for this order. It takes enough for a first demand that is `known`, if it can."""
        return np.clip(np.maximum(self._capacity - self.room_for_returns(order), known), 0, self._capacity)

    def after_visit(
        self, order: Order, loaded: np.ndarray, left: np.ndarray, carried: np.ndarray, needed: int
    ) -> tuple[np.ndarray, Returns]:
        """The goods on board and the returns after a visit to the first of `order` that took so many loads.

        `left` is what would be on board if the vehicle had filled up at any loading on the way.
        """
        nothing = np.zeros(len(left))
        if not needed:
            return nothing + self.loading(order), Returns(loaded, nothing, nothing)
        if needed > 1:
            left = np.maximum(0, left - self.room_for_returns(order))
            carried = nothing
        pickup = self.pickups[order[0]]
        excess = np.clip(left + carried + pickup - self._capacity, 0, pickup)
        excess[excess <= TOLERANCE] = 0
        return left, Returns(loaded, carried + pickup - excess, excess)

    def objection_to(self, situation: Situation, order: Order) -> str:
        """The rule that a new order would break, in words, or nothing."""
        if list(map(self._trip_of.get, order)) != list(map(self._trip_of.get, situation.order)):
            return "with further loads or returns, each customer must stay in its trip"
        for number in set(map(self._trip_of.get, order)):
            old, new = (
                tuple(node for node in one if self._trip_of[node] == number) for one in (situation.order, order)
            )
            is_under_way = self._trip_of.get(situation.node) == number
            if not self.has_room_for(new, old, 0.0 if is_under_way else None):
                return "that order leaves no room for the returns"
        if self.mixes(situation.node, order) and not self.mixes(situation.node, situation.order):
            return "all deliveries must come before the first pickup"
        return ""

    def has_room_for(self, new: Order, old: Order, free: float | None) -> bool:
        """For the returns of a `new` order of one trip: the room that the `old` one needs, or what is `free`.

        That is None before the vehicle has loaded, when it is all but the trip's demands.
        """
        if free is None:
            free = self._capacity - sum(self._weights[node] for node in new)
        return self.room_for_returns(new) <= max(free, self.room_for_returns(old)) + TOLERANCE

    def mixes(self, here: int, order: Order) -> bool:
        """Whether the order delivers after a pickup, where that is not allowed."""
        picked_up = accumulate(self.pickups[node] for node in (here, *order))
        is_mixed = (amount > 0 and self._weights[node] > 0 for amount, node in zip(picked_up, order, strict=False))
        return self._deliveries_first and any(is_mixed)

    def _first_trip(self, order: Order) -> Order:
        return tuple(takewhile(lambda node: self._trip_of[node] == self._trip_of[order[0]], order))
