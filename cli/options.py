"""The arguments that several commands share."""

import inspect
import os
import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Context, Exit, Option
from typer.models import ArgumentInfo

from ..core import InputError
from ..instances.firm_settings import FROM_FILE, FromFile, in_force
from ..instances.settings_files import INSTANCE, read_settings
from ..sheets.choices import with_choice
from ..sheets.text import is_number
from .destinations import SETTINGS, check_outputs
from .settings import SEARCH_SETTINGS, save, with_instance_left_out

Settings = dict[str, Any]
"""The instance options that the user gave, under the names that `read_instance` takes."""

FILE_SETTINGS = ("distances", "durations", "fleet", "depots", "roads", "orders")
"""Those that can name a file, which a plan records relative to its own folder."""

InstanceArgument = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, an example (small, hundred, city) or a public name such as cm108.")
]
PlanArgument = Annotated[Path, Argument(metavar="PLAN", help="A plan as JSON, a stop list or VRPLIB .sol.")]
PlanOutputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", help="Write the plan: .json, .sol, .csv, .tsv, .xlsx or .geojson. Repeatable."),
]
JsonOutput = Annotated[Path | None, Option("--output", "-o", help="Write the result as JSON.")]
Report = Annotated[Path | None, Option("--report", help="Write an HTML report.")]
Seed = Annotated[int, Option(help="Seed of the random numbers.")]
Workers = Annotated[int | None, Option(help="Cores to use. [default: all]")]
Scenarios = Annotated[int, Option(help="Days to draw.")]
MaxLate = Annotated[
    float | None, Option(help="Hold each customer's chance of being served late to this share, such as 0.05.")
]
POLICY_NAMES = "dtd, pr, oprs, lookahead or restock"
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
    "roads": (list[str], "A map (.osm.pbf, .osm) or an OSRM server's URL. For several servers, repeat PROFILE=URL."),
    "profile": (str, "Whose roads to take from the map: car, van, bicycle, cargo-bike or foot. [default: car]"),
    "distances": (Path, "Road distances: a labelled table in km, or a routing service's JSON."),
    "durations": (Path, "Road durations: a labelled table in minutes, or a routing service's JSON."),
    "orders": (Path, "A table of orders, joined by id to the list of customers. One without an order is not visited."),
    "date": (str, "The day to plan, as YYYY-MM-DD, where the orders are for several."),
    "split": (bool, "Cut an order that no vehicle can hold into parts A, A#2, A#3 and so on."),
    "fleet": (Path, "A table of vehicles or their types. [default: the workbook's sheet `fleet`, if it has one]"),
    "depots": (Path, "A table of depots, for customers whose own table has none."),
    "departure": (str, "fixed, as early as allowed; free, when it is cheapest; or late, as in VROOM. [default: fixed]"),
    "max_duration": (float, "Minutes from a route's departure to its end. [default: no limit]"),
    "max_distance": (float, "Kilometres of a route. [default: no limit]"),
    "max_driving": (float, "Minutes of all drives of a route together. [default: no limit]"),
    "reloads": (bool, "Let a route go back to its depot to reload."),
    "reload_time": (float, "Minutes that a reload takes. [default: 0]"),
    "partial": (bool, "If not all customers can be served, serve as many as possible."),
    "collect": (bool, "Vehicles take the demands away, and unload at the depot."),
    "limit": (list[str], "NAME=AMOUNT: what a vehicle carries of a further load, as in volume=8. Repeatable."),
    "max_stops": (int, "The most customers on a route. [default: no limit]"),
    "speed_factor": (float, "It divides the driving times. [default: 1]"),
    "break_time": (float, "Minutes of a break, which starts inside --break-window."),
    "break_window": (str, "When the break may start, such as 12:00-13:00."),
    "balance": (float, "Pay up to this share more, such as 0.05, for the shortest longest route."),
    "deliveries_first": (bool, "Each route makes a delivery, and all of them before its first pickup."),
    "distribution": (str, "Of real demands: triangular, or poisson around the likely one. [default: triangular]"),
    "correlation": (float, "From 0 to below 1: how far a busy day is busy everywhere. [default: 0]"),
    "shortage": (str, "When short: return without delivering, or make a partial delivery. [default: return]"),
    "travel_noise": (float, "How far drives vary on the day, such as 0.25 for a quarter. [default: 0]"),
    "service_noise": (float, "How far services vary on the day. [default: 0]"),
    "time_correlation": (float, "From 0 to 1: how far a slow day is slow on every drive. [default: 0]"),
    "encoding": (str, "Of text files that are not Unicode, GBK or Windows-1252."),
    "column": (list[str], "FIELD=TITLE, as in demand=Crates, fleet.capacity=Max or ignore=Colour. Repeatable."),
    "sheet": (str, "The workbook's sheet. [default: the one that is open]"),
    "depot": (str, "The id of the depot's row."),
    "depot_at": (str, "The depot's place, as lat,lon or x,y, or as an address in the map."),
    "depot_hours": (str, "When the depot is open, such as 06:00-18:00."),
    "time_unit": (str, "Of bare numbers in a table's times: minutes, hours, seconds, days, or clock for 8.30 and 830."),
    "time_zone": (str, "In which Unix times are shown, such as Europe/Berlin or +02:00. [default: UTC]"),
    "hidden_rows": (bool, "Read the rows that the workbook hides."),
}
_SETTINGS_OPTIONS = {
    "settings_file": "A firm's settings as TOML, which may name the INSTANCE too. Options override them.",
    "save_settings": "Once the command has succeeded, write its options as TOML, for --settings.",
}
_FLAGS = {"break_time": ("--break",), "settings_file": ("--settings",)}  # Python or a command has the shorter name.


