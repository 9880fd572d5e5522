"""Keeping a route's times, load and cost up to date: after any change, or more quickly after one insertion."""

import numpy as np

from ....kernels.costing import duration_cost, waiting_cost
from ....kernels.jit import as_index, lean_inline_kernel, lean_kernel
from ....kernels.loading import has_room_for, load_with
from ....kernels.problem import Problem
from ....kernels.timing import arrival_at, latest_arrival_near, latest_start, visit_in, window_near, within_day
from ....kernels.vectors import LANES
from ..annealing.arcs import Arcs
from ..annealing.solution_state import mark_changed
from .limits import may_end_at, note_newcomer
from .solution import Cells, Solution, copy_cells, end_of, unassign


@lean_kernel
def update_route(problem: Problem, arcs: Arcs, solution: Solution, route: int) -> None:
    """Close the gaps among its `length` cells and work out the rest. Customers that no longer fit become unassigned."""
    cells = solution.cells
    summary = solution.routes[route]
    last = as_index(summary.start)
    here = cells.node[summary.start]
    clock = problem.opens
    load = 0.0
    price = 0.0
    waiting = 0.0
    cells.departure[last] = clock
    for cell in range(last + 1, end_of(solution, route)):
        customer = cells.node[cell]
        if not customer:
            continue
        leg = arcs.out[here, customer]
        fits = has_room_for(problem, load, customer) & (last - summary.start < solution.most_stops) & (leg < np.inf)
        if arcs.timed and fits:
            arrival = arrival_at(problem, customer, here, clock)
            served = visit_in(problem, customer, arrival, window_near(problem, cells.window[cell], arrival))
            fits = within_day(problem, served.departure)
            if fits:
                cells.departure[last + 1] = served.departure
                cells.window[last + 1] = served.window
                cells.minutes[last] = problem.duration[here, customer]
                clock = served.departure
                waiting += served.start - arrival
        if not fits:
            unassign(solution, cell)
            continue
        cells.node[last + 1] = customer
        cells.price[last] = leg
        price += leg
        last += 1
        here = customer
        load = load_with(problem, load, customer)
    back = arrival_at(problem, 0, here, clock) if arcs.timed else clock
    # The last customer may have no way home in time, or within the limits.
    while not (within_day(problem, back) and may_end_at(problem, solution, route, last)):
        load -= problem.sites[here].weight
        unassign(solution, last)
        last -= 1
        here = cells.node[last]
        price -= cells.price[last]
        back = arrival_at(problem, 0, here, cells.departure[last]) if arcs.timed else clock
    cells.node[last + 1] = 0
    cells.price[last] = arcs.out[here, 0]
    size = last - summary.start
    cost = problem.vehicle_cost + price + cells.price[last] + duration_cost(problem, back) if size else 0.0

    totals = solution.totals[0]
    totals.cost += cost - summary.cost
    totals.vehicles += (size > 0) - summary.is_used
    summary.cost = cost
    solution.loads[route] = load
    summary.length = size
    summary.is_used = size > 0
    summary.back = back
    summary.waiting = waiting
    if arcs.timed:
        cells.minutes[last] = problem.duration[here, 0]
        cells.latest[last + 1] = problem.closes
        latest = problem.closes
        while last > summary.start:
            latest = _latest_at(problem, cells, last, latest)
            cells.latest[last] = latest
            last -= 1


@lean_inline_kernel
def _latest_at(problem: Problem, cells: Cells, cell: int, latest_at_next: float) -> float:
    start_by = latest_start(problem, cells.node[cell], cells.node[cell + 1], latest_at_next)
    return latest_arrival_near(problem, cells.window[cell], start_by)


@lean_inline_kernel
def put_after(problem: Problem, arcs: Arcs, solution: Solution, customer: int, route: int, after: int) -> None:
    """Write the customer over whoever follows the cell `after`, or into an empty route."""
    mark_changed(solution, route)
    solution.cells.node[after + 1] = customer
    solution.cells.window[after + 1] = problem.sites[customer].first
    solution.routes[route].length = max(1, solution.routes[route].length)
    update_route(problem, arcs, solution, route)


@lean_inline_kernel
def insert(problem: Problem, arcs: Arcs, solution: Solution, customer: int, route: int, after: int) -> None:
    """Put the customer after a cell where it fits, and update the times on either side only as far as they change."""
    cells = solution.cells
    summary = solution.routes[route]
    cell = after + 1
    here, following = cells.node[after], cells.node[cell]
    mark_changed(solution, route)
    note_newcomer(problem, solution, customer, route, after)
    for block in range((end_of(solution, route) - cell) // LANES, -1, -1):
        copy_cells(cells, cell + block * LANES, cells, cell + block * LANES + 1, arcs.timed)
    added = np.float64(arcs.into[customer, here]) + arcs.out[customer, following] - cells.price[after]
    cells.node[cell] = customer
    cells.price[after] = arcs.into[customer, here]
    cells.price[cell] = arcs.out[customer, following]
    if arcs.timed:
        there, onward = problem.duration[here, customer], problem.duration[customer, following]
        busy = there + problem.sites[customer].service + onward - cells.minutes[after]
        cells.minutes[after] = there
        cells.minutes[cell] = onward
        cells.window[cell] = problem.sites[customer].first
        cells.departure[cell] = cells.latest[cell] = np.nan  # Unlike any new value, so that both passes go on.
        back = _push_forward(problem, cells, cell, summary.back)
        _pull_backward(problem, cells, cell)
        added += waiting_cost(problem, back - summary.back)
        summary.waiting += back - summary.back - busy
        summary.back = back
    summary.cost += added
    summary.length += 1
    solution.loads[route] = load_with(problem, solution.loads[route], customer)
    solution.totals[0].cost += added


@lean_inline_kernel
def delay_from(problem: Problem, cells: Cells, cell: int, arrival: float, back: float) -> float:
    """How much later than `back` the vehicle would return if it reached `cell` at `arrival`."""
    while cells.node[cell]:
        customer = cells.node[cell]
        departure = visit_in(problem, customer, arrival, window_near(problem, cells.window[cell], arrival)).departure
        if departure == cells.departure[cell]:
            return 0.0
        cell += 1
        arrival = arrival_at(problem, cells.node[cell], customer, departure)
    return arrival - back


@lean_inline_kernel
def _push_forward(problem: Problem, cells: Cells, cell: int, back: float) -> float:
    """Update the earliest departures from a new customer on. Returns the time of return, which was `back`."""
    arrival = arrival_at(problem, cells.node[cell], cells.node[cell - 1], cells.departure[cell - 1])
    while cells.node[cell]:
        customer = cells.node[cell]
        # The insertion was found feasible, so only a rounding error can carry the arrival past the last window.
        window = min(window_near(problem, cells.window[cell], arrival), problem.sites[customer].last)
        cells.window[cell] = window
        departure = visit_in(problem, customer, arrival, window).departure
        if departure == cells.departure[cell]:
            return back
        cells.departure[cell] = departure
        cell += 1
        arrival = arrival_at(problem, cells.node[cell], customer, departure)
    return arrival


@lean_inline_kernel
def _pull_backward(problem: Problem, cells: Cells, cell: int) -> None:
    """Update the latest arrivals from a new customer back to the depot."""
    latest = cells.latest[cell + 1]
    while cells.node[cell]:
        latest = _latest_at(problem, cells, cell, latest)
        if latest == cells.latest[cell]:
            return
        cells.latest[cell] = latest
        cell -= 1
