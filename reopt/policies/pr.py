"""Preventive replenishment: reload first whenever the next demand is not credible enough to fit."""

from collections.abc import Sequence

import numpy as np

from ...core import TOLERANCE, FuzzyDemand
from ...uncertainty.expectation.grid import credible_loads
from ..days import next_stops
from ..route_arrays import DEPOT
from .situation import Request


class PreventiveReplenishment:
    """It reloads while Cr{next demand ≤ load} is below the `threshold`. `demands` are by visit."""

    def __init__(self, demands: Sequence[FuzzyDemand], threshold: float) -> None:
        self._least_loads = np.array(credible_loads(demands, threshold))
        self._ever_reloads = threshold > 0

    def decide(self, request: Request) -> None:
        days = request.days
        asked = request.asked
        state = days.records["state"]
        following = next_stops(days, asked)
        known = days.seen[asked, following]
        needed = np.where(np.isnan(known), self._least_loads[following], known)
        is_low = state["cargo"]["load"][asked] + TOLERANCE < needed
        days.records["reloads_next"][asked] = self._ever_reloads & is_low & (state["node"][asked] != DEPOT)
