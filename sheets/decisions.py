"""What is decided in reading one table, where its titles and cells leave room for more than one reading.

Each decision is put on record. Where a stored plan or log has one on record already, that holds, whatever today's
titles and guesses would give. So a guess that is added to the readers must go through `Decisions`.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, Literal, Protocol, TypedDict, TypeVar, cast

from ..core import InputError
from ..core.errors import collecting_warnings, listed, warn
from ..core.questions import Question, Remedy, questions_in, warn_about
from .choices import IGNORE, columns_called, ignored_columns, named_columns
from .grid import Grid, text_of
from .number_formats import with_shown_units
from .titles import ORDER_DETAILS
from .words import units

Positions = dict[str, int]
"""The column of each field."""

_Value = TypeVar("_Value")
_Finding = TypeVar("_Finding", covariant=True)
_TimeUnit = Literal["minutes", "hours", "seconds", "days", "clock"]
_STOP = "stop, since"
_WINDOW_FIELD = re.compile(r"(windows|start|end)[_ ]?([\d.]*)")


class _Match(Protocol[_Finding]):
    """Finds a table's columns, and something else about it. Unless `by_contents`, only titles tell a field."""

    def __call__(self, grid: Grid, /, *, by_contents: bool = True) -> tuple[Positions, _Finding]: ...


class TableRecord(TypedDict, total=False):
    """How one table was read. Stored files hold these keys, so none may change its meaning.

    Attributes:
        columns: In the table's order, each title followed by its fields. One without a field played no part.
        units: The unit that was found in the title of a field, if any.
        beside: What else the columns were chosen in the light of: the fleet's titles, limits, and `partial`.
        sheet, depot: The name of the workbook's sheet, and the id of the first depot.
        time_unit, service_unit: Of bare numbers in windows or shifts, and in service times.
        given_time_unit: The user's, beside which the `service_unit` was guessed.
        load_unit: That of the demands, where only their cells gave it.
        month_first: The order in dates whose year comes last.
        hidden_rows, fleet_sheet, afternoons, numbers_as_dates: The habits in which releases differ: whether hidden
            rows count, the workbook's sheet "fleet" is read, 9:00-5:00 ends in the afternoon, and a large number
            is a date. They are there only where they depart from today's.
        as_shown: The habit of heeding units in number formats, and rows of no height.
        own_profiles: Another such habit: whether a van and a cargo bike have other roads than a car and a bicycle.
        is_outdated: Whether a new plan would have read the table otherwise.
        is_new_kind: Whether it was read in a way that 1.2.0 lacks: as lines of orders, as a round without amounts, as
            it is shown, with pairs or a longest driving, or with a column that only its cells tell.
    """

    columns: list[list[str]]
    units: dict[str, str]
    beside: list[str]
    sheet: str
    depot: str
    time_unit: _TimeUnit
    service_unit: Literal["minutes", "hours", "seconds"]
    given_time_unit: _TimeUnit
    load_unit: str
    month_first: bool
    hidden_rows: bool
    fleet_sheet: bool
    afternoons: bool
    numbers_as_dates: bool
    as_shown: bool
    own_profiles: bool
    is_outdated: bool
    is_new_kind: bool


_HABITS = {
    "hidden_rows": (False, "leave out the hidden rows"),
    "fleet_sheet": (True, "read the sheet of the fleet"),
    "afternoons": (True, "take hours such as 2:00-5:00 for the afternoon"),
    "numbers_as_dates": (True, "take the large numbers among the times for dates"),
    "as_shown": (True, "heed the sheet's number formats and its rows of no height"),
    "own_profiles": (True, "give vans and cargo bikes roads of their own"),
}
"""Today's value of each, and what it does."""

_GUESSES = {
    "depot": "take {!r} for the depot",
    "time_unit": "take bare times as {}",
    "service_unit": "take service times as {}",
    "load_unit": "count loads in {}",
    "month_first": "take day and month the other way round",
}


