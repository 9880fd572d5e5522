"""The command for the day itself."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..core import Customer, FuzzyDemand, InputError, Instance, Plan
from ..core.clock import DAY, clock_text, since_midnight
from ..core.errors import located, warn
from ..report.day_tables import advice_table
from ..sheets.amounts import read_degrees, read_demand, split_pair
from ..sheets.clock import Time, on_day, read_ranges, read_time
from ..sheets.dates import Calendar
from ..sheets.numbers import Numbers
from ..validation.audit import audit
from .destinations import DOCUMENT, STATE, check_outputs
from .driving import drivable
from .inputs import load_with_plan
from .options import (
    POLICY_NAMES,
    InstanceArgument,
    JsonOutput,
    PlanArgument,
    Settings,
    Threshold,
    named_amounts,
    reads_instance,
)
from .outputs import saving
from .printing import show, tell

_PLAUSIBLE_DRIVE = 60  # Minutes after a vehicle's last stop in which a bare number is surely meant as minutes.


@reads_instance
def dispatch(
    source: InstanceArgument,
    path: PlanArgument,
    settings: Settings,
    state: Annotated[Path, Option(help="The file that keeps the day. It is made at the first entry.")],
    vehicle: Annotated[
        str | None, Option(help="A listed vehicle's name, or the route's number. [default: all, or the customer's]")
    ] = None,
    customer: Annotated[str | None, Option(help="Enter an arrival at this customer.")] = None,
    demand: Annotated[str | None, Option(help="The real demand found there. A new order's may be a range.")] = None,
    time: Annotated[str | None, Option(help="The arrival, as 09:40 or in minutes. [default: as driven]")] = None,
    left: Annotated[str | None, Option(help="The departure from there. [default: after the planned service]")] = None,
    reloaded: Annotated[
        bool | None, Option("--reloaded/--direct", help="Whether it came by the depot. [default: as advised]")
    ] = None,
    cancel: Annotated[str | None, Option(help="Take this customer's order off its vehicle.")] = None,
    add: Annotated[
        str | None, Option(help="Give this customer's new order to the vehicle that it costs least.")
    ] = None,
    at: Annotated[str | None, Option(help="The new order's place, as lat,lon or x,y.")] = None,
    windows: Annotated[str | None, Option(help="The new order's windows, such as 13:00-15:00.")] = None,
    service: Annotated[float | None, Option(help="The new order's minutes of service.")] = None,
    pickup: Annotated[float | None, Option(help="The new order's returns.")] = None,
    load: Annotated[
        list[str] | None, Option(help="A further load of the new order, as NAME=AMOUNT. Repeatable.")
    ] = None,
    needs: Annotated[str | None, Option(help="The skills that the new order needs, such as cold,lift.")] = None,
    undo: Annotated[bool, Option("--undo", help="Take back the last entry, or the vehicle's last.")] = False,
    policy: Annotated[str, Option(help=f"{POLICY_NAMES}.")] = "lookahead",
    threshold: Threshold = 0.5,
    output: JsonOutput = None,
) -> None:
    """Enter what has happened today, and get each vehicle's next stop."""
    if sum(map(bool, (customer, cancel, add, undo))) > 1:
        raise InputError("give only one of --customer, --cancel, --add and --undo")
    extras = {
        "service": service,
        "pickup": pickup,
        "loads": named_amounts("--load", load) if load else None,
        "needs": needs,
    }
    if add is None and any(value is not None for value in (at, windows, *extras.values())):
        raise InputError(
            "--at, --windows, --service, --pickup, --load and --needs describe a new order, so they need --add"
        )
    is_arrival = (customer, reloaded, left) != (None, None, None) or (add is None and (demand, time) != (None, None))
    if is_arrival and (customer is None or demand is None):
        raise InputError("an entry needs both --customer and --demand, and cannot go with --undo")
    fits = partial(_is_the_day_of, state)
    given = load_with_plan(source, path, settings, is_familiar=state.exists(), fits=fits)
    check_outputs({STATE: [state], DOCUMENT: [output]}, [*given.files, path])
    checked = drivable(given, path)
    instance = checked.instance
    from ..reopt.dispatch.dispatcher import Dispatcher

    day = Dispatcher(instance, given.plan, state=state, policy=policy, threshold=threshold)
    if customer is not None and demand is not None:
        driving = day.vehicle_of(customer) if vehicle is None else vehicle
        minutes = _minutes(time, instance, day.advise(driving).time)
        gone = _minutes(left, instance, minutes, "--left")
        advice = [day.record(driving, customer, _real_demand(demand), time=minutes, reloaded=reloaded, left=gone)]
    elif cancel is not None:
        advice = [day.cancel(cancel)]
    elif add is not None:
        order = _new_order(instance, add, demand, at, windows, extras)
        advice = [day.add(order, time=_minutes(time, instance, None), vehicle=vehicle)]
    elif undo:
        advice = [day.undo(vehicle)]
    else:
        if not state.exists():
            tell(f"{state} does not exist yet, so this is a new day; the first entry will start a new state file")
        everyone = range(1, len(checked.plan.routes) + 1)
        advice = list(map(day.advise, everyone)) if vehicle is None else [day.advise(vehicle)]
    show(advice_table(instance, advice))
    with saving() as files:
        files.document(output, {"advice": advice})


def _is_the_day_of(state: Path, instance: Instance, plan: Plan) -> bool:
    """Whether the plan holds for the instance, and the day in the `state`, if any, was begun on these two."""
    from ..reopt.dispatch.identity import day_for
    from ..reopt.dispatch.journal import stored_fingerprint

    stored = stored_fingerprint(state)
    return audit(instance, plan).ok and (stored is None or day_for(instance, plan, stored)[1] == stored)


def _real_demand(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--demand must be a number, not {text!r}") from None


def _new_order(
    instance: Instance, label: str, demand: str | None, at: str | None, windows: str | None, extras: dict[str, Any]
) -> Customer:
    """What is not given comes from the instance's customer of this id, if there is one."""
    node = instance.customer_node(label)
    numbers = Numbers((), ",")
    if not node and (demand is None or at is None):
        raise InputError(f"customer {label} is not in the instance, so its order needs --at and --demand")
    order = instance.customers[node - 1] if node else Customer(label, FuzzyDemand.around(0))
    if demand is not None:
        with located("--demand"):
            amounts = read_demand(demand, numbers, None, None)
            order = replace(order, demand=FuzzyDemand(*amounts) if amounts[1:] else FuzzyDemand.around(*amounts))
    if at is not None:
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
    return replace(order, **{name: value for name, value in extras.items() if value is not None})


def _minutes(text: str | None, instance: Instance, last_stop: float | None, option: str = "--time") -> float | None:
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
