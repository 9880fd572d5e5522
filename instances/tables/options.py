"""What the user can say about how a table is to be read."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from ...core import InputError
from ...core.errors import require
from ...core.limits import number
from ...sheets.dates import zone_named
from ...sheets.windows import TIME_UNITS


class TableOptions(TypedDict, total=False):
    """See `read_instance`. None says nothing."""

    columns: Mapping[str, str] | None
    sheet: str | None
    depot: str | int | None
    depot_at: str | Sequence[float] | None
    depot_hours: str | None
    time_unit: str | None
    hidden_rows: bool | None
    time_zone: str | None
    date: Any  # A date or its ISO text. The server decodes these options by msgspec, which refuses such a union.
    split: bool | None


def checked_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The table options among `given`, in the plain form in which a plan records them."""
    options = {name: given[name] for name in TableOptions.__annotations__ if given.get(name) is not None}
    if "columns" in options:
        if not isinstance(options["columns"], Mapping):
            raise InputError("columns must map fields to titles, such as {'demand': 'Crates'}")
        options["columns"] = {str(field).strip().lower(): str(title) for field, title in options["columns"].items()}
    place = options.get("depot_at", "")
    if not isinstance(place, str):
        if not hasattr(place, "__len__") or len(place) != 2:
            raise InputError(f"depot_at must be two coordinates, not {place!r}")
        options["depot_at"] = ",".join(repr(number("a coordinate of depot_at", value)) for value in place)
    texts = "sheet", "depot", "depot_hours", "time_unit", "time_zone"
    options |= {name: str(options[name]) for name in texts if name in options}
    if "time_zone" in options:
        zone_named(options["time_zone"])
    if options.get("time_unit", "minutes") not in TIME_UNITS:
        raise InputError(f"the time unit must be one of {', '.join(TIME_UNITS)}, not {options['time_unit']!r}")
    if "date" in options:
        options["date"] = _date_text(options["date"])
    if "split" in options:
        require("split", options["split"], bool)
        if not options["split"]:  # A plan without it stays one that earlier releases read.
            del options["split"]
    return options


def _date_text(value: object) -> str:
    text = f"{value:%Y-%m-%d}" if isinstance(value, dt.date) else str(value).strip()
    try:
        return dt.date.fromisoformat(text).isoformat()
    except ValueError:
        raise InputError(f"the date must be a day written like 2031-03-17, not {value!r}") from None
