"""The entry point of both searches."""

import os
import time
from functools import cache

import numpy as np

from ..core import Routes
from ..core.budget import Budget
from ..core.compiled.jit import compile_seconds
from ..core.compiled.problem import Problem, toy_problem
from .hybrid.search import hybrid
from .igwo.pack import igwo
from .incumbent import Incumbent

ALGORITHMS = ("hybrid", "igwo")


def search(
    problem: Problem, algorithm: str, budget: Budget, best: Incumbent, seed: int, workers: int = 1, start: Routes = ()
) -> None:
    """Improve `best` until the budget is spent. IGWO is one pack on one core, and always starts afresh."""
    rng = np.random.default_rng(seed)
    if algorithm == "igwo":
        igwo(problem, budget, best, rng)
    else:
        hybrid(problem, budget, best, rng, workers, start)


def load_kernels(algorithm: str, budget: Budget) -> None:
    """Have the search ready. Compiling is not charged to the budget, and loading takes at most half of it."""
    began, compiled = time.perf_counter(), compile_seconds()
    _warm_up(algorithm)
    loading = time.perf_counter() - began if compile_seconds() == compiled else 0.0
    budget.excuse(time.perf_counter() - began - min(loading, budget.seconds / 2))


def free_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _warm_up(algorithm: str) -> None:
    problem, budget = toy_problem(), Budget(None, 1)
    search(problem, algorithm, budget, Incumbent(problem, 2, budget, None), 0)
