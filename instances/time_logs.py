"""Logs of real times in any of their forms: tables, dispatch states and traces."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec

from ..core import InputError, Instance, Trace
from ..core.clock import since_midnight
from ..core.errors import located
from ..core.json_text import shaped
from ..core.storage import FilePath
from ..core.time_log import Call, Span
from ..sheets.grid import content_of
from ..sheets.text import read_bytes
from .documents import is_json, parse_document
from .tables.time_logs import TimeLog, read_time_table, time_grid

_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods")


class _Entry(msgspec.Struct):
    """What a dispatch state says of times."""

    vehicle: int
    customer: int | str
    demand: float
    time: float | None
    reloaded: bool
    order: list[int]
    cancelled: bool = False
    new: Any = None
    left: float | None = None


class _State(msgspec.Struct):
    entries: list[_Entry]


def log_files(paths: Iterable[FilePath]) -> list[Path]:
    """A folder stands for the logs in it."""
    files = []
    for path in map(Path, paths):
        inside = (
            sorted(one for one in path.iterdir() if one.suffix.lower() in _SUFFIXES) if os.path.isdir(path) else None
        )
        if inside == []:
            raise InputError(f"{path}: this folder holds no table and no JSON file")
        files += inside or [path]
    return files


def is_time_log(path: FilePath, encoding: str | None) -> bool:
    with located(path):
        content = content_of(read_bytes(path), encoding)
        return (isinstance(content, str) and is_json(content)) or time_grid(content) is not None


def read_time_log(path: FilePath, instance: Instance, encoding: str | None) -> TimeLog:
    """Each JSON file is one day."""
    with located(path):
        content = content_of(read_bytes(path), encoding)
        if not (isinstance(content, str) and is_json(content)):
            return read_time_table(content, str(path), instance)
        document = parse_document(content)
        if "events" in document:
            return TimeLog([], _spans_in(shaped(document, Trace), str(path), instance))
        if "entries" not in document:
            raise InputError("this is neither a dispatch state nor the trace of a day")
        by_vehicle: dict[int, list[_Entry]] = {}
        for entry in shaped(document, _State).entries:
            by_vehicle.setdefault(entry.vehicle, []).append(entry)
        return TimeLog([_calls_in(entries, str(path), instance) for entries in by_vehicle.values()], [])


def _calls_in(entries: list[_Entry], day: str, instance: Instance) -> list[Call]:
    """A customer is still in the next entry's order after a failure. Partial deliveries leave no such sign."""
    calls = []
    least_capacity = min(vehicle.capacity for vehicle in instance.vehicle_types)
    added = {str(entry.customer) for entry in entries if entry.new}  # They may not be where the instance has them.
    delivered = 0.0
    was_served = True
    for entry, following in zip(entries, [*entries[1:], None], strict=True):
        if entry.cancelled or entry.new:
            continue
        delivered = entry.demand + delivered * (not entry.reloaded)
        is_served = following is None or not entry.order or entry.order[0] not in following.order
        is_served &= instance.shortage == "return" or delivered <= least_capacity
        node = None if str(entry.customer) in added else instance.customer_node(entry.customer)
        arrival, departure = (time and since_midnight(time, instance.date) for time in (entry.time, entry.left))
        is_direct = was_served and not entry.reloaded
        calls.append(Call(day, node, arrival, departure, None, str(entry.vehicle), is_direct, is_served))
        was_served = is_served
    return calls


def _spans_in(trace: Trace, day: str, instance: Instance) -> list[Span]:
    """A trace under noise states its real minutes."""
    by_name = {name: vehicle for vehicle in instance.vehicle_types for name in (vehicle.type, vehicle.name)}
    spans = []
    for number, events in enumerate(trace.events):
        stated = trace.assignments[number] if number < len(trace.assignments) else None
        vehicle = by_name.get((stated and (stated.vehicle or stated.type)) or "", instance.vehicle_types[0])
        here = vehicle.start
        for event in (event for event in events if event.drive is not None):
            if (node := instance.node(event.place)) is None:
                raise InputError(f"the instance has no place {event.place}")
            planned = instance.legs([here, node], vehicle)[0][1] / vehicle.speed_factor
            spans.append(Span(day, planned, 0.0, event.drive or 0.0))
            if event.service is not None and instance.customer_node(event.place):
                spans.append(Span(day, 0.0, instance.customers[node - 1].service, event.service))
            here = node
    return spans
