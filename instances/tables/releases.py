"""How the releases that kept no full record read a table, told as the record that they would have kept.

The titles of release 1.0.0 and the fleet titles of 1.1.0 are all here. The other titles of 1.1.0 and those of 1.2.0
are stated as a difference from today's, so whoever changes what a title means must make up for it here. The files in
`tests/api/released_tables/` show whether that was done.
"""

import re
from collections.abc import Mapping
from typing import Any

from ...core import InputError
from ...core.errors import collecting_warnings
from ...sheets.choices import IGNORE, ignored_columns, matching
from ...sheets.decisions import TableRecord
from ...sheets.grid import Grid, text_of, workbook_grid
from ...sheets.titles import EXACT, LAST_RESORT, bracket_in, meaning_of, plain_title, title_words
from ...sheets.words import concepts, fold, quantity_of, units, words_of
from ...sheets.workbooks.book import Workbook
from .columns import basic_columns

FIRST, SECOND, THIRD = "1.0.0", "1.1.0", "1.2.0"
RELEASES = (THIRD, SECOND, FIRST)

_FIRST_TITLES = {
    "id": "id customer_id stop_id",
    "name": "name customer_name",
    "customer": "customer",
    "x": "x x_coord xcoord",
    "y": "y y_coord ycoord",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "demand_low": "demand_low low low_demand demand_min min_demand",
    "demand": "demand likely demand_likely likely_demand",
    "demand_high": "demand_high high high_demand demand_max max_demand",
    "service": "service service_time service_minutes service_min",
    "capacity": "capacity vehicle_capacity",
}
_FIRST_WINDOWS = {
    "windows": r"(?:(?:time)?windows?|tw|w(?=\d))(\d*)",
    "start": r"(?:(?:time)?windows?|tw|w)?(\d*)(?:start|opens?|from|ready|earliest|early|begin)(?:time|date)?(\d*)",
    "end": r"(?:(?:time)?windows?|tw|w)?(\d*)(?:end|closes?|to|due|latest|late|until)(?:time|date)?(\d*)",
}
_SECOND_FLEET_TITLES = {
    "type": "type name vehicle vehicle_type typ fahrzeug fahrzeugtyp véhicule type_de_véhicule tipo vehículo 车型 "
    "车辆类型",
    "count": "count number number_of_vehicles available quantity anzahl nombre cantidad 数量 车辆数",
    "capacity": "capacity payload kapazität nutzlast capacité capacidad 载重 容量 载重量",
    "vehicle_cost": "vehicle_cost fixed_cost fixkosten coût_fixe coste_fijo costo_fijo 固定成本",
    "distance_cost": "distance_cost cost_per_km km_cost kosten_pro_km kilometerkosten coût_par_km coste_por_km "
    "每公里成本",
    "hour_cost": "hour_cost hourly_cost cost_per_hour stundenkosten kosten_pro_stunde coût_horaire coste_por_hora "
    "每小时成本",
    "start": "start start_depot depot startdepot départ inicio 起点",
    "end": "end end_depot enddepot ziel arrivée fin 终点",
    "shift": "shift working_hours schicht arbeitszeit horaires turno 班次 工作时间",
    "shift_start": "shift_start shift_from schichtbeginn",
    "shift_end": "shift_end shift_to schichtende",
    "max_duration": "max_duration maximum_duration duration_limit max_dauer durée_max duración_máxima 最长时间",
    "max_distance": "max_distance maximum_distance distance_limit range reichweite distance_max distancia_máxima "
    "最大里程",
}
_WORDS_SINCE_THIRD = {"nome", "cutoff", "capacidade", "cost", "kms"}
_QUANTITIES_SINCE_THIRD = ("volume", "speed", "currency")
_SECOND_QUANTITIES = {
    "length": ("x", "y", "max_distance", "distance_cost"),
    "mass": ("demand", "capacity"),
    "time": ("windows", "start", "end", "service", "shift", "max_duration"),
}
"""The fields, by how they begin, in whose titles release 1.1.0 looked for a unit."""


def released_record(release: str, table: str, grid: Grid, chosen: Mapping[str, str], kept: TableRecord) -> TableRecord:
    """What the `release` has `kept` about the "customers", the "depots" or the "fleet", with all that it has not."""
    if release == FIRST and table == "customers":
        return _first_customers(grid) | kept
    if release != SECOND or table == "depots":
        return kept
    if "columns" in kept:
        columns = kept["columns"]
    else:
        columns = _second_fleet(grid, chosen) if table == "fleet" else _second_customers(grid, chosen)
    found = {field: _second_unit(title, field) for title, *fields in filter(None, columns) for field in fields}
    return kept | {"columns": columns, "units": {field: unit for field, unit in found.items() if unit}}


