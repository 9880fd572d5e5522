"""Eqs. 2-17 in Pyomo, with each constraint named for its equation.

What only strengthens the model, and leaves its optimum alone, is in the block `strengthening` or in the data:
narrowed windows, removed arcs, the least big-M values and a fleet no larger than a known plan's cost allows.
"""

from itertools import product
from typing import Any

import pyomo.environ as pyo

from ..core import Routes
from ..kernels.problem import Problem
from .bounds import fewest_vehicles
from .model_data import ModelData, add_subtour_guard


def paper_model(data: ModelData, vehicles: int) -> Any:
    """The model for at most `vehicles` vehicles. Every customer must be within reach."""
    m = pyo.ConcreteModel("fuzzyvrp")
    m.V0 = pyo.RangeSet(len(data.windows))
    m.K = pyo.RangeSet(vehicles)
    m.A = pyo.Set(initialize=data.arcs, dimen=2)  # Eq. 4: there is no arc from a node to itself.
    m.W = pyo.Set(initialize=[(i, p) for i in m.V0 for p in range(len(data.windows[i]))], dimen=2)
    m.x = pyo.Var(m.A, m.K, within=pyo.Binary)  # Eq. 15.
    m.y = pyo.Var(m.V0, m.K, within=pyo.Binary)  # Eq. 16.
    m.z = pyo.Var(m.W, m.K, within=pyo.Binary)  # Eq. 17.
    m.elapsed = pyo.Var([0, *m.V0], m.K, within=pyo.NonNegativeReals)  # From opening to arrival, or to the return.
    m.w = pyo.Var(m.V0, m.K, within=pyo.NonNegativeReals)  # Waiting.
    _add_routing(m, data.problem)
    _add_timing(m, data)
    _add_clock_times(m, data.opens)
    add_subtour_guard(m, data, lambda i, j: sum(m.x[i, j, k] for k in m.K))
    _strengthen(m, data.problem)
    return m


def routes_in(m: Any) -> Routes:
    """The routes of the solution that the model holds."""
    successor = {(i, k): j for (i, j, k), x in m.x.items() if (x.value or 0) > 0.5}
    routes = []
    for k in m.K:
        route = [successor.get((0, k), 0)]
        while route[-1]:
            route.append(successor.pop((route[-1], k), 0))
        routes.append(tuple(route[:-1]))
    return [route for route in routes if route]


def _add_routing(m: Any, problem: Problem) -> None:
    d = problem.distance.tolist()
    weight = problem.sites["weight"].tolist()
    nodes = [0, *m.V0]
    m.entering = pyo.Expression(nodes, m.K, rule=lambda m, j, k: sum(m.x[i, j, k] for i in nodes if (i, j) in m.A))
    m.leaving = pyo.Expression(nodes, m.K, rule=lambda m, i, k: sum(m.x[i, j, k] for j in nodes if (i, j) in m.A))
    m.eq2_cost = pyo.Objective(
        expr=problem.vehicle_cost * sum(m.leaving[0, k] for k in m.K)
        + sum(problem.distance_cost * d[i][j] * m.x[i, j, k] for i, j, k in m.x)
        + problem.waiting_cost * sum(m.w.values())
    )
    m.eq3_flow = pyo.Constraint(m.V0, m.K, rule=lambda m, h, k: m.entering[h, k] == m.leaving[h, k])
    m.eq5_returns = pyo.Constraint(m.K, rule=lambda m, k: m.leaving[0, k] == m.entering[0, k])
    m.eq5_one_route = pyo.Constraint(m.K, rule=lambda m, k: m.leaving[0, k] <= 1)
    m.eq6_enter = pyo.Constraint(m.V0, m.K, rule=lambda m, j, k: m.entering[j, k] == m.y[j, k])
    m.eq7_leave = pyo.Constraint(m.V0, m.K, rule=lambda m, i, k: m.leaving[i, k] == m.y[i, k])
    m.eq7_served = pyo.Constraint(m.V0, rule=lambda m, i: sum(m.y[i, k] for k in m.K) == 1)
    m.eq8_credibility = pyo.Constraint(
        m.K, rule=lambda m, k: sum(weight[j] * m.y[j, k] for j in m.V0) <= problem.capacity * m.leaving[0, k]
    )


