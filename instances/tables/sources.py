"""Finding an instance's tables of customers, orders, depots and vehicles in files, sheets and records."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...core import Depot, FuzzyDemand, InputError, VehicleType
from ...core.errors import collecting_warnings, located, require_all, warn
from ...core.questions import Blank, Question, QuestionError, Remedy
from ...sheets.choices import IGNORE, Choices, is_letter, joined, matching
from ...sheets.grid import MOST_ROWS, Grid, HeaderScore, content_of, read_grid, text_grid, workbook_grid
from ...sheets.text import read_bytes
from ...sheets.words import fold
from ...sheets.workbooks.book import Workbook
from .columns import header_score, is_field
from .depot_table import depot_header_score, is_depot_field
from .fleet.columns import fleet_header_score, is_fleet_field
from .precedent import Precedent, precedents_in
from .unknown_titles import likely_table, unknown_table

MOST_LINES = 1_048_576
"""The rows of a table of customers or orders, of which several may make one stop. A worksheet holds no more."""

_Value = TypeVar("_Value")


class Source(NamedTuple):
    """A table with its `name` for messages. One that `is_spare` is read only if the customer table needs it."""

    name: object
    grid: Grid
    is_spare: bool = False


class Sides(NamedTuple):
    """What stands beside the customers. Each may be a table, values, or missing.

    It `skips_fleet_sheet` where the workbook has one, but the stored plan was made without.
    """

    depots: Source | Sequence[Depot] = ()
    fleet: Source | Sequence[VehicleType] = ()
    skips_fleet_sheet: bool = False
    orders: Source | None = None


class _Kind(NamedTuple):
    """It is one of the `own_sheets` of the customers' workbook, or one of the `sheets` of any other."""

    name: str
    score: Callable[[list[Any], Mapping[str, str]], int]
    is_field: Callable[[str], bool]
    own_sheets: tuple[str, ...]
    sheets: tuple[str, ...]
    example: str
    most_rows: int = MOST_ROWS


_FLEET_SHEETS = ("fleet", "flotte", "fuhrpark", "flota", "车队")
_DEPOT_SHEETS = ("depots", "depot", "warehouses", "lager", "depositos", "仓库")
_FLEET = _Kind(
    "fleet",
    fleet_header_score,
    is_fleet_field,
    _FLEET_SHEETS,
    (*_FLEET_SHEETS, "vehicles", "trucks", "vans", "fahrzeuge", "vehicules", "vehiculos", "车辆"),
    "a fleet table, with a header such as vehicle,capacity or type,count,capacity",
)
_DEPOTS = _Kind(
    "depots",
    depot_header_score,
    is_depot_field,
    _DEPOT_SHEETS,
    _DEPOT_SHEETS,
    "a table of depots, with a header such as id,lat,lon",
)
_ORDER_SHEETS = ("orders", "auftrage", "auftraege", "bestellungen", "commandes", "pedidos", "订单")
_ORDERS = _Kind(
    "orders",
    header_score,
    is_field,
    _ORDER_SHEETS,
    _ORDER_SHEETS,
    "a table of orders, with a header such as date,customer,article,quantity",
    MOST_LINES,
)


def customer_grid(
    content: Workbook | str, options: Mapping[str, Any], precedent: Precedent | None = None, has_orders: bool = False
) -> Grid | None:
    """The table of customers. If it `has_orders` beside it, a sheet of those is not taken for it."""
    recorded = precedent.titles("customers") if precedent else {}
    score = partial(header_score, chosen=recorded | options.get("columns", {}))
    if isinstance(content, str):
        return text_grid(content, score, MOST_LINES)
    earlier = precedent.sheet_in(content) if precedent and "sheet" not in options else None
    if earlier is None or len(content.names) == 1:
        return _customer_sheet(content, score, options.get("sheet"), has_orders)
    today = None
    with collecting_warnings(), suppress(InputError):
        today = _customer_sheet(content, score, None, has_orders)
    if today and today.sheet != earlier:
        warn(f"the sheet {earlier!r} is read, as it was for the stored plan or log; for {today.sheet!r}, give --sheet")
    return _customer_sheet(content, score, earlier, has_orders)


def _customer_sheet(book: Workbook, score: HeaderScore, sheet: str | None, has_orders: bool) -> Grid | None:
    fleet, depots, orders = (_sheet_named(book, kind.own_sheets) for kind in (_FLEET, _DEPOTS, _ORDERS))
    grid = workbook_grid(book, score, MOST_LINES, sheet, skipped=[fleet, depots, orders if has_orders else None])
    return grid or workbook_grid(book, score, MOST_LINES, sheet, skipped=[fleet])


def grid_of_records(records: Iterable[Mapping[str, Any]] | Any) -> Grid:
    """The table whose rows are mappings from column to value, or those of a pandas DataFrame. The first is row 1."""
    if hasattr(records, "to_dict"):
        frame: Any = records
        frame = frame.reset_index() if frame.index.name and frame.index.name not in frame.columns else frame
        records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    rows = list(records) if isinstance(records, Iterable) else [records]
    if len(rows) > MOST_LINES:
        raise InputError(f"{len(rows):,} records are more than the limit of {MOST_LINES:,}")
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("each record must be a mapping from column names to values")
    titles = list(dict.fromkeys(title for row in rows for title in row))
    cells = [(line, [_cell(row.get(title)) for title in titles]) for line, row in enumerate(rows, 1)]
    return Grid((0, titles), [row for row in cells if any(cell != "" for cell in row[1])])


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, FuzzyDemand):
        return value.low, value.likely, value.high
    if value is None or (isinstance(value, float) and value != value):
        return ""
    return value.strip() if isinstance(value, str) else value


