"""The entry point of both searches."""

import time
from functools import cache

import numpy as np

from ..core import Routes
from ..core.budget import Budget
from ..kernels.jit import compile_seconds
from ..kernels.problem import Problem, toy_problem
from .hybrid.search import hybrid
from .igwo.pack import igwo
from .incumbent import Incumbent

ALGORITHMS = ("hybrid", "igwo")


def search(
    problem: Problem,
    algorithm: str,
    budget: Budget,
    incumbent: Incumbent,
    seed: int,
    workers: int = 1,
    start: Routes = (),
) -> None:
    """Improve the incumbent until the budget is spent. IGWO is one pack on one core, and always starts afresh."""
    rng = np.random.default_rng(seed)
    if algorithm == "igwo":
        igwo(problem, budget, incumbent, rng)
    else:
        hybrid(problem, budget, incumbent, rng, workers, start)


def load_kernels(algorithm: str, budget: Budget) -> None:
    """Have the search ready. Compiling is not charged to the budget, and loading takes at most half of it."""
    began, compiled = time.perf_counter(), compile_seconds()
    _warm_up(algorithm)
    loading = time.perf_counter() - began if compile_seconds() == compiled else 0.0
    budget.excuse(time.perf_counter() - began - min(loading, budget.seconds / 2))


@cache
def _warm_up(algorithm: str) -> None:
    problem, budget = toy_problem(), Budget(None, 1)
    search(problem, algorithm, budget, Incumbent(problem, 2, budget, None), 0)
