"""The columns that no field has taken, and the questions about them with the remedies that would work."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ..core import InputError
from ..core.questions import Blank, Question, Remedy, warn_about
from .amounts import read_demand, read_duration
from .cells import are_flags
from .choices import ignored_columns, ignoring, name_of, prefix_of
from .clock import time_in
from .contents import Contents, are_streets, contents_of, numbers_in, ranges_in
from .grid import Grid, is_dash, text_of
from .numbers import Numbers
from .titles import CUSTOMERS, WINDOW_FIELDS, plain_title, unit_in
from .words import cell_words, fold, section, word_list, words_of
from .workbooks.layout import letters_of

_MOST_WORDS_OF_A_NEED = 3  # Longer cells are sentences, and so remarks.
_LONGEST_WORD_OF_CHARACTERS = 4
_MOST_MARKS = 8
_BY_UNIT = {"currency": Contents.PRICES, "load": Contents.LOADS, "time": Contents.DURATIONS}
_ENDINGS_OF_PRICES = ("price", "preis", "betrag", "wert", "prijs", "bedrag", "waarde")  # As in "Einzelpreis".
_ROWS_WITH_FORMATS = 5  # The first may be a depot's, and empty.
_OF_ANY_CELLS = ("id", "name", "vehicle", "type", "needs", "skills", "vehicles", "task", "date", "status")


@dataclass(frozen=True, eq=False)
class Column:
    """A column that no field has taken."""

    grid: Grid
    position: int

    def __str__(self) -> str:
        """Returns what a message calls it: its title, with its letter if the title does not single it out."""
        if self.name == self.title:
            return repr(self.title)
        letters = letters_of(self.position)
        return f"{letters} ({self.title!r})" if self.title else letters

    @property
    def name(self) -> str:
        """What chooses it, and no other."""
        return name_of(self.grid.titles, self.position)

    @property
    def title(self) -> str:
        return text_of(self.grid.titles[self.position])

    @cached_property
    def cells(self) -> list[Any]:
        """The first that hold something."""
        return self.grid.values(self.position)

    @cached_property
    def texts(self) -> frozenset[str]:
        """All the different things that it holds, folded."""
        texts = set(map(text_of, self.grid.cells(self.position)))
        return frozenset(fold(text) for text in texts if text and not is_dash(text))

    @property
    def has_few_words(self) -> bool:
        """Tells whether the first cells are a choice among a few words, as marks are."""
        return self.contents is Contents.TEXT and len(set(map(text_of, self.cells))) <= _MOST_MARKS

    @cached_property
    def signs(self) -> frozenset[str]:
        """The keys of `[signs]` that have a word of the title."""
        words = {*words_of(self.title), plain_title(fold(self.title))}
        for run in re.findall(r"[一-鿿]+", self.title):  # Chinese has no spaces between its words.
            lengths = range(2, _LONGEST_WORD_OF_CHARACTERS + 1)
            words |= {run[-length:] for length in lengths if run[-length:] in _harmless_words()}
        words |= {ending for ending in _ENDINGS_OF_PRICES if any(word.endswith(ending) for word in words)}
        return frozenset(sign for sign in section("signs") if words.intersection(word_list("signs", sign)))

    @cached_property
    def concepts(self) -> set[str]:
        return set(CUSTOMERS.concepts_of(self.title))

    @cached_property
    def contents(self) -> Contents:
        """What the cells hold. A unit, or the column before it, can tell what bare numbers are."""
        contents = contents_of(self.cells)
        if contents in (Contents.NUMBERS, Contents.CODES, Contents.PRICES):
            for quantity, kind in _BY_UNIT.items():
                if unit_in(self.title, quantity) or unit_in(f"({self._shown_unit})", quantity):
                    return kind
        if contents in (Contents.NUMBERS, Contents.RANGES) and self.numbers_things:
            return Contents.CODES
        is_like_houses = contents in (Contents.NUMBERS, Contents.RANGES) and self.position > 0
        return Contents.CODES if is_like_houses and are_streets(self.grid.values(self.position - 1)) else contents

    @property
    def has_numbers(self) -> bool:
        """Tells whether most cells begin like a number, a price or a time."""
        starts = (text_of(cell).lstrip("+-−$€£¥ ")[:1] for cell in self.cells)
        return 2 * sum(start.isdigit() for start in starts) > len(self.cells)

    @property
    def may_count(self) -> bool:
        """Tells whether the cells can be amounts, if nothing else is. Four digits may be a code or a weight."""
        if "label" in self.signs:
            return False
        if self.contents is Contents.CODES:
            return all(re.fullmatch(r"[1-9]\d{2,3}", text_of(cell)) for cell in self.cells)
        return self.contents in (Contents.NUMBERS, Contents.LOADS, Contents.RANGES, Contents.PRICES, Contents.FLAGS)

    @property
    def says_something(self) -> bool:
        return any(text_of(cell).strip("0.,:- ") and fold(text_of(cell)) not in cell_words("no") for cell in self.cells)

    @property
    def is_terse(self) -> bool:
        return all(len(text_of(cell).split()) <= _MOST_WORDS_OF_A_NEED for cell in self.cells)

    @property
    def names_vehicles(self) -> bool:
        return "vehicle" in self.concepts or "vehicles" in self.signs

    @property
    def can_be_a_rule(self) -> bool:
        return self.says_something and not self.signs & {"remark", "record"}

    @property
    def numbers_things(self) -> bool:
        """Tells whether the title has a word for "number", and the cells are too varied to be a number of boxes."""
        words = words_of(self.title)
        has_the_word = not set(words).isdisjoint(word_list("numbering", "words"))
        has_the_ending = any(word.endswith(word_list("numbering", "endings")) for word in words)
        texts = [text_of(cell) for cell in self.cells]
        are_varied = 2 * len(set(texts)) > len(texts) and any(len(text) > 1 for text in texts)
        are_whole = all(text.replace("-", "").isdigit() for text in texts)
        is_about_amounts = bool(self.concepts & {"amount", "demand"})
        return (has_the_word or has_the_ending) and are_varied and are_whole and not is_about_amounts

    @property
    def _shown_unit(self) -> str:
        shown = self.grid.layout.units if self.grid.layout else {}
        cells = ((line - 1, self.position) for line, _ in self.grid.rows[:_ROWS_WITH_FORMATS])
        return next(filter(None, map(shown.get, cells)), "")


class Finding(NamedTuple):
    """A question about unread columns.

    Attributes:
        is_certain: Whether they hold a rule for sure, so that the run stops. Otherwise it goes on with a warning.
        is_new: Whether the releases up to 1.2.0 went on all the same.
    """

    question: Question
    is_certain: bool
    is_new: bool = True

    def warn(self) -> None:
        warn_about(replace(self.question, is_unheeded=True))


def unread_columns(grid: Grid, used: Iterable[int], chosen: Mapping[str, str]) -> list[Column]:
    """Returns the columns with a title and cells that no field has taken and the user has not set aside."""
    titles = grid.titles
    settled = {*used, *ignored_columns(titles, chosen)}
    declined = {field for field, title in chosen.items() if not title}
    filled = grid.filled_columns(without=settled)
    return [Column(grid, index) for index in filled if CUSTOMERS.field_of(titles[index]) not in declined]


def untitled_columns(grid: Grid, used: Iterable[int], chosen: Mapping[str, str]) -> list[Column]:
    """Returns those that have cells, but no title."""
    settled = {*used, *ignored_columns(grid.titles, chosen)}
    positions = (index for index, title in enumerate(grid.titles) if title == "" and index not in settled)
    return [Column(grid, index) for index in positions if grid.values(index)]


class Questions:
    """Words the questions about one table. `positions` has each field's column, and `chosen` the user's choices.

    A field is offered for a column only if the cells can be read as it, and the user has not chosen another for it.
    """

    def __init__(self, grid: Grid, positions: Mapping[str, int], chosen: Mapping[str, str]) -> None:
        self.grid = grid
        self.positions = positions
        self.chosen = chosen

    def not_understood(self, column: Column, rule: str, fields: str = "", *further: Remedy) -> Question:
        """Asks about a column that looks like a `rule`. `fields` are those that it might be, parted by spaces."""
        cause = f"the column {column} looks like {rule}, but was not understood"
        return self.about([column], cause, *self.uses(column, fields), *further)

    def not_applied(self, column: Column, rule: str) -> Question:
        return self.about([column], f"the column {column} asks for {rule}, which fuzzyvrp does not apply")

    def not_used(self, column: Column, rule: str, fields: str = "", *further: Remedy) -> Question:
        """Asks about a column that only may hold a `rule`."""
        cause = f"{self._the} column {column} was not used, but may hold {rule}"
        return self.about([column], cause, *self.uses(column, fields), *further)

    def finding(self, column: Column, rule: str, fields: str, is_certain: bool, *further: Remedy) -> Finding:
        ask = self.not_understood if is_certain else self.not_used
        return Finding(ask(column, rule, fields, *further), is_certain)

    def about(self, columns: Sequence[Column], cause: str, *remedies: Remedy) -> Question:
        """Returns a question whose last remedy is to set the columns aside."""
        positions = [column.position for column in columns]
        return self.grid.question(cause, *remedies, ignoring(self.grid, *positions), columns=positions)

    def uses(self, column: Column, fields: str) -> list[Remedy]:
        """Returns a remedy for each of the `fields` that the column can be."""
        fitting = [field for field in fields.split() if _can_be(column, field, self.grid.table)]
        return list(filter(None, (self.using(f"use it as {field}", {field: column}) for field in fitting)))

    def using(
        self, effect: str, columns: Mapping[str, Column], beside: Mapping[str, Column] = {}, **settings: Any
    ) -> Remedy | None:
        """Returns the remedy that takes these columns for their fields, and sets aside those that they replace.

        With it go the columns of another table that stand `beside` them, and further `settings`.
        """
        if any(field in self.chosen for field in columns):
            return None
        replaced = [position for field, position in self.positions.items() if self._is_replaced(field, columns)]
        if any(self.chosen.get(field) for field, position in self.positions.items() if position in replaced):
            return None
        names = {prefix_of(one.grid) + field: one.name for field, one in (*columns.items(), *beside.items())}
        if replaced:
            effect += f" in place of {' and '.join(str(Column(self.grid, position)) for position in replaced)}"
            names |= ignoring(self.grid, *replaced).settings["columns"]
        return Remedy(effect, {"columns": names, **settings})

    def warn_of_guess(self, columns: Mapping[str, Column], meaning: str) -> None:
        """Says that these columns were taken for their fields because of what they hold."""
        names = " and ".join(map(str, columns.values()))
        subject = f"columns {names} were read by their" if len(columns) > 1 else f"column {names} was read by its"
        remedies = filter(None, [self.using("confirm that", columns)])
        warn_about(self.about(list(columns.values()), f"{self._the} {subject} cells, as {meaning}", *remedies))

    def tie(self, field: str, positions: Sequence[int], reason: str = "", *further: Remedy) -> Question:
        """Asks which of several columns is the field."""
        columns = [Column(self.grid, position) for position in positions]
        key = prefix_of(self.grid) + field
        remedies = [Remedy(f"take {one}", {"columns": {key: one.name}}) for one in columns]
        cause = f"the columns {columns[0]} and {columns[1]} could both be the {field}{reason}"
        return self.grid.question(cause, *remedies, *further, columns=positions)

    def missing(self, field: str, cause: str, candidates: Iterable[Column], *further: Remedy) -> Question:
        """Asks for the column of a field. It offers each of the `candidates`, or for want of any a blank."""
        key = prefix_of(self.grid) + field
        names = {column: column.name for column in candidates}
        remedies = [Remedy(f"take {column}", {"columns": {key: name}}) for column, name in names.items()]
        remedies = remedies or [Remedy("name its column", {"columns": {key: Blank("TITLE")}})]
        return self.grid.question(cause, *remedies, *further, columns=[column.position for column in names])

    def half_pairs(self, pairs: Iterable[tuple[str, str]]) -> list[Question]:
        """Asks for each field, such as "lat", whose partner has a column."""
        unread = unread_columns(self.grid, self.positions.values(), self.chosen)
        questions = []
        for present, absent in (order for pair in pairs for order in (pair, pair[::-1])):
            if present in self.positions and absent not in self.positions:
                half = Column(self.grid, self.positions[present])
                beside = [one for one in unread if abs(one.position - half.position) == 1 and one.has_numbers]
                aside = [] if self.chosen.get(present) else [ignoring(self.grid, half.position)]
                cause = f"the column {half} needs a column {absent!r} beside it"
                questions.append(self.missing(absent, cause, beside, *aside))
        return questions

    def next_window(self) -> str:
        """Returns what follows the fields of a further window, such as "_2"; "" if the table has none yet."""
        taken = [field for field in (*self.positions, *self.chosen) if field.startswith(WINDOW_FIELDS)]
        numbers = [int(number) for field in taken for number in re.findall(r"\d+", field)]
        return f"_{max([1, *numbers]) + 1}" if taken else ""

    @property
    def _the(self) -> str:
        """A warning does not begin with its file, so it says which table it is about."""
        return {"fleet": "the fleet's", "depots": "the depots'", "orders": "the orders'"}.get(self.grid.table, "the")

    def _is_replaced(self, field: str, new: Mapping[str, Column]) -> bool:
        """Tells whether a field gives way to `new` ones. A window is given either whole or by its ends."""
        kinds = {field.partition("_")[0], *new} if self.grid.table != "fleet" else set()
        is_of_windows = field.startswith(WINDOW_FIELDS) and not new.keys().isdisjoint(WINDOW_FIELDS)
        return field in new or (is_of_windows and "windows" in kinds and len(kinds) > 1)


def _can_be(column: Column, field: str, table: str) -> bool:
    """Tells whether most of the column's cells can be read as the field."""
    kind = re.sub(r"_\d+$", "", field)
    if kind in _OF_ANY_CELLS or (table == "fleet" and kind in ("start", "end")):
        return True
    if kind.startswith(("need_", "skill_", "out_of_service")):
        return are_flags(column.cells)
    return 2 * sum(_reads_as(cell, kind) for cell in column.cells) > len(column.cells)


def _reads_as(cell: Any, field: str) -> bool:
    if field in ("windows", "shift", "break_window"):
        return ranges_in(cell) is not None
    if field in ("start", "end", "shift_start", "shift_end"):
        return time_in(cell) is not None
    numbers = Numbers([cell], "")
    try:
        if field in ("service", "break", "max_duration"):
            read_duration(cell, numbers, 1, "service time" if field == "service" else field)
        elif field.startswith(("demand", "pickup", "load_", "capacity")):
            read_demand(cell, numbers, None, None)
        else:
            return bool(numbers_in([cell]))
    except InputError:
        return isinstance(cell, str) and re.fullmatch(r"[\d.,]+", cell) is not None  # The other cells may settle it.
    return True


def _harmless_words() -> tuple[str, ...]:
    return word_list("signs", "remark") + word_list("signs", "label") + word_list("signs", "ordering")
