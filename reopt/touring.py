"""Costing and reordering the rest of a route once windows have turned soft: Eqs. 27-30."""

import numpy as np

from ..core.compiled.jit import inline_kernel, kernel
from ..core.compiled.problem import Problem, earliest_start
from ..core.limits import TOLERANCE
from ..heuristics.moves import INSERT, REVERSE, SWAP_APART, apply_move, copy_stops

MOVE_KINDS = 4
ROUNDING = 1e-9
"""Costs that differ by less than this share count as equal, whatever the unit of money."""


@inline_kernel
def service_at(problem: Problem, node: int, arrival: float) -> tuple[float, float, bool]:
    """When the vehicle leaves a customer, what its waiting or lateness there costs, and whether it is late."""
    site = problem.sites[node]
    closed = problem.windows[site.last].closes
    if arrival > closed:
        return arrival + site.service, problem.late_cost * (arrival - closed + TOLERANCE), True
    start = earliest_start(problem, node, arrival)
    return start + site.service, problem.waiting_cost * (start - arrival), False


@inline_kernel
def leg_cost(problem: Problem, origin: int, end: int) -> float:
    """Infinite where there is no road, even if distance is free."""
    distance = problem.distance[origin, end]
    return problem.distance_cost * distance if distance < np.inf else np.inf


@inline_kernel
def return_cost(problem: Problem, node: int, clock: float) -> float:
    """The final drive to the depot, with any lateness after closing time."""
    back = clock + problem.duration[node, 0]
    late = problem.late_cost * (back - problem.closes + TOLERANCE) if problem.closes < back < np.inf else 0.0
    return leg_cost(problem, node, 0) + late


@inline_kernel
def tour_cost(problem: Problem, node: int, clock: float, stops: np.ndarray, ceiling: float) -> float:
    """Serving `stops` from `node` and driving home, whatever the load. Infinite as soon as it reaches `ceiling`."""
    cost = 0.0
    for stop in stops:
        clock, charge, _ = service_at(problem, stop, clock + problem.duration[node, stop])
        cost += leg_cost(problem, node, stop) + charge
        if not cost < ceiling:
            return np.inf
        node = stop
    return cost + return_cost(problem, node, clock)


@inline_kernel
def try_move(stops: np.ndarray, trial: np.ndarray, kind: int, i: int, j: int) -> bool:
    """Write to `trial` the stops after a swap, an insertion either way or a reversal. False if it repeats a kind."""
    if (kind and j == i + 1) or (kind == 3 and j == i + 2):
        return False
    copy_stops(stops, trial, len(stops))
    if kind == 2:
        i, j = j, i
    apply_move(trial, SWAP_APART if kind == 0 else REVERSE if kind == 3 else INSERT, i, j)
    return True


@kernel
def reorder(problem: Problem, node: int, clock: float, stops: np.ndarray, trial: np.ndarray, span: int) -> float:
    """Take `stops` to a local optimum of the within-route moves over at most `span` positions. Returns its cost."""
    length, trial = len(stops), trial[: len(stops)]
    best, improved = tour_cost(problem, node, clock, stops, np.inf), True
    while improved:
        here, now, spent, improved = node, clock, 0.0, False
        for i in range(length - 1):
            for j in range(i + 1, min(length, i + span + 1)):
                for kind in range(MOVE_KINDS):
                    if try_move(stops[i:], trial[i:], kind, 0, j - i):
                        cost = spent + tour_cost(problem, here, now, trial[i:], best - spent)
                        if cost < best * (1 - ROUNDING):
                            copy_stops(trial[i:], stops[i:], length - i)
                            best, improved = cost, True
            now, charge, _ = service_at(problem, stops[i], now + problem.duration[here, stops[i]])
            here, spent = stops[i], spent + leg_cost(problem, here, stops[i]) + charge
    return best


def reordered(
    problem: Problem, node: int, clock: float, order: tuple[int, ...], span: int
) -> tuple[float, tuple[int, ...]]:
    """`reorder` for callers in Python: the cost and the new order."""
    stops = np.array(order, np.int64)
    cost = reorder(problem, node, clock, stops, np.empty_like(stops), span)
    return cost, tuple(stops.tolist())
