"""The figures in the tables of docs/benchmarks.md, which is the only place that holds them."""

import re
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
_NUMBER = re.compile(r"−?\d[\d,]*(?:\.\d+)?")


class Table(NamedTuple):
    """It stands under the `heading`, and begins on this `line` of the page."""

    heading: str
    line: int
    titles: list[str]
    rows: list[list[str]]


class Cell(NamedTuple):
    """The number at this `index` of a cell. Its row is the first one that has the text `row` in it."""

    heading: str
    row: str
    column: str
    index: int = 0


def read_tables() -> list[Table]:
    tables = []
    heading = ""
    lines = enumerate(PAGE.read_text(encoding="utf-8").splitlines(), 1)
    for is_table, block in groupby(lines, lambda line: line[1].startswith("|")):
        numbers, texts = zip(*block, strict=True)
        if is_table:
            titles, _, *rows = ([cell.strip() for cell in text.strip("|").split("|")] for text in texts)
            tables.append(Table(heading, numbers[0], titles, rows))
        elif headings := [text for text in texts if text.startswith("#")]:
            heading = headings[-1].lstrip("# ")
    return tables


def look_up(cell: Cell, tables: list[Table]) -> tuple[Table, float]:
    """Returns the cell's table and its figure."""
    for table in tables:
        if table.heading == cell.heading and cell.column in table.titles:
            for row in table.rows:
                if cell.row in " | ".join(row):
                    number = _NUMBER.findall(row[table.titles.index(cell.column)])[cell.index]
                    return table, float(number.replace(",", "").replace("−", "-"))
    raise LookupError(f"{PAGE.name} has no {cell}")
