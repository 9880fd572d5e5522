"""A policy under rules on loads or with a break, of which it knows nothing: a new order that breaks one is undone."""

import numpy as np

from ...core import TOLERANCE
from ...kernels.day.breaks import NO_LEG, Ahead, Outcome, cheapest_leg, is_better, outcome_of
from ...kernels.day.reordering import are_same_stops
from ...kernels.jit import as_index, inline_kernel, large_kernel
from ...kernels.moves import copy_stops
from ..cargo import ALLOWED, objection_to
from ..days import order_on
from ..route_arrays import RouteArrays, with_planned_reloads
from .situation import Request


@large_kernel
def undo_forbidden_orders(request: Request, before: np.ndarray) -> None:
    """Go back to `before[day]`, the order before the policy was asked, wherever the new one will not do."""
    route = request.route
    for day in request.asked:
        record = request.days.records[day]
        state = record.state
        new = order_on(request.days, day)
        old = before[day, record.served : -1]
        if are_same_stops(new, old):
            continue
        breaks_load_rule = route.has_load_rules and objection_to(route, state.node, new, old) != ALLOWED
        if breaks_load_rule or (state.owes_break and _spoils_break(route, state.node, state.clock, new, old)):
            copy_stops(old, new, len(new))


@inline_kernel
def _spoils_break(route: RouteArrays, node: int, clock: float, new: np.ndarray, old: np.ndarray) -> bool:
    """Returns whether a new order, which a policy has priced without the break, leaves it a worse place."""
    old_plain, old_best = _without_and_with_break(route, node, clock, old)
    new_plain, new_best = _without_and_with_break(route, node, clock, new)
    if not is_better(old_best, new_best):
        return False
    break_costs_more = new_best.cost - new_plain.cost > old_best.cost - old_plain.cost + TOLERANCE
    break_makes_late = new_best.is_late and not (old_best.is_late or new_plain.is_late)
    return break_costs_more or break_makes_late


@inline_kernel
def _without_and_with_break(route: RouteArrays, node: int, clock: float, order: np.ndarray) -> tuple[Outcome, Outcome]:
    problem = route.problem
    stops = with_planned_reloads(route, node, order)
    ahead = Ahead(stops[0], stops[1:])
    opens = problem.break_rule.opens
    plain = outcome_of(problem, node, clock, ahead, as_index(NO_LEG), opens)
    return plain, cheapest_leg(problem, node, clock, ahead, as_index(0), as_index(0), opens)[0]
