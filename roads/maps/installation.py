"""The package `osrm-bindings`, which the extra `roads` installs, and what to say if it is missing."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...core import InputError

_WITHOUT_IT = (
    "It has wheels for CPython 3.12 and later, except the free-threaded builds, on Windows (x86-64), "
    "macOS 15 and later (Apple silicon) and Linux with glibc 2.28 or later (x86-64 and ARM64). "
    "Without it, --roads takes the address of an OSRM server"
)


def osrm_folder() -> Path:
    """Returns the package's folder, which holds OSRM's programs and profiles."""
    spec = find_spec("osrm")
    if spec and spec.origin and (folder := Path(spec.origin).parent).joinpath("bin").is_dir():
        return folder
    python = " under Python 3.12 or later" if sys.version_info < (3, 12) else ""
    raise InputError(
        f'a map file needs the extra roads: in fuzzyvrp\'s folder, run pip install ".[roads]"{python}. {_WITHOUT_IT}'
    )


def osrm_module() -> Any:
    """Imports and returns the bindings."""
    folder = osrm_folder()
    try:
        return import_module("osrm")
    except ImportError as error:
        raise InputError(f"{folder}: the extra roads does not load ({error}). {_WITHOUT_IT}") from None
