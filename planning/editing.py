"""Changing a plan by hand, one stop at a time."""

from collections.abc import Sequence
from dataclasses import replace

from ..core import Assignment, Id, InputError, Instance, Plan
from ..core.errors import require
from ..core.limits import whole
from ..core.plan import assignments_of, left_out
from ..validation.audit import route_audit


def move_stop(instance: Instance, plan: Plan, customer: Id, route: int | None, position: int | None = None) -> Plan:
    """The plan with one customer in another place. It may then break rules, which `audit` tells.

    Args:
        instance: The instance.
        plan: Its other routes, and all route numbers, stay as they are.
        customer: One that is on a route, or left out.
        route: Its number, from 1. One past the last takes a new vehicle, and None leaves the customer out.
        position: Its place among that route's stops, from 1. By default the cheapest of those that break fewest rules.
    """
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    if not (node := instance.customer_node(customer)):
        raise InputError(f"customer {customer} is unknown")
    label = instance.places[node].id
    entries = [_without(stops, one, label) for stops, one in zip(plan.routes, assignments_of(plan), strict=True)]
    if route is not None:
        index = whole("the route", route, 1, len(entries) + 1) - 1
        entries += [([], Assignment())] * (index == len(entries))
        stops, assignment = entries[index]
        assignment = untimed(assignment) if stops else Assignment(assignment.type, vehicle=assignment.vehicle)
        places = range(len(stops) + 1) if position is None else [whole("the position", position, 1, len(stops) + 1) - 1]
        orders = [[*stops[:at], label, *stops[at:]] for at in places]
        best = min(orders, key=lambda order: _rank(instance, order, assignment)) if orders[1:] else orders[0]
        entries[index] = best, assignment
    while entries and not entries[-1][0]:
        entries.pop()
    routes = [stops for stops, _ in entries]
    assignments = [one for _, one in entries] if plan.assignments else ()
    unserved = [one.id for one in left_out(instance, routes)] if instance.fleet_rules else ()
    return Plan(routes, parameters=plan.parameters, assignments=assignments, unserved=unserved, max_late=plan.max_late)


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
