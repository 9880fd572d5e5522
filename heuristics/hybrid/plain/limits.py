"""A longest distance and a longest driving. Without either, each function here returns at once."""

from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.problem import Problem
from ....kernels.rules.access import UNUSED, Usage, join_usage, read_usage, rerouted, usage_fits, write_usage
from .solution import Cells, Solution


@lean_inline_kernel
def keeps_limits_alone(problem: Problem, solution: Solution, customer: int) -> bool:
    return not len(solution.limited) or usage_fits(solution.limited[0], _by_way_of(problem, 0, customer, 0))


@lean_inline_kernel
def keeps_limits_with(problem: Problem, solution: Solution, customer: int, route: int, after: int, before: int) -> bool:
    """Returns whether the route does with only the customer between these two cells."""
    if not len(solution.limited):
        return True
    return usage_fits(solution.limited[0], _usage_with(problem, solution, customer, route, after, before))


@lean_inline_kernel
def note_detour(problem: Problem, solution: Solution, customer: int, route: int, after: int) -> None:
    """Add the customer to the route's usage, before it is put after this cell."""
    if len(solution.limited):
        write_usage(solution.routes[route].usage, _usage_with(problem, solution, customer, route, after, after + 1))


@lean_inline_kernel
def may_end_at(problem: Problem, solution: Solution, route: int, last: int) -> bool:
    """Returns whether the route keeps the limits if it goes home from the cell `last`, and notes that usage."""
    summary = solution.routes[route]
    if not len(solution.limited) or last == summary.start:
        write_usage(summary.usage, UNUSED)
        return True
    outward = _usage_between(problem, solution.cells, as_index(summary.start), last)
    usage = join_usage(outward, _leg(problem, solution.cells.node[last], 0))
    write_usage(summary.usage, usage)
    return usage_fits(solution.limited[0], usage)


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
