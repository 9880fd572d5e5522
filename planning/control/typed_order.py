"""An order as it is typed in during the day, on the command line or on the page."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import msgspec

from ...core import Customer, FuzzyDemand, InputError, Instance
from ...core.clock import DAY, since_midnight
from ...core.errors import located
from ...core.places import Window
from ...instances.tables.geocoding import is_an_address, point_of_address
from ...sheets.amounts import read_degrees, read_demand, split_pair
from ...sheets.clock import Time, on_day, read_ranges
from ...sheets.dates import Calendar
from ...sheets.numbers import Numbers

if TYPE_CHECKING:
    from ...roads.maps.router import RoadSource


class OrderTerms(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What has been typed of an order. The texts are read as the cells of a sheet are, and None is not given.

    Attributes:
        demand: One amount, or a range such as "8-14".
        at: Two coordinates, or an address.
        windows: Such as "13:00-15:00".
        loads: The further loads, by their names.
        needs: The skills, such as "cold,lift".
    """

    demand: str | None = None
    at: str | None = None
    windows: str | None = None
    service: float | None = None
    pickup: float | None = None
    loads: Mapping[str, float] | None = None
    needs: str | None = None


def with_terms(
    order: Customer, terms: OrderTerms, instance: Instance, roads: "RoadSource | None", title_of: Callable[[str], str]
) -> Customer:
    """Returns the order with the terms that are given in place of its own.

    Args:
        roads: The map in which an address is found.
        title_of: Gives what an error calls "demand", "at" or "windows".
    """
    changes: dict[str, Any] = {"service": terms.service, "pickup": terms.pickup, "needs": terms.needs}
    if terms.demand is not None:
        with located(title_of("demand")):
            changes["demand"] = _demand_in(terms.demand)
    if terms.at is not None and is_an_address(terms.at):
        with located(title_of("at")):
            changes |= point_of_address(terms.at, roads)
        changes["details"] = (*order.details, ("address", terms.at))
    elif terms.at is not None:
        with located(title_of("at")):
            changes["x"], changes["y"] = _point_in(terms.at, instance)
    if terms.windows is not None:
        with located(title_of("windows")):
            changes["windows"] = _windows_in(terms.windows, instance)
    if terms.loads:
        changes["loads"] = {**dict(order.loads), **terms.loads}
    return replace(order, **{name: value for name, value in changes.items() if value is not None})


def without_amounts(customer: Customer) -> Customer:
    """Returns a customer's place, service, windows and needs, from which the stop of a new pair can be made."""
    return replace(customer, demand=FuzzyDemand.around(0), pickup=0, loads=(), penalty=None, pair=None)


def paired(pickup: Customer, delivery: Customer) -> list[Customer]:
    """Returns the two as a pair, which is named after them and carries what the first picks up."""
    name = f"{pickup.id}-{delivery.id}"
    brought = FuzzyDemand.around(pickup.pickup)
    return [replace(pickup, pair=name, role="pickup"), replace(delivery, demand=brought, pair=name, role="delivery")]


def minutes_on_the_day(time: Time, instance: Instance) -> float:
    """Returns a typed time in the plan's minutes. If the depot closes after midnight, it may be tomorrow's."""
    if time.date and instance.date:
        if time.zone is not None:
            raise InputError("give the time as the plan shows it: like 09:40 or 2031-05-06 09:40, without a zone")
        return Calendar([on_day(instance.date, 0.0)]).minutes(time)
    is_after_midnight = time.kind == "clock" and instance.depot.closes > DAY and time.value < instance.depot.opens
    return since_midnight(time.value, instance.date) + DAY * is_after_midnight


def _demand_in(text: str) -> FuzzyDemand:
    amounts = read_demand(text, Numbers((), ","), None, None)
    return FuzzyDemand(*amounts) if len(amounts) > 1 else FuzzyDemand.around(*amounts)


def _point_in(text: str, instance: Instance) -> tuple[float, float]:
    """Returns x and y. Degrees are typed with the latitude first."""
    numbers = Numbers((), ",")
    first, second = split_pair(text)
    if not instance.travel.geographic:
        return numbers.read(first), numbers.read(second)
    latitude = read_degrees(first, numbers)
    longitude = read_degrees(second, numbers)
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError(f"{text!r} is no latitude and longitude")
    return longitude, latitude


def _windows_in(text: str, instance: Instance) -> list[Window]:
    ranges = read_ranges(text)
    if any(end.kind == "bare" and end.value < instance.depot.opens for _, end in ranges):
        raise InputError(f"{text!r} would be minutes before opening; write it like 13:00-15:00")
    return [(minutes_on_the_day(start, instance), minutes_on_the_day(end, instance)) for start, end in ranges]
