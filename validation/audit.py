"""The audit of a plan, from the definitions. It imports only core and shares no evaluation code with a solver."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..core import TOLERANCE, Customer, Id, Instance, Plan, Window
from ..core.demand import credibility
from ..core.errors import require
from ..core.limits import STATED_DISTANCE_SLACK
from ..core.travel import ROUNDINGS, matrix_size
from .findings import Audit, RouteAudit, Violation, Visit


def audit(instance: Instance, plan: Plan) -> Audit:
    """Recompute the cost, schedule and credibility of `plan` under the rules of `instance`.

    Returns:
        The figures and every violation. A plan that breaks rules raises nothing.
    """
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    routes = _recompute_routes(instance, plan)
    cost = math.fsum(route.cost for route in routes)
    violations = list(coverage_violations(instance, plan.routes))
    for route in routes:
        violations += _route_violations(instance, route)
    violations += fleet_violations(instance, len(routes))
    for violation in cost_violations(plan.cost, cost):
        violations.append(replace(violation, message=violation.message + _other_rounding(instance, plan)))
    return Audit(cost, tuple(violations), tuple(routes), instance, plan)


def window_at(customer: Customer, arrival: float) -> Window:
    """The first window that has not closed on arrival, or else the last."""
    return next((window for window in customer.windows if arrival <= window[1] + TOLERANCE), customer.windows[-1])


def coverage_violations(instance: Instance, routes: Sequence[Sequence[Id]]) -> Iterator[Violation]:
    visits: Counter[int] = Counter()
    for number, route in enumerate(routes, 1):
        for stop in route:
            node = instance.node(stop)
            if not node:
                cause = "is the depot, which routes leave out" if node == 0 else "is an unknown customer"
                yield Violation("unknown", f"{stop} {cause}", number, stop)
                continue
            visits[node] += 1
            if visits[node] > 1:
                yield Violation("repeated", f"customer {stop} is repeated", number, stop)
    for node, customer in enumerate(instance.customers, 1):
        if not visits[node]:
            yield Violation("missing", f"customer {customer.id} is missing", customer=customer.id)


def fleet_violations(instance: Instance, used: int) -> Iterator[Violation]:
    if instance.vehicles is not None and used > instance.vehicles:
        message = f"{used} vehicles are used, but the fleet has {instance.vehicles}"
        yield Violation("fleet", message, amount=used - instance.vehicles)


def cost_violations(stated: float | None, cost: float) -> Iterator[Violation]:
    """A stated cost may be rounded to two decimals."""
    if stated is not None and not math.isclose(stated, cost, rel_tol=1e-9, abs_tol=0.005 + TOLERANCE):
        yield Violation("cost", f"the stated cost is {stated:.2f}, but it comes to {cost:.2f}", amount=stated - cost)


def _other_rounding(instance: Instance, plan: Plan) -> str:
    """Published solutions round their legs in various ways, and their files do not say how."""
    for rounding in ROUNDINGS if matrix_size(instance.travel) is None else ():
        if rounding != instance.travel.rounding:
            routes = _recompute_routes(instance.with_parameters(rounding=rounding), plan)
            for what in ("cost", "distance"):
                if abs(math.fsum(getattr(route, what) for route in routes) - (plan.cost or 0)) <= STATED_DISTANCE_SLACK:
                    return f"; it is the plan's {what} with --rounding {rounding}"
    return ""


def _recompute_routes(instance: Instance, plan: Plan) -> list[RouteAudit]:
    routes = []
    for number, ids in enumerate(plan.routes, 1):
        if nodes := [node for node in map(instance.node, ids) if node]:
            routes.append(_recompute(instance, number, nodes))
    return routes


def _recompute(instance: Instance, number: int, nodes: list[int]) -> RouteAudit:
    legs = instance.legs([0, *nodes, 0])
    clock, visits = instance.depot.opens, []
    for node, (_, minutes) in zip(nodes, legs, strict=False):
        customer = instance.customers[node - 1]
        arrival = clock + minutes
        window = window_at(customer, arrival)
        start = max(arrival, window[0])
        clock = start + customer.service
        visits.append(Visit(customer.id, arrival, start, clock, window))
    distance = math.fsum(length for length, _ in legs)
    waiting = math.fsum(visit.waiting for visit in visits if visit.arrival < math.inf)
    demands = [instance.demands[node] for node in nodes]
    load = (sum(d.low for d in demands), sum(d.likely for d in demands), sum(d.high for d in demands))
    costs = instance.costs
    cost = costs.vehicle + costs.distance * distance + costs.waiting * waiting / 60 if distance < math.inf else math.inf
    trust = credibility(*load, instance.capacity + TOLERANCE)
    latest = _latest_departure(instance, nodes, [minutes for _, minutes in legs])
    return RouteAudit(number, tuple(visits), distance, waiting, clock + legs[-1][1], load, trust, cost, latest)


def _latest_departure(instance: Instance, nodes: list[int], minutes: list[float]) -> float:
    if math.inf in minutes:
        return -math.inf
    deadline = instance.depot.closes
    for node, onward in zip(reversed(nodes), reversed(minutes), strict=False):
        customer = instance.customers[node - 1]
        start_by = deadline - onward - customer.service
        starts = (min(start_by, closes) for opens, closes in customer.windows if opens <= start_by + 2 * TOLERANCE)
        deadline = max(starts, default=-math.inf)
    latest = deadline - minutes[0]
    return max(latest, instance.depot.opens) if latest >= instance.depot.opens - 2 * TOLERANCE else -math.inf


def _route_violations(instance: Instance, route: RouteAudit) -> Iterator[Violation]:
    if route.credibility < instance.alpha:
        message = f"the credibility that its load fits is {route.credibility:.4f}, below alpha = {instance.alpha:g}"
        yield Violation("credibility", message, route.number, amount=instance.alpha - route.credibility)
    previous = instance.depot.id
    for visit in route.visits:
        if visit.arrival == math.inf:
            yield Violation(
                "road", f"there is no road from {previous} to {visit.customer}", route.number, visit.customer
            )
            return
        if visit.start > visit.window[1] + TOLERANCE:
            late = visit.start - visit.window[1]
            message = f"customer {visit.customer} is reached {late:.6g} minutes after its last window"
            yield Violation("window", message, route.number, visit.customer, late)
        previous = visit.customer
    if route.back == math.inf:
        yield Violation("road", f"there is no road from {previous} to the depot", route.number, previous)
    elif route.back > instance.depot.closes + TOLERANCE:
        late = route.back - instance.depot.closes
        yield Violation("closing", f"it returns {late:.6g} minutes after closing time", route.number, amount=late)
