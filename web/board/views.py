"""An audited plan as the page draws it. static/board/view.js has the same types."""

import math
from collections.abc import Collection, Mapping, Sequence

import msgspec
import numpy as np

from ...core import Customer, Depot, Id, InputError, Instance, Plan
from ...core.activity import Activity, customer_before
from ...core.clock import clock_text, span_text
from ...core.errors import collecting_warnings
from ...core.plan import left_out
from ...core.roads import CREDIT
from ...core.wording import words_for
from ...planning.plan_risks import days_to_drive, risks_of
from ...planning.promise import Promise
from ...planning.results import PlanRisks
from ...planning.whole_orders import partners_among, task_in_words
from ...report.broken_rules import broken_rules
from ...report.day_tables import what_varies
from ...report.plain_words import amount_text, cost_in_words
from ...report.risk import chance_of_running_short
from ...report.roads import places_along, road_lines
from ...report.tables import customer_of, driver_of, most_on_board
from ...validation.audit import audit
from ...validation.findings import Audit, RouteAudit
from ..reading.wording import without_flags
from .figures import Figure, cost_figure, lateness_figure, rules_figure, shortage_figure

_MOST_VIOLATIONS = 50
LINE_DIGITS = 6  # Of a degree, which is a tenth of a metre.


class PlaceView(msgspec.Struct):
    """`address` has the texts of a customer's further columns. `demand` is the likely one, and `order` says more.

    The stop of a pair gets nothing from the depot. It has its `role`, the id of its `partner`, and its `task` in words.
    """

    id: str
    name: str
    x: float | None
    y: float | None
    is_depot: bool
    address: str = ""
    demand: float = 0.0
    order: str = ""
    role: str = ""
    partner: str = ""
    task: str = ""


class PlacesView(msgspec.Struct, kw_only=True):
    """What a map needs. `credit` names the source of the roads."""

    places: list[PlaceView]
    geographic: bool
    credit: str


class StopView(msgspec.Struct, kw_only=True, tag_field="activity", tag="stop"):
    """Times are in minutes. `window` is an index of the `windows`, and `late` the chance of being served after all.

    On a day with pairs, `carried` is what has been picked up and is on board afterwards.
    """

    type: str
    id: str
    arrival: float
    start: float
    departure: float
    clock: str
    windows: Sequence[tuple[float, float]]
    window: int
    window_text: str
    load: float
    late: float
    carried: float | None = None


class PauseView(msgspec.Struct, kw_only=True, tag_field="activity", tag="pause"):
    """A break or a reload, `after` the customer with this id."""

    type: str
    kind: str
    start: float
    end: float
    after: str
    hours: str


class RouteView(msgspec.Struct, kw_only=True):
    """`trips` has the likely load of each trip, and `load` that of the tightest. `activities` are its `stops` and its
    `pauses`, in their order. With pairs, `peak` is the most that is likely to be on board."""

    number: int
    vehicle: str
    driver: str
    kilometres: float
    departure: float
    back: float
    hours: str
    capacity: float
    load: float
    trips: list[float]
    activities: list[StopView | PauseView]
    stops: list[StopView]
    pauses: list[PauseView]
    line: Sequence[Sequence[float | None]]
    peak: float | None = None


class Summary(msgspec.Struct, omit_defaults=True):
    """The figures in sentences, for programs. A plan whose search is still running has only its `cost`."""

    cost: str
    shortage: str = ""
    lateness: str = ""
    assumed: str = ""


class ViolationView(msgspec.Struct):
    text: str
    route: int | None
    customer: str | None


class LeftOutView(msgspec.Struct):
    """One that `is_held` was left out by hand."""

    id: str
    reason: str
    is_held: bool = False


class PromiseView(msgspec.Struct):
    """The highest chance of lateness that is promised, the ids of those for whom it is higher, and that in words.

    `unconfirmed` has those too for whom the days cannot tell.
    """

    max_late: float
    broken: list[str]
    text: str
    unconfirmed: list[str]


