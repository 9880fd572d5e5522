"""A customer table together with those of its orders, depots and fleet. Each can shape how another is read."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...core import Customer, Depot, Id, InputError, Instance, Travel, VehicleType, Window
from ...core.clock import span_text
from ...core.errors import listed, located, warn
from ...core.limits import positive
from ...core.places import ALWAYS
from ...core.questions import QuestionError, questions_in, warn_about
from ...core.side_constraints import checked_amounts
from ...core.table_reading import TableReading
from ...sheets.choices import among, choosing
from ...sheets.dates import Calendar
from ...sheets.decisions import Decisions, TableRecord
from ...sheets.grid import Grid, Row, text_of
from ...sheets.workbooks.book import Workbook
from .customers import CustomerTable
from .depot import no_depot
from .depot_table import DepotTable
from .fleet.bases import RENAMED
from .fleet.reading import Customers, Fleet, FleetTable
from .fleet.side_constraints import offer_of
from .geocoding import map_needed
from .join import with_orders
from .loads_and_skills import LoadTitle, load_title
from .options import checked_options
from .pair_columns import check_unpaired
from .pairs import rows_text, with_pair_rows
from .plausibility import check_places, check_times, refuse_degrees
from .precedent import TableName, precedents_in
from .setting import names_in_rows, names_of_depots
from .sources import Source, choices_by_table, sides_of
from .stops import Leeway, Opened, stops_in
from .times import WHOLE_TIME, Times, span_of
from .unknown_titles import places_question
from .unread import check_unread


class Table(NamedTuple):
    """All that the tables hold, with the depots in `fleet`. An unlabelled matrix follows the order of `ids`.

    The places in `unplaced` have an address that no map was given for. The customers in `unvisited` are in the list,
    but have no order and are not among `customers`. `account` says what the stops were made of, if not of a row each.
    `units` says what the "demand" and each "load_NAME" are measured in, where a fleet's capacity is read by that.
    `further_stops` has the customer's id for each stop that is not the first at its customer, and so not among `ids`.
    """

    customers: list[Customer]
    fleet: Fleet
    ids: list[Id]
    geographic: bool
    capacity: float | None
    date: dt.date | None
    reading: TableReading
    without_demand: frozenset[Id]
    is_collection: bool
    further_loads: list[str]
    unplaced: Sequence[Id] = ()
    unvisited: frozenset[Id] = frozenset()
    account: str = ""
    units: Mapping[str, str] = {}
    further_stops: Mapping[Id, Id] = {}


def has_matrices(settings: Mapping[str, Any]) -> bool:
    return any(settings.get(name) is not None for name in ("distances", "durations"))


def sides_beside(instance: Instance, name: object, settings: Mapping[str, Any]) -> tuple[Fleet, TableReading | None]:
    """Returns the fleet and depots for an instance that came from no table, and how their tables were read."""
    tables = _Tables(name, None, None, settings)
    ids = {str(place.id) for place in instance.places}
    geographic = instance.travel.geographic
    added = tables.depots(geographic if instance.depot.x is not None else None)
    if isinstance(added, DepotTable):
        with located(tables.names["depots"]):
            calendar = Calendar(added.written.times, tables.given.get("time_zone"), added.rows.decisions)
            added = added.depots(calendar, roads=settings.get("roads"))
    depots = [*instance.depots, *_with_distinct_ids(added, ids)]
    vehicles = tables.fleet(None, [load_title(load, load) for load in instance.further_loads], names_of_depots(depots))
    if isinstance(vehicles, FleetTable):
        with located(tables.names["fleet"]):
            usual = _usual_speed(instance.travel, settings), _usual_break({**instance.parameters, **settings})
            fleet = vehicles.read(Customers(depots, ids, geographic, *usual))
    else:
        fleet = Fleet(vehicles, depots)
    records = tables.finish()
    return fleet, TableReading(tables=records) if records else None


class _Tables:
    """Finds and opens an instance's tables, and keeps the decisions about each.

    Attributes:
        given: The checked `TableOptions` among the settings.
        options: Those for each table, with its own `columns`.
        names: What messages call each table that has been opened.
    """

    def __init__(
        self, name: object, book: Workbook | None, customers: Grid | None, settings: Mapping[str, Any]
    ) -> None:
        with located(name):
            self.given = checked_options(settings)
        chosen = self.given.get("columns", {})
        self.sides = sides_of(name, book, customers, settings, chosen)
        choices = choices_by_table(chosen, customers, self.sides)
        self.options = {table: {**self.given, "columns": own} for table, own in choices.items()}
        self._grids = [side.grid for side in self.sides if isinstance(side, Source)] + (
            [customers] if customers else []
        )
        self.names: dict[str, object] = {}
        self._precedent = precedents_in(settings)[0]
        self._decisions: dict[str, Decisions] = {}

    def begin(self, table: TableName, source: Source, beside: list[str] | None = None) -> Decisions:
        self.names[table] = source.name
        self._decisions[table] = self._precedent.decisions(table, source.grid, self.options[table]["columns"], beside)
        return self._decisions[table]

    def open(self, table: TableName, source: Source, beside: list[str]) -> Opened:
        """Begins the customers or the orders, whose columns are chosen in the light of what stands `beside` them."""
        decisions = self.begin(table, source, beside)
        decisions.note("beside", beside)
        return Opened(source._replace(grid=self._grid_of(source)), self.options[table], decisions)

    def depots(self, geographic: bool | None) -> DepotTable | list[Depot]:
        given = self.sides.depots
        if not isinstance(given, Source):
            return list(given)
        with located(given.name):
            return DepotTable(self._grid_of(given), self.options["depots"], self.begin("depots", given), geographic)

    def fleet(
        self, measure: str | None, loads: Sequence[LoadTitle], depots: Sequence[set[str]]
    ) -> FleetTable | list[VehicleType]:
        given = self.sides.fleet
        if not isinstance(given, Source):
            return list(given)
        with located(given.name):
            return FleetTable(
                self._grid_of(given), self.options["fleet"], self.begin("fleet", given), measure, loads, depots
            )

    def _grid_of(self, source: Source) -> Grid:
        return among(source.grid, self._grids)

    def finish(self) -> dict[str, TableRecord]:
        """Returns the record of each table, after a warning for those that a new plan would read otherwise."""
        for table, decisions in self._decisions.items():
            decisions.warn_of_differences(self.names[table])
        return {table: decisions.record for table, decisions in self._decisions.items()}


def _beside(fleet: Grid | Sequence[VehicleType], limits: Sequence[str], settings: Mapping[str, Any]) -> list[str]:
    """Returns the fleet's titles and the options that can make a rule of a column of the customers."""
    if isinstance(fleet, Grid):
        names = [text_of(title) for title in fleet.titles if title != ""]
    else:
        names = [name for vehicle in fleet for name in (*dict(vehicle.limits), *vehicle.skills)]
    return sorted({*names, *limits, *["partial"] * bool(settings.get("partial"))})


