"""The invented firm of the planner's tutorial: its orders, customers, vans, history, settings and map."""

import os
from pathlib import Path

from ..core import InputError
from ..core.errors import listed
from ..core.storage import write_atomically, writing_to

_BUNDLED = Path(__file__).parent / "examples" / "firm"
_FILES = ("orders.csv", "customers.csv", "vans.csv", "history.csv", "town.osm", "firm.toml")


def write_example_firm(folder: Path) -> list[Path]:
    """Makes the folder if need be, and returns the files. It writes none if one of their names is taken."""
    paths = [folder / name for name in _FILES]
    if taken := [path.name for path in paths if os.path.lexists(path)]:
        raise InputError(f"{folder}: it already has {listed(taken)}; name another folder")
    if os.path.isfile(folder):
        raise InputError(f"{folder}: this is a file; name a folder")
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for path in paths:
        write_atomically(path, (_BUNDLED / path.name).read_bytes())
    return paths
