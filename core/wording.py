"""The words in which a delivery and a collection differ. All their figures are the same."""

from typing import NamedTuple

from .instance import Instance


class Words(NamedTuple):
    """`spare` is what a vehicle has left for further customers."""

    plan: str
    reload: str
    reloads: str
    runs_short: str
    short_by: str
    delivered: str
    to: str
    spare: str
    fetch: str


DELIVERY = Words(
    "Delivery plan", "reload", "reloads", "runs short", "short by", "delivered", "to", "load", "fetch the rest"
)
COLLECTION = Words(
    "Collection plan", "unload", "trips to unload", "overflows", "over by", "collected", "from", "room", "unload"
)


def words_for(instance: Instance) -> Words:
    return COLLECTION if instance.collect else DELIVERY
