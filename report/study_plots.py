"""How the runs of a campaign converge."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..core import InputError
from ..core.errors import counted, require_all, warn
from ..studies.results import Run
from .plots import axes_for, route_colour, seconds_on_a_log_scale

_POINTS = 300
_FIRST_SECOND = 1e-3
_HEADROOM = 1.0  # Above the final values, as a share of their range. Early costs are far higher, and would hide those.
_LEAST_HEADROOM = 0.1  # Of the best cost.

_Case = tuple[str, float]


def plot_campaign(runs: Iterable[Run], ax: Axes | None = None) -> Axes:
    """Draw each algorithm's best cost against time: the median of its seeds, in a band from best to worst.

    With several instances or levels of α, the plot shows the mean gap to the best run on each. It uses only those on
    which every algorithm has a run.

    Args:
        runs: What `run_campaign` or `read_log` has returned. Runs without a plan or a `history` are left out, with a
            warning.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If no run has a history, or if the algorithms have no instance in common.
    """
    given = require_all("runs", runs, Run)
    drawn = [run for run in given if run.cost is not None and run.history]
    if not drawn:
        raise InputError("no run has a record of its convergence; logs have one from release 1.3.0 on")
    if len(drawn) < len(given):
        warn(f"the plot leaves out {counted(len(given) - len(drawn), 'run')} without a plan or a record of convergence")
    best = _best_of_shared_cases(drawn)
    drawn = [run for run in drawn if (run.instance, run.alpha) in best]
    end = max(max(run.seconds, run.history[-1][0], 2 * _FIRST_SECOND) for run in drawn)
    start = max(_FIRST_SECOND, min(run.history[0][0] for run in drawn))
    times = np.geomspace(min(start, end / 2), end, _POINTS)
    ax = axes_for(ax)
    finals = []
    for number, algorithm in enumerate(sorted({run.algorithm for run in drawn}), 1):
        curves = _curves([run for run in drawn if run.algorithm == algorithm], best, times)
        if not len(curves):
            warn(f"the plot leaves out {algorithm}, which has no seed with a plan for every instance")
            continue
        colour = route_colour(number)
        label = f"{algorithm} ({counted(len(curves), 'seed')})"
        # A search that records only its result has no line, and so each curve ends in a dot.
        ax.plot(times, np.median(curves, axis=0), "o-", markevery=[-1], markersize=4, label=label, color=colour)
        ax.fill_between(times, curves.min(axis=0), curves.max(axis=0), alpha=0.2, linewidth=0, color=colour)
        finals += curves[:, -1].tolist()
    _frame(ax, best, finals)
    return ax


def _best_of_shared_cases(runs: Sequence[Run]) -> dict[_Case, float]:
    algorithms = {run.algorithm for run in runs}
    by_case: dict[_Case, list[Run]] = defaultdict(list)
    for run in runs:
        by_case[run.instance, run.alpha].append(run)
    shared = {case: own for case, own in by_case.items() if {run.algorithm for run in own} == algorithms}
    if not shared:
        raise InputError("the algorithms have no instance in common, so their runs cannot be plotted together")
    return {case: min(run.cost or 0.0 for run in own) for case, own in shared.items()}


def _curves(runs: Sequence[Run], best: dict[_Case, float], times: np.ndarray) -> np.ndarray:
    """A row for each seed that has all cases. It is NaN until each of its runs has a plan."""
    by_seed: dict[int, dict[_Case, np.ndarray]] = defaultdict(dict)
    for run in runs:
        seconds, costs = np.array(run.history).T
        reached = np.append(np.nan, costs)[np.searchsorted(seconds, times, side="right")]
        case = run.instance, run.alpha
        by_seed[run.seed][case] = reached if len(best) == 1 else 100 * (reached - best[case]) / (best[case] or 1.0)
    return np.array([np.mean(list(own.values()), axis=0) for own in by_seed.values() if len(own) == len(best)])


def _frame(ax: Axes, best: dict[_Case, float], finals: Sequence[float]) -> None:
    seconds_on_a_log_scale(ax)
    if len(best) == 1:
        ((name, alpha), cost), *_ = best.items()
        ax.set_ylabel(f"Best cost on {name}, α = {alpha:g}", parse_math=False)
        least_headroom = _LEAST_HEADROOM * cost
    else:
        ax.set_ylabel(f"Mean gap to the best run, on {len(best)} cases (%)")
        least_headroom = 100 * _LEAST_HEADROOM
    if finals:
        headroom = max(_HEADROOM * (max(finals) - min(finals)), least_headroom) or 1.0
        ax.set_ylim(min(finals) - headroom / 20, min(max(finals) + headroom, ax.get_ylim()[1]))
        for text in ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8).get_texts():
            text.set_parse_math(False)
