"""The open orders and the vehicles' present states as a problem for the fleet search, and its routes as entries."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core import Customer, FuzzyDemand, Id, Instance
from ...core.places import ALWAYS
from ...core.route_start import RouteStart
from ...kernels.fleet.problem import FleetProblem
from ...kernels.fleet.score import cost_of_fleet_route, orders_of
from ...kernels.fleet.starts import NOBODY, OrderTerms, problem_from_starts
from ...kernels.problem import NEVER
from ...kernels.rules.access import drive
from ...kernels.timing import visit as service_at
from ...kernels.tours import RELOAD, customers_in, mark_of
from ..dispatch.day import Day
from ..dispatch.entries import NewRoute
from ..dispatch.new_roads import Places
from ..dispatch.orders import DayOrder
from ..route_arrays import DEPOT
from ..routes import LOAD_RULES
from .margins import LIMITS, widened, without_limits
from .starts import Resource

Stops = tuple[int, ...]
"""A route without its vehicle: orders by their numbers in the problem, from 1, and `RELOAD`."""

_CHOOSE_RELOADS = ("lookahead", "restock")  # These policies make planned reloads only under the next rules.
_KEEP_TRIPS = LOAD_RULES | {"a break"}
_LIMITS = {
    ("deadline",): "its shift or its longest duration",
    ("max_distance",): "its longest distance",
    ("max_driving",): "its longest driving",
    ("deadline", "max_distance"): "both its hours and its longest distance",
    LIMITS: "its longest driving and another of its limits",
}


class Replanning:
    """The `resources`' orders and some `further` ones without a vehicle, from the time `now` on.

    Attributes:
        orders: Order i of the problem is `orders[i - 1]`. A stop that a vehicle is heading for is not among them.
        instance: It has those orders as its first customers.
        strict: It has one vehicle type for each resource. Windows and the depots' closing are soft.
        problem: The same, but a vehicle may overrun its shift, distance and driving as far as it would anyway.
        present: The stops of each resource if it goes on as before, with the reloads that α then needs.
    """

    def __init__(
        self,
        day: Day,
        now: float,
        resources: Sequence[Resource],
        further: Sequence[DayOrder],
        *,
        move_cost: float,
        may_reload: bool,
        policy: object,
    ) -> None:
        self.day = day
        self.now = now
        self.resources = resources
        self.orders = list(further)
        self._carriers = {label: index for index, resource in enumerate(resources) for label in resource.carried}
        owners = [NOBODY] * len(further)
        advised = []
        for index, resource in enumerate(resources):
            advised.append(self._take_orders(resource))
            owners += [index] * len(resource.order)
        places = [place for one in resources if one.present for place in (one.present.place, one.place)]
        standing = list(dict.fromkeys(place for place in places if isinstance(place, Customer)))
        depots = day.instance.depots
        customers = [order.customer for order in self.orders]
        self._places: Places = [depots[0], *customers, *standing, *depots[1:]]
        self._nodes = {place: node for node, place in reversed(list(enumerate(self._places)))}
        self.instance = self._instance_of(standing, owners)
        starts = {self._start_of(one): len(one.rows) for one in resources}
        terms = [self._terms_of(order, owner, move_cost) for order, owner in zip(self.orders, owners, strict=True)]
        problem = problem_from_starts(self.instance, range(1, len(self.orders) + 1), starts, terms)
        for vehicle, resource in zip(problem.vehicles, resources, strict=True):
            if resource.recall_cost is not None:
                vehicle["vehicle_cost"] = resource.recall_cost
                vehicle["idle_cost"] = 0.0
        self.strict = problem._replace(reloads=may_reload and not day.instance.deliveries_first)
        unlimited = without_limits(self.strict)
        self.present = [_with_needed_reloads(unlimited, index, stops) for index, stops in enumerate(advised)]
        self.problem = widened(self.strict, self.present)
        has_load_rules = (
            day.maker.is_packed
            or day.has_pairs
            or not _KEEP_TRIPS.isdisjoint(self.instance.route_rules + day.instance.route_rules)
        )
        self._states_reloads = policy not in _CHOOSE_RELOADS or day.instance.reloads or has_load_rules

    def cost_of(self, resource: int, stops: Stops) -> float:
        """Returns what these stops add to a resource's day by the plan. It is infinite if they break a rule."""
        return cost_of_fleet_route(self.problem, (mark_of(resource), *stops))

    def together_with(self, order: int) -> Stops:
        """Returns the order alone, or the pickup and the delivery of its pair."""
        pair = self.instance.pair_at(order)
        return (pair.pickup, pair.delivery) if pair else (order,)

    def is_optional(self, order: int) -> bool:
        """Returns whether it may be left out at a penalty. A pair needs one at both stops, and none on board may."""
        return all(self.instance.customers[stop - 1].penalty is not None for stop in self.together_with(order))

    def has_road(self, resource: int, order: int) -> bool:
        """Returns whether a vehicle can drive from its depot to an order's customer, and back."""
        vehicle = self.problem.vehicles[resource]
        depot = vehicle["depot"]
        return drive(self.problem, vehicle, depot, order) + drive(self.problem, vehicle, order, depot) < math.inf

    def limit_broken(self, resource: int, routes: Sequence[Stops]) -> str:
        """Returns in words which limit of a vehicle forbids all of these routes."""
        for fields, limit in _LIMITS.items():
            unlimited = without_limits(self.problem, fields)
            if any(cost_of_fleet_route(unlimited, (mark_of(resource), *stops)) < math.inf for stops in routes):
                return f"would exceed {limit}"
        return "has no room for it, or no time for its break"

    def new_route(self, resource: int, stops: Stops, number: int, copy: int = 0) -> NewRoute:
        """Returns the entry that gives a resource these stops. Of one that joins, it is for that `copy` of it."""
        own = self.resources[resource]
        present = own.present
        reloaded, heading_for = own.progress
        trips: list[list[Id]] = [[] if heading_for is None else [heading_for]]
        for stop in stops:
            if stop != RELOAD:
                trips[-1].append(self.orders[stop - 1].customer.id)
            elif self._states_reloads:
                trips.append([])
        row = own.rows[copy]
        ends = [self.day.instance.places[node] for node in (row.start, row.end) if node is not None]
        nodes = [self._nodes[place] for place in (*ends, own.place, present.place if present else own.place)]
        travel = self.instance.travel_of(row)
        return NewRoute(
            vehicle=number,
            trips=tuple(map(tuple, trips)),
            reloaded=reloaded,
            heading_for=heading_for,
            departure=None if own.start.is_out else self._departure(resource, stops),
            joins_as=None if own.reported else row.name,
            roads=self.day.maker.roads.to_store(self._places, travel, [*nodes, *customers_in(stops)]),
        )

    def _take_orders(self, resource: Resource) -> Stops:
        """Give the resource's orders their numbers. Returns its stops, with the reloads that are planned."""
        vehicle = resource.present
        if vehicle is None:
            return ()
        stops = []
        here = vehicle.order[0] if vehicle.is_under_way else vehicle.state.node
        for before, visit in pairwise((here, *resource.order)):
            if before != DEPOT and vehicle.trip_of(before) < vehicle.trip_of(visit):
                stops.append(RELOAD)
            self.orders.append(self.day.orders[str(vehicle.label(visit))])
            stops.append(len(self.orders))
        return tuple(stops)

    def _instance_of(self, standing: Sequence[Customer], owners: Sequence[int]) -> Instance:
        """Returns the instance of the orders, and of the customers at which vehicles are `standing`."""
        instance = self.day.instance
        prefix = max((str(depot.id) for depot in instance.depots), key=len)  # One id may come twice, or be a depot's.
        customers = [self._softened(order, owner) for order, owner in zip(self.orders, owners, strict=True)]
        customers += [replace(place, windows=ALWAYS, pair=None) for place in standing]
        depots = [replace(depot, closes=math.inf) for depot in instance.depots]
        return replace(
            instance,
            depot=depots[0],
            other_depots=depots[1:],
            customers=[replace(one, id=f"{prefix} {number}") for number, one in enumerate(customers, 1)],
            travel=self.day.maker.roads.travel_among(self._places),
            spread=0.0,
            departure="fixed",
            partial=True,
            reading=None,
        )

    def _softened(self, order: DayOrder, owner: int) -> Customer:
        """Returns the customer with its last window left open. A demand of several loads counts as one full load."""
        customer = order.as_planned()
        windows = [*customer.windows[:-1], (customer.windows[-1][0], math.inf)]
        if str(customer.id) in self._carriers:  # Its `OrderTerms` say what it delivers.
            nothing = FuzzyDemand.around(0)
            return replace(customer, demand=nothing, windows=windows, loads=order.pair_loads, pair=None, penalty=None)
        able = self.resources if owner == NOBODY else self.resources[owner : owner + 1]
        capacity = max((one.rows[0].capacity for one in able if one.rows[0].may_serve(customer)), default=math.inf)
        demand = customer.demand
        if customer.pair is None and demand.weight(self.day.instance.alpha) > capacity:
            demand = FuzzyDemand.around(capacity)
        return replace(customer, demand=demand, windows=windows)

    def _terms_of(self, order: DayOrder, owner: int, move_cost: float) -> OrderTerms:
        due = min(max(order.due, order.not_before), NEVER)
        label = str(order.customer.id)
        if (carrier := self._carriers.get(label)) is not None:
            return OrderTerms(due, carrier, 0.0, True, self.resources[carrier].carried[label])
        if owner != NOBODY:
            return OrderTerms(due, owner, move_cost, label in self.resources[owner].packed)
        carrier = next((index for index, one in enumerate(self.resources) if label in one.packed), NOBODY)
        return OrderTerms(due, carrier, 0.0, carrier != NOBODY)

    def _start_of(self, resource: Resource) -> RouteStart:
        """Returns the resource's start, with the nodes of the problem's own instance."""
        row = resource.start.vehicle
        places = self.day.instance.places
        end = None if row.end is None else self._nodes[places[row.end]]
        vehicle = replace(row, start=self._nodes[places[row.start]], end=end)
        return replace(resource.start, vehicle=vehicle, place=self._nodes[resource.place])

    def _departure(self, resource: int, stops: Stops) -> float:
        """Returns when a vehicle leaves. If it is free to, it waits at its depot rather than at its first stop."""
        own = self.resources[resource]
        clock = own.start.clock
        if self.day.instance.departure == "fixed" or not stops:
            return clock
        vehicle = self.problem.vehicles[resource]
        arrival = clock + drive(self.problem, vehicle, vehicle["start"], stops[0])
        waiting = service_at(self.problem.places, stops[0], arrival).start - arrival
        return float(min(clock + waiting, max(clock, own.rows[0].hours[1])))