def _usual_break(settings: Mapping[str, Any]) -> list[str]:
    return [name for name in ("break_time", "break_window") if settings.get(name)]


def _usual_speed(travel: Travel, settings: Mapping[str, Any]) -> float | None:
    """Returns the instance's speed, or None where the durations are those of roads."""
    if travel.duration is not None or any(settings.get(name) is not None for name in ("durations", "roads")):
        return None
    return travel.speed if settings.get("speed") is None else positive("the speed", settings["speed"])


def _with_distinct_ids(depots: Sequence[Depot], taken: set[str]) -> list[Depot]:
    """Renames the depots if one has a customer's id, since both are often numbered from 1."""
    if not any(str(depot.id) in taken for depot in depots):
        return list(depots)
    return [replace(depot, id=RENAMED.format(depot.id)) for depot in depots]


class Assembly:
    """Reads a customer table with the other tables that the `settings` give, or else those in its `book`."""

    def __init__(
        self,
        customers: Source,
        book: Workbook | None,
        settings: Mapping[str, Any],
        demand_is_optional: bool,
        may_unite_orders: bool,
    ) -> None:
        self._name = customers.name
        self._settings = settings
        self._tables = _Tables(customers.name, book, customers.grid, settings)
        options = self._tables.given
        sides = self._tables.sides
        has_depots = bool(sides.depots) and not (isinstance(sides.depots, Source) and sides.depots.is_spare)
        if has_depots and "depot_at" in options:
            raise InputError("give either --depots or --depot-at, not both")
        if has_depots:
            self._tables.options["customers"].pop("depot", None)
        with located(self._name):
            may_guess = not has_depots and "depot_at" not in options
            limits = [name for name, _ in checked_amounts("limits", settings.get("limits") or {})]
            fleet = sides.fleet.grid if isinstance(sides.fleet, Source) else sides.fleet
            offer = offer_of(fleet, self._tables.options["fleet"]["columns"], limits)
            beside = _beside(fleet, limits, settings)
            listing = self._tables.open("customers", customers, beside)
            self._decisions = listing.decisions
            if sides.skips_fleet_sheet:
                self._decisions.habit("fleet_sheet")
        orders = sides.orders and self._tables.open("orders", sides.orders, beside)
        self._stops = stops_in(listing, orders, offer, Leeway(demand_is_optional, may_guess, may_unite_orders))
        self._table = table = self._stops.customers
        self._demand_is_optional = demand_is_optional
        self._lacks_depot = not table.depot_rows and "depot_at" not in options
        self._unplaced = self._find_places()
        geographic = table.coordinates.geographic if table.has_coordinates else None
        self._depots = self._tables.depots(geographic) if has_depots or self._lacks_depot else []
        amounts = self._stops.amounts
        self._vehicles = self._tables.fleet(
            amounts.load_measure, list(amounts.orders.loads.values()), self._depot_names()
        )

    def _depot_names(self) -> list[set[str]]:
        """Returns what each depot is called, before any has been read."""
        table = self._table
        given = self._depots
        others = (
            names_in_rows(given.rows, given.rows.grid.rows) if isinstance(given, DepotTable) else names_of_depots(given)
        )
        return others or names_in_rows(table.rows, table.depot_rows)

    @property
    def unites_orders(self) -> bool:
        return self._table.layout.united_orders is not None

    def read(self) -> Table:
        table = self._table
        orders = self._stops.orders
        options = self._tables.given
        depots_times = self._depots.written.times if isinstance(self._depots, DepotTable) else []
        written = [*depots_times, *table.written.times, *(orders.written.times if orders else ())]
        with located(self._name):
            calendar = Calendar(written, options.get("time_zone"), self._decisions)
            times = Times(table.written, table.numbers, calendar, options.get("time_unit"))
        listed_depots = self._listed_depots(calendar)
        first_at = self._place_of_first_depot(listed_depots)
        with located(self._name):
            own_rows: Sequence[Row | None] = table.depot_rows or ([] if listed_depots else [None])
            hours = times.depot_hours(own_rows, None if listed_depots else options.get("depot_hours"))
            day = span_of([*hours, *((depot.opens, depot.closes) for depot in listed_depots)])
            customers = table.customers(times, day)
            own_depots = table.depots(hours, first_at, self._settings.get("roads")) if own_rows else []
            capacity = table.capacity()
            table.rows.raise_faults()
        depots = self._merged(listed_depots, own_depots, customers)
        fleet = self._fleet(depots, customers, times)
        with located(self._name):
            customers = table.with_vehicles(customers, fleet.vehicles)
        if orders:
            customers = self._with_orders(customers, orders, fleet, calendar, day)
        with located(self._name):
            self._check(fleet, customers, times)
        amounts = self._stops.amounts
        if table.has_lines or self._has_addresses or amounts.pair_rows or not amounts.has_amounts:
            self._decisions.note("is_new_kind", True)
        own_ids = {depot.id for depot in depots[len(listed_depots) :]} | {customer.id for customer in customers}
        row_ids = [label for label in dict.fromkeys(table.ids.values()) if label in own_ids]
        first_ids = [depot.id for depot in depots if depot.id not in row_ids]
        return Table(
            customers=customers,
            fleet=fleet,
            ids=[*first_ids, *row_ids, *(depot.id for depot in fleet.depots[len(depots) :])],
            geographic=table.coordinates.geographic,
            capacity=capacity,
            date=self._date(calendar),
            reading=self._reading(depots, times, first_at),
            without_demand=frozenset(amounts.without_demand),
            is_collection=amounts.is_collection,
            further_loads=[load.name for load in amounts.orders.loads.values()],
            unplaced=self._unplaced,
            unvisited=self._stops.unvisited,
            account=self._stops.account(self._tables.names.get("orders"), has_date="date" in options),
            units=amounts.units,
            further_stops={label: one.customer for label, one in amounts.stop_lines.items() if label != one.customer},
        )

    def _find_places(self) -> list[Id]:
        """Looks up the addresses that stand for coordinates, and returns the ids of those for which there is no map."""
        table = self._table
        roads = self._settings.get("roads")
        places = table.unplaced(has_first_depot="depot_at" in self._tables.given)
        has_places = table.has_coordinates or places or has_matrices(self._settings) or self._demand_is_optional
        if table.stops and not has_places:
            cause = "the table has neither x, y nor lat, lon nor addresses"
            with located(self._name):
                raise table.rows.grid.header_error(places_question(table.rows.grid, table.rows.decisions.chosen, cause))
        self._has_addresses = bool(places) and not has_matrices(self._settings)
        if not self._has_addresses:
            return []
        table.coordinates.geographic = True
        if roads is None:
            return list(places)
        with located(self._name):
            table.find_places(places, roads)
        return []

    def _with_orders(
        self, customers: Sequence[Customer], orders: CustomerTable, fleet: Fleet, calendar: Calendar, day: Window
    ) -> list[Customer]:
        with located(self._tables.names["orders"]):
            times = Times(orders.written, orders.numbers, calendar, self._tables.given.get("time_unit"))
            ordered = orders.customers(times, day)
            orders.rows.raise_faults()
            joined = with_orders(customers, orders.with_vehicles(ordered, fleet.vehicles), self._table, orders)
            self._check_columns(orders, fleet)
            times.warn_of_guesses()
        return joined

    def _date(self, calendar: Calendar) -> dt.date | None:
        """Returns the day from whose midnight the times count. A table that 1.2.0 read gets none from a column."""
        delivery = self._stops.date
        is_asked_for = "date" in self._tables.given or self._stops.orders
        if calendar.first_day is None:
            return delivery if is_asked_for or self._table.has_lines or self._demand_is_optional else None
        if is_asked_for and delivery not in (None, calendar.first_day):
            warn(f"the orders are for {delivery}, but the dates in the windows begin on {calendar.first_day}")
        return calendar.first_day

    def _listed_depots(self, calendar: Calendar) -> list[Depot]:
        if not isinstance(self._depots, DepotTable):
            return self._depots
        with located(self._tables.names["depots"]):
            return self._depots.depots(calendar, self._table.written.unit, self._settings.get("roads"))

    def _place_of_first_depot(self, listed_depots: Sequence[Depot]) -> str | None:
        """Returns the place that the user gives or, for want of any depot, where the first vehicle starts."""
        if not self._lacks_depot or listed_depots:
            return self._tables.given.get("depot_at")
        geographic = self._table.coordinates.geographic
        point = None
        if isinstance(self._vehicles, FleetTable):
            with located(self._tables.names["fleet"]):
                point = self._vehicles.first_start(geographic)
        if point is None:
            with located(self._name):
                if self._unplaced and not self._demand_is_optional:
                    raise QuestionError(
                        *questions_in(map_needed(self._unplaced)), *questions_in(no_depot(self._table.rows))
                    )
                raise no_depot(self._table.rows)
        return ", ".join(repr(point[axis]) for axis in (("y", "x") if geographic else ("x", "y")))

    def _merged(self, listed_depots: list[Depot], own: list[Depot], customers: Sequence[Customer]) -> list[Depot]:
        """Returns the depots of both tables. One that both have is taken from the table of depots."""
        taken = {str(customer.id) for customer in customers}
        known = {str(depot.id) for depot in listed_depots} | {
            (one.x, one.y) for one in listed_depots if one.x is not None
        }
        others = [depot for depot in own if not known & {str(depot.id), (depot.x, depot.y)}]
        return [*_with_distinct_ids(listed_depots, taken), *others]

    def _fleet(self, depots: list[Depot], customers: Sequence[Customer], times: Times) -> Fleet:
        if not isinstance(self._vehicles, FleetTable):
            return Fleet(self._vehicles, depots)
        table = self._table
        ids = {str(customer.id) for customer in customers}
        with located(self._tables.names["fleet"]):
            usual = _usual_speed(Travel(), self._settings), _usual_break(self._settings)
            context = Customers(
                depots, ids, table.coordinates.geographic, *usual, times.scale, self._stops.amounts.load_unit
            )
            return self._vehicles.read(context)

    def _check(self, fleet: Fleet, customers: Sequence[Customer], times: Times) -> None:
        """Refuses what would be planned wrongly, and warns of what is doubtful."""
        table = self._table
        if not has_matrices(self._settings):
            refuse_degrees(table.rows, fleet.depots[0], customers)
        self._check_columns(table, fleet)
        hours = [(depot.opens, depot.closes) for depot in fleet.depots]
        times.warn_of_guesses()
        if span_of(hours) != WHOLE_TIME or any(customer.windows != ALWAYS for customer in customers):
            times.warn_of_hours(hours, shifts_decide=bool(fleet.vehicles) and all(one.shift for one in fleet.vehicles))
        check_times(span_of(hours), customers, times.scale)
        check_places([fleet.depots[0], *customers, *fleet.depots[1:]], table.coordinates.geographic, table.rows)
        if (numbers := table.layout.united_orders) is not None:
            apart = choosing(table.rows.grid, "make each order a stop", id=numbers)
            warn_about(table.rows.grid.question("the orders of one customer are one stop", apart, columns=[numbers]))

    def _check_columns(self, table: CustomerTable, fleet: Fleet) -> None:
        check_unpaired(table.rows, table.layout.unused, table.layout.details)
        check_unread(table.rows, table.layout.unread, fleet.setting(bool(self._settings.get("partial"))))

    def _reading(self, depots: Sequence[Depot], times: Times, first_at: str | None) -> TableReading:
        table = self._table
        rows = self._table.rows
        first = depots[0]
        details = []
        if isinstance(self._depots, DepotTable):
            details.append(f"from {self._tables.names['depots']}")
        elif table.depot_rows and not self._depots:
            details.append(f"row {table.depot_rows[0][0]}")
        details += [f"at {first_at}"] if first_at else []
        details.append(f"open {span_text((first.opens, first.closes))}")
        details += [f"and {listed([repr(depot.id) for depot in depots[1:]])}"] if depots[1:] else []
        self._decisions.confirm("sheet", rows.grid.sheet)
        self._decisions.confirm("depot", str(first.id))
        reading = TableReading(
            options=self._tables.given,
            sheet=rows.grid.sheet,
            depot=str(first.id),
            depot_details=", ".join(details),
            columns=table.layout.titles(table.addresses.columns if self._has_addresses else {}),
            other_columns=tuple(table.layout.carried.values()),
            times=f"{times}; loads in {unit}" if (unit := self._stops.amounts.load_unit) else str(times),
            tables=self._tables.finish(),
        )
        amounts = self._stops.amounts
        of_orders = "" if amounts is table else " of the orders"
        return with_pair_rows(reading, {pair: rows_text(own) + of_orders for pair, own in amounts.pair_rows.items()})