def _add_timing(m: Any, data: ModelData) -> None:
    """A vehicle's times are zero at customers it does not serve, so each big M is scaled by y − x, not 1 − x."""
    t = data.problem.duration.tolist()
    s = data.problem.sites["service"].tolist()
    earliest = data.reach.earliest.tolist()
    latest = data.reach.latest.tolist()
    windows = data.windows
    first_arrival = {j: min(earliest[i] + s[i] + t[i][j] for i in range(len(s)) if (i, j) in m.A) for j in m.V0}

    def slack(i: int, j: int, k: int, start: float, arrival: float) -> Any:
        """Arrival at j less start at i and the step between, with these values standing in where x is 0."""
        x = m.x[i, j, k]
        at_i = m.elapsed[i, k] + m.w[i, k] - start * (m.y[i, k] - x) if i else 0
        at_j = m.elapsed[j, k] - arrival * ((m.y[j, k] if j else 1) - x)
        return at_j - at_i - (s[i] + t[i][j]) * x

    def chosen(i: int, k: int, edge: int) -> Any:
        return sum(window[edge] * m.z[i, p, k] for p, window in enumerate(windows[i]))

    m.eq10_return = pyo.Constraint(m.K, rule=lambda m, k: m.elapsed[0, k] <= latest[0])
    m.eq11_not_before = pyo.Constraint(
        m.A, m.K, rule=lambda m, i, j, k: slack(i, j, k, latest[i], first_arrival.get(j, 0)) >= 0
    )
    m.eq11_not_after = pyo.Constraint(m.A, m.K, rule=lambda m, i, j, k: slack(i, j, k, earliest[i], latest[j]) <= 0)
    m.eq12_opens = pyo.Constraint(m.V0, m.K, rule=lambda m, i, k: m.elapsed[i, k] + m.w[i, k] >= chosen(i, k, 0))
    m.eq13_closes = pyo.Constraint(m.V0, m.K, rule=lambda m, i, k: m.elapsed[i, k] + m.w[i, k] <= chosen(i, k, 1))
    m.eq14_one_window = pyo.Constraint(
        m.V0, m.K, rule=lambda m, i, k: sum(m.z[i, p, k] for p in range(len(windows[i]))) == m.y[i, k]
    )


def _add_clock_times(m: Any, opens: float) -> None:
    """The paper's own time variables, for users' constraints. None of ours depends on them."""
    m.b = pyo.Var(m.K)  # Departure from the depot.
    m.a = pyo.Var([0, *m.V0], m.K)  # Arrival, or 0 at another vehicle's customer; at node 0, the return.
    m.eq9_departure = pyo.Constraint(m.K, rule=lambda m, k: m.b[k] == opens)
    m.clock_time = pyo.Constraint(
        [0, *m.V0], m.K, rule=lambda m, i, k: m.a[i, k] == m.elapsed[i, k] + (opens * m.y[i, k] if i else m.b[k])
    )


def _strengthen(m: Any, problem: Problem) -> None:
    t = problem.duration.tolist()
    s = problem.sites["service"].tolist()
    block = m.strengthening = pyo.Block()
    block.fleet = pyo.Constraint(expr=sum(m.leaving[0, k] for k in m.K) >= fewest_vehicles(problem))
    block.used = pyo.Constraint(m.V0, m.K, rule=lambda _, i, k: m.y[i, k] <= m.leaving[0, k])
    block.symmetry = pyo.Constraint(  # Vehicles are numbered in the order of their lowest customers.
        list(product(m.V0, list(m.K)[1:])), rule=lambda _, i, k: m.y[i, k] <= sum(m.y[j, k - 1] for j in range(1, i))
    )
    block.day = pyo.Constraint(  # Eq. 11 summed along a route, which needs no big M.
        m.K,
        rule=lambda _, k: (
            m.elapsed[0, k] == sum((s[i] + t[i][j]) * m.x[i, j, k] for i, j in m.A) + sum(m.w[i, k] for i in m.V0)
        ),
    )
    block.no_return = pyo.Constraint(
        [(i, j) for i, j in m.A if 0 < i < j and (j, i) in m.A],
        m.K,
        rule=lambda _, i, j, k: m.x[i, j, k] + m.x[j, i, k] <= m.y[i, k],
    )
