"""With what a plan was made: its firm, its files, its settings, and what the firm's history gave."""

import msgspec

from ...core import Instance
from ..reading.settings import Value, setting_named, values_of
from ..reading.uploads import Order, Upload, origin_of

_NOT_SHOWN = ("policy",)  # It comes with "Allow for traffic".


class Entry(msgspec.Struct):
    """A number stays one, so that the page can write it as the user would."""

    label: str
    value: str | float


class MadeWith(msgspec.Struct):
    """The `firm` is "" for a plan that a program has asked for. Settings that are as usual are left out."""

    firm: str
    files: list[Entry]
    changes: list[str]
    settings: list[Entry]
    learnt: list[str]


def made_with(order: Order, instance: Instance) -> MadeWith:
    origin = origin_of(order)
    files = [Entry(label, upload.name) for label, upload in _tables_of(order).items() if upload]
    files += [Entry("Late orders", upload.name) for upload in order.additions]
    files.append(Entry("Map", instance.travel.map or "None"))
    settings = [_entry(name, value) for name, value in _shown_values(order).items()]
    return MadeWith(origin.firm, files, origin.changes, settings, origin.learnt)


def differences_between(former: Order, order: Order) -> list[str]:
    """Returns the names of what has changed, such as "vehicles" and "“How safe”"."""
    before, after = _contents_of(former), _contents_of(order)
    return [name for name in before | after if before.get(name) != after.get(name)]


def _tables_of(order: Order) -> dict[str, Upload | None]:
    stops = {"Orders": order.orders, "Customers": order.customers} if order.orders else {"Orders": order.customers}
    return {**stops, "Vehicles": order.fleet, "Depots": order.depots}


def _shown_values(order: Order) -> dict[str, Value]:
    return {name: value for name, value in values_of(order.options).items() if name not in _NOT_SHOWN}


def _contents_of(order: Order) -> dict[str, object]:
    files = _tables_of(order) | {"Map": order.map}
    contents: dict[str, object] = {label.lower(): upload.data for label, upload in files.items() if upload}
    contents |= {"late orders": order.additions, "columns": order.options.columns, "history": origin_of(order).learnt}
    return contents | {f"“{setting_named(name).label}”": value for name, value in _shown_values(order).items()}


def _entry(name: str, value: Value) -> Entry:
    setting = setting_named(name)
    if isinstance(value, bool):
        return Entry(setting.label, "yes" if value else "no")
    if isinstance(value, str):
        return Entry(setting.label, setting.choices.get(value, value))
    return Entry(setting.label, setting.choices.get(f"{value:g}", value))
