"""A lower bound for instances that are too large for branch and price, from routes that keep only the capacity.

Such a route may visit a customer twice, but not with just one other in between: the q-routes of Christofides, Mingozzi
and Toth (1981). Each customer gets a reward, and a route's cost less its rewards is shared out by load. No plan costs
less than all rewards plus each customer's least share in any route. That holds for any rewards, so the subgradient
steps that improve them may end at any time.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..kernels.jit import as_index, inline_kernel, kernel
from ..kernels.problem import Problem, toy_problem

MOST_BOUNDED_CUSTOMERS = 3000

_UNITS = np.arange(100, 201)  # Into so many of them the capacity may be divided.
_LEVELS_AT_ONCE = 16  # Between two looks at the budget.
_FIRST_STEP, _LEAST_STEP = 0.3, 1e-3  # As multiples of Polyak's.
_LONGER, _SHORTER, _PATIENCE = 1.1, 0.6, 3  # The step after a gain, and after so many failures.
_NEW_SHARE = 0.3  # Of the direction, that the latest subgradient makes up.
_ROUNDING = 1e-9
_PATH = np.dtype([("cost", "f8"), ("before", "i8")], align=True)


class _Paths(NamedTuple):
    """From the depot. By load and last customer, the `best`, and the `second` that comes from another stop before.

    `prices[j, i]` is that of the arc from i to j.
    """

    prices: np.ndarray
    best: np.ndarray
    second: np.ndarray


def raise_load_bound(
    problem: Problem, target: float, budget: Budget, workers: int, tell: Callable[[float], None]
) -> None:
    """`tell` gets each better bound. `target` is the cost of a plan, and only steers the steps."""
    loads, capacity = _in_units(problem)
    if capacity > 2 * _UNITS[-1]:  # Too many customers weigh next to nothing.
        return
    prices = _prices_of(problem)
    sides = [prices] if np.array_equal(prices, prices.T) else [prices.T.copy(), prices]
    paths = [_Paths(side, *np.zeros((2, capacity + 1, len(loads)), _PATH)) for side in sides]
    rewards = direction = trial = np.zeros(len(loads))
    best = -np.inf
    step = _FIRST_STEP
    failures = 0
    with ThreadPoolExecutor(min(workers, len(paths))) as executor:
        while step > _LEAST_STEP and all(list(executor.map(partial(_fill, loads, trial, budget), paths))):
            shortfall = np.minimum(np.arange(len(loads)), 1.0)
            bound = trial.sum() + _least_shares(paths[0], paths[-1], loads, trial, problem.vehicle_cost, shortfall)
            direction = shortfall if best == -np.inf else direction + _NEW_SHARE * (shortfall - direction)
            if bound > best:
                best = bound
                rewards = trial
                step *= _LONGER
                tell(float(best - _ROUNDING * np.abs(rewards).sum()) * (1 - _ROUNDING))
            else:
                failures += 1
                step *= 1.0 if failures % _PATIENCE else _SHORTER
            if not (best < target < np.inf and direction.any()):
                return
            trial = rewards + step * (target - best) / (direction @ direction) * direction


@cache
def load_bound_kernels() -> None:
    raise_load_bound(toy_problem(), 0.0, Budget(None), 1, lambda _: None)


def _in_units(problem: Problem) -> tuple[np.ndarray, int]:
    """Whole loads and a capacity that every true route keeps, in the unit at which rounding down loses least.

    A customer that would weigh nothing weighs one, and the capacity grows by as much.
    """
    weights = problem.sites["weight"] / problem.capacity
    lightest = weights[weights > 0].min(initial=1)
    multiples = np.arange(1, 2 + lightest * _UNITS[-1]) / lightest * (1 + _ROUNDING)  # They suit weights of one step.
    scales = np.r_[_UNITS, multiples[multiples < _UNITS[-1] + 1]]
    capacities = np.floor(scales * (1 + _ROUNDING))
    loads = np.floor(scales[:, None] * weights).astype(np.int64)
    capacities += (loads[:, 1:] == 0).sum(axis=1)
    chosen = int((loads.sum(axis=1) / capacities).argmax())
    return np.r_[0, np.maximum(1, loads[chosen, 1:])], int(capacities[chosen])


def _prices_of(problem: Problem) -> np.ndarray:
    """Infinite where there is no road, or where the first window of one end is too late for the last of the other."""
    sites = problem.sites
    leaves = problem.windows["opens"][sites["first"]] + sites["service"]
    is_usable = leaves[:, None] + problem.duration <= problem.windows["closes"][sites["last"]]
    is_usable &= np.isfinite(problem.distance) & ~np.eye(len(sites), dtype=np.bool_)
    return np.where(is_usable, problem.distance_cost * np.where(is_usable, problem.distance, 0), np.inf)


def _fill(loads: np.ndarray, rewards: np.ndarray, budget: Budget, paths: _Paths) -> bool:
    """False if the budget has cut it short."""
    for first in range(0, len(paths.best), _LEVELS_AT_ONCE):
        if not budget.left:
            return False
        _find_paths(paths, loads, rewards, first, min(first + _LEVELS_AT_ONCE, len(paths.best)))
    return True


@kernel
def _find_paths(paths: _Paths, loads: np.ndarray, rewards: np.ndarray, first: int, end: int) -> None:
    """For these loads, once those below are known."""
    for load in range(first, end):
        for node in range(1, len(loads)):
            prices = paths.prices[node]
            rest = load - loads[node]
            least = prices[0] if rest == 0 else np.inf
            runner_up = np.inf
            before = other = 0
            earlier = paths.best[max(0, rest)]
            for origin in range(1, len(loads) if rest > 0 else 0):
                if earlier[origin].cost + prices[origin] < runner_up:
                    cost = _path_to(paths, rest, origin, node).cost + prices[origin]
                    if cost < least:
                        runner_up = least
                        other = before
                        least = cost
                        before = origin
                    elif cost < runner_up:
                        runner_up = cost
                        other = origin
            paths.best[load, node].cost = least - rewards[node]
            paths.best[load, node].before = before
            paths.second[load, node].cost = runner_up - rewards[node]
            paths.second[load, node].before = other


@inline_kernel
def _path_to(paths: _Paths, load: int, node: int, avoided: int) -> np.record:
    """The cheapest that does not come from the `avoided` customer."""
    best = paths.best[load, node]
    return paths.second[load, node] if avoided and best.before == avoided else best


@kernel
def _least_shares(
    out: _Paths, back: _Paths, loads: np.ndarray, rewards: np.ndarray, vehicle_cost: float, shortfall: np.ndarray
) -> float:
    """Their sum. The visits of each one's route are taken off the `shortfall`, in its share."""
    capacity = len(out.best) - 1
    total = 0.0
    for node in range(1, len(loads)):
        least = np.inf
        chosen = (0, 0, 0, 0)
        for there in range(loads[node], capacity + 1):
            for home in range(loads[node], capacity + loads[node] - there + 1):
                for side in range(2):  # Which half has the first choice of its neighbour.
                    avoided_out = back.best[home, node].before * side
                    avoided_back = out.best[there, node].before * (1 - side)
                    cost = _path_to(out, there, node, avoided_out).cost + _path_to(back, home, node, avoided_back).cost
                    share = (cost + rewards[node] + vehicle_cost) / (there + home - loads[node])
                    if share < least:
                        least = share
                        chosen = (there, home, avoided_out, avoided_back)
        total += least * loads[node]
        if least < np.inf:
            weight = loads[node] / (chosen[0] + chosen[1] - loads[node])
            shortfall[node] += weight  # Both halves have it.
            _take_visits(out, loads, chosen[0], node, chosen[2], weight, shortfall)
            _take_visits(back, loads, chosen[1], node, chosen[3], weight, shortfall)
    return total


@inline_kernel
def _take_visits(
    paths: _Paths, loads: np.ndarray, load: int, node: int, avoided: int, weight: float, shortfall: np.ndarray
) -> None:
    while node:
        shortfall[node] -= weight
        before = as_index(_path_to(paths, load, node, avoided).before)
        load -= loads[node]
        avoided = node
        node = before
