"""A plan's parameters in a line that a planner can read, as in "alpha=0.6; capacity=120; otherwise the defaults"."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ..core import InputError
from ..core.json_text import parse_json
from ..core.table_reading import READING
from .documents import parse_document

_AND_DEFAULTS = "otherwise the defaults"
_DEFAULTS = {
    "alpha": 0.8,
    "spread": 0.0,
    "customers": None,
    "vehicles": None,
    "vehicle_cost": 300.0,
    "distance_cost": 1.5,
    "waiting_cost": 15.0,
    "late_cost": 60.0,
    "speed": 60.0,
    "rounding": "none",
}
"""What those words stand for in stored files, even if a later release should have other defaults."""

_ENTRY = re.compile(r'\s*([^=;]+?)\s*=\s*("(?:[^"\\]|\\.)*"|[^;]*?)\s*(?:;|$)')
_NESTED = ("columns", "limits")


def parameter_text(parameters: Mapping[str, Any]) -> str:
    has_all = parameters.keys() >= _DEFAULTS.keys()
    entries: dict[str, Any] = {}
    for name, value in parameters.items():
        if name in _NESTED:
            entries |= {f"{name}.{key}": inner for key, inner in value.items()}
        elif name != READING and (not has_all or name not in _DEFAULTS or value != _DEFAULTS[name]):
            entries[name] = value
    parts = [f"{name}={_value_text(value)}" for name, value in entries.items()]
    if READING in parameters:  # It comes last, as JSON.
        parts.append(f"{READING}={json.dumps(parameters[READING], ensure_ascii=False, separators=(',', ':'))}")
    return "; ".join([*parts, _AND_DEFAULTS] if has_all else parts)


def parse_parameter_text(text: str) -> dict[str, Any]:
    """Stop lists of earlier releases have a JSON object instead."""
    text = text.strip()
    if text.startswith("{"):
        return parse_document(text)
    parameters: dict[str, Any] = dict(_DEFAULTS) if text.endswith(_AND_DEFAULTS) else {}
    rest = text.removesuffix(_AND_DEFAULTS).rstrip()
    while rest:
        if rest.startswith(f"{READING}={{"):
            return parameters | {READING: parse_json(rest.removeprefix(f"{READING}=").removesuffix(";"))}
        entry = _ENTRY.match(rest)
        if entry is None:
            raise InputError(f"expected settings such as alpha=0.6; capacity=120, not {rest[:40]!r}")
        name = entry[1]
        value = _value_of(entry[2])
        outer, _, key = name.partition(".")
        if key and outer in _NESTED:
            parameters.setdefault(outer, {})[key] = value
        else:
            parameters[name] = value
        rest = rest[entry.end() :].lstrip()
    return parameters


def _value_text(value: Any) -> str:
    """Text needs quotation marks only where it could be taken for something else."""
    if isinstance(value, str) and value == value.strip() and not re.search(r'[;"\n]', value):
        return value if _value_of(value) == value else json.dumps(value)
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")


def _value_of(text: str) -> Any:
    if not re.fullmatch(r'".*"|true|false|null|Infinity|-?[\d.]+(e[-+]?\d+)?|\[[\d., ]+\]', text, re.DOTALL):
        return text
    try:
        return json.loads(text)
    except ValueError:
        return text
