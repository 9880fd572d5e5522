"""A map file made ready for OSRM, once for each content and profile."""

import logging
import os
import re
import subprocess
import time
from functools import partial
from importlib.metadata import version
from pathlib import Path

from ...core import InputError
from ...core.roads import BASE_PROFILES
from .files import BASE, MapFile, digest_of, kept
from .installation import osrm_folder
from .paths import profiles_for_osrm

_SECONDS_A_LINE = 5
_log = logging.getLogger("fuzzyvrp")


def prepared(file: MapFile, profile: str) -> Path:
    """Prepares the map unless that has been done, and returns the name by which OSRM opens it."""
    prepare = partial(_prepare, osrm_folder(), file, profile)
    kind = f"{profile}-{version('osrm-bindings')}"
    if script := _own_script(profile):
        kind += f"-{digest_of([script])}"
    return kept(file, kind, prepare) / f"{BASE}.osrm"


def _own_script(profile: str) -> Path | None:
    return Path(__file__).with_name(f"{profile}.lua") if profile in BASE_PROFILES else None


def _prepare(programs: Path, file: MapFile, profile: str, source: Path) -> None:
    _log.info("%s: preparing the roads for the profile %s, once", file.path, profile)
    draft = source.parent
    with profiles_for_osrm(programs / "share" / "profiles", draft, _own_script(profile)) as profiles:
        rules = profiles / f"{profile}.lua"
        steps = {
            "step 1 of 2, reading the map": ["osrm-extract", "--profile", str(rules), source.name],
            "step 2 of 2, working out shortcuts": ["osrm-contract", f"{BASE}.osrm"],
        }
        for title, command in steps.items():
            if fault := _run(programs, command, draft, f"{file.path}: {title}"):
                raise InputError(f"{file.path}: its roads for the profile {profile} cannot be prepared: {fault}")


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