def flag_of(parameter: str) -> str:
    return "--limit" if parameter == "limits" else _FLAGS.get(parameter, [f"--{parameter.replace('_', '-')}"])[0]


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the instance options that it does not define itself, gathered in its argument `settings`.

    Its INSTANCE may be left out where the firm's settings name one, or the orders are one.
    """
    own = inspect.signature(command).parameters
    added = [_option(name, kind, text) for name, (kind, text) in _INSTANCE_OPTIONS.items() if name not in own]
    names = {name: one.metavar for name, parameter in own.items() for one in _argument_info(parameter)}
    positional = names if names.get("source") in ("INSTANCE", "TABLE") else {}
    lists = [name for name, metavar in positional.items() if metavar.endswith("...")]
    searched = SEARCH_SETTINGS.get(command.__name__, ())

    @wraps(command)
    def gathered(context: Context, settings_file: Path | None, save_settings: Path | None, **arguments: Any) -> None:
        options = _keywords({option.name: arguments.pop(option.name) for option in added})
        stored = read_settings(settings_file) if settings_file else {}
        check_outputs({SETTINGS: [save_settings]})
        if positional and (INSTANCE in stored or "orders" in stored | options):
            arguments |= with_instance_left_out({name: arguments[name] for name in positional}, lists)
        named = arguments.get("source") if positional else None
        source, settings = in_force(named if positional else arguments.get("source", ""), stored, options)
        if positional:
            arguments["source"] = source and os.fspath(source)
        if missing := [metavar for name, metavar in positional.items() if not arguments[name]]:
            context.fail(f"Missing argument '{missing[0]}'.")
        typed = {name: arguments[name] for name in searched if _is_typed(context, name)}
        arguments |= {name: stored[name] for name in searched if name in stored and name not in typed}
        if settings_file:
            settings[FROM_FILE] = FromFile(settings_file, options)
        try:
            command(settings=settings, **arguments)
        except Exit as ending:
            if ending.exit_code:
                raise
        if save_settings:
            save(save_settings, stored, options | typed, named)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY, default=None if name in positional else parameter.default)
        for name, parameter in own.items()
        if name != "settings"
    ]
    parameters += [*added, *(_option(name, Path, text) for name, text in _SETTINGS_OPTIONS.items())]
    parameters.append(inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=Context))
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def _option(name: str, kind: Any, text: str) -> inspect.Parameter:
    annotation = Annotated[kind | None, Option(*_FLAGS.get(name, ()), help=text)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _argument_info(parameter: inspect.Parameter) -> list[Any]:
    return [one for one in get_args(parameter.annotation) if isinstance(one, ArgumentInfo)]


def _is_typed(context: Context, name: str) -> bool:
    origin = context.get_parameter_source(name)
    return origin is not None and origin.name == "COMMANDLINE"


def _keywords(values: Settings) -> Settings:
    """Returns the options that were given, under the names that `read_instance` takes."""
    given = {name: value for name, value in values.items() if value not in (None, [])}
    if "column" in given:
        given["columns"] = _columns(given.pop("column"))
    if "limit" in given:
        given["limits"] = named_amounts("--limit", given.pop("limit"))
    if "roads" in given:
        given["roads"] = road_source(given["roads"])
    return given


def road_source(given: list[str]) -> Path | str | dict[str, str]:
    """A file is a `Path`, and an address is text."""
    servers = [one.partition("=") for one in given if re.match(r"[\w-]+=\w+://", one)]
    if len({profile for profile, _, _ in servers}) == len(given):
        return {profile: address for profile, _, address in servers}
    if len(given) > 1:
        raise InputError("--roads is given once, or once for each profile as in bicycle=http://host:5001")
    return given[0] if "://" in given[0] else Path(given[0])


def files_in(settings: Settings) -> dict[str, Path]:
    return {name: settings[name] for name in FILE_SETTINGS if isinstance(settings.get(name), Path)}


def named_amounts(option: str, pairs: list[str]) -> dict[str, float]:
    amounts = {}
    for pair in pairs:
        name, _, amount = pair.rpartition("=")
        if not name.strip() or not is_number(amount.strip()):
            raise InputError(f"{option} takes NAME=AMOUNT, such as volume=8, not {pair!r}")
        amounts[name.strip()] = float(amount)
    return amounts


def _columns(pairs: list[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--column takes FIELD=TITLE, such as demand=Crates, not {pair!r}")
        field, _, title = pair.partition("=")
        chosen = with_choice(chosen, field.strip(), title.strip())
    return chosen
