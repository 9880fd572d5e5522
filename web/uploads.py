"""The files of a plan, and the instance that they make."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from ..core import Instance
from ..core.travel import is_on_straight_lines
from ..instances.late_orders import add_orders
from ..instances.reading import parse_content, read_instance
from ..roads.maps.router import RoadSource
from .limits import MOST_CUSTOMERS, Refusal
from .options import Options

_LONGEST_NAME = 100


class Upload(NamedTuple):
    """Its `name` is only ever shown."""

    name: str
    data: bytes


class Order(NamedTuple):
    """All that a plan is read from. `additions` are tables of late orders.

    `reading` is that parameter of the stored plan which was made from these files, or which a search starts from.
    """

    customers: Upload
    fleet: Upload | None
    options: Options
    additions: tuple[Upload, ...] = ()
    reading: Mapping[str, Any] | None = None


class _OnDisk(os.PathLike[str]):
    """A file under a name of our own, which messages call by the user's."""

    def __init__(self, upload: Upload, path: Path) -> None:
        path.write_bytes(upload.data)
        self._path = path
        self._name = upload.name

    def __fspath__(self) -> str:
        return str(self._path)

    def __str__(self) -> str:
        return self._name


def upload_of(name: str | None, data: bytes, otherwise: str) -> Upload:
    printable = "".join(filter(str.isprintable, PureWindowsPath(name or "").name))
    return Upload(printable[-_LONGEST_NAME:] or otherwise, data)


def instance_of(order: Order, roads: RoadSource | None) -> Instance:
    """On the server's `roads`, if it has latitudes and longitudes and no matrices of its own."""
    with _files_of(order) as (customers, fleet, *additions):
        assert customers is not None
        settings: dict[str, Any] = order.options.for_reading | {"fleet": fleet, "reading": order.reading}
        content, _ = parse_content(order.customers.data, customers, settings)
        _check_size(len(content.customers))
        is_on_a_map = is_on_straight_lines(content.travel) if isinstance(content, Instance) else content.geographic
        if roads is not None and is_on_a_map and order.options.use_roads:
            settings["roads"] = roads
        instance = read_instance(customers, **settings)
        for table in filter(None, additions):
            instance = add_orders(instance, table, **settings)
            _check_size(len(instance.customers))
    return replace(instance, name=PureWindowsPath(order.customers.name).stem)


@contextmanager
def _files_of(order: Order) -> Iterator[list[_OnDisk | None]]:
    with tempfile.TemporaryDirectory(prefix="fuzzyvrp-") as folder:
        uploads = order.customers, order.fleet, *order.additions
        yield [upload and _OnDisk(upload, Path(folder, f"{index}.table")) for index, upload in enumerate(uploads)]


def _check_size(customers: int) -> None:
    if customers > MOST_CUSTOMERS:
        raise Refusal(413, f"{customers:,} customers are more than this server's limit of {MOST_CUSTOMERS:,}")
