"""The files of a plan, and the instance that they make."""

import hashlib
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import msgspec

from ...core import InputError, Instance
from ...core.errors import collecting_warnings
from ...core.storage import cache_folder, write_atomically
from ...core.travel import is_on_straight_lines
from ...instances.late_lines import choices_for_late_orders, joined_to_list
from ...instances.late_orders import add_orders
from ...instances.reading import parse_content, read_instance
from ...instances.splitting import PARTS, with_parts
from ...instances.tables.overview import customers_grid, fields_of
from ...planning.ranges import Ranges, with_ranges
from ...roads.maps.router import RoadSource
from ...sheets.choices import Choices
from ...sheets.grid import cell_at, text_of
from ...sheets.mending import Mend, mended
from ..limits import MOST_CUSTOMERS, Refusal
from .options import Keywords, Options

_LONGEST_NAME = 100


class Upload(NamedTuple):
    """Its `name` is only ever shown."""

    name: str
    data: bytes


class OrderKey(NamedTuple):
    """What a late order has in common with the one that it replaces: a customer's id, or the name of a pair."""

    label: str
    is_of_pair: bool


class Origin(msgspec.Struct, omit_defaults=True):
    """What a plan keeps of its firm, beside the files. It stays as it is when the firm changes.

    Attributes:
        firm: Its name.
        changes: What the planner had mended, in sentences.
        learnt: What the `ranges` rest on, in sentences.
    """

    firm: str = ""
    changes: list[str] = []
    ranges: Ranges | None = None
    learnt: list[str] = []


class Order(NamedTuple):
    """All that a plan is read from.

    Attributes:
        additions: Tables of late orders.
        reading: That parameter of the stored plan which was made from these files, or which a search starts from.
        orders: If there are these, the `customers` are only a list.
        map: An OpenStreetMap extract, which takes the place of the server's.
        origin: An `Origin` as JSON.
    """

    customers: Upload
    fleet: Upload | None
    options: Options
    additions: tuple[Upload, ...] = ()
    reading: Mapping[str, Any] | None = None
    orders: Upload | None = None
    depots: Upload | None = None
    map: Upload | None = None
    origin: Upload | None = None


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


def origin_of(order: Order) -> Origin:
    return msgspec.json.decode(order.origin.data, type=Origin) if order.origin else Origin()


def roads_of(order: Order, roads: RoadSource | None) -> RoadSource | None:
    """The order's own map, or else the server's `roads`."""
    return path_of_map(order.map) if order.map else roads


def path_of_map(upload: Upload) -> Path:
    """OSRM reads a map from a file. That is a copy in the cache, which is made again if it is gone."""
    digest = hashlib.sha256(upload.data).hexdigest()
    name = "".join(sign if sign.isascii() and (sign.isalnum() or sign in ".-") else "_" for sign in upload.name)
    path = cache_folder().absolute() / "uploaded-maps" / digest[:16] / (name.strip(".") or "map")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, upload.data)
    return path


def instance_of(order: Order, roads: RoadSource | None) -> Instance:
    """On its map or the server's `roads`, if it has addresses or degrees, and no matrices of its own."""
    origin = origin_of(order)
    with _opened(order, roads) as (customers, settings):
        if origin.ranges is None:
            instance = read_instance(customers, **settings)
        else:  # They were fitted to whole orders.
            unsplit: Keywords = {**settings, "split": False}
            instance = with_ranges(read_instance(customers, **unsplit), origin.ranges)
            instance = split_as_ordered(instance, order)
        for table in order.additions:
            instance = _with_table(instance, customers, table, settings)
    return replace(instance, name=origin.firm or PureWindowsPath(order.customers.name).stem)


def split_as_ordered(instance: Instance, order: Order) -> Instance:
    """Cuts the orders that no vehicle holds, if the options ask for that."""
    return with_parts(instance, (order.reading or {}).get(PARTS, {})) if order.options.split else instance


