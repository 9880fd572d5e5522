"""An audited plan for other programs: a stop list, or GeoJSON."""

import datetime as dt
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from ..core import Customer, Depot, Id, InputError, Instance, Window
from ..core.activity import Activity
from ..core.clock import DAY, clock_text, span_text
from ..core.digits import decimals_in
from ..core.errors import listed, located, require, warn
from ..core.review import Review
from ..core.roads import CREDIT
from ..core.storage import FilePath, write_atomically
from ..core.wording import words_for
from ..instances.documents import render_document
from ..instances.parameter_text import parameter_text
from ..instances.stop_lists import UNSERVED
from ..instances.tables.writing import detail_titles, details_of, is_a_round
from ..reopt.results import PolicyResult, Simulation
from ..sheets.titles import plain_title
from ..sheets.writing import TABLE_FORMATS, render_table
from ..validation.findings import Audit, RouteAudit
from .actuals import actual_cells
from .day_tables import telling_outcome
from .reloads import ExpectedReload, expected_reloads
from .roads import places_along, road_lines, shown_activities
from .tables import customer_of, driver_of, latest_departure, task_text
from .vroom_answer import vroom_answer

EXPORTS = (*TABLE_FORMATS, "geojson")
VROOM = "vroom"
BREAK = "break"
"""The remark in the row of a break, which has no id."""
_STOP_COLUMNS: tuple[str, ...] = ("route", "stop", "id", "name", "arrival", "start", "departure", "window", "waiting")
_STOP_COLUMNS += ("demand_low", "demand", "demand_high", "load", "latest_departure")
_FLEET_COLUMNS = ("vehicle_type", "trip", "remark")
_PAIR_COLUMNS = ("carried", "pair", "task")
_ADDED = "added during the day"
_LAST_DATED = 1e8  # Minutes, or two centuries. A missing road gives infinite times.
_NOT_DEGREES = (
    "GeoJSON is in longitudes and latitudes, but these coordinates are plain x and y, so a map will misplace them; "
    "if they are degrees, name the columns lon and lat"
)


def export_plan(
    path: FilePath,
    checked: Audit,
    *,
    simulation: Simulation | None = None,
    review: Review | None = None,
    format: str | None = None,
) -> None:
    """Write an audited plan for other programs: as a stop list, as GeoJSON, or as VROOM's answer.

    Args:
        path: The file. The suffixes .csv, .tsv and .xlsx give a stop list, and .geojson gives a map.
        checked: The plan, as `audit` returns it. A plan that fails the audit is written with a warning.
        simulation: A simulation of the plan. Reloads are then marked where its days had them, as in the report.
        review: The review of the plan's day. A stop list then also has the real times and amounts, and the orders that
            came in later.
        format: "vroom" to write VROOM's answer, whatever the suffix.

    Raises:
        InputError: If the suffix or the format is unknown, if GeoJSON lacks coordinates, or if the file cannot be
            written. VROOM's answer is refused for a plan that reloads or breaks a rule.
    """
    require("checked", checked, Audit)
    if simulation is not None:
        require("simulation", simulation, Simulation)
    if review is not None:
        require("review", review, Review)
    if format not in (None, VROOM):
        raise InputError(f"a plan's format follows from the suffix, unless it is {VROOM}; it cannot be {format!r}")
    if format == VROOM:
        with located(path):
            answer = vroom_answer(checked)
        write_atomically(path, render_document(answer))
        return
    outcome = telling_outcome(simulation)
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in EXPORTS:
        raise InputError(f"{path}: a plan is exported as .{', .'.join(EXPORTS)}")
    warn_if_failed(checked, f"{path} holds a plan that fails the audit")
    if kind == "geojson":
        write_atomically(path, render_document(_geojson(path, checked, outcome)))
    else:
        write_atomically(path, render_table(_stop_list(checked, outcome, review), kind))


def warn_if_failed(checked: Audit, lead: str) -> None:
    if not checked.ok:
        warn(f"{lead}: {listed(checked.violations, separator='; ')}")


def activity_rows(
    instance: Instance, route: RouteAudit, expected: Iterable[ExpectedReload]
) -> Iterator[tuple[Activity, dict[str, Any]]]:
    """Yields each activity of a route with its row of the stop list. The loads allow for the `expected` reloads."""
    expected_before = {reload.before: reload for reload in expected}
    spare = words_for(instance).spare
    decimals = _decimals_of(instance, route)
    has_loads = not is_a_round(instance)
    numbers = count()
    extra_load = 0.0
    for activity in shown_activities(route):
        cells = _cells_by_type(instance, route, activity)
        if activity.type == "reload":
            extra_load = 0.0
        elif activity.is_stop and (reload := expected_before.get(activity.place)):
            extra_load = reload.extra_load
            cells["remark"] = _reload_remark(instance, reload)
        if activity.type != "break":
            cells |= {"stop": next(numbers), "id": str(activity.place), "name": instance.places[activity.node].name}
            cells[spare] = round(activity.load + extra_load, decimals) + 0.0 if has_loads else ""
            cells["carried"] = round(activity.returns, decimals) if has_loads else ""
        yield activity, _row(instance, route=route.number, trip=activity.trip, **cells)


