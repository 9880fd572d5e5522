"""A map's gazetteer, made once for each content of the map and each version of this package's code and words."""

import logging
import zlib
from functools import partial
from pathlib import Path

import msgspec

from ...core import InputError
from ...core.errors import located
from ..maps.files import BASE, MapFile, digest_of, map_file, read_kept
from .gazetteer import Gazetteer

_NAME = f"{BASE}.addresses"
_FOLDER = Path(__file__).parent
_SHEETS = _FOLDER.parents[1] / "sheets"
_SOURCES = (*_FOLDER.glob("*.py"), _SHEETS / "words.py", _SHEETS / "vocabularies" / "addresses.toml")
_log = logging.getLogger("fuzzyvrp")


def gazetteer_for(path: Path) -> Gazetteer:
    file = map_file(path)
    gazetteer = read_kept(file, f"addresses-{digest_of(_SOURCES)}", partial(_index, file), _read, "addresses")
    if not gazetteer.streets:
        raise InputError(f"{path}: this map has no addresses and no names of streets")
    return gazetteer


def _read(folder: Path) -> Gazetteer | None:
    try:
        return msgspec.msgpack.decode(zlib.decompress((folder / _NAME).read_bytes()), type=Gazetteer)
    except (OSError, zlib.error, msgspec.DecodeError):
        return None


def _index(file: MapFile, source: Path) -> None:
    from .extract import read_extract
    from .indexing import gazetteer_of

    _log.info("%s: listing its addresses, once", file.path)
    try:
        with located(file.path):
            gazetteer = gazetteer_of(read_extract(source))
    except MemoryError:
        raise InputError(
            f"{file.path}: its addresses do not fit in memory; cut the extract down to the region that you serve"
        ) from None
    packed = zlib.compress(msgspec.msgpack.encode(gazetteer), level=1)  # For zlib's checksum as much as for the size.
    source.with_name(_NAME).write_bytes(packed)
