"""The problem of Eqs. 2-17 without the vehicle index, in Pyomo.

The paper's model has a copy of every arc for each vehicle, and ties times together by big-M values. Here an arc has
one variable, and time and load flow along the arcs in use, as in the single-commodity formulation of Gavish and Graves
(1978). That is smaller, has no symmetry between vehicles, and gives a stronger relaxation. Each constraint is named
for the equation that it stands in for.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core import Routes
from ..core.budget import Budget
from .bounds import fewest_vehicles
from .model_data import Arc, ModelData, add_subtour_guard, model_data
from .program import Program
from .set_cuts import SetCuts

_SLACK = 1e-4  # As a share. The latest return comes from a linear program, and must not cut off a plan by rounding.


def compact_model(data: ModelData, vehicles: int, upper_bound: float, budget: Budget) -> tuple[Any, ModelData]:
    """The model for plans of at most so many `vehicles` and this cost. The `budget` is for making it tighter."""
    problem = data.problem
    m = _model(data, vehicles)
    cuts = SetCuts(problem.sites["weight"], problem.capacity)
    program = Program(m)
    cuts.separate(program, m.strengthening.capacity, m.x, budget)
    if upper_bound == math.inf:
        return m, data
    # Waiting costs money, so a cheap plan ends early. That rules out the later windows, often most of them.
    returns = sum(m.arrival[i, j] for i, j in m.A if not j)
    latest_return = program.most(returns, upper_bound * (1 + _SLACK), budget) * (1 + _SLACK) + _SLACK
    if latest_return >= data.reach.latest[0]:
        return m, data
    narrower = model_data(problem._replace(closes=latest_return))._replace(opens=data.opens)
    if not narrower.reaches_everyone:  # The bound is below the cost of every plan.
        return m, data
    m = _model(narrower, vehicles)
    cuts.add_all(m.strengthening.capacity, m.x)
    cuts.separate(Program(m), m.strengthening.capacity, m.x, budget)
    return m, narrower


def routes_in(m: Any) -> Routes:
    """The routes of the solution that the model holds."""
    driven = [arc for arc, x in m.x.items() if (x.value or 0) > 0.5]
    successor = dict(driven)
    routes = []
    for first in (j for i, j in driven if not i):
        route = [first]
        while following := successor.pop(route[-1], 0):
            route.append(following)
        routes.append(tuple(route))
    return routes


def set_start(m: Any, data: ModelData, routes: Routes) -> bool:
    """Give the variables the values of this plan. Whether the model has all its arcs and windows."""
    for variable in m.component_data_objects(pyo.Var):
        variable.set_value(0, skip_validation=True)
    m.vehicles.set_value(len(routes), skip_validation=True)
    return all(_set_route(m, data, route) for route in routes)


def routing_model(data: ModelData, vehicles: int) -> Any:
    """The arcs and the cost, with nothing yet about time or load."""
    problem = data.problem
    entering, leaving = _arcs_by_node(data)
    m = pyo.ConcreteModel("fuzzyvrp")
    m.V0 = pyo.RangeSet(len(data.windows))
    m.A = pyo.Set(initialize=data.arcs, dimen=2)  # Eq. 4: there is no arc from a node to itself.
    m.x = pyo.Var(m.A, within=pyo.Binary)  # Eq. 15: whether some vehicle drives the arc.
    m.w = pyo.Var(m.V0, within=pyo.NonNegativeReals)  # Waiting.
    m.vehicles = pyo.Var(within=pyo.Integers, bounds=(0, vehicles))
    m.eq2_cost = pyo.Objective(
        expr=problem.vehicle_cost * m.vehicles
        + sum(problem.distance_cost * float(problem.distance[arc]) * m.x[arc] for arc in m.A)
        + problem.waiting_cost * sum(m.w.values())
    )
    m.eq5_routes = pyo.Constraint(expr=sum(m.x[arc] for arc in leaving[0]) == m.vehicles)
    m.eq6_enter = pyo.Constraint(m.V0, rule=lambda m, j: sum(m.x[arc] for arc in entering[j]) == 1)
    m.eq7_leave = pyo.Constraint(m.V0, rule=lambda m, i: sum(m.x[arc] for arc in leaving[i]) == 1)
    m.strengthening = pyo.Block()
    m.strengthening.fleet = pyo.Constraint(expr=m.vehicles >= fewest_vehicles(problem))
    return m


def _model(data: ModelData, vehicles: int) -> Any:
    m = routing_model(data, vehicles)
    m.W = pyo.Set(initialize=[(i, p) for i in m.V0 for p in range(len(data.windows[i]))], dimen=2)
    m.z = pyo.Var(m.W, within=pyo.Binary)  # Eq. 17: whether service starts in the window.
    entering, leaving = _arcs_by_node(data)
    _add_time_flow(m, data, entering, leaving)
    _add_load_flow(m, data, entering, leaving)
    add_subtour_guard(m, data, lambda i, j: m.x[i, j])
    m.strengthening.no_return = pyo.Constraint(
        [(i, j) for i, j in m.A if 0 < i < j and (j, i) in m.A], rule=lambda _, i, j: m.x[i, j] + m.x[j, i] <= 1
    )
    m.strengthening.capacity = pyo.ConstraintList()
    return m


def _arcs_by_node(data: ModelData) -> tuple[dict[int, list[Arc]], dict[int, list[Arc]]]:
    """Those that enter it, and those that leave it."""
    entering, leaving = defaultdict(list), defaultdict(list)
    for arc in data.arcs:
        leaving[arc[0]].append(arc)
        entering[arc[1]].append(arc)
    return entering, leaving


def _add_time_flow(m: Any, data: ModelData, entering: dict[int, list[Arc]], leaving: dict[int, list[Arc]]) -> None:
    """An arc in use carries the start of service at its tail: the earliest there can be, plus a `delay`."""
    earliest = {0: 0.0} | {i: own[0][0] for i, own in data.windows.items()}  # Eq. 9: all leave at opening.
    m.delay = pyo.Var([arc for arc in m.A if arc[0]], within=pyo.NonNegativeReals)

    def carried(i: int, j: int) -> Any:
        return earliest[i] * m.x[i, j] + m.delay[i, j] if i else 0

    def chosen(i: int, edge: int) -> Any:
        return sum(window[edge] * m.z[i, p] for p, window in enumerate(data.windows[i]))

    m.arrival = pyo.Expression(m.A, rule=lambda m, i, j: carried(i, j) + data.step(i, j) * m.x[i, j])
    m.elapsed = pyo.Expression(m.V0, rule=lambda m, j: sum(m.arrival[arc] for arc in entering[j]))
    m.start = pyo.Expression(m.V0, rule=lambda m, i: sum(carried(*arc) for arc in leaving[i]))
    m.a = pyo.Expression(m.V0, rule=lambda m, j: data.opens + m.elapsed[j])  # The paper's arrival, for users.
    m.eq10_in_time = pyo.Constraint(  # An arc into the depot is held to closing time like any other to a window.
        list(m.delay), rule=lambda m, i, j: m.delay[i, j] <= (_latest_start(data, i, j) - earliest[i]) * m.x[i, j]
    )
    m.eq11_time = pyo.Constraint(m.V0, rule=lambda m, i: m.start[i] == m.elapsed[i] + m.w[i])
    m.eq12_opens = pyo.Constraint(m.V0, rule=lambda m, i: m.start[i] >= chosen(i, 0))
    m.eq13_closes = pyo.Constraint(m.V0, rule=lambda m, i: m.start[i] <= chosen(i, 1))
    m.eq14_one_window = pyo.Constraint(m.V0, rule=lambda m, i: sum(m.z[i, :]) == 1)


def _latest_start(data: ModelData, i: int, j: int) -> float:
    """In a window of i, such that j is still reached in time."""
    start_by = float(data.reach.latest[j]) - data.step(i, j)
    first_opening = data.windows[i][0][0]  # The arc is usable, so only rounding can put `start_by` before this.
    return max((min(end, start_by) for start, end in data.windows[i] if start <= start_by), default=first_opening)


def _add_load_flow(m: Any, data: ModelData, entering: dict[int, list[Arc]], leaving: dict[int, list[Arc]]) -> None:
    """An arc in use carries what is to be delivered after its head. If everything fits one vehicle, none is needed."""
    weight = data.problem.sites["weight"].tolist()
    capacity = data.problem.capacity
    can_bind = sum(weight) > capacity
    m.later_load = pyo.Var([arc for arc in m.A if arc[1] and can_bind], within=pyo.NonNegativeReals)
    m.eq8_credibility = pyo.Constraint(
        list(m.later_load), rule=lambda m, i, j: m.later_load[i, j] <= (capacity - weight[i] - weight[j]) * m.x[i, j]
    )
    m.eq8_load = pyo.Constraint(
        m.V0 if can_bind else [],
        rule=lambda m, h: (
            sum(m.later_load[arc] for arc in entering[h])
            == sum(m.later_load[i, j] + weight[j] * m.x[i, j] for i, j in leaving[h] if j)
        ),
    )


def _set_route(m: Any, data: ModelData, route: Any) -> bool:
    later_load = float(np.sum(data.problem.sites["weight"][list(route)]))
    start = 0.0
    for rank, (i, j) in enumerate(pairwise([0, *route, 0]), 1):
        if (i, j) not in m.A:
            return False
        m.x[i, j].set_value(1)
        if i:
            m.delay[i, j].set_value(start - data.windows[i][0][0])
        if not j:
            break
        arrival = start + data.step(i, j)
        window = next((p for p, (_, end) in enumerate(data.windows[j]) if arrival <= end), None)
        if window is None:
            return False
        start = max(arrival, data.windows[j][window][0])
        m.z[j, window].set_value(1)
        m.w[j].set_value(start - arrival)
        later_load -= data.problem.sites["weight"][j]
        if (i, j) in m.later_load:
            m.later_load[i, j].set_value(max(0.0, float(later_load)))
        if j in m.rank:
            m.rank[j].set_value(rank)
    return True
