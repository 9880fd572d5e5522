"""The commands for benchmark studies."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from typer import Argument, Exit, Option

from ..core import InputError, Instance
from ..core.errors import located
from ..core.storage import write_atomically
from ..core.table import Table
from ..instances.reading import read_instance
from ..report.rendering import RENDERERS
from ..report.study_tables import audit_notes, comparison_tables, runs_table
from ..studies.results import Run, Summary
from .algorithms import ALGORITHM_HELP, search_named
from .destinations import LOG, TABLE, check_outputs
from .inputs import files_of
from .options import Iterations, Scenarios, SearchTime, Seed, Settings, reads_instance
from .outputs import saving
from .printing import say_verbatim, show, tell

_SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
Style = Annotated[str | None, Option("--format", help="Print as csv, markdown or latex.")]
TableOutputs = Annotated[list[Path] | None, Option("--output", "-o", help="Write as .csv, .md or .tex. Repeatable.")]
RunsAtATime = Annotated[int | None, Option(help="Runs at a time, each on one core. [default: all cores]")]
Scheduler = Annotated[str | None, Option(help="Run on the Dask cluster at this address.")]


@reads_instance
def bench(
    sources: Annotated[list[str], Argument(metavar="FILE...", help="Instances, as files or names.")],
    settings: Settings,
    output: Annotated[Path, Option("--output", "-o", help="The log, one JSON line a run. An existing one is resumed.")],
    algorithm: Annotated[list[str] | None, Option(help=f"{ALGORITHM_HELP} Repeatable. [default: hybrid]")] = None,
    alpha: Annotated[list[float] | None, Option(help="Repeatable. [default: 0.8]")] = None,
    runs: Annotated[int, Option(help="Seeds for each instance, algorithm and alpha.")] = 1,
    seed: Annotated[int, Option(help="The first seed.")] = 0,
    time_limit: SearchTime = None,
    iterations: Iterations = None,
    workers: RunsAtATime = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a campaign. After a crash, the same command resumes it."""
    check_outputs({LOG: [output]}, [file for source in sources for file in files_of(source, settings)])
    from ..studies.campaign import run_campaign
    from ..studies.log import runs_so_far
    from ..studies.summary import summary_of

    instances = _instances(sources, settings, runs_so_far(output))
    done = run_campaign(
        instances,
        output,
        algorithms=list(map(search_named, algorithm or ["hybrid"])),
        alphas=alpha or (),
        runs=runs,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        workers=workers,
        scheduler=scheduler,
    )
    result = summary_of(done, instances, [output.parent, Path()])
    _deliver([runs_table(result), *comparison_tables(result)], None, None)
    raise Exit(1 if any(group.failed for group in result.groups) else 0)


@reads_instance
def summary(
    log: Annotated[Path, Argument(metavar="RUNS.jsonl", help="The log of a campaign.")],
    settings: Settings,
    sources: Annotated[
        list[str] | None, Argument(metavar="[INSTANCE]...", help="For the audit, those that their names do not find.")
    ] = None,
    paper: Annotated[bool, Option("--paper", help="Lay the runs out as the paper's Table 1.")] = False,
    style: Style = None,
    output: TableOutputs = None,
) -> None:
    """Audit and summarise a campaign, with paired tests between its algorithms."""
    from ..studies.log import read_log
    from ..studies.paper_tables import table_1
    from ..studies.summary import summary_of

    if settings and not sources:
        raise InputError("options for reading an instance need that instance: give it after the log")
    _check(style, output, [log, *(file for source in sources or () for file in files_of(source, settings))])
    runs = read_log(log)
    instances = _instances(sources or (), settings, runs)
    with located(log):
        result = summary_of(runs, instances, [log.parent, Path()])
    _deliver(
        [table_1(runs, result) if paper and runs else runs_table(result), *comparison_tables(result)], style, output
    )
    if paper or style == "csv":
        _tell_of_audit(result)
    raise Exit(1 if result.rejected else 0)


def tables(
    source: Annotated[str, Argument(metavar="[CM108]", help="The file of cm108, if its name is not enough.")] = "cm108",
    table: Annotated[list[int] | None, Option(help="1, 2 or 3. Repeatable. [default: 2 and 3]")] = None,
    instance: Annotated[list[str] | None, Option(help="For Table 1. Repeatable. [default: the paper's 30]")] = None,
    algorithm: Annotated[
        list[str] | None, Option(help="For Table 1, as in bench. Repeatable. [default: vnts, avns and igwo]")
    ] = None,
    runs: Annotated[int, Option(help="Seeds for each instance, algorithm and alpha. The paper has 30.")] = 3,
    time_limit: Annotated[float, Option(help="Seconds a run. The paper has 60.")] = 2.0,
    scenarios: Scenarios = 1000,
    seed: Seed = 0,
    workers: RunsAtATime = None,
    scheduler: Scheduler = None,
    log: Annotated[Path | None, Option(help="Keep the runs in this log. An existing one is resumed.")] = None,
    style: Style = None,
    output: TableOutputs = None,
) -> None:
    """Rebuild the paper's tables, with our figures beside theirs."""
    from ..studies.experiments import Experiments, tables_wanted
    from ..studies.paper_tables import RIVALS, printed_table_1

    wanted = tables_wanted(table or (2, 3), scenarios)
    if (instance or algorithm) and 1 not in wanted:
        raise InputError("--instance and --algorithm are for Table 1; add --table 1")
    names = (instance or list(printed_table_1())) if 1 in wanted else []
    inputs = [file for name in [*names, *[source] * (wanted != {1})] for file in files_of(name, {})]
    _check(style, output, inputs, log)
    compared = list(map(read_instance, names))
    searches = list(map(search_named, algorithm or RIVALS))
    cm108 = read_instance(source) if wanted != {1} else None
    results = []
    with TemporaryDirectory(prefix="fuzzyvrp-", ignore_cleanup_errors=True) as folder:
        experiments = Experiments(log or Path(folder, "runs.jsonl"), runs, seed, time_limit, workers, scheduler)
        if compared:
            first, result = experiments.first_table(compared, searches)
            results += [first, *comparison_tables(result)]
        if cm108 is not None:
            results += experiments.fuzzy_tables(cm108, wanted, scenarios)
    _deliver(results, style, output)
    for result in experiments.summaries:
        _tell_of_audit(result)
    raise Exit(1 if any(group.failed for result in experiments.summaries for group in result.groups) else 0)


def _instances(sources: Sequence[str], settings: Settings, logged: Sequence[Run]) -> list[Instance]:
    from ..studies.resumption import read_as_logged

    return [read_as_logged(source, settings, logged) for source in sources]


def _tell_of_audit(result: Summary) -> None:
    """For the layouts that have no place for it."""
    for note in audit_notes(result):
        tell(f"warning: {note}")


def _check(style: str | None, paths: list[Path] | None, inputs: list[Path], log: Path | None = None) -> None:
    if style is not None and style not in RENDERERS:
        raise InputError(f"--format must be one of {', '.join(RENDERERS)}, not {style!r}")
    check_outputs({TABLE: paths, LOG: [log]}, inputs)


def _deliver(results: list[Table], style: str | None, paths: list[Path] | None) -> None:
    if style:
        say_verbatim("\n".join(map(RENDERERS[style], results)))
    for table in () if style else results:
        show(table)
    with saving() as files:
        for path in paths or ():
            render = RENDERERS[_SUFFIXES.get(path.suffix.lower(), "csv")]
            files.write(path, write_atomically, "\n".join(map(render, results)))
