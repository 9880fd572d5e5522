"""The multiple-window format of Belhaiza, Hansen and Laporte (2014)."""

import math
import re

from ...core import Customer, Depot, FuzzyDemand, InputError, Instance
from ...core.errors import located, warn
from ...core.limits import check_customer_count, number, positive
from ...sheets.text import format_number, numbered_lines, parse_number, parse_whole
from .lines import check_depot_service, customers_from_lines, finite_windows, numbered_ids

_COUNT_FIELD = 7


def matches(text: str) -> bool:
    return re.match(r"\s*\d+([^\S\n]+\d+){3}[^\S\n]*(\n|$)", text) is not None


def parse(text: str) -> Instance:
    lines = numbered_lines(text)
    if len(lines) < 3:
        raise InputError(f"line {lines[-1][0]}: the file is truncated before the depot's line")
    (first, header), (second, limits), (third, depot_words), *rows = lines
    with located(f"line {first}"):
        count = parse_whole(header[2])
        check_customer_count(count)
        if parse_whole(header[3]) != 1:
            raise InputError(f"{header[3]} depots are announced, but only one is supported")
    with located(f"line {second}"):
        if len(limits) != 2:
            raise InputError("expected the route duration limit and the capacity")
        max_duration = number("the route duration limit", parse_number(limits[0]), 0) or math.inf
        capacity = positive("capacity", parse_number(limits[1]))
    with located(f"line {third}"):
        depot = _depot(depot_words)
    customers = customers_from_lines(depot, rows[:count], _customer)
    if len(rows) != count:
        fault = "the file is truncated" if len(rows) < count else "the file has lines too many"
        raise InputError(f"line {lines[-1][0]}: {fault}: {count} customers are announced and {len(rows)} given")
    return Instance(depot, customers, capacity, max_duration=max_duration)


def render(instance: Instance) -> str:
    ids = numbered_ids(instance)
    windows = finite_windows(instance)
    limit = instance.max_duration if instance.max_duration < math.inf else 0
    rows: list[list[float]] = [[4, len(instance.customers), len(instance.customers), 1], [limit, instance.capacity]]
    rows.append([ids[0], instance.depot.x or 0, instance.depot.y or 0, 0, 0, 0, 0, *windows[0][0]])
    for label, c, demand, own in zip(ids[1:], instance.customers, instance.demands[1:], windows[1:], strict=False):
        times = [time for window in own for time in window]
        rows.append([label, c.x or 0, c.y or 0, c.service, demand.likely, 1, 1, len(own), *times])
    return "".join("\t".join(map(format_number, row)) + "\n" for row in rows)


def _depot(words: list[str]) -> Depot:
    if len(words) != 9:
        raise InputError(f"the depot's line needs 9 fields, not {len(words)}")
    _, x, y, service, *_, opens, closes = map(parse_number, words)
    check_depot_service(service)
    return Depot(id=parse_whole(words[0]), x=x, y=y, opens=opens, closes=closes)


def _customer(words: list[str], line: int) -> Customer:
    fields = [parse_number(word) for word in words]
    # The number of windows is the field followed by twice as many numbers. Some public files put a stray 1 before it.
    for at in (_COUNT_FIELD, _COUNT_FIELD + 1):
        stray_is_one = at == _COUNT_FIELD or (len(fields) > at + 1 and fields[_COUNT_FIELD] == 1)
        if at < len(fields) and 2 * fields[at] == len(fields) - at - 1 and stray_is_one:
            break
    else:
        raise InputError("the line is truncated or its number of windows does not match the times that follow")
    if at != _COUNT_FIELD:
        warn(f"line {line}: skipped a stray field before the number of windows of customer {words[0]}")
    _, x, y, service, demand = fields[:5]
    windows = list(zip(fields[at + 1 :: 2], fields[at + 2 :: 2], strict=True))
    return Customer(parse_whole(words[0]), FuzzyDemand.around(demand), x=x, y=y, service=service, windows=windows)
