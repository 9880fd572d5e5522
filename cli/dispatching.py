"""The command for the day itself."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
from .options import POLICY_HELP, InstanceArgument, PlanArgument, Settings, Threshold, option, reads_instance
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
    state: Annotated[Path, option("--state FILE.json", "Keep the day in this file. The first entry creates it.")],
    vehicle: Annotated[
        str | None,
        option("--vehicle VEHICLE", "A vehicle's name, or the number of its route. [default: all, or the customer's]"),
    ] = None,
    time: Annotated[
        str | None,
        option(
            "--time HH:MM",
            "The time of the arrival, or else the present time. [default: as driven, or the latest time entered]",
        ),
    ] = None,
    customer: Annotated[str | None, option("--customer ID", "Enter an arrival at this customer.")] = None,
    demand: Annotated[
        str | None, option("--demand AMOUNT", "All that the customer wants. A new order may have a range, as 8-14.")
    ] = None,
    delivered: Annotated[
        str | None, option("--delivered AMOUNT", "What was handed over, if the demand exceeds the load.")
    ] = None,
    collected: Annotated[
        str | None, option("--collected AMOUNT", "What was taken on, as returns or for a pair. [default: as planned]")
    ] = None,
    left: Annotated[
        str | None, option("--left HH:MM", "When the vehicle left the customer. [default: after the planned service]")
    ] = None,
    reloaded: Annotated[
        bool | None, option("--reloaded/--direct", "Whether the vehicle came by the depot. [default: as advised]")
    ] = None,
    closed: Annotated[str | None, option("--closed ID", "Enter an arrival at this customer, who is closed.")] = None,
    until: Annotated[
        str | None, option("--until HH:MM", "When that customer opens again. [default: an hour after the arrival]")
    ] = None,
    breakdown: Annotated[str | None, option("--breakdown VEHICLE", "Take this vehicle out of the day.")] = None,
    cancel: Annotated[str | None, option("--cancel ID", "Cancel this customer's order.")] = None,
    add: Annotated[
        str | None, option("--add ID", "Add an order, with --demand. It goes to the vehicle for which it is cheapest.")
    ] = None,
    change: Annotated[str | None, option("--change ID", "Change this customer's order, by the same options.")] = None,
    at: Annotated[str | None, option("--at PLACE", "The order's place: lat,lon or x,y, or an address.")] = None,
    windows: Annotated[str | None, option("--windows FROM-TO", "The order's windows, such as 13:00-15:00.")] = None,
    service: Annotated[float | None, option("--service MINUTES", "The order's service time.")] = None,
    pickup: Annotated[float | None, option("--pickup AMOUNT", "The order's returns, or the amount of a pair.")] = None,
    load: Annotated[
        list[str] | None, option("--load NAME=AMOUNT", "A further load of the order, as volume=2. May be repeated.")
    ] = None,
    needs: Annotated[str | None, option("--needs SKILLS", "The skills that the order needs, as cold,lift.")] = None,
    to: Annotated[str | None, option("--to ID", "With --add: take the --pickup from there to this customer.")] = None,
    to_at: Annotated[str | None, option("--to-at PLACE", "The place of that delivery.")] = None,
    to_windows: Annotated[str | None, option("--to-windows FROM-TO", "The windows of that delivery.")] = None,
    to_service: Annotated[float | None, option("--to-service MINUTES", "The service time of that delivery.")] = None,
    move: Annotated[str | None, option("--move ID", "Give this customer's order to the --vehicle.")] = None,
    replan: Annotated[bool, option("--replan", "Propose how to share out all open orders again.")] = False,
    accept: Annotated[bool, option("--accept", "With --replan: put the proposal into effect.")] = False,
    move_cost: Annotated[
        float | None, option("--move-cost PRICE", "The cost of moving an order to another vehicle. [default: 5]")
    ] = None,
    time_limit: Annotated[
        float | None,
        option("--time-limit SECONDS", "The time for the re-plan. [default: a fixed effort, with a repeatable result]"),
    ] = None,
    review: Annotated[bool, option("--review", "Show the day so far against its plan.")] = False,
    undo: Annotated[bool, option("--undo", "Take back the last entry, or the last one of the --vehicle.")] = False,
    goods: Annotated[
        str | None,
        option(
            "--goods KIND",
            "Goods are shared (any vehicle's load serves any customer) or packed (made up for one customer). "
            "[default: shared, or packed if there are further loads or pairs]",
        ),
    ] = None,
    max_late: Annotated[
        float | None,
        option("--max-late SHARE", "The highest chance of lateness for a customer, as 0.05. [default: the plan's]"),
    ] = None,
    policy: Annotated[str, option("--policy NAME", POLICY_HELP)] = "lookahead",
    threshold: Threshold = 0.5,
    output: Annotated[
        Path | None, option("-o --output FILE", "Write the result as .json, or a review as .csv, .tsv or .xlsx.")
    ] = None,
) -> None:
    """Follow a day as it is driven, and say what to do next.

    Each call enters one event, such as an arrival, a breakdown or a new order. Without an event, it prints each
    vehicle's next stop.
    """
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
