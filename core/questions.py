"""A question about the input as data: where it arose, its cause, and the remedies that would settle it.

Its text names options of the command line. A page can show the same remedies as choices.
"""

import shlex
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from .errors import InputError, warn

_IS_WINDOWS = sys.platform == "win32"
_OPTIONS = {"columns": "--column", "limits": "--limit", "break_time": "--break"}  # Others are spelt as their keywords.


class Blank(NamedTuple):
    """In a remedy, a value that only the user knows. `kind` says what is wanted, such as "FILE" or "TITLE"."""

    kind: str

    def __str__(self) -> str:
        return self.kind


@dataclass(frozen=True)
class Remedy:
    """One way to settle a question.

    Attributes:
        effect: What it does, worded to follow "to", as in "plan without it". It names no option.
        settings: The keywords of `read_instance` to add. Without any, the user has to edit the file as `effect` says.
    """

    effect: str
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def arguments(self) -> list[tuple[str, str | None]]:
        """Each option of the command line, with its value if it takes one."""
        found: list[tuple[str, str | None]] = []
        for name, value in self.settings.items():
            option = _OPTIONS.get(name, f"--{name.replace('_', '-')}")
            if isinstance(value, Mapping):  # As `columns` is given by `--column FIELD=TITLE`.
                found += [(option, f"{key}={inner}") for key, inner in value.items()]
            else:
                found.append((option, None if value is True else str(value)))
        return found

    def __str__(self) -> str:
        options = [option if value is None else f"{option} {_quoted(value)}" for option, value in self.arguments]
        return f"to {self.effect}, give {' '.join(options)}" if options else self.effect


@dataclass(frozen=True)
class Question:
    """Something in the input that stops a run, or that was taken in a way which the user should check.

    Attributes:
        cause: What is wrong or doubtful. It names no option.
        remedies: The likeliest first. Each one settles this question.
        places: What its text begins with, outermost first, such as the file and "row 3, column Qty".
        table: "customers", "fleet", "depots" or "orders"; "" if it is about no table.
        sheet: The name of the workbook's sheet, or "".
        rows: Their numbers as a spreadsheet shows them. A question about whole columns has that of the header.
        columns: Their positions, from 0.
        is_unheeded: Whether the run goes on without columns that may hold a rule, so that it belongs with the result.
    """

    cause: str
    remedies: tuple[Remedy, ...] = ()
    places: tuple[str, ...] = ()
    table: str = ""
    sheet: str = ""
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()
    is_unheeded: bool = False

    def within(self, place: object) -> "Question":
        return replace(self, places=(str(place), *self.places))

    def __str__(self) -> str:
        return ": ".join([*self.places, "; ".join([self.cause, *map(str, self.remedies)])])


class QuestionError(InputError):
    """An `InputError` with a line for each of its `questions`. A plain text counts as one without remedies."""

    def __init__(self, *faults: Question | str) -> None:
        self.questions = tuple(question for fault in faults for question in questions_in(fault))
        super().__init__("\n".join(map(str, self.questions)))

    def within(self, place: object) -> "QuestionError":
        return QuestionError(*(question.within(place) for question in self.questions))


class _Doubt(str):
    """The text of a warning. It keeps its question wherever warnings are collected and given again."""

    question: Question


def refusal(cause: str, *remedies: Remedy) -> QuestionError:
    """Returns the error for one question. Whoever knows its cell or its file adds that on the way up."""
    return QuestionError(Question(cause, remedies))


def warn_about(question: Question) -> None:
    """Gives an `InputWarning`, from which `questions_in` gets the question back."""
    doubt = _Doubt(question)
    doubt.question = question
    warn(doubt)


def questions_in(source: object) -> tuple[Question, ...]:
    """Returns the questions of an error, a warning or a collected warning. Each line of a plain one is a cause."""
    if isinstance(source, Warning) and source.args:
        source = source.args[0]
    if isinstance(source, QuestionError):
        return source.questions
    if isinstance(source, _Doubt):
        return (source.question,)
    if isinstance(source, Question):
        return (source,)
    return tuple(map(Question, str(source).splitlines()))


def _quoted(value: str) -> str:
    """Returns the value for a shell. A choice of a column is always quoted, so that one sees where its title ends."""
    quoted = shlex.quote(value)
    if quoted == value and "=" not in value:
        return value
    if _IS_WINDOWS:  # cmd.exe takes single quotes as part of the text.
        return '"' + value.replace('"', '""') + '"'
    return f"'{value}'" if quoted == value else quoted
