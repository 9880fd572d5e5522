"""A campaign's summary as tables."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from ..core.digits import figure_text
from ..core.errors import counted, listed
from ..core.table import Table
from ..studies.results import Group, PairedTest, Summary

_LEVEL = 0.05  # Of significance.
_MOST_REJECTED = 20


def runs_table(summary: Summary) -> Table:
    header = ("Instance", "Alpha", "Algorithm", "Runs", "No plan", "Best", "Worst", "Mean", "S.d.")
    gaps = ("Best known", "Gap %", "Bound", "To bound %")
    return Table("Runs", header + gaps, tuple(map(_group_row, summary.groups)), tuple(audit_notes(summary)))


def _overall_tables(summary: Summary) -> list[Table]:
    """One table of each algorithm's gaps, or none unless there are several cases on which all of them have a plan."""
    algorithms = sorted({group.algorithm for group in summary.groups})
    by_case: dict[tuple[str, float], dict[str, Group]] = defaultdict(dict)
    for group in summary.groups:
        if group.failed < group.runs:
            by_case[group.instance, group.alpha][group.algorithm] = group
    shared = [groups for groups in by_case.values() if len(groups) == len(algorithms)]
    if len(shared) < 2:
        return []
    rows = []
    for algorithm in algorithms:
        gaps = [100 * groups[algorithm].gap for groups in shared]
        mean_cost = statistics.fmean(groups[algorithm].mean for groups in shared)
        rows.append((algorithm, *map(figure_text, (mean_cost, statistics.fmean(gaps), max(gaps)))))
    note = f"Over the {len(shared):,} cases of instance and alpha on which every algorithm has a plan."
    return [Table("Overall", ("Algorithm", "Mean cost", "Mean gap %", "Worst gap %"), tuple(rows), (note,))]


def audit_notes(summary: Summary) -> Iterator[str]:
    """Which runs were found false, and which could not be audited."""
    for run in summary.rejected[:_MOST_REJECTED]:
        which = f"{run.instance}, {run.algorithm}, alpha {run.alpha:g}, seed {run.seed}"
        yield f"Counted as having no plan: {which}: {run.error}."
    if len(summary.rejected) > _MOST_REJECTED:
        yield f"So are {len(summary.rejected) - _MOST_REJECTED:,} more runs."
    if summary.unaudited:
        yield (
            f"Not audited, and taken as logged: the runs on {listed(summary.unaudited)}. "
            "Give those instances after the log, with the options that the campaign had."
        )


def comparison_tables(summary: Summary) -> list[Table]:
    """The algorithms over all instances, and the tests between them, as far as there is anything to compare."""
    return [*_overall_tables(summary), *_tests_tables(summary)]


def _tests_tables(summary: Summary) -> list[Table]:
    header = ("First", "Second", "Pairs", "First better", "Second better", "Median %", "Effect", "p", "p (Holm)")
    rows = tuple(map(_test_row, summary.tests))
    return [Table("Paired Wilcoxon tests", header, rows, tuple(_test_notes(summary.tests)))] if rows else []


def _group_row(group: Group) -> tuple[str, ...]:
    to_bound = math.nan if group.gap_to_bound is None else 100 * group.gap_to_bound
    figures = group.best, group.worst, group.mean, group.deviation, group.best_known, 100 * group.gap
    return (
        group.instance,
        f"{group.alpha:g}",
        group.algorithm,
        str(group.runs),
        str(group.failed),
        *map(figure_text, (*figures, group.lower_bound or math.nan, to_bound)),
    )


def _test_row(test: PairedTest) -> tuple[str, ...]:
    median = "" if test.median_difference is None else figure_text(100 * test.median_difference)
    counts = map(str, (test.pairs, test.wins, test.losses))
    p_values = f"{test.p_value:.2g}", f"{test.adjusted_p_value:.2g}"
    return test.first, test.second, *counts, median, figure_text(test.effect_size), *p_values


def _test_notes(tests: tuple[PairedTest, ...]) -> Iterator[str]:
    units = {test.paired_by for test in tests}
    if "instance" in units:
        yield "A pair is one instance, with the mean over its seeds and levels of alpha. Equal instances count once."
    if "seed" in units:
        yield (
            "Where two algorithms share only one instance, a pair is one seed, and the test says nothing about other "
            "instances. Seeds with the same results count once."
        )
    yield (
        "Median %: by how much the first costs more. Effect: the rank-biserial correlation, which is 1 if the first is "
        "always better and -1 if the second is. Judge by p (Holm), which allows for the number of tests."
    )
    fewest = next(pairs for pairs in count(1) if len(tests) * 2 / 2**pairs < _LEVEL)  # The p of a clean sweep.
    if any(test.pairs < fewest for test in tests):
        yield f"With {counted(len(tests), 'test')}, a p (Holm) below {_LEVEL} takes at least {fewest} pairs."
