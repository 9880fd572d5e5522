"""Paths that OSRM can open.

The bindings hand OSRM a path in UTF-8, and on Windows OSRM reads it in the system's code page. Its programs also
spell their paths in that code page. So whatever lies under a user name such as Jürgen or 李 needs another name.
"""

import ctypes
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...core import InputError

_SYSTEM_ENCODING = "mbcs" if sys.platform == "win32" else sys.getfilesystemencoding()
_LONGEST_PATH = 32_768  # Characters, on Windows.
_SHARED_FOLDERS = ("PROGRAMDATA", "PUBLIC")  # Variables that name folders in which any user of Windows may write.


def name_for_osrm(folder: Path) -> Path:
    """Returns an existing folder's path or, if OSRM would misread that, its short name, such as C:\\Users\\JRGEN~1."""
    for name in (str(folder), _short_name(folder)):
        if _reads_alike(name):
            return Path(name)
    raise _misread(folder)


@contextmanager
def profiles_for_osrm(installed: Path, draft: Path, own: Path | None = None) -> Iterator[Path]:
    """Yields the folder of the `installed` profiles, or a copy in the `draft` or outside the user's folder.

    A short name is of no use here, since OSRM turns a profile's path back into the long one. A profile of our `own`
    always gets a copy to lie in, since it finds those that it requires beside itself.
    """
    if own is None and _reads_alike(str(installed.resolve())):
        yield installed.resolve()
        return
    folder = _new_folder_for_osrm(draft)
    try:
        for script in installed.rglob("*.lua"):
            copy = folder / script.relative_to(installed)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(script, copy)
        if own is not None:
            shutil.copyfile(own, folder / own.name)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _new_folder_for_osrm(draft: Path) -> Path:
    """Makes a folder whose path OSRM can read. On Windows, `mkdtemp` would keep trying where it may not write."""
    shared = [Path(os.environ[name]) for name in _SHARED_FOLDERS if os.environ.get(name)]
    for parent in (draft, *shared):
        folder = parent.resolve() / f"fuzzyvrp-profiles-{os.urandom(8).hex()}"
        if _reads_alike(str(folder)):
            with suppress(OSError):
                folder.mkdir(mode=0o700)
                return folder
    raise _misread(draft.parent.resolve())


def _misread(folder: Path) -> InputError:
    return InputError(
        f"{folder}: OSRM cannot open a map under this name; set the environment variable FUZZYVRP_CACHE to a folder "
        "whose whole path is in ASCII (a to z, with no accents)"
    )


def _reads_alike(name: str) -> bool:
    try:
        return name.encode(_SYSTEM_ENCODING) == name.encode()
    except UnicodeError:
        return False


def _short_name(folder: Path) -> str:
    """Returns the short path, which only some drives under Windows have, or else the long one."""
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(_LONGEST_PATH)
        if ctypes.windll.kernel32.GetShortPathNameW(str(folder), name, len(name)):
            return name.value
    return str(folder)
