"""Finding the cheapest position for a customer.

A vector of positions at a time gets a lower bound on its cost, with no branch to mispredict. Only the most promising
positions are then timed exactly, until no bound is left below the best cost.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.costing import waiting_cost
from ....kernels.jit import lean_inline_kernel
from ....kernels.loading import has_room_for
from ....kernels.problem import Problem
from ....kernels.random import below, uniform
from ....kernels.timing import arrival_at, last_chance, visit, visit_in, window_near
from ....kernels.vectors import LANES, first_lanes, first_true, least, load, look_up, rotated, single, store, where
from ..arcs import Arcs
from .solution import Cells, Solution, end_of

NO_ROUTE = -1

_POSITIONS = LANES - 1  # In a block. They lie between its stops.
_BLINK_CHANCE = 0.02  # That a position is skipped, which varies an otherwise greedy choice.
_MANY_ROUTES, _NEIGHBOURS_TRIED = 25, 40  # With more routes than this, only those of so many neighbours are tried.
_FULL_SCAN_ODDS = 8  # If none of them has room, all routes are tried: always before opening one, else once in so many.

_BLOCK = np.dtype([("bounds", "f4", LANES), ("least", "f4"), ("route", "u4"), ("cell", "u4")], align=True)


class Scratch(NamedTuple):
    """For one scan: the routes to try, and the bounds for each block of positions from some cell of a route on."""

    routes: np.ndarray
    blocks: np.ndarray


def scratch_for(solution: Solution) -> Scratch:
    routes = len(solution.routes) + 1
    return Scratch(np.zeros(routes, np.uint32), np.zeros(routes + len(solution.places) // _POSITIONS, _BLOCK))


@lean_inline_kernel
def best_position(
    problem: Problem, arcs: Arcs, solution: Solution, scratch: Scratch, customer: int, most: float, rng: np.ndarray
) -> tuple[int, int]:
    """The route and the cell after which `customer` adds least, and less than `most`; else `NO_ROUTE`."""
    solution.totals[0].scans += 1
    nearby_only = solution.totals[0].slots > _MANY_ROUTES
    while True:
        blocks = 0
        for index in range(_list_routes(problem, arcs, solution, scratch, customer, nearby_only)):
            blocks = _bound_route(problem, arcs, solution, scratch, blocks, customer, scratch.routes[index], most)
        route, after = _cheapest(problem, arcs, solution, scratch, blocks, customer, most, rng)
        if route != NO_ROUTE or not nearby_only or (most < problem.vehicle_cost and below(rng, _FULL_SCAN_ODDS)):
            return route, after
        nearby_only = False


@lean_inline_kernel
def _list_routes(
    problem: Problem, arcs: Arcs, solution: Solution, scratch: Scratch, customer: int, nearby_only: bool
) -> int:
    """Those with room that this scan has not seen yet. Returns how many."""
    count, scan = 0, solution.totals[0].scans
    for index in range(min(_NEIGHBOURS_TRIED, arcs.near.shape[1]) if nearby_only else solution.totals[0].slots):
        route = solution.places[arcs.near[customer, index]].route if nearby_only else np.uint32(index)
        summary = solution.routes[route]
        has_room = has_room_for(problem, summary.load, customer) & (summary.size < solution.longest)
        scratch.routes[count] = route
        count += has_room & (summary.size > 0) & (summary.seen != scan)
        summary.seen = scan
    return count


@lean_inline_kernel
def _bound_route(
    problem: Problem, arcs: Arcs, solution: Solution, scratch: Scratch, blocks: int, customer: int, route: int, most: float
) -> int:
    """Add to the `blocks` so far those of the route that have a bound below `most`. Returns how many there are now."""
    cells, end, site = solution.cells, end_of(solution, route), problem.sites[customer]
    cell, closes = np.int64(solution.routes[route].start), last_chance(problem, customer)
    first_departure = problem.windows[site.first].opens + site.service
    while cell < end and not (arcs.timed and cells.departure[cell] > closes):
        into = look_up(arcs.into[customer], cells.node, cell)
        out = rotated(into) if arcs.symmetric else look_up(arcs.out[customer], cells.node, cell + 1)
        bounds, fits = into - load(cells.price, cell) + out, first_lanes(min(_POSITIONS, end - cell))
        if arcs.timed:
            there, onward = into * arcs.least_pace, out * arcs.least_pace
            left, due = load(cells.departure, cell), load(cells.latest, cell + 1)
            fits = fits & (there + onward <= single(due - left - site.service))
            fits = fits & (there <= single((left - closes) * -1)) & (onward <= single(due - first_departure))
            delay = there + onward - (load(cells.minutes, cell) + (solution.routes[route].waiting - site.service))
            bounds = where(delay >= 0, delay, 0) * problem.waiting_cost + bounds
        block = scratch.blocks[blocks]
        store(block.bounds, 0, where(fits, bounds, np.inf))
        block.route, block.cell = route, cell
        blocks += first_true(fits & (bounds < most)) < LANES
        cell += _POSITIONS
    return blocks


@lean_inline_kernel
def _cheapest(
    problem: Problem,
    arcs: Arcs,
    solution: Solution,
    scratch: Scratch,
    blocks: int,
    customer: int,
    most: float,
    rng: np.ndarray,
) -> tuple[int, int]:
    """As `best_position`, among the blocks."""
    route, after = NO_ROUTE, 0
    for index in range(blocks):
        scratch.blocks[index].least = least(load(scratch.blocks[index].bounds, 0))
    while True:
        chosen, bound = 0, np.float32(np.inf)
        for index in range(blocks):
            chosen = index if scratch.blocks[index].least < bound else chosen
            bound = min(bound, scratch.blocks[index].least)
        if bound >= most:
            return route, after
        block = scratch.blocks[chosen]
        bounds = load(block.bounds, 0)
        lane = first_true(bounds <= bound)
        bounds = where(first_lanes(lane + 1) & (bounds <= bound), np.inf, bounds)
        store(block.bounds, 0, bounds)
        block.least = least(bounds)
        if uniform(rng) >= _BLINK_CHANCE:
            cell = block.cell + lane
            added = _added(problem, arcs, solution, customer, block.route, cell) if arcs.timed else bound
            if added < most:
                most, route, after = added, np.int64(block.route), cell


@lean_inline_kernel
def _added(problem: Problem, arcs: Arcs, solution: Solution, customer: int, route: int, after: int) -> float:
    """The exact cost of an insertion, infinite if it breaks a window."""
    cells = solution.cells
    here, following = cells.node[after], cells.node[after + 1]
    served = visit(problem, customer, arrival_at(problem, customer, here, cells.departure[after]))
    arrival = arrival_at(problem, following, customer, served.departure)
    if arrival > cells.latest[after + 1]:
        return np.inf
    added = arcs.into[customer, here] + arcs.out[customer, following] - cells.price[after]
    if problem.waiting_cost:
        return added + waiting_cost(problem, _delay(problem, cells, after + 1, arrival, solution.routes[route].back))
    return added


@lean_inline_kernel
def _delay(problem: Problem, cells: Cells, cell: int, arrival: float, back: float) -> float:
    """How much later than `back` the vehicle returns if it reaches `cell` at `arrival`."""
    while cells.node[cell]:
        customer = cells.node[cell]
        departure = visit_in(problem, customer, arrival, window_near(problem, cells.window[cell], arrival)).departure
        if departure == cells.departure[cell]:
            return 0.0
        cell += 1
        arrival = arrival_at(problem, cells.node[cell], customer, departure)
    return arrival - back
