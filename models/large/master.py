"""The master program, by proximal steps on its duals. The simplex method would take longer than all the pricing.

A step moves each dual up by its step size, and then to the nearest point at which no known route has a negative reduced
cost. That projection is by the method of Hildreth (1957), "A quadratic programming procedure", which mends one route
at a time. Its multipliers are the shares of the routes in a solution, and the next step begins with them.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from ...core import Routes
from ...kernels.jit import kernel
from ...kernels.tours import tour_of
from .graph import Graph, cost_routes
from .labelling import Priced

_ROUTES_A_NODE = 4  # So many are kept, besides those in use.
_ROUNDS, _SWEEPS = 20, 10  # Each round looks at all routes once, and then so often at those in use.
_ROUNDING = 1e-9


class Master:
    """Each customer is served once, and at least `fewest` routes leave the depot. The `duals` are by node."""

    def __init__(self, duals: np.ndarray, fewest: int, routes: Routes, graph: Graph) -> None:
        """It begins with these `routes`, at the costs of the `graph`."""
        self.duals = duals
        self._visits = np.r_[fewest, np.ones(len(duals) - 1)]
        self._routes = self._matrix_of(np.cumsum([0, *map(len, routes)]), np.maximum(0, tour_of(routes)))
        self._costs = np.zeros(len(routes))
        self._shares = np.zeros(len(routes))
        self._spare_vehicles = np.zeros(1)
        self._rng = np.random.default_rng(0)
        self.restrict_to(graph)

    def bound(self, priced: Priced) -> float:
        """On the cost of every plan, from a pass under the present duals.

        No two routes of a plan end with the same customer. A lower dual at the depot makes every route dearer alike,
        so it is lowered as long as more customers have a negative route than there must be vehicles.
        """
        if not priced.is_complete:
            return -np.inf
        fewest = int(self._visits[0])
        ends = np.sort(priced.ends)
        lowered = min(self.duals[0], -ends[min(fewest, len(ends) - 1)])
        value = self.duals @ self._visits - fewest * lowered
        rounding = _ROUNDING * (np.abs(self.duals) @ self._visits)
        return float(value + np.minimum(0, ends + lowered).sum() - priced.losses[1:].sum() - rounding)

    def add(self, priced: Priced) -> None:
        """What was found under the present duals, in place of the routes with the worst reduced costs."""
        is_kept = self._shares > 0
        is_kept[np.argsort(self._costs - self._routes @ self.duals)[: _ROUTES_A_NODE * len(self.duals)]] = True
        self._keep(is_kept)
        new = self._matrix_of(priced.starts, priced.stops)
        self._routes = vstack([self._routes, new], format="csr")
        self._costs = np.r_[self._costs, priced.reduced_costs + new @ self.duals]
        self._shares = np.r_[self._shares, np.zeros(new.shape[0])]

    def restrict_to(self, graph: Graph) -> None:
        """Keep only the routes that it admits, at its costs."""
        cost_routes(graph, *self._starts_and_stops(), self._costs)
        self._keep(self._costs < np.inf)

    def step(self, sizes: np.ndarray) -> None:
        """The `sizes` are by node, and positive."""
        duals = self.duals + sizes * (self._visits - self._routes.T @ self._shares)
        duals[0] += sizes[0] * self._spare_vehicles[0]
        starts, stops = self._starts_and_stops()
        norms = np.zeros(len(self._costs))
        _find_norms(starts, stops, sizes, np.zeros(len(duals)), norms)
        program = starts, stops, self._costs, norms, sizes, self._shares, self._spare_vehicles, duals
        for _ in range(_ROUNDS):
            order = self._rng.permutation(len(self._costs))
            _project(*program, order, 1)
            _project(*program, order[self._shares[order] > 0], _SWEEPS)
        duals[0] = max(0.0, duals[0])
        self.duals = duals

    def _matrix_of(self, starts: np.ndarray, stops: np.ndarray) -> csr_array:
        """A row has an entry for each visit, in their order."""
        return csr_array((np.ones(len(stops)), stops, starts), (len(starts) - 1, len(self.duals)))

    def _starts_and_stops(self) -> tuple[np.ndarray, np.ndarray]:
        return self._routes.indptr.astype(np.uint32), self._routes.indices.astype(np.uint32)

    def _keep(self, wanted: np.ndarray) -> None:
        self._routes = self._routes[wanted]
        self._costs = self._costs[wanted]
        self._shares = self._shares[wanted]


@kernel
def _find_norms(
    starts: np.ndarray, stops: np.ndarray, sizes: np.ndarray, visits: np.ndarray, norms: np.ndarray
) -> None:
    """By how much a route's reduced cost rises for each unit of its share. `visits` is working space, all zero."""
    for route in range(len(norms)):
        own = stops[starts[route] : starts[route + 1]]
        for node in own:
            visits[node] += 1
        for node in own:
            norms[route] += visits[node] ** 2 * sizes[node]
            visits[node] = 0


@kernel
def _project(
    starts: np.ndarray,
    stops: np.ndarray,
    costs: np.ndarray,
    norms: np.ndarray,
    sizes: np.ndarray,
    shares: np.ndarray,
    spare_vehicles: np.ndarray,
    duals: np.ndarray,
    order: np.ndarray,
    sweeps: int,
) -> None:
    """Each route in turn takes the share at which its reduced cost is zero, or else none."""
    for _ in range(sweeps):
        for route in order:
            own = stops[starts[route] : starts[route + 1]]
            excess = -costs[route]
            for node in own:
                excess += duals[node]
            change = max(-shares[route], excess / norms[route])
            if change:
                shares[route] += change
                for node in own:
                    duals[node] -= change * sizes[node]
        change = max(-spare_vehicles[0], -duals[0] / sizes[0])  # Likewise, so that the depot's dual is not negative.
        spare_vehicles[0] += change
        duals[0] += change * sizes[0]
