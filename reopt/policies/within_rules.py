"""A policy under the everyday rules, of which it knows nothing: a new order that breaks one is not taken."""

from functools import lru_cache

import numpy as np

from ..journeys import Journey
from ..vehicle_steps import Order, Situation
from .protocol import RELOAD, BatchPolicy, Decisions, merged


class WithinRules:
    def __init__(self, policy: BatchPolicy, journey: Journey) -> None:
        self._policy = policy
        self._journey = journey
        self._vetted = lru_cache(4096)(self._vet)

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        decisions = self._policy.decide(situation, loads, known)
        return merged([(chosen, self._vetted(situation, option)) for chosen, option in decisions])

    def _vet(self, situation: Situation, option: Order) -> Order:
        cargo = self._journey.cargo
        resting = self._journey.resting
        if option in (RELOAD, situation.order):
            return option
        is_refused = (cargo and cargo.objection_to(situation, option)) or (
            resting and resting.spoils(situation, option)
        )
        return situation.order if is_refused else option
