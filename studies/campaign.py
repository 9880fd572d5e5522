"""Many runs, each logged as it ends, so that the same call resumes after a crash."""

import logging
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from copy import copy
from importlib.metadata import version
from itertools import product
from typing import NamedTuple

from ..core import FuzzyVRPError, InfeasibleError, InputError, Instance, NoPlanFoundError, Plan
from ..core.budget import Budget
from ..core.errors import require_all, warn
from ..core.limits import whole
from ..core.plan import recorded_reading
from ..core.storage import FilePath
from ..core.table_reading import READING
from ..heuristics.search import check_rules, load_kernels
from ..planning.own_search import Algorithm, OwnSearch, as_search
from ..planning.planned import find_plan
from ..planning.request import check_limits, free_cores, search_seconds
from .isolation import PackedSearch, isolated_plan, packed
from .log import fingerprint, open_log, runs_so_far
from .results import Run
from .resumption import as_logged
from .runners import DaskRunner, LocalRunner, Runner
from .summary import unequal_iterations

_ATTEMPTS = 3
_log = logging.getLogger("fuzzyvrp")


class _Task(NamedTuple):
    instance: Instance
    algorithm: str | PackedSearch
    seed: int
    time_limit: float | None
    iterations: int | None

    @property
    def key(self) -> tuple[str, str, float, int]:
        """What tells it from the other runs in a log."""
        return self.instance.name, str(self.algorithm), self.instance.alpha, self.seed


def run_campaign(
    instances: Iterable[Instance],
    log: FilePath,
    *,
    algorithms: Sequence[Algorithm | OwnSearch] = ("hybrid",),
    alphas: Sequence[float] = (),
    runs: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Run]:
    """Run every algorithm on every instance, at every α and with every seed, and log each run as it ends.

    Each run gets one core. Runs that the log already has are not repeated, so the same call resumes a campaign.

    Local workers are new processes. A script must therefore call this under `if __name__ == "__main__":`.

    Args:
        instances: The instances, which must have distinct names.
        log: The file to append to. If its runs read an instance's tables in another way, the instance is read again in
            that way.
        algorithms: The algorithms, each as `solve` takes it. A search of your own runs in a process of its own. If it
            crashes, overruns or returns a false plan, the cause is logged as that run's `error`.
        alphas: The levels of α. By default each instance keeps its own.
        runs: The number of seeds.
        seed: The first seed. The others count up from it.
        time_limit: The seconds for each run, as for `solve`.
        iterations: The limit on the work of each run, as for `solve`.
        workers: The number of local processes, by default one for each core.
        scheduler: The address of a Dask scheduler to use instead of local processes.

    Returns:
        Every run in the log, including the earlier ones.

    Raises:
        InputError: If the log holds runs with another budget or other parameters, or if another campaign is writing to
            it. Also if two instances or two searches share a name, or if an algorithm does not know a rule of an
            instance.
        FuzzyVRPError: At the end, if some runs have crashed three times. They are not logged, so a new call tries them
            again.
    """
    given = require_all("instances", instances, Instance)
    for name, count in Counter(instance.name for instance in given).items():
        if count > 1:
            raise InputError(f"{count} instances are called {name}; the log tells them apart by name")
    check_limits(time_limit, iterations)
    searches = _searches_of(algorithms)
    logged = runs_so_far(log)
    given = [as_logged(instance, logged) for instance in given]
    for instance, search in product(given, searches):
        if isinstance(search, str):
            check_rules(instance, search)
    if iterations is not None and (caution := unequal_iterations(map(str, searches))):
        warn(caution)
    tasks = []
    levels = [
        instance.with_parameters(alpha=alpha)
        for instance in given
        for alpha in dict.fromkeys(alphas or [instance.alpha])
    ]
    for number in range(whole("seed", seed, 0), seed + whole("runs", runs, 1, 100_000)):
        for level in levels:
            seconds = search_seconds(level, time_limit, iterations)
            tasks += [_Task(level, search, number, seconds, iterations) for search in searches]
    workers = free_cores() if workers is None else whole("workers", workers, 1, 1024)
    with open_log(log) as (done, append):
        _check_same_campaign(log, done, tasks)
        keys = {(run.instance, run.algorithm, run.alpha, run.seed) for run in done}
        todo = [task for task in tasks if task.key not in keys]
        _log.info("%d runs to do, %d done before", len(todo), len(tasks) - len(todo))
        if todo:
            with closing(DaskRunner(scheduler) if scheduler else LocalRunner(min(workers, len(todo)))) as runner:
                done += _carry_out(todo, runner, append)
    return done


