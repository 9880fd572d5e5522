"""With what a plan was made: its firm, its files, its settings, and what the firm's history gave."""

from typing import Any

import msgspec

from ...core import Instance
from ..reading.settings import flat, setting_named
from ..reading.uploads import Order, origin_of

_NOT_SHOWN = ("columns", "policy")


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
    uploads = [
        ("Orders", order.orders),
        ("Customers" if order.orders else "Orders", order.customers),
        ("Vehicles", order.fleet),
        ("Depots", order.depots),
        *(("Late orders", upload) for upload in order.additions),
    ]
    files = [Entry(label, upload.name) for label, upload in uploads if upload]
    files.append(Entry("Map", instance.travel.map or "None"))
    options = flat(msgspec.to_builtins(order.options))
    settings = [_entry(name, value) for name, value in options.items() if name not in _NOT_SHOWN]
    return MadeWith(origin.firm, files, origin.changes, settings, origin.learnt)


def _entry(name: str, value: Any) -> Entry:
    setting = setting_named(name)
    if isinstance(value, bool):
        return Entry(setting.label, "yes" if value else "no")
    if isinstance(value, int | float):
        return Entry(setting.label, setting.choices.get(f"{value:g}", value))
    return Entry(setting.label, setting.choices.get(str(value), str(value)))
