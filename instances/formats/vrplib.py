"""The VRPLIB format for CVRP and VRPTW. As in its solution files, the depot is 0 and customers count from 1."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...core import Customer, Depot, FuzzyDemand, InputError, Instance, Travel
from ...core.errors import located
from ...core.limits import MAX_MAGNITUDE, check_customer_count, number, positive, whole
from ...core.places import ALWAYS, merge_windows
from ..text import format_number, numbered_lines, parse_number, parse_whole
from .lines import check_depot_service, finite_windows
from .vrplib_rules import check_key

_WIDTHS = {"NODE_COORD": 2, "DEMAND": 1, "TIME_WINDOW": 2, "SERVICE_TIME": 1}
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


@dataclass
class _Entry:
    """A `KEY : value` line, or a section with its rows."""

    line: int
    value: str = ""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def matches(text: str) -> bool:
    return re.search(r"^\s*(DIMENSION\s*:|NODE_COORD_SECTION)", text[:4000], re.MULTILINE | re.IGNORECASE) is not None


def parse(text: str) -> Instance:
    entries = _entries(text)
    for key in ("DIMENSION", "CAPACITY", "DEMAND"):
        if key not in entries:
            raise InputError(f"line {text.count(chr(10)) + 1}: the file ends without {key}; is it truncated?")
    with located(f"line {entries['DIMENSION'].line}"):
        size = whole("DIMENSION", parse_whole(entries["DIMENSION"].value), 2)
        check_customer_count(size - 1)
    with located(f"line {entries['CAPACITY'].line}"):
        capacity = positive("CAPACITY", parse_number(entries["CAPACITY"].value))
    if "TW" in entries.get("TYPE", _Entry(0)).value.upper() and "TIME_WINDOW" not in entries:
        raise InputError(f"line {entries['TYPE'].line}: this type needs a TIME_WINDOW_SECTION; is the file truncated?")
    columns = {key: _by_node(key, entries[key], size) for key in _WIDTHS if key in entries}
    points: list = columns.get("NODE_COORD", [(None, None)] * size)
    windows: list = columns.get("TIME_WINDOW", list(ALWAYS) * size)
    services = columns.get("SERVICE_TIME", [[0.0]] * size)
    home = _depot_row(entries.get("DEPOT"), size)
    if "SERVICE_TIME" in entries and entries["SERVICE_TIME"].rows:
        with located(f"line {entries['SERVICE_TIME'].line}"):
            check_depot_service(services[home][0])
    order = [home, *(row for row in range(size) if row != home)]
    customers = []
    for node, row in enumerate(order[1:], 1):
        (x, y), demand = points[row], FuzzyDemand.around(columns["DEMAND"][row][0])
        customers.append(Customer(node, demand, x=x, y=y, service=services[row][0], windows=[windows[row]]))
    depot = Depot(x=points[home][0], y=points[home][1], opens=windows[home][0], closes=windows[home][1])
    name = entries["NAME"].value if "NAME" in entries else "instance"
    return Instance(depot, customers, capacity, travel=_travel(entries, order), name=name)


def render(instance: Instance) -> str:
    explicit = instance.travel != Travel()
    timed = (
        instance.depot.closes < np.inf or instance.depot.opens or any(c.windows != ALWAYS for c in instance.customers)
    )
    lines = [f"NAME : {' '.join(instance.name.split())}", f"TYPE : {'VRPTW' if timed else 'CVRP'}"]
    lines += [f"DIMENSION : {len(instance.places)}", f"CAPACITY : {format_number(instance.capacity)}"]
    lines.append(f"EDGE_WEIGHT_TYPE : {'EXPLICIT' if explicit else 'EUC_2D'}")
    if explicit:
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += [" ".join(map(format_number, row)) for row in np.minimum(instance.distance, MAX_MAGNITUDE).tolist()]
    sections: dict[str, list] = {
        "NODE_COORD": [(p.x, p.y) for p in instance.places] if all(p.x is not None for p in instance.places) else [],
        "DEMAND": [(demand.likely,) for demand in instance.demands],
        "TIME_WINDOW": [own[0] for own in finite_windows(instance)] if timed else [],
        "SERVICE_TIME": [(0,), *((customer.service,) for customer in instance.customers)],
    }
    for key, rows in sections.items():
        lines += [f"{key}_SECTION"] * bool(rows)
        lines += [" ".join(map(format_number, (node, *row))) for node, row in enumerate(rows, 1)]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])


def _entries(text: str) -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    keys, section = [], None
    for line, words in numbered_lines(text):
        if words[0].upper() == "EOF":
            break
        key, colon, value = (part.strip() for part in " ".join(words).partition(":"))
        key = key.upper()
        if key.startswith("#"):
            continue
        if colon or key.endswith("_SECTION"):
            entry, name = _Entry(line, value), key.removesuffix("_SECTION")
            if entries.setdefault(name, entry) is not entry and name != "COMMENT":
                raise InputError(f"line {line}: {name} is given twice")
            keys.append((key, entry))
            section = entry if name != key else None
        elif section is None:
            raise InputError(f"line {line}: expected KEY : value or a section, not {' '.join(words)[:40]!r}")
        else:
            section.rows.append((line, words))
    faults = []
    for key, entry in keys:
        try:
            check_key(key, entry.value, [words for _, words in entry.rows])
        except InputError as error:
            faults.append(f"line {entry.line}: {error}")
    if faults:
        raise InputError("\n".join(faults))
    return entries


def _by_node(key: str, entry: _Entry, size: int) -> list[list[float]]:
    if entry.value and _WIDTHS[key] == 1:
        with located(f"line {entry.line}"):
            return [[number(key, parse_number(entry.value), 0)]] * size
    values: dict[int, list[float]] = {}
    for line, words in entry.rows:
        with located(f"line {line}"):
            if len(words) != _WIDTHS[key] + 1:
                raise InputError(f"a row of {key}_SECTION needs {_WIDTHS[key] + 1} fields, not {len(words)}")
            node = whole("the node number", parse_whole(words[0]), 1, size)
            if node in values:
                raise InputError(f"node {node} is repeated")
            least = -MAX_MAGNITUDE if key == "NODE_COORD" else 0
            values[node] = [number(key, parse_number(word), least) for word in words[1:]]
            if key == "TIME_WINDOW":
                merge_windows([(values[node][0], values[node][1])])
    if len(values) < size:
        raise InputError(f"line {entry.line}: {key}_SECTION has {len(values)} of {size} rows; is the file truncated?")
    return [values[node] for node in range(1, size + 1)]


def _depot_row(entry: _Entry | None, size: int) -> int:
    if entry is None:
        return 0
    with located(f"line {entry.line}"):
        depots = [word for _, words in entry.rows for word in words if word != "-1"]
        if len(depots) != 1:
            raise InputError(f"exactly one depot is supported, not {len(depots)}")
        return whole("the depot", parse_whole(depots[0]), 1, size) - 1


def _travel(entries: dict[str, _Entry], order: list[int]) -> Travel:
    kind = entries.get("EDGE_WEIGHT_TYPE", _Entry(0, "EUC_2D"))
    if kind.value.upper() in ("EUC_2D", "EXACT_2D"):
        return Travel()
    if kind.value.upper() != "EXPLICIT" or "EDGE_WEIGHT" not in entries:
        raise InputError(f"line {kind.line}: EDGE_WEIGHT_TYPE must be EUC_2D, or EXPLICIT with an EDGE_WEIGHT_SECTION")
    layout, size = entries.get("EDGE_WEIGHT_FORMAT", _Entry(0, "FULL_MATRIX")), len(order)
    if layout.value.upper() in _TRIANGLES:
        indices, offset = _TRIANGLES[layout.value.upper()]
        rows, columns = indices(size, offset)
    elif layout.value.upper() == "FULL_MATRIX":
        rows, columns = np.divmod(np.arange(size * size), size)
    else:
        raise InputError(
            f"line {layout.line}: EDGE_WEIGHT_FORMAT must be FULL_MATRIX or one of {', '.join(_TRIANGLES)}"
        )
    weights: list[float] = []
    for line, words in entries["EDGE_WEIGHT"].rows:
        with located(f"line {line}"):
            weights += map(parse_number, words)
    with located(f"line {entries['EDGE_WEIGHT'].line}"):
        if len(weights) != len(rows):
            raise InputError(f"EDGE_WEIGHT_SECTION has {len(weights)} numbers, but needs {len(rows)}")
        matrix = np.zeros((size, size))
        matrix[columns, rows] = weights  # The mirror image first, which a full matrix then overwrites.
        matrix[rows, columns] = weights
        return Travel(distance=matrix[np.ix_(order, order)])
