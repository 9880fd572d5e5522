"""The optimal point rescheduling strategy of section 2.2.2, as printed."""

import numpy as np

from ..vehicle_steps import Order, Situation, Step, reload, visit
from .protocol import RELOAD, Decisions, Setting, next_fits
from .reordering import ROUNDING, reordered


class OptimalPointRescheduling:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        if situation.node == 0:  # After a reload or a failure, follow the order found for that case.
            return [
                (np.ones(len(loads), bool), self._reschedule(situation)[1] if situation.reloaded else situation.order)
            ]
        reloads = next_fits(self._setting, situation, loads, known) < 1  # Steps 2 and 2.1.
        if reloads.any():
            reload_now = self._cost(reload(self._setting.problem, situation))  # Eq. 25.
            go_on_and_fail = self._cost(visit(self._setting.problem, situation, situation.order, 0))  # Eq. 26.
            reloads &= reload_now < go_on_and_fail * (1 - ROUNDING)  # Step 2.3.
        return [(reloads, RELOAD), (~reloads, situation.order)]

    def _cost(self, to_depot: Step) -> float:
        return to_depot.cost + self._reschedule(to_depot.situation)[0]

    def _reschedule(self, at_depot: Situation) -> tuple[float, Order]:
        """Eqs. 27-30, with the remaining customers reordered by the four within-route moves."""
        return reordered(self._setting.problem, 0, at_depot.clock, at_depot.order, len(at_depot.order))
