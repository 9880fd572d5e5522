"""An audited plan for other programs: a stop list, or GeoJSON."""

import datetime as dt
from collections.abc import Iterable, Iterator
from itertools import count, repeat
from pathlib import Path
from typing import Any

from ..core import Customer, Depot, Id, InputError, Instance, Window
from ..core.clock import DAY, clock_text, span_text
from ..core.digits import decimals_in
from ..core.errors import listed, located, require, warn
from ..core.roads import CREDIT
from ..core.storage import FilePath, write_atomically
from ..core.wording import words_for
from ..instances.documents import render_document
from ..instances.parameter_text import parameter_text
from ..instances.stop_lists import UNSERVED
from ..instances.tables.writing import detail_titles, details_of
from ..reopt.results import PolicyResult, Simulation
from ..sheets.titles import plain_title
from ..sheets.writing import TABLE_FORMATS, render_table
from ..validation.findings import Audit, RouteAudit
from .day_tables import telling_outcome
from .reloads import ExpectedReload, expected_reloads, loading_for
from .roads import road_lines
from .tables import customer_of, latest_departure
from .vroom_answer import vroom_answer

EXPORTS = (*TABLE_FORMATS, "geojson")
VROOM = "vroom"
BREAK = "break"
"""The remark in the row of a break, which has no id."""
_STOP_COLUMNS: tuple[str, ...] = ("route", "stop", "id", "name", "arrival", "start", "departure", "window", "waiting")
_STOP_COLUMNS += ("demand_low", "demand", "demand_high", "load", "latest_departure")
_FLEET_COLUMNS = ("vehicle_type", "trip", "remark")
_LAST_DATED = 1e8  # Minutes, or two centuries. A missing road gives infinite times.
_NOT_DEGREES = (
    "GeoJSON is in longitudes and latitudes, but these coordinates are plain x and y, so a map will misplace them; "
    "if they are degrees, name the columns lon and lat"
)


def export_plan(
    path: FilePath, checked: Audit, *, simulation: Simulation | None = None, format: str | None = None
) -> None:
    """Write the audited plan as a stop list (.csv, .tsv, .xlsx) or as a map (.geojson), by the suffix of `path`.

    With a `simulation` of the plan, reloads are marked where its days had them, as in the report. With the `format`
    "vroom" the plan is written as VROOM's answer, whatever the suffix.
    """
    require("checked", checked, Audit)
    if simulation is not None:
        require("simulation", simulation, Simulation)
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
        write_atomically(path, render_table(_stop_list(checked, outcome), kind))


def warn_if_failed(checked: Audit, lead: str) -> None:
    if not checked.ok:
        warn(f"{lead}: {listed(checked.violations, separator='; ')}")


def stops_of(checked: Audit, route: RouteAudit, expected: Iterable[ExpectedReload]) -> list[dict[str, Any]]:
    """A route's stops, with its depots, its reloads and its break.

    Where the date is known, a row's times count from its own.
    """
    stops = list(_places_of(checked.instance, route, expected))
    if rest := route.rest:
        times = _time_cells(checked.instance, {"start": rest.start, "departure": rest.end}, None)
        stops.insert(
            rest.leg + 1,
            _row(checked.instance, route=route.number, trip=stops[rest.leg]["trip"], remark=BREAK, **times),
        )
    return stops


def _places_of(instance: Instance, route: RouteAudit, expected: Iterable[ExpectedReload]) -> Iterator[dict[str, Any]]:
    """`load` is what the vehicle has left at the likely demands. It loads anew at an `expected` reload too."""
    vehicle = route.vehicle
    words = words_for(instance)
    reloads = {reload.after: reload for reload in route.reloads}
    remarks = {reload.before: _reload_remark(instance, reload) for reload in expected}
    decimals = _decimals_of(instance, route)
    numbers = count()
    trip = 1
    load = loading_for(instance, vehicle, route.trips[0].customers)

    def row(
        place: Depot | Customer, times: dict[str, float], window: Window | None = None, **cells: Any
    ) -> dict[str, Any]:
        known = {"route": route.number, "stop": next(numbers), "id": str(place.id), "name": place.name, "trip": trip}
        return _row(
            instance,
            **known,
            **{words.spare: round(load, decimals) + 0.0},
            **_time_cells(instance, times, window),
            **cells,
        )

    start = instance.places[vehicle.start]
    times = {"departure": route.departure, "latest_departure": latest_departure(route)}
    yield row(start, times, vehicle_type=vehicle.type, vehicle=vehicle.name if vehicle.is_listed else "")
    for visit in route.visits:
        customers = route.trips[trip - 1].customers
        if visit.customer in remarks:
            load = loading_for(instance, vehicle, customers[customers.index(visit.customer) :])
        load -= instance.demands[instance.node(visit.customer) or 0].likely
        yield row(
            customer_of(instance, visit.customer),
            {name: getattr(visit, name) for name in ("arrival", "start", "departure")},
            visit.window,
            # From the rounded times, so that the row adds up.
            waiting=round(visit.start) - round(visit.arrival) if clock_text(visit.start) else "",
            remark=remarks.get(visit.customer, ""),
            **_demand_cells(instance, visit.customer),
        )
        if reload := reloads.get(visit.customer):
            load = loading_for(instance, vehicle, route.trips[trip].customers)
            trip += 1
            yield row(start, {"arrival": reload.arrival, "departure": reload.departure}, remark=words.reload)
    if vehicle.end is not None:
        yield row(instance.places[vehicle.end], {"arrival": route.back})


