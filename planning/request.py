"""The arguments that every kind of request shares: the instance, the limits and the workers."""

import os
from collections.abc import Mapping

from ..core import InputError, Instance
from ..core.errors import require, warn
from ..core.limits import positive, whole
from ..core.storage import FilePath
from ..heuristics.search import ALGORITHMS
from ..instances.reading import read_instance

MOST_WORKERS = 256
_CUSTOMERS_A_SECOND, _SHORTEST_DEFAULT, _LONGEST_DEFAULT = 10, 1.0, 300.0


def as_instance(instance: Instance | FilePath) -> Instance:
    if isinstance(instance, str | os.PathLike):
        return read_instance(instance)
    require("instance", instance, Instance)
    return instance


def check_search(algorithm: str, time_limit: float | None, iterations: int | None) -> None:
    if algorithm not in ALGORITHMS:
        raise InputError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {algorithm!r}")
    if time_limit is not None:
        positive("the time limit", time_limit)
    if iterations is not None:
        whole("iterations", iterations)


def default_seconds(instance: Instance) -> float:
    return min(_LONGEST_DEFAULT, max(_SHORTEST_DEFAULT, len(instance.customers) / _CUSTOMERS_A_SECOND))


def search_seconds(instance: Instance, time_limit: float | None, iterations: int | None) -> float | None:
    """The time limit of a search. The default applies only where there is no limit of either kind."""
    return default_seconds(instance) if time_limit is None and iterations is None else time_limit


def looks_at_the_day(objective: str, policy: str | None, max_late: float | None, others: Mapping[str, bool]) -> bool:
    """Whether a search must weigh the real day. `others` says which options are set that cannot go with that."""
    if objective not in ("planned", "expected"):
        raise InputError(f"objective must be planned or expected, not {objective!r}")
    if objective == "planned" and max_late is None:
        if policy is not None:
            warn("the policy changes nothing in this plan; it counts with --objective expected or --max-late")
        return False
    for name in (name for name, is_set in others.items() if is_set):
        raise InputError(f"{name} is about the planned cost, and cannot go with --objective expected or --max-late")
    return True


def worker_count(workers: int | None, iterations: int | None = None) -> int:
    """By default all cores, but one under an iteration limit, so that a seed gives the same plan on any machine."""
    return whole(
        "workers", (free_cores() if iterations is None else 1) if workers is None else workers, 1, MOST_WORKERS
    )


def free_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
