"""How a route is loaded. A customer's weight is the crisp equivalent of its fuzzy demand, so Eq. 8 is a plain sum."""

from .jit import inline_kernel
from .problem import Problem


@inline_kernel
def load_with(problem: Problem, load: float, node: int) -> float:
    return load + problem.sites[node]["weight"]


@inline_kernel
def fits(problem: Problem, load: float) -> bool:
    return load <= problem.capacity


@inline_kernel
def has_room_for(problem: Problem, load: float, node: int) -> bool:
    return fits(problem, load_with(problem, load, node))


@inline_kernel
def room_left(problem: Problem, load: float) -> float:
    return problem.capacity - load
