"""Detour to depot: follow the plan, and after a failure come straight back."""

import numpy as np

from ..vehicle_steps import Situation
from .protocol import Decisions, Setting


class DetourToDepot:
    def __init__(self, setting: Setting) -> None:
        pass

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        return [(np.ones(len(loads), bool), situation.order)]
