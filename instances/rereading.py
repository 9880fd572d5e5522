"""Reading an instance's tables more than once, to find the way in which a stored plan or log had them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from ..core import FuzzyVRPError, Instance
from ..core.errors import collecting_warnings
from ..core.table_reading import READING, TableReading
from .documents import LISTED_FORMAT
from .tables.precedent import Precedent, precedents_in
from .tables.releases import SECOND

Evidence = Callable[[Instance], bool]
"""Whether a stored result can have been made on this instance."""

Reader = Callable[[Mapping[str, Any]], Instance]
"""Reads one source under the keywords of `read_instance`."""

# Kept beside the instances, since those are plain values that are sent to other processes.
_origins: WeakKeyDictionary[TableReading, tuple[Reader, Mapping[str, Any]]] = WeakKeyDictionary()


def with_likeliest_precedent(read: Reader, settings: Mapping[str, Any], fits: Evidence | None) -> Mapping[str, Any]:
    """The settings with one way of reading, where the stored file does not say which release wrote it.

    That is the latest which `fits`, and under which the file would have come out as it is.
    """
    ways = precedents_in(settings)
    best = ways[0]
    best_marks = None
    for way in ways if len(ways) > 1 else ():
        instance = on_trial(read, settings, way)
        if instance is None:
            continue
        if instance.reading is None:  # It has no tables.
            break
        marks = _holds(fits, instance), _suits_the_file(instance, way, settings, is_checked=fits is not None)
        if best_marks is None or marks > best_marks:
            best, best_marks = way, marks
        if all(marks):
            break
    return {**settings, READING: best}


def on_trial(read: Reader, settings: Mapping[str, Any], way: Precedent) -> Instance | None:
    """The instance as it is read in this way, without a word to the user. None if it is refused."""
    try:
        with collecting_warnings():
            return read({**settings, READING: replace(way, is_on_trial=True)})
    except FuzzyVRPError:
        return None


def keep_origin(instance: Instance, read: Reader, settings: Mapping[str, Any]) -> None:
    if instance.reading is not None:
        _origins[instance.reading] = read, settings


def origin_of(instance: Instance) -> tuple[Reader, Mapping[str, Any]] | None:
    """How its tables can be read again, if it was read from tables in this process."""
    return None if instance.reading is None else _origins.get(instance.reading)


def _holds(fits: Evidence | None, instance: Instance) -> bool:
    try:
        with collecting_warnings():
            return fits is None or fits(instance)
    except FuzzyVRPError:
        return False


def _suits_the_file(instance: Instance, way: Precedent, settings: Mapping[str, Any], is_checked: bool) -> bool:
    """A plan with side constraints or listed vehicles would be of format 3, and one on dated times would say so.

    Vehicles keep the names that their list gives them where the plan `is_checked` to hold for those as well.
    """
    lists_vehicles = any(vehicle.is_listed for vehicle in instance.vehicle_types)
    needs_listed_format = instance.everyday_rules or (lists_vehicles and not is_checked)
    if needs_listed_format and way.stored.get("format", LISTED_FORMAT) < LISTED_FORMAT:
        return False
    if instance.date is None or not way.numbers_as_dates:
        return True
    # Stored times are moved from 1970 to the date. That does for Unix times, if the depots open at one.
    is_only_moved = settings.get("time_unit") != "days" and all(depot.opens for depot in instance.depots)
    return is_only_moved or (way.release != SECOND and way.stored.get("is_dated", True))
