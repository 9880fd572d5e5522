"""The settings that the page offers, each with the label by which its form, its messages and its plans call it."""

from collections.abc import Mapping
from typing import Any, Literal

import msgspec

from ...core.clock import span_text
from ...core.roads import PROFILES
from ...sheets.choices import Choices
from .options import Options, options_in

Kind = Literal["number", "text", "date", "checkbox", "list"]
Value = str | int | float | bool

READING = "Reading the tables"
"""The group of the settings that answer the readers' questions."""


class Setting(msgspec.Struct, frozen=True):
    """One field of the form.

    Attributes:
        name: That of the option in Python.
        usual: What holds while it is empty, or an example.
        choices: For a "list", the label of each value.
        group: The title under which it is folded away, or "" for one that the page places by itself.
    """

    name: str
    label: str
    kind: Kind
    usual: str = ""
    choices: dict[str, str] = {}
    group: str = ""


def _group(title: str, *settings: Setting) -> list[Setting]:
    return [msgspec.structs.replace(setting, group=title) for setting in settings]


def _list(name: str, label: str, *values: str) -> Setting:
    return Setting(name, label, "list", "As usual", {value: value for value in values})


SETTINGS = {
    setting.name: setting
    for setting in (
        Setting("date", "Day to plan", "date"),
        Setting("capacity", "What a vehicle carries", "number", "From the files"),
        Setting("alpha", "How safe", "list", choices={"0.5": "Thrifty", "0.8": "Balanced", "1": "Safe"}),
        Setting("time_limit", "How long to search", "list", choices={"5": "Quick", "30": "Thorough", "180": "Best"}),
        Setting("objective", "Allow for traffic", "list", choices={"planned": "no", "expected": "yes"}),
        Setting("use_roads", "Use the real roads", "checkbox"),
        *_group(
            READING,
            Setting("sheet", "Sheet", "text", "The open one"),
            Setting("depot", "Id of the depot", "text", "From the table"),
            Setting("depot_at", "Place of the depot", "text", "An address, or lat, lon"),
            Setting("depot_hours", "Depot hours", "text", "08:00-18:00"),
            _list("time_unit", "Unit of bare times", "minutes", "hours", "seconds", "days", "clock"),
            Setting("time_zone", "Time zone", "text", "UTC"),
            Setting("encoding", "Encoding", "text", "As detected"),
            Setting("hidden_rows", "Read hidden rows", "checkbox"),
        ),
        *_group(
            "Vehicles",
            Setting("vehicles", "Most vehicles", "number", "No limit"),
            Setting("speed", "Speed in km/h", "number", "60"),
            Setting("speed_factor", "Speeds are multiplied by", "number", "1"),
            _list("profile", "Roads for", *PROFILES),
            Setting("max_duration", "Longest route in minutes", "number", "No limit"),
            Setting("max_driving", "Longest driving in minutes", "number", "No limit"),
            Setting("max_distance", "Longest route in km", "number", "No limit"),
            Setting("max_stops", "Most stops", "number", "No limit"),
            Setting("break_time", "Break in minutes", "number", "None"),
            Setting("break_window", "Break starts within", "text", "12:00-13:00"),
            _list("departure", "Departure", "fixed", "free"),
            Setting("reload_time", "Minutes to reload", "number", "0"),
            Setting("reloads", "Plan reloads", "checkbox"),
            Setting("split", "Split orders that fit no vehicle", "checkbox"),
            Setting("partial", "Leave out who cannot be served", "checkbox"),
            Setting("collect", "Vehicles collect", "checkbox"),
        ),
        *_group(
            "Prices and surprises",
            Setting("vehicle_cost", "Cost of a vehicle", "number", "300"),
            Setting("distance_cost", "Cost of a km", "number", "1.5"),
            Setting("waiting_cost", "Cost of an hour's waiting", "number", "15"),
            Setting("late_cost", "Cost of an hour's lateness", "number", "60"),
            Setting("spread", "Orders vary by (share)", "number", "0"),
            Setting("travel_noise", "Drives vary by (share)", "number", "0"),
            Setting("service_noise", "Services vary by (share)", "number", "0"),
            Setting("max_late", "Late on at most (share of days)", "number", "No limit"),
            Setting("balance", "Pay for even routes (share)", "number", "None"),
        ),
    )
}

LIMIT = "limits."
"""Before the name of a further load, it makes the name of the setting for that load's limit."""


def is_setting(name: str) -> bool:
    return name in SETTINGS or name.startswith(LIMIT)


def setting_named(name: str) -> Setting:
    """Also for a limit, and for an option that only a program can have given."""
    if name.startswith(LIMIT):
        return Setting(name, f"Most {name.removeprefix(LIMIT)} on a vehicle", "number", "No limit", group="Vehicles")
    return SETTINGS.get(name) or Setting(name, name.replace("_", " ").capitalize(), "text")


def with_flat_limits(keywords: Mapping[str, Any]) -> Mapping[str, Any]:
    """Returns keywords of `read_instance` with each limit as a setting of its own."""
    limits = {LIMIT + load: amount for load, amount in keywords.get("limits", {}).items()}
    return {name: value for name, value in keywords.items() if name != "limits"} | limits


def values_of(options: Options) -> dict[str, Value]:
    """Returns the options that are not as usual, each as its field would hold it, and without the columns."""
    values = {name: value for name, value in msgspec.to_builtins(options).items() if name != "columns"}
    if isinstance(options.depot_at, tuple):
        values["depot_at"] = ", ".join(map(str, options.depot_at))
    if isinstance(options.break_window, tuple):
        values["break_window"] = span_text(options.break_window)
    return dict(with_flat_limits(values))


def options_from(values: Mapping[str, Value], columns: Choices | None = None) -> Options:
    """The reverse of `values_of`. A value that no search would take is refused."""
    limits = {name.removeprefix(LIMIT): value for name, value in values.items() if name.startswith(LIMIT)}
    others = {name: value for name, value in values.items() if not name.startswith(LIMIT)}
    return options_in(msgspec.json.encode({"limits": limits or None, "columns": columns or None, **others}))
