"""The amounts, times and orders that are typed after `dispatch`."""

from typing import Any

from ..core import Customer, FuzzyDemand, InputError, Instance
from ..core.clock import clock_text
from ..core.errors import located, warn
from ..planning.control.typed_order import OrderTerms, minutes_on_the_day, paired, with_terms, without_amounts
from ..sheets.clock import read_time
from .options import named_amounts

_PLAUSIBLE_DRIVE = 60  # Minutes after a vehicle's last stop in which a bare number is surely meant as minutes.


def amount_in(text: str | None, option: str) -> float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        raise InputError(f"{option} must be a number, not {text!r}") from None


def new_order(instance: Instance, label: str, options: dict[str, Any]) -> Customer:
    """Returns the order. What is not given comes from the instance's customer of this id, if there is one."""
    terms = _terms_in(options)
    node = instance.customer_node(label)
    if not node and (terms.demand is None or terms.at is None):
        raise InputError(f"customer {label} is not in the instance, so its order needs --at and --demand")
    order = instance.customers[node - 1] if node else Customer(label, FuzzyDemand.around(0))
    return with_terms(order, terms, instance, options["roads"], "--{}".format)


def new_pair(instance: Instance, label: str, options: dict[str, Any]) -> list[Customer]:
    """Returns the pickup with this id, and the delivery that --to names."""
    terms = _terms_in(options)
    if terms.pickup is None or terms.demand is not None:
        raise InputError("a pair has one amount; give it with --pickup, and no --demand")
    to_terms = OrderTerms(at=options.get("to_at"), windows=options.get("to_windows"), service=options.get("to_service"))
    pickup = _stop_of_pair(instance, label, terms, options["roads"], "--")
    delivery = _stop_of_pair(instance, options["to"], to_terms, options["roads"], "--to-")
    return paired(pickup, delivery)


def changed_order(instance: Instance, order: Customer, options: dict[str, Any]) -> Customer:
    """Returns the order with what is given in place of what it had."""
    terms = _terms_in(options)
    if terms == OrderTerms():
        raise InputError(
            "--change needs what is to change: --demand, --at, --windows, --service, --pickup, --load or --needs"
        )
    return with_terms(order, terms, instance, options["roads"], "--{}".format)


def _stop_of_pair(instance: Instance, label: str, terms: OrderTerms, roads: Any, prefix: str) -> Customer:
    """One of the instance's customers lends its place, service and windows. `prefix` is that of the stop's options."""
    node = instance.customer_node(label)
    if not node and terms.at is None:
        raise InputError(f"customer {label} is not in the instance, so its stop needs {prefix}at")
    stop = without_amounts(instance.customers[node - 1]) if node else Customer(label, FuzzyDemand.around(0))
    return with_terms(stop, terms, instance, roads, lambda name: prefix + name)


def _terms_in(options: dict[str, Any]) -> OrderTerms:
    given = {name: options[name] for name in OrderTerms.__struct_fields__ if name in options}
    loads = named_amounts("--load", options["load"]) if options.get("load") else None
    return OrderTerms(**given, loads=loads)


def minutes_in(
    text: str | None, instance: Instance, last_stop: float | None = None, option: str = "--time"
) -> float | None:
    """A bare 740 is minutes, but is questioned unless it fits the time of the vehicle's `last_stop`."""
    if text is None:
        return None
    with located(option):
        time = read_time(text)
    hours, minutes = divmod(time.value, 100) if time.value % 1 == 0 else (time.value // 1, round(time.value % 1 * 100))
    fits = last_stop is not None and 0 <= time.value - last_stop <= _PLAUSIBLE_DRIVE
    if time.kind == "bare" and 1 <= hours < 24 and minutes < 60 and not fits:
        meant = clock_text(60 * hours + minutes)
        warn(
            f"did {option} {text} mean {meant}? It is taken as minutes, which is {clock_text(time.value)}. "
            f"If that is wrong, --undo it and give {option} {meant}"
        )
    return minutes_on_the_day(time, instance)
