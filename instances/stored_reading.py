"""The record of how a result's tables were read, in and out of its file.

In memory it is the parameter `reading`, so that passing a plan's parameters on to `read_instance` applies it. In a
file it stands apart from the parameters, where an earlier release passes over it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import msgspec

from ..core import InputError, Plan
from ..core.errors import collecting_warnings, located
from ..core.json_text import shaped
from ..core.table_reading import READING
from ..sheets.decisions import TableRecord
from ..sheets.grid import read_grid
from ..sheets.limits import unknown_limits
from ..sheets.questions import unread_columns
from .documents import FORMAT, LISTED_FORMAT, RULES_FORMAT
from .stop_lists import MOST_ROWS
from .tables.loads_and_skills import name_after
from .tables.precedent import StoredReading
from .tables.releases import FIRST, RELEASES, SECOND, THIRD

_IN_EVERY_RELEASE = {"alpha", "spread", "capacity", "rounding"}  # Parameters that lack these were written by hand.
_SHARED_COLUMNS = ({"id", "name"}, {"kind", "task"})


class _Account(msgspec.Struct):
    """The key `reading` of a plan's JSON. Releases 1.1.0 and 1.2.0 wrote all but `tables`."""

    sheet: str = ""
    depot: str = ""
    columns: dict[str, str] = {}
    other_columns: list[str] = []
    times: str = ""
    tables: StoredReading | None = None


def reading_in(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """That of a plan's JSON. Where it has no record, its other keys tell which releases can have written it."""
    given = document.get(READING)
    with located(f"the key {READING}"):
        account = shaped(given if isinstance(given, dict) else {}, _Account)
    if account.tables is not None:
        return account.tables
    version = int(document.get("format", FORMAT))
    if version >= LISTED_FORMAT:
        releases = [THIRD]
    elif version == RULES_FORMAT or "checksum" in document or account.columns:
        releases = [THIRD, SECOND]
    else:
        releases = [FIRST] if "history" in document else list(RELEASES)
    reading: dict[str, Any] = {"releases": releases, "format": version}
    if account.columns:
        reading |= {"customers": _record_in(account), "is_dated": "from midnight of" in account.times}
        if version == FORMAT:  # It had neither a fleet nor limits.
            reading["customers"]["beside"] = []
    return reading


def reading_of_stop_list(parameters: str, data: bytes) -> Mapping[str, Any]:
    """That of one without a record, whose cell of `parameters` is JSON if release 1.1.0 wrote it.

    One of 1.2.0 looks like today's for an instance without tables. That matters only for a limit that we do not know,
    which would be among its own columns or those of a fleet.
    """
    if parameters.lstrip().startswith("{"):
        return {"releases": [SECOND]}
    with collecting_warnings():
        grid = read_grid(data, lambda titles: "parameters" in titles, None, MOST_ROWS)
    if grid and ("vehicle_type" in grid.titles or any(unknown_limits(unread_columns(grid, (), {})))):
        return {"releases": [THIRD]}
    return {}


def with_reading(plan: Plan, reading: Mapping[str, Any]) -> Plan:
    """The plan as it was parsed, with the record from its file. Only a release's own file gets a release's ways."""
    if "settings" in plan.parameters:  # Callers pass the parameters on, and that file could name a server.
        raise InputError("a plan cannot name a file of settings")
    if not reading or ("releases" in reading and not plan.parameters.keys() >= _IN_EVERY_RELEASE):
        return plan
    return replace(plan, parameters={**plan.parameters, READING: reading})


def without_reading(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name != READING}


def _record_in(account: _Account) -> TableRecord:
    columns: list[list[str]] = []
    for field, title in account.columns.items():
        if field.startswith("load_") and (name := name_after("load", title)) and " " in name:
            field = f"load_{name}"  # The account has an underscore for each space.
        if columns and columns[-1][0] == title and {field, columns[-1][-1]} in _SHARED_COLUMNS:
            columns[-1].append(field)
        else:
            columns.append([title, field])
    columns += [[title] for title in account.other_columns]
    return {"columns": columns, "sheet": account.sheet, "depot": account.depot}