class BoardView(PlacesView, kw_only=True):
    """What the board draws. `assumed` says what the `figures` rest on, and `next_route` is a new vehicle's number."""

    cost: float
    figures: list[Figure]
    assumed: str
    violations: list[ViolationView]
    routes: list[RouteView]
    next_route: int
    left_out: list[LeftOutView]
    words: dict[str, str]


class PlanView(BoardView, kw_only=True):
    summary: Summary
    promise: PromiseView | None = None


class VersionView(PlanView, kw_only=True):
    """With its place in its day. The best plan so far of a search has no `version`.

    `revision` is that of its `plan`, the search that it comes from.
    """

    day: str
    plan: str
    version: int | None
    revision: int
    locked: Sequence[int]
    has_begun: bool
    can_undo: bool


def view_of(
    instance: Instance, plan: Plan, with_risks: bool, held_out: Collection[Customer] = (), max_late: float | None = None
) -> PlanView:
    """The customers that are `held_out` by hand are shown as left out, also if the instance does not have them."""
    with collecting_warnings():
        checked = audit(instance, plan)
        risks = _risks_if_known(checked, max_late) if with_risks and checked.routes else None
        routes_with_lines = zip(checked.routes, road_lines(checked), strict=True)
    chances = {str(risk.customer): risk.late_probability for risk in risks.customers} if risks else {}
    places = places_of(instance)
    places.places += place_views([one for one in held_out if instance.node(one.id) is None])
    unserved = _left_out_of(checked, held_out)
    figures = [cost_figure(checked, risks)]
    summary = Summary(cost_in_words(checked, risks))
    if with_risks:
        shortage = shortage_figure(checked, chance_of_running_short(checked))
        lateness = lateness_figure(checked, risks)
        figures += [shortage, lateness, rules_figure(checked, len(unserved))]
        summary = Summary(summary.cost, shortage.text, lateness.text, _assumptions(instance, risks))
    return PlanView(
        **msgspec.structs.asdict(places),
        cost=checked.cost,
        figures=figures,
        assumed=summary.assumed,
        summary=summary,
        violations=[ViolationView(*rule) for rule in broken_rules(checked)[:_MOST_VIOLATIONS]],
        routes=[_route_view(instance, route, chances, line) for route, line in routes_with_lines],
        next_route=len(plan.routes) + 1,
        left_out=unserved,
        words=words_for(instance)._asdict(),
        promise=_promise_view(instance, risks.promise) if risks and risks.promise else None,
    )


def places_of(instance: Instance) -> PlacesView:
    return PlacesView(
        places=place_views(instance.places),
        geographic=instance.travel.geographic,
        credit=f"Roads {CREDIT}" if instance.travel.map else "",
    )


def _risks_if_known(checked: Audit, max_late: float | None) -> PlanRisks | None:
    """None for a plan that cannot be driven, as one that leaves a customer out by mistake."""
    try:
        return risks_of(checked, max_late)
    except InputError:
        return None


def place_views(places: Sequence[Depot | Customer], partners: Mapping[str, Customer] | None = None) -> list[PlaceView]:
    """The `partners` are the other stops of pairs, by id as text. By default they are found among the places."""
    if partners is None:
        partners = partners_among(place for place in places if isinstance(place, Customer))
    return [_place_view(place, partners.get(str(place.id))) for place in places]


def _place_view(place: Depot | Customer, partner: Customer | None) -> PlaceView:
    if isinstance(place, Depot):
        return PlaceView(str(place.id), place.name, place.x, place.y, True)
    address = ", ".join(text for _, text in place.details)
    view = PlaceView(str(place.id), place.name, place.x, place.y, False, address, role=place.role or "")
    if partner:
        view.partner = str(partner.id)
        view.task = task_in_words(place, partner)
    elif place.pair is None:
        view.demand = place.demand.likely
        view.order = _order_in_words(place)
    return view


