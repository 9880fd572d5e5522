"""A quick estimate of what uncertain times do to one order of stops, from a fixed sample of days.

This is the sample average approximation of Kleywegt, Shapiro and Homem-de-Mello (2002). Each customer keeps its factors
under every order, so that two orders differ by their merits and not by their luck.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.noise import Noise
from ..core.real_demand import RealDemand
from ..kernels.day.breaks import Ahead, break_in_traffic
from ..kernels.day.problem import END, DayProblem, leg_to
from ..kernels.day.step import ENDED, NO_BREAK, SERVED, Call, State, is_short, step
from ..kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ..kernels.tours import RELOAD

_DRAW = np.dtype([("drive", "f4"), ("service", "f4"), ("demand", "f4")], align=True)
_ROWS = 128  # Days are drawn for a multiple of so many nodes.


class Sample(NamedTuple):
    """Sampled days. Each thread needs its own `late`.

    Attributes:
        draws: By node and day, the factors on the drive to it and on its service, and its demand. Day 0 has every time
            as planned, and the sample proper follows it.
        reload_below: By node, the load under which the vehicle reloads before it goes there.
        late: By position in the order, on how many days the stop has been late. The route's end follows the stops.
    """

    draws: np.ndarray
    reload_below: np.ndarray
    late: np.ndarray


class Costs(NamedTuple):
    """The sum of the costs of some days, and the sum of their squares."""

    total: float
    squares: float


def sample_of(
    noise: Noise,
    nodes: int,
    days: int,
    demands: Mapping[int, RealDemand],
    correlation: float = 0.0,
    reload_below: Sequence[float] | None = None,
) -> Sample:
    """Returns a sample of so many days, which is always the same. With no days it stands for certain times."""
    draws = np.ones((nodes, 1 + days), _DRAW)
    draws["demand"] = 0
    if days:
        drives, services, chances = _standard_days(noise, _ROWS * math.ceil(nodes / _ROWS), days, correlation)
        draws["drive"][:, 1:] = drives[:nodes]
        draws["service"][:, 1:] = services[:nodes]
        for node, demand in demands.items():
            draws["demand"][node, 1:] = demand.quantile(chances[node])
    limits = np.zeros(nodes) if reload_below is None else np.array(reload_below, float)
    return Sample(draws, limits, np.zeros(2 * nodes + 1))


@lru_cache(4)
def _standard_days(noise: Noise, rows: int, days: int, correlation: float) -> np.ndarray:
    """Returns, by row and day, the factors on drives, those on services, and where a demand lies in its distribution.

    They do not depend on the customers, so the regions of a large plan and the routes of a policy share them.
    """
    from scipy.special import ndtr

    rng = np.random.default_rng(0)
    drives = noise.drive_factors(_even_normals(rng, 1, days), _even_normals(rng, rows, days))
    services = noise.service_factors(_even_normals(rng, rows, days))
    shared = np.sqrt(correlation) * _even_normals(rng, 1, days)
    chances = ndtr(shared + np.sqrt(1 - correlation) * _even_normals(rng, rows, days))
    return np.array([drives, services, chances], np.float32)


def _even_normals(rng: np.random.Generator, rows: int, days: int) -> np.ndarray:
    """Returns rows that each have the same evenly spread quantiles, in an order of their own: a Latin hypercube."""
    from scipy.special import ndtri

    return rng.permuted(np.tile(ndtri((np.arange(days) + 0.5) / days), (rows, 1)), axis=1)


@inline_kernel
def days_in(sample: Sample) -> int:
    """Returns the number of sampled days."""
    return sample.draws.shape[1] - 1


@inline_kernel
def cost_as_planned(problem: DayProblem, sample: Sample, start: State, stops: np.ndarray) -> float:
    """Returns the cost of the day on which all times are as planned and all fits. It sets the counts in `late` to 0."""
    cost = drive_sample(problem, sample, start, stops, as_index(0), as_index(1), as_flag(False)).total
    sample.late[: len(stops) + 1] = 0
    return cost


@large_kernel
def drive_sample(
    problem: DayProblem, sample: Sample, start: State, stops: np.ndarray, first: int, end: int, with_demands: bool
) -> Costs:
    """Drive these stops on the days from `first` to before `end`, and add to the counts in `late`.

    Unless it is `with_demands`, the vehicle never runs short.
    """
    costs = Costs(0.0, 0.0)
    for day in range(first, end):
        cost = _drive_day(problem, sample, start, stops, day, with_demands)
        costs = Costs(costs.total + cost, costs.squares + cost**2)
    return costs


@inline_kernel
def _drive_day(
    problem: DayProblem, sample: Sample, state: State, stops: np.ndarray, day: int, with_demands: bool
) -> float:
    position = 0
    is_known = False
    while state.activity != ENDED:
        stop = stops[position] if position < len(stops) else END
        is_low = with_demands and stop > 0 and state.activity == SERVED and state.cargo.load < sample.reload_below[stop]
        is_detour = is_low or is_short(state)
        ahead = Ahead(as_index(RELOAD), stops[position:]) if is_detour else Ahead(stop, stops[position + 1 :])
        leg = leg_to(problem, state.node, ahead.next)
        draw = sample.draws[leg.node, day]
        drive = leg.minutes * draw.drive
        break_start = NO_BREAK
        if state.owes_break:
            break_start = break_in_traffic(problem, state.node, state.clock, ahead, drive)
        demand = np.float64(draw.demand) if with_demands else 0.0
        call = Call(ahead.next, demand, 0.0, is_known, drive, np.float64(draw.service), break_start)
        state = step(problem, state, call)
        is_known = is_short(state) or (is_known and is_detour)
        if not (is_detour or is_short(state)):
            sample.late[position] += state.is_late
            position += 1
    return state.cost
