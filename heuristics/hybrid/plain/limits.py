"""A longest distance, a longest driving and further loads. Without any, each function here returns at once."""

from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.problem import Problem
from ....kernels.rules.access import UNUSED, Usage, join_usage, read_usage, rerouted, usage_fits, write_usage
from ....kernels.rules.further_loads import (
    NO_FURTHER,
    Further,
    add_further,
    further_fits,
    read_further,
    subtract_further,
    write_further,
)
from .solution import Cells, Solution


@lean_inline_kernel
def keeps_limits_alone(problem: Problem, solution: Solution, customer: int) -> bool:
    if len(solution.further_loads) and not further_fits(solution.vehicles[0], _loads_of(solution, customer)):
        return False
    return not solution.limits_range or usage_fits(solution.vehicles[0], _by_way_of(problem, 0, customer, 0))


@lean_inline_kernel
def has_room_for_further_loads(solution: Solution, customer: int, route: int, ejected: int) -> bool:
    """Returns whether the route has, once the customer `ejected` has left it. That is 0 if nobody leaves."""
    if not len(solution.further_loads):
        return True
    staying = subtract_further(read_further(solution.routes[route].further), _loads_of(solution, ejected))
    return further_fits(solution.vehicles[0], add_further(staying, _loads_of(solution, customer)))


@lean_inline_kernel
def keeps_range_with(problem: Problem, solution: Solution, customer: int, route: int, after: int, before: int) -> bool:
    """Returns whether the route does with only the customer between these two cells."""
    if not solution.limits_range:
        return True
    return usage_fits(solution.vehicles[0], _usage_with(problem, solution, customer, route, after, before))


@lean_inline_kernel
def note_newcomer(problem: Problem, solution: Solution, customer: int, route: int, after: int) -> None:
    """Add the customer to the route's usage and further loads, before it is put after this cell."""
    summary = solution.routes[route]
    if solution.limits_range:
        write_usage(summary.usage, _usage_with(problem, solution, customer, route, after, after + 1))
    if len(solution.further_loads):
        write_further(summary.further, add_further(read_further(summary.further), _loads_of(solution, customer)))


@lean_inline_kernel
def may_end_at(problem: Problem, solution: Solution, route: int, last: int) -> bool:
    """Returns whether the route keeps the limits if it goes home from the cell `last`, and notes what it then takes."""
    summary = solution.routes[route]
    start = as_index(summary.start)
    if len(solution.further_loads):
        loads = NO_FURTHER
        for cell in range(start + 1, last + 1):
            loads = add_further(loads, _loads_of(solution, solution.cells.node[cell]))
        write_further(summary.further, loads)
        if not further_fits(solution.vehicles[0], loads):
            return False
    if not solution.limits_range or last == start:
        write_usage(summary.usage, UNUSED)
        return True
    outward = _usage_between(problem, solution.cells, start, last)
    usage = join_usage(outward, _leg(problem, solution.cells.node[last], 0))
    write_usage(summary.usage, usage)
    return usage_fits(solution.vehicles[0], usage)


@lean_inline_kernel
def _loads_of(solution: Solution, customer: int) -> Further:
    return read_further(solution.further_loads[customer])


@lean_inline_kernel
def _usage_with(problem: Problem, solution: Solution, customer: int, route: int, after: int, before: int) -> Usage:
    cells = solution.cells
    new = _by_way_of(problem, cells.node[after], customer, cells.node[before])
    return rerouted(read_usage(solution.routes[route].usage), _usage_between(problem, cells, after, before), new)


@lean_inline_kernel
def _usage_between(problem: Problem, cells: Cells, first: int, last: int) -> Usage:
    usage = UNUSED
    for cell in range(first, last):
        usage = join_usage(usage, _leg(problem, cells.node[cell], cells.node[cell + 1]))
    return usage


@lean_inline_kernel
def _by_way_of(problem: Problem, origin: int, customer: int, end: int) -> Usage:
    return join_usage(_leg(problem, origin, customer), _leg(problem, customer, end))


@lean_inline_kernel
def _leg(problem: Problem, origin: int, end: int) -> Usage:
    minutes = problem.duration[origin, end]
    return Usage(problem.distance[origin, end], minutes, minutes)
