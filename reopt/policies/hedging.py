"""`lookahead` under uncertain times. It prices orders by the mean times, and would give up slack for a small saving.

So a new order is tried on sampled days first, and refused if the noise takes more than it saves, or if more customers
would be late.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.day.reordering import are_same_stops, route_cost
from ...kernels.day.step import starting_state
from ...kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ...kernels.memo import FORGOTTEN, Memo, mixed, recall, remember, slot_of
from ...kernels.moves import copy_stops
from ...uncertainty.samples import Sample, cost_as_planned, days_in, drive_sample
from ..route_arrays import RouteArrays, with_planned_reloads
from .situation import Request, Situation, situation_on

SAMPLED_DAYS = 128
_LEAST_GAIN = 1e-3  # Of the cost of the rest of the route. A smaller one is within the error of the sample.


class _Risk(NamedTuple):
    """The `cost` of an order by the mean times, what the noise adds to that, and how often somebody is `late`."""

    cost: float
    premium: float
    late: float


@large_kernel
def undo_risky_orders(request: Request, before: np.ndarray, sample: Sample, memo: Memo, label: float) -> None:
    """Go back to `before[day]`, the order before the policy was asked, wherever the new one is too risky.

    The `label` tells the results on this sample from others in the memo.
    """
    for day in request.asked:
        situation = situation_on(request, day)
        new = situation.order
        old = before[day, request.days.records[day].served : -1]
        if are_same_stops(new, old):
            continue
        owes_break = request.days.records[day].state.owes_break
        key = mixed(mixed(situation.key, -1 - label), owes_break)
        for visit in old:
            key = mixed(key, visit)
        slot = slot_of(memo, key)
        if slot == FORGOTTEN:
            old_risk = _risk_of(request.route, situation, owes_break, old, sample)
            new_risk = _risk_of(request.route, situation, owes_break, new, sample)
            slot = remember(memo, key, 1.0 if _is_worth_it(new_risk, old_risk) else 0.0, new[:0])
        if not recall(memo, slot, new[:0]):
            copy_stops(old, new, len(new))


@inline_kernel
def _is_worth_it(new: _Risk, old: _Risk) -> bool:
    margin = _LEAST_GAIN * old.cost
    if new.cost > old.cost:  # It was chosen for its place to reload, which these samples cannot judge.
        return new.premium <= old.premium + margin
    return new.cost + new.premium < old.cost + old.premium - margin and new.late <= old.late


@large_kernel
def _risk_of(route: RouteArrays, situation: Situation, owes_break: bool, order: np.ndarray, sample: Sample) -> _Risk:
    problem = situation.problem
    stops = with_planned_reloads(route, situation.node, order)
    start = starting_state(situation.node, situation.clock, problem.capacity, owes_break)
    planned = cost_as_planned(problem, sample, start, stops)
    days = days_in(sample)
    mean = drive_sample(problem, sample, start, stops, as_index(1), days + 1, as_flag(False)).total / days
    late = 0.0
    for count in sample.late[: len(stops)]:
        late += count
    return _Risk(route_cost(problem, situation.node, situation.clock, order), mean - planned, late)