def _with_needed_reloads(problem: FleetProblem, resource: int, stops: Stops) -> Stops:
    """Returns the stops with a reload before each customer that would not fit.

    The search knows no reload with a pair on board. If the stops need one, each pair is first taken by itself.
    """

    def is_feasible(*route: int) -> bool:
        return cost_of_fleet_route(problem, (mark_of(resource), *route)) < math.inf

    def with_reloads(parts: Iterable[Stops]) -> Stops:
        kept: list[int] = []
        for part in parts:
            if part != (RELOAD,) and not is_feasible(*kept, *part) and is_feasible(*kept, RELOAD, *part):
                kept.append(RELOAD)
            kept += part
        return tuple(kept)

    if is_feasible(*stops):
        return stops
    if problem.pairs is None:
        return with_reloads((stop,) for stop in stops)
    in_order = with_reloads(_parts_between_pairs(problem.pairs, stops))
    if is_feasible(*in_order):
        return in_order
    is_on_board = problem.pairs["was_picked_up"]
    return with_reloads(sorted(orders_of(problem, customers_in(stops)), key=lambda part: not is_on_board[part[0]]))


def _parts_between_pairs(pairs: np.ndarray, stops: Stops) -> Iterator[Stops]:
    """Yields the stops, cut wherever no pair is on board."""
    on_board = int(pairs["was_picked_up"][list(stops)].sum())
    part: list[int] = []
    for stop in stops:
        part.append(stop)
        on_board += int(pairs["opened"][stop]) - int(pairs["was_picked_up"][stop])
        if not on_board:
            yield tuple(part)
            part = []
