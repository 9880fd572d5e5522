"""The amounts, times and orders that are typed after `dispatch`."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..core import Customer, FuzzyDemand, InputError, Instance
from ..core.clock import DAY, clock_text, since_midnight
from ..core.errors import located, warn
from ..instances.tables.geocoding import is_an_address, point_of_address
from ..sheets.amounts import read_degrees, read_demand, split_pair
from ..sheets.clock import Time, on_day, read_ranges, read_time
from ..sheets.dates import Calendar
from ..sheets.numbers import Numbers
from .options import named_amounts

_PLAUSIBLE_DRIVE = 60  # Minutes after a vehicle's last stop in which a bare number is surely meant as minutes.


class OrderText(NamedTuple):
    """The options that describe an order, and the map in which an address is found. None is not given."""

    demand: Any
    at: Any
    windows: Any
    service: Any
    pickup: Any
    load: Any
    needs: Any
    roads: Any


def amount_in(text: str | None, option: str) -> float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        raise InputError(f"{option} must be a number, not {text!r}") from None


def new_order(instance: Instance, label: str, given: OrderText) -> Customer:
    """Returns the order. What is not given comes from the instance's customer of this id, if there is one."""
    node = instance.customer_node(label)
    if not node and (given.demand is None or given.at is None):
        raise InputError(f"customer {label} is not in the instance, so its order needs --at and --demand")
    return _with_options(
        instance, instance.customers[node - 1] if node else Customer(label, FuzzyDemand.around(0)), given
    )


def changed_order(instance: Instance, order: Customer, given: OrderText) -> Customer:
    """Returns the order with what is given in place of what it had."""
    if all(value is None for value in given._replace(roads=None)):
        raise InputError(
            "--change needs what is to change: --demand, --at, --windows, --service, --pickup, --load or --needs"
        )
    return _with_options(instance, order, given)


def _with_options(instance: Instance, order: Customer, given: OrderText) -> Customer:
    demand, at, windows, service, pickup, load, needs, roads = given
    numbers = Numbers((), ",")
    if demand is not None:
        with located("--demand"):
            amounts = read_demand(demand, numbers, None, None)
            order = replace(order, demand=FuzzyDemand(*amounts) if amounts[1:] else FuzzyDemand.around(*amounts))
    if at is not None and is_an_address(at):
        with located("--at"):
            point: dict[str, Any] = dict(point_of_address(at, roads))
            order = replace(order, details=(*order.details, ("address", at)), **point)
    elif at is not None:
        with located("--at"):
            first, second = split_pair(at)
            if instance.travel.geographic:
                order = replace(order, y=read_degrees(first, numbers), x=read_degrees(second, numbers))
            else:
                order = replace(order, x=numbers.read(first), y=numbers.read(second))
    if windows is not None:
        with located("--windows"):
            ranges = read_ranges(windows)
            if any(time.kind == "bare" and time.value < instance.depot.opens for _, time in ranges):
                raise InputError(f"{windows!r} would be minutes before opening; write it like 13:00-15:00")
            order = replace(order, windows=[(_on_the_day(a, instance), _on_the_day(b, instance)) for a, b in ranges])
    loads = dict(order.loads) | named_amounts("--load", load) if load else None
    others = {"service": service, "pickup": pickup, "loads": loads, "needs": needs}
    return replace(order, **{name: value for name, value in others.items() if value is not None})


def minutes_in(
    text: str | None, instance: Instance, last_stop: float | None = None, option: str = "--time"
) -> float | None:
    """A bare 740 is minutes, but is questioned unless it fits the time of the vehicle's `last_stop`."""
    if text is None:
        return None
    with located(option):
        time = read_time(text)
    hours, minutes = divmod(time.value, 100) if time.value % 1 == 0 else (time.value // 1, round(time.value % 1 * 100))
    fits = last_stop is not None and 0 <= time.value - last_stop <= _PLAUSIBLE_DRIVE
    if time.kind == "bare" and 1 <= hours < 24 and minutes < 60 and not fits:
        meant = clock_text(60 * hours + minutes)
        warn(
            f"did {option} {text} mean {meant}? It is taken as minutes, which is {clock_text(time.value)}. "
            f"If that is wrong, --undo it and give {option} {meant}"
        )
    return _on_the_day(time, instance)


def _on_the_day(time: Time, instance: Instance) -> float:
    if time.date and instance.date:
        if time.zone is not None:
            raise InputError("give the time as the plan shows it: like 09:40 or 2031-05-06 09:40, without a zone")
        return Calendar([on_day(instance.date, 0.0)]).minutes(time)
    is_after_midnight = time.kind == "clock" and instance.depot.closes > DAY and time.value < instance.depot.opens
    return since_midnight(time.value, instance.date) + DAY * is_after_midnight