def _order_in_words(customer: Customer) -> str:
    """Such as "10 (8 to 14), pickup 3"."""
    demand = customer.demand
    parts = [amount_text(demand.likely)] if demand.high else []
    if demand.low < demand.high:
        parts[0] += f" ({amount_text(demand.low)} to {amount_text(demand.high)})"
    if customer.pickup:
        parts.append(f"pickup {amount_text(customer.pickup)}")
    return ", ".join(parts)


def _assumptions(instance: Instance, risks: PlanRisks | None) -> str:
    count = f"at least {risks.promise.fewest_days:,}" if risks and risks.promise else f"{days_to_drive(instance):,}"
    days = f"Lateness is counted on {count} simulated days. " if risks else ""
    return f"{days}Drivers are taken to keep to the plan. {what_varies(instance)}"


def _left_out_of(checked: Audit, held_out: Collection[Customer]) -> list[LeftOutView]:
    reasons = {str(omission.customer): without_flags(omission.reason) for omission in checked.unserved}
    unserved = [str(one.id) for one in left_out(checked.instance, checked.plan.routes)]
    views = {label: LeftOutView(label, reasons.get(label, "")) for label in unserved}
    views |= {str(one.id): LeftOutView(str(one.id), "left out by hand", is_held=True) for one in held_out}
    return list(views.values())


def _promise_view(instance: Instance, promise: Promise) -> PromiseView:
    broken = [str(doubt.customer) for doubt in promise.breaches]
    return PromiseView(promise.max_late, broken, promise.in_words(instance), list(map(str, promise.unconfirmed)))


def _route_view(
    instance: Instance, route: RouteAudit, chances: Mapping[str, float], line: np.ndarray | None
) -> RouteView:
    activities = [
        _stop_view(instance, activity, chances.get(str(activity.place), 0.0))
        if activity.is_stop
        else _pause_view(instance, activity, customer_before(route.activities, index))
        for index, activity in enumerate(route.activities[1:-1], 1)
    ]
    if line is None:
        points = [(place.x, place.y) for place in places_along(instance, route)]
    else:
        points = line.round(LINE_DIGITS).tolist()
    return RouteView(
        number=route.number,
        vehicle=route.vehicle.name if instance.fleet else "",
        driver=driver_of(instance, route.vehicle),
        kilometres=route.distance,
        departure=route.departure,
        back=route.back if math.isfinite(route.back) else route.departure,
        hours=span_text((route.departure, route.back), instance.date),
        capacity=route.vehicle.capacity,
        load=route.load[1],
        trips=[trip.load[1] for trip in route.trips],
        activities=activities,
        stops=[one for one in activities if isinstance(one, StopView)],
        pauses=[one for one in activities if isinstance(one, PauseView)],
        line=points,
        peak=_peak_of(instance, route),
    )


def _peak_of(instance: Instance, route: RouteAudit) -> float | None:
    if not any(instance.pair_at(stop.node) for stop in route.stops()):
        return None
    return max(most_on_board(route, trip) for trip in range(1, len(route.trips) + 1))


def _stop_view(instance: Instance, stop: Activity, late: float) -> StopView:
    assert stop.window
    windows = customer_of(instance, stop.place).windows
    return StopView(
        type=stop.type,
        id=str(stop.place),
        arrival=stop.arrival,
        start=stop.start,
        departure=stop.departure,
        clock=clock_text(stop.start, instance.date),
        windows=windows,
        window=windows.index(stop.window),
        window_text=span_text(stop.window, instance.date),
        load=round(stop.load, 2),
        late=late,
        carried=round(stop.returns, 2) if instance.pairs else None,
    )


def _pause_view(instance: Instance, activity: Activity, after: Id | None) -> PauseView:
    return PauseView(
        type=activity.type,
        kind=activity.type,
        start=activity.start,
        end=activity.departure,
        after="" if after is None else str(after),
        hours=span_text((activity.start, activity.departure), instance.date),
    )