class Decisions:
    """The decisions about one table. `record` fills as the table is read, and `chosen` are the user's choices.

    Args:
        earlier: The decisions that a stored plan or log has on record.
        predates_limits: Whether its release passed over the limits that it did not know.
        is_assumed: Whether that release is only assumed. Pairs and a longest driving then hold all the same.
    """

    def __init__(
        self, earlier: TableRecord | None = None, predates_limits: bool = False, is_assumed: bool = False
    ) -> None:
        self.record: TableRecord = {}
        self.chosen: Mapping[str, str] = {}
        self._earlier: dict[str, Any] = dict(earlier or {})
        self._predates_limits = predates_limits
        self._is_assumed = is_assumed
        self._same_fields: set[str] = set()
        self._known_columns: set[int] = set()
        self._differences: list[str] = []

    def shown(self, grid: Grid, hidden_too: bool) -> Grid:
        """Returns the table as its sheet shows it: with its units, and without hidden rows unless they are wanted."""
        if grid.layout is None:
            return grid
        hidden = [line for line, _ in grid.rows if line - 1 in grid.layout.hidden_rows and not hidden_too]
        flat = [line for line, _ in grid.rows if line - 1 in grid.layout.flat_rows and not hidden_too]
        if flat and self._is_as_shown():
            hidden = sorted(hidden + flat)
        if hidden and not self.habit("hidden_rows"):
            where = f" of the sheet {grid.sheet!r}" if grid.sheet else ""
            remedy = Remedy("plan with them too", {"hidden_rows": True})
            warn_about(grid.question(f"the hidden rows {listed(hidden)}{where} were left out", remedy, rows=hidden))
            left_out = set(hidden)
            grid = grid._replace(rows=[row for row in grid.rows if row[0] not in left_out])
        with_units = with_shown_units(grid)
        return with_units if with_units is not grid and self._is_as_shown() else grid

    def _is_as_shown(self) -> bool:
        """Tells whether number formats and rows of no height count. Ask only where there are any."""
        is_as_shown = self.habit("as_shown")
        if is_as_shown:
            self.note("is_new_kind", True)
        return is_as_shown

    def columns(
        self, grid: Grid, chosen: Mapping[str, str], match: _Match[_Value], is_fleet: bool = False
    ) -> tuple[Positions, _Value | None]:
        """Returns the columns on record, as far as the table and the user's choices are still the same.

        Args:
            grid: The table.
            chosen: The user's title for some fields.
            match: Today's way to find the columns. What else it finds out is None if it had no say in them.
            is_fleet: Whether the table is a fleet, whose `start` and `end` are places.
        """
        self.chosen = chosen
        by_titles = _by_titles(grid, match)
        found: tuple[Positions, _Value | None]
        if "columns" in self._earlier:
            found = self._columns_on_record(grid, chosen, match, is_fleet)
        elif self._is_assumed and _has_new_rules(grid, match):
            found = match(grid)
        elif self._predates_limits and by_titles is not None:  # No release had an eye for what the cells hold.
            self._earlier["columns"] = _recorded(grid, by_titles[0])
            found = self._columns_on_record(grid, chosen, match, is_fleet)
            found = by_titles if found[0] == by_titles[0] else found
        else:
            found = match(grid)
        if by_titles is not None and found[0].keys() - by_titles[0].keys():
            self.note("is_new_kind", True)
        self.record["columns"] = _recorded(grid, found[0])
        self.record["units"] = {}
        return found

    def unit(self, field: str, title: str, quantity: str, today: str | None) -> str | None:
        """Returns the unit in the field's title, where `today` is the one that today's words find there."""
        unit = today
        if self.has_unit(field):
            unit = self._earlier["units"].get(field)
            if unit is not None and unit not in units(quantity):
                raise InputError(f"the recorded reading has {unit!r} for {title!r}, which is no unit of {quantity}")
            if units(quantity).get(unit or "") != units(quantity).get(today or ""):
                self._differ(f"read the column {title!r} {f'in {today}' if today else 'without a unit'}")
        if unit is not None:
            self.record.setdefault("units", {})[field] = unit
        return unit

    def has_unit(self, field: str) -> bool:
        """Tells whether the record says what unit the field has, if any."""
        return "units" in self._earlier and field in self._same_fields

    def earlier(self, name: str) -> Any:
        """Returns the guess on record, or None."""
        return self._earlier.get(name)

    def guess(self, name: str, today: Callable[[], _Value], still_fits: bool = True) -> _Value:
        """Returns the guess on record if it `still_fits` the table, and else today's, which may be refused."""
        if name in self._earlier and still_fits:
            value = self._earlier[name]
            if (other := self._tried(today, lambda found: found == value)) not in (None, value):
                self._differ(_GUESSES[name].format(other))
        else:
            value = today()
        self.note(name, value)
        return value

    def note(self, name: str, value: object) -> None:
        """Puts on record what was not open to a guess."""
        cast(dict[str, object], self.record)[name] = value

    def habit(self, name: str) -> bool:
        """Returns one of `_HABITS` as the stored plan had it. Ask only where it makes a difference to the table."""
        today, effect = _HABITS[name]
        value = self._earlier.get(name, today)
        if value != today:
            self.note(name, value)
            self._differ(effect)
        return value

    def unanswered(self, questions: Iterable[Question], is_new: bool = False) -> list[Question]:
        """Returns those of the refusals about columns that the stored plan has not got past.

        One that `is_new` was made by no release, whose plans have therefore got past it.
        """
        faults = []
        for question in questions:
            if self._known_columns.issuperset(question.columns or [-1]) or (is_new and self._predates_limits):
                self._differ(_stop_at(question), is_outdated=not is_new)
            else:
                faults.append(question)
        return faults

    def confirm(self, name: str, value: str) -> None:
        """Puts the "sheet" or the "depot" on record, and warns if the earlier one could not be kept."""
        if value and self._earlier.get(name) not in (None, "", value):
            warn(f"the stored plan was made with the {name} {self._earlier[name]!r}, but now it is {value!r}")
        if value:
            self.note(name, value)

    def warn_of_differences(self, source: object) -> None:
        if self._differences:
            stops = list(dict.fromkeys(one for one in self._differences if one.startswith(_STOP)))
            today = "; and ".join(dict.fromkeys(one for one in self._differences if one not in stops[1:]))
            warn(f"{source}: it is read as it was for the stored plan or log. A new plan would {today}")

    def _columns_on_record(
        self, grid: Grid, chosen: Mapping[str, str], match: _Match[_Value], is_fleet: bool
    ) -> tuple[Positions, _Value | None]:
        titles = grid.titles
        known, is_whole = _located(self._earlier["columns"], titles)
        self._known_columns = set(known)
        recorded = {_as_recorded(field): index for index, fields in known.items() for field in fields}
        positions = recorded
        finding = None
        is_as_chosen = _agree(recorded, chosen, titles)
        new = set(grid.filled_columns(without=known))
        if new or not (is_whole and is_as_chosen):
            unused = {index for index, fields in known.items() if not fields} - named_columns(titles, chosen)
            # A column without a title is neither read nor questioned.
            remaining = grid.with_titles(["" if index in unused else title for index, title in enumerate(titles)])
            with collecting_warnings():  # They are given below, if today's reading is the same.
                fresh, finding = match(remaining)
            if not (is_whole and is_as_chosen) or new & set(fresh.values()):
                positions = fresh
        if not is_whole:  # It is another table, of whose cells the record says nothing.
            self._earlier = {name: value for name, value in self._earlier.items() if name not in _GUESSES}
        fields = _fields_by_column(positions)
        today = self._tried(lambda: match(grid), lambda found: _fields_by_column(found[0]) == fields)
        todays_fields = _fields_by_column(today[0]) if today else fields
        for index in sorted(fields.keys() | todays_fields.keys()):
            if fields.get(index) != todays_fields.get(index):
                self._differ(_use_of(text_of(titles[index]), todays_fields.get(index, []), is_fleet))
        found = today if today and todays_fields == fields else (positions, finding)
        self._same_fields = {field for field, index in found[0].items() if field in known.get(index, ())}
        return found

    def _tried(self, today: Callable[[], _Value], is_the_same: Callable[[_Value], bool]) -> _Value | None:
        """Returns what a new plan would get, or None for a refusal. Its warnings count only if it is the same."""
        try:
            with collecting_warnings() as doubts:
                value = today()
        except InputError as error:
            self._differ(_stop_at(error))
            return None
        for doubt in doubts if is_the_same(value) else ():
            warn(doubt)
        return value

    def _differ(self, today: str, is_outdated: bool = True) -> None:
        self._differences.append(today)
        if is_outdated:
            self.record["is_outdated"] = True