def with_late_orders(instance: Instance, order: Order, table: Upload, roads: RoadSource | None) -> Instance:
    """Returns the order's `instance` with one more table of late orders."""
    with _opened(order, roads) as (customers, settings):
        return _with_table(instance, customers, table, settings)


def with_new_ids(order: Order, table: Upload, ids: Mapping[OrderKey, str], roads: RoadSource | None) -> Upload:
    """Returns a table of late orders in which these orders have the id, or the pair's name, that is given for them."""
    with collecting_warnings(), _opened(order, roads) as (customers, settings):
        table, chosen = _with_places(customers, table, settings)
        encoding = order.options.encoding
        grid = customers_grid(table.data, {"encoding": encoding, "columns": chosen})
        positions = {field: index for index, field in fields_of(grid, chosen).items()} if grid else {}
        id_column = positions.get("id", positions.get("name"))
        if grid is None or id_column is None:
            raise InputError(f"{table.name}: no column is known to hold the ids")
        mends = []
        for row in grid.rows:
            is_of_pair = "pair" in positions and bool(text_of(cell_at(row, positions["pair"])))
            column = positions["pair"] if is_of_pair else id_column
            if label := ids.get(OrderKey(text_of(cell_at(row, column)), is_of_pair)):
                mends.append(Mend(row[0], column, label, grid.sheet))
        return Upload(table.name, mended(table.data, mends, grid.delimiter, encoding))


@contextmanager
def on_disk(*uploads: Upload) -> Iterator[list[os.PathLike[str]]]:
    """The readers take files, so during the block there is one for each upload."""
    with tempfile.TemporaryDirectory(prefix="fuzzyvrp-") as folder:
        yield [_OnDisk(upload, Path(folder, f"{index}.table")) for index, upload in enumerate(uploads)]


def side_tables(order: Order) -> dict[str, Upload]:
    """Those that stand beside the customers, by their keywords for `read_instance`."""
    sides = {"orders": order.orders, "fleet": order.fleet, "depots": order.depots}
    return {name: upload for name, upload in sides.items() if upload}


@contextmanager
def _opened(order: Order, roads: RoadSource | None) -> Iterator[tuple[os.PathLike[str], Keywords]]:
    """Gives the source and the keywords for `read_instance`."""
    sides = side_tables(order)
    with on_disk(order.customers, *sides.values()) as (customers, *files):
        settings = order.options.for_reading | dict(zip(sides, files, strict=True)) | {"reading": order.reading}
        if order.options.use_roads and (own_roads := roads_of(order, roads)) is not None:
            settings["roads"] = own_roads
        content = None
        with collecting_warnings(), suppress(InputError):  # All is said when it is read in earnest.
            content, _ = parse_content(order.customers.data, customers, settings)
        if content is not None:
            _check_size(len(content.customers))
            if not (is_on_straight_lines(content.travel) if isinstance(content, Instance) else content.geographic):
                settings.pop("roads", None)
        yield customers, settings


def _with_table(instance: Instance, customers: os.PathLike[str], table: Upload, settings: Keywords) -> Instance:
    table, chosen = _with_places(customers, table, settings)
    own: Keywords = {**settings, "columns": chosen}
    with on_disk(table) as (late,):
        instance = add_orders(instance, late, **own)
    _check_size(len(instance.customers))
    return instance


def _with_places(customers: os.PathLike[str], table: Upload, settings: Keywords) -> tuple[Upload, Choices]:
    """Returns a table of late orders that says where they go, and the choices of its columns."""
    if "orders" in settings:
        with on_disk(table) as (late,):
            if joined := joined_to_list(customers, late, settings):
                return Upload(table.name, joined), {}
    return table, choices_for_late_orders(settings)


def _check_size(customers: int) -> None:
    if customers > MOST_CUSTOMERS:
        raise Refusal(413, f"{customers:,} customers are more than this server's limit of {MOST_CUSTOMERS:,}")
