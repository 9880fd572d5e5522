"""What ties a state file to the plan that it was begun with."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import replace

import msgspec

from ...core import Instance, Plan
from ...core.plan import nodes_of
from ..assignments import full_assignments
from ..preparation import prepare
from ..routes import DayRoute, has_assignments


def day_for(instance: Instance, plan: Plan, stored: str | None) -> tuple[list[DayRoute], str]:
    """Returns the plan's routes and their fingerprint, which is the `stored` one if any release could have made it.

    Release 1.1.0 knew a listed vehicle only by its type, and gave a route without a type the first that cost least.
    """
    routes = prepare(instance, plan)
    fingerprint = _fingerprint(instance, routes, "name")
    if stored in (None, fingerprint) or not instance.fleet_rules:
        return routes, fingerprint
    assignments = full_assignments(instance, plan, nodes_of(instance, plan), smaller_first=False)
    earlier = prepare(instance, replace(plan, assignments=assignments))
    for known_by in ("name", "type"):
        if stored == _fingerprint(instance, earlier, known_by):
            return earlier, stored
    return routes, fingerprint


def stored_numbers(instance: Instance, plan: Plan, route: DayRoute) -> Sequence[int]:
    """Returns the numbers under which a state file knows a route's visits: in the paper's problem, their nodes."""
    return range(len(route.nodes)) if has_assignments(instance, plan) else route.nodes


def _fingerprint(instance: Instance, routes: list[DayRoute], known_by: str) -> str:
    identity = [[route.customers for route in routes], instance.capacity, [str(place.id) for place in instance.places]]
    if instance.fleet_rules:
        identity.append([(getattr(one.vehicle, known_by), one.vehicle.capacity, one.trips) for one in routes])
    if instance.shortage != "return":  # The same entries then make another day.
        identity.append(instance.shortage)
    if instance.pairs:
        identity.append([(pair.pickup, pair.delivery, pair.amount, pair.loads) for pair in instance.pairs])
    if limits := {row.name: row.max_driving for row in instance.vehicle_types if row.max_driving < math.inf}:
        identity.append(limits)
    return hashlib.sha256(msgspec.json.encode(identity)).hexdigest()[:16]
