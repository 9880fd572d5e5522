"""A day's next plan, which keeps what was decided before: locks, stops left out, and the limit on lateness."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from ..core import Assignment, InfeasibleError, InputError, Instance, NoPlanFoundError, Plan
from ..core.errors import collecting_warnings, listed, warn
from ..core.plan import CostedPlan, assignments_of, recorded_parameters
from ..reopt.results import CustomerRisk
from ..validation.audit import audit
from .expected.aim import Aim
from .locking import without_customers
from .numbering import with_former_numbers, with_former_vehicles
from .promise import breaches_in_words, breaches_of
from .request import Request
from .solve import answer

_IDLE_NOISE = "the noise changes nothing"  # How `solve` begins to say so, which is not true of late orders here.


def next_plan(
    instance: Instance, request: Request, *, held_out: Collection[str] = (), keep: bool = False, settles: bool = False
) -> CostedPlan:
    """Returns the plan that `solve` finds for the request, with each vehicle under its number in the request's start.

    Args:
        instance, request: As for `solve`.
        held_out: The ids of customers that stay out.
        keep: Fit new orders into the start. Other stops move only as far as the limit on lateness needs.
        settles: If no plan keeps that limit, return the best with a warning. A search that is stopped always does.
    """
    rest = without_customers(instance, held_out)
    plan = _with_late_orders(rest, request) if keep else _searched(rest, request, settles)
    if request.start is not None and not keep:
        plan = _lined_up(rest, request.start, plan, request.locked)
    if rest is not instance:
        plan = _completed(instance, replace(plan, expected_cost=None))
    return replace(plan, max_late=request.max_late)


def plan_anew(instance: Instance, request: Request, *, held_out: Collection[str] = ()) -> CostedPlan:
    """As `next_plan`, where the request's start was made for other orders, vehicles or settings.

    A locked route that these do not allow is refused. It settles for its best plan.
    """
    former = request.start
    assert former is not None
    routes = [[stop for stop in route if instance.customer_node(stop)] for route in former.routes]
    assignments = [
        one if number in request.locked else Assignment(one.type, vehicle=one.vehicle)
        for number, one in enumerate(assignments_of(former), 1)
    ]
    start = Plan(routes, assignments=assignments if instance.fleet_rules else ())
    violations = audit(instance, start).violations
    for number in request.locked:
        if gone := [stop for stop in former.routes[number - 1] if stop not in routes[number - 1]]:
            raise InputError(f"route {number} is locked, but the orders no longer have {listed(gone)}; unlock it first")
        if broken := [one.message for one in violations if one.route == number]:
            raise InputError(f"route {number} is locked, but would now break a rule: {broken[0]}; unlock it first")
    return next_plan(instance, replace(request, start=start), held_out=held_out, settles=True)


class _Attempts:
    """Searches under a limit on lateness. Each that fails leaves its best plan to fall back on."""

    def __init__(self, instance: Instance, request: Request) -> None:
        self._instance = instance
        self._show = request.on_plan
        self._aim = _aim_of(request)
        self._best: Plan | None = None
        self.fallbacks: list[tuple[CostedPlan, list[CustomerRisk]]] = []

    def search(self, request: Request) -> CostedPlan:
        self._best = None
        try:
            return answer(self._instance, replace(request, on_plan=self._note)).plan
        except NoPlanFoundError:
            self._keep_best()
            raise

    def least_late(self) -> tuple[CostedPlan, list[CustomerRisk]]:
        """Returns the fallback with the fewest breaches, and those. Of equals, the first."""
        return min(self.fallbacks, key=lambda fallback: len(fallback[1]))

    def _note(self, plan: Plan) -> None:
        self._best = plan
        if self._show:
            self._show(plan)

    def _keep_best(self) -> None:
        if self._best is not None and audit(self._instance, plan := _completed(self._instance, self._best)).ok:
            self.fallbacks.append((plan, breaches_of(self._instance, plan, self._aim)))


def _searched(instance: Instance, request: Request, settles: bool) -> CostedPlan:
    if request.max_late is None:
        return answer(instance, request).plan
    attempts = _Attempts(instance, request)
    try:
        return attempts.search(request)
    except NoPlanFoundError as error:
        if not attempts.fallbacks:
            raise
        plan, breaches = attempts.least_late()
        if settles or (request.stop is not None and request.stop.is_set()):
            _warn_of(instance, breaches, request.max_late)
            return plan
        culprits = [f"in the best plan {breaches_in_words(instance, breaches)}"] if breaches else []
        raise NoPlanFoundError("\n".join([str(error), *culprits])) from None


def _with_late_orders(instance: Instance, request: Request) -> CostedPlan:
    """Where they break the limit on lateness, those routes are planned anew, and if that fails, all that are open."""
    fitted = _fitted_in(instance, request)
    breaches = breaches_of(instance, fitted, _aim_of(request))
    late = {str(risk.customer) for risk in breaches}
    driven = {number: route for number, route in enumerate(fitted.routes, 1) if route}
    punctual = {number for number, route in driven.items() if late.isdisjoint(map(str, route))}
    locked = frozenset(request.locked)
    attempts = _Attempts(instance, request)
    attempts.fallbacks.append((fitted, breaches))
    is_mendable = bool(driven.keys() - punctual - locked)
    for staying in dict.fromkeys([locked | punctual, locked]) if is_mendable else ():
        if request.stop is not None and request.stop.is_set():
            break
        with suppress(NoPlanFoundError, InfeasibleError):
            plan = attempts.search(replace(request, start=fitted, locked=staying))
            return _lined_up(instance, fitted, plan, staying)
    plan, breaches = attempts.least_late()
    _warn_of(instance, breaches, request.max_late)
    return plan if plan is fitted else _lined_up(instance, fitted, plan, locked)


def _fitted_in(instance: Instance, request: Request) -> CostedPlan:
    """By the planned cost. A route that gets no order keeps its departure, which may have been chosen for safety."""
    assert request.start is not None
    with collecting_warnings() as notes:
        plan = answer(instance, replace(request, keep=True, objective="planned", policy=None, max_late=None)).plan
    for note in notes:
        if not (request.looks_at_the_day and note.startswith(_IDLE_NOISE)):
            warn(note)
    if not (request.looks_at_the_day and plan.assignments):
        return plan
    former = dict(zip(request.start.routes, assignments_of(request.start), strict=True))
    assignments = [
        former.get(route, own) if route else own for route, own in zip(plan.routes, plan.assignments, strict=True)
    ]
    timed = _completed(instance, replace(plan, assignments=assignments))
    return timed if audit(instance, timed).ok else plan


def _lined_up(instance: Instance, former: Plan, plan: CostedPlan, locked: Collection[int]) -> CostedPlan:
    return with_former_numbers(former, with_former_vehicles(instance, former, plan), locked)


def _aim_of(request: Request) -> Aim:
    return Aim(request.policy or "lookahead", request.max_late)


def _completed(instance: Instance, plan: Plan) -> CostedPlan:
    """A search may have met the plan at another level of α, or without some customers."""
    own = replace(plan, cost=None, unserved=(), parameters=recorded_parameters(instance))
    return CostedPlan(**vars(audit(instance, own).completed_plan))


def _warn_of(instance: Instance, breaches: list[CustomerRisk], max_late: float | None) -> None:
    if breaches:
        where = breaches_in_words(instance, breaches)
        warn(f"no plan was found in which each customer is late on at most {max_late:.0%} of days: {where}")
