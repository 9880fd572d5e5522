"""From what a driver reports to the entry that the journal keeps."""

import math
from typing import NamedTuple

import msgspec

from ...core import TOLERANCE, Id, InputError
from ...core.clock import clock_text
from ...core.limits import number
from ...core.places import name_of
from ...core.wording import words_for
from ...kernels.day.problem import leg_to
from ...kernels.tours import RELOAD
from ..route_arrays import DEPOT
from .day import Day
from .entries import Entry
from .news import question_demand, question_time
from .orders import DayOrder
from .pairs import amount_of
from .vehicle import CLOCK_ROUNDING, Choice, VehicleDay
from .visits import setting_out


class ReloadQuestion(InputError):
    """An arrival is too early for a reload on the way. The `reason` gives the minutes."""

    reason = ""


class GoodsKeptBack(InputError):
    """Less was handed over than is wanted, although all was on board. A day knows no goods that are damaged."""


class Amounts(NamedTuple):
    """What the customer wants, what the driver has `delivered`, and the returns `collected`. None is not reported."""

    demand: float | None
    delivered: float | None
    collected: float | None


def arrival_entry(
    day: Day, vehicle: VehicleDay, choice: Choice, customer: Id, time: float | None, reloaded: bool | None
) -> Entry:
    """Returns the entry for an arrival at one of the vehicle's customers, given the `choice` that it was advised."""
    order = day.order_of(customer)
    if (visit := vehicle.open_stop(customer)) is None:
        owner = "has no vehicle" if order.vehicle is None else f"belongs to {day.vehicles[order.vehicle].route.title}"
        raise InputError(f"customer {customer} {owner}")
    if vehicle.awaits_pickup(visit):
        raise InputError(
            f"customer {customer} is the delivery of the pair {order.customer.pair}, which has not been picked up; "
            f"enter the visit to customer {order.partner} first"
        )
    if time is not None:
        time = checked_time(time, vehicle.last_report)
    if reloaded is None:
        reloaded = choice.reloads
        if reloaded and time is not None:
            check_time_for_reload(vehicle, visit, time)
    question_time(vehicle, order, time)
    advised = choice.order if reloaded == choice.reloads or vehicle.has_failed else vehicle.order
    return Entry(
        vehicle=vehicle.number,
        customer=vehicle.label(visit),
        demand=0.0,
        time=time,
        reloaded=bool(reloaded) and not vehicle.has_failed,
        order=vehicle.as_stored((visit, *(other for other in advised if other != visit))),
        skipped_reload=vehicle.has_failed and not reloaded,
    )


def with_amounts(day: Day, arrival: Entry, amounts: Amounts, left: float | None) -> Entry:
    """Returns the entry of an arrival with what happened there."""
    vehicle = day.vehicles[arrival.vehicle]
    order = day.order_of(arrival.customer)
    if order.customer.pair is not None:
        amounts = _at_pair_stop(vehicle, order, amounts)
    wanted = _wanted(order, amounts.demand)
    if left is not None:
        earliest = vehicle.last_report if arrival.time is None else arrival.time
        left = number("the departure, which cannot come before the arrival,", left, earliest)
    entry = msgspec.structs.replace(arrival, demand=wanted, left=left)
    leaving = setting_out(vehicle, entry, order, day.changed_at)
    delivered = _partial_delivery(leaving, order, wanted - order.handed_over, amounts.delivered)
    collected = None if amounts.collected is None else number("the returns", amounts.collected, 0)
    if collected and delivered is not None:
        raise InputError("returns are taken on after the last delivery; enter them with that")
    question_demand(leaving, leaving.order[0], order, wanted)
    return msgspec.structs.replace(entry, delivered=delivered, collected=collected)


def check_can_be_timed(vehicle: VehicleDay, customer: Id) -> None:
    """Raises an `InputError` if the vehicle's latest visit lies beyond a missing road."""
    if vehicle.state.clock == math.inf:
        raise InputError(f"{vehicle.route.title} has no road for this; give the time of its arrival at {customer}")


