"""The command that draws a campaign's convergence, or one day."""

from functools import partial
from pathlib import Path
from typing import Annotated

from ..core import InputError, Trace
from ..core.errors import listed, located
from ..core.json_text import shaped
from ..core.storage import write_atomically
from ..instances.formats.kinds import is_trace
from .destinations import FIGURE, check_outputs
from .inputs import load_with_plan
from .options import Settings, argument, option, reads_instance
from .outputs import saving

_CONVERGENCE_INCHES, _MAP_INCHES = 4.5, 7.0  # The heights of the two figures.


@reads_instance
def plot(
    source: Annotated[str, argument("SOURCE", "The log of a campaign, as bench writes it. With TRACE, an instance.")],
    settings: Settings,
    output: Annotated[Path, option("-o --output FILE", "Write the figure as .png, .svg or .pdf.")],
    trace: Annotated[Path | None, argument("[TRACE]", "A day on that instance, as simulate --trace writes it.")] = None,
    instance: Annotated[
        list[str] | None,
        option("--instance NAME", "Of a log, plot only the runs on this instance. May be repeated. [default: all]"),
    ] = None,
    route: Annotated[
        int | None, option("--route N", "Of a day, plot only this route. [default: all that changed]")
    ] = None,
) -> None:
    """Plot a campaign's convergence, or one simulated day.

    For a campaign it draws each algorithm's best cost against time, and --alpha picks the runs of one level. For a
    day it draws the planned routes, the failures and the reloads.
    """
    if trace is None and (route is not None or settings.keys() - {"alpha"}):
        raise InputError("--route and the options for reading an instance are for a day: give INSTANCE TRACE")
    if trace is not None and instance:
        raise InputError("--instance chooses among the runs of a log, and cannot go with a trace")
    if trace is None:
        content = _convergence(Path(source), instance or [], settings.get("alpha"), output)
    else:
        content = _day(source, trace, settings, route, output)
    with saving() as files:
        files.write(output, write_atomically, content)


def _convergence(log: Path, names: list[str], alpha: float | None, output: Path) -> bytes:
    from ..report.figures import rendered
    from ..report.study_plots import plot_campaign
    from ..studies.log import read_log
    from ..studies.verification import verified

    check_outputs({FIGURE: [output]}, [log])
    runs = read_log(log)
    with located(log):
        logged = sorted({run.instance for run in runs})
        if unknown := [name for name in names if name not in logged]:
            raise InputError(f"it has no runs on {listed(unknown)}, but on {listed(logged)}")
        chosen = [run for run in runs if run.instance in (names or logged) and alpha in (None, run.alpha)]
        if not chosen:
            raise InputError("it has no runs" if alpha is None else f"it has no such runs at alpha = {alpha:g}")
        valid = verified(chosen, (), [log.parent, Path()]).runs
        return rendered(partial(plot_campaign, valid), _kind_of(output), _CONVERGENCE_INCHES)


def _day(source: str, path: Path, settings: Settings, route: int | None, output: Path) -> bytes:
    from ..report.figures import rendered
    from ..report.trace_plot import plot_trace

    given = load_with_plan(source, path, settings, replays_traces=True)
    check_outputs({FIGURE: [output]}, [*given.files, path])
    with located(path):
        if not is_trace(given.document):
            raise InputError("this is a plan and not a day; `simulate --trace` writes one, and `report` draws a plan")
        draw = partial(plot_trace, given.instance, given.plan, shaped(given.document, Trace), route=route)
        return rendered(draw, _kind_of(output), _MAP_INCHES)


def _kind_of(output: Path) -> str:
    return output.suffix.lower().lstrip(".") or "svg"
