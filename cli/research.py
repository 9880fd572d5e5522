"""The commands for benchmark studies."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from typer import Exit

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
from .options import Iterations, SearchTime, Settings, argument, option, reads_instance
from .outputs import saving
from .printing import say_verbatim, show, tell

_SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
Style = Annotated[str | None, option("--format NAME", "Print the tables as csv, markdown or latex. [default: aligned]")]
TableOutputs = Annotated[
    list[Path] | None, option("-o --output FILE", "Write the tables as .csv, .md or .tex. May be repeated.")
]
Runs = Annotated[int, option("--runs N", "Run each algorithm with this many seeds, for each instance and alpha.")]
FirstSeed = Annotated[int, option("--seed N", "The seed of the first run.")]
RunsAtATime = Annotated[
    int | None, option("--workers N", "Make this many runs at a time, each on one core. [default: all cores]")
]
Scheduler = Annotated[
    str | None, option("--scheduler ADDRESS", "Run on the Dask cluster at this address. [default: on this computer]")
]


@reads_instance
def bench(
    sources: Annotated[list[str], argument("INSTANCE...", "The instances, as files or names.")],
    settings: Settings,
    output: Annotated[Path, option("-o --output RUNS.jsonl", "Log the runs in this file, one to a line.")],
    algorithm: Annotated[
        list[str] | None, option("--algorithm NAME", f"{ALGORITHM_HELP} May be repeated. [default: hybrid]")
    ] = None,
    alpha: Annotated[
        list[float] | None,
        option("--alpha LEVEL", "The credibility with which each load must fit. May be repeated. [default: 0.8]"),
    ] = None,
    runs: Runs = 1,
    seed: FirstSeed = 0,
    time_limit: SearchTime = None,
    iterations: Iterations = None,
    workers: RunsAtATime = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a campaign: several searches on several instances.

    Each algorithm runs on each instance at each alpha, and every run is audited and logged. After a crash or Ctrl-C,
    the same command resumes the campaign.
    """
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
    log: Annotated[Path, argument("RUNS.jsonl", "The log of a campaign, as bench writes it.")],
    settings: Settings,
    sources: Annotated[
        list[str] | None, argument("[INSTANCE]...", "Instances of the campaign that cannot be found by their names.")
    ] = None,
    paper: Annotated[bool, option("--paper", "Lay the runs out as the paper's Table 1.")] = False,
    style: Style = None,
    output: TableOutputs = None,
) -> None:
    """Give a campaign's statistics, with paired tests.

    It audits every run again, and prints the best, mean and worst cost of each algorithm on each instance.
    """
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
    source: Annotated[str, argument("[INSTANCE]", "The instance of Tables 2 and 3, as a file or a name.")] = "cm108",
    table: Annotated[
        list[int] | None, option("--table N", "Rebuild Table 1, 2 or 3. May be repeated. [default: 2 and 3]")
    ] = None,
    instance: Annotated[
        list[str] | None,
        option("--instance INSTANCE", "An instance for Table 1. May be repeated. [default: the paper's 30]"),
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        option("--algorithm NAME", "A search for Table 1, as in bench. May be repeated. [default: vnts, avns, igwo]"),
    ] = None,
    runs: Runs = 3,
    time_limit: Annotated[float, option("--time-limit SECONDS", "The time for each run.")] = 2.0,
    scenarios: Annotated[int, option("--scenarios DAYS", "Simulate this many days for Table 3.")] = 1000,
    seed: FirstSeed = 0,
    workers: RunsAtATime = None,
    scheduler: Scheduler = None,
    log: Annotated[
        Path | None, option("--log RUNS.jsonl", "Log the runs in this file, so that the same command resumes them.")
    ] = None,
    style: Style = None,
    output: TableOutputs = None,
) -> None:
    """Rebuild the paper's tables, with our figures beside its own.

    Table 1 compares searches, Table 2 levels of alpha, and Table 3 policies. They need the public instances, which
    fetch downloads. The paper's own setting is --runs 30 --time-limit 60.
    """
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
