"""The statistics of a campaign."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core import InputError, Instance
from ..core.errors import listed, require_all, warn
from ..heuristics.algorithms import ALGORITHMS
from .comparison import paired_tests
from .results import Group, Run, Summary
from .verification import Record, records, verified

_NO_RECORD = Record("", math.inf, 0.0)


def summarise(runs: Iterable[Run], instances: Iterable[Instance] = ()) -> Summary:
    """Work out the statistics of each algorithm on each instance, and test the algorithms against each other.

    Every run is audited first, and a false one counts as failed.

    Args:
        runs: What `run_campaign` or `read_log` has returned.
        instances: The instances of the runs. The bundled examples and the public sets are found by name, and need not
            be given. Runs whose instance is missing cannot be audited, and the result names those instances.

    Returns:
        The statistics and the tests.

    Raises:
        InputError: If the runs on one instance at one α differ in their budget or their parameters.
    """
    return summary_of(require_all("runs", runs, Run), require_all("instances", instances, Instance), folders=())


def summary_of(runs: Sequence[Run], instances: Iterable[Instance], folders: Sequence[Path]) -> Summary:
    """As `summarise`. It looks for further instances in the `folders`."""
    checked = verified(_each_once(runs), instances, folders)
    cases: dict[tuple[str, float], dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in checked.runs:
        cases[run.instance, run.alpha][run.algorithm].append(run)
    groups: list[Group] = []
    for (name, _), by_algorithm in sorted(cases.items()):
        own = [run for some in by_algorithm.values() for run in some]
        if len({(run.fingerprint, run.time_limit, run.iterations) for run in own}) > 1:
            raise InputError(
                f"the runs on {name} differ in their budget or parameters, and cannot be summarised together"
            )
        record = records().get(own[0].fingerprint, _NO_RECORD)
        known = min([record.cost, *(run.cost for run in own if run.cost is not None)])
        groups += [_group(some, known, record.lower_bound) for _, some in sorted(by_algorithm.items())]
    if caution := unequal_iterations(run.algorithm for run in runs if run.iterations is not None):
        warn(caution)
    return Summary(tuple(groups), paired_tests(checked.runs), tuple(checked.rejected), tuple(checked.unaudited))


def unequal_iterations(algorithms: Iterable[str]) -> str:
    """A caution, if an iteration limit means different things to these algorithms."""
    kinds = {}
    for algorithm in algorithms:
        name = algorithm.partition(",")[0]
        kinds[name] = ALGORITHMS[name].iteration if name in ALGORITHMS else f"what {name} makes of it"
    if len(set(kinds.values())) < 2:
        return ""
    meanings = listed([f"{kind} for {name}" if name in ALGORITHMS else kind for name, kind in kinds.items()])
    return f"an iteration is {meanings}, so equal iterations are no equal effort; compare these by --time-limit"


def _each_once(runs: Iterable[Run]) -> list[Run]:
    """Logs that were joined can have a run twice. A copy is no further evidence."""
    distinct: dict[tuple[str, str, float, int], list[Run]] = defaultdict(list)
    for run in runs:
        alike = distinct[run.instance, run.algorithm, run.alpha, run.seed]
        if run not in alike:
            alike.append(run)
    return [run for alike in distinct.values() for run in alike]


def _group(runs: list[Run], known: float, bound: float) -> Group:
    found = [run.cost for run in runs if run.cost is not None]
    costs = found or [math.nan]
    mean = statistics.fmean(costs)
    return Group(
        instance=runs[0].instance,
        alpha=runs[0].alpha,
        algorithm=runs[0].algorithm,
        runs=len(runs),
        failed=len(runs) - len(found),
        best=min(costs),
        worst=max(costs),
        mean=mean,
        deviation=statistics.stdev(found) if len(found) > 1 else math.nan,
        best_known=known,
        gap=mean / known - 1 if known else 0.0,
        lower_bound=bound or None,
        gap_to_bound=mean / bound - 1 if bound else None,
    )
