"""The command for the day itself."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..core import InputError, Instance, Plan
from ..reopt.results import Advice
from ..report.dispatch_tables import advice_table, proposal_tables, review_tables, unassigned_note
from ..report.review_sheet import write_review
from ..sheets.writing import TABLE_FORMATS
from ..validation.audit import audit
from .day_entries import amount_in, changed_order, minutes_in, new_order, new_pair
from .destinations import DOCUMENT, STATE, Kind, check_outputs
from .driving import drivable
from .inputs import load_with_plan
from .options import POLICY_NAMES, InstanceArgument, PlanArgument, Settings, Threshold, reads_instance
from .outputs import saving
from .printing import say, show, tell

if TYPE_CHECKING:
    from ..reopt.dispatch.dispatcher import Dispatcher

_REVIEW = Kind("a review", (".json", *(f".{kind}" for kind in TABLE_FORMATS)), chooses=True)
_ORDER_OPTIONS = ("at", "windows", "service", "pickup", "load", "needs")
_GOES_WITH = {
    "demand": ("customer", "add", "change"),
    "left": ("customer",),
    "delivered": ("customer",),
    "collected": ("customer",),
    "reloaded": ("customer", "closed"),
    "until": ("closed",),
    "accept": ("replan",),
    "move_cost": ("replan",),
    "time_limit": ("replan",),
    **dict.fromkeys(_ORDER_OPTIONS, ("add", "change")),
    "to": ("add",),
}
_DELIVERY_OPTIONS = ("to_at", "to_windows", "to_service")
_HOW_TO_ACCEPT = "Nothing has changed. To accept this, give the same command with --accept."
_EVENTS = ("customer", "closed", "breakdown", "cancel", "add", "change", "move", "replan", "review", "undo")


@reads_instance
def dispatch(
    source: InstanceArgument,
    path: PlanArgument,
    settings: Settings,
    state: Annotated[Path, Option(help="The file that keeps the day. It is made at the first entry.")],
    vehicle: Annotated[
        str | None, Option(help="A listed vehicle's name, or the route's number. [default: all, or the customer's]")
    ] = None,
    time: Annotated[
        str | None, Option(help="The arrival, or else the present time, as 09:40. [default: as driven, or the latest]")
    ] = None,
    customer: Annotated[str | None, Option(help="Enter an arrival at this customer.")] = None,
    demand: Annotated[str | None, Option(help="All that it wants. A new order's may be a range.")] = None,
    delivered: Annotated[str | None, Option(help="What was handed over, if the demand exceeds the load.")] = None,
    collected: Annotated[str | None, Option(help="The returns or pair taken on. [default: as planned]")] = None,
    left: Annotated[str | None, Option(help="The departure from there. [default: after the planned service]")] = None,
    reloaded: Annotated[
        bool | None, Option("--reloaded/--direct", help="Whether it came by the depot. [default: as advised]")
    ] = None,
    closed: Annotated[str | None, Option(help="Enter an arrival at this customer, who is closed.")] = None,
    until: Annotated[str | None, Option(help="When it opens again. [default: an hour after the arrival]")] = None,
    breakdown: Annotated[str | None, Option(help="Take this vehicle out of the day.")] = None,
    cancel: Annotated[str | None, Option(help="Cancel this customer's order.")] = None,
    add: Annotated[
        str | None, Option(help="Give this customer's new order to the vehicle that it costs least.")
    ] = None,
    change: Annotated[str | None, Option(help="Change this customer's order, by the options of --add.")] = None,
    at: Annotated[str | None, Option(help="The new order's place: lat,lon, x,y or an address.")] = None,
    windows: Annotated[str | None, Option(help="The new order's windows, such as 13:00-15:00.")] = None,
    service: Annotated[float | None, Option(help="The new order's minutes of service.")] = None,
    pickup: Annotated[float | None, Option(help="The new order's returns, or the amount of its pair.")] = None,
    load: Annotated[
        list[str] | None, Option(help="A further load of the new order, as NAME=AMOUNT. Repeatable.")
    ] = None,
    needs: Annotated[str | None, Option(help="The skills that the new order needs, such as cold,lift.")] = None,
    to: Annotated[str | None, Option(help="Make the new order a pair, which is delivered to this customer.")] = None,
    to_at: Annotated[str | None, Option(help="As --at, for that delivery.")] = None,
    to_windows: Annotated[str | None, Option(help="As --windows, for that delivery.")] = None,
    to_service: Annotated[float | None, Option(help="As --service, for that delivery.")] = None,
    move: Annotated[str | None, Option(help="Give this customer's order to --vehicle.")] = None,
    replan: Annotated[bool, Option("--replan", help="Propose how to share out all open orders again.")] = False,
    accept: Annotated[bool, Option("--accept", help="Put that proposal into effect.")] = False,
    move_cost: Annotated[
        float | None, Option(help="What it is worth to keep an order with its vehicle. [default: 5]")
    ] = None,
    time_limit: Annotated[
        float | None, Option(help="Seconds for the re-plan. [default: a fixed effort, for the same proposal each time]")
    ] = None,
    review: Annotated[bool, Option("--review", help="Show the day so far against its plan.")] = False,
    undo: Annotated[bool, Option("--undo", help="Take back the last entry, or the vehicle's last.")] = False,
    goods: Annotated[
        str | None, Option(help="shared, or packed for each customer. [default: packed under further loads or pairs]")
    ] = None,
    max_late: Annotated[
        float | None, Option(help="The chance of lateness that no customer is to exceed. [default: the plan's]")
    ] = None,
    policy: Annotated[str, Option(help=f"{POLICY_NAMES}.")] = "lookahead",
    threshold: Threshold = 0.5,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the result as JSON, or a review as .csv, .tsv or .xlsx.")
    ] = None,
) -> None:
    """Enter what has happened today, get each vehicle's next stop, re-plan, or review the day."""
    options = {name: value for name, value in locals().items() if value is not None}
    event = _event_in(options)
    given = load_with_plan(source, path, settings, is_familiar=state.exists(), fits=partial(_is_the_day_of, state))
    check_outputs({STATE: [state], _REVIEW if review else DOCUMENT: [output]}, [*given.files, path])
    options["roads"] = given.settings.get("roads")
    instance = drivable(given, path).instance
    from ..reopt.dispatch.dispatcher import Dispatcher

    terms = {name: options[name] for name in ("state", "policy", "threshold", "goods", "max_late") if name in options}
    day = Dispatcher(instance, given.plan, **terms)
    if not state.exists() and (event in (None, "review") or (replan and not accept)):
        tell(f"{state} does not exist yet, so this is a new day; the first entry will start a new state file")
    if review:
        _review(day, instance, output)
        return
    document: dict[str, Any] = {}
    if replan:
        document["proposal"] = _replan(day, instance, options)
    if accept or not replan:
        document["advice"] = _entered(day, instance, event, options)
        show(advice_table(instance, document["advice"]))
        if day.unassigned:
            say(unassigned_note(day.unassigned))
    with saving() as files:
        files.document(output, document | {"unassigned": day.unassigned})


