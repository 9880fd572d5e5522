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


def option(usage: str, text: str) -> Any:
    """Returns an option, given its flags and its metavar as the help shows them, as in "-o --output FILE"."""
    flags = [word for word in usage.split() if word.startswith("-")]
    metavar = " ".join(usage.split()[len(flags) :])
    return Option(*flags, metavar=metavar or None, help=text)


def argument(metavar: str, text: str) -> Any:
    return Argument(metavar=metavar, help=text)


InstanceArgument = Annotated[
    str,
    argument(
        "INSTANCE",
        "The problem to plan: a table of customers or another file, an example (small, hundred or city), or a public "
        "instance such as cm108. It may be left out if --settings names it, or if --orders has the places too.",
    ),
]
PlanArgument = Annotated[
    Path, argument("PLAN", "A plan for it, as .json, a stop list or .sol. The options that it was made with apply.")
]
PlanOutputs = Annotated[
    list[Path] | None,
    option(
        "-o --output FILE",
        "Write the plan as .json, as a stop list (.csv, .tsv or .xlsx), as .sol or as .geojson. May be repeated.",
    ),
]
JsonOutput = Annotated[Path | None, option("-o --output FILE.json", "Write the result as JSON.")]
Report = Annotated[
    Path | None, option("--report FILE.html", "Write a report with a map, the risks and a page for each driver.")
]
Seed = Annotated[int, option("--seed N", "Start the random numbers from this seed.")]
Workers = Annotated[int | None, option("--workers N", "Use this many cores. [default: all]")]
Scenarios = Annotated[int, option("--scenarios DAYS", "Simulate this many days of random demand.")]
MaxLate = Annotated[
    float | None,
    option(
        "--max-late SHARE",
        "Let no customer be served late on more than this share of days, such as 0.05. [default: no limit]",
    ),
]
POLICY_NAMES = "dtd, pr, oprs, lookahead or restock"
POLICY_HELP = f"The policy that decides when a vehicle reloads: {POLICY_NAMES}."
ROADS_HELP = (
    "Take distances and times from an OpenStreetMap file (.osm.pbf or .osm) or an OSRM server. "
    "May be repeated as PROFILE=URL, if each profile has its own server. [default: straight lines]"
)
Threshold = Annotated[
    float,
    option(
        "--threshold LEVEL",
        "The policy pr reloads if the credibility that the next demand fits is below this level, from 0 to 1.",
    ),
]
Iterations = Annotated[
    int | None,
    option(
        "--iterations N",
        "Stop the search after this many iterations, so that a seed always gives the same plan. [default: no limit]",
    ),
]
SearchTime = Annotated[
    float | None,
    option(
        "--time-limit SECONDS",
        "Stop the search after this time. [default: 1 for every 10 customers, from 1 to 300; none with --iterations]",
    ),
]