def _reload_remark(instance: Instance, reload: ExpectedReload) -> str:
    """Only a reload that the policy makes there is asked for."""
    verb = words_for(instance).reload
    return (
        f"expect to {verb} before this stop" if reload.share else f"likely needs to {verb} somewhere before this stop"
    )


def _decimals_of(instance: Instance, route: RouteAudit) -> int:
    """Those of the amounts that the route's loads are worked out from."""
    orders = [customer_of(instance, visit.customer) for visit in route.visits]
    return decimals_in(
        [route.vehicle.capacity, *(one.demand.likely for one in orders), *(one.pickup for one in orders)]
    )


def _stops(checked: Audit, route: RouteAudit, outcome: PolicyResult | None) -> list[dict[str, Any]]:
    return stops_of(checked, route, expected_reloads(checked.instance, route, outcome))


def _time_cells(instance: Instance, times: dict[str, float], window: Window | None) -> dict[str, str]:
    """The first of the `times` decides the row's date."""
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
    return (*plain, *order_columns(instance), *fleet, *["vehicle"] * is_listed, *["date"] * bool(instance.date))


def order_columns(instance: Instance) -> list[str]:
    """Those for what an order has beside its demand."""
    return [*["pickup"] * ("returns" in instance.route_rules), *(f"load_{name}" for name in instance.further_loads)]


def _row(instance: Instance, **cells: Any) -> dict[str, Any]:
    return {column: cells.get(column, "") for column in _columns(instance)}


def _demand_cells(instance: Instance, customer: Id) -> dict[str, float]:
    demand = instance.demands[instance.node(customer) or 0]
    order = customer_of(instance, customer)
    cells = {"demand_low": demand.low, "demand": demand.likely, "demand_high": demand.high, "pickup": order.pickup}
    cells |= {f"load_{name}": order.load_of(name) for name in instance.further_loads}
    return {column: round(amount, 6) for column, amount in cells.items()}


def _omissions(checked: Audit) -> Iterator[dict[str, Any]]:
    instance = checked.instance
    for omission in checked.unserved:
        who = {"id": str(omission.customer), "name": customer_of(instance, omission.customer).name}
        yield _row(
            instance, route=UNSERVED, **who, **_demand_cells(instance, omission.customer), remark=omission.reason
        )


def _stop_list(checked: Audit, outcome: PolicyResult | None) -> list[list[Any]]:
    """The first row ends with the plan's parameters, so that the list can be read back as the plan."""
    served = [stop for route in checked.routes for stop in _stops(checked, route, outcome)]
    stops = _with_details(checked.instance, [*served, *_omissions(checked)])
    rows = [[*stop.values(), ""] for stop in stops]
    if rows and checked.plan.parameters:
        rows[0][-1] = parameter_text(checked.plan.parameters)
    return [[*(stops[0] if stops else _columns(checked.instance)), "parameters"], *rows]


def _with_details(instance: Instance, stops: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The stops with the other columns of the customer table."""
    taken = set(map(plain_title, (*_columns(instance), "vehicle_type", "vehicle", "parameters")))
    titles = detail_titles(instance, lambda title: plain_title(title) in taken)
    blank = dict.fromkeys(titles.values(), "")
    return [stop | (details_of(_place_of(instance, stop), titles) if stop["id"] else blank) for stop in stops]


def _place_of(instance: Instance, stop: dict[str, Any]) -> Depot | Customer:
    return instance.places[instance.node(stop["id"]) or 0]


def _geojson(path: FilePath, checked: Audit, outcome: PolicyResult | None) -> dict[str, Any]:
    instance = checked.instance
    if any(place.x is None for place in instance.places):
        raise InputError(f"{path}: GeoJSON needs coordinates, and this instance has none")
    remark = {} if instance.travel.geographic else {"warning": _NOT_DEGREES}
    if remark:
        warn(f"{path}: {_NOT_DEGREES}")

    def feature(kind: str, stops: list[dict[str, Any]], properties: dict[str, Any]) -> dict[str, Any]:
        points = [[place.x, place.y] for place in (_place_of(instance, stop) for stop in stops)]
        geometry = {"type": kind, "coordinates": points[0] if kind == "Point" else points}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    depots = [{"id": str(depot.id), "name": depot.name, "depot": True} for depot in instance.depots]
    features = [feature("Point", [depot], depot) for depot in depots]
    for route, line in zip(checked.routes, road_lines(checked) or repeat(None), strict=False):
        stops = [stop for stop in _stops(checked, route, outcome) if stop["id"]]
        features.append(feature("LineString", stops, _route_facts(instance, route)))
        if line is not None:
            features[-1]["geometry"]["coordinates"] = line.round(6).tolist()
        customers = _with_details(instance, [stop for stop in stops if instance.customer_node(stop["id"])])
        features += [feature("Point", [stop], stop) for stop in customers]
    features += [feature("Point", [stop], stop) for stop in _with_details(instance, _omissions(checked))]
    credit = {"attribution": f"Roads {CREDIT}, under the ODbL"} if instance.travel.map else {}
    return {"type": "FeatureCollection", **credit, **remark, "features": features}


def _route_facts(instance: Instance, route: RouteAudit) -> dict[str, Any]:
    facts = {"route": route.number, "distance": route.distance, "credibility": route.credibility, "cost": route.cost}
    fleet = {"vehicle_type": route.vehicle.type, "departure": clock_text(route.departure), "trips": len(route.trips)}
    fleet |= {"vehicle": route.vehicle.name} if route.vehicle.is_listed else {}
    fleet |= {"break_at": clock_text(route.rest.start)} if route.rest else {}
    return facts | fleet if instance.fleet_rules else facts
