"""Our policies on one route: a rule, and around it the planned reloads, learning, side constraints and hedging."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...core import TOLERANCE
from ...kernels.memo import Memo, memo_for
from ...uncertainty.learning import Belief, Evidence, evidence_of_demands, expected_demand, noise_left, slowness_of
from ...uncertainty.samples import Sample, sample_of
from ..days import Days, next_stops
from ..route_arrays import DEPOT
from ..routes import DayRoute
from .dtd import DetourToDepot
from .hedging import SAMPLED_DAYS, undo_risky_orders
from .lookahead.policy import Lookahead
from .oprs import OptimalPointRescheduling
from .pr import PreventiveReplenishment
from .restock import Restock
from .side_constraints import undo_forbidden_orders
from .situation import Request, Rule

RULES_OF_THUMB = ("dtd", "pr", "oprs")
LOOKAHEAD = "lookahead"
_REORDERING = ("oprs", LOOKAHEAD)
_MEMO_SLOTS = 2**16


class BuiltInPolicy:
    """The policy of this `name` on one route. It keeps what it has worked out for its next days.

    Only `lookahead` learns during the day, and only `pr` has a `threshold`.
    """

    def __init__(self, name: str, route: DayRoute, threshold: float) -> None:
        self._name = name
        self._route = route
        self._threshold = threshold
        self._by_trip = route.keeps_trips or name in RULES_OF_THUMB
        self._noise = route.instance.noise
        self._correlation = route.instance.correlation if name == LOOKAHEAD else 0.0
        self._rules: dict[Belief | None, Rule] = {}
        self._samples: dict[float, Sample] = {}

    def decide(self, days: Days, asked: np.ndarray) -> None:
        """For each of the days that are `asked`, either set `reloads_next`, or perhaps change the order ahead."""
        route = self._route
        if self._by_trip and len(route.trips) > 1:
            asked = make_planned_reloads(route, days, asked)
        is_vetted = route.keeps_trips and self._name in _REORDERING
        is_hedged = bool(self._noise) and self._name == LOOKAHEAD
        before = days.orders.copy() if is_vetted or is_hedged else days.orders
        slow = self._learn_slowness(days, asked) if is_hedged else None
        for busy, some in self._by_belief(days, asked):
            self._rule_for(busy).decide(Request(route.arrays, days, some, self._by_trip))
        if is_vetted:
            undo_forbidden_orders(Request(route.arrays, days, asked, False), before)
        if slow is not None:
            for variance in np.unique(slow.variance).tolist():
                request = Request(route.arrays, days, asked[slow.variance == variance], False)
                undo_risky_orders(request, before, self._sample_for(variance), self._memo, variance)

    def costs(self, day: Days) -> tuple[float, float]:
        """Returns what `lookahead` expects the rest of a single day to cost: by going on, and by reloading first."""
        asked = np.arange(1)
        self._learn_slowness(day, asked)
        ((busy, _),) = self._by_belief(day, asked)
        rule = self._rule_for(busy)
        assert isinstance(rule, Lookahead | Restock)
        return rule.costs(Request(self._route.arrays, day, asked, False))

    @cached_property
    def _memo(self) -> Memo:
        return memo_for(_MEMO_SLOTS, len(self._route.order))

    def _rule_for(self, busy: Belief | None) -> Rule:
        if busy not in self._rules:
            self._rules[busy] = self._new_rule(busy, float(len(self._rules)))
        return self._rules[busy]

    def _new_rule(self, busy: Belief | None, label: float) -> Rule:
        """Returns the rule for a day that is believed to be so `busy`. With None, demands count as independent."""
        route = self._route
        if self._name == "dtd":
            return DetourToDepot()
        if self._name == "pr":
            return PreventiveReplenishment(route.fuzzy_demands, self._threshold)
        if self._name == "oprs":
            return OptimalPointRescheduling(route.fuzzy_demands)
        demands = route.customer_demands
        if busy is not None:
            demands = {visit: expected_demand(demand, self._correlation, busy) for visit, demand in demands.items()}
        sees_several_trips = len(route.trips) > 1 and not self._by_trip
        is_plain = route.instance.distribution == "triangular" and route.instance.shortage == "return"
        if self._name == LOOKAHEAD and is_plain and not sees_several_trips:
            return Lookahead(route.arrays, demands, self._memo, label)
        return Restock(route.problem, demands, self._memo, label, rollout=self._name == LOOKAHEAD)

    def _learn_slowness(self, days: Days, asked: np.ndarray) -> Belief:
        """Set the slowness that each day expects. Returns what is believed of their common factor."""
        if not self._noise.common_deviation:
            return Belief(np.zeros(len(asked)), np.ones(len(asked)))
        traffic = days.records["traffic"][asked]
        belief = Evidence(traffic["total"], traffic["precision"]).belief().rounded()
        days.records["slowness"][asked] = slowness_of(self._noise, belief)
        return belief

    def _by_belief(self, days: Days, asked: np.ndarray) -> Iterator[tuple[Belief | None, np.ndarray]]:
        """Yields the days that are believed to be equally busy. That matters only where the vehicle may run short."""
        if not self._correlation:
            yield None, asked
            return
        is_at_risk = self._may_run_short(days, asked)
        if not is_at_risk.all():
            yield None, asked[~is_at_risk]
        at_risk = asked[is_at_risk]
        others = days.records["others"][at_risk]
        evidence = evidence_of_demands(self._route.demands[1:-1], self._correlation, days.seen[at_risk, 1:-1])
        means, variances = evidence.joined(Evidence(others["total"], others["precision"])).belief().rounded()
        for variance in np.unique(variances).tolist():
            for mean in np.unique(means[variances == variance]).tolist():
                yield Belief(mean, variance), at_risk[(variances == variance) & (means == mean)]

    def _may_run_short(self, days: Days, asked: np.ndarray) -> np.ndarray:
        seen = days.seen[asked]
        most = np.where(np.isnan(seen), self._route.arrays.visits["most"], seen)
        in_order = np.take_along_axis(most, days.orders[asked], axis=1)
        is_left = np.arange(in_order.shape[1]) >= days.records["served"][asked, None]
        return (in_order * is_left).sum(axis=1) > days.records["state"]["cargo"]["load"][asked] + TOLERANCE

    def _sample_for(self, variance: float) -> Sample:
        """Returns the days on which new orders are tried, while the day's slowness has this variance."""
        if variance not in self._samples:
            noise = noise_left(self._noise, Belief(0.0, variance))
            self._samples[variance] = sample_of(noise, len(self._route.places), SAMPLED_DAYS, {})
        return self._samples[variance]


def make_planned_reloads(route: DayRoute, days: Days, asked: np.ndarray) -> np.ndarray:
    """Reload on the days on which the plan does so next. Returns the other days."""
    trips = route.arrays.visits["trip"]
    here = days.records["state"]["node"][asked]
    following = next_stops(days, asked)
    is_planned = (here != DEPOT) & (trips[here] < trips[following])
    days.records["reloads_next"][asked[is_planned]] = True
    return asked[~is_planned]
