"""What needs the planner's attention: vehicles that are late, silent, short or out, and what is owed."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ...core import TOLERANCE, Customer
from ...core.clock import clock_text
from ...core.errors import listed
from ...reopt.dispatch.news import delays_in
from ...reopt.dispatch.orders import DayOrder
from ...reopt.dispatch.overview import Forecast
from ...reopt.dispatch.vehicle import CLOCK_ROUNDING, Logged, VehicleDay
from .day import ControlledDay

SILENT_AFTER = 15.0
"""Minutes without a report, after the next stop should have been done."""

BEHIND_PLAN = 30.0
"""Minutes after its planned time at which a visit stands out, even if it is within its window."""

_MOST_NAMED = 3


class Concern(NamedTuple):
    """One thing about a vehicle, as a short `label` and as a sentence."""

    kind: Literal["broken", "silent", "short", "late"]
    label: str
    text: str


class Watched(NamedTuple):
    """A vehicle at the present time. Its gravest `concerns` come first."""

    vehicle: VehicleDay
    forecast: Forecast
    concerns: list[Concern]


def watched(day: ControlledDay, vehicle: VehicleDay, now: float) -> Watched:
    forecast = day.overview.forecast(vehicle.number, now)
    if vehicle.is_broken_down:
        return Watched(vehicle, forecast, [Concern("broken", "broken down", vehicle.news[0])])
    concerns = [*_silence(day, vehicle, forecast), *_shortage(day, vehicle), *_lateness(day, vehicle, forecast)]
    return Watched(vehicle, forecast, concerns)


def owed_orders(day: ControlledDay) -> list[DayOrder]:
    """Returns the open orders at which a vehicle has run short, whoever has them now."""
    return [order for order in day.orders.values() if order.is_open and (order.owed or 0.0) > TOLERANCE]


def minutes_late(logged: Logged) -> float:
    """Returns how long after its last window a customer was served. Less than a minute does not count."""
    if logged.outcome != "served" or not isinstance(logged.place, Customer):
        return 0.0
    minutes = float(logged.state.start) - logged.place.windows[-1][1]
    return minutes if minutes >= CLOCK_ROUNDING else 0.0


def amount_text(amount: float) -> str:
    return f"{round(amount, 2):g}"


def minutes_text(minutes: float) -> str:
    hours, rest = divmod(max(1, round(minutes)), 60)
    return f"{hours} h {rest} min" if hours >= 2 else f"{60 * hours + rest} min"


def _silence(day: ControlledDay, vehicle: VehicleDay, forecast: Forecast) -> Iterator[Concern]:
    if not vehicle.order:
        return
    customer = day.orders[str(vehicle.label(forecast.choice.order[0]))].customer
    if forecast.behind < customer.service + SILENT_AFTER:  # Drivers report once they have handed over.
        return
    silence = "no entry"
    if vehicle.last_report:
        silence += f" since {clock_text(vehicle.last_report, day.instance.date)}"
    overdue = minutes_text(forecast.behind)
    yield Concern("silent", f"silent, {overdue}", f"{silence}; it was due {overdue} ago at {day.name_of(customer.id)}")


def _shortage(day: ControlledDay, vehicle: VehicleDay) -> Iterator[Concern]:
    owed = {order.customer.id: order.owed or 0.0 for order in owed_orders(day) if order.vehicle == vehicle.number}
    if owed:
        debts = [f"{amount_text(amount)} to {day.name_of(customer)}" for customer, amount in owed.items()]
        yield Concern("short", f"owes {amount_text(sum(owed.values()))}", f"it owes {listed(debts)}")


def _lateness(day: ControlledDay, vehicle: VehicleDay, forecast: Forecast) -> Iterator[Concern]:
    foreseen = delays_in(forecast.activities)
    ahead = {customer: minutes for customer, minutes in foreseen.items() if minutes >= CLOCK_ROUNDING}
    past = {logged.place.id: minutes for logged in vehicle.log if (minutes := minutes_late(logged))}
    delays = [f"{day.name_of(customer)} was {minutes_text(minutes)} late" for customer, minutes in past.items()]
    delays += [f"{day.name_of(customer)} will be {minutes_text(minutes)} late" for customer, minutes in ahead.items()]
    if delays:
        worst = max([*past.values(), *ahead.values()])
        yield Concern("late", f"{minutes_text(worst)} late", _first_of(delays))
    elif vehicle.order and (behind := _behind_plan(day, vehicle)) >= BEHIND_PLAN:
        text = f"it came to {day.name_of(vehicle.place.id)} {minutes_text(behind)} after the planned time"
        yield Concern("late", f"{minutes_text(behind)} behind", text)


def _first_of(delays: list[str]) -> str:
    others = len(delays) - _MOST_NAMED
    return "; ".join(delays[:_MOST_NAMED] + ([f"and {others} more"] if others > 0 else []))


def _behind_plan(day: ControlledDay, vehicle: VehicleDay) -> float:
    """Returns the minutes from the planned time of the vehicle's last stop to its reported arrival there."""
    arrival = vehicle.log[-1].arrival if vehicle.log else None
    planned = day.overview.planned_starts(vehicle.number).get(str(vehicle.place.id))
    return 0.0 if arrival is None or planned is None else arrival - planned
