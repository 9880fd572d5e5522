"""The entry point of our searches."""

from collections.abc import Iterable
from functools import cache, partial

import numpy as np

from ..core import Instance, Routes
from ..core.budget import Budget
from ..core.instance import require_papers_problem
from ..kernels.any_problem import AnyProblem, Form, forms_of, score_of, toy_of
from ..kernels.first_run import compiling_beside, loading_kernels
from ..kernels.problem import Problem
from ..kernels.tours import marked
from ..models.covering.plans import load_covering
from .algorithms import AVNS, IGWO, VNTS, Hybrid, settings_of
from .hybrid.annealing.parameters import LARGE_ABOVE
from .hybrid.search import hybrid
from .igwo.pack import igwo
from .incumbent import Incumbent
from .vns.avns import avns
from .vns.vnts import vnts


def search(
    problem: AnyProblem,
    algorithm: str,
    budget: Budget,
    incumbent: Incumbent,
    seed: int,
    workers: int = 1,
    start: Routes = (),
) -> None:
    """Improve the incumbent until the budget is spent. All but the hybrid search use one core, and start afresh."""
    rng = np.random.default_rng(seed)
    settings = settings_of(algorithm)
    if isinstance(settings, Hybrid):
        hybrid(problem, budget, incumbent, rng, workers, start)
        return
    assert isinstance(problem, Problem)
    if isinstance(settings, IGWO):
        igwo(problem, budget, incumbent, rng, settings)
    elif isinstance(settings, VNTS):
        vnts(problem, budget, incumbent, rng, settings)
    elif isinstance(settings, AVNS):
        avns(problem, budget, incumbent, rng, settings)


def check_rules(instance: Instance, algorithm: str) -> None:
    """Refuse, by name, the rules that the search does not know."""
    settings = settings_of(algorithm)
    if not isinstance(settings, Hybrid):
        require_papers_problem(instance, settings.title, Hybrid.title)


def load_kernels(instance: Instance, algorithm: str, budget: Budget) -> None:
    """Have the search ready."""
    check_rules(instance, algorithm)
    forms = forms_of(instance)
    with loading_kernels(budget), compiling_beside(partial(_load_small_kernels, forms)):
        warm_up(algorithm, forms, len(instance.customers))


def warm_up(algorithm: str, forms: Iterable[Form], customers: int) -> None:
    """Compile or load the kernels of a search for so many customers. For the `forms`, see `forms_of`."""
    searched, *others = forms
    _search_a_toy(algorithm, searched)
    _score_toys(others)
    if algorithm == "hybrid" and customers <= LARGE_ABOVE:
        load_covering()


def _load_small_kernels(forms: Iterable[Form]) -> None:
    """Those that a search needs only after its largest."""
    _score_toys(forms)
    load_covering()


def _score_toys(forms: Iterable[Form]) -> None:
    for form in forms:
        score_of(toy_of(form), marked([[1, 2]]))


@cache
def _search_a_toy(algorithm: str, form: Form) -> None:
    problem = toy_of(form)
    budget = Budget(None, 1)
    search(problem, algorithm, budget, Incumbent(problem, 2, budget, None), 0)
