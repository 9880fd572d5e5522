"""A firm's settings as a TOML file, whose keys are the keywords of `read_instance` and some of `solve`."""

import datetime as dt
import difflib
import json
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from ..core import InputError
from ..core.errors import located
from ..core.parameters import Parameters
from ..core.storage import FilePath, write_atomically
from ..sheets.text import decode, read_bytes
from .tables.options import TableOptions, checked_options

INSTANCE = "instance"
"""The key of the file that stands in for a command's INSTANCE, which mostly is the list of customers."""

FILE_KEYS = (INSTANCE, "orders", "fleet", "depots", "distances", "durations", "roads")
SEARCH_TYPES = {
    "objective": str,
    "policy": str,
    "max_late": float,
    "algorithm": str,
    "time_limit": float,
    "iterations": int,
    "seed": int,
    "workers": int,
}
"""The keys that are for `solve`, and not for reading an instance."""

_TYPES: dict[str, Any] = {
    **dict.fromkeys(FILE_KEYS, str),
    **TableOptions.__annotations__,
    **{name: kind for name, kind in Parameters.__annotations__.items() if name != "map"},
    "encoding": str,
    **SEARCH_TYPES,
    # In the forms that TOML has for them.
    "roads": str | dict[str, str],
    "columns": dict[str, str],
    "limits": dict[str, float],
    "sheet": str | int,
    "depot_at": str | tuple[float, float],
    "break_window": str | tuple[float, float],
    "date": str,
}
_OPTION_NAMES = {"break": "break_time", "column": "columns", "limit": "limits"}
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_HEADING = "# Settings for fuzzyvrp's --settings. Options override them, and paths are relative to this file."


def read_settings(path: FilePath) -> dict[str, Any]:
    """Returns the file's settings, with each file among them as a `Path` from the working folder.

    Raises:
        InputError: For each key that is unknown, or has a value of the wrong kind.
    """
    with located(path):
        text = decode(read_bytes(path))
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(_about_syntax(error)) from None
        settings: dict[str, Any] = {}
        faults = []
        for key, value in document.items():
            name = _name_of(key, value)
            try:
                if name in settings:
                    raise InputError(f"the {name} is given twice")
                settings[name] = _checked(name, value, Path(path).parent)
            except InputError as error:
                faults.append(f"{_place_of(key, text)}: {error}")
        if faults:
            raise InputError("\n".join(faults))
    return settings


def write_settings(path: FilePath, settings: Mapping[str, Any]) -> None:
    """Writes settings such as `read_settings` returns."""
    folder = Path(path).parent
    values = {name: settings[name] for name in _TYPES if settings.get(name) is not None}
    lines = [_HEADING]
    for name, value in values.items():
        if not isinstance(value, Mapping):
            lines.append(f"{name} = {_toml(relative_path(value, folder) if isinstance(value, Path) else value)}")
    for name, table in values.items():
        if isinstance(table, Mapping):
            lines += ["", f"[{name}]", *(f"{_key_text(key)} = {_toml(value)}" for key, value in table.items())]
    try:
        data = "\n".join([*lines, ""]).encode()
    except UnicodeError:
        raise InputError(f"{path}: a name among the settings is not Unicode, and TOML holds nothing else") from None
    write_atomically(path, data)


def relative_path(file: Path, folder: Path) -> str:
    """Returns how a file that is stored in the `folder` names another."""
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return str(file.resolve())


def _name_of(key: str, value: object) -> str:
    """A key may also be spelt as its option is. `customers` is a number there, but here it is as likely the list."""
    name = key.replace("-", "_")
    return INSTANCE if name == "customers" and isinstance(value, str) else _OPTION_NAMES.get(name, name)


def _checked(name: str, value: Any, folder: Path) -> Any:
    if name not in _TYPES:
        nearest = difflib.get_close_matches(name.casefold(), _TYPES, 1)
        hint = f"is {nearest[0]} meant?" if nearest else "the keys are named as the options, such as capacity or fleet"
        raise InputError(f"there is no such setting; {hint}")
    if name == "columns" and isinstance(value, dict):
        value = _flat(value)
    if type(value) is dt.date:
        value = value.isoformat()
    try:
        value = msgspec.convert(value, _TYPES[name])
    except (msgspec.ValidationError, OverflowError) as error:
        raise InputError(_about_kind(name, value, error)) from None
    if name == "algorithm" and ":" in value:
        raise InputError("a search of your own can be named only on the command line, or in Python")
    checked_options({name: value})
    if name not in FILE_KEYS or not isinstance(value, str) or (name == "roads" and "://" in value):
        return value
    if not value.strip() or re.search(r"[\x00-\x1f]", value):
        raise InputError(f"{value!r} names no file; in a path, write / in place of each \\")
    file = folder / os.path.expanduser(value)
    is_an_example = name == INSTANCE and _BARE_KEY.fullmatch(value) and not os.path.exists(file)
    return value if is_an_example else file


def _flat(columns: dict[str, Any]) -> dict[str, Any]:
    """To TOML, `fleet.capacity = "Max"` is a table within the table. Titles to ignore may come as a list."""
    flat = {}
    for field, title in columns.items():
        inner = {f"{field}.{key}": own for key, own in title.items()} if isinstance(title, dict) else {field: title}
        for key, own in inner.items():
            is_a_list = key.endswith("ignore") and isinstance(own, list) and all(isinstance(one, str) for one in own)
            flat[key] = ",".join(own) if is_a_list else own
    return flat


def _about_kind(name: str, value: object, error: Exception) -> str:
    if name == "columns":
        return 'each entry must be a field and a title, as in demand = "Crates"; other settings go above [columns]'
    if name == "limits":
        return "each entry must be a load and a number, as in volume = 8; other settings go above [limits]"
    words = {"float": "a number", "int": "a whole number", "bool": "true or false", "str": "text in quotation marks"}
    expected = re.match(r"Expected `(\w+)", str(error))
    return f"expected {words.get(expected[1], expected[1])}, not {str(value)[:40]!r}" if expected else str(error)


def _about_syntax(error: Exception) -> str:
    cause = str(error) if isinstance(error, tomllib.TOMLDecodeError) else "a value is too long or too deep"
    if re.search(r"hex value|Unescaped|escape", cause):
        return f"this is not TOML: {cause}; in a path, write / in place of each \\"
    return f'this is not TOML: {cause}; write lines such as capacity = 7.5 and fleet = "vans.csv"'


def _place_of(key: str, text: str) -> str:
    """TOML's reader does not say in which line a key stands."""
    found = re.search(rf"""(?m)^[ \t]*\[*[ \t]*["']?{re.escape(key)}["']?[ \t]*[=.\]]""", text)
    line = text.count("\n", 0, found.start()) + 1 if found else None
    return f"line {line}, key {key!r}" if line else f"key {key!r}"


def _key_text(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else _toml(key)


def _toml(value: object) -> str:
    """For these few kinds of value, TOML is written as JSON is."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
