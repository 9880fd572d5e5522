"""Drive one route on many days whose times all differ.

What happens at a stop depends on the loads alone, so days still go together while they have the same order ahead. The
steps are those of days with certain times, and `Clocks` then says when each takes place.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...uncertainty.times import Draws
from ..journeys import Journey
from ..policies.protocol import RELOAD, BatchPolicy, WatchingPolicy, revealed_to
from ..simulation.batches import Move, visits
from ..vehicle_steps import Situation, Step, finish, reload
from .clocks import Clocks


def drive_in_traffic(journey: Journey, policy: BatchPolicy, demands: np.ndarray, draws: Draws) -> Iterator[Move]:
    """As `drive`. A policy that does not watch the day must not read the clock."""
    days = _Days(journey, policy, demands, draws)
    start = Situation(0, 0.0, journey.order)
    everyone = np.arange(len(demands))
    yield Move(everyone, Step(start, journey.setting.problem.vehicle_cost, ()), days.loads.copy())
    groups = {start: [everyone]}
    while groups:
        following: dict[Situation, list[np.ndarray]] = defaultdict(list)
        for situation, parts in groups.items():
            for move in days.advance(situation, np.concatenate(parts)):
                yield move
                if situation.order:
                    following[move.step.situation._replace(clock=0.0)].append(move.days)
        groups = following


class _Days:
    """What each day has on board. A situation holds neither the clock nor the break."""

    def __init__(self, journey: Journey, policy: BatchPolicy, demands: np.ndarray, draws: Draws) -> None:
        self._journey = journey
        self._policy = policy
        self._demands = demands
        self._column = {node: index for index, node in enumerate(journey.order)}
        self._clocks = Clocks(journey, draws, len(demands))
        self._carried = np.zeros(len(demands))
        self.loads = np.full(len(demands), journey.loading(journey.order))

    def advance(self, situation: Situation, days: np.ndarray) -> Iterator[Move]:
        for move in self._moves(situation, days):
            self.loads[move.days] = move.loads
            self._carried[move.days] = move.returns.carried if move.returns else 0.0
            yield self._clocks.timed(situation, move)

    def _moves(self, situation: Situation, days: np.ndarray) -> Iterator[Move]:
        journey = self._journey
        problem = journey.setting.problem
        loads = self.loads[days]
        if not situation.order:
            yield Move(days, finish(problem, situation), loads, situation.node)
            return
        known = self._demands[days[:, None], [self._column[node] for node in revealed_to(self._policy, situation)]]
        if isinstance(self._policy, WatchingPolicy):
            decisions = self._policy.decide_on(situation, loads, known, self._clocks.seen_on(days))
        else:
            decisions = self._policy.decide(situation, loads, known)
        for chosen, order in decisions:
            some = days[chosen]
            if len(some) and order == RELOAD:
                full = np.full(len(some), journey.loading(situation.order))
                yield Move(some, reload(problem, situation), full, situation.node)
            elif len(some):
                found = self._demands[some, self._column[order[0]]]
                yield from visits(journey, situation, order, some, loads[chosen], self._carried[some], found)
