"""The command that turns past orders into demands."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core import InputError
from ..instances.tables.writing import TABLE_FORMATS
from ..instances.unfitted import read_unfitted, write_customer_table
from ..instances.writing import write_instance
from ..report.day_tables import fit_table
from .destinations import FITTED, check_outputs
from .inputs import files_of
from .options import Settings, reads_instance
from .outputs import saving
from .printing import show


@reads_instance
def fit(
    history: Annotated[Path, Argument(metavar="HISTORY", help="Past orders: rows of day, customer and demand.")],
    source: Annotated[str, Argument(metavar="TABLE", help="The customers. They need no demands and no capacity.")],
    settings: Settings,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the table: .csv, .tsv, .xlsx, or .json with the correlation.")
    ] = None,
) -> None:
    """Fit each customer's low, likely and high demand to its past orders."""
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
