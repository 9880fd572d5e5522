"""An extract's base map is read once, and kept in the cache."""

import json
import logging
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from ..core import InputError
from ..core.errors import located
from .base_map import BaseMap
from .maps.files import BASE, MapFile, digest_of, map_file, read_kept

_NAME = f"{BASE}.npz"
_SOURCES = tuple(Path(__file__).with_name(f"base_map{part}.py") for part in ("", "_cache", "_extract"))
_log = logging.getLogger("fuzzyvrp")


def base_map_for(path: Path) -> BaseMap:
    """Returns what there is to draw of an OpenStreetMap extract."""
    file = map_file(path)
    return read_kept(file, f"base-map-{digest_of(_SOURCES)}", partial(_write, file), _read, "streets")


def _read(folder: Path) -> BaseMap | None:
    try:
        with (folder / _NAME).open("rb") as file:
            arrays = dict(np.load(file))
        return BaseMap(**arrays | {"names": json.loads(arrays["names"].tobytes())})
    except (OSError, ValueError, EOFError, BadZipFile):
        return None


def _write(file: MapFile, source: Path) -> None:
    if not find_spec("osmium"):
        raise InputError('streets need the extra roads: in fuzzyvrp\'s folder, run pip install ".[roads]"')
    from .base_map_extract import read_base_map

    _log.info("%s: drawing its streets, once", file.path)
    with located(file.path):
        base_map = read_base_map(source)
    names = np.frombuffer(json.dumps(base_map.names).encode(), np.uint8)
    arrays = base_map._asdict()
    arrays["names"] = names
    np.savez(source.with_name(_NAME), **arrays)
