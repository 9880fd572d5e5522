"""Tables as firms in many countries keep them, and a reader that gives back the questions which they raise."""

import csv
from pathlib import Path
from typing import NamedTuple

from fuzzyvrp import InputError, Instance, read_instance
from fuzzyvrp.core.errors import collecting_warnings
from fuzzyvrp.core.questions import Question, questions_in

PLACES = {"id": "depot|A|B|C|D", "x": "0|10|20|0|5", "y": "0|0|0|15|5"}
CUSTOMERS = PLACES | {"demand": "|5|7|3|6"}
VANS = {"vehicle": "V1|V2|V3", "capacity": "20|20|30"}


class Outcome(NamedTuple):
    instance: Instance | None
    faults: list[Question]
    doubts: list[Question]

    @property
    def asked(self):
        """The questions that are about columns."""
        return [question for question in self.faults + self.doubts if question.columns]


def write_table(name, *parts, delimiter=";"):
    """Each part maps titles to cells, which are parted by bars."""
    columns = [(title, cells.split("|")) for part in parts for title, cells in part.items()]
    with Path(name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(
            zip(*([title, *cells] for title, cells in columns), strict=True)
        )
    return name


def outcome_of(source, **settings):
    instance = None
    faults = ()
    with collecting_warnings() as doubts:
        try:
            instance = read_instance(source, **settings)
        except InputError as error:
            faults = questions_in(error)
    return Outcome(instance, list(faults), [question for doubt in doubts for question in questions_in(doubt)])
