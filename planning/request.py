"""The arguments that every kind of request shares: the instance, the limits and the workers."""

import os
import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ..core import InputError, Instance, Plan
from ..core.errors import require
from ..core.limits import positive, whole
from ..core.storage import FilePath
from ..heuristics.algorithms import Hybrid, settings_of
from ..heuristics.incumbent import Progress
from ..instances.reading import read_instance
from .own_search import OwnSearch

OnPlan = Callable[[Plan], None]
"""Called with the best plan so far."""

MOST_WORKERS = 256
_CUSTOMERS_A_SECOND = 10
_SHORTEST_DEFAULT = 1.0
_LONGEST_DEFAULT = 300.0


@dataclass(frozen=True)
class Request:
    """The arguments of `solve`. With `bound`, half of the time goes to a proof.

    An `algorithm` that is text must be one of ours, so that a request from elsewhere never has anything imported.
    """

    algorithm: str | OwnSearch
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int | None
    start: Plan | None
    progress: Progress | None
    keep: bool
    objective: str
    policy: str | None
    max_late: float | None
    bound: bool = False
    locked: Collection[int] = ()
    stop: threading.Event | None = None
    on_plan: OnPlan | None = None

    def __post_init__(self) -> None:
        check_limits(self.time_limit, self.iterations)
        if self.bound and self.keep:
            raise InputError("--bound would replace the plan by a cheaper one, so it cannot go with --keep")
        if self.objective not in ("planned", "expected"):
            raise InputError(f"objective must be planned or expected, not {self.objective!r}")
        title = self.algorithm.name if isinstance(self.algorithm, OwnSearch) else settings_of(self.algorithm).title
        is_hybrid = title == Hybrid.title
        for name, is_set in {title: not is_hybrid, "--keep": self.keep, "--bound": self.bound}.items():
            if is_set and self.looks_at_the_day:
                raise InputError(
                    f"{name} is about the planned cost, and cannot go with --objective expected or --max-late"
                )
        if self.start is not None and not is_hybrid:
            raise InputError("only the hybrid search can start from a plan")
        if self.locked and (self.start is None or self.bound):
            raise InputError("locked routes need the plan to start from, and cannot go with --bound")
        if self.keep and self.start is None:
            raise InputError("there is nothing to keep: give the plan to start from as well")

    @property
    def looks_at_the_day(self) -> bool:
        return self.objective == "expected" or self.max_late is not None


def as_instance(instance: Instance | FilePath) -> Instance:
    if isinstance(instance, str | os.PathLike):
        return read_instance(instance)
    require("instance", instance, Instance)
    return instance


def check_limits(time_limit: float | None, iterations: int | None) -> None:
    if time_limit is not None:
        positive("the time limit", time_limit)
    if iterations is not None:
        whole("iterations", iterations)


def default_seconds(instance: Instance) -> float:
    return min(_LONGEST_DEFAULT, max(_SHORTEST_DEFAULT, len(instance.customers) / _CUSTOMERS_A_SECOND))


def search_seconds(instance: Instance, time_limit: float | None, iterations: int | None) -> float | None:
    """The time limit of a search. The default applies only where there is no limit of either kind."""
    return default_seconds(instance) if time_limit is None and iterations is None else time_limit


def worker_count(workers: int | None, iterations: int | None = None) -> int:
    """By default all cores, but one under an iteration limit, so that a seed gives the same plan on any machine."""
    return whole(
        "workers", (free_cores() if iterations is None else 1) if workers is None else workers, 1, MOST_WORKERS
    )


def free_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
