"""The command that turns past orders into demands, and past days into the noise on times."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core import InputError
from ..instances.time_logs import is_time_log, log_files
from ..instances.unfitted import read_unfitted, write_customer_table
from ..instances.writing import write_instance
from ..report.fit_tables import fit_table, time_fit_table
from ..sheets.writing import TABLE_FORMATS
from .destinations import DOCUMENT, FITTED, check_outputs
from .inputs import files_of, load_with_plan
from .options import Settings, reads_instance
from .outputs import saving
from .printing import show


@reads_instance
def fit(
    histories: Annotated[
        list[Path],
        Argument(
            metavar="HISTORY...",
            help="Past orders: rows of day, customer and demand. Or real times: dispatch states or stop lists.",
        ),
    ],
    source: Annotated[str, Argument(metavar="TABLE", help="The customers. They need no demands and no capacity.")],
    settings: Settings,
    plan: Annotated[Path | None, Option(help="For real times: the plan, with its roads and its vehicles.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Write the table: .csv, .tsv, .xlsx, or .json with all that is fitted."),
    ] = None,
) -> None:
    """Fit each customer's demand to past orders, or the noise on times to past days."""
    files = log_files(histories)
    if plan or len(files) > 1 or is_time_log(files[0], settings.get("encoding")):
        _fit_times(files, source, settings, plan, output)
    else:
        _fit_demands(files[0], source, settings, output)


def _fit_demands(history: Path, source: str, settings: Settings, output: Path | None) -> None:
    instance, blank, has_capacity = read_unfitted(source, settings)
    check_outputs({FITTED: [output]}, [*files_of(source, settings), history])
    kind = output.suffix.lower().lstrip(".") if output else ""
    has_roads = instance.depot.x is not None or settings.keys() & {"distances", "durations"} or not instance.reading
    if kind == "json" and not (has_capacity and has_roads):
        raise InputError(f"{output}: an instance needs --capacity, and coordinates or --distances; a table does not")
    from ..planning.fit import fitted

    result = fitted(history, instance, settings.get("encoding"), blank)
    show(fit_table(result))
    with saving() as files:
        if kind == "json":
            files.write(output, write_instance, result.instance)
        else:
            files.write(
                output, write_customer_table, result.instance, kind if kind in TABLE_FORMATS else "csv", has_capacity
            )


def _fit_times(logs: list[Path], source: str, settings: Settings, path: Path | None, output: Path | None) -> None:
    given = path and load_with_plan(source, path, settings)
    instance, blank, has_capacity = (given.instance, (), True) if given else read_unfitted(source, settings)
    check_outputs({DOCUMENT: [output]}, [*(given.files if given else files_of(source, settings)), *logs, path])
    if output and (blank or not has_capacity):
        raise InputError(f"{output}: an instance needs --capacity, and a demand for each customer")
    from ..planning.fit_times import fit_times

    result = fit_times(logs, instance, plan=given.plan if given else None, encoding=settings.get("encoding"))
    show(time_fit_table(result))
    with saving() as files:
        files.write(output, write_instance, result.instance, format="json")
