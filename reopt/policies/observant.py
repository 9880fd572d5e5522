"""A policy on days that differ in their clocks, or in what they have shown: each group of alike days is asked apart."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ...core import TOLERANCE
from ..journeys import Journey
from ..learning.evidence import Belief
from ..learning.views import View, demand_evidence, rounded
from ..times.spread import rounded_clocks
from ..vehicle_steps import Situation
from .protocol import BatchPolicy, Decisions, Seen, WatchingPolicy, merged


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
        facts = np.empty((len(loads), 6))
        facts[:, 0] = self._round_clocks(seen.clocks)
        facts[:, 1] = seen.owes_break
        facts[:, 2:] = (*View().busy, *View().slow)
        if self._learns and self._journey.setting.correlation:
            at_risk = self._may_run_short(situation, loads, failed)
            busy = demand_evidence(self._journey.setting, revealed, known[at_risk]).belief()
            facts[at_risk, 2:4] = np.column_stack(rounded(busy))
        if self._learns and self._journey.setting.noise.common_deviation:
            facts[:, 4:] = np.column_stack(rounded(seen.traffic.belief()))
        decisions = []
        for days, (clock, owes_break, *beliefs) in alike_days(facts):
            policy = self._policy_for(View(Belief(*beliefs[:2]), Belief(*beliefs[2:])))
            own = situation._replace(clock=clock, owes_break=bool(owes_break))
            for chosen, option in policy.decide(own, loads[days], failed[days]):
                mask = np.zeros(len(loads), bool)
                mask[days] = chosen
                decisions.append((mask, option))
        return merged(decisions)

    def _may_run_short(self, situation: Situation, loads: np.ndarray, failed: np.ndarray) -> np.ndarray:
        """On any other day no view of the demands changes anything."""
        setting = self._journey.setting
        if setting.distribution == "poisson":
            return np.ones(len(loads), bool)
        unseen = [node for node in situation.order if node not in situation.failed]
        return setting.demands[unseen, 2].sum() + failed.sum(axis=1) > loads + TOLERANCE


def alike_days(facts: np.ndarray) -> Iterator[tuple[np.ndarray, list[float]]]:
    """The days that have equal rows, and that row."""
    order = np.lexsort(facts.T)
    ranked = facts[order]
    firsts = np.flatnonzero((ranked[1:] != ranked[:-1]).any(axis=1)) + 1
    for days in np.split(order, firsts):
        yield days, facts[days[0]].tolist()
