"""A map file, and what is made from it once and kept in the cache.

The work is done under a lock in a folder of its own, which gets its final name only when it is whole.
"""

import hashlib
import json
import logging
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from filelock import FileLock, Timeout

from ...core import InputError
from ...core.storage import cache_folder
from .paths import name_for_osrm

BASE = "map"
"""The stem of every file that is kept."""

_SUFFIXES = {
    rb"\0\0\0.\n\tOSMHeader": ".osm.pbf",
    rb"(\xef\xbb\xbf)?\s*<(\?xml|osm\b|!--)": ".osm",
    rb"BZh": ".osm.bz2",
    rb"\x1f\x8b": ".osm.gz",
}
"""OSRM tells the format by the name, and we tell it by how the file begins."""

_Kept = TypeVar("_Kept")
_CONTENTS = "contents.json"
_log = logging.getLogger("fuzzyvrp")


class MapFile(NamedTuple):
    path: Path
    suffix: str
    digest: str

    @property
    def name(self) -> str:
        """The file's name with a digest, which tells it from another edition of the same region."""
        return f"{self.path.name} ({self.digest[:8]})"


def map_file(path: Path) -> MapFile:
    try:
        with path.open("rb") as file:
            head = file.read(256)
            suffix = next((suffix for start, suffix in _SUFFIXES.items() if re.match(start, head, re.DOTALL)), None)
            if suffix is None:
                raise InputError(
                    f"{path}: this is no OpenStreetMap extract (.osm.pbf or .osm); a matrix goes with --distances"
                )
            file.seek(0)
            return MapFile(path, suffix, hashlib.file_digest(file, "sha256").hexdigest())
    except OSError as error:
        hint = "; a server's address begins with http://" if re.match(r"[\w.-]+:\d+(/|$)", str(path)) else ""
        raise InputError(f"{path}: cannot be read: {error.strerror or error}{hint}") from None


def digest_of(sources: Iterable[Path]) -> str:
    """Returns a short digest of our own files, for a `kind` that must change whenever one of them does."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:8]


def kept(file: MapFile, kind: str, make: Callable[[Path], None]) -> Path:
    """Returns the cache's folder for this content and `kind`. If there is none, `make` fills one.

    `make` gets a link to the map, with a name that tells its format, and writes its files beside that.
    """
    maps = cache_folder().absolute() / "roads"
    try:
        maps.mkdir(parents=True, exist_ok=True)
        folder = name_for_osrm(maps) / f"{file.digest[:32]}-{kind}"
        if not _is_whole(folder):
            with _alone(folder, file):
                if not _is_whole(folder):  # Another process may have done it meanwhile.
                    _fill(folder, file, make)
    except OSError as error:
        raise InputError(
            f"{maps}: the prepared map cannot be kept here: {error.strerror or error}; "
            "FUZZYVRP_CACHE names another folder"
        ) from None
    return folder


def read_kept(
    file: MapFile, kind: str, make: Callable[[Path], None], read: Callable[[Path], _Kept | None], what: str
) -> _Kept:
    """Returns what `read` finds in the folder that is `kept`. If it finds None, the folder is damaged and made anew."""
    for _ in range(2):
        folder = kept(file, kind, make)
        if (found := read(folder)) is not None:
            return found
        shutil.rmtree(folder, ignore_errors=True)
    raise InputError(f"{file.path}: its {what} cannot be read back from the cache; FUZZYVRP_CACHE names another")


def _is_whole(folder: Path) -> bool:
    """Tells whether all files have their recorded sizes. OSRM would crash on one that has been cut short."""
    try:
        return bool(sizes := _sizes_in(folder)) and json.loads((folder / _CONTENTS).read_bytes()) == sizes
    except (OSError, ValueError):
        return False


def _sizes_in(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.glob(f"{BASE}.*")}


@contextmanager
def _alone(folder: Path, file: MapFile) -> Iterator[None]:
    lock = FileLock(f"{folder}.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        _log.info("%s: waiting for another run, which is preparing this map", file.path)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _fill(folder: Path, file: MapFile, make: Callable[[Path], None]) -> None:
    for remains in folder.parent.glob(f"{folder.name}.draft-*"):  # Of a run that was killed.
        shutil.rmtree(remains, ignore_errors=True)
    draft = Path(tempfile.mkdtemp(prefix=f"{folder.name}.draft-", dir=folder.parent))
    try:
        source = draft / f"{BASE}{file.suffix}"
        _link(file.path, source)
        make(source)
        if map_file(source).digest != file.digest:
            raise InputError(f"{file.path}: the file changed while it was read; is it still being downloaded?")
        source.unlink()
        (draft / _CONTENTS).write_text(json.dumps(_sizes_in(draft)))
        shutil.rmtree(folder, ignore_errors=True)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _link(file: Path, name: Path) -> None:
    with suppress(OSError):  # Windows lets few users make links.
        name.symlink_to(file.resolve())
    if not name.exists():
        shutil.copyfile(file, name)
