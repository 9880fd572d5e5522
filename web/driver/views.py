"""One vehicle's day as its driver sees it. Nothing of any other route is in it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

import msgspec

from ...core import Customer, Depot
from ...core.clock import clock_text, span_text
from ...core.places import Role, name_of, windows_of
from ...core.wording import words_for
from ...planning.control.day import ControlledDay
from ...planning.control.reporting import own_last_entry
from ...reopt.dispatch.entries import Entry
from ...reopt.dispatch.orders import DayOrder
from ...reopt.dispatch.pairs import amount_of
from ...reopt.dispatch.vehicle import VehicleDay
from ...reopt.results import Advice
from ...report.roads import navigation_link

_DIGITS = 3


class PairTask(msgspec.Struct):
    """What is done at the stop of a pair. `partner` is the id of its other stop.

    A delivery `is_on_board` once it has been picked up, and its `amount` is then what was.
    """

    role: Role
    partner: str
    partner_name: str
    amount: float
    is_on_board: bool


class DriverStop(msgspec.Struct):
    """`wanted` is known once a driver has been there, and `had` is what has been handed over of that.

    If each demand is the likely one, it is served at the time that it is `due`, and perhaps only `after_reload`.
    """

    id: str
    name: str
    windows: list[str]
    demand: list[float]
    pickup: float
    loads: list[tuple[str, float]]
    details: Sequence[tuple[str, str]]
    link: str | None
    wanted: float | None
    had: float
    closed_until: str
    pair: PairTask | None
    due: str = ""
    after_reload: bool = False


class DriverDepot(msgspec.Struct):
    name: str
    link: str | None


class LastEntry(msgspec.Struct):
    """The one that the driver can take back, with its `stop` as it was before. `id` is empty if it has none.

    What was `handed_over` is of the goods from the depot.
    """

    id: str
    text: str
    stop: DriverStop | None
    handed_over: float


class SetAside(msgspec.Struct):
    """It has no customer's name, or a driver could learn those of other routes by reporting their ids."""

    id: str
    reason: str


class Progress(msgspec.Struct):
    """`served` has what each customer wanted, and `ahead` the ids of those that are left."""

    number: int
    served: dict[str, float]
    ahead: list[str]
    action: str
    message: str


class DriverView(Progress):
    """A vehicle that has no route in the live version has the `number` 0. `turn` counts its numbered turns."""

    title: str
    turn: int
    words: dict[str, str]
    doubts: Sequence[str]
    set_aside: list[SetAside]
    follows_clock: bool
    depot: DriverDepot
    can_undo: bool = False
    last_entry: LastEntry | None = None
    load: float = 0.0
    load_after_reload: float = 0.0
    capacity: float = 0.0
    clock: str = ""
    stops: list[DriverStop] = []
    ends_at_depot: bool = False
    has_left: bool = False
    is_at_depot: bool = False
    is_broken_down: bool = False


def progress_of(day: ControlledDay, number: int) -> Progress:
    advice = day.dispatcher.advise(number)
    log = day.vehicles[number].log
    served = {str(logged.place.id): logged.wanted or 0.0 for logged in log if logged.outcome == "served"}
    return Progress(number, served, list(map(str, advice.order)), advice.action, advice.message)


def driver_view(
    day: ControlledDay, vehicle: str, local: dt.datetime | None, turn: int, doubts: Sequence[str] = ()
) -> DriverView:
    """Returns the view of the vehicle with this key, for a phone whose clock shows the `local` time."""
    number = day.number_of(vehicle)
    progress = progress_of(day, number) if number else Progress(0, {}, [], "return", "")
    set_aside = [line for line in day.logbook.set_aside if line.vehicle == vehicle]
    view = DriverView(
        **msgspec.structs.asdict(progress),
        title=day.title_of(number) if number else "Your route",
        turn=turn,
        words=words_for(day.instance)._asdict(),
        doubts=doubts,
        set_aside=[SetAside(one.report.id, one.reason) for one in set_aside if one.report],
        follows_clock=day.minutes_at(local) is not None,
        depot=DriverDepot("", None),
    )
    return _with_route(view, day, day.vehicles[number]) if number else view


