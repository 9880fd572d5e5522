"""What a policy is asked, and what it may answer."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol

import numpy as np

from ...core import TOLERANCE, FuzzyDemand, Instance
from ...core.demand import credibility
from ...core.noise import Noise
from ...core.real_demand import RealDemand
from ...kernels.problem import Problem, problem_of
from ...uncertainty.learning import Evidence
from ..vehicle_steps import Order, Situation

RELOAD: Order = ()
Decisions = list[tuple[np.ndarray, Order]]
"""Pairs of a Boolean mask over the days and what to do on them: an order to go on with, or `RELOAD`."""


class Setting(NamedTuple):
    """All that is known before the day. `demands[node]` is (low, likely, high), and `threshold` is that of `pr`.

    Where `demands` are only a view of the day, `true_demands` say what is possible.
    """

    problem: Problem
    demands: np.ndarray
    threshold: float
    distribution: str = "triangular"
    correlation: float = 0.0
    noise: Noise = Noise()
    true_demands: np.ndarray | None = None

    def real_demands(self, nodes: Order) -> dict[int, RealDemand]:
        return {node: RealDemand.of(FuzzyDemand(*self.demands[node].tolist()), self.distribution) for node in nodes}


class BatchPolicy(Protocol):
    """It is never handed a demand that the vehicle has not seen."""

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        """Decide for several days at once, each on its own. It may not reload at the depot.

        `loads[day]` is what is on board, and `known[day, i]` the real demand of `situation.failed[i]`.
        """


class Seen(NamedTuple):
    """What the days of a batch have shown beyond their common situation, an entry a day.

    Attributes:
        clocks, owes_break: In place of those of the situation.
        traffic: What the drives so far say of how slow the day is.
    """

    clocks: np.ndarray
    owes_break: np.ndarray
    traffic: Evidence


class WatchingPolicy(ABC):
    """A policy that is also handed the demands of those whom the vehicle has served, and each day's own times."""

    def __init__(self, customers: Order) -> None:
        self._customers = customers

    def revealed(self, situation: Situation) -> Order:
        """The customers that the vehicle has been to. `known` has a column for each."""
        unseen = set(situation.order).difference(situation.failed)
        return tuple(node for node in self._customers if node not in unseen)

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        nothing = np.zeros(len(loads))
        seen = Seen(nothing + situation.clock, np.full(len(loads), situation.owes_break), Evidence(nothing, nothing))
        return self.decide_on(situation, loads, known, seen)

    @abstractmethod
    def decide_on(self, situation: Situation, loads: np.ndarray, known: np.ndarray, seen: Seen) -> Decisions:
        """As `decide`, for days that differ in their times."""


def revealed_to(policy: object, situation: Situation) -> Order:
    """The customers whose real demands a policy is handed."""
    return policy.revealed(situation) if isinstance(policy, WatchingPolicy) else situation.failed


def setting_of(instance: Instance, threshold: float = 0.5) -> Setting:
    demands = np.array([(demand.low, demand.likely, demand.high) for demand in instance.demands])
    return Setting(
        problem_of(instance), demands, threshold, instance.distribution, instance.correlation, instance.noise
    )


def next_fits(setting: Setting, situation: Situation, loads: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Cr{next demand ≤ load} for each day."""
    node = situation.order[0]
    room = loads + TOLERANCE
    if node in situation.failed:
        return (known[:, situation.failed.index(node)] <= room).astype(float)
    low, likely, high = setting.demands[node].tolist()
    fits = np.ones(len(room))
    doubtful = room < high
    fits[doubtful] = [credibility(low, likely, high, load) for load in room[doubtful].tolist()]
    return fits


def merged(decisions: Decisions) -> Decisions:
    """One entry for each option, so that the days that take it stay together."""
    masks: dict[Order, np.ndarray] = {}
    for mask, option in decisions:
        masks[option] = masks.get(option, False) | mask
    return [(mask, option) for option, mask in masks.items()]
