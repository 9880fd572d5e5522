"""The statistics of a campaign."""

import csv
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

from ..core import InputError
from ..core.errors import require_all
from .results import Group, PairedTest, Run, Summary


def summarise(runs: Iterable[Run]) -> Summary:
    """Best, worst, mean, standard deviation and gap of each algorithm on each instance, and paired tests.

    The best known cost is the best in the runs or, for a public instance under the default parameters, the best on
    record if that is lower. Those instances also have a proven lower bound on record. The
    tests pair the algorithms' mean gaps on each instance and α, since runs on one
    instance are not independent evidence about others. With a single instance they pair the runs by seed.
    """
    cases: dict[tuple[str, float], dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in require_all("runs", runs, Run):
        cases[run.instance, run.alpha][run.algorithm].append(run)
    with Path(__file__).with_name("best_known.csv").open() as file:
        on_record = {
            row["fingerprint"]: (float(row["cost"]), float(row["lower_bound"])) for row in csv.DictReader(file)
        }
    groups = []
    for (name, alpha), by_algorithm in sorted(cases.items()):
        own = [run for some in by_algorithm.values() for run in some]
        if len({(run.fingerprint, run.time_limit, run.iterations) for run in own}) > 1:
            raise InputError(
                f"the runs on {name} differ in their budget or parameters, and cannot be summarised together"
            )
        recorded, bound = on_record.get(own[0].fingerprint, (math.inf, 0.0))
        known = min([recorded, *(run.cost for run in own if run.cost is not None)])
        groups += [
            _group(name, alpha, algorithm, some, known, bound) for algorithm, some in sorted(by_algorithm.items())
        ]
    scores: dict[str, dict[object, float]] = defaultdict(dict)
    for group in groups:
        if len(cases) > 1:
            scores[group.algorithm] |= {(group.instance, group.alpha): group.gap} if group.runs > group.failed else {}
        else:
            some = cases[group.instance, group.alpha][group.algorithm]
            scores[group.algorithm] |= {run.seed: run.cost for run in some if run.cost is not None}
    return Summary(
        tuple(groups), tuple(_test(first, second, scores) for first, second in combinations(sorted(scores), 2))
    )


def _group(name: str, alpha: float, algorithm: str, runs: list[Run], known: float, bound: float) -> Group:
    found = [run.cost for run in runs if run.cost is not None]
    costs = found or [math.nan]
    mean = statistics.fmean(costs)
    deviation = statistics.stdev(found) if len(found) > 1 else math.nan
    gaps = known, mean / known - 1 if known else 0.0, bound or None, mean / bound - 1 if bound else None
    return Group(
        name, alpha, algorithm, len(runs), len(runs) - len(found), min(costs), max(costs), mean, deviation, *gaps
    )


def _test(first: str, second: str, scores: dict[str, dict[object, float]]) -> PairedTest:
    from scipy.stats import wilcoxon

    differences = [
        round(score - scores[second][key], 9) for key, score in scores[first].items() if key in scores[second]
    ]
    untied = [difference for difference in differences if difference]
    wins = sum(difference < 0 for difference in untied)
    return PairedTest(
        first, second, len(differences), wins, len(untied) - wins, float(wilcoxon(untied).pvalue) if untied else 1.0
    )
