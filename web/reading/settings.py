"""The settings that the page offers, each with the label by which its form, its messages and its plans call it."""

from collections.abc import Mapping
from typing import Any, Literal

import msgspec

from ...core.roads import PROFILES

Kind = Literal["number", "text", "date", "checkbox", "list"]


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
            "Reading the tables",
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


def setting_named(name: str) -> Setting:
    """Also for a limit, and for an option that only a program can have given."""
    if name.startswith(LIMIT):
        return Setting(name, f"Most {name.removeprefix(LIMIT)} on a vehicle", "number", "No limit", group="Vehicles")
    return SETTINGS.get(name) or Setting(name, name.replace("_", " ").capitalize(), "text")


def flat(options: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the options with each limit as a setting of its own."""
    limits = {LIMIT + load: amount for load, amount in options.get("limits", {}).items()}
    return {name: value for name, value in options.items() if name != "limits"} | limits
