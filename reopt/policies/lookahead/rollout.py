"""`lookahead` for days with several loads, Poisson demand or partial delivery: `restock`, improved by new orders.

An order is changed at the depot, or once nothing can fail any more, and only if `restock` would then cost less. The
choice to reload counts on that change. So the expected cost is at most that of `restock`, with one exception: the
vehicle does not leave its plan in a way that is sure to miss a window which the plan might keep.
"""

import math
from functools import lru_cache
from itertools import accumulate

import numpy as np

from ....kernels.costing import leg_cost
from ....kernels.timing import arrival_at
from ...expectation.fixed_order import FixedOrder
from ...expectation.grid import MEDIUM
from ...vehicle_steps import Order, Situation, full_load, trip_numbers, with_planned_reloads
from ..protocol import RELOAD, Decisions, Setting, merged
from ..reordering import ROUNDING, reordered, safe_span
from ..restock import Restock, from_some_load
from .order_search import GAIN

_SURE = 0.99  # A chance of lateness from which it counts as planned.
_Known = tuple[tuple[int, float], ...]


class Rollout(Restock):
    def __init__(self, setting: Setting, trips: tuple[Order, ...]) -> None:
        super().__init__(setting, tuple(node for trip in trips for node in trip))
        self._problem = setting.problem
        self._trip_of = trip_numbers(trips)
        self._other = FixedOrder(setting.problem, self._demands, MEDIUM)
        self._as_planned = FixedOrder(setting.problem, self._demands, MEDIUM, np.zeros(len(setting.demands)).tolist())
        self._from_depot = lru_cache(4096)(self._best_from_depot)

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        decisions = []
        for days, seen in self._alike(situation, known):
            for chosen, option in self._decide_alike(situation, loads[days], tuple(seen.items())):
                mask = np.zeros(len(loads), bool)
                mask[days] = chosen
                decisions.append((mask, option))
        return merged(decisions)

    def costs(self, situation: Situation, option: Order, loads: np.ndarray, known: np.ndarray) -> np.ndarray:
        """For each day, the expected cost of the rest of the route if the vehicle takes this option now."""
        costs = np.empty(len(loads))
        for days, seen in self._alike(situation, known):
            if option == RELOAD:
                costs[days] = self._reloading(situation, tuple(seen.items()))[0]
            else:
                self._values.take(situation.node, situation.clock, option, seen)
                costs[days] = [self._values.values(load)[0] for load in loads[days].tolist()]
        return costs

    def _decide_alike(self, situation: Situation, loads: np.ndarray, known: _Known) -> Decisions:
        if not situation.node:
            return [(np.ones(len(loads), bool), self._from_depot(situation.clock, situation.order, known)[1])]
        self._values.take(situation.node, situation.clock, situation.order, dict(known))
        safe = from_some_load(loads, self._capacity, self._values.cannot_run_short)
        goes_on = from_some_load(loads, self._capacity, lambda load: self._goes_on_with(situation, load, known))
        decisions = [(~goes_on, RELOAD), (goes_on & ~safe, situation.order)]
        if safe.any():
            decisions.append((safe, self._safe_order(situation, float(loads[safe].min()), known)))
        return decisions

    def _goes_on_with(self, situation: Situation, load: float, known: _Known) -> bool:
        if self._values.cannot_run_short(load):
            return True
        going_on = self._values.values(load)[0]
        (reloading, order) = self._reloading(situation, known)
        goes_on = not reloading < going_on * (1 - ROUNDING)
        if goes_on != (with_planned_reloads(self._trip_of, situation.node, situation.order)[0] == 0):
            return goes_on  # As planned.
        if not goes_on:
            self._other.take(0, arrival_at(self._problem, 0, situation.node, situation.clock), order, dict(known))
        return goes_on == self._keeps_windows(self._values if goes_on else self._other, situation, load, known)

    def _reloading(self, situation: Situation, known: _Known) -> tuple[float, Order]:
        clock = float(arrival_at(self._problem, 0, situation.node, situation.clock))
        if clock == math.inf:
            return math.inf, situation.order
        value, order = self._from_depot(clock, situation.order, known)
        return float(leg_cost(self._problem, situation.node, 0)) + value, order

    def _best_from_depot(self, clock: float, order: Order, known: _Known) -> tuple[float, Order]:
        """Tries other orders for the customers that the next load is expected to serve."""
        situation = Situation(0, clock, order)
        load = full_load(self._problem)
        means = accumulate(dict(known).get(node, self._demands[node].mean) for node in order)
        count = max(1, sum(total <= load for total in means))
        trip, later = order[:count], order[count:]
        problem = self._problem._replace(end=0) if later else self._problem
        options = [(*reordered(problem, 0, clock, first, safe_span(count))[1], *later) for first in (trip, trip[::-1])]
        return self._cheapest(situation, load, known, options)

    def _safe_order(self, situation: Situation, load: float, known: _Known) -> Order:
        span = safe_span(len(situation.order))
        _, order = reordered(self._problem, situation.node, situation.clock, situation.order, span)
        return order if order == situation.order else self._cheapest(situation, load, known, [order])[1]

    def _cheapest(self, situation: Situation, load: float, known: _Known, options: list[Order]) -> tuple[float, Order]:
        """The value and the order of the best among the present order and those `options` that keep its windows."""
        best = math.inf
        chosen = situation.order
        for option in dict.fromkeys([situation.order, *options]):
            self._other.take(situation.node, situation.clock, option, dict(known))
            value = self._other.values(load)[0]
            if option == situation.order or (
                value < best * (1 - GAIN) and self._keeps_windows(self._other, situation, load, known)
            ):
                best = value
                chosen = option
        return best, chosen

    def _keeps_windows(self, taken: FixedOrder, situation: Situation, load: float, known: _Known) -> bool:
        """Whether all who are sure to be late in the order `taken` would be so under the plan too."""
        late = [node for node, chance in taken.late_chances(load).items() if chance > _SURE]
        if not late or known:
            return True
        stops = with_planned_reloads(self._trip_of, situation.node, situation.order)
        self._as_planned.take(situation.node, situation.clock, stops)
        planned = self._as_planned.late_chances(load, reloads_first=stops[0] == 0)
        return all(planned[node] > _SURE for node in late)
