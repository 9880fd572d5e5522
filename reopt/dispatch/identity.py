"""What ties a state file to the plan that it was begun with."""

import hashlib
from dataclasses import replace

import msgspec

from ...core import Instance, Plan
from ...core.plan import nodes_of
from ..assignments import full_assignments
from ..journeys import Journey
from ..preparation import prepare


def day_for(instance: Instance, plan: Plan, threshold: float, stored: str | None) -> tuple[list[Journey], str]:
    """The plan's journeys and their fingerprint, which is the `stored` one if any release could have made that.

    Release 1.1.0 knew a listed vehicle only by its type, and gave a route without a type the first that cost least.
    """
    journeys = prepare(instance, plan, threshold)
    fingerprint = _fingerprint(instance, journeys, "name")
    if stored in (None, fingerprint) or not instance.fleet_rules:
        return journeys, fingerprint
    assignments = full_assignments(instance, plan, nodes_of(instance, plan), smaller_first=False)
    earlier = prepare(instance, replace(plan, assignments=assignments), threshold)
    for known_by in ("name", "type"):
        if stored == _fingerprint(instance, earlier, known_by):
            return earlier, stored
    return journeys, fingerprint


def _fingerprint(instance: Instance, journeys: list[Journey], known_by: str) -> str:
    routes = [journey.customers for journey in journeys]
    identity = [routes, instance.capacity, [str(place.id) for place in instance.places]]
    if instance.fleet_rules:
        identity.append([(getattr(one.vehicle, known_by), one.vehicle.capacity, one.trips) for one in journeys])
    if instance.shortage != "return":  # The same entries then make another day.
        identity.append(instance.shortage)
    return hashlib.sha256(msgspec.json.encode(identity)).hexdigest()[:16]
