"""Each customer's demand as chances on one grid of loads, and the rule for reloading."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core import FuzzyDemand
from ...core.real_demand import RealDemand, day_levels

DEMAND = np.dtype(
    [
        ("origin", "f8"),  # The amount that `chances[first]` belongs to.
        ("first", "i8"),
        ("width", "i8"),  # The last chance is at `first + width`.
        ("least", "f8"),
        ("most", "f8"),
        ("mean", "f8"),
        ("variance", "f8"),
        ("reload_below", "f8"),  # The load under which a rule of thumb reloads before this customer.
    ],
    align=True,
)
_WIDEST = 4  # The widest demand has at most so many times the cells of an average one.
_LARGEST = 8  # Where a demand may be split, the largest has at most so many times those cells from zero.
_DAY_LEVELS = 5
_NEGLIGIBLE = 1e-13


class Resolution(NamedTuple):
    """How finely values are worked out.

    Attributes:
        cells: Across the range of an average demand.
        poisson_cells: The same for Poisson demand, whose cell is never below 1.
        clocks: Trips that start at one stop at different times are valued apart up to this number.
        tail: A sum of demands is taken to lie within so many standard deviations of its mean.
        work: A route that might take more multiplications than this gets fewer cells and clocks.
    """

    cells: int
    poisson_cells: int
    clocks: int
    tail: float
    work: float


ROUGH = Resolution(cells=6, poisson_cells=24, clocks=2, tail=3.5, work=math.inf)
QUICK = Resolution(cells=12, poisson_cells=24, clocks=0, tail=4.0, work=math.inf)
MEDIUM = Resolution(cells=16, poisson_cells=1000, clocks=6, tail=6.0, work=5e7)
FINE = Resolution(cells=64, poisson_cells=1000, clocks=64, tail=7.0, work=5e9)


class Grid(NamedTuple):
    """`demands[level, node]` is a customer's demand on a day at that level, which has the chance `levels[level]`.

    `step` is 1 where demands are whole numbers, and else 0. With `reloads_best` the vehicle reloads whenever that is
    cheaper. Otherwise it does so where planned, and where its load is under `reload_below`.
    """

    demands: np.ndarray
    chances: np.ndarray
    levels: np.ndarray
    cell: float
    step: float
    clocks: int
    tail: float
    reloads_best: bool


def grid_of(
    demands: Mapping[int, RealDemand],
    resolution: Resolution,
    splits: bool,
    *,
    correlation: float = 0.0,
    reload_below: Sequence[float] | None = None,
) -> Grid:
    """Returns the grid for the `demands` of some nodes. `splits` says whether one may be met from two loads.

    Without `reload_below`, which is by node, the rule is the best one. `chances[0]` is 1, for demands that are known.
    """
    is_poisson = any(demand.is_poisson for demand in demands.values())
    cell = _cell(list(demands.values()), resolution, splits)
    levels = day_levels(correlation, _DAY_LEVELS)
    limits = np.zeros(max(demands) + 1) if reload_below is None else np.array(reload_below)
    records = np.zeros((len(levels), max(demands) + 1), DEMAND)
    chances = [np.ones(1)]
    count = 1
    for index, (level, _) in enumerate(levels):
        alike = {}
        for demand in dict.fromkeys(demands.values()):
            origin, own = _without_thin_ends(*demand.on_grid(cell, correlation, level), cell)
            amounts = origin + cell * np.arange(len(own))
            mean = own @ amounts
            variance = own @ (amounts - mean) ** 2
            alike[demand] = origin, count, len(own) - 1, demand.least, demand.most, mean, variance
            chances.append(own)
            count += len(own)
        records[index, list(demands)] = [(*alike[demand], limits[node]) for node, demand in demands.items()]
    weights = np.array([chance for _, chance in levels])
    settings = float(is_poisson), resolution.clocks, resolution.tail, reload_below is None
    return Grid(records, np.concatenate(chances), weights, cell, *settings)


def credible_loads(demands: Sequence[FuzzyDemand], threshold: float) -> list[float]:
    """Returns for each demand the least load that it fits with this credibility."""
    return [demand.weight(threshold) if threshold else 0.0 for demand in demands]


def _cell(demands: Sequence[RealDemand], resolution: Resolution, splits: bool) -> float:
    widths = [demand.most - demand.least for demand in demands if demand.most > demand.least] or [0.0]
    span = max(sum(widths) / len(widths), max(widths) / _WIDEST)
    if splits:
        span = max(span, max(demand.most for demand in demands) / _LARGEST)
    if demands[0].is_poisson:
        return float(max(1, math.floor(span / resolution.poisson_cells + 0.5)))
    return span / resolution.cells or 1.0


def _without_thin_ends(origin: float, chances: np.ndarray, cell: float) -> tuple[float, np.ndarray]:
    first, last = np.flatnonzero(chances > _NEGLIGIBLE)[[0, -1]]
    return origin + cell * first, chances[first : last + 1]
