"""A day's next plan, which keeps what was decided before: locks, stops left out, and the limit on lateness."""

from collections.abc import Collection
from dataclasses import replace
from itertools import compress

from ..core import Assignment, Id, InfeasibleError, InputError, Instance, NoPlanFoundError, Plan
from ..core.budget import Budget
from ..core.errors import collecting_warnings, listed, warn
from ..core.plan import CostedPlan, assignments_of, recorded_parameters
from ..kernels.first_run import loading_kernels
from ..reopt.policies.built_in import LOOKAHEAD
from ..reopt.preparation import load_policy_kernels
from ..validation.audit import audit
from .expected.checks import RouteCheck, examine, promise_of
from .expected.days import CommonDays
from .locking import without_customers
from .numbering import with_former_numbers, with_former_vehicles
from .promise import Promise, refuse_if_out_of_reach, warn_of_doubts, worst_first
from .request import Request
from .solve import answer

_IDLE_NOISE = "the noise changes nothing"  # How `solve` begins to say so, which is not true of late orders here.
_FITTING_SHARE, _CHECKING_SHARE = 0.2, 0.4  # Of the time that is left, for late orders under a promise.
_LEAST_SECONDS = 0.1
_LATE_ORDERS_SEED = 1000  # Added to the seed, for days that the search for the former plan has not seen.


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


def _searched(instance: Instance, request: Request, settles: bool) -> CostedPlan:
    found = answer(instance, request)
    if not settles:
        refuse_if_out_of_reach(instance, found.promise)
    warn_of_doubts(instance, found.promise)
    return found.plan


def _with_late_orders(instance: Instance, request: Request) -> CostedPlan:
    """Where they break the limit on lateness, those routes are planned anew, and if that fails, all that are open."""
    if request.max_late is None:
        return _fitted_in(instance, request)
    budget = Budget(request.time_limit, stop=request.stop)

    def within(share: float) -> Request:
        return replace(request, time_limit=request.time_limit and max(share * budget.left, _LEAST_SECONDS))

    best = fitted = _fitted_in(instance, within(_FITTING_SHARE))
    with loading_kernels(budget):
        load_policy_kernels(instance, request.policy or LOOKAHEAD)
    promise, late = _check_of(instance, fitted, request, budget.part(_CHECKING_SHARE))
    first_doubts = promise.doubts
    driven = {number: route for number, route in enumerate(fitted.routes, 1) if route}
    punctual = {number for number, route in driven.items() if late.isdisjoint(route)}
    locked = frozenset(request.locked)
    options = list(dict.fromkeys([locked | punctual, locked])) if driven.keys() - punctual - locked else []
    for index, staying in enumerate(options):
        if not budget.left:
            break
        try:
            found = answer(instance, replace(within(1 / (len(options) - index)), start=fitted, locked=staying))
        except (NoPlanFoundError, InfeasibleError):
            continue
        if found.promise and found.promise.is_out_of_reach:
            continue
        unchanged = {stop for number in staying for stop in fitted.routes[number - 1]}
        doubts = [doubt for doubt in first_doubts if doubt.customer in unchanged]
        promise = replace(promise, doubts=worst_first([*doubts, *(found.promise.doubts if found.promise else ())]))
        best = _lined_up(instance, fitted, found.plan, staying)
        break
    warn_of_doubts(instance, promise)
    return replace(best, unconfirmed=promise.unconfirmed)


def _check_of(instance: Instance, plan: Plan, request: Request, budget: Budget) -> tuple[Promise, set[Id]]:
    """Returns the check of its promise, and the customers for whom more days would not confirm that."""
    limit = request.max_late or 0.0
    trials = CommonDays(instance, request.policy or LOOKAHEAD, _LATE_ORDERS_SEED + request.seed).trial_of(plan).routes
    checks = [RouteCheck(trial, limit, len(instance.customers)) for trial in trials]
    examine(checks, budget, until_broken=True)
    late = {stop for check in checks for stop in compress(check.trial.stops, check.failing)}
    return promise_of(checks, limit), late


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


def _completed(instance: Instance, plan: Plan) -> CostedPlan:
    """A search may have met the plan at another level of α, or without some customers."""
    own = replace(plan, cost=None, unserved=(), parameters=recorded_parameters(instance))
    return CostedPlan(**vars(audit(instance, own).completed_plan))
