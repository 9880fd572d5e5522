"""The stops that the rows of pairs make, and the faults of those pairs with their rows."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...core import Customer, Id
from ...core.errors import listed
from ...core.pairs import PairError, pairs_of
from ...core.places import Role
from ...core.questions import Remedy
from ...core.table_reading import TableReading
from ...sheets.grid import Row
from ...sheets.rows import Rows
from ...sheets.titles import PAIRS


class StopLines(NamedTuple):
    """The `lines` that add up to one stop, and the id of the `customer` that it is at."""

    customer: Id
    lines: list[Row]


@dataclass(frozen=True, eq=False)
class PairedReading(TableReading):
    """That of tables with pairs. `pair_rows` has the rows of each pair, by its name, as a message gives them."""

    pair_rows: Mapping[str, str] = field(default_factory=dict)


def pair_rows_in(reading: TableReading | None) -> Mapping[str, str]:
    return reading.pair_rows if isinstance(reading, PairedReading) else {}


def with_pair_rows(reading: TableReading, pair_rows: Mapping[str, str]) -> TableReading:
    """Returns the reading with the rows of these pairs too."""
    if not pair_rows:
        return reading
    return replace(PairedReading(**vars(reading)), pair_rows={**pair_rows_in(reading), **pair_rows})


def stops_at(rows: Rows, customers: Mapping[Id, list[Row]], roles: Mapping[int, Role]) -> dict[Id, StopLines]:
    """Returns the stops by their ids. A customer has one for its plain lines, and one for each pair that it is in.

    The plain stop has the customer's id, or else the first. Any other is named by `further_id`.
    """
    if "pair" not in rows.columns:
        return {label: StopLines(label, lines) for label, lines in customers.items()}
    stops: dict[Id, StopLines] = {}
    taken = set(customers)
    for customer, lines in customers.items():
        by_pair: dict[tuple[str, Role | None], list[Row]] = defaultdict(list)
        for row in lines:
            pair = rows.text(row, "pair")
            by_pair[pair, roles.get(row[0]) if pair else None].append(row)
        for pair, role in sorted(by_pair, key=lambda key: bool(key[0])):
            label = further_id(customer, pair, taken) if customer in stops else customer
            stops[label] = StopLines(customer, by_pair[pair, role])
            taken.add(label)
    return stops


def further_id(customer: Id, pair: Id, taken: Container[Id]) -> str:
    """Returns an id such as "P2@lab" for a further stop at a customer, which is not among those `taken`."""
    label = f"{pair}@{customer}"
    while label in taken:
        label += "'"
    return label


def rows_of_pairs(rows: Rows, stops: Iterable[StopLines]) -> dict[str, list[int]]:
    """Returns the numbers of each pair's rows, by its name."""
    numbers = defaultdict(list)
    for stop in stops if "pair" in rows.columns else ():
        for row in stop.lines:
            if pair := rows.text(row, "pair"):
                numbers[pair].append(row[0])
    return {pair: sorted(own) for pair, own in numbers.items()}


def rows_text(numbers: Sequence[int]) -> str:
    *others, last = numbers
    return f"rows {listed(others)} and {last}" if others else f"row {last}"


def note_wrong_pairs(
    rows: Rows, customers: Sequence[Customer], numbers: Mapping[str, list[int]], has_dates: bool
) -> None:
    """Notes a fault for each pair that is not one pickup and one delivery of the same amounts."""
    by_pair = defaultdict(list)
    for customer in customers:
        if customer.pair is not None:
            by_pair[str(customer.pair)].append(customer)
    for pair, stops in by_pair.items():
        try:
            pairs_of(stops)
        except PairError as error:
            remedies = []
            if len(stops) == 1:
                day = " for the same day" * has_dates
                remedies.append(Remedy(f"add its other row{day}, or for goods from or to the depot empty this cell"))
            if PAIRS.field_of(rows.title("pair")) != "pair":  # The column may mean something else.
                remedies.append(rows.ignoring("pair", "plan without pairs"))
            question = rows.grid.question(str(error), *remedies, columns=[rows.columns["pair"]], rows=numbers[pair])
            place = f"{rows_text(numbers[pair])}, column {rows.title('pair')}"
            rows.faults.append((numbers[pair][0], question.within(place)))