def _cells_by_type(instance: Instance, route: RouteAudit, activity: Activity) -> dict[str, Any]:
    """Returns the times and the other cells that this type of activity has."""
    if activity.type == "start":
        vehicle = route.vehicle
        times = _time_cells(instance, departure=activity.departure, latest_departure=latest_departure(route))
        names = {"vehicle_type": vehicle.type, "vehicle": vehicle.name if vehicle.is_listed else ""}
        return times | names | {"driver": driver_of(instance, vehicle)}
    if activity.type == "break":
        return _time_cells(instance, start=activity.start, departure=activity.departure) | {"remark": BREAK}
    if activity.type == "reload":
        times = _time_cells(instance, arrival=activity.arrival, departure=activity.departure)
        return times | {"remark": words_for(instance).reload}
    if activity.type == "end":
        return _time_cells(instance, arrival=activity.arrival)
    times = _time_cells(
        instance, activity.window, arrival=activity.arrival, start=activity.start, departure=activity.departure
    )
    # From the rounded times, so that the row adds up.
    waiting = round(activity.start) - round(activity.arrival) if clock_text(activity.start) else ""
    return {**times, "waiting": waiting, **_demand_cells(instance, activity.place)}


def _reload_remark(instance: Instance, reload: ExpectedReload) -> str:
    """Only a reload that the policy makes there is asked for."""
    verb = words_for(instance).reload
    return (
        f"expect to {verb} before this stop" if reload.share else f"likely needs to {verb} somewhere before this stop"
    )


def _decimals_of(instance: Instance, route: RouteAudit) -> int:
    """Returns the decimals of the amounts that the route's loads are worked out from."""
    orders = [customer_of(instance, stop.place) for stop in route.stops()]
    return decimals_in(
        [route.vehicle.capacity, *(one.demand.likely for one in orders), *(one.pickup for one in orders)]
    )


def _time_cells(instance: Instance, window: Window | None = None, **times: float) -> dict[str, str]:
    """Returns the times as text. Where the date is known, they count from the date of the first."""
    first = next(iter(times.values()))
    day = round(first) // DAY if instance.date and first < _LAST_DATED else 0
    cells = {name: clock_text(time - day * DAY) for name, time in times.items()}
    if window:
        opens = window[0] - day * DAY if window[0] else 0.0
        cells["window"] = span_text((opens, window[1] - day * DAY))
    return cells | {"date": str(instance.date + dt.timedelta(day))} if instance.date else cells


def _columns(instance: Instance) -> tuple[str, ...]:
    fleet = _FLEET_COLUMNS if instance.fleet_rules else ("remark",)
    is_listed = any(vehicle.is_listed for vehicle in instance.vehicle_types)
    plain = (words_for(instance).spare if column == "load" else column for column in _STOP_COLUMNS)
    optional = {"vehicle": is_listed, "driver": any(one.driver for one in instance.fleet), "date": instance.date}
    pairs = _PAIR_COLUMNS if instance.pairs else ()
    return (
        *plain,
        *order_columns(instance),
        *pairs,
        *fleet,
        *(column for column, is_used in optional.items() if is_used),
    )


def order_columns(instance: Instance) -> list[str]:
    """Those for what an order has beside its demand."""
    has_pickups = "returns" in instance.route_rules or bool(instance.pairs)
    return [*["pickup"] * has_pickups, *(f"load_{name}" for name in instance.further_loads)]


def _row(instance: Instance, **cells: Any) -> dict[str, Any]:
    return {column: cells.get(column, "") for column in _columns(instance)}


def _demand_cells(instance: Instance, customer: Id) -> dict[str, Any]:
    node = instance.node(customer) or 0
    order = customer_of(instance, customer)
    pair = instance.pair_at(node)
    demand = order.demand if pair else instance.demands[node]
    cells = {"demand_low": demand.low, "demand": demand.likely, "demand_high": demand.high, "pickup": order.pickup}
    cells |= {f"load_{name}": (pair or order).load_of(name) for name in instance.further_loads}
    of_pair = {"pair": str(pair.name), "task": task_text(instance, pair, node)} if pair else {}
    return {column: round(amount, 6) for column, amount in cells.items()} | of_pair


