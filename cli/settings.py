"""The options `--settings` and `--save-settings`, and the INSTANCE that settings or `--orders` stand in for."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import warn
from ..instances.firm_settings import overridden
from ..instances.settings_files import INSTANCE, SEARCH_TYPES, write_settings
from .printing import tell

SEARCH_SETTINGS = {"solve": tuple(SEARCH_TYPES), "sweep": ("max_late", "policy")}
"""The commands that take more from the settings than how to read an instance, and what they take."""

_HAS_A_SECRET = re.compile(r"://[^/]*@|\?")


def with_instance_left_out(arguments: Mapping[str, Any], lists: Sequence[str]) -> dict[str, Any]:
    """Returns a command's positional `arguments`. If they are one too few, it is `source` that was not given.

    Those among `lists` take several values.
    """
    values = [one for name, value in arguments.items() for one in (value or () if name in lists else [value])]
    values = [value for value in values if value is not None]
    if len(values) != len(arguments) - 1:
        return dict(arguments)
    others = [name for name in arguments if name != "source"]
    shifted = {
        name: [Path(value)] if name in lists else Path(value) for name, value in zip(others, values, strict=True)
    }
    return {"source": None, **shifted}


def save(path: Path, stored: Mapping[str, Any], options: Mapping[str, Any], source: str | None) -> None:
    """Writes the `stored` settings with the `options` of this run, less what is of this day alone."""
    settings = overridden(stored, {name: value for name, value in options.items() if name != "date"})
    if source is not None and ("orders" in options or INSTANCE not in settings):
        settings[INSTANCE] = Path(source) if os.path.exists(source) else source
    if INSTANCE not in settings:  # Then the orders were the instance, and tomorrow's must not be joined to them.
        settings.pop("orders", None)
    if ":" in settings.get("algorithm", ""):
        warn(f"{path} does not name the search {settings.pop('algorithm')}: no file may name a search of your own")
    roads = settings.get("roads", "")
    addresses = roads.values() if isinstance(roads, Mapping) else [roads]
    if any(isinstance(address, str) and _HAS_A_SECRET.search(address) for address in addresses):
        warn(f"{path} does not name the server, whose address may hold a password or a key; give --roads each time")
        del settings["roads"]
    write_settings(path, settings)
    tell(f"wrote {path}")
