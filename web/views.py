"""An audited plan as the page draws it."""

import math
from typing import Any

from ..core import Customer, Depot, Id, InputError, Instance, Plan
from ..core.activity import Activity, customer_before
from ..core.clock import clock_text, span_text
from ..core.errors import collecting_warnings
from ..core.plan import left_out
from ..core.roads import CREDIT
from ..core.wording import words_for
from ..planning.driving import simulate
from ..reopt.results import PolicyResult, Simulation
from ..report.day_tables import what_varies
from ..report.plain_words import cost_in_words, lateness_in_words, shortage_in_words, violation_in_words
from ..report.risk import chance_of_running_short
from ..report.roads import places_along, road_lines
from ..report.tables import customer_of
from ..validation.audit import audit
from ..validation.findings import Audit, RouteAudit

POLICY = "dtd"
"""Risks are those of drivers who keep to the plan. That policy is also quick enough to follow a drag."""

_VISITS = 100_000  # Days times customers,
_FEWEST_DAYS, _MOST_DAYS = 200, 2000
_MOST_VIOLATIONS = 50


def days_for(checked: Audit) -> Simulation | None:
    """None for a plan that cannot be driven, as one that leaves a customer out by mistake."""
    days = min(_MOST_DAYS, max(_FEWEST_DAYS, _VISITS // len(checked.instance.customers)))
    try:
        return simulate(checked.instance, checked.completed_plan, policies=POLICY, scenarios=days)
    except InputError:
        return None


def view_of(instance: Instance, plan: Plan, with_risks: bool) -> dict[str, Any]:
    with collecting_warnings():
        checked = audit(instance, plan)
        days = days_for(checked) if with_risks and checked.routes else None
        routes_with_lines = zip(checked.routes, road_lines(checked), strict=True)
    outcome = days.policies[POLICY] if days else None
    summary = {"cost": cost_in_words(checked, outcome)}
    if with_risks:
        summary["shortage"] = shortage_in_words(checked, chance_of_running_short(checked))
        summary["lateness"] = lateness_in_words(checked, outcome)
        summary["assumed"] = f"Drivers are taken to keep to the plan. {what_varies(instance)}"
    reasons = {str(omission.customer): omission.reason for omission in checked.unserved}
    return {
        **places_of(instance),
        "cost": checked.cost,
        "summary": summary,
        "violations": [
            {"text": violation_in_words(one), "route": one.route, "customer": one.customer and str(one.customer)}
            for one in checked.violations[:_MOST_VIOLATIONS]
        ],
        "routes": [_route_view(instance, route, outcome, line) for route, line in routes_with_lines],
        "next_route": len(plan.routes) + 1,
        "left_out": [
            {"id": str(one.id), "reason": reasons.get(str(one.id), "")} for one in left_out(instance, plan.routes)
        ],
        "words": words_for(instance)._asdict(),
    }


def places_of(instance: Instance) -> dict[str, Any]:
    def place(one: Depot | Customer) -> dict[str, Any]:
        return {"id": str(one.id), "name": one.name, "x": one.x, "y": one.y, "is_depot": isinstance(one, Depot)}

    return {
        "places": list(map(place, instance.places)),
        "geographic": instance.travel.geographic,
        "credit": f"Roads {CREDIT}" if instance.travel.map else "",
    }


def _route_view(instance: Instance, route: RouteAudit, outcome: PolicyResult | None, line: Any) -> dict[str, Any]:
    vehicle = route.vehicle
    chances = {str(risk.customer): risk.late_probability for risk in outcome.customers} if outcome else {}
    rows = []
    for index, activity in enumerate(route.activities[1:-1], 1):
        if activity.is_stop:
            row = _stop_view(instance, activity) | {"late": chances.get(str(activity.place), 0.0)}
        else:
            row = _break_or_reload_view(instance, activity, customer_before(route.activities, index))
        rows.append((activity, row))
    return {
        "number": route.number,
        "vehicle": vehicle.name if instance.fleet else "",
        "kilometres": route.distance,
        "departure": route.departure,
        "back": route.back if math.isfinite(route.back) else route.departure,
        "hours": span_text((route.departure, route.back), instance.date),
        "capacity": vehicle.capacity,
        "load": route.load[1],
        "activities": [{"type": activity.type, **row} for activity, row in rows],
        "stops": [row for activity, row in rows if activity.is_stop],
        "pauses": [row for activity, row in rows if not activity.is_stop],
        "line": [(one.x, one.y) for one in places_along(instance, route)] if line is None else line.round(6).tolist(),
    }


def _stop_view(instance: Instance, stop: Activity) -> dict[str, Any]:
    assert stop.window
    windows = customer_of(instance, stop.place).windows
    return {
        "id": str(stop.place),
        "arrival": stop.arrival,
        "start": stop.start,
        "departure": stop.departure,
        "clock": clock_text(stop.start, instance.date),
        "windows": windows,
        "window": windows.index(stop.window),
        "window_text": span_text(stop.window, instance.date),
        "load": round(stop.load, 2),
    }


def _break_or_reload_view(instance: Instance, activity: Activity, after: Id | None) -> dict[str, Any]:
    return {
        "kind": activity.type,
        "start": activity.start,
        "end": activity.departure,
        "after": "" if after is None else str(after),
        "hours": span_text((activity.start, activity.departure), instance.date),
    }