def first_sheet(book: Workbook) -> str | None:
    """The one that release 1.0.0 read, whichever was open or hidden."""

    def is_header(titles: list[Any]) -> bool:
        return len({_field_among(_FIRST_TITLES, title) for title in titles} - {None}) >= 2

    with collecting_warnings():  # The sheet is read again.
        return next((name for name in book.names if workbook_grid(book, is_header, sheet=name)), None)


def _first_customers(grid: Grid) -> TableRecord:
    """Bare times were minutes, no title had a unit, and the depot was the first row unless one was called so."""
    positions = {field: index for index, title in enumerate(grid.header[1]) if (field := _first_field(title))}
    if "customer" in positions:
        positions.setdefault("name" if "id" in positions else "id", positions.pop("customer"))
    if "name" in positions:
        positions.setdefault("id", positions["name"])
    if not positions.keys() >= {"id", "demand"} or not grid.rows:
        raise InputError(f"row {grid.header[0]}: release {FIRST} read no table without ids and demands")
    ids = list(map(text_of, grid.cells(positions["id"])))
    return {
        "columns": _columns_of(grid, positions),
        "units": {},
        "depot": next((label for label in ids if label.casefold() == "depot"), ids[0]),
        "time_unit": "minutes",
        "service_unit": "minutes",
        "hidden_rows": True,
        "fleet_sheet": False,
        "afternoons": False,
        "numbers_as_dates": False,
    }


def _first_field(title: Any) -> str | None:
    for field, pattern in _FIRST_WINDOWS.items():
        if match := re.fullmatch(pattern, plain_title(title)):
            return f"{field}_{''.join(match.groups())}".rstrip("_")
    return _field_among(_FIRST_TITLES, title)


def _second_customers(grid: Grid, chosen: Mapping[str, str]) -> list[list[str]]:
    line, titles = grid.header
    named = {index for field, title in chosen.items() if field != IGNORE for index in matching(titles, title)}
    known = [title if index in named or _is_known_to_second(title) else "" for index, title in enumerate(titles)]
    return _columns_of(grid, basic_columns(grid._replace(header=(line, known)), chosen))


def _is_known_to_second(title: Any) -> bool:
    meaning = meaning_of(title)
    if meaning is None or meaning.rank == EXACT or meaning.field in ("lat", "lon"):
        return True
    words = _words_outside_brackets(title)
    has_a_phrase = words != title_words(title)
    has_new_words = any(word in _WORDS_SINCE_THIRD or quantity_of(word) in _QUANTITIES_SINCE_THIRD for word in words)
    is_an_edge_in_minutes = words[-1:] == ["min"] and concepts().get(words[-2]) in ("start", "end", "opening")
    return not (has_a_phrase or has_new_words or is_an_edge_in_minutes or meaning.rank == LAST_RESORT)


def _second_fleet(grid: Grid, chosen: Mapping[str, str]) -> list[list[str]]:
    """Every row was a type, also one with a plate and no count."""
    ignored = ignored_columns(grid.header[1], chosen)
    positions: dict[str, int] = {}
    for index, title in enumerate(grid.header[1]):
        if index not in ignored and grid.sample(index) and (field := _field_among(_SECOND_FLEET_TITLES, title)):
            positions.setdefault(field, index)
    if "type" not in positions:
        raise InputError(f"row {grid.header[0]}: release {SECOND} read no fleet without types")
    return _columns_of(grid, positions)


def _second_unit(title: str, field: str) -> str | None:
    """It stood last in the brackets, or was the last word."""
    quantity = next((name for name, fields in _SECOND_QUANTITIES.items() if field.startswith(fields)), None)
    words = _words_outside_brackets(title)
    candidates = [] if ":" in bracket_in(title) else words_of(bracket_in(title))[-1:]
    is_a_span = field.startswith(("windows", "start", "end"))
    if len(words) > 1 and not (is_a_span and concepts().get(words[-1]) in ("hours", "time")):  # "Opening hours".
        candidates.append(words[-1])
    return next((word for word in candidates if quantity and word in units(quantity)), None)


def _words_outside_brackets(title: str) -> list[str]:
    return words_of(re.sub(r"[(\[][^)\]]*[)\]]", " ", title))


def _field_among(titles: Mapping[str, str], title: Any) -> str | None:
    plain = fold(plain_title(title))
    return next((field for field, own in titles.items() if plain in fold(own).replace("_", "").split()), None)


def _columns_of(grid: Grid, positions: Mapping[str, int]) -> list[list[str]]:
    return [
        [text_of(title), *(field for field, position in positions.items() if position == index)]
        for index, title in enumerate(grid.header[1])
        if title != ""
    ]
