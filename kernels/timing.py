"""How a route is timed under hard windows. Each service starts as early as it can, which is always optimal.

An infinite time means that a window was missed or a road is missing.
"""

from typing import Any, NamedTuple

import numpy as np

from .jit import as_index, inline_kernel, lean_inline_kernel
from .problem import Problem, Times


class Visit(NamedTuple):
    """The times of one service, and the entry of `problem.windows` that it starts in."""

    arrival: float
    start: float
    departure: float
    window: int


@inline_kernel
def arrival_at(problem: Problem, node: int, origin: int | np.ndarray, departure: Times) -> Times:
    """When a vehicle reaches `node` if it leaves `origin` at `departure`."""
    return departure + problem.duration[origin, node]


@inline_kernel
def visit(problem: Problem, node: int, arrival: float) -> Visit:
    """Serve `node` in its first window that has not closed on arrival."""
    window = as_index(problem.sites[node]["first"])
    while arrival > problem.windows[window]["closes"]:
        window += 1
    return visit_in(problem, node, arrival, window)


@lean_inline_kernel
def window_near(problem: Problem, window: int, arrival: float) -> int:
    """The window that `visit` would take, searched from the customer's present one: small changes seldom leave it."""
    while arrival <= problem.windows[window - 1]["closes"]:
        window -= 1
    while arrival > problem.windows[window]["closes"]:
        window += 1
    return window


@inline_kernel
def visit_in(problem: Problem, node: int, arrival: float, window: int) -> Visit:
    start = max(arrival, problem.windows[window]["opens"])
    return Visit(arrival, start, start + problem.sites[node]["service"], window)


@inline_kernel
def last_chance(problem: Problem, node: int) -> float:
    """When the customer's last window closes."""
    return problem.windows[problem.sites[node]["last"]]["closes"]


@inline_kernel
def within_day(problem: Problem, time: float | np.ndarray) -> Any:
    """Whether the depot is still open."""
    return time <= problem.closes


@inline_kernel
def latest_start(problem: Problem, node: int, following: int, deadline: float) -> float:
    """The latest start of service at `node` that reaches `following` by `deadline`, windows aside."""
    return deadline - (problem.sites[node]["service"] + problem.duration[node, following])


@inline_kernel
def latest_arrival(problem: Problem, node: int, start_by: float) -> float:
    """The latest arrival that lets service start in a window by `start_by`; minus infinity if none does."""
    window = problem.sites[node]["last"]
    while start_by < problem.windows[window]["opens"]:
        window -= 1
    return min(start_by, problem.windows[window]["closes"])


@lean_inline_kernel
def latest_arrival_near(problem: Problem, window: int, start_by: float) -> float:
    """As `latest_arrival`, searched from a window of the customer that is known to open in time."""
    while problem.windows[window + 1]["opens"] <= start_by:
        window += 1
    return min(start_by, problem.windows[window]["closes"])
