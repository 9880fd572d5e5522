"""How a proof tightens the compact model: it first lets time pass from point to point, in a `TimeNetwork`.

Time that flows along the arcs can be averaged, so that a fractional solution is early and late at once. Paths between
points cannot, and their program is far quicker to solve. It is a relaxation, so wherever its optimum gains from
rounding, points are added and it is solved again. The idea is that of Boland, Hewitt, Marshall and Savelsbergh (2017),
"The continuous-time service network design problem". A vehicle takes the first window that it can, which loses no
optimum, but would be wrong under a user's own constraints.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..core.budget import Budget
from ..kernels.plan_cost import cost_of
from ..kernels.tours import customers_in, marked
from .bounds import fewest_vehicles
from .compact import routes_in, routing_model
from .model_data import Arc, ModelData
from .program import WITHOUT_STRONG_BRANCHING, Program
from .proof import Proof
from .set_cuts import SetCuts
from .time_network import TimeNetwork, TimePoints, least_through, returns_in, thin_cuts, timeless_network

_FEWEST_VEHICLES = 2  # On one long route rounding gains so much time that the bound is too weak to pay.
_FIRST_LINKS = 4_000  # About so many in the first network at most. With few customers it has fewer.
_MOST_LINKS = 12_000  # The step between points is halved after each round, unless that gives more,
_FINEST = 1 / 64  # down to this share of the first step.
_CUT_ROUNDS = 20


class Tightened(NamedTuple):
    """No plan below the cutoff costs less than `bound`, or uses other than the `arcs`."""

    bound: float
    arcs: set[Arc]


def tighten_by_time_points(data: ModelData, fleet: int, proof: Proof, cutoff: float, budget: Budget) -> Tightened:
    """Where it pays: until the bound meets the plan of `proof`, which is offered any better one, or the budget ends."""
    bound = -math.inf
    if max(fewest_vehicles(data.problem), len(proof.routes)) < _FEWEST_VEHICLES:
        return Tightened(bound, set(data.arcs))
    points = TimePoints(data)
    for route in proof.routes:
        points.add_those_of(customers_in(route))
    step = first_step = _first_step(data)
    network = points.refine(timeless_network(data), step)
    if len(network.tails) > _MOST_LINKS:
        return Tightened(bound, set(data.arcs))
    cuts = SetCuts(data.problem.sites["weight"], data.problem.capacity)
    while budget.left:
        on_network = data._replace(arcs=sorted(set(network.arcs)))
        if not on_network.reaches_everyone:
            return Tightened(cutoff, set())
        m = _model(on_network, network, fleet)
        cuts.add_all(m.strengthening.capacity, m.x)
        program = Program(m)
        relaxed, is_kept = _cut_and_reduce(m, program, network, cuts, cutoff, budget)
        network = network.only(is_kept)
        solved = program.solve(budget, cutoff, False, **WITHOUT_STRONG_BRANCHING)
        bound = max(bound, min(relaxed, cutoff), solved.bound)
        if solved.values is None:
            break
        routes = routes_in(m)
        if sum(map(len, routes)) == len(data.windows):
            proof.offer(marked(routes), cost_of(data.problem, marked(routes)))
        are_new = [cuts.cut_off(program, m.strengthening.capacity, m.x), *map(points.add_those_of, routes)]
        if bound >= proof.cutoff or not any(are_new):
            break
        finer_step = max(step / 2, _FINEST * first_step)
        finer = points.refine(network, finer_step)
        if len(finer.tails) <= _MOST_LINKS:
            step = finer_step
            network = finer
        else:
            network = points.refine(network, step)
    return Tightened(bound, set(network.arcs))


def _first_step(data: ModelData) -> float:
    """Each point has a link for every arc out of its customer."""
    open_minutes = sum(closes - opens for i, _ in data.arcs if i for opens, closes in data.windows[i])
    return open_minutes / min(_FIRST_LINKS, len(data.arcs) * len(data.windows)) or 1.0


def _model(data: ModelData, network: TimeNetwork, fleet: int) -> Any:
    """`y` is the flow on each link. It is whole once the arcs are. Only the capacity cuts keep the loads."""
    m = routing_model(data, fleet)
    m.y = pyo.Var(range(len(network.tails)), within=pyo.NonNegativeReals)
    on_arc = defaultdict(list)
    leaving, entering = defaultdict(list), defaultdict(list)
    for y, arc, tail, head in zip(m.y.values(), network.arcs, network.tails, network.heads, strict=True):
        on_arc[arc].append(y)
        leaving[tail].append(y)
        entering[head].append(y)
    nodes = range(1, len(network.customers))
    m.arc = pyo.Constraint(m.A, rule=lambda m, i, j: m.x[i, j] == sum(on_arc[i, j]))
    m.eq11_time = pyo.Constraint(nodes, rule=lambda _, node: sum(entering[node]) == sum(leaving[node]))
    waits = zip(network.waiting.tolist(), m.y.values(), strict=True)
    m.waiting = pyo.Constraint(expr=sum(m.w.values()) >= sum(minutes * y for minutes, y in waits))
    m.strengthening.capacity = pyo.ConstraintList()
    m.paths = pyo.ConstraintList()
    return m


def _cut_and_reduce(
    m: Any, program: Program, network: TimeNetwork, cuts: SetCuts, cutoff: float, budget: Budget
) -> tuple[float, np.ndarray]:
    """Cut the relaxation, and close the links that no plan below the `cutoff` uses. Returns its bound, and the rest."""
    links = list(m.y.values())
    is_kept = np.ones(len(links), np.bool_)
    bound = -math.inf

    def flow(chosen: np.ndarray) -> Any:
        return sum(links[link] for link in np.flatnonzero(chosen & is_kept).tolist())

    for _ in range(_CUT_ROUNDS):
        if not budget.left or not program.relax(budget):
            break
        bound = pyo.value(m.eq2_cost)
        flows = np.array([y.value for y in links])
        reduced = np.where(is_kept, np.maximum(0, program.reduced_costs(links)), np.inf)
        is_kept = bound + least_through(network, reduced) < cutoff
        program.fix_at_zero([links[link] for link in np.flatnonzero(~is_kept).tolist()])
        rows = [flow(back) - flow(others) <= 0 for back, others in returns_in(network, flows) if (back & is_kept).any()]
        rows += [-flow(cut) <= -1 for cut in thin_cuts(network, flows) if (cut & is_kept).any()]
        for row in rows:
            program.add(m.paths.add(row))
        if not cuts.cut_off(program, m.strengthening.capacity, m.x) and not rows:
            break
    return bound, is_kept
