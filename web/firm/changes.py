"""What a planner can change in a firm. Each change says only what it is about, so that two windows lose nothing."""

from typing import Annotated

import msgspec

from ...core import InputError
from ...instances.tables.columns import is_field
from ...instances.tables.fleet.columns import is_fleet_field
from ...instances.tables.history_columns import TABLE as HISTORY, history_choices
from ...instances.tables.kept_places import addresses_to_find, key_of
from ...sheets.choices import IGNORE, columns_called, ignored_columns, name_of, with_choice
from ...sheets.grid import content_of
from ...sheets.mending import Mend, row_count
from ..limits import Refusal
from ..reading.messages import ColumnChoice
from ..reading.settings import Value, options_from, setting_named
from ..reading.tables import UploadedTable
from .record import Columns, Firm
from .tables import FirmTables

_Position = Annotated[int, msgspec.Meta(ge=0, lt=1000)]
_Cells = dict[_Position, Annotated[str, msgspec.Meta(max_length=2000)]]
_Latitude = Annotated[float, msgspec.Meta(ge=-90, le=90)]
_Longitude = Annotated[float, msgspec.Meta(ge=-180, le=180)]


class _Change(msgspec.Struct, tag=str.lower, tag_field="change", forbid_unknown_fields=True):
    def apply(self, tables: FirmTables) -> None:
        """Changes the firm of these tables."""
        raise NotImplementedError


class Rename(_Change):
    name: Annotated[str, msgspec.Meta(max_length=100)]

    def apply(self, tables: FirmTables) -> None:
        name = " ".join("".join(filter(str.isprintable, self.name)).split())
        if not name:
            raise InputError("a firm needs a name")
        tables.firm.name = name


class Learn(_Change):
    """Whether the ranges come from the history."""

    uses_history: bool

    def apply(self, tables: FirmTables) -> None:
        tables.firm.uses_history = self.uses_history


class Settle(_Change):
    """Gives settings a value, or with null their usual one, and takes columns for fields."""

    settings: dict[str, Value | None] = {}
    columns: list[ColumnChoice] = []

    def apply(self, tables: FirmTables) -> None:
        firm = tables.firm
        for name in dict.fromkeys(choice.table for choice in self.columns):
            own = [choice for choice in self.columns if choice.table == name]
            if name == HISTORY:
                chosen = history_choices({choice.field: choice.title or "" for choice in own})
                firm.columns[HISTORY] = Columns(chosen=tables.history_columns | chosen)
            else:
                table = tables.table(name)
                for choice in own:
                    table = _with_titled_choice(table, choice)
                _keep_choices(firm, table)
        for name, value in self.settings.items():
            _set(firm, name, value)


class _OfTable(_Change):
    """It is refused unless the firm's files are still those of this `edition`."""

    edition: str
    table: str

    def apply(self, tables: FirmTables) -> None:
        if self.edition != tables.firm.edition:
            raise Refusal(409, "the files have changed meanwhile, perhaps in another window")
        self._apply_to(tables.table(self.table), tables)

    def _apply_to(self, table: UploadedTable, tables: FirmTables) -> None:
        raise NotImplementedError

    def _mend(self, tables: FirmTables, without: set[tuple[int, int | None]], *mends: Mend) -> None:
        """Adds the `mends`, and drops the earlier ones of these rows and columns."""
        grid = tables.table(self.table).grid
        file = tables.file_of(self.table)
        others = [one for one in file.mends if one.sheet != grid.sheet or (one.row, one.column) not in without]
        file.mends = [*others, *(msgspec.structs.replace(mend, sheet=grid.sheet) for mend in mends)]
        file.delimiter = grid.delimiter or file.delimiter


class Choose(_OfTable):
    """Says which field a column is. With "" that is left to the readers, and without a `column` all of them are."""

    column: _Position | None = None
    field: str = ""

    def _apply_to(self, table: UploadedTable, tables: FirmTables) -> None:
        if self.column is None:
            table = table._replace(chosen={})
        elif self.column >= len(table.titles):
            raise InputError("give this column a title first")
        else:
            table = _with_field(_with_first_windows(table, self.column, self.field), self.column, self.field)
        _keep_choices(tables.firm, table)


class Write(_OfTable):
    """Gives cells of a row their texts, by their positions. Without a `row`, they make a new one."""

    cells: _Cells
    row: int | None = None

    def _apply_to(self, table: UploadedTable, tables: FirmTables) -> None:
        grid = table.grid
        if self.row is None:
            content = content_of(tables.data_of(self.table), tables.firm.encoding)
            mended_rows = [mend.row for mend in tables.mends_of(self.table)]
            row = max([row_count(content, grid.sheet, grid.delimiter), *mended_rows]) + 1
        else:
            row = _checked_row(table, self.row)
        mends = [Mend(row, column, text.strip()) for column, text in self.cells.items()]
        self._mend(tables, {(row, column) for column in self.cells}, *mends)
        if row == grid.header[0]:
            _keep_choices(tables.firm, _retitled(table, {mend.column or 0: mend.text for mend in mends}))


