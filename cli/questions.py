"""Errors and warnings on standard error, with their remedies as options."""

from dataclasses import replace

from ..core import FuzzyVRPError
from ..core.questions import Question, questions_in
from . import console
from .printing import tell

_MOST_FAULTS = 200
_MOST_REMEDIES_IN_A_LINE = 2


class Doubts:
    """Prints a command's warnings as they come. Those of unheeded columns are said again below its result."""

    def __init__(self) -> None:
        self._unheeded: list[Question] = []

    def tell(self, warning: Warning | str) -> None:
        for question in questions_in(warning):
            _tell("warning", question)
            if question.is_unheeded:
                self._unheeded.append(question)

    def recall(self) -> None:
        for question in self._unheeded if console.has_output() else ():
            tell(f"note: {replace(question, remedies=question.remedies[:1])}")


def tell_faults(error: FuzzyVRPError) -> None:
    questions = questions_in(error)
    for question in questions[:_MOST_FAULTS]:
        _tell("error", question)
    if len(questions) > _MOST_FAULTS:
        tell(f"error: and {len(questions) - _MOST_FAULTS:,} more")


def _tell(kind: str, question: Question) -> None:
    if len(question.remedies) <= _MOST_REMEDIES_IN_A_LINE:
        tell(f"{kind}: {question}")
        return
    tell(f"{kind}: {replace(question, remedies=())}")
    for remedy in question.remedies:
        tell(f"  {remedy}")
