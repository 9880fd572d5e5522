"""Li and Lim's (2001) format, in which every stop is one of a pair.

The first line has the number of vehicles, the capacity, and a speed that is not used. Each further line has the id,
x, y, the amount (negative at a delivery), the window, the service, the id of its pickup and the id of its delivery.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ...core import Customer, Depot, FuzzyDemand, Id, InputError, Instance
from ...core.errors import located
from ...core.limits import check_customer_count, positive, whole
from ...core.loading import taken_on_at
from ...core.pairs import pairs_of
from ...sheets.text import format_number, numbered_lines, parse_number, parse_whole
from .lines import check_depot_service, customers_from_lines, finite_windows

_FIELDS = 9
_NO_PARTNER = 0
_BEGINNING = re.compile(r"\s*\d+([ \t]+[\d.]+){2}[ \t]*\n\s*\d+([ \t]+-?[\d.]+){3}")


class _Line(NamedTuple):
    """The `number` of a stop's line, and the id that it gives for the other stop of its pair."""

    number: int
    partner: int


def matches(text: str) -> bool:
    return _BEGINNING.match(text) is not None


def parse(text: str) -> Instance:
    (first, fleet), (second, depot_words), *rows = numbered_lines(text)
    if not rows:
        raise InputError(f"line {second}: the file is truncated before the first customer")
    check_customer_count(len(rows))
    with located(f"line {first}"):
        vehicles = whole("the number of vehicles", parse_whole(fleet[0]))
        capacity = positive("capacity", parse_number(fleet[1]))
    with located(f"line {second}"):
        depot = _depot(depot_words)
    customers = customers_from_lines(depot, rows, _stop)
    lines = {
        customer.id: _Line(line, max(map(parse_whole, words[-2:])))
        for customer, (line, words) in zip(customers, rows, strict=True)
    }
    _check_pairs({customer.id: customer for customer in customers}, lines)
    return Instance(depot, customers, capacity, vehicles=vehicles)


def render(instance: Instance) -> str:
    if 2 * len(instance.pairs) < len(instance.customers):
        raise InputError("Li and Lim's format holds nothing but pairs of a pickup and a delivery")
    rows: list[list[float]] = [[instance.vehicles or len(instance.pairs), instance.capacity, 1]]
    windows = finite_windows(instance)
    rows.append([0, instance.depot.x or 0, instance.depot.y or 0, 0, *windows[0][0], 0, _NO_PARTNER, _NO_PARTNER])
    for node, customer in enumerate(instance.customers, 1):
        pair = instance.pair_at(node)
        assert pair
        partners = (_NO_PARTNER, pair.delivery) if node == pair.pickup else (pair.pickup, _NO_PARTNER)
        amount = taken_on_at(instance, node) or 0  # Never -0.
        rows.append([node, customer.x or 0, customer.y or 0, amount, *windows[node][0], customer.service, *partners])
    return "".join("\t".join(map(format_number, row)) + "\n" for row in rows)


def _numbers(words: list[str]) -> list[float]:
    if len(words) != _FIELDS:
        hint = "; is the file truncated?" * (len(words) < _FIELDS)
        raise InputError(f"expected {_FIELDS} fields, not {len(words)}{hint}")
    return list(map(parse_number, words))


def _depot(words: list[str]) -> Depot:
    _, x, y, amount, opens, closes, service, *partners = _numbers(words)
    if amount or any(partners):
        raise InputError("expected the depot, which has no amount and is in no pair")
    check_depot_service(service)
    return Depot(id=parse_whole(words[0]), x=x, y=y, opens=opens, closes=closes)


def _stop(words: list[str], line: int) -> Customer:
    """A pair is named after its pickup."""
    _, x, y, amount, opens, closes, service, *_ = _numbers(words)
    label, its_pickup, its_delivery = map(parse_whole, (words[0], *words[-2:]))
    if (its_pickup == _NO_PARTNER) == (its_delivery == _NO_PARTNER):
        raise InputError("it must name either its pickup or its delivery")
    stop = Customer(label, FuzzyDemand.around(0), x=x, y=y, service=service, windows=[(opens, closes)])
    if its_pickup == _NO_PARTNER:
        if amount < 0:
            raise InputError("it names its delivery, so its amount cannot be negative")
        return replace(stop, pickup=amount, pair=label, role="pickup")
    if amount > 0:
        raise InputError("it names its pickup, so its amount must be negative")
    return replace(stop, demand=FuzzyDemand.around(abs(amount)), pair=its_pickup, role="delivery")


def _check_pairs(stops: Mapping[Id, Customer], lines: Mapping[Id, _Line]) -> None:
    """Refuses two stops that do not name each other, or whose amounts differ."""
    for label, line in lines.items():
        if line.partner not in lines:
            missing = "delivery" if stops[label].role == "pickup" else "pickup"
            raise InputError(f"line {line.number}: its {missing} {line.partner} has no line; is the file truncated?")
        other = lines[line.partner]
        with located(f"lines {line.number} and {other.number}"):
            if other.partner != label:
                raise InputError(f"{label} names {line.partner} as its other stop, but that names {other.partner}")
            if stops[label].role == stops[line.partner].role:
                raise InputError(f"{label} and {line.partner} name each other, but each is a {stops[label].role}")
            pairs_of([stops[label], stops[line.partner]])
