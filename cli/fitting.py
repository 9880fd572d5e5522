"""The command that turns past orders into demands, and past days into the noise on times."""

from pathlib import Path
from typing import Annotated

from ..core import InputError, Plan
from ..core.errors import listed, warn
from ..core.history import NothingToFitError
from ..instances.splitting import with_parts
from ..instances.tables.history import read_history
from ..instances.tables.history_columns import choices_among
from ..instances.tables.writing import recorded_units
from ..instances.time_logs import FilesByContent, by_content, log_files
from ..instances.unfitted import Unfitted, read_unfitted, write_customer_table
from ..instances.writing import write_instance
from ..report.fit_tables import fit_table, time_fit_table
from ..sheets.choices import Choices
from ..sheets.writing import TABLE_FORMATS
from .destinations import DOCUMENT, FITTED, check_outputs
from .inputs import files_of, load_with_plan
from .options import Settings, argument, option, reads_instance
from .outputs import saving
from .printing import show, tell


@reads_instance
def fit(
    histories: Annotated[
        list[Path],
        argument(
            "HISTORY...",
            "Files or folders with past days: orders and deliveries, reviews or states from dispatch, or stop lists.",
        ),
    ],
    source: Annotated[str, argument("TABLE", "The table of customers. It needs no demands and no capacity.")],
    settings: Settings,
    plan: Annotated[
        Path | None, option("--plan PLAN", "The plan that was driven. Real times are set against its planned ones.")
    ] = None,
    output: Annotated[
        Path | None,
        option(
            "-o --output FILE",
            "Write the table with the fitted demands as .csv, .tsv or .xlsx. A .json file holds the fitted times too.",
        ),
    ] = None,
) -> None:
    """Learn demands and the noise on times from past days.

    From past deliveries it fits each customer's low, likely and high demand. From real arrivals and departures it
    fits how much drives and services vary.
    """
    files = log_files(histories)
    chosen = choices_among(settings.get("columns", {}))
    past = by_content(files, settings.get("encoding"))
    kind = _format_of(output, past)
    given = load_with_plan(source, plan, settings) if plan else None
    if given:
        today = Unfitted(given.instance, units=recorded_units(given.instance))
    else:
        today = read_unfitted(source, settings, needs_roads=bool(past.of_places) or kind == "json")
    inputs = [*(given.files if given else files_of(source, settings)), *files, plan]
    check_outputs({FITTED if past.amounts else DOCUMENT: [output]}, inputs)
    if kind == "json" and not (today.has_capacity and today.has_roads):
        aside = "; a table does not" if past.amounts else ""
        raise InputError(f"{output}: an instance needs --capacity, and coordinates, --roads or --distances{aside}")
    driven = given.plan if given else None
    fitted = _fit_both(past, today, driven, settings.get("encoding"), chosen, kind in TABLE_FORMATS)
    if output and fitted.blank:
        raise InputError(f"{output}: there is no demand to write for {listed(sorted(fitted.blank, key=str))}")
    splits = settings.get("split") and not given
    with saving() as saved:
        if kind == "json":
            instance = with_parts(fitted.instance, {}) if splits else fitted.instance
            saved.write(output, write_instance, instance, format="json")
        elif kind:
            saved.write(output, write_customer_table, fitted, kind)
            if splits:
                tell("the table has each order whole, so give --split to `solve` too")


def _format_of(output: Path | None, past: FilesByContent) -> str | None:
    """A pipe has no suffix to tell it by."""
    if output is None:
        return None
    suffix = output.suffix.lower().lstrip(".")
    if suffix == "json" or not past.amounts:
        return "json"
    return suffix if suffix in TABLE_FORMATS else "csv"


def _fit_both(
    past: FilesByContent, today: Unfitted, plan: Plan | None, encoding: str | None, chosen: Choices, writes_table: bool
) -> Unfitted:
    """Fits and shows the demands and the times, as far as the files hold them. One of the two is enough."""
    from ..planning.fit import fitted
    from ..planning.fit_times import fit_times

    lacking = {}
    if past.amounts:
        try:
            history = read_history(past.amounts, today.instance, encoding, chosen, today.unvisited)
            demands = fitted(history, today.instance, today.blank)
        except NothingToFitError as error:
            lacking["demands"] = error
        else:
            show(fit_table(demands))
            today = today._replace(instance=demands.instance, blank=frozenset())
    if past.of_places and not today.has_roads:
        lacking["times"] = NothingToFitError("the planned drives need coordinates, --roads or --durations")
    elif past.times:
        try:
            times = fit_times(past.times, today.instance, plan=plan, encoding=encoding)
        except NothingToFitError as error:
            lacking["times"] = error
        else:
            show(time_fit_table(times, writes_table))
            today = today._replace(instance=times.instance)
    if len(lacking) == bool(past.amounts) + bool(past.times):
        raise InputError("\n".join(map(str, lacking.values())))
    for what, cause in lacking.items():
        warn(f"the {what} were not fitted: {cause}")
    return today
