"""The literature's standard: keep the order, and reload whenever that lowers the expected cost.

Planned reloads play no part. More on board is never worse, so the best rule is a least load for going on.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..expectation.fixed_order import FixedOrder
from ..expectation.grid import MEDIUM
from ..vehicle_steps import Order, Situation
from .protocol import RELOAD, Decisions, Setting
from .reordering import ROUNDING

_BANDS = 4  # A known demand is rounded up to one of so many steps across its range.
_HALVINGS = 10  # Of the range in which the least load for going on lies. The loads left in it are tried one by one.


class Restock:
    def __init__(self, setting: Setting, customers: Order) -> None:
        self._demands = setting.real_demands(customers)
        self._capacity = setting.problem.capacity
        self._values = FixedOrder(setting.problem, self._demands, MEDIUM)

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        reloads = np.zeros(len(loads), bool)
        for days, seen in self._alike(situation, known) if situation.node else ():
            self._values.take(situation.node, situation.clock, situation.order, seen)
            reloads[days] = ~from_some_load(loads[days], self._capacity, self._goes_on)
        return [(reloads, RELOAD), (~reloads, situation.order)]

    def _goes_on(self, load: float) -> bool:
        if self._values.cannot_run_short(load):
            return True
        going_on, reloading = self._values.values(load)
        return not reloading < going_on * (1 - ROUNDING)

    def _alike(self, situation: Situation, known: np.ndarray) -> Iterator[tuple[np.ndarray, dict[int, float]]]:
        """Groups of days on which the failed customers want about the same, and those amounts."""
        if not situation.failed:
            yield np.arange(len(known)), {}
            return
        ranges = np.array([self._demands[node].most - self._demands[node].least for node in situation.failed])
        most = np.array([self._demands[node].most for node in situation.failed])
        steps = np.where(ranges > 0, ranges / _BANDS, 1)
        rounded = np.where(ranges > 0, most + np.ceil((known - most) / steps) * steps, known)
        rounded = np.minimum(rounded, np.minimum(self._capacity, np.maximum(most, known)))
        for band in np.unique(rounded, axis=0):
            yield np.flatnonzero((rounded == band).all(axis=1)), dict(zip(situation.failed, band.tolist(), strict=True))


def from_some_load(loads: np.ndarray, capacity: float, holds: Callable[[float], bool]) -> np.ndarray:
    """For each load, whether something `holds` that as a rule stays true as the load rises.

    The bisection tries fixed points, so that where the rule has exceptions no day's answer depends on the other days.
    """
    answers = np.zeros(len(loads), bool)
    low = 0.0
    high = capacity
    open_days = np.arange(len(loads))
    for _ in range(_HALVINGS):
        if not len(open_days):
            break
        middle = (low + high) / 2
        if holds(middle):
            answers[open_days[loads[open_days] >= middle]] = True
            open_days = open_days[loads[open_days] < middle]
            high = middle
        else:
            open_days = open_days[loads[open_days] > middle]
            low = middle
    for load in np.unique(loads[open_days]).tolist():
        answers[loads == load] = holds(load)
    return answers