def sides_of(
    source: object,
    book: Workbook | None,
    customers: Grid | None,
    settings: Mapping[str, Any],
    chosen: Mapping[str, str],
) -> Sides:
    """Those that the `settings` give, or else the sheets of the customers' workbook."""

    precedent = precedents_in(settings)[0]
    recorded = {
        f"{table}.{field}": title
        for table in ("depots", "fleet", "orders")
        for field, title in precedent.titles(table).items()
    }
    chosen = {**recorded, **chosen}

    def side(kind: _Kind, value_type: type[_Value]) -> Source | Sequence[_Value]:
        given = settings.get(kind.name)
        if isinstance(given, str | os.PathLike):
            with located(given):
                return Source(given, _grid_in(read_bytes(given), kind, chosen, settings.get("encoding")))
        if given is not None:
            return require_all(kind.name, given, value_type)
        return (book and customers and _own_sheet(source, book, customers, kind, chosen)) or ()

    orders = customers and _orders_in(settings, chosen)
    if customers and orders is None and "orders" in precedent.stored:
        remedy = Remedy("name it", {"orders": Blank("FILE")})
        raise QuestionError(Question("the plan was made with a table of orders", (remedy,))).within(source)
    has_fleet_sheet = book and settings.get("fleet") is None and _sheet_named(book, _FLEET.own_sheets)
    if has_fleet_sheet and not precedent.reads_fleet_sheet:
        return Sides(side(_DEPOTS, Depot), skips_fleet_sheet=True, orders=orders)
    return Sides(side(_DEPOTS, Depot), side(_FLEET, VehicleType), orders=orders)


def _orders_in(settings: Mapping[str, Any], chosen: Mapping[str, str]) -> Source | None:
    given = settings.get("orders")
    if given is None:
        return None
    is_a_file = isinstance(given, str | os.PathLike)
    name = given if is_a_file else "orders"
    with located(name):
        grid = (
            _grid_in(read_bytes(given), _ORDERS, chosen, settings.get("encoding"))
            if is_a_file
            else grid_of_records(given)
        )
    return Source(name, grid._replace(table="orders"))


def choices_by_table(chosen: Mapping[str, str], customers: Grid | None, sides: Sides) -> dict[str, Choices]:
    """Those for the "customers", the "orders", the "depots" and the "fleet".

    A field that several tables have goes where its title is, and to the fleet only if the customers lack that.
    """
    grids = {name: side.grid for name, side in sides._asdict().items() if isinstance(side, Source)}
    grids |= {"customers": customers} if customers else {}
    shares: dict[str, Choices] = {"customers": {}, "orders": {}, "depots": {}, "fleet": {}}
    for field, title in chosen.items():
        table, _, own_field = field.rpartition(".")
        if table == "history":  # That table is read by `fit` alone.
            continue
        if table and table not in grids:
            raise InputError(f"--column {field}= is for a table {table!r}, and there is none")
        for name in [table] if table else _tables_for(field, title, grids):
            own = _without_letters(title, grids[name]) if field == IGNORE and name != "customers" else title
            shares[name] = joined(shares[name], {own_field: own} if own or not title else {})
    return shares


def _without_letters(titles: str, grid: Grid) -> str:
    """A letter is that of a column of the customers, unless the choice names its table."""
    return ",".join(one for one in titles.split(",") if not is_letter(one) or matching(grid.titles, one))


def _tables_for(field: str, title: str, grids: Mapping[str, Grid]) -> list[str]:
    having = {name for name, grid in grids.items() if matching(grid.titles, title)}
    if field == IGNORE:
        return list(grids)
    if not title and is_field(field) and "orders" in grids:
        return ["customers", "orders"]
    fields = {"customers": is_field, "orders": is_field, "depots": is_depot_field}
    if tables := [name for name, is_own in fields.items() if name in having and is_own(field)]:
        return tables
    is_the_fleets = "fleet" in having or "customers" not in grids or not is_field(field)
    return ["fleet" if "fleet" in grids and is_fleet_field(field) and is_the_fleets else "customers"]


def _score(kind: _Kind, chosen: Mapping[str, str]) -> Callable[[list[Any]], int]:
    own = {field.removeprefix(f"{kind.name}."): title for field, title in chosen.items()}
    own = {field: title for field, title in own.items() if kind.is_field(field)}
    return lambda titles: kind.score(titles, own)


def _grid_in(data: bytes, kind: _Kind, chosen: Mapping[str, str], encoding: str | None) -> Grid:
    content = content_of(data, encoding)
    sheet = None
    if isinstance(content, Workbook):
        sheet = _sheet_named(content, kind.own_sheets) or _sheet_named(content, kind.sheets)
    grid = read_grid(content, _score(kind, chosen), most=kind.most_rows, sheet=sheet)
    if grid is None:
        raise unknown_table(likely_table(content, sheet), kind.name, f"expected {kind.example}")
    return grid


def _own_sheet(
    source: object, book: Workbook, customers: Grid, kind: _Kind, chosen: Mapping[str, str]
) -> Source | None:
    """A sheet of depots is spare, since a workbook may have one although its customers' sheet has the depot too."""
    sheet = _sheet_named(book, kind.own_sheets)
    is_spare = kind is _DEPOTS
    if sheet is None or (is_spare and sheet == customers.sheet):
        return None
    name = f"{source}: sheet {sheet}"
    with located(name):
        grid = workbook_grid(book, _score(kind, chosen), sheet=sheet)
        if grid is None and not is_spare:
            raise InputError(f"expected {kind.example}")
    return grid and Source(name, grid, is_spare)


def _sheet_named(book: Workbook, names: Sequence[str]) -> str | None:
    return next((name for name in book.names if fold(name).strip() in names and name not in book.hidden), None)
