"""One order given to the vehicle, and the place in its route, where it adds least expected cost. No other moves."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core import TOLERANCE, Customer
from ...core.errors import listed
from ...kernels.tours import RELOAD
from ..dispatch.entries import NewRoute
from ..dispatch.orders import DayOrder
from .outlook import Judge
from .problem import Replanning, Stops
from .starts import Resource, is_available, joining

_NEAREST_VEHICLES = 12
_PLACES_A_VEHICLE = 3
_ALWAYS_JUDGED, _MOST_JUDGED = 3, 8  # Offers.
_NEW = 1  # The order's number in the problem.


class Offer(NamedTuple):
    """What the `stops` add to the planned cost of a `resource`, which is given by its index."""

    added: float
    resource: int
    stops: Stops


class Insertion:
    """An open `order` without a vehicle, and the `resources` that are asked to take it."""

    def __init__(self, judge: Judge, order: DayOrder, resources: Sequence[Resource]) -> None:
        self._judge = judge
        self._order = order
        self._resources = resources
        policy = judge.advisers.policy
        self._replanning = Replanning(
            judge.day, judge.now, resources, [order], move_cost=0.0, may_reload=True, policy=policy
        )

    def best_route(self) -> NewRoute | None:
        """Returns the best new route, or None if all break a rule. One that keeps a promise on lateness comes first."""
        by_resource = [sorted(self._offers(index))[:_PLACES_A_VEHICLE] for index in range(len(self._resources))]
        firsts = sorted(offers[0] for offers in by_resource if offers)
        ranks = {offer: self._rank_of(offer) for offer in firsts[:_ALWAYS_JUDGED]}
        for offer in sorted(offer for offers in by_resource for offer in offers):
            broken, added = min(ranks.values())
            # What is uncertain seldom makes an offer cheaper than planned.
            may_be_cheaper = offer.added < added and len(ranks) < _MOST_JUDGED
            if offer not in ranks and (may_be_cheaper or (broken > 0 and offer in firsts)):
                ranks[offer] = self._rank_of(offer)
        best = min(ranks, key=ranks.__getitem__, default=None)
        return self._route_of(best) if best and ranks[best][1] < math.inf else None

    def objections(self) -> list[str]:
        """Returns for each resource why it cannot take the order, in words."""
        return [objection_of(self._replanning, index, _NEW) for index in range(len(self._resources))]

    def _offers(self, resource: int) -> Iterator[Offer]:
        present = self._replanning.present[resource]
        before = self._replanning.cost_of(resource, present)
        for stops in with_insertions(present, _NEW, self._resources[resource].start.is_out):
            if (cost := self._replanning.cost_of(resource, stops)) < math.inf:
                yield Offer(cost - before, resource, stops)

    def _route_of(self, offer: Offer) -> NewRoute:
        number = self._resources[offer.resource].number or len(self._judge.day.vehicles) + 1
        return self._replanning.new_route(offer.resource, offer.stops, number)

    def _rank_of(self, offer: Offer) -> tuple[int, float]:
        """Returns how many more promises it breaks, and what it adds to the expected cost."""
        judge = self._judge
        resource = self._resources[offer.resource]
        before = judge.going_on(resource)
        after = judge.with_route(resource, self._route_of(offer))
        broken = len(judge.broken_promises(after)) - len(judge.broken_promises(before))
        added = float(after.costs.mean() - before.costs.mean())
        return broken, round(added, 6) if math.isfinite(added) else math.inf


def resources_near(judge: Judge, customer: Customer) -> list[Resource]:
    """Returns the vehicles that pass nearest to a customer, among those that may serve it, and all that could join."""
    day = judge.day
    kilometres = day.maker.roads.kilometres_to(customer)
    available = [vehicle for vehicle in day.vehicles.values() if is_available(day, vehicle, judge.now)]
    able = [vehicle for vehicle in available if vehicle.route.vehicle.may_serve(customer)] or available
    passing = {
        vehicle.number: min(kilometres[vehicle.route.nodes[visit]] for visit in (vehicle.state.node, *vehicle.order))
        for vehicle in able
    }
    nearest = sorted(sorted(passing, key=passing.__getitem__)[:_NEAREST_VEHICLES])
    return [*map(judge.resource, nearest), *joining(day, judge.now, 1)]


def with_insertions(stops: Stops, order: int, may_reload_first: bool) -> Iterator[Stops]:
    """Yields the stops with an order at each position: directly, after a new reload, and before one."""
    for position in range(len(stops) + 1):
        before = stops[:position]
        after = stops[position:]
        yield (*before, order, *after)
        if before[-1:] != (RELOAD,) and (before or may_reload_first):
            yield (*before, RELOAD, order, *after)
        if after and after[0] != RELOAD:
            yield (*before, order, RELOAD, *after)


def objection_of(replanning: Replanning, resource: int, order: int, stops: Stops | None = None) -> str:
    """Returns why a resource cannot take an order beside these `stops`, by default its present ones, in words."""
    own = replanning.resources[resource]
    row = own.rows[0]
    customer = replanning.orders[order - 1].customer
    stops = replanning.present[resource] if stops is None else stops
    carrier = next((one for one in replanning.resources if str(customer.id) in one.packed), own)
    too_large = [name for name, amount in dict(customer.loads).items() if amount > row.limit_of(name) + TOLERANCE]
    if not row.may_serve(customer):
        lacking = [need for need in customer.needs if need not in row.skills]
        cause = f"lacks {listed(lacking)}" if lacking else f"is not among {listed(customer.vehicles)}"
    elif carrier is not own:
        cause = f"cannot have it, since it is packed and on board {carrier.title}"
    elif own.start.stops + sum(stop != RELOAD for stop in stops) >= row.max_stops:
        cause = f"already has its most stops, {row.max_stops:g}"
    elif too_large or customer.pickup > row.capacity + TOLERANCE:
        cause = f"has no room for its {too_large[0] if too_large else 'returns'}"
    elif not replanning.has_road(resource, order):
        by_map = replanning.day.instance.travel.map
        cause = f"cannot get there by {replanning.day.instance.profile_of(row)}" if by_map else "has no road there"
    else:
        cause = replanning.limit_broken(resource, list(with_insertions(stops, order, own.start.is_out)))
    return f"{own.title} {cause}"
