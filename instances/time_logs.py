"""Logs of real times in any of their forms: tables, dispatch states and traces."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..core import InputError, Instance, Trace
from ..core.errors import located
from ..core.json_text import parse_json, shaped
from ..core.storage import FilePath
from ..core.time_log import Span
from ..sheets.grid import content_of
from ..sheets.text import read_bytes
from .dispatch_states import calls_in_state
from .documents import is_json, parse_document
from .tables.reviews import review_rows
from .tables.time_logs import TimeLog, read_time_table, states_planned_times, time_grid

_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods")


class FilesByContent(NamedTuple):
    """The files that hold real `amounts`, and those that hold real `times`. A review is among both.

    The logs `of_places` say where vehicles were, so their planned times must come from the roads.
    """

    amounts: list[Path]
    times: list[Path]
    of_places: list[Path]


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


def by_content(files: Iterable[Path], encoding: str | None) -> FilesByContent:
    """Any table that has no times is taken to have amounts."""
    found = FilesByContent([], [], [])
    for path in files:
        with located(path):
            content = content_of(read_bytes(path), encoding)
            is_document = isinstance(content, str) and is_json(content)
            is_review = not is_document and review_rows(content) is not None
            grid = None if is_document or is_review else time_grid(content)
        has_times = is_document or is_review or grid is not None
        if has_times:
            found.times.append(path)
        if has_times and not (grid and states_planned_times(grid)):
            found.of_places.append(path)
        if is_review or not has_times:
            found.amounts.append(path)
    return found


def read_time_log(path: FilePath, instance: Instance, encoding: str | None) -> TimeLog:
    """Each JSON file is one day."""
    with located(path):
        content = content_of(read_bytes(path), encoding)
        if not (isinstance(content, str) and is_json(content)):
            return read_time_table(content, str(path), instance)
        if "entries" in (state := parse_json(content)):
            return TimeLog(calls_in_state(state, str(path), instance), [])
        document = parse_document(content)
        if "events" not in document:
            raise InputError("this is neither a dispatch state nor the trace of a day")
        return TimeLog([], _spans_in(shaped(document, Trace), str(path), instance))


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
