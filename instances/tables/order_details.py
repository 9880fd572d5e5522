"""The columns that say where and when an order goes, and what is in it.

They are fields to `--column`, but no part of a table's `Columns`: each is also carried along to the stop list as text.
"""

from collections.abc import Collection, Mapping

from ...sheets.choices import chosen_column, ignored_columns
from ...sheets.grid import Grid
from ...sheets.titles import ORDER_DETAILS

ADDRESS_FIELDS = ("address", "street", "house_number", "postcode", "town")
"""`address` has the street and the number, and may have the rest too."""

DETAIL_FIELDS = (*ADDRESS_FIELDS, "date", "order", "article", "ordered")
"""`date` is the day of delivery, `order` the order's number, and `ordered` the amount as it was ordered."""


def detail_columns(grid: Grid, chosen: Mapping[str, str], used: Collection[int] = ()) -> dict[str, int]:
    """Returns the position of each of the `DETAIL_FIELDS` that the table has, by title or by the user's choice.

    A column that another field has `used` is one only if the user says so.
    """
    own = {field: title for field, title in chosen.items() if field in DETAIL_FIELDS}
    named = {field: chosen_column(grid.titles, field, title) for field, title in own.items() if title}
    taken = {*used, *named.values(), *ignored_columns(grid.titles, chosen)}
    free = grid.filled_columns(without=taken)
    found = ORDER_DETAILS.columns([free.get(index, "") for index in range(len(grid.titles))])
    return {field: index for field, index in found.items() if field not in own} | named
