"""`lookahead` under uncertain times. It prices orders by the mean times, and would give up slack for a small saving.

So a new order is tried on sampled days first, and refused if the noise takes more than it saves, or if more customers
would be late.
"""

from functools import cached_property, lru_cache

import numpy as np

from ...journeys import Journey
from ...times.risks import Risks
from ...vehicle_steps import Order, Situation
from ..protocol import RELOAD, BatchPolicy, Decisions, merged
from ..reordering import reordered

_DAYS = 128
_MORE_LATE = 0.5 / _DAYS  # Customers. Less than this is no difference in the sample.
_LEAST_GAIN = 1e-3  # Of the cost of the rest of the route. A smaller one is within the error of the sample.


class Hedged:
    def __init__(self, policy: BatchPolicy, journey: Journey) -> None:
        self._policy = policy
        self._problem = journey.setting.problem
        self._journey = journey
        self._vetted = lru_cache(4096)(self._vet)

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        decisions = self._policy.decide(situation, loads, known)
        return merged([(chosen, self._vetted(situation, option)) for chosen, option in decisions if chosen.any()])

    @cached_property
    def _risks(self) -> Risks:
        return Risks(self._journey, _DAYS)

    def _vet(self, situation: Situation, option: Order) -> Order:
        if option in (RELOAD, situation.order):
            return option
        old, new = (self._risks.of(situation, order) for order in (situation.order, option))
        old_cost, new_cost = (self._cost(situation, order) for order in (situation.order, option))
        if new_cost > old_cost:  # It was chosen for its place to reload, which these samples cannot judge.
            return option if new.premium <= old.premium + _LEAST_GAIN * old_cost else situation.order
        is_later = sum(new.late.values()) > sum(old.late.values()) + _MORE_LATE
        gain = old_cost + old.premium - new_cost - new.premium
        return option if gain > _LEAST_GAIN * old_cost and not is_later else situation.order

    def _cost(self, situation: Situation, order: Order) -> float:
        return reordered(self._problem, situation.node, situation.clock, order, 0)[0]