def _with_route(view: DriverView, day: ControlledDay, vehicle: VehicleDay) -> DriverView:
    advice = day.dispatcher.advise(vehicle.number)
    row = vehicle.route.vehicle
    depot = day.instance.places[row.start if advice.order or row.end is None else row.end]
    last_entry = _last_entry(day, vehicle)
    return msgspec.structs.replace(
        view,
        depot=DriverDepot(depot.name or str(depot.id), _link(day, vehicle, depot)),
        can_undo=last_entry is not None,
        last_entry=last_entry,
        load=advice.load,
        load_after_reload=_load_after_reload(vehicle, advice),
        capacity=row.capacity,
        clock=clock_text(advice.time, day.instance.date),
        stops=_stops_ahead(day, vehicle),
        ends_at_depot=row.end is not None,
        has_left=any(isinstance(logged.place, Customer) for logged in vehicle.log),
        is_at_depot=vehicle.is_at_depot,
        is_broken_down=advice.broken_down,
    )


def _load_after_reload(vehicle: VehicleDay, advice: Advice) -> float:
    """It is less than the capacity if returns need room."""
    visits = tuple(visit for customer in advice.order if (visit := vehicle.open_stop(customer)) is not None)
    if not visits:
        return vehicle.route.vehicle.capacity
    at_depot = replace(vehicle, order=visits).after_reload()
    return float(at_depot.loaded(vehicle.known.get(visits[0], 0.0)).state.cargo.load)


def _stops_ahead(day: ControlledDay, vehicle: VehicleDay) -> list[DriverStop]:
    """In their likely order and with the likely reloads, of which a phone without a signal could not learn in time."""
    stops: dict[str, DriverStop] = {}
    partners = day.partners
    has_reloaded = False
    for activity in day.overview.forecast(vehicle.number).activities:
        label = str(activity.place)
        if activity.is_stop and label not in stops:  # Where it is likely to run short, it comes twice.
            stop = _stop(day, vehicle, day.orders[label], partners)
            due = clock_text(activity.start, day.instance.date)
            stops[label] = msgspec.structs.replace(stop, due=due, after_reload=has_reloaded)
        if activity.type != "break":
            has_reloaded = activity.type == "reload"
    return list(stops.values())


def _last_entry(day: ControlledDay, vehicle: VehicleDay) -> LastEntry | None:
    index = own_last_entry(day, vehicle.number)
    if index is None:
        return None
    entry = day.entries[index]
    line = day.line_at(index)
    report_id = line.report.id if line and line.report else ""
    if not isinstance(entry, Entry):
        return LastEntry(report_id, "Broken down", None, 0.0)
    order = day.orders[str(entry.customer)]
    text = line.text if line else day.name_of(entry.customer)
    handed_over = vehicle.log[-1].delivered
    if order.customer.pair is not None:
        stop = _stop(day, vehicle, replace(order, wanted=None, handed_over=0.0, not_before=0.0), day.partners)
        if stop.pair and stop.pair.role == "delivery" and order.status == "served":
            stop.pair.amount = handed_over
            stop.pair.is_on_board = True
        return LastEntry(report_id, text, stop, 0.0)
    had = order.handed_over - handed_over
    before = replace(order, wanted=order.wanted if had else None, handed_over=had, not_before=0.0)
    return LastEntry(report_id, text, _stop(day, vehicle, before, {}), handed_over)


def _stop(day: ControlledDay, vehicle: VehicleDay, order: DayOrder, partners: Mapping[str, Customer]) -> DriverStop:
    customer = order.customer
    partner = partners.get(str(customer.id))
    date = day.instance.date
    is_closed = bool(order.not_before) and day.was_closed(customer.id)
    return DriverStop(
        id=str(customer.id),
        name=customer.name,
        windows=[span_text(window, date) for window in windows_of(customer)],
        demand=[round(amount, _DIGITS) for amount in (order.demand.low, order.demand.likely, order.demand.high)],
        pickup=customer.pickup,
        loads=list(dict(order.pair_loads or customer.loads).items()),
        details=customer.details,
        link=_link(day, vehicle, customer),
        wanted=order.wanted,
        had=order.handed_over,
        closed_until=clock_text(order.not_before, date) if is_closed else "",
        pair=_pair_task(vehicle, customer, partner),
    )


def _pair_task(vehicle: VehicleDay, stop: Customer, partner: Customer | None) -> PairTask | None:
    """A delivery has no `partner` if its pickup has been made, and another order has since taken that id."""
    if stop.role is None:
        return None
    label = str(stop.id)
    amount = vehicle.carried.get(label, amount_of(stop))
    partner_id, partner_name = (str(partner.id), name_of(partner)) if partner else ("", "an earlier stop")
    return PairTask(stop.role, partner_id, partner_name, amount, label in vehicle.carried)


def _link(day: ControlledDay, vehicle: VehicleDay, place: Depot | Customer) -> str | None:
    return navigation_link(day.instance, vehicle.route, place)
