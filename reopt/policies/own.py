"""Policies that users write: the public protocol, and its adapter to the batches of days that ours decide on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ...core import Id, InputError, Instance
from ...core.errors import listed
from ...uncertainty.learning import slowness_of
from ..journeys import Journey
from ..vehicle_steps import Order, Situation, trip_numbers
from .protocol import RELOAD, Decisions, Seen, WatchingPolicy


@dataclass(frozen=True)
class VehicleState:
    """All that one vehicle knows when it is about to drive on.

    Attributes:
        instance: The instance.
        vehicle: Its route's number, from 1.
        place: The id of the customer that it has just served, or of its depot.
        at_depot: Whether it is at the depot, and so full.
        time: In minutes.
        load: What is on board.
        capacity: What it carries when full.
        remaining: The ids of the customers that it has still to serve, in their present order.
        seen: The real demand of each of its customers that it has been to, served or not.
        reload_planned: Whether the plan has a reload between `place` and the first of `remaining`.
        slowness: The mean factor on the planned drives ahead, given those so far. It is 1 without `time_correlation`.
    """

    instance: Instance = field(repr=False)
    vehicle: int
    place: Id
    at_depot: bool
    time: float
    load: float
    capacity: float
    remaining: tuple[Id, ...]
    seen: Mapping[Id, float]
    reload_planned: bool
    slowness: float = 1.0


@dataclass(frozen=True)
class Decision:
    """By default, go on to the next customer.

    Attributes:
        reload: Go to the depot first. The policy is asked again there.
        order: Go on with the remaining customers in this order.
    """

    reload: bool = False
    order: Sequence[Id] | None = None


class Policy(Protocol):
    """A rule of your own for `simulate`, `trace_day` and `Dispatcher`.

    Results bear its attribute `name`, or else the name of its class. Days are interleaved, and a state may be asked
    about twice, so the decision must follow from the state alone. With further loads or returns the vehicle makes
    its planned reloads without asking, and an order that breaks a rule on loads is an error.
    """

    def decide(self, state: VehicleState) -> Decision:
        """Called before each drive to a customer."""


def name_of(policy: Policy) -> str:
    if isinstance(policy, type) or not callable(getattr(policy, "decide", None)):
        raise InputError(f"a policy must be a name, or an object with a method decide(state), not {policy!r}")
    return str(getattr(policy, "name", type(policy).__name__))


class OwnPolicy(WatchingPolicy):
    """Asks the user's policy day by day."""

    def __init__(self, policy: Policy, instance: Instance, journey: Journey) -> None:
        super().__init__(journey.order)
        self._policy = policy
        self._instance = instance
        self._journey = journey
        self._trip_of = trip_numbers(journey.trips)

    def decide_on(self, situation: Situation, loads: np.ndarray, known: np.ndarray, seen: Seen) -> Decisions:
        node = situation.node
        places = self._journey.places
        remaining, visited = (
            tuple(places[stop].id for stop in stops) for stops in (situation.order, self.revealed(situation))
        )
        is_planned = bool(node) and self._trip_of[node] < self._trip_of[situation.order[0]]
        if is_planned and self._journey.cargo:
            return [(np.ones(len(loads), bool), RELOAD)]
        where = self._instance, self._journey.number, places[node].id, not node
        capacity = self._journey.vehicle.capacity
        slowness = slowness_of(self._journey.setting.noise, seen.traffic.belief())
        by_day = zip(seen.clocks.tolist(), loads.tolist(), known.tolist(), slowness.tolist(), strict=True)
        days_of: dict[Order, list[int]] = {}
        for day, (clock, load, amounts, factor) in enumerate(by_day):
            # A demand that is not a number is that of a customer who has cancelled.
            found = {label: amount for label, amount in zip(visited, amounts, strict=True) if amount == amount}
            state = VehicleState(*where, clock, load, capacity, remaining, found, is_planned, factor)
            days_of.setdefault(self._option(situation, state, self._policy.decide(state)), []).append(day)
        return [(np.isin(np.arange(len(loads)), days), option) for option, days in days_of.items()]

    def _option(self, situation: Situation, state: VehicleState, decision: Decision) -> Order:
        who = f"the policy {name_of(self._policy)}, for vehicle {state.vehicle} at {state.place},"
        if not isinstance(decision, Decision):
            raise InputError(f"{who} must return a Decision, not {decision!r}")
        if decision.reload and state.at_depot:
            raise InputError(f"{who} cannot reload: the vehicle is at the depot, and full")
        if decision.reload and decision.order is not None:
            raise InputError(f"{who} gave both a reload and an order; it can give the order at the depot")
        if decision.order is None:
            return RELOAD if decision.reload else situation.order
        nodes = dict(zip(map(str, state.remaining), situation.order, strict=True))
        order = list(map(str, decision.order))
        if sorted(order) != sorted(nodes):
            raise InputError(f"{who} must order just the remaining {listed(state.remaining)}, not {listed(order)}")
        chosen = tuple(nodes[label] for label in order)
        if self._journey.cargo and (objection := self._journey.cargo.objection_to(situation, chosen)):
            raise InputError(f"{who} cannot take the order {listed(order)}: {objection}")
        return chosen
