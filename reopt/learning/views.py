"""A journey as it looks once part of the day has been seen, so that a policy needs to know nothing of learning."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE
from ...core.real_demand import RealDemand, day_levels
from ...kernels.lazy_matrices import read_only
from ...uncertainty.learning import Belief, Evidence, evidence_of_demands, noise_left, slowness_of
from ..journeys import Journey
from ..policies.protocol import Setting
from ..vehicle_steps import Order, Situation

_STEP = 0.5  # Of a belief's mean. Days whose beliefs round alike share one policy, and what it has worked out.
_FURTHEST = 3.0
_VARIANCE_STEP = 3.0  # A belief's variance is rounded to a power of this.
_STOPS_AT_STAKE = 10
_QUADRATURE = np.array(day_levels(1.0, 9)).T  # Over one standard normal number.


class View(NamedTuple):
    """What is believed of how `busy` and how `slow` the day is. Without `busy`, demands count as independent."""

    busy: Belief | None = None
    slow: Belief = Belief()


def rounded(belief: Belief) -> Belief:
    mean = np.round(np.clip(belief.mean, -_FURTHEST, _FURTHEST) / _STEP) * _STEP + 0.0
    return Belief(mean, _VARIANCE_STEP ** np.round(np.log(belief.variance) / math.log(_VARIANCE_STEP)))


def demand_evidence(setting: Setting, nodes: Order, amounts: np.ndarray) -> Evidence:
    """`amounts[day, i]` belongs to the i-th of the nodes."""
    is_poisson = setting.distribution == "poisson"
    return evidence_of_demands(setting.demands[list(nodes)], is_poisson, setting.correlation, amounts)


def may_run_short(setting: Setting, situation: Situation, loads: np.ndarray, failed: np.ndarray) -> np.ndarray:
    """By day, given the demands of the `failed` customers. Where it cannot, no view of the demands matters."""
    if setting.distribution == "poisson":
        return np.ones(len(loads), bool)
    unseen = [node for node in situation.order if node not in situation.failed]
    return setting.demands[unseen, 2].sum() + failed.sum(axis=1) > loads + TOLERANCE


def in_view(journey: Journey, view: View) -> Journey:
    setting = journey.setting
    if view.busy is not None:
        demands = setting.demands.copy()
        for node, demand in setting.real_demands(journey.order).items():
            demands[node] = _corners(demand, setting.correlation, view.busy)
        setting = setting._replace(demands=demands, true_demands=setting.demands)
    if view.slow != Belief():
        slowness = slowness_of(setting.noise, view.slow)
        duration = setting.problem.duration * slowness
        duration[1:, 0] -= journey.reload_time * (slowness - 1)
        problem = setting.problem._replace(duration=read_only(duration))
        setting = setting._replace(problem=problem, noise=noise_left(setting.noise, view.slow))
    return journey._replace(setting=setting)


@lru_cache(2**16)
def _corners(demand: RealDemand, correlation: float, belief: Belief) -> tuple[float, float, float]:
    """A triangle with the mean that the demand now has.

    A policy adds demands up as if they were independent, but doubt about the day's level hits all of them alike. So
    the triangle is as much wider as gives a load's sum its true variance.
    """
    from scipy.special import ndtr

    own, weights = _QUADRATURE
    variance = 1 - correlation + correlation * belief.variance
    mean = float(weights @ demand.quantile(ndtr(math.sqrt(correlation) * belief.mean + math.sqrt(variance) * own)))
    if demand.is_poisson:
        return mean, mean, mean
    scale = math.sqrt(1 - correlation + correlation * belief.variance * _STOPS_AT_STAKE)
    below = demand.mean - demand.least
    scale = min(scale, mean / below) if below else scale  # No demand is negative.
    low, likely, high = (max(0.0, mean + scale * (corner - demand.mean)) for corner in demand[:3])
    return low, likely, high
