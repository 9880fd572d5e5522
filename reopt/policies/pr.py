"""Preventive replenishment: reload first whenever the next demand is not credible enough to fit."""

import numpy as np

from ..vehicle_steps import Situation
from .protocol import RELOAD, Decisions, Setting, next_fits


class PreventiveReplenishment:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        reloads = (next_fits(self._setting, situation, loads, known) < self._setting.threshold) & (situation.node > 0)
        return [(reloads, RELOAD), (~reloads, situation.order)]
