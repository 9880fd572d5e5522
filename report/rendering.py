"""A table as Markdown, LaTeX, CSV or HTML. Users' text stays text in each."""

import re
from collections.abc import Callable, Sequence
from html import escape

from ..core.table import Table
from ..sheets.text import is_number
from ..sheets.writing import render_table

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&$~^]")  # Many renderers take $ for mathematics, and ~ and ^ for styles.
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "α": r"$\alpha$"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
_LATEX |= {"±": r"$\pm$", "−": "$-$", "…": r"\dots{}"}
_LATEX |= {character: "\\" + character for character in "&%$#_{}"}


def is_numeric(table: Table, column: int) -> bool:
    """Whether the column holds figures, and so is set flush right."""
    figures = all(re.fullmatch(r"[-+\d.,:%±~/e ]*", row[column]) for row in table.rows)
    return figures and table.header[column] not in ("Customers", "Customer", "Name", "Order", "Vehicle")


def as_markdown(table: Table) -> str:
    def text(cell: str) -> str:
        return _MARKDOWN.sub(r"\\\g<0>", " ".join(cell.split()))

    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(map(text, cells)) + " |"

    rule = ["---:" if is_numeric(table, column) else "---" for column in range(len(table.header))]
    grid = "\n".join([line(table.header), line(rule), *map(line, table.rows)])
    return "\n\n".join([f"**{text(table.title)}**", grid, *map(text, table.notes)]) + "\n"


def as_latex(table: Table) -> str:
    def text(cell: str) -> str:
        return "".join(_LATEX.get(character, character) for character in " ".join(cell.split()))

    columns = "".join("r" if is_numeric(table, column) else "l" for column in range(len(table.header)))
    head, *body = (" & ".join(map(text, cells)) + r" \\" for cells in (table.header, *table.rows))
    grid = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"]
    return "\n".join([f"% {' '.join(table.title.split())}", *grid, "", *map(text, table.notes)]) + "\n"


def as_csv(table: Table) -> str:
    """Only a number may start with a minus sign."""
    rows = [[float(c) if c.startswith("-") and is_number(c) else c for c in row] for row in (table.header, *table.rows)]
    return render_table(rows, "csv").decode("utf-8-sig").replace("\r\n", "\n")


def as_html(table: Table) -> str:
    styles = [' class="n"' * is_numeric(table, column) for column in range(len(table.header))]

    def line(tag: str, cells: Sequence[str]) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}{s}>{escape(cell)}</{tag}>" for s, cell in zip(styles, cells, strict=True))
            + "</tr>"
        )

    body = "\n".join(line("td", row) for row in table.rows)
    notes = "".join(f'<p class="note">{escape(note)}</p>' for note in table.notes)
    grid = f"<table><thead>{line('th', table.header)}</thead><tbody>\n{body}\n</tbody></table>"
    return f'<div class="wide">{grid}</div>{notes}'


RENDERERS: dict[str, Callable[[Table], str]] = {"csv": as_csv, "markdown": as_markdown, "latex": as_latex}
