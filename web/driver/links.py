"""The drivers' links. Each belongs to a day and a vehicle, whichever version is live."""

import secrets
import sqlite3
from typing import NamedTuple
from urllib.parse import urlsplit

import msgspec
import segno

from ..limits import Refusal
from ..site import Site, is_loopback
from ..store.database import Store

_KEY_BYTES = 18


class Link(NamedTuple):
    """`key` is its secret, and `vehicle` the key of its vehicle."""

    key: str
    day: str
    vehicle: str


class LinkView(msgspec.Struct):
    """`code` is its QR code as an image's address. One that `is_local` opens only on this machine."""

    url: str
    code: str
    is_local: bool


class Links:
    def __init__(self, store: Store) -> None:
        self._store = store

    def key_for(self, day_id: str, vehicle: str, plan_id: str | None) -> str:
        """Returns the secret of a vehicle's link, which stays the same. One made for a plan's id ends with it."""
        with self._store.changing() as database:
            row = secrets.token_urlsafe(_KEY_BYTES), day_id, vehicle, plan_id
            database.execute("INSERT OR IGNORE INTO links (key, day, vehicle, plan) VALUES (?, ?, ?, ?)", row)
            link = database.execute("SELECT key FROM links WHERE day = ? AND vehicle = ?", (day_id, vehicle))
            return str(link.fetchone()["key"])

    def find(self, key: str) -> Link:
        with self._store.reading() as database:
            return link_in(database, key)

    def vehicles_of(self, day_id: str) -> list[str]:
        """Returns the keys of the vehicles that have a link."""
        with self._store.reading() as database:
            return [row["vehicle"] for row in database.execute("SELECT vehicle FROM links WHERE day = ?", (day_id,))]


def link_view(site: Site, host: str, key: str) -> LinkView:
    """Returns a link under the server's public address, or else under the `host` that the planner has used."""
    root = (site.url or f"http://{host}").rstrip("/")
    url = f"{root}/drive/{key}/"
    code = segno.make(url, error="m", micro=False).svg_data_uri(scale=6, light="#fff")
    return LinkView(url, code, is_loopback(urlsplit(root).hostname or ""))


def link_in(database: sqlite3.Connection, key: str) -> Link:
    if row := database.execute("SELECT day, vehicle FROM links WHERE key = ?", (key,)).fetchone():
        return Link(key, row["day"], row["vehicle"])
    raise Refusal(404, "this link is not valid, or its plan has been deleted")
