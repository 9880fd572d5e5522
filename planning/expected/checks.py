"""The check of a promise to each customer: a highest chance of being served late.

Each route is driven on more and more days, until they confirm the promise or speak against it. The test is the mixture
of likelihood ratios of Robbins (1970), "Statistical methods related to the law of the iterated logarithm". For a
customer whose chance is above the limit, that ratio ever reaches 1/δ with a probability of at most δ. So it may be
looked at after any number of days. δ is shared out among all customers and all attempts at a plan.
"""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from ...core.budget import Budget
from ...reopt.preparation import may_run_short
from ..promise import Doubt, Promise, worst_first
from .days import RouteTrial

ERROR = 0.01
"""The most probability that anyone is confirmed whose chance of lateness is above the limit."""

_ALTERNATIVES = np.array([0.02, 0.2, 0.4, 0.6, 0.75, 0.88])  # Shares of the limit. The test is quickest for these.
_LUCK = 1.6  # A route first gets so many times the days that confirm a customer who is never late.
_GROWTH = 3  # The factor on its days from one look to the next,
_EARLY_GROWTH = 16  # and up to those first days.
_MOST_LATE_DAYS = 2000  # It gets at most days enough for a customer at the limit to be late so often,
_MOST_DAYS = 100_000  # and never more than these.
_HARD_TO_CONFIRM = 0.85  # Of the limit. A chance above this would take more days than that.
_CLEAR_BREACH = 7.0  # The logarithm of a likelihood ratio that a customer at the limit reaches once in a thousand.


def evidence_for(late: np.ndarray, days: int, limit: float) -> np.ndarray:
    """Returns the logarithm of the mixed likelihood ratio, for customers who were `late` on so many of the `days`."""
    if limit in (0, 1):
        return np.full(len(late), math.inf if limit else -math.inf)
    on_time = np.log1p(-limit * _ALTERNATIVES) - math.log1p(-limit)
    logarithms = np.outer(late, np.log(_ALTERNATIVES)) + np.outer(days - late, on_time)
    return np.logaddexp.reduce(logarithms, axis=1) - math.log(len(_ALTERNATIVES))


def evidence_needed(customers: int, attempt: int = 1) -> float:
    """Returns log(1/δ). The shares 1/2, 1/6, 1/12 and so on of the attempts add up to 1."""
    return math.log(customers * attempt * (attempt + 1) / ERROR)


def first_days(customers: int, limit: float) -> int:
    """Returns the days that confirm most routes of a good plan."""
    return math.ceil(min(_LUCK * evidence_needed(customers) / max(limit, 1 / _MOST_DAYS), _most_days(limit) / _GROWTH))


class RouteCheck:
    """The test of one route, on the days of a `trial` that played no part in making it.

    It is of one `attempt` at a plan for so many `customers`, each of whom has one route in that.
    """

    def __init__(self, trial: RouteTrial, limit: float, customers: int, attempt: int = 1) -> None:
        self.trial = trial
        self._limit = limit
        self._needed = evidence_needed(customers, attempt)
        self._first_days = first_days(customers, limit)
        self._is_confirmed = np.full(len(trial.stops), limit == 1)
        self._days_seen = 0

    @property
    def is_confirmed(self) -> bool:
        return bool(self._confirmed().all())

    @property
    def failing(self) -> np.ndarray:
        """For each stop, whether it is late too often for more days to confirm it."""
        late = self.trial.late_days
        is_last_look = self.trial.days >= _most_days(self._limit)
        surely_late = late if is_last_look else late - np.sqrt(late + 1)  # Less a standard error.
        tolerated = 0.0 if is_last_look else _HARD_TO_CONFIRM * self._limit * self.trial.days
        return ~self._confirmed() & (surely_late > tolerated)

    def is_open(self, until_broken: bool) -> bool:
        """Whether it is worth more days. With `until_broken` a failing route is, unless its breach is clear."""
        if self.is_confirmed or self.trial.days >= _most_days(self._limit):
            return False
        return not (any(doubt.is_broken for doubt in self.doubts()) if until_broken else self.failing.any())

    def next_days(self) -> int:
        """Returns the days that it is to have at the next look."""
        days = self.trial.days
        if not self._varies():
            return 1
        early = min(self._first_days, _EARLY_GROWTH * days) if days else self._first_days
        return min(_most_days(self._limit), early if days < self._first_days else _GROWTH * days)

    def doubts(self) -> list[Doubt]:
        """Returns one for each customer that is not confirmed."""
        days = self.trial.days
        doubts = []
        for position in np.flatnonzero(~self._confirmed()).tolist():
            late = int(self.trial.late_days[position])
            is_broken = late > 0 and (not self._varies() or _is_clear_breach(late, days, self._limit))
            doubts.append(Doubt(self.trial.stops[position], late, days, is_broken))
        return doubts

    def _confirmed(self) -> np.ndarray:
        """For each stop. What has once been confirmed stays so."""
        trial = self.trial
        if trial.days > self._days_seen:
            self._days_seen = trial.days
            if self._varies():
                self._is_confirmed |= evidence_for(trial.late_days, trial.days, self._limit) >= self._needed
            else:
                self._is_confirmed |= trial.late_days == 0
        return self._is_confirmed

    def _varies(self) -> bool:
        """If not, one day is like any other, as far as times go."""
        route = self.trial.route
        return bool(route.instance.noise) or any(may_run_short(route, trip) for trip in route.trips)


def examine(checks: Sequence[RouteCheck], budget: Budget, until_broken: bool = False) -> None:
    """Drive the routes for as long as more days can decide. If time is short, the quickest get theirs first."""

    def turn_of(index: int) -> tuple[float, int]:
        trial = checks[index].trial
        return (trial.seconds / trial.days * checks[index].next_days() if trial.days else 0.0), index

    turns = sorted(turn_of(index) for index, check in enumerate(checks) if check.is_open(until_broken))
    while turns and budget.left:
        _, index = heapq.heappop(turns)
        check = checks[index]
        check.trial.drive_to(check.next_days(), budget)
        if check.is_open(until_broken) and check.trial.days < check.next_days():
            heapq.heappush(turns, turn_of(index))


def promise_of(checks: Sequence[RouteCheck], limit: float, has_given_up: bool = False) -> Promise:
    """Returns what the checks of a plan's routes have found."""
    days = [check.trial.days for check in checks] or [0]
    doubts = worst_first(doubt for check in checks for doubt in check.doubts())
    return Promise(limit, doubts, min(days), max(days), has_given_up and any(doubt.is_broken for doubt in doubts))


def _most_days(limit: float) -> int:
    return math.ceil(min(_MOST_DAYS, _MOST_LATE_DAYS / limit)) if limit else _MOST_DAYS // _GROWTH**2


def _is_clear_breach(late: int, days: int, limit: float) -> bool:
    """By Chernoff's bound."""
    share = late / days
    if not 0 < limit < share:
        return limit < share
    on_time = (days - late) * math.log((1 - share) / (1 - limit)) if late < days else 0.0
    return late * math.log(share / limit) + on_time >= _CLEAR_BREACH