def _use_of(title: str, fields: list[str], is_fleet: bool) -> str:
    if not fields:
        return f"not use the column {title!r}"
    if is_fleet and fields[0] in ("vehicle", "name", "plate", "id", "driver"):
        return f"take the column {title!r} as naming single vehicles"
    return f"take the column {title!r} as {' and '.join(fields)}"


def _stop_at(refusal: Question | InputError) -> str:
    """Words a refusal as a difference from the stored plan, with its first cause and without its remedies."""
    return f"{_STOP} {questions_in(refusal)[0].cause.partition('; ')[0]}"


def _by_titles(grid: Grid, match: _Match[_Value]) -> tuple[Positions, _Value] | None:
    """Returns the columns that the titles and the user's choices alone give, or None if they are refused."""
    with collecting_warnings(), suppress(InputError):
        return match(grid, by_contents=False)
    return None


def _has_new_rules(grid: Grid, match: _Match[_Value]) -> bool:
    """Tells whether today's columns have a rule that no release had, and that a plan must not pass without."""
    with collecting_warnings(), suppress(InputError):
        return not match(grid)[0].keys().isdisjoint(("pair", "max_driving"))
    return False


def _recorded(grid: Grid, positions: Positions) -> list[list[str]]:
    fields = _fields_by_column(positions)
    recorded = sorted({*fields, *grid.filled_columns()})
    return [[text_of(grid.titles[index]), *fields.get(index, ())] for index in recorded]