class Skip(_OfTable):
    """Leaves rows out, or takes them in again."""

    rows: list[int]
    is_skipped: bool = True

    def _apply_to(self, table: UploadedTable, tables: FirmTables) -> None:
        if table.grid.header[0] in self.rows:
            raise InputError("the row of the titles cannot be skipped")
        rows = dict.fromkeys(_checked_row(table, row) for row in self.rows)
        self._mend(tables, {(row, None) for row in rows}, *(Mend(row) for row in rows if self.is_skipped))


class Restore(_OfTable):
    """Makes a row what it is in the file, or without a `row` the whole table."""

    row: int | None = None

    def _apply_to(self, table: UploadedTable, tables: FirmTables) -> None:
        mends = tables.mends_of(self.table)
        self._mend(tables, {(mend.row, mend.column) for mend in mends if self.row in (None, mend.row)})


class Place(_OfTable):
    """Keeps a latitude and a longitude for the address of a row. Without a `point`, the map is asked again."""

    row: int
    point: tuple[_Latitude, _Longitude] | None = None

    def _apply_to(self, table: UploadedTable, tables: FirmTables) -> None:
        address = addresses_to_find(table.grid, table.fields()).get(self.row)
        if address is None:
            raise InputError(f"row {self.row} has no address, or it has coordinates, which go first; mend its cells")
        if self.point is None:
            tables.firm.places.pop(key_of(address), None)
        else:
            tables.firm.places[key_of(address)] = self.point


Change = Rename | Learn | Settle | Choose | Write | Skip | Restore | Place


def _set(firm: Firm, name: str, value: Value | None) -> None:
    """A value that no search would take is refused here, where the user can still see which one it was."""
    if value is None:
        firm.settings.pop(name, None)
    else:
        firm.settings[name] = value
    try:
        options_from(firm.settings)
    except InputError as error:
        raise InputError(f"“{setting_named(name).label}” {_in_plain_words(str(error), value)}") from None


def _in_plain_words(refusal: str, value: object) -> str:
    """Rewords what msgspec says of a value, such as "options: Expected `int | null`, got `float` - at `$.vehicles`"."""
    cause = refusal.removeprefix("options: ").partition(" - at `")[0]
    for sign, words in {" <= ": "at most", " >= ": "at least", " > ": "more than"}.items():
        if cause.startswith("Expected") and sign in cause:
            return f"must be {words} {float(cause.partition(sign)[2]):g}"
    return "must be a whole number" if cause.startswith("Expected `int") else f"cannot be {value}: {cause}"


def _checked_row(table: UploadedTable, row: int) -> int:
    if row != table.grid.header[0] and all(row != number for number, _ in table.grid.rows):
        raise Refusal(404, f"{table.name} has no row {row}")
    return row


def _keep_choices(firm: Firm, table: UploadedTable) -> None:
    firm.columns[firm.role_of(table.grid.table)] = Columns(table.titles, table.chosen)


def _with_titled_choice(table: UploadedTable, choice: ColumnChoice) -> UploadedTable:
    """A remedy names its columns as `--column` does."""
    if not choice.title:
        return table._replace(chosen=table.chosen | {choice.field: ""})
    titles = table.grid.titles
    is_ignored = choice.field == IGNORE
    positions = (
        ignored_columns(titles, {IGNORE: choice.title}) if is_ignored else columns_called(titles, choice.title)[:1]
    )
    if not positions:
        raise InputError(f"{table.name} has no column {choice.title!r}")
    for position in positions:
        table = _with_field(table, position, choice.field)
    return table


def _with_field(table: UploadedTable, position: int, field: str) -> UploadedTable:
    """A column has one field, and a field one column. Only windows and ignored columns add up."""
    is_known = is_fleet_field if table.grid.table == "fleet" else is_field
    if field not in ("", IGNORE) and not is_known(field):
        raise InputError(f"there is no field {field[:40]!r}")
    titles = table.grid.titles
    ignored = {*ignored_columns(titles, table.chosen)} - {position} | ({position} if field == IGNORE else set())
    chosen = {
        own: title
        for own, title in table.chosen.items()
        if own != IGNORE and columns_called(titles, title)[:1] != [position]
    }
    if field == "windows" and chosen.get(field):
        chosen = with_choice(chosen, field, name_of(titles, position))
    elif field not in ("", IGNORE):
        chosen[field] = name_of(titles, position)
    if ignored:
        chosen[IGNORE] = ",".join(name_of(titles, index) for index in sorted(ignored))
    return table._replace(chosen=chosen)


def _with_first_windows(table: UploadedTable, position: int, field: str) -> UploadedTable:
    """One more column of windows must not displace the one that was known by its title."""
    known = [index for index, own in table.fields().items() if own == field == "windows" and index != position]
    return _with_field(table, known[0], field) if known and field not in table.chosen else table


def _retitled(table: UploadedTable, new_titles: dict[int, str]) -> UploadedTable:
    """Returns the table with other titles, in which each choice stays with its column."""
    old = table.grid.titles
    width = max([len(old), *(position + 1 for position in new_titles)])
    titles = [new_titles.get(index, old[index] if index < len(old) else "") for index in range(width)]
    chosen = {}
    for field, title in table.chosen.items():
        positions = ignored_columns(old, table.chosen) if field == IGNORE else columns_called(old, title)[:1]
        chosen[field] = ",".join(name_of(titles, position) for position in positions)
    return table._replace(grid=table.grid.with_titles(titles), chosen=chosen)
