"""The keys and sections of a VRPLIB file."""

from dataclasses import dataclass, field

from ...core import InputError
from ...core.errors import located
from ...core.limits import MAX_MAGNITUDE, number, whole
from ...core.places import merge_windows
from ...sheets.text import numbered_lines, parse_number, parse_whole
from .vrplib_rules import check_key

_PAIRS = ("NODE_COORD", "TIME_WINDOW")


@dataclass
class Entry:
    """A `KEY : value` line, or a section with its rows."""

    line: int
    value: str = ""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def read_entries(text: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    keys = []
    section = None
    for line, words in numbered_lines(text):
        if words[0].upper() == "EOF":
            break
        key, colon, value = (part.strip() for part in " ".join(words).partition(":"))
        key = key.upper()
        if key.startswith("#"):
            continue
        if colon or key.endswith("_SECTION"):
            entry = Entry(line, value)
            name = key.removesuffix("_SECTION")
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


def numbered_rows(key: str, entry: Entry, size: int) -> list[list[float]]:
    """The values for each of `size` nodes or vehicles. A key with one value gives it to all."""
    width = 2 if key in _PAIRS else 1
    if entry.value and width == 1:
        with located(f"line {entry.line}"):
            return [[number(key, parse_number(entry.value), 0)]] * size
    values: dict[int, list[float]] = {}
    for line, words in entry.rows:
        with located(f"line {line}"):
            if len(words) > 2 and key in ("DEMAND", "CAPACITY"):
                raise InputError(
                    f"{key}_SECTION has several load dimensions, which fuzzyvrp does not apply in this form"
                )
            if len(words) != width + 1:
                raise InputError(f"a row of {key}_SECTION needs {width + 1} fields, not {len(words)}")
            node = whole("the number of the row", parse_whole(words[0]), 1, size)
            if node in values:
                raise InputError(f"row {node} is repeated")
            least = -MAX_MAGNITUDE if key == "NODE_COORD" else 0
            values[node] = [number(key, parse_number(word), least) for word in words[1:]]
            if key == "TIME_WINDOW":
                merge_windows([(values[node][0], values[node][1])])
    if len(values) < size:
        raise InputError(f"line {entry.line}: {key}_SECTION has {len(values)} of {size} rows; is the file truncated?")
    return [values[node] for node in range(1, size + 1)]