# The type, the metavar and the help of each. A switch has no metavar, and gets a second flag that turns it off.
_INSTANCE_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "alpha": (
        float,
        "LEVEL",
        "The credibility with which each load must fit, above 0 and up to 1. At 0.5 the likely demands must fit, "
        "and at 1 the highest. [default: 0.8]",
    ),
    "spread": (
        float,
        "SHARE",
        "Make each demand that is a single number uncertain by this share either way, such as 0.25. [default: 0]",
    ),
    "customers": (int, "N", "Keep only the first N customers. [default: all]"),
    "capacity": (float, "AMOUNT", "What one vehicle carries, in the unit of the demand. [default: the file's]"),
    "vehicles": (int, "N", "Use at most this many vehicles. [default: no limit]"),
    "vehicle_cost": (float, "PRICE", "The cost of each vehicle that is used. [default: 300]"),
    "distance_cost": (float, "PRICE", "The cost of a kilometre. [default: 1.5]"),
    "waiting_cost": (float, "PRICE", "The cost of an hour of waiting. [default: 15]"),
    "late_cost": (float, "PRICE", "The cost of an hour of lateness on the day. [default: 60]"),
    "speed": (float, "KM/H", "Drive at this speed where no map or table gives the times. [default: 60]"),
    "rounding": (
        str,
        "RULE",
        "Round straight-line distances: none, nearest (whole km) or dimacs (cut to one decimal). [default: none]",
    ),
    "roads": (list[str], "MAP|URL", ROADS_HELP),
    "profile": (str, "NAME", "Use the roads for a car, van, bicycle, cargo-bike or foot. [default: car]"),
    "distances": (Path, "FILE", "Read road distances from a table in km, or from a routing service's JSON."),
    "durations": (Path, "FILE", "Read driving times from a table in minutes, or from a routing service's JSON."),
    "orders": (
        Path,
        "FILE",
        "Read the orders from this table, and join them to the customers by id. A customer without an order is not "
        "visited.",
    ),
    "date": (str, "YYYY-MM-DD", "Take the orders of this day, if the table has several days."),
    "split": (bool, "", "Cut an order that no vehicle can hold into parts, named A, A#2, A#3 and so on."),
    "fleet": (
        Path,
        "FILE",
        "Read the vehicles or their types from this table. [default: the workbook's sheet 'fleet', if it has one]",
    ),
    "depots": (Path, "FILE", "Read the depots from this table, if the table of customers has none."),
    "departure": (
        str,
        "RULE",
        "When a vehicle leaves: fixed (as early as it may), free (when that is cheapest) or late (as late as it can "
        "without ending later). [default: fixed]",
    ),
    "max_duration": (float, "MINUTES", "The longest time from a route's departure to its end. [default: no limit]"),
    "max_distance": (float, "KM", "The longest distance of a route. [default: no limit]"),
    "max_driving": (float, "MINUTES", "The longest time that a route spends driving. [default: no limit]"),
    "reloads": (bool, "", "Let a route go back to its depot to reload."),
    "reload_time": (float, "MINUTES", "The time that a reload takes. [default: 0]"),
    "partial": (bool, "", "If not all customers can be served, serve as many as possible."),
    "collect": (bool, "", "Collect the demands from the customers, and unload them at the depot."),
    "limit": (
        list[str],
        "NAME=AMOUNT",
        "What one vehicle carries of a further load, as in volume=8. May be repeated.",
    ),
    "max_stops": (int, "N", "The most customers on a route. [default: no limit]"),
    "speed_factor": (float, "FACTOR", "Divide all driving times by this factor, so that 0.8 is slower. [default: 1]"),
    "break_time": (float, "MINUTES", "Give drivers a break of this length. It needs --break-window. [default: none]"),
    "break_window": (str, "FROM-TO", "When the break may start, such as 12:00-13:00."),
    "balance": (
        float,
        "SHARE",
        "Even out the work: pay up to this share more, such as 0.05, to shorten the longest route. [default: off]",
    ),
    "deliveries_first": (bool, "", "Begin each route with a delivery, and make all deliveries before any pickup."),
    "distribution": (
        str,
        "NAME",
        "Draw real demands as triangular (from low to high) or poisson (around the likely demand). "
        "[default: triangular]",
    ),
    "correlation": (float, "SHARE", "How much all demands rise and fall together, from 0 to below 1. [default: 0]"),
    "shortage": (
        str,
        "RULE",
        "What a vehicle does if it runs short: return (deliver nothing until it has reloaded) or partial (hand over "
        "what it has). [default: return]",
    ),
    "travel_noise": (
        float,
        "SHARE",
        "The standard deviation of a drive's time, as a share of its planned time, such as 0.25. [default: 0]",
    ),
    "service_noise": (
        float,
        "SHARE",
        "The standard deviation of a service's time, as a share of its planned time. [default: 0]",
    ),
    "time_correlation": (float, "SHARE", "How much all drives of a day are slow together, from 0 to 1. [default: 0]"),
    "encoding": (str, "NAME", "The encoding of text files, such as cp1250. [default: Unicode, GBK or Windows-1252]"),
    "column": (
        list[str],
        "FIELD=TITLE",
        "Say what a column holds, as in demand=Crates, fleet.capacity=Max or ignore=Colour. May be repeated.",
    ),
    "sheet": (str, "NAME", "Read this sheet of a workbook. [default: the one that is open]"),
    "depot": (str, "ID", "The row with this id is the depot. [default: detected]"),
    "depot_at": (str, "PLACE", "Put the depot at this place: lat,lon or x,y, or an address in the map."),
    "depot_hours": (str, "FROM-TO", "When the depot is open, such as 06:00-18:00. [default: its row's, or always]"),
    "time_unit": (
        str,
        "UNIT",
        "Read bare numbers in times as minutes, hours, seconds or days, or as clock times (clock) such as 8.30 and "
        "830. [default: detected]",
    ),
    "time_zone": (str, "ZONE", "Show Unix times in this zone, such as Europe/Berlin or +02:00. [default: UTC]"),
    "hidden_rows": (bool, "", "Also read the rows that a workbook hides."),
}
_SETTINGS_OPTIONS = {
    "settings_file": (Path, "FILE.toml", "Take a firm's usual options from this file. Those given here override it."),
    "save_settings": (Path, "FILE.toml", "If the command succeeds, save its options for --settings."),
}
_FLAGS = {"break_time": "--break", "settings_file": "--settings"}  # Python or a command has the shorter name.


