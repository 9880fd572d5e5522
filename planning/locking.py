"""Planning around routes that are to stay as they are, and customers that are to stay out."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from ..core import Assignment, Customer, InputError, Instance, NoPlanFoundError, Plan
from ..core.errors import listed, require
from ..core.limits import whole
from ..core.plan import CostedPlan, assignments_of, left_out, recorded_parameters
from ..core.travel import among
from ..validation.audit import audit
from ..validation.findings import Audit
from ..validation.pairs import parted_pair_violations
from .request import Request
from .whole_orders import with_partners


def around_locked_routes(
    instance: Instance, request: Request, plan_for: Callable[[Instance, Request], CostedPlan]
) -> CostedPlan:
    """`plan_for` gets the other customers and the vehicles that are left. Locked routes keep their numbers."""
    start = request.start
    assert start is not None
    require("start", start, Plan)
    numbers = {whole("a locked route", number, 1, len(start.routes)) for number in request.locked}
    whole_start = audit(instance, replace(start, cost=None))
    broken = [violation for violation in whole_start.violations if violation.route in numbers]
    half_pairs = parted_pair_violations(instance, [route for route in whole_start.routes if route.number in numbers])
    if broken := broken or list(half_pairs):
        raise InputError(f"a route that breaks a rule cannot be locked: {listed(broken, 3, '; ')}")
    completed = whole_start.completed_plan
    locked = _only(completed, lambda number: number in numbers)
    others = _only(completed, lambda number: number not in numbers)

    def joined(plan: Plan) -> CostedPlan:
        return _joined(instance, sorted(numbers), locked, plan)

    rest = _rest_of(instance, whole_start, numbers)
    show = request.on_plan
    own = replace(request, locked=(), start=others, on_plan=show and (lambda plan: show(joined(plan))))
    result = joined(Plan([]) if rest is None else plan_for(rest, own))
    if violations := audit(instance, result).violations:
        raise NoPlanFoundError(f"the locked routes leave no plan: {listed(violations, 3, '; ')}")
    return result


def standing_locks(locked: Iterable[int], plan: Plan, other: Plan) -> list[int]:
    """Returns those of a plan's locked routes that have the same stops in the other plan."""
    shared = min(len(plan.routes), len(other.routes))
    return [number for number in locked if number <= shared and plan.routes[number - 1] == other.routes[number - 1]]


def without_customers(instance: Instance, labels: Collection[str]) -> Instance:
    """Returns the instance without the customers that have these ids. A pair goes whole."""
    absent = set(with_partners(instance, labels))
    customers = [customer for customer in instance.customers if str(customer.id) not in absent]
    if not customers:
        raise InputError("every stop is left out")
    return instance if len(customers) == len(instance.customers) else with_only(instance, customers)


def with_only(instance: Instance, customers: Sequence[Customer]) -> Instance:
    """Returns the instance with these of its customers, in this order."""
    depots = range(len(instance.customers) + 1, len(instance.places))
    travel = among(instance.travel, [0, *(instance.node(one.id) or 0 for one in customers), *depots])
    return replace(instance, customers=customers, travel=travel)


def _only(plan: Plan, is_wanted: Callable[[int], bool]) -> Plan:
    indices = [index for index in range(len(plan.routes)) if is_wanted(index + 1)]
    assignments = [plan.assignments[index] for index in indices] if plan.assignments else ()
    return Plan([plan.routes[index] for index in indices], assignments=assignments)


def _rest_of(instance: Instance, start: Audit, numbers: set[int]) -> Instance | None:
    """None if there is no customer or no vehicle left."""
    routes = [route for route in start.routes if route.number in numbers]
    customers = left_out(instance, [start.plan.routes[number - 1] for number in numbers])
    used = Counter(route.vehicle.name for route in routes)
    counts = [vehicle.count - used[vehicle.name] for vehicle in instance.vehicle_types]
    vehicles = None if instance.vehicles is None else instance.vehicles - len(routes)
    if not customers or max(counts) <= 0 or (vehicles is not None and vehicles <= 0):
        return None
    fleet = [
        given if left == float("inf") else replace(given, count=max(0, int(left)))
        for given, left in zip(instance.fleet, counts, strict=False)
    ]
    return replace(with_only(instance, customers), fleet=fleet, vehicles=vehicles)


def _joined(instance: Instance, numbers: Sequence[int], locked: Plan, others: Plan) -> CostedPlan:
    """The others fill the numbers that are free."""
    free = (number for number in count(1) if number not in numbers)
    by_number = dict(zip(numbers, zip(locked.routes, assignments_of(locked), strict=True), strict=True))
    by_number |= zip(free, zip(others.routes, assignments_of(others), strict=True), strict=False)
    entries = [by_number.get(number, ((), Assignment())) for number in range(1, max(by_number) + 1)]
    assignments = [assignment for _, assignment in entries] if instance.fleet_rules else ()
    plan = Plan([route for route, _ in entries], assignments=assignments, parameters=recorded_parameters(instance))
    return CostedPlan(**vars(audit(instance, plan).completed_plan))
