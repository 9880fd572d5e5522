"""Policies that users write: the public protocol, and how it is asked about each day."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ...core import Id, InputError, Instance
from ...core.errors import listed
from ...uncertainty.learning import Evidence, slowness_of
from ..cargo import ALLOWED, OBJECTIONS, objection_to
from ..days import Days
from ..route_arrays import DEPOT, is_reload_planned
from ..routes import DayRoute


@dataclass(frozen=True)
class VehicleState:
    """All that one vehicle knows when it is about to drive on. A `Policy` decides from this.

    Attributes:
        instance: The instance.
        vehicle: The number of the vehicle's route, from 1.
        place: The id of the customer that it has just served, or of its depot.
        at_depot: Whether it is at the depot, and therefore full.
        time: The time in minutes.
        load: The amount on board.
        capacity: The amount that it carries when full.
        remaining: The ids of the customers that it has still to serve, in their present order.
        seen: The real demand of each customer that it has been to, whether it served that customer or not.
        reload_planned: Whether the plan has a reload between `place` and the first of `remaining`.
        slowness: The mean factor on the planned drives ahead, given the drives so far. It is 1 without
            `time_correlation`.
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
    """What a `Policy` tells a vehicle to do. By default the vehicle goes on to its next customer.

    A decision may have a reload or a new order, but not both.

    Attributes:
        reload: Whether to go to the depot first. The policy is asked again there.
        order: The ids of all the remaining customers, in the order in which to go on.
    """

    reload: bool = False
    order: Sequence[Id] | None = None


class Policy(Protocol):
    """A rule of your own for the day, for `simulate`, `trace_day` and `Dispatcher`.

    Any object with a method `decide` is a policy. Results are named by its attribute `name`, or else by its class.

    The decision must follow from the state alone, because days are interleaved and a state may be asked about twice.

    With further loads, returns or pairs, the vehicle makes its planned reloads without asking. An order that breaks a
    rule on loads, or that puts a pair's delivery before its pickup, is then an error.
    """

    def decide(self, state: VehicleState) -> Decision:
        """Decide what the vehicle does next. This is called before each drive to a customer.

        Args:
            state: What the vehicle knows.

        Returns:
            Whether to reload, or in which order to go on. A vehicle that is at its depot cannot reload.
        """


def name_of(policy: Policy) -> str:
    if isinstance(policy, type) or not callable(getattr(policy, "decide", None)):
        raise InputError(f"a policy must be a name, or an object with a method decide(state), not {policy!r}")
    return str(getattr(policy, "name", type(policy).__name__))


class OwnPolicy:
    """Asks the user's policy day by day, on one route."""

    def __init__(self, policy: Policy, route: DayRoute) -> None:
        self._policy = policy
        self._route = route
        self._ids = [place.id for place in route.places]

    def decide(self, days: Days, asked: np.ndarray) -> None:
        """For each of the days that are `asked`, either set `reloads_next`, or perhaps change the order ahead."""
        route = self._route
        records = days.records[asked]
        traffic = Evidence(records["traffic"]["total"], records["traffic"]["precision"])
        columns = (
            asked,
            records["state"]["node"],
            records["state"]["clock"],
            records["state"]["cargo"]["load"],
            days.seen[asked],
            slowness_of(route.instance.noise, traffic.belief()),
        )
        for day, here, clock, load, seen, slowness in zip(*(column.tolist() for column in columns), strict=True):
            order = days.order_on(day)
            state = VehicleState(
                instance=route.instance,
                vehicle=route.number,
                place=self._ids[here],
                at_depot=here == DEPOT,
                time=clock,
                load=load,
                capacity=route.vehicle.capacity,
                remaining=tuple(self._ids[visit] for visit in order.tolist()),
                seen={label: amount for label, amount in zip(self._ids, seen, strict=True) if not math.isnan(amount)},
                reload_planned=bool(is_reload_planned(route.arrays, here, order[0])),
                slowness=slowness,
            )
            must_reload = state.reload_planned and route.arrays.has_load_rules
            decision = Decision(reload=True) if must_reload else self._checked(state, self._policy.decide(state))
            if decision.reload:
                days.records["reloads_next"][day] = True
            elif decision.order is not None:
                order[:] = self._new_order(state, decision.order, here, order)

    def _checked(self, state: VehicleState, decision: Decision) -> Decision:
        if not isinstance(decision, Decision):
            raise self._fault(state, f"must return a Decision, not {decision!r}")
        if decision.reload and state.at_depot:
            raise self._fault(state, "cannot reload: the vehicle is at the depot, and full")
        if decision.reload and decision.order is not None:
            raise self._fault(state, "gave both a reload and an order; it can give the order at the depot")
        return decision

    def _new_order(self, state: VehicleState, given: Sequence[Id], here: int, old: np.ndarray) -> np.ndarray:
        """Returns the visits in the order of the `given` ids, if the vehicle may take it."""
        visits = dict(zip(map(str, state.remaining), old.tolist(), strict=True))
        labels = list(map(str, given))
        if sorted(labels) != sorted(visits):
            raise self._fault(state, f"must order just the remaining {listed(state.remaining)}, not {listed(labels)}")
        new = np.array([visits[label] for label in labels], np.int64)
        arrays = self._route.arrays
        objection = objection_to(arrays, here, new, old) if arrays.has_load_rules else ALLOWED
        if objection != ALLOWED:
            raise self._fault(state, f"cannot take the order {listed(labels)}: {OBJECTIONS[objection]}")
        return new

    def _fault(self, state: VehicleState, cause: str) -> InputError:
        return InputError(f"the policy {name_of(self._policy)}, for vehicle {state.vehicle} at {state.place}, {cause}")
