"""Solomon's (1987) format: one window a customer."""

import re
from itertools import islice

from ...core import Customer, Depot, FuzzyDemand, InputError, Instance
from ...core.errors import located
from ...core.limits import check_customer_count, positive
from ...sheets.text import format_number, is_number, numbered_lines, parse_number, parse_whole
from .lines import check_depot_service, customers_from_lines, finite_windows, numbered_ids

_COLUMNS = "CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME"


def matches(text: str) -> bool:
    return re.search(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY", text[:2000], re.MULTILINE | re.IGNORECASE) is not None


def parse(text: str) -> Instance:
    lines = numbered_lines(text)
    heading = next(index for index, (_, words) in enumerate(lines) if "CAPACITY" in map(str.upper, words))
    body = lines[heading + 2 :]
    rows = body[next((index for index, (_, words) in enumerate(body) if is_number(words[0])), len(body)) :]
    if len(rows) < 2:
        raise InputError(f"line {lines[-1][0]}: the file is truncated before the first customer")
    check_customer_count(len(rows) - 1)
    line, fleet = lines[heading + 1]
    with located(f"line {line}"):
        if len(fleet) != 2:
            raise InputError("expected the number of vehicles and the capacity")
        capacity = positive("capacity", parse_number(fleet[1]))
    with located(f"line {rows[0][0]}"):
        first = _customer(rows[0][1], rows[0][0])
        check_depot_service(first.service)
    depot = Depot(id=first.id, x=first.x, y=first.y, opens=first.windows[0][0], closes=first.windows[0][1])
    name = " ".join(lines[0][1]) if heading > 1 else "instance"
    return Instance(depot, customers_from_lines(depot, rows[1:], _customer), capacity, name=name)


def render(instance: Instance) -> str:
    fleet = f"{len(instance.customers)} {format_number(instance.capacity)}"
    lines = [" ".join(instance.name.split()), "", "VEHICLE", "NUMBER CAPACITY", fleet, "", "CUSTOMER", _COLUMNS, ""]
    rows = zip(numbered_ids(instance), instance.places, instance.demands, finite_windows(instance), strict=True)
    for label, place, demand, windows in islice(rows, len(instance.customers) + 1):
        values = (label, place.x or 0, place.y or 0, demand.likely, *windows[0], getattr(place, "service", 0))
        lines.append(" ".join(f"{format_number(value):>9}" for value in values))
    return "\n".join(lines) + "\n"


def _customer(words: list[str], line: int) -> Customer:
    if len(words) != 7:
        raise InputError(f"expected 7 fields, not {len(words)}{'; is the file truncated?' * (len(words) < 7)}")
    x, y, demand, ready, due, service = map(parse_number, words[1:])
    return Customer(
        parse_whole(words[0]), FuzzyDemand.around(demand), x=x, y=y, service=service, windows=[(ready, due)]
    )
