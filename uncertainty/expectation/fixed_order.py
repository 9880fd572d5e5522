"""The expected cost of an order that the vehicle keeps, whenever it reloads."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core import TOLERANCE
from ...core.real_demand import RealDemand
from ...kernels.day.problem import DayProblem
from ...kernels.jit import as_index, large_kernel
from .course import as_cost, course_of
from .grid import ROUGH, Grid, Resolution, grid_of
from .lateness import find_lateness
from .trips import Table, start_with, table_for
from .values import follow_back, value_trips


class FixedOrder:
    """The grid and the table for orders of some customers.

    Args:
        problem: The vehicle and its places.
        demands: Of the customers, by node.
        resolution: A coarser one is taken if the route is too long for it.
        reload_below: The rule of thumb, as for `grid_of`.
    """

    def __init__(
        self,
        problem: DayProblem,
        demands: Mapping[int, RealDemand],
        resolution: Resolution,
        reload_below: Sequence[float] | None = None,
    ) -> None:
        self._problem = problem
        self._customers = len(demands)
        has_large_demands = any(demand.most > problem.capacity + TOLERANCE for demand in demands.values())
        self._splits = problem.places.hands_over or has_large_demands
        affordable = _affordable(resolution, demands, problem.capacity)
        self.grid = grid_of(demands, affordable, self._splits, reload_below=reload_below)
        self.table = self.new_table()
        splits_off_the_grid = self._splits and self.grid.step and problem.capacity % 1 > TOLERANCE
        self._is_fine = affordable == resolution and not splits_off_the_grid

    def new_table(self) -> Table:
        """Returns working space for a second order."""
        return table_for(self.grid, self._customers, self._problem.capacity + TOLERANCE, self._splits)

    def cost(self, node: int, clock: float, load: float, stops: Sequence[int], known: np.ndarray) -> float:
        """Returns the expected cost of the rest of the day, for a vehicle that is about to leave `node`."""
        order = np.array(stops, np.int64)
        return order_value(self._problem, self.grid, self.table, node, float(clock), float(load), order, known)

    def late_chances(
        self, node: int, clock: float, load: float, stops: Sequence[int], known: np.ndarray
    ) -> list[float]:
        """Returns the chance of each customer in the order that `cost` was just asked about, if the vehicle goes on."""
        order = np.array(stops, np.int64)
        note_lateness(self._problem, self.grid, self.table, node, float(clock), float(load), order, known, False)
        return self.table.late[: np.count_nonzero(order)].tolist()

    @property
    def is_exact(self) -> bool:
        """Whether the latest cost is free of any error but that of the grid of loads asked for."""
        return self._is_fine and bool(self.table.is_exact[0])


@large_kernel
def order_value(
    problem: DayProblem,
    grid: Grid,
    table: Table,
    node: int,
    clock: float,
    load: float,
    stops: np.ndarray,
    known: np.ndarray,
) -> float:
    """Returns the expected cost of these stops. The vehicle reloads first if that is cheaper."""
    course = course_of(problem, grid, as_index(0), node, stops, known, table.stops)
    start = start_with(course, node, clock, load)
    value_trips(course, table, start)
    going_on, reloading = follow_back(course, table, start)
    return as_cost(min(going_on, reloading))


@large_kernel
def note_lateness(
    problem: DayProblem,
    grid: Grid,
    table: Table,
    node: int,
    clock: float,
    load: float,
    stops: np.ndarray,
    known: np.ndarray,
    reloads_first: bool,
) -> None:
    """Fill in `table.late` for an order whose trips have just been valued."""
    course = course_of(problem, grid, as_index(0), node, stops, known, table.stops)
    find_lateness(course, table, start_with(course, node, clock, load), reloads_first)


def _affordable(resolution: Resolution, demands: Mapping[int, RealDemand], capacity: float) -> Resolution:
    """Returns the resolution, halved until the work for this route is within its limit."""
    loads = max(1.0, sum(demand.mean for demand in demands.values()) / capacity)
    trip = len(demands) / loads
    while resolution.cells > ROUGH.cells or resolution.clocks > ROUGH.clocks:
        if len(demands) * resolution.clocks * (trip * resolution.cells) ** 2 / 2 <= resolution.work:
            break
        cells = max(ROUGH.cells, resolution.cells // 2)
        clocks = max(ROUGH.clocks, resolution.clocks // 2)
        resolution = resolution._replace(cells=cells, clocks=clocks)
    return resolution