def flag_of(parameter: str) -> str:
    return "--limit" if parameter == "limits" else _FLAGS.get(parameter, f"--{parameter.replace('_', '-')}")


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the instance options that it does not define itself, gathered in its argument `settings`.

    Its INSTANCE may be left out where the firm's settings name one, or the orders are one.
    """
    own = inspect.signature(command).parameters
    added = [_parameter(name, *details) for name, details in _INSTANCE_OPTIONS.items() if name not in own]
    names = {name: one.metavar for name, one in arguments_of(command).items()}
    positional = names if names.get("source") in ("INSTANCE", "TABLE") else {}
    lists = [name for name, metavar in positional.items() if metavar.endswith("...")]
    searched = SEARCH_SETTINGS.get(command.__name__, ())

    @wraps(command)
    def gathered(context: Context, settings_file: Path | None, save_settings: Path | None, **arguments: Any) -> None:
        options = _keywords({parameter.name: arguments.pop(parameter.name) for parameter in added})
        stored = read_settings(settings_file) if settings_file else {}
        check_outputs({SETTINGS: [save_settings]})
        if positional and (INSTANCE in stored or "orders" in stored | options):
            arguments |= with_instance_left_out({name: arguments[name] for name in positional}, lists)
        named = arguments.get("source") if positional else None
        source, settings = in_force(named if positional else arguments.get("source", ""), stored, options)
        if positional:
            arguments["source"] = source and os.fspath(source)
        if missing := [metavar for name, metavar in positional.items() if not arguments[name]]:
            taken = f" '{source}' was taken as the {positional['source']}." if source else ""
            context.fail(f"Missing argument '{missing[0]}'.{taken}")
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
    parameters += [*added, *(_parameter(name, *details) for name, details in _SETTINGS_OPTIONS.items())]
    parameters.append(inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=Context))
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def _parameter(name: str, kind: Any, metavar: str, text: str) -> inspect.Parameter:
    flag = flag_of(name)
    usage = f"{flag}/--no-{flag.removeprefix('--')}" if kind is bool else f"{flag} {metavar}"
    annotation = Annotated[kind | None, option(usage, text)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def arguments_of(command: Callable[..., None]) -> dict[str, Any]:
    """Returns the declaration of each positional argument, by its parameter's name."""
    parameters = inspect.signature(command).parameters.values()
    return {one.name: info for one in parameters for info in get_args(one.annotation) if isinstance(info, ArgumentInfo)}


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


def named_amounts(flag: str, pairs: list[str]) -> dict[str, float]:
    amounts = {}
    for pair in pairs:
        name, _, amount = pair.rpartition("=")
        if not name.strip() or not is_number(amount.strip()):
            raise InputError(f"{flag} takes NAME=AMOUNT, such as volume=8, not {pair!r}")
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
