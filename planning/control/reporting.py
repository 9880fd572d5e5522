"""A report from the road is entered, refused so that its sender can mend it, or set aside for the planner."""

import json

from ...core import InputError
from ...core.clock import clock_text
from ...core.errors import collecting_warnings, located
from ...core.wording import words_for
from ...reopt.dispatch.news import HOW_TO_UNDO
from ...reopt.dispatch.reports import check_time_for_reload
from ...reopt.dispatch.vehicle import CLOCK_ROUNDING
from ...sheets.clock import read_time
from .clock import nearest_after
from .day import ControlledDay
from .logbook import Line, Report


class Overtaken(InputError):
    """The report does not fit the day any more, and its sender cannot mend that."""


def take_report(day: ControlledDay, vehicle: str, report: Report) -> list[str]:
    """Take a driver's report, once. Returns the doubts about it.

    Raises:
        InputError: If the driver can mend it, or as a `ReloadQuestion`. Nothing is noted then.
    """
    if _own_line(day, vehicle, report.id):
        return []
    try:
        return enter_report(day, vehicle, report)
    except InputError as error:
        if not (report.for_planner or isinstance(error, Overtaken)):
            raise
        text = report_in_words(day, vehicle, report)
        line_id = _line_id(vehicle, report.id)
        day.note(Line(line_id, text, "set aside", report.made, vehicle=vehicle, report=report, reason=str(error)))
        return []


def enter_report(day: ControlledDay, vehicle: str, report: Report, by_planner: bool = False) -> list[str]:
    """Enter a report about the vehicle with this key, or raise an `InputError`. Returns the doubts about it."""
    line_id = report.id if by_planner else _line_id(vehicle, report.id)
    line = Line(line_id, report_in_words(day, vehicle, report), "entered", report.made, by_planner, vehicle, report)
    with collecting_warnings() as doubts:
        if report.kind == "undo":
            _undo(day, vehicle, report)
            line.outcome = "settled"
        elif report.kind == "breakdown":
            number = _working(day, vehicle)
            day.dispatcher.breakdown(number, time=_time_of_breakdown(day, number, report))
        else:
            _arrive(day, _working(day, vehicle), report)
    day.note(line)
    return [doubt.removesuffix(HOW_TO_UNDO).rstrip() for doubt in doubts]


def own_last_entry(day: ControlledDay, number: int) -> int | None:
    """Returns the index of the vehicle's last entry, if its driver made that."""
    index = day.last_entry_of(number)
    line = None if index is None else day.line_at(index)
    return None if line and line.by_planner else index


def report_in_words(day: ControlledDay, vehicle: str, report: Report) -> str:
    if report.kind == "breakdown":
        return "Broken down"
    if report.kind == "undo":
        undone = _own_line(day, vehicle, report.undoes)
        return f"Take back “{undone.text}”" if undone else "Take back the last entry"
    name = day.name_of(report.customer) if report.customer in day.customers else report.customer
    if report.kind == "closed":
        return f"{name}: closed" + (f" until {report.until}" if report.until else "")
    role = day.customer_of(report.customer).role if report.customer in day.customers else None
    if role == "pickup":
        return f"{name}: picked up" + ("" if report.collected is None else f" {report.collected:g}")
    if role == "delivery":
        return f"{name}: delivered"
    amounts = {
        "wanted": report.wanted,
        words_for(day.instance).delivered: report.handed_over,
        "took back": report.collected,
    }
    return f"{name}: " + ", ".join(f"{what} {amount:g}" for what, amount in amounts.items() if amount is not None)


def _line_id(vehicle: str, report_id: str) -> str:
    """Two drivers may make up the same id."""
    return json.dumps([vehicle, report_id])


def _own_line(day: ControlledDay, vehicle: str, report_id: str) -> Line | None:
    return day.logbook.line_of(_line_id(vehicle, report_id))


def _working(day: ControlledDay, vehicle: str) -> int:
    number = day.number_of(vehicle)
    if number is None:
        raise Overtaken("this vehicle has no route in the plan that is being driven")
    if day.vehicles[number].is_broken_down:
        raise Overtaken("this vehicle has been reported as broken down")
    return number


def _arrive(day: ControlledDay, number: int, report: Report) -> None:
    vehicle = day.vehicles[number]
    visit = vehicle.open_stop(report.customer)
    if visit is None:  # The dispatcher would say whose it is.
        raise Overtaken("this customer is not one of the stops that are left on this route")
    time = _time_of(day, number, report)
    reloaded = False if vehicle.is_at_depot else report.reloaded  # A change by the planner may have booked the reload.
    if reloaded and not report.is_sure and time is not None:  # The page ticks it in advance, so it may be a slip.
        check_time_for_reload(vehicle, visit, time)
    if report.kind == "closed":
        arrival = day.dispatcher.advise(number).time if time is None else time
        until = _typed(report.until, arrival, "closed until") if report.until else None
        day.dispatcher.close(report.customer, time=time, until=until, reloaded=reloaded)
    else:
        day.dispatcher.record(
            number,
            report.customer,
            report.wanted,
            time=time,
            reloaded=reloaded,
            delivered=report.handed_over,
            collected=report.collected,
        )


def _time_of(day: ControlledDay, number: int, report: Report) -> float | None:
    """Returns the time that was typed, or else that at which the report was made. None leaves it to be reckoned."""
    made = day.minutes_at(report.made)
    vehicle = day.vehicles[number]
    if not report.time:
        return made if made is not None and made >= vehicle.last_report else None
    typed = _typed(report.time, float(vehicle.state.clock) if made is None else made, "the time")
    if made is not None and typed > made + CLOCK_ROUNDING and not report.is_sure:
        raise InputError(  # It would put the present time forward for all vehicles.
            f"the time {report.time} had not come yet, when this was entered at {clock_text(made)}. "
            "To try out a day, the planner sets its time by hand, under “Today”"
        )
    return typed


def _time_of_breakdown(day: ControlledDay, number: int, report: Report) -> float | None:
    time = _time_of(day, number, report)
    by_hand = day.logbook.clock.by_hand
    if time is None and by_hand and by_hand >= day.vehicles[number].last_arrival:
        return max(by_hand, day.latest_time)
    return time


def _typed(text: str, reference: float, meaning: str) -> float:
    with located(meaning):
        return nearest_after(read_time(text).value, reference)


def _undo(day: ControlledDay, vehicle: str, report: Report) -> None:
    """Take back an entry of the driver's own, and never a change by the planner."""
    named = _own_line(day, vehicle, report.undoes)
    if named and named.outcome in ("set aside", "taken back"):
        named.outcome = "taken back"
        return
    number = day.number_of(vehicle)
    if number is None or day.last_entry_of(number) is None:
        raise Overtaken("there is no entry to undo")
    index = own_last_entry(day, number)
    if index is None:
        raise Overtaken("the planner has changed this route since")
    if report.undoes and (named is None or day.line_at(index) is not named):
        raise Overtaken("something else has been entered since")
    try:
        day.take_back(index)
    except InputError:
        raise Overtaken("the planner has acted on this entry since") from None
