"""Simulated annealing over ruin and recreate.

The walk may pass through plans that leave customers out. Each has a penalty that rises while it is out and fades
while the plan is complete. The same walk therefore lowers cost and, given a smaller fleet, works a route away.
"""

from typing import NamedTuple

import numpy as np

from ...core.compiled.jit import inline_kernel, kernel
from ...core.compiled.problem import Problem
from ...core.compiled.random import below, uniform
from .arcs import Arcs
from .draft import Draft, retime_touched, synchronise, write_tour
from .pool import Pool, remember
from .recreate import recreate
from .rewire import rewire
from .ruin import remove_strings

# A penalty rises by _RISE typical steps and a share _GROWTH of itself.
_RISE, _GROWTH = 0.004, 0.0007
RECORD = np.dtype([("cost", "f8"), ("length", "i8"), ("complete", "i8"), ("fewest", "i8")], align=True)


class Walk(NamedTuple):
    """`work` is changed and `kept` is the last accepted plan. `tour` is the best complete plan, see `record[0]`.

    Penalties fade `fading` times as fast as they rise, so that about one step in so many ends on a complete plan.
    """

    work: Draft
    kept: Draft
    penalty: np.ndarray
    tour: np.ndarray
    record: np.ndarray
    rng: np.ndarray
    fleet: int
    step: float
    fading: float


@kernel
def anneal(problem: Problem, arcs: Arcs, walk: Walk, pool: Pool, temperature: float, iterations: int) -> None:
    """Take `iterations` steps at one temperature. A walk's first step, told by `scans`, only completes its start."""
    work, rng = walk.work, walk.rng
    for _ in range(iterations):
        ceiling = np.inf
        if work.tally[0].scans:
            ceiling = _objective(walk) - temperature * np.log(1 - uniform(rng))
            _perturb(problem, arcs, walk, temperature)
        retime_touched(problem, arcs, work)
        work.tally[0].scans += 1
        objective = recreate(problem, arcs, work, walk.penalty, walk.fleet, ceiling, rng)
        accepted = objective <= ceiling
        if accepted:
            _take_note(walk, pool, objective)
        synchronise(work, walk.kept, accepted)
        _adapt_penalties(walk)


@inline_kernel
def _objective(walk: Walk) -> float:
    total = walk.work.tally[0].cost
    for index in range(walk.work.tally[0].unplaced):
        total += walk.penalty[walk.work.unplaced[index]]
    return total


@inline_kernel
def _perturb(problem: Problem, arcs: Arcs, walk: Walk, temperature: float) -> None:
    work, rng = walk.work, walk.rng
    if uniform(rng) < 0.5 and rewire(problem, arcs, work, 1.5 * walk.step + temperature, rng):
        return
    centre = 1 + below(rng, len(work.routes) - 1)
    if work.tally[0].unplaced and uniform(rng) < 0.5:
        centre = work.unplaced[below(rng, work.tally[0].unplaced)]
    remove_strings(arcs, work, centre, rng)


@inline_kernel
def _take_note(walk: Walk, pool: Pool, objective: float) -> None:
    tally, record = walk.work.tally[0], walk.record[0]
    record.fewest = min(record.fewest, tally.unplaced)
    if not tally.unplaced and tally.cost < record.cost - 1e-7:
        record.cost, record.length = tally.cost, write_tour(walk.work, walk.tour)
    for index in range(tally.touched):
        remember(pool, walk.work, walk.work.touched[index], objective + 5 * walk.step * tally.unplaced)


@inline_kernel
def _adapt_penalties(walk: Walk) -> None:
    tally, record, rise = walk.work.tally[0], walk.record[0], _RISE * walk.step
    for index in range(tally.unplaced):
        customer = walk.work.unplaced[index]
        walk.penalty[customer] += rise + _GROWTH * min(walk.penalty[customer], 100 * walk.step)
    record.complete += not tally.unplaced
    if record.complete >= len(walk.penalty):
        record.complete, total = 0, 0.0
        for penalty in walk.penalty:
            total += penalty
        fading = max(0.5, 1 - walk.fading * (rise * len(walk.penalty) / total + _GROWTH))
        for customer in range(len(walk.penalty)):
            walk.penalty[customer] = max(walk.step, walk.penalty[customer] * fading)
