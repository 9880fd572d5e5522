"""The arguments that every kind of request shares: the instance, the limits and the workers."""

import os

from ..core import InputError, Instance
from ..core.errors import require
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


def free_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
