"""A result laid out for reading, before it is rendered in any format."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Cells are text, already rounded. `notes` go below the table."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...] = ()