def _as_recorded(field: str) -> str:
    """Returns the field as readers and records spell it, such as "start_2" for a user's "start2"."""
    match = _WINDOW_FIELD.fullmatch(field)
    return f"{match[1]}_{match[2]}".rstrip("_") if match else field


def _fields_by_column(positions: Positions) -> dict[int, list[str]]:
    fields = defaultdict(list)
    for field in sorted(positions):
        fields[positions[field]].append(field)
    return dict(fields)


def _located(columns: list[list[str]], titles: list[Any]) -> tuple[dict[int, list[str]], bool]:
    """Returns the fields of each recorded column by its position, and whether no column with a field is gone.

    Columns may have been moved. Those of one title are taken in their order.
    """
    places = defaultdict(list)
    for index, title in reversed(list(enumerate(titles))):
        places[text_of(title)].append(index)
    known = {}
    is_whole = True
    for title, *fields in filter(None, columns):
        if places[title]:
            known[places[title].pop()] = fields
        elif fields:
            is_whole = False
    return known, is_whole


def _agree(positions: Positions, chosen: Mapping[str, str], titles: list[Any]) -> bool:
    """Tells whether the user's choices are all met."""
    for field, title in chosen.items():
        index = positions.get(_as_recorded(field))
        is_on_record = field not in (IGNORE, *ORDER_DETAILS.fields)
        if is_on_record and index not in (columns_called(titles, title) if title else [None]):
            return False
    named = named_columns(titles, chosen)
    return not (set(ignored_columns(titles, chosen)) - named) & set(positions.values())