def _searches_of(algorithms: Sequence[Algorithm | OwnSearch]) -> list[str | PackedSearch]:
    """Each once, however it is spelt."""
    if isinstance(algorithms, str) or not isinstance(algorithms, Iterable):
        raise InputError(f"algorithms must be a list, not {type(algorithms).__name__}")
    by_name: dict[str, str | OwnSearch] = {}
    for search in map(as_search, algorithms):
        if by_name.setdefault(str(search), search) != search:
            raise InputError(f"two searches are called {search}; give each of your own a different attribute `name`")
    return [search if isinstance(search, str) else packed(search) for search in by_name.values()]


def _check_same_campaign(log: FilePath, done: list[Run], tasks: list[_Task]) -> None:
    by_name = {task.instance.name: task for task in tasks}
    digests = {name: fingerprint(task.instance) for name, task in by_name.items()}
    budgets = {(task.time_limit, task.iterations) for task in by_name.values()}
    for line, run in enumerate(done, 1):
        if (run.time_limit, run.iterations) not in budgets:
            cause = f"another budget (time limit {run.time_limit}, iterations {run.iterations})"
        elif digests.get(run.instance, run.fingerprint) != run.fingerprint:
            ours = by_name[run.instance].instance.parameters
            changed = [
                f"{name} {value}"
                for name, value in run.parameters.items()
                if name not in ("alpha", READING) and ours.get(name) != value
            ]
            cause = f"other parameters ({', '.join(changed)})" if changed else f"other data for {run.instance}"
        else:
            continue
        raise InputError(f"{log}: line {line}: this run was made with {cause}; use a new log so as not to mix them")
    if others := {run.version for run in done} - {version("fuzzyvrp")}:
        warn(f"{log} has runs from version {', '.join(sorted(others))}")


def _carry_out(todo: list[_Task], runner: Runner, append: Callable[[Run], None]) -> list[Run]:
    queue = deque((task, 1) for task in todo)
    finished = []
    lost = []
    pending: dict[Future, tuple[_Task, int]] = {}
    while queue or pending:
        for _ in range(min(len(queue), runner.slots() - len(pending))):
            task, attempt = queue.popleft()
            pending[runner.submit(_run, task)] = task, attempt
        for future in wait(pending, timeout=2, return_when=FIRST_COMPLETED).done:
            task, attempt = pending.pop(future)
            label = f"{task.instance.name}, {task.algorithm}, alpha {task.instance.alpha:g}, seed {task.seed}"
            if fault := "cancelled" if future.cancelled() else future.exception():
                _log.info("%s: attempt %d crashed: %r", label, attempt, fault)
                queue += [(task, attempt + 1)] * (attempt < _ATTEMPTS)
                lost += [f"{label}: {fault!r}"] * (attempt == _ATTEMPTS)
                continue
            run = future.result()
            append(run)
            finished.append(run)
            _log.info("%d/%d %s: %s", len(finished), len(todo), label, run.error or f"{run.cost:.2f}")
    if lost:
        raise FuzzyVRPError("\n".join(["these runs crashed and are not logged; the same command retries them", *lost]))
    return finished


def _run(task: _Task) -> Run:
    instance = copy(task.instance)  # So that a worker that keeps the task does not keep its matrices.
    if isinstance(task.algorithm, str):
        plan, error, seconds = _our_plan(instance, task.algorithm, task)
    else:
        plan, error, seconds = isolated_plan(instance, task.algorithm, task.seed, task.time_limit, task.iterations)
    plan = plan or Plan([])
    return Run(
        instance=instance.name,
        algorithm=str(task.algorithm),
        alpha=instance.alpha,
        seed=task.seed,
        cost=plan.cost,
        routes=tuple(map(tuple, plan.routes)),
        seconds=round(seconds, 3),
        time_limit=task.time_limit,
        iterations=task.iterations,
        parameters=instance.parameters | recorded_reading(instance),
        fingerprint=fingerprint(instance),
        version=version("fuzzyvrp"),
        error=error,
        assignments=tuple(plan.assignments),
        unserved=tuple(plan.unserved),
        history=tuple(plan.history),
    )


def _our_plan(instance: Instance, algorithm: str, task: _Task) -> tuple[Plan | None, str, float]:
    """As `isolated_plan`, but in this process."""
    load_kernels(instance, algorithm, Budget(None))
    budget = Budget(task.time_limit, task.iterations)
    try:
        return find_plan(instance, algorithm, budget, task.seed), "", budget.elapsed
    except (InfeasibleError, NoPlanFoundError) as fault:
        return None, str(fault), budget.elapsed