def _event_in(options: dict[str, Any]) -> str | None:
    """Returns the one event among the options, once it is clear that the others go with it."""
    given = [name for name, value in options.items() if value is not False or name == "reloaded"]
    events = [name for name in _EVENTS if name in given]
    if len(events) > 1:
        raise InputError(f"give only one of {' and '.join(map(_flag, events))}")
    event = events[0] if events else None
    for name, suitable in _GOES_WITH.items():
        if name in given and event not in suitable:
            raise InputError(f"{_flag(name)} needs {' or '.join(map(_flag, suitable))}")
    if "to" not in given and (stray := [name for name in _DELIVERY_OPTIONS if name in given]):
        raise InputError(f"{_flag(stray[0])} needs --to")
    if "time" in given and event in ("review", "undo"):
        raise InputError(f"--time cannot go with {_flag(event)}")
    if "vehicle" in given and event not in (None, "customer", "closed", "add", "move", "undo"):
        raise InputError(f"--vehicle cannot go with {_flag(event)}")
    if event == "move" and "vehicle" not in given:
        raise InputError("--move needs --vehicle, the one that is to take the order")
    return event


def _flag(name: str | None) -> str:
    return "--reloaded or --direct" if name == "reloaded" else f"--{name}".replace("_", "-")


def _entered(day: "Dispatcher", instance: Instance, event: str | None, options: dict[str, Any]) -> list[Advice]:
    """Enter the event, and return the advice for the vehicles that it concerns."""
    vehicle = options.get("vehicle")
    subject = options.get(event or "", "")
    if event in ("customer", "closed"):
        return [_visit(day, instance, event, options)]
    if event == "undo":
        return [day.undo(vehicle)]
    time = None if event == "replan" else minutes_in(options.get("time"), instance)
    if "to" in options:
        return [day.add(new_pair(instance, subject, options), time=time, vehicle=vehicle)]
    if event == "add":
        return [day.add(new_order(instance, subject, options), time=time, vehicle=vehicle)]
    if event == "cancel":
        return [day.cancel(subject, time=time)]
    if event == "change":
        return [day.change(changed_order(instance, day.order_of(subject), options), time=time)]
    if event == "move":
        origin = [] if subject in map(str, day.unassigned) else [day.vehicle_of(subject)]
        taker = day.move(subject, vehicle or "", time=time)
        return [*(day.advise(number) for number in origin if number != taker.vehicle), taker]
    if event == "breakdown":
        day.breakdown(subject, time=time)
        return [day.advise(subject)]
    return [day.advise(one, time=time) for one in (day.vehicles if vehicle is None else [vehicle])]


