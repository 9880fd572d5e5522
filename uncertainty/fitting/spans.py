"""From a vehicle's logged calls to the stretches of its day whose planned and real minutes are both known."""

import math
from collections.abc import Iterator, Sequence

from ...core import TOLERANCE, Instance
from ...core.fleet import Vehicle
from ...core.time_log import Call, Span


def spans_of(instance: Instance, vehicle: Vehicle, calls: Sequence[Call]) -> Iterator[Span]:
    """Without a departure, a service and the next drive make one span. Any that may hold the break is left out."""
    for call, following in zip(calls, [*calls[1:], None], strict=False):
        if call.node is None:
            continue
        start, service = _service_of(instance, call)
        if start is not None and call.departure is not None and not _may_hold_break(vehicle, start, call.departure):
            yield Span(call.day, 0.0, service, call.departure - start)
        if following is None or following.node is None or following.arrival is None or not following.is_direct:
            continue
        drive = instance.legs([call.node, following.node], vehicle)[0][1] / vehicle.speed_factor
        since, included = (start, service) if call.departure is None else (call.departure, 0.0)
        if since is not None and drive < math.inf and not _may_hold_break(vehicle, since, following.arrival):
            yield Span(call.day, drive, included, following.arrival - since)


def _service_of(instance: Instance, call: Call) -> tuple[float | None, float]:
    """When it began, if that can be told, and its planned minutes."""
    if call.arrival is None or not call.is_served or not call.node or call.node > len(instance.customers):
        return None, 0.0
    customer = instance.customers[call.node - 1]
    openings = [start for start, end in customer.windows if call.arrival <= end + TOLERANCE]
    start = max(call.arrival, *openings[:1], 0.0)
    is_unclear = call.departure is not None and call.departure < start  # It did not wait for the window.
    return None if is_unclear else start, customer.service


def _may_hold_break(vehicle: Vehicle, start: float, end: float) -> bool:
    rest = vehicle.rest
    return rest is not None and end - start >= rest.minutes and start <= rest.closes and end >= rest.opens
