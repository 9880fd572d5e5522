"""The expected costs of one vehicle's orders, for callers in Python."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core import TOLERANCE
from ...core.real_demand import RealDemand
from ...kernels.problem import Problem
from .course import Course, Terms, as_cost, course_of
from .grid import ROUGH, Resolution, grid_of
from .lateness import find_lateness
from .trips import Start, is_safe, table_for
from .values import follow_back, value_trips


class FixedOrder:
    """Values one order at a time: `take` it, and then ask about any load.

    Args:
        problem: As a journey's, with the depot at node 0.
        demands: Of the vehicle's customers, by node.
        resolution: A coarser one is taken if the route is too long for it.
        reload_below: The rule of thumb, as for `grid_of`.
    """

    def __init__(
        self,
        problem: Problem,
        demands: Mapping[int, RealDemand],
        resolution: Resolution,
        reload_below: Sequence[float] | None = None,
    ) -> None:
        splits = problem.hands_over or any(demand.most > problem.capacity for demand in demands.values())
        self._resolution = _affordable(resolution, demands, problem.capacity)
        self._grid = grid_of(demands, self._resolution, splits, reload_below=reload_below)
        self._table = table_for(self._grid, len(demands), problem.capacity, splits)
        terms = Terms(0, problem.end, problem.capacity, problem.distance_cost, 0.0, 0.0, problem.closes, 1.0, 0.0)
        self._course = Course(problem, terms, self._grid, self._table.stops[:1])
        self._node = 0
        self._clock = 0.0
        self._is_valued = False
        splits_on_the_grid = not (splits and self._grid.step and problem.capacity % 1 > 2 * TOLERANCE)
        self._is_fine = self._resolution == resolution and splits_on_the_grid

    def take(self, node: int, clock: float, order: Sequence[int], known: Mapping[int, float] | None = None) -> None:
        """The vehicle is about to leave `node`. The order may hold planned reloads, and some demands may be `known`."""
        grid = self._grid
        (problem, terms, *_) = self._course
        if known:
            grid = grid._replace(demands=grid.demands.copy())
            for stop, amount in known.items():
                grid.demands[0, stop] = amount, 0, 0, amount, amount, amount, 0.0, grid.demands[0, stop]["reload_below"]
        count = course_of(problem, terms, grid, 0, node, np.array(order, np.int64), self._table.stops)
        self._course = Course(problem, terms, grid, self._table.stops[:count])
        self._node = node
        self._clock = float(clock)
        self._is_valued = False

    def cannot_run_short(self, load: float) -> bool:
        """Whether the vehicle would drive straight through with this load."""
        return bool(is_safe(self._course, 0, self._start(load).most))

    def values(self, load: float) -> tuple[float, float]:
        """The expected costs of going on and of reloading first. The second is infinite where it cannot pay."""
        self._value_trips()
        going_on, reloading = follow_back(self._course, self._table, self._start(load))
        return as_cost(going_on), as_cost(reloading)

    def late_chances(self, load: float, reloads_first: bool = False) -> dict[int, float]:
        """By node."""
        self._value_trips()
        find_lateness(self._course, self._table, self._start(load), reloads_first)
        return dict(zip(self._course.stops["node"][:-1].tolist(), self._table.late.tolist(), strict=False))

    @property
    def is_exact(self) -> bool:
        """Whether the latest values are free of any error but that of the grid of loads asked for."""
        return self._is_fine and bool(self._table.is_exact[0])

    def _value_trips(self) -> None:
        """For any load, so that no day's decision depends on the other days that are asked about."""
        if not self._is_valued:
            most = self._course.terms.capacity if self._node else 0.0
            value_trips(self._course, self._table, Start(0, self._clock, 0.0, 0, 0.0, most, not self._node))
            self._is_valued = True

    def _start(self, load: float) -> Start:
        used = max(0.0, self._course.terms.capacity - TOLERANCE - load) if self._node else 0.0
        if self._grid.step and abs(used - round(used)) < TOLERANCE:
            used = float(round(used))
        return Start(0, self._clock, used, 0, used, used, not self._node)


def _affordable(resolution: Resolution, demands: Mapping[int, RealDemand], capacity: float) -> Resolution:
    loads = max(1.0, sum(demand.mean for demand in demands.values()) / capacity)
    trip = len(demands) / loads
    while resolution.cells > ROUGH.cells or resolution.clocks > ROUGH.clocks:
        if len(demands) * resolution.clocks * (trip * resolution.cells) ** 2 / 2 <= resolution.work:
            break
        resolution = resolution._replace(
            cells=max(ROUGH.cells, resolution.cells // 2), clocks=max(ROUGH.clocks, resolution.clocks // 2)
        )
    return resolution