def check_time_for_reload(vehicle: VehicleDay, visit: int, arrival: float) -> None:
    """Raises a `ReloadQuestion`, since a reload that did not happen would put goods on board that are not there."""
    problem = vehicle.route.problem
    here = vehicle.state.node
    by_depot = leg_to(problem, here, RELOAD).minutes + problem.reload_minutes + leg_to(problem, DEPOT, visit).minutes
    minutes = max(0.0, arrival - vehicle.state.clock)
    if minutes < by_depot - CLOCK_ROUNDING:
        way = f"the way from {name_of(vehicle.place)} by the depot to {name_of(vehicle.route.places[visit])}"
        reason = f"{way} takes {by_depot:.0f} minutes, and it had {minutes:.0f}"
        question = ReloadQuestion(
            f"did {vehicle.route.title} reload? It was advised to, but {reason}. "
            "Enter this again with --direct or --reloaded (in Python, reloaded=False or True)"
        )
        question.reason = reason
        raise question


def checked_time(time: float, latest: float) -> float:
    """Returns a time that is not before the `latest` one entered."""
    time = number("the time", time, 0)
    if time < latest:
        raise InputError(
            f"the time cannot run backwards: {clock_text(time)} is before the last entry, at {clock_text(latest)}"
        )
    return time


def _at_pair_stop(vehicle: VehicleDay, order: DayOrder, given: Amounts) -> Amounts:
    """Returns the amounts as the journal keeps them. A driver may repeat the pair's, or pick up less than that."""
    stop = order.customer
    amount = amount_of(stop)
    on_board = vehicle.carried.get(str(stop.id), 0.0)
    remedy = f"the {on_board:g} on board are handed over"
    if stop.role == "pickup":
        remedy = "if less was picked up, give that as what was collected"
    if given.demand and min(abs(given.demand - amount), abs(given.demand - on_board)) > TOLERANCE:
        raise InputError(f"the pair {stop.pair} has a certain amount of {amount:g}, and needs no demand; {remedy}")
    if given.delivered is not None and abs(number("the amount delivered", given.delivered, 0) - on_board) > TOLERANCE:
        raise InputError(
            f"{given.delivered:g} cannot be delivered at the {stop.role} of the pair {stop.pair}; {remedy}"
        )
    if given.collected is not None and number("the amount collected", given.collected, 0) > stop.pickup + TOLERANCE:
        if stop.role == "pickup":
            remedy = f"its amount is {amount:g}, so change that first"
        raise InputError(
            f"{given.collected:g} cannot be collected at the {stop.role} of the pair {stop.pair}; {remedy}"
        )
    return Amounts(0.0, None, given.collected if stop.role == "pickup" else None)


def _wanted(order: DayOrder, demand: float | None) -> float:
    """Returns all that the customer wants. On a later visit the driver may give what is still owed, or nothing."""
    if demand is None:
        if order.wanted is None:
            raise InputError(f"the demand of customer {order.customer.id} is not known yet, so give it")
        return order.wanted
    if order.wanted is not None and order.handed_over and abs(demand - (order.owed or 0.0)) <= TOLERANCE:
        return order.wanted
    if demand < order.handed_over - TOLERANCE:
        raise InputError(
            f"{name_of(order.customer)} has had {order.handed_over:g} already; "
            f"give all that it wants, which was {order.wanted:g}, or the {order.owed:g} that it is owed"
        )
    return float(demand)


def _partial_delivery(vehicle: VehicleDay, order: DayOrder, owed: float, given: float | None) -> float | None:
    """Returns what a vehicle hands over of a larger amount, or None if the day's rule settles the visit."""
    load = float(vehicle.state.cargo.load)
    words = words_for(vehicle.route.instance)
    if given is None:
        room = vehicle.route.vehicle.capacity - vehicle.state.cargo.carried
        is_full = load >= room - TOLERANCE  # A reload alone would then change nothing.
        return load if is_full and owed > load + TOLERANCE and not vehicle.route.problem.places.hands_over else None
    given = number(f"the amount {words.delivered}", given, 0)
    if given > load + TOLERANCE:
        raise InputError(
            f"{vehicle.route.title} cannot have {words.delivered} {given:g}: its {words.spare} was {load:g}"
        )
    if given > owed + TOLERANCE:
        raise InputError(f"{given:g} is more than the {owed:g} that {name_of(order.customer)} is owed")
    if given >= owed - TOLERANCE:
        return None
    if owed <= load + TOLERANCE:
        raise GoodsKeptBack(
            f"{vehicle.route.title} could have {words.delivered} all {owed:g}; "
            f"if {name_of(order.customer)} took less, or goods were damaged, enter what it got as the amount wanted. "
            "Any rest is then a new order, for the planner to add"
        )
    return given