def _omissions(checked: Audit) -> Iterator[dict[str, Any]]:
    instance = checked.instance
    for omission in checked.unserved:
        who = {"id": str(omission.customer), "name": customer_of(instance, omission.customer).name}
        yield _row(
            instance, route=UNSERVED, **who, **_demand_cells(instance, omission.customer), remark=omission.reason
        )


def _stop_list(checked: Audit, outcome: PolicyResult | None, review: Review | None) -> list[list[Any]]:
    """The first row ends with the plan's parameters, so that the list can be read back as the plan."""
    instance = checked.instance
    served = []
    for route in checked.routes:
        served += [row for _, row in activity_rows(instance, route, expected_reloads(instance, route, outcome))]
    stops = [*served, *_omissions(checked)]
    stops = _with_details(instance, _with_actuals(instance, stops, review) if review else stops)
    rows = [[*stop.values(), ""] for stop in stops]
    if rows and checked.plan.parameters:
        rows[0][-1] = parameter_text(checked.plan.parameters)
    return [[*(stops[0] if stops else _columns(instance)), "parameters"], *rows]


def _with_actuals(instance: Instance, stops: list[dict[str, Any]], review: Review) -> list[dict[str, Any]]:
    """The stops with what came of them, and then the orders that the plan lacks."""
    actuals = actual_cells(review)
    blank = dict.fromkeys(next(iter(actuals.values()), {}), "")
    names = {str(stop.place): stop.name for stop in review.stops}
    planned = {stop["id"] for stop in stops}
    added = [
        _row(instance, route=cells["real_route"] or UNSERVED, id=label, name=names[label], remark=_ADDED)
        for label, cells in actuals.items()
        if label not in planned
    ]
    return [stop | actuals.get(stop["id"], blank) for stop in (*stops, *added)]


def _with_details(instance: Instance, stops: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The stops with the other columns of the customer table."""
    own = stops[0] if stops else ()
    taken = set(map(plain_title, (*own, *_columns(instance), "vehicle_type", "vehicle", "parameters")))
    titles = detail_titles(instance, lambda title: plain_title(title) in taken)
    blank = dict.fromkeys(titles.values(), "")
    return [
        stop | (blank if instance.node(stop["id"]) is None else details_of(_place_of(instance, stop), titles))
        for stop in stops
    ]


def _place_of(instance: Instance, stop: dict[str, Any]) -> Depot | Customer:
    return instance.places[instance.node(stop["id"]) or 0]


def _geojson(path: FilePath, checked: Audit, outcome: PolicyResult | None) -> dict[str, Any]:
    instance = checked.instance
    if any(place.x is None for place in instance.places):
        raise InputError(f"{path}: GeoJSON needs coordinates, and this instance has none")
    remark = {} if instance.travel.geographic else {"warning": _NOT_DEGREES}
    if remark:
        warn(f"{path}: {_NOT_DEGREES}")

    def point(properties: dict[str, Any]) -> dict[str, Any]:
        place = _place_of(instance, properties)
        return _feature("Point", [place.x, place.y], properties)

    features = [point({"id": str(depot.id), "name": depot.name, "depot": True}) for depot in instance.depots]
    for route, on_roads in zip(checked.routes, road_lines(checked), strict=True):
        straight = [[place.x, place.y] for place in places_along(instance, route)]
        line = straight if on_roads is None else on_roads.round(6).tolist()
        features.append(_feature("LineString", line, _route_facts(instance, route)))
        rows = activity_rows(instance, route, expected_reloads(instance, route, outcome))
        features += map(point, _with_details(instance, [row for activity, row in rows if activity.is_stop]))
    features += map(point, _with_details(instance, list(_omissions(checked))))
    credit = {"attribution": f"Roads {CREDIT}, under the ODbL"} if instance.travel.map else {}
    return {"type": "FeatureCollection", **credit, **remark, "features": features}


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def _route_facts(instance: Instance, route: RouteAudit) -> dict[str, Any]:
    facts = {"route": route.number, "distance": route.distance, "credibility": route.credibility, "cost": route.cost}
    fleet = {"vehicle_type": route.vehicle.type, "departure": clock_text(route.departure), "trips": len(route.trips)}
    fleet |= {"vehicle": route.vehicle.name} if route.vehicle.is_listed else {}
    fleet |= {"driver": driver} if (driver := driver_of(instance, route.vehicle)) else {}
    for activity in route.activities:
        if activity.type == "break":
            fleet["break_at"] = clock_text(activity.start)
    return facts | fleet if instance.fleet_rules else facts
