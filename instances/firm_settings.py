"""How a firm's settings give way to the options of one run, and which table is then the instance."""

import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..core import InputError
from ..core.errors import collecting_warnings
from ..core.storage import FilePath
from ..sheets.choices import joined, matching
from ..sheets.grid import content_of, likely_titles, text_of
from ..sheets.text import read_bytes
from .catalogue import locate
from .settings_files import INSTANCE, SEARCH_TYPES
from .tables.columns import is_field
from .tables.options import checked_options
from .tables.sources import customer_grid
from .tables.writing import is_our_header

FROM_FILE = "from_file"
"""Among the keywords for reading, the `FromFile` that says where they are from. It changes nothing in the reading."""

_RIVALS = {
    "roads": ("distances", "durations"),
    "distances": ("roads",),
    "durations": ("roads",),
    "depots": ("depot_at",),
    "depot_at": ("depots",),
    "depot": ("depots", "depot_at"),
}
"""For an option, the settings that say the same in another way."""

_ABOUT_THE_FIRMS_TABLES = ("sheet", "time_unit")
_OTHER_TABLES = ("orders", "fleet", "depots")
_log = logging.getLogger("fuzzyvrp")


class FromFile(NamedTuple):
    """The file that settings were read from, and the `options` that have overridden some of them."""

    path: FilePath
    options: Mapping[str, Any]


def rivals_of(options: Iterable[str]) -> set[str]:
    """Returns the settings that these options override although they have other names."""
    return {rival for name in options for rival in _RIVALS.get(name, ())}


def overridden(stored: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the `stored` settings with the `options` in their place. Columns and limits are overridden one by one."""
    given = {name: value for name, value in options.items() if value is not None}
    settings = {name: value for name, value in stored.items() if name not in rivals_of(given)} | given
    if isinstance(given.get("columns"), Mapping):
        taken = {title for field, title in given["columns"].items() if title}  # A column has only one field.
        kept = {field: title for field, title in stored.get("columns", {}).items() if title not in taken}
        settings["columns"] = joined(kept, given["columns"])
    if isinstance(given.get("limits"), Mapping):
        settings["limits"] = {**stored.get("limits", {}), **given["limits"]}
    return settings


def in_force(
    source: FilePath | None, stored: Mapping[str, Any], options: Mapping[str, Any]
) -> tuple[FilePath | None, dict[str, Any]]:
    """Returns the instance to read, if anything names one, and the keywords of `read_instance` for it.

    Args:
        source: The instance that the user has named for this run, or "" if it is given in another way.
        stored: Those of a file of settings.
        options: The keywords for this run, which override them.
    """
    usual = {name: value for name, value in stored.items() if name not in SEARCH_TYPES}
    listed = usual.pop(INSTANCE, None)
    if source and listed is not None and not _are_one_file(source, listed):
        usual.pop("orders", None)  # They go with the firm's own list, and this may be a table that `fit` has made.
    orders = options.get("orders") if options.get("orders") is not None else usual.get("orders")
    file = orders if source is None and isinstance(orders, str | os.PathLike) else None
    if file is not None and (listed is None or _is_another_day(listed, file, overridden(usual, options))):
        source, orders = file, None
    source = listed if source is None else source
    if orders is None:
        columns = usual.get("columns", {})
        usual["columns"] = {field: title for field, title in columns.items() if not field.startswith("orders.")}
    if source and (usual.get("columns") or usual.keys() & _ABOUT_THE_FIRMS_TABLES):
        usual = _as_far_as_they_apply(usual, source, overridden(usual, options))
    settings = overridden({name: value for name, value in usual.items() if value != {}}, options)
    settings.pop("orders", None)
    return source, settings if orders is None else settings | {"orders": orders}


def _is_another_day(listed: FilePath, orders: FilePath, settings: Mapping[str, Any]) -> bool:
    """Tells whether the orders have the very columns of the stored table, which is then an earlier day's orders."""
    if _are_one_file(listed, orders):
        return False
    titles = _titles_in(listed, settings)
    if not titles or set(titles) != set(_titles_in(orders, settings)):
        return False
    _log.info("note: %s has the same columns as %s, and is read in its place", orders, listed)
    return True


def _as_far_as_they_apply(usual: dict[str, Any], source: FilePath, settings: Mapping[str, Any]) -> dict[str, Any]:
    """A table that `fit` or `convert` wrote has our titles and units, whatever the firm's own tables have."""
    titles = _titles_in(source, {"encoding": settings.get("encoding")})
    if not is_our_header(titles):
        return usual
    beside = [title for side in _OTHER_TABLES if side in settings for title in _titles_beside(settings, side)]
    columns = {
        field: title
        for field, title in usual.get("columns", {}).items()
        if not is_field(field.removeprefix("customers.")) or matching([*titles, *beside], title)
    }
    idle = ("sheet",) if "orders" in settings else _ABOUT_THE_FIRMS_TABLES  # The orders still have the firm's units.
    return {name: value for name, value in usual.items() if name not in idle} | {"columns": columns}


def _titles_beside(settings: Mapping[str, Any], side: str) -> list[Any]:
    with collecting_warnings(), suppress(InputError, TypeError):  # It may be no file, but values.
        return likely_titles(content_of(read_bytes(settings[side]), settings.get("encoding")), None)
    return []


def _titles_in(source: FilePath, settings: Mapping[str, Any]) -> list[str]:
    """Returns those of a customer table. Whatever is wrong with it is said when it is read in earnest."""
    with collecting_warnings(), suppress(InputError):
        content = content_of(read_bytes(locate(source)), settings.get("encoding"))
        grid = customer_grid(content, checked_options(settings))
        return list(map(text_of, grid.titles)) if grid else []
    return []


def _are_one_file(one: FilePath, other: FilePath) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)