def _visit(day: "Dispatcher", instance: Instance, event: str, options: dict[str, Any]) -> Advice:
    customer = options[event]
    vehicle = options["vehicle"] if "vehicle" in options else day.vehicle_of(customer)
    before = day.advise(vehicle)
    time = minutes_in(options.get("time"), instance, before.time)
    if event == "closed":
        if day.vehicle_of(customer) != before.vehicle:
            raise InputError(f"customer {customer} is not one of vehicle {vehicle}'s")
        until = minutes_in(options.get("until"), instance, option="--until")
        return day.close(customer, time=time, until=until, reloaded=options.get("reloaded"))
    if "demand" not in options and customer not in map(str, before.owed) and day.order_of(customer).pair is None:
        raise InputError("an entry needs both --customer and --demand")
    amounts = {name: amount_in(options.get(name), _flag(name)) for name in ("demand", "delivered", "collected")}
    left = minutes_in(options.get("left"), instance, time, "--left")
    return day.record(vehicle, customer, time=time, reloaded=options.get("reloaded"), left=left, **amounts)


def _replan(day: "Dispatcher", instance: Instance, options: dict[str, Any]) -> dict[str, Any]:
    """Show a proposal, and accept it if that is asked for. Returns it as a document."""
    terms = {name: options[name] for name in ("time_limit", "move_cost") if name in options}
    proposal = day.replan(time=minutes_in(options.get("time"), instance), **terms)
    if options["accept"]:
        day.accept(proposal)
    for table in proposal_tables(instance, proposal):
        show(table)
    say("This is accepted, and --undo takes it back." if options["accept"] else _HOW_TO_ACCEPT)
    return {name: value for name, value in vars(proposal).items() if name != "token"}


def _review(day: "Dispatcher", instance: Instance, output: Path | None) -> None:
    review = day.review()
    for table in review_tables(instance, review):
        show(table)
    with saving() as files:
        if output and output.suffix.lower().lstrip(".") in TABLE_FORMATS:
            files.write(output, write_review, review)
        else:
            files.document(output, {"review": review})


def _is_the_day_of(state: Path, instance: Instance, plan: Plan) -> bool:
    """Whether the plan holds for the instance, and the day in the `state`, if any, was begun on these two."""
    from ..reopt.dispatch.identity import day_for
    from ..reopt.dispatch.journal import stored_fingerprint

    stored = stored_fingerprint(state)
    return audit(instance, plan).ok and (stored is None or day_for(instance, plan, stored)[1] == stored)
