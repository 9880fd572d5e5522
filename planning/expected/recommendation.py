"""A sweep's last word: the result of its search, unless the days speak for the plan of one of its levels."""

from dataclasses import replace
from itertools import zip_longest

from ...core import Instance
from ...core.budget import Budget
from ...core.plan import CostedPlan
from ...reopt.results import ENOUGH_DAYS
from ...validation.omissions import missing
from ..results import DrivenPlan, Level, SaferLevel
from .race import Excess, Race, excess_of, is_safer


class Recommendation:
    """Ends the race within the budget.

    A level takes the place of what the search has `found` if it is clearly cheaper, or if it is safer at a cost that
    the days cannot tell from it. On too few days the search's estimate decides, and so what it found stands. That also
    holds under `max_late`, since no level's plan has been checked against the limit.

    Attributes:
        best: The plan to recommend.
        levels: Those that were driven, by rising α.
    """

    def __init__(
        self, instance: Instance, race: Race, found: DrivenPlan, max_late: float | None, budget: Budget
    ) -> None:
        self._race = race
        self._trial = race.days.trial_of(found.plan)
        race.drive_rivals(self._trial, budget)
        self.best = found
        self.levels = tuple(
            Level(alpha, race.plans[alpha].cost, len(race.plans[alpha].routes), trial.outcome(), trial.days)
            for alpha, trial in sorted(race.trials.items())
        )
        # A partial plan that serves fewer customers is cheaper for that reason alone.
        left_out = missing(instance, found.plan)
        self._comparable = [one for one in self.levels if missing(instance, race.plans[one.alpha]) <= left_out]
        if max_late is None and (better := [level for level in self._others() if self._is_better(level)]):
            self._take(min(better, key=self._extra_cost))

    def tied(self) -> tuple[float, ...]:
        """The levels whose cost the days cannot tell from that of the best plan."""
        return tuple(level.alpha for level in self._others() if not self._excess(level).is_clear)

    def safer(self) -> SaferLevel | None:
        """The cheapest level that is safer than the best plan. Of levels that share a plan, the highest."""
        level = min(filter(self._is_safer, reversed(self._others())), key=self._extra_cost, default=None)
        return SaferLevel(level.alpha, *self._excess(level)) if level else None

    def _others(self) -> list[Level]:
        """The levels with another plan than the best, if there are enough days to set them against it."""
        trials = self._race.trials
        others = [one for one in self._comparable if not _is_same(self._race.plans[one.alpha], self.best.plan)]
        return [level for level in others if min(trials[level.alpha].days, self._trial.days) >= ENOUGH_DAYS]

    def _is_better(self, level: Level) -> bool:
        excess = self._excess(level)
        return excess.amount < 0 if excess.is_clear else self._is_safer(level)

    def _is_safer(self, level: Level) -> bool:
        return is_safer(level.outcome, self._race.trials[level.alpha].days, self.best.outcome, self.best.days)

    def _excess(self, level: Level) -> Excess:
        return excess_of(self._race.trials[level.alpha], self._trial)

    def _extra_cost(self, level: Level) -> float:
        return self._excess(level).amount

    def _take(self, level: Level) -> None:
        self._trial = self._race.trials[level.alpha]
        plan = replace(self._race.plans[level.alpha], expected_cost=level.outcome.mean_cost, history=())
        self.best = DrivenPlan(plan, self.best.policy, level.outcome, self._trial.days, exact=False)


def _is_same(plan: CostedPlan, other: CostedPlan) -> bool:
    """But for the order in which the routes are listed."""
    return set(zip_longest(plan.routes, plan.assignments)) == set(zip_longest(other.routes, other.assignments))
