"""One order as the planner takes it down during the day."""

from dataclasses import replace

import msgspec

from ...core import Customer, FuzzyDemand, InputError
from ...core.clock import DAY
from ...core.errors import located
from ...core.places import ALWAYS, Window
from ...sheets.clock import read_ranges
from .day import ControlledDay
from .late_orders import under_free_id
from .logbook import Amount


class TypedOrder(msgspec.Struct, forbid_unknown_fields=True):
    """The order of a known `customer`, by its id, who keeps what is not given. Or else that of a new one at `x`, `y`.

    `windows` are as in a sheet, such as "13:00-15:00".
    """

    customer: str = ""
    name: str = ""
    x: float | None = None
    y: float | None = None
    demand: Amount | None = None
    windows: str = ""
    service: Amount | None = None


def customer_from(day: ControlledDay, typed: TypedOrder) -> Customer:
    customer = day.customer_of(typed.customer) if typed.customer else _new_customer(day, typed)
    if typed.demand is not None:
        customer = replace(customer, demand=FuzzyDemand.around(typed.demand))
    if typed.service is not None:
        customer = replace(customer, service=typed.service)
    if typed.windows.strip():
        customer = replace(customer, windows=_windows_in(typed.windows, day))
    return customer


def _new_customer(day: ControlledDay, typed: TypedOrder) -> Customer:
    name = typed.name.strip()
    if not name or typed.x is None or typed.y is None or typed.demand is None:
        raise InputError("a new customer needs a name, a place and an amount")
    if day.instance.travel.geographic and not (abs(typed.y) <= 90 and abs(typed.x) <= 180):
        raise InputError(f"{typed.y:g}, {typed.x:g} is no latitude and longitude")
    customer = Customer(name, FuzzyDemand.around(typed.demand), x=typed.x, y=typed.y, windows=ALWAYS, name=name)
    return under_free_id(customer, {*day.customers, *(str(depot.id) for depot in day.instance.depots)})


def _windows_in(text: str, day: ControlledDay) -> list[Window]:
    """On a day that passes midnight, a window that is over before the depot opens lies after midnight."""
    depot = day.instance.depot
    with located("the window"):
        ranges = read_ranges(text)
        if not ranges or any(time.kind != "clock" for pair in ranges for time in pair):
            raise InputError(f"write it like 13:00-15:00, and not as {text!r}")
    windows = [(start.value, end.value + DAY * (end.value < start.value)) for start, end in ranges]
    is_overnight = day.dispatcher.planned_hours[1] > DAY
    return [(start + DAY, end + DAY) if is_overnight and end < depot.opens else (start, end) for start, end in windows]
