"""Writing what a command has found. Each command shows its result first, so that a failed write loses nothing."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core import Assignment, FuzzyVRPError, InputError, Instance, Plan
from ..instances.documents import format_of, least_format, write_document
from ..instances.plans import plan_document, write_plan
from ..instances.tables.options import TableOptions
from ..reopt.results import Simulation
from ..report.exports import EXPORTS, export_plan
from ..validation.findings import Audit
from .options import Settings, files_in
from .printing import tell


class Files:
    """Writes a command's files. One that fails is noted in `faults`, and the others are still written."""

    def __init__(self) -> None:
        self.faults: list[str] = []

    def write(self, path: Path | None, writer: Callable[..., None], *content: Any, **options: Any) -> None:
        if path is None:
            return
        try:
            writer(path, *content, **options)
        except FuzzyVRPError as error:
            self.faults.append(str(error))
        else:
            tell(f"wrote {path}")

    def document(self, path: Path | None, document: dict[str, Any]) -> None:
        self.write(path, write_document, document)

    def plan(
        self,
        paths: Iterable[Path] | None,
        checked: Audit,
        settings: Settings,
        days: Simulation | None = None,
        /,
        **extra: Any,
    ) -> None:
        """The plan in each path's format. `extra` keys go into JSON only, and `days` tell stop lists of reloads."""
        instance = checked.instance
        reading = {"reading": stored(instance.reading, "options")} if instance.reading else {}
        for path in paths or ():
            plan = with_files(checked.plan, settings, path)
            if holds_json(path):
                self.document(path, {"instance": instance.name, **extra, **plan_document(plan), **reading})
            elif path.suffix.lower() == ".sol":
                self.write(path, write_plan, plan, instance)
            else:
                self.write(path, export_plan, replace(checked, plan=plan), simulation=days)

    def report(self, path: Path | None, checked: Audit, **results: Any) -> None:
        if path:
            from ..report.page import write_report

            self.write(path, write_report, checked, **results)


@contextmanager
def saving() -> Iterator[Files]:
    """At the end of the block, raises for every file that could not be written."""
    files = Files()
    try:
        yield files
    except FuzzyVRPError as error:
        raise type(error)("\n".join([*files.faults, str(error)])) from None
    if files.faults:
        raise InputError("\n".join(dict.fromkeys(files.faults)))


def holds_json(plan_path: Path) -> bool:
    return plan_path.suffix.lower().lstrip(".") not in ("sol", *EXPORTS)


def with_files(plan: Plan, settings: Settings, path: Path) -> Plan:
    """The plan as it is stored at `path`, with the files and the options for reading that it was made with."""
    files: Settings = {name: _relative(file, path.parent) for name, file in files_in(settings).items()}
    files |= {name: settings[name] for name in ("encoding", *TableOptions.__annotations__) if name in settings}
    return replace(plan, parameters={**plan.parameters, **files})


def format_for(instance: Instance, parameters: Settings, assignments: Sequence[Assignment] = ()) -> dict[str, int]:
    """The key that makes an earlier release refuse a result that it would misread."""
    return {
        "format": format_of(parameters, assignments, least_format(instance.everyday_rules, instance.has_optional_rules))
    }


def stored(result: object, *left_out: str) -> dict[str, Any]:
    """A result's fields as the keys of a document."""
    return {name: value for name, value in vars(result).items() if name not in left_out}


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return str(file.resolve())
