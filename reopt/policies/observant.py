"""A policy on days that differ in their clocks, or in what they have shown: each group of alike days is asked apart."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ...uncertainty.learning import Belief
from ..journeys import Journey
from ..learning.views import View, demand_evidence, may_run_short, rounded
from ..times.spread import rounded_clocks
from ..vehicle_steps import Situation
from .grouping import alike_days
from .protocol import BatchPolicy, Decisions, Seen, WatchingPolicy, merged

_FACTS = np.dtype([("clock", "f8"), ("owes_break", "f8"), ("is_at_risk", "f8"), ("busy", "f8", 2), ("slow", "f8", 2)])


class Observant(WatchingPolicy):
    """`make` gives the policy for a view of the day. Unless it `learns`, that is always the view beforehand."""

    def __init__(self, make: Callable[[View], BatchPolicy], journey: Journey, learns: bool) -> None:
        super().__init__(journey.order)
        self._policy_for = cache(make)
        self._journey = journey
        self._learns = learns
        self._round_clocks = rounded_clocks(journey)

    def decide_on(self, situation: Situation, loads: np.ndarray, known: np.ndarray, seen: Seen) -> Decisions:
        revealed = self.revealed(situation)
        failed = known[:, [revealed.index(node) for node in situation.failed]]
        setting = self._journey.setting
        facts = np.zeros(len(loads), _FACTS)
        facts["clock"] = self._round_clocks(seen.clocks)
        facts["owes_break"] = seen.owes_break
        facts["slow"] = Belief()
        if self._learns and setting.correlation:
            at_risk = facts["is_at_risk"] = may_run_short(setting, situation, loads, failed)
            busy = demand_evidence(setting, revealed, known[at_risk]).belief()
            facts["busy"][at_risk] = np.column_stack(rounded(busy))
        if self._learns and setting.noise.common_deviation:
            facts["slow"] = np.column_stack(rounded(seen.traffic.belief()))
        decisions = []
        for days, (clock, owes_break, is_at_risk, *beliefs) in alike_days(facts.view(float).reshape(len(loads), -1)):
            policy = self._policy_for(View(Belief(*beliefs[:2]) if is_at_risk else None, Belief(*beliefs[2:])))
            own = situation._replace(clock=clock, owes_break=bool(owes_break))
            for chosen, option in policy.decide(own, loads[days], failed[days]):
                mask = np.zeros(len(loads), bool)
                mask[days] = chosen
                decisions.append((mask, option))
        return merged(decisions)
