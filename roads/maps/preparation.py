"""A map file made ready for OSRM, once for each content and profile, and kept in the cache.

The work is done under a lock in a folder of its own, which gets its final name only when it is whole.
"""

import hashlib
import json
import logging
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from ...core import InputError
from ...core.storage import cache_folder
from .installation import osrm_folder
from .paths import name_for_osrm, profiles_for_osrm

_SUFFIXES = {
    rb"\0\0\0.\n\tOSMHeader": ".osm.pbf",
    rb"(\xef\xbb\xbf)?\s*<(\?xml|osm\b|!--)": ".osm",
    rb"BZh": ".osm.bz2",
    rb"\x1f\x8b": ".osm.gz",
}
"""OSRM tells the format by the name, and we tell it by how the file begins."""

_BASE = "map"
_CONTENTS = "contents.json"
_SECONDS_A_LINE = 5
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


def prepared(file: MapFile, profile: str) -> Path:
    """Prepares the map unless that has been done, and returns the name by which OSRM opens it."""
    programs = osrm_folder()
    maps = cache_folder().absolute() / "roads"
    try:
        maps.mkdir(parents=True, exist_ok=True)
        folder = name_for_osrm(maps) / f"{file.digest[:32]}-{profile}-{version('osrm-bindings')}"
        if not _is_whole(folder):
            with _alone(folder, file):
                if not _is_whole(folder):  # Another process may have done it meanwhile.
                    _prepare(programs, file, profile, folder)
    except OSError as error:
        raise InputError(
            f"{maps}: the prepared map cannot be kept here: {error.strerror or error}; "
            "FUZZYVRP_CACHE names another folder"
        ) from None
    return folder / f"{_BASE}.osrm"


def _is_whole(folder: Path) -> bool:
    """Tells whether all files have their recorded sizes. OSRM would crash on one that has been cut short."""
    try:
        return bool(sizes := _sizes_in(folder)) and json.loads((folder / _CONTENTS).read_bytes()) == sizes
    except (OSError, ValueError):
        return False


def _sizes_in(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.glob(f"{_BASE}.osrm*")}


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


def _prepare(programs: Path, file: MapFile, profile: str, folder: Path) -> None:
    for remains in folder.parent.glob(f"{folder.name}.draft-*"):  # Of a run that was killed.
        shutil.rmtree(remains, ignore_errors=True)
    _log.info("%s: preparing the roads for the profile %s, once", file.path, profile)
    draft = Path(tempfile.mkdtemp(prefix=f"{folder.name}.draft-", dir=folder.parent))
    try:
        source = draft / f"{_BASE}{file.suffix}"
        _link(file.path, source)
        with profiles_for_osrm(programs / "share" / "profiles", draft) as profiles:
            rules = profiles / f"{profile}.lua"
            steps = {
                "step 1 of 2, reading the map": ["osrm-extract", "--profile", str(rules), source.name],
                "step 2 of 2, working out shortcuts": ["osrm-contract", f"{_BASE}.osrm"],
            }
            for title, command in steps.items():
                if fault := _run(programs, command, draft, f"{file.path}: {title}"):
                    raise InputError(f"{file.path}: its roads for the profile {profile} cannot be prepared: {fault}")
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


def _run(programs: Path, command: list[str], folder: Path, title: str) -> str:
    """Runs one of OSRM's programs, and returns what went wrong, if anything."""
    _log.info("%s", title)
    libraries = programs.with_name("osrm_bindings.libs")  # Where the wheel for Windows has them.
    environment = os.environ | {"PATH": os.pathsep.join([str(libraries), os.environ.get("PATH", "")])}
    started = time.perf_counter()
    arguments = [str(programs / "bin" / command[0]), *command[1:]]
    with subprocess.Popen(
        arguments, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        try:
            while (output := _output_of(process)) is None:
                _log.info("%s: %.0f s so far", title, time.perf_counter() - started)
        finally:
            process.kill()
    return _fault_in(output, process.returncode) if process.returncode else ""


def _output_of(process: subprocess.Popen[bytes]) -> str | None:
    try:
        return process.communicate(timeout=_SECONDS_A_LINE)[0].decode(errors="replace")
    except subprocess.TimeoutExpired:
        return None


def _fault_in(output: str, status: int) -> str:
    if "no edges remaining" in output:
        return "it has no such roads"
    if "bad_alloc" in output or status == -9:
        return "OSRM ran out of memory or was killed; cut the extract down to the region that you serve"
    causes = re.findall(r"(?:\[error\]|what\(\):)\s*(?:\[exception\])?\s*([^\r\n\x1b]+)", output)
    cause = causes[0][:200] if causes else f"it ended with the status {status}"
    return f"OSRM says: {cause}; the file may be damaged or cut short"
