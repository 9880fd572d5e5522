"""Changing a plan by hand, one stop or one pair at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from ..core import Assignment, Id, InputError, Instance, Plan
from ..core.errors import require
from ..core.limits import whole
from ..core.pairs import Pair
from ..core.plan import assignments_of, left_out
from ..validation.audit import route_audit

_LIKELY_PLACES = 16  # On a longer route, each stop of a pair is tried only at so many places, and next to the other.
_OF_HALF_A_PAIR = ("pair", "load", "returns")  # The violations that say nothing of a place while the other is missing.


def move_stop(instance: Instance, plan: Plan, customer: Id, route: int | None, position: int | None = None) -> Plan:
    """Move one customer to another place in a plan.

    A pair moves as one. Its other stop goes to the best place on the same trip, with the pickup first.

    Args:
        instance: The instance.
        plan: The plan to change. Its other routes stay as they are, and every route keeps its number.
        customer: The id of a customer who is on a route or is left out.
        route: The number of the route to move to, from 1. One past the last route takes a new vehicle, and None leaves
            the customer out.
        position: The place among that route's stops, from 1. The default is the cheapest of the places that break the
            fewest rules.

    Returns:
        A new plan without a stated cost. It may break rules, so pass it to `audit`.

    Raises:
        InputError: If the customer is unknown, or if the route or the position does not exist.
    """
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    if not (node := instance.customer_node(customer)):
        raise InputError(f"customer {customer} is unknown")
    label = instance.places[node].id
    entries = [_without(stops, one, label) for stops, one in zip(plan.routes, assignments_of(plan), strict=True)]
    with_partner = [stops for stops, _ in entries] + [[]]
    if pair := instance.pair_at(node):
        partner = instance.places[pair.partner_of(node)].id
        entries = [_without(stops, one, partner) for stops, one in entries]
    if route is not None:
        index = whole("the route", route, 1, len(entries) + 1) - 1
        entries += [([], Assignment())] * (index == len(entries))
        stops, assignment = entries[index]
        assignment = untimed(assignment) if stops else Assignment(assignment.type, vehicle=assignment.vehicle)
        places: Sequence[int] = range(len(stops) + 1)
        if position is not None:
            before = with_partner[index][: whole("the position", position, 1, len(with_partner[index]) + 1) - 1]
            places = [sum(stop in stops for stop in before)]
        if pair:
            orders = _orders_with_pair(instance, stops, assignment, pair, {node: places})
        else:
            orders = [[*stops[:at], label, *stops[at:]] for at in places]
        best = min(orders, key=lambda order: _rank(instance, order, assignment)) if orders[1:] else orders[0]
        entries[index] = best, assignment
    while entries and not entries[-1][0]:
        entries.pop()
    routes = [stops for stops, _ in entries]
    assignments = [one for _, one in entries] if plan.assignments else ()
    unserved = [one.id for one in left_out(instance, routes)] if instance.fleet_rules else ()
    moved = Plan(routes, parameters=plan.parameters, assignments=assignments, unserved=unserved, max_late=plan.max_late)
    return moved if plan.max_late is None else replace(moved, unconfirmed=_unconfirmed_in(moved, plan))


def _unconfirmed_in(moved: Plan, before: Plan) -> list[Id]:
    """A promise on lateness was checked on the former routes, and says nothing of a changed one."""
    former = set(before.routes)
    doubtful = set(before.unconfirmed)
    return [stop for route in moved.routes for stop in route if route not in former or stop in doubtful]


def _orders_with_pair(
    instance: Instance, stops: list[Id], assignment: Assignment, pair: Pair, given: Mapping[int, Sequence[int]]
) -> list[list[Id]]:
    """Returns the ways to put the pair on one trip of a route. For the node of a stop, its places may be `given`."""
    nodes = pair.pickup, pair.delivery
    pickup, delivery = (instance.places[node].id for node in nodes)
    firsts, seconds = (given.get(node, range(len(stops) + 1)) for node in nodes)
    apart = list(product(firsts, seconds))
    if len(apart) > _LIKELY_PLACES**2 and len(firsts) == len(seconds):
        likely = partial(_likely_places, instance, stops, assignment)
        apart = list(product(likely(pickup), likely(delivery)))
    together = [(at, at) for at in firsts if at in seconds]
    reloads_after = set(map(str, assignment.reloads_after))
    return [
        [*stops[:first], pickup, *stops[first:second], delivery, *stops[second:]]
        for first, second in sorted({*apart, *together})
        if first <= second and reloads_after.isdisjoint(map(str, stops[first:second]))
    ]


def _likely_places(instance: Instance, stops: list[Id], assignment: Assignment, label: Id) -> list[int]:
    """Returns the best places for one stop of a pair without the other."""

    def rank(at: int) -> tuple[int, float]:
        route, violations = route_audit(instance, [*stops[:at], label, *stops[at:]], assignment)
        return sum(violation.kind not in _OF_HALF_A_PAIR for violation in violations), route.cost

    return sorted(range(len(stops) + 1), key=rank)[:_LIKELY_PLACES]


def _without(route: Sequence[Id], assignment: Assignment, label: Id) -> tuple[list[Id], Assignment]:
    """A reload after the customer stays where it was in the route."""
    stops = [stop for stop in route if str(stop) != str(label)]
    if len(stops) == len(route):
        return stops, assignment
    at = list(map(str, route)).index(str(label))
    after = set(map(str, assignment.reloads_after))
    after |= {str(route[at - 1])} if at and str(label) in after else set()
    return stops, replace(untimed(assignment), reloads_after=[stop for stop in stops[:-1] if str(stop) in after])


def untimed(assignment: Assignment) -> Assignment:
    """Returns it without its departure and its break, which the rules then choose anew."""
    return replace(assignment, departure=None, break_after=None, break_at=None)


def _rank(instance: Instance, order: list[Id], assignment: Assignment) -> tuple[int, float]:
    route, violations = route_audit(instance, order, assignment)
    return len(violations), route.cost
