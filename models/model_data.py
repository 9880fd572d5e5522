"""What the Pyomo models of stage one share: their data, and the check that HiGHS can be trusted on it.

Their constraints count time from the depot's opening. Coefficients made of clock times would grow with the clock, and
HiGHS then calls feasible models infeasible.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..core import Window
from ..kernels.problem import Problem, horizon
from .reach import Reach, reach_of, usable_arcs
from .scaling import from_time_zero

Arc = tuple[int, int]

INSTANT = 1e-3
"""Minutes below which the clock is no safe guard against subtours."""

_MOST_STEPS_A_DAY = 2e4  # Against brute force, false proofs appeared at some thirty times this ratio.
_LONGEST_DAY = 1e6  # Minutes. Only a model built for a user can have such a day, since proofs rescale theirs.


class ModelData(NamedTuple):
    """A problem with all that no feasible route can use taken out.

    Attributes:
        problem: On a clock that starts at zero.
        opens: The true time of that zero.
        reach: The earliest and the latest start at each node.
        arcs: Those that a feasible route might use.
        windows: For each customer, the parts of its windows that are within reach.
    """

    problem: Problem
    opens: float
    reach: Reach
    arcs: list[Arc]
    windows: dict[int, list[Window]]

    @property
    def reaches_everyone(self) -> bool:
        """Whether each node has a window, and an arc in and out. If not, there is no plan, and no model."""
        nodes = {0, *self.windows}
        return all(self.windows.values()) and {i for i, _ in self.arcs} == nodes == {j for _, j in self.arcs}

    def step(self, i: int, j: int) -> float:
        """The minutes from the start of service at i to the arrival at j."""
        return float(self.problem.sites["service"][i] + self.problem.duration[i, j])


def model_data(problem: Problem) -> ModelData:
    """Every customer must be within reach."""
    shifted = from_time_zero(problem)
    reach = reach_of(shifted)
    arcs = [(i, j) for i, j in np.argwhere(usable_arcs(shifted, reach)).tolist()]
    windows = {node: _windows(shifted, reach, node) for node in range(1, len(problem.sites))}
    return ModelData(shifted, problem.opens, reach, arcs, windows)


def unsafe_problem(problem: Problem) -> str:
    return unsafe_range(problem.duration, problem.sites["service"], horizon(problem) - problem.opens)


def unsafe_range(duration: np.ndarray, service: np.ndarray, day: float) -> str:
    """Why the length of the day would drown the times between stops in HiGHS's tolerances; empty if it would not."""
    steps = np.where(duration > 0, duration + service[:, None], np.inf).min(axis=1)  # To the nearest other place.
    steps = steps[np.isfinite(steps)]
    ratio = day / np.median(steps) if len(steps) else 0.0
    if ratio > _MOST_STEPS_A_DAY:
        return f"the day is {ratio:,.0f} times as long as a typical short leg, too wide a range for big-M values"
    if day > _LONGEST_DAY:
        return f"a day of {day:,.0f} minutes makes the model's big-M values too large"
    return ""


def add_subtour_guard(m: Any, data: ModelData, is_driven: Callable[[int, int], Any]) -> None:
    """Eq. 11 rules out subtours only where time passes. Elsewhere a rank has to rise along the route."""
    instant = [(i, j) for i, j in data.arcs if i and j and data.step(i, j) < INSTANT]
    customers = len(data.windows)
    m.rank = pyo.Var(sorted({node for arc in instant for node in arc}), bounds=(1, customers))
    m.eq11_no_subtour = pyo.Constraint(
        instant, rule=lambda m, i, j: m.rank[j] >= m.rank[i] + 1 - customers * (1 - is_driven(i, j))
    )


def _windows(problem: Problem, reach: Reach, node: int) -> list[Window]:
    site = problem.sites[node]
    earliest = float(reach.earliest[node])
    latest = float(reach.latest[node])
    given = problem.windows[site["first"] : site["last"] + 1].tolist()
    return [(max(start, earliest), min(end, latest)) for start, end in given if start <= latest and end >= earliest]
