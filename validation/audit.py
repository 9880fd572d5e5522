"""The audit of a plan, from the definitions. It imports only core and shares no evaluation code with a solver."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..core import TOLERANCE, Assignment, Id, Instance, Plan
from ..core.errors import counted, require, warn
from ..core.fleet import Vehicle
from ..core.limits import STATED_DISTANCE_SLACK
from ..core.plan import assignments_of, left_out, other_roads, penalties_of
from ..core.roads import SERVER
from ..core.travel import ROUNDINGS, matrix_size
from ..core.vehicle_choice import choose_vehicles, named_vehicles, unknown_vehicle
from .findings import Audit, RouteAudit, Violation
from .omissions import omissions
from .pairs import parted_pair_violations
from .route_rules import route_violations
from .schedule import Schedule


def audit(instance: Instance, plan: Plan) -> Audit:
    """Recompute the cost, the schedule and the credibility of a plan, and check every rule.

    Args:
        instance: The instance whose rules apply. The plan's own `parameters` are not applied.
        plan: The plan to check. A route whose vehicle is not given gets the one that suits it best among those that are
            left.

    Returns:
        The figures and every violation. A plan that breaks rules raises no error.
    """
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    if note := other_roads(instance, plan):
        warn(note)
    routes = _recompute_routes(instance, plan)
    cost = math.fsum([*(route.cost for route in routes), penalties_of(instance, plan.routes)])
    violations = [*coverage_violations(instance, plan.routes), *_assignment_violations(instance, plan)]
    violations += parted_pair_violations(instance, routes)
    assignments = assignments_of(plan)
    for route in routes:
        violations += route_violations(instance, route)
        violations += _stated_break_violations(route, assignments[route.number - 1])
    violations += fleet_violations(instance, [route.vehicle for route in routes])
    for violation in cost_violations(plan.cost, cost):
        violations.append(replace(violation, message=violation.message + _likely_cause(instance, plan)))
    return Audit(cost, tuple(violations), tuple(routes), instance, plan, tuple(omissions(instance, plan.routes)))


def route_audit(instance: Instance, route: Sequence[Id], assignment: Assignment) -> tuple[RouteAudit, list[Violation]]:
    """One route by itself, with the rules that it breaks."""
    (recomputed,) = _recompute_routes(instance, Plan([route], assignments=[assignment]))
    return recomputed, [*parted_pair_violations(instance, [recomputed]), *route_violations(instance, recomputed)]


def coverage_violations(instance: Instance, routes: Sequence[Sequence[Id]]) -> Iterator[Violation]:
    visits: Counter[int] = Counter()
    for number, route in enumerate(routes, 1):
        for stop in route:
            node = instance.customer_node(stop)
            if node is None:
                cause = (
                    "is an unknown customer" if instance.node(stop) is None else "is the depot, which routes leave out"
                )
                yield Violation("unknown", f"{stop} {cause}", number, stop)
                continue
            visits[node] += 1
            if visits[node] > 1:
                yield Violation("repeated", f"customer {stop} is repeated", number, stop)
    for customer in left_out(instance, routes):
        if customer.penalty is None and not instance.partial:
            yield Violation("missing", f"customer {customer.id} is missing", customer=customer.id)


def fleet_violations(instance: Instance, used: Sequence[Vehicle]) -> Iterator[Violation]:
    if instance.vehicles is not None and len(used) > instance.vehicles:
        message = f"{len(used)} vehicles are used, but the fleet has {instance.vehicles}"
        yield Violation("fleet", message, amount=len(used) - instance.vehicles)
    for vehicle, count in Counter(used).items():
        if count > vehicle.count:
            yield Violation("fleet", _overuse(vehicle, count), amount=count - vehicle.count)


def _overuse(vehicle: Vehicle, routes: int) -> str:
    if not vehicle.is_listed:
        return f"{vehicle.title} is used for {counted(routes, 'route')}, but the fleet has {vehicle.count:g}"
    return f"{vehicle.title} drives {routes} routes" if vehicle.count else f"{vehicle.title} is not available"


def cost_violations(stated: float | None, cost: float) -> Iterator[Violation]:
    """A stated cost may be rounded to two decimals."""
    if stated is not None and not math.isclose(stated, cost, rel_tol=1e-9, abs_tol=0.005 + TOLERANCE):
        yield Violation("cost", f"the stated cost is {stated:.2f}, but it comes to {cost:.2f}", amount=stated - cost)


def _assignment_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for number, (route, assignment) in enumerate(zip(plan.routes, assignments_of(plan), strict=True), 1):
        if route and not named_vehicles(instance, assignment):
            yield Violation("fleet", unknown_vehicle(instance, assignment), number)
        for stop in assignment.reloads_after:
            if str(stop) not in map(str, route[:-1]):
                yield Violation(
                    "reload", f"it cannot reload after {stop}, who is not followed by a stop of it", number, stop
                )
    served = {str(stop) for route in plan.routes for stop in route}
    for stop in plan.unserved:
        if str(stop) in served:
            yield Violation("repeated", f"customer {stop} is listed as unserved, but is on a route", customer=stop)
        elif instance.customer_node(stop) is None:
            yield Violation("unknown", f"{stop} is listed as unserved, but is an unknown customer", customer=stop)


def _stated_break_violations(route: RouteAudit, assignment: Assignment) -> Iterator[Violation]:
    after = assignment.break_after
    if assignment.states_break and route.vehicle.rest is None:
        yield Violation("break", f"it takes a break, but {route.vehicle.title} has none", route.number)
    elif after is not None and (route.rest is None or str(route.rest.after) != str(after)):
        yield Violation("break", f"it cannot take its break after {after}, where it has no leg", route.number, after)


def _recompute_routes(instance: Instance, plan: Plan) -> list[RouteAudit]:
    nodes = [[node for node in map(instance.customer_node, ids) if node] for ids in plan.routes]
    assignments = {index: one for index, one in enumerate(assignments_of(plan)) if nodes[index]}

    def recompute(index: int, vehicle: Vehicle) -> RouteAudit:
        reloads_after = {instance.node(stop) or 0 for stop in assignments[index].reloads_after}
        return Schedule(instance, vehicle, nodes[index], reloads_after).recompute(index + 1, assignments[index])

    def cost(index: int, pool: int) -> float:
        route = recompute(index, instance.pools[pool][0])
        return math.inf if any(route_violations(instance, route)) else route.cost

    vehicles = choose_vehicles(instance, assignments, cost)
    return [recompute(index, vehicles[index]) for index in assignments]


def _likely_cause(instance: Instance, plan: Plan) -> str:
    """Of a stated cost that is wrong."""
    if note := other_roads(instance, plan):
        return f"; {note}"
    if instance.travel.map == SERVER:
        return "; the server may have other roads than the plan was made on"
    return _other_rounding(instance, plan)


def _other_rounding(instance: Instance, plan: Plan) -> str:
    """Published solutions round their legs in various ways, and their files do not say how."""
    for rounding in ROUNDINGS if matrix_size(instance.travel) is None else ():
        if rounding != instance.travel.rounding:
            routes = _recompute_routes(instance.with_parameters(rounding=rounding), plan)
            for what in ("cost", "distance"):
                if abs(math.fsum(getattr(route, what) for route in routes) - (plan.cost or 0)) <= STATED_DISTANCE_SLACK:
                    return f"; it is the plan's {what} with --rounding {rounding}"
    return ""
