"""A journey as it looks once part of the day has been seen, so that a policy needs to know nothing of learning."""

import math
from typing import NamedTuple

import numpy as np

from ...core.real_demand import RealDemand, day_levels
from ..journeys import Journey
from ..policies.protocol import Setting
from ..vehicle_steps import Order
from .evidence import Belief, Evidence, evidence_of_demands, noise_left, slowness_of

_STEP = 0.5  # Of a belief's mean. Days whose beliefs round alike share one policy, and what it has worked out.
_FURTHEST = 3.0
_VARIANCE_STEP = 3.0  # A belief's variance is rounded to a power of this.
_STOPS_AT_STAKE = 4  # Doubt about the day's level adds up over the stops ahead. It is counted for so many.
_POINTS = 9  # Of the quadrature over one demand.


class View(NamedTuple):
    """What is believed of how `busy` and how `slow` the day is. By default, nothing has been seen."""

    busy: Belief = Belief()
    slow: Belief = Belief()


def rounded(belief: Belief) -> Belief:
    mean = np.round(np.clip(belief.mean, -_FURTHEST, _FURTHEST) / _STEP) * _STEP + 0.0
    return Belief(mean, _VARIANCE_STEP ** np.round(np.log(belief.variance) / math.log(_VARIANCE_STEP)))


def demand_evidence(setting: Setting, nodes: Order, amounts: np.ndarray) -> Evidence:
    """`amounts[day, i]` belongs to the i-th of the nodes."""
    is_poisson = setting.distribution == "poisson"
    return evidence_of_demands(setting.demands[list(nodes)], is_poisson, setting.correlation, amounts)


def in_view(journey: Journey, view: View) -> Journey:
    setting = journey.setting
    if view.busy != Belief():
        demands = setting.demands.copy()
        for node, demand in setting.real_demands(journey.order).items():
            demands[node] = _corners(demand, setting.correlation, view.busy)
        setting = setting._replace(demands=demands)
    if view.slow != Belief():
        slowness = slowness_of(setting.noise, view.slow)
        duration = setting.problem.duration * slowness
        duration[1:, 0] -= journey.reload_time * (slowness - 1)
        duration.flags.writeable = False  # Or Numba would compile everything again.
        problem = setting.problem._replace(duration=duration)
        setting = setting._replace(problem=problem, noise=noise_left(setting.noise, view.slow))
    return journey._replace(setting=setting)


def _corners(demand: RealDemand, correlation: float, belief: Belief) -> tuple[float, float, float]:
    """A triangle inside the demand's own, with about the mean and the spread that it now has."""
    from scipy.special import ndtr

    own, weights = np.array(day_levels(1.0, _POINTS)).T
    variance = 1 - correlation + correlation * belief.variance
    mean = float(weights @ demand.quantile(ndtr(math.sqrt(correlation) * belief.mean + math.sqrt(variance) * own)))
    if demand.is_poisson:
        return mean, mean, mean
    scale = math.sqrt(min(1.0, 1 - correlation + correlation * belief.variance * _STOPS_AT_STAKE))
    low = max(demand.least, mean - scale * (demand.mean - demand.least))
    high = min(demand.most, mean + scale * (demand.most - demand.mean))
    likely = min(max(3 * mean - low - high, low), high)
    # Far out in a tail even a corner at the end gives too little, and the other end must follow.
    lacking = 3 * mean - low - likely - high
    return min(low + max(lacking, 0.0), likely), likely, max(high + min(lacking, 0.0), likely)
