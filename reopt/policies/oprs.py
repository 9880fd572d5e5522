"""The optimal point rescheduling strategy of section 2.2.2, as printed."""

import numpy as np

from ..vehicle_steps import Order, Situation, Step, reload, visit
from .protocol import RELOAD, Decisions, Setting, next_fits
from .reordering import ROUNDING, reordered


class OptimalPointRescheduling:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        problem = self._setting.problem
        if (situation.reloaded and not situation.node) or (situation.was_short and problem.hands_over):
            # After a reload or a failure, follow the order found for that case.
            situation = situation._replace(order=self._reschedule(situation)[1])
        if situation.node == 0:
            return [(np.ones(len(loads), bool), situation.order)]
        reloads = next_fits(self._setting, situation, loads, known) < 1  # Steps 2 and 2.1.
        if reloads.any():
            reload_now = self._cost(reload(problem, situation))  # Eq. 25.
            loads_if_short = 2 if problem.hands_over else 0
            go_on_and_fail = self._cost(visit(problem, situation, situation.order, loads_if_short))  # Eq. 26.
            reloads &= reload_now < go_on_and_fail * (1 - ROUNDING)  # Step 2.3.
        return [(reloads, RELOAD), (~reloads, situation.order)]

    def _cost(self, step: Step) -> float:
        return step.cost + self._reschedule(step.situation)[0]

    def _reschedule(self, situation: Situation) -> tuple[float, Order]:
        """Eqs. 27-30, with the remaining customers reordered by the four within-route moves."""
        return reordered(self._setting.problem, situation.node, situation.clock, situation.order, len(situation.order))
