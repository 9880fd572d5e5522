"""What branch, cut and price works on, for the paper's problem and for fleets alike."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core import Routes
from ...kernels.problem import Problem
from .columns import Columns
from .packing import Packing


class Model(NamedTuple):
    """Costs are `cost_factor` times the user's.

    Attributes:
        problems: One for each vehicle type, in the units of `scaling`.
        weight, capacity: Of each node, and of the largest vehicle, for capacity cuts. They may be any of the loads.
        penalty: By node. It is infinite for a customer that must be served.
        fewest, most: Routes of each type, and last of all types together.
        ceiling: A cost that every plan stays below.
        offer: Takes routes that may be a plan, and keeps them if they are a better one.
        known_routes: Gives those of the best plan so far.
        relaxed: The rules that `problems` do not keep exactly, by name.
        branches_on_fleet: Whether the plans may be split by their number of routes.
        largest_capacity_cut: As a share of the customers.
        packings: The further limits of each type, or none at all.
    """

    problems: Sequence[Problem]
    weight: np.ndarray
    capacity: float
    penalty: np.ndarray
    fewest: np.ndarray
    most: np.ndarray
    cost_factor: float
    ceiling: float
    offer: Callable[[Routes], None]
    known_routes: Callable[[], Routes]
    relaxed: Sequence[str] = ()
    branches_on_fleet: bool = True
    largest_capacity_cut: float = 1.0
    packings: Sequence[Packing] = ()

    @property
    def is_uniform(self) -> bool:
        """Whether one type of vehicle has to serve everyone."""
        return len(self.problems) == 1 and bool(np.isinf(self.penalty[1:]).all())

    @property
    def vehicles_are_dear(self) -> bool:
        """Whether the size of the fleet is worth settling before all else."""
        return self.branches_on_fleet and any(problem.vehicle_cost for problem in self.problems)


class StartRange(NamedTuple):
    """The times are those of a `Network`."""

    customer: int
    earliest: float
    latest: float


class Restriction(NamedTuple):
    """A part of the plans.

    Attributes:
        arcs: By type, origin and end, whether an arc may be used.
        penalty, fewest, most: As in `Model`.
        edges: Pairs of customers that are served one right after the other, in either order.
        starts: For some customers, the range in which service starts. A vehicle that comes earlier waits.
    """

    arcs: np.ndarray
    penalty: np.ndarray
    fewest: np.ndarray
    most: np.ndarray
    edges: tuple[tuple[int, int], ...] = ()
    starts: tuple[StartRange, ...] = ()

    def allows(self, columns: Columns) -> np.ndarray:
        """Whether each route can be in such a plan, its times aside."""
        allowed = columns.on_arcs(self.arcs)
        for edge in self.edges:
            is_end = (columns.stops == edge[0]) | (columns.stops == edge[1])
            allowed &= is_end.sum(axis=1) == 2 * (is_end[:, 1:] & is_end[:, :-1]).sum(axis=1)
        return allowed
