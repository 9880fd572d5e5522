"""The campaign log: one JSON line a run, only ever appended to."""

import hashlib
import json
import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout

from ..core import InputError, Instance
from ..core.errors import collecting_warnings, located, warn
from ..core.json_text import shaped
from ..core.parameters import FLEET_DEFAULTS
from ..core.storage import FilePath
from ..instances.documents import FORMAT, format_of, least_format, parse_document, stored_assignments
from ..sheets.text import decode
from .results import Run

_OPENING = b'{"format":'
_VEHICLE_FACTS = 13  # The fields of a `Vehicle` that can decide a cost under the rules for fleets.
_EVERYDAY_FACTS = slice(13, 21)  # Those that the everyday rules add.


def read_log(path: FilePath) -> list[Run]:
    """Read the runs in a campaign log.

    Args:
        path: The log. A last line that a crash has cut short is left out, with a warning.

    Returns:
        The runs, in the order of the log.

    Raises:
        InputError: If the file cannot be read, or has a line that is no run.
    """
    return _parse(path)[0]


def runs_so_far(path: FilePath) -> list[Run]:
    """Those of a log that is to be continued, if it exists. Its warnings are left to `open_log`."""
    with collecting_warnings():
        return read_log(path) if os.path.isfile(path) else []


@contextmanager
def open_log(path: FilePath) -> Iterator[tuple[list[Run], Callable[[Run], None]]]:
    """The runs so far, and a function that appends one durably. Only one campaign can hold a log at a time."""
    try:
        with FileLock(f"{path}.lock", timeout=0), Path(path).open("a+b") as file:
            runs, intact = _parse(path)

            def append(run: Run) -> None:
                file.write(msgspec.json.encode(_document_of(run)) + b"\n")
                file.flush()
                os.fsync(file.fileno())

            if b"\0" in intact:
                raise InputError(f"{path}: a log must be UTF-8 to be continued")
            file.truncate(len(intact))
            file.write(b"\n" if intact and not intact.endswith(b"\n") else b"")
            yield runs, append
    except Timeout:
        raise InputError(f"{path}: another campaign is writing to this log") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def fingerprint(instance: Instance) -> str:
    """A digest of all that decides a run's cost, but for α. Stored logs depend on it staying the same."""
    depot = instance.depot
    costs = instance.costs
    travel = instance.travel
    facts: list[object] = [
        [instance.capacity, instance.vehicles, costs.vehicle, costs.distance, costs.waiting],
        [travel.geographic, travel.speed, travel.rounding, depot.x, depot.y, depot.opens, depot.closes],
        [[str(c.id), c.x, c.y, c.service, c.windows] for c in instance.customers],
        [[demand.low, demand.likely, demand.high] for demand in instance.demands],
    ]
    if instance.fleet_rules:
        facts.append([astuple(vehicle)[:_VEHICLE_FACTS] for vehicle in instance.vehicle_types])
        facts.append([[other.x, other.y] for other in instance.other_depots])
        rules = {name: getattr(instance, name) for name in FLEET_DEFAULTS}
        if instance.departure == "late":  # Its routes and costs are those of a fixed departure.
            rules["departure"] = "fixed"
        facts.append([*rules.values()] + [c.penalty for c in instance.customers])
    if instance.route_rules or instance.balance is not None:
        facts.append([astuple(vehicle)[_EVERYDAY_FACTS] for vehicle in instance.vehicle_types])
        facts.append([[c.pickup, c.loads, c.needs, c.vehicles] for c in instance.customers])
        facts.append([instance.balance, instance.deliveries_first])
    if instance.pairs:
        facts.append([[pair.pickup, pair.delivery] for pair in instance.pairs])
    if any(vehicle.max_driving < math.inf for vehicle in instance.vehicle_types):
        facts.append(["driving", *(vehicle.max_driving for vehicle in instance.vehicle_types)])
    if travel.other_profiles:
        facts.append([*travel.other_profiles, *(vehicle.profile for vehicle in instance.vehicle_types)])
    digest = hashlib.sha256(json.dumps(facts).encode())
    for roads in (travel, *travel.other_profiles.values()):
        for matrix in (roads.distance, roads.duration):
            digest.update(b"-" if matrix is None else matrix.astype("<f8").tobytes())
    return digest.hexdigest()[:16]


def _document_of(run: Run) -> dict[str, object]:
    if (version := format_of(run.parameters, run.assignments, least_format((), run.unserved))) != FORMAT:
        return {"format": version, **vars(run), "assignments": stored_assignments(run.assignments)}
    return {"format": FORMAT} | {
        name: value for name, value in vars(run).items() if name not in ("assignments", "unserved")
    }


def _parse(path: FilePath) -> tuple[list[Run], bytes]:
    """The runs, and the content without a torn last line."""
    with located(path):
        try:
            data = Path(path).read_bytes()
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        cut = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
        head, last = data[:cut], data[cut:]
        if last and _is_torn(last, after_runs=bool(head.strip())) and b"\0" not in head:
            warn(f"{path}: left out a last line that is incomplete")
            data = data[: -len(last)]
        runs = []
        for number, line in enumerate(decode(data).split("\n") if data.strip() else (), 1):
            with located(f"line {number}"):
                runs += [_run_of(line)] if line.strip() else []
    return runs, data


def _run_of(line: str) -> Run:
    try:
        msgspec.json.decode(line)  # Stricter than our reader of whole documents: it has no NaN.
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"not a run: {error}") from None
    return shaped(parse_document(line), Run)


def _is_torn(line: bytes, after_runs: bool) -> bool:
    try:
        json.loads(line)
    except RecursionError:
        return False  # No run is nested deeply, so this is not the start of one.
    except ValueError:
        return after_runs or _OPENING.startswith(line[: len(_OPENING)])
    return False
