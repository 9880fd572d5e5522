"""What a dispatch state says of real times."""

from collections import defaultdict
from typing import Any

import msgspec

from ..core import InputError, Instance
from ..core.clock import since_midnight
from ..core.errors import located
from ..core.json_text import shaped
from ..core.time_log import Call

_NEWEST_FORMAT = 4
_CLOSED = "closed"
_FOR_ALL_VEHICLES = "orders"


class _Entry(msgspec.Struct, kw_only=True):
    """Any entry. One of a `kind` other than "closed" is no visit, and the vehicle's next drive is in doubt after it."""

    vehicle: int = 0
    customer: int | str | None = None
    kind: str | None = None
    cancelled: bool = False
    new: Any = None
    delivery: tuple[int | str, Any] | None = None

    @property
    def interrupts(self) -> bool:
        return bool(self.kind) and self.kind != _CLOSED


class _Visit(_Entry, kw_only=True):
    """An arrival at a customer, who was closed if it has a `kind`."""

    vehicle: int
    customer: int | str
    demand: float = 0.0
    time: float | None = None
    reloaded: bool = False
    order: list[int] = []
    left: float | None = None
    delivered: float | None = None


class _State(msgspec.Struct):
    entries: list[dict[str, Any]]
    format: int = 1


def calls_in_state(document: dict[str, Any], day: str, instance: Instance) -> list[list[Call]]:
    """Returns the calls of each vehicle, in their order."""
    state = shaped(document, _State)
    if not 1 <= state.format <= _NEWEST_FORMAT:
        raise InputError(f"format {state.format} is unknown: this release reads formats 1 to {_NEWEST_FORMAT}")
    entries = [_entry(number, stored) for number, stored in enumerate(state.entries, 1)]
    added = {str(entry.customer) for entry in entries if entry.new}  # They may not be where the instance has them.
    added |= {str(entry.delivery[0]) for entry in entries if entry.delivery}
    last_visits = {str(entry.customer): entry for entry in entries if _is_call(entry)}
    by_vehicle: dict[int, list[_Entry]] = defaultdict(list)
    for entry in entries:
        for vehicle in list(by_vehicle) if entry.kind == _FOR_ALL_VEHICLES else [entry.vehicle]:
            by_vehicle[vehicle].append(entry)
    return [_calls(own, day, instance, added, last_visits) for own in by_vehicle.values()]


def _entry(number: int, stored: dict[str, Any]) -> _Entry:
    with located(f"entry {number}"):
        entry = shaped(stored, _Entry)
        return entry if entry.interrupts else shaped(stored, _Visit)


def _is_call(entry: _Entry) -> bool:
    return not (entry.interrupts or entry.cancelled or entry.new)


def _calls(
    entries: list[_Entry], day: str, instance: Instance, added: set[str], last_visits: dict[str, _Entry]
) -> list[Call]:
    """Returns the calls in one vehicle's entries.

    Unless it says what was `delivered`, a visit does not say that it failed. The customer is then still in the next
    entry's order, if that has one, and is visited again. Partial deliveries leave no such sign.
    """
    calls = []
    least_capacity = min(vehicle.capacity for vehicle in instance.vehicle_types)
    delivered = 0.0
    goes_straight_on = True
    for entry, following in zip(entries, [*entries[1:], None], strict=True):
        goes_straight_on &= not entry.interrupts
        if not (isinstance(entry, _Visit) and _is_call(entry)):
            continue
        is_closed = entry.kind == _CLOSED
        delivered = entry.demand * (not is_closed) + delivered * (not entry.reloaded)
        had_enough = instance.shortage == "return" or delivered <= least_capacity
        had_enough &= entry.delivered is None or entry.delivered >= entry.demand
        if isinstance(following, _Visit) and (following.order or not following.kind):
            had_enough &= not entry.order or entry.order[0] not in following.order
        elif following is not None:
            had_enough &= last_visits[str(entry.customer)] is entry
        node = None if str(entry.customer) in added else instance.customer_node(entry.customer)
        arrival, departure = (time and since_midnight(time, instance.date) for time in (entry.time, entry.left))
        is_direct = goes_straight_on and not entry.reloaded
        is_served = had_enough and not is_closed
        calls.append(Call(day, node, arrival, departure, None, str(entry.vehicle), is_direct, is_served))
        goes_straight_on = had_enough or is_closed
    return calls
