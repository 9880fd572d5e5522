"""The arguments that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Settings = dict[str, Any]
"""The instance options that the user gave, under the names that `read_instance` takes."""

MATRIX_SETTINGS = ("distances", "durations")

InstanceArgument = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, an example (small, hundred, city) or a public name such as cm108.")
]
PlanArgument = Annotated[Path, Argument(metavar="PLAN", help="A plan as JSON or VRPLIB .sol.")]
PlanOutputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", help="Write the plan: .json, .sol, .csv, .tsv, .xlsx or .geojson. Repeatable."),
]
JsonOutput = Annotated[Path | None, Option("--output", "-o", help="Write the result as JSON.")]
Report = Annotated[Path | None, Option("--report", help="Write an HTML report.")]
Seed = Annotated[int, Option(help="Seed of the random numbers.")]
Workers = Annotated[int | None, Option(help="Cores to use. [default: all]")]
Scenarios = Annotated[int, Option(help="Days to draw.")]
Threshold = Annotated[float, Option(help="The credibility below which pr reloads.")]
Iterations = Annotated[
    int | None, Option(help="Stop after so many iterations, which for IGWO are generations: one seed, one plan.")
]
SearchTime = Annotated[float | None, Option("--time-limit", help="Seconds. [default: 1 for every 10 customers]")]

_INSTANCE_OPTIONS: dict[str, tuple[Any, str]] = {
    "alpha": (float, "The credibility with which each load must fit, in (0, 1]. [default: 0.8]"),
    "spread": (float, "Turn each crisp demand d into ((1-s)d, d, (1+s)d). [default: 0]"),
    "customers": (int, "Keep only the first so many customers."),
    "capacity": (float, "What a vehicle carries."),
    "vehicles": (int, "The fleet limit. [default: none]"),
    "vehicle_cost": (float, "For each vehicle used. [default: 300]"),
    "distance_cost": (float, "For a kilometre. [default: 1.5]"),
    "waiting_cost": (float, "For an hour of waiting. [default: 15]"),
    "late_cost": (float, "For an hour of lateness in stage two. [default: 60]"),
    "speed": (float, "In km/h, where no durations are given. [default: 60]"),
    "rounding": (str, "Of straight-line distances: none, nearest or dimacs. [default: none]"),
    "distances": (Path, "Road distances: a labelled table in km, or OSRM's table JSON."),
    "durations": (Path, "Road durations: a labelled table in minutes, or OSRM's table JSON."),
    "encoding": (str, "Of text files that are not Unicode, GBK or Windows-1252."),
}


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the instance options that it does not define itself, gathered in its argument `settings`."""
    own = inspect.signature(command).parameters
    added = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, Option(help=text)]
        )
        for name, (kind, text) in _INSTANCE_OPTIONS.items()
        if name not in own
    ]

    @wraps(command)
    def gathered(**arguments: Any) -> None:
        given = {option.name: value for option in added if (value := arguments.pop(option.name)) is not None}
        command(settings=given, **arguments)

    parameters = [*(parameter for parameter in own.values() if parameter.name != "settings"), *added]
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered
