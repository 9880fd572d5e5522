"""Writing what a command has found."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core import InputError, Plan
from ..instances.documents import write_document
from ..instances.plans import plan_document, write_plan
from ..report.exports import EXPORTS, export_plan
from ..validation.findings import Audit
from .options import Settings
from .printing import tell

PLAN_SUFFIXES = (".json", ".sol", *(f".{kind}" for kind in EXPORTS))


def check_outputs(paths: Iterable[Path | None], inputs: Iterable[object] = (), suffixes: tuple[str, ...] = ()) -> None:
    """Refuse an output that cannot be written, or would replace an input, before any time is spent."""
    taken = {os.path.realpath(source) for source in inputs if isinstance(source, str | Path) and os.path.isfile(source)}
    for path in filter(None, paths):
        if suffixes and path.suffix.lower() not in suffixes and not str(path).startswith("/dev/"):
            raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this would overwrite another file of this command")
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            raise InputError(
                f"{path}: cannot be written: {'it is a folder' if os.path.isdir(path) else 'no such folder'}"
            )
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{path}: cannot be written: permission denied")
        taken.add(os.path.realpath(path))


def with_files(plan: Plan, settings: Settings, path: Path) -> Plan:
    """The plan as it is stored at `path`, naming the matrix files and the encoding that it was made with."""
    files: Settings = {
        name: _relative(settings[name], path.parent) for name in ("distances", "durations") if name in settings
    }
    files |= {"encoding": settings["encoding"]} if "encoding" in settings else {}
    return replace(plan, parameters={**plan.parameters, **files})


def save_plan(paths: Iterable[Path] | None, checked: Audit, settings: Settings, **extra: Any) -> None:
    """Write the plan in each format. `extra` keys go into JSON only."""
    for path in paths or ():
        plan, suffix = with_files(checked.plan, settings, path), path.suffix.lower()
        if suffix == ".sol":
            write_plan(path, plan, checked.instance)
        elif suffix.lstrip(".") in EXPORTS:
            export_plan(path, checked)
        else:
            write_document(path, {"instance": checked.instance.name, **extra, **plan_document(plan)})
        tell(f"wrote {path}")


def save_report(path: Path | None, checked: Audit, **results: Any) -> None:
    if path:
        from ..report.page import write_report

        write_report(path, checked, **results)
        tell(f"wrote {path}")


def stored(result: object, *left_out: str) -> dict[str, Any]:
    """A result's fields as the keys of a document."""
    return {name: value for name, value in vars(result).items() if name not in left_out}


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return str(file.resolve())
