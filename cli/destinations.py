"""The checks on the files that a command is to write, made before it spends any time."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from ..core import InputError
from ..core.storage import check_replaceable, is_pipe_or_device, misleading_suffix
from ..report.exports import EXPORTS


class Kind(NamedTuple):
    """What is written. If the suffix `chooses` the format it must be one of `suffixes`, and else must not mislead.

    A file that `is_continued` may turn out to need no writing, and its own writer says if it cannot be written.
    """

    name: str
    suffixes: tuple[str, ...]
    chooses: bool = False
    is_continued: bool = False


PLAN = Kind("a plan", (".json", ".sol", *(f".{kind}" for kind in EXPORTS)), chooses=True)
MODEL = Kind("a model", (".lp", ".mps"), chooses=True)
TABLE = Kind("a table", (".csv", ".md", ".tex"), chooses=True)
FIGURE = Kind("a figure", (".png", ".svg", ".pdf"), chooses=True)
FITTED = Kind("a customer table", (".csv", ".tsv", ".xlsx", ".json"), chooses=True)
DOCUMENT = Kind("JSON", (".json",))
LOG = Kind("JSON lines", (".jsonl", ".json"), is_continued=True)
STATE = Kind("JSON", (".json",), is_continued=True)
SETTINGS = Kind("TOML", (".toml",), chooses=True)
REPORT = Kind("HTML", (".html", ".htm"))
INSTANCE = Kind("an instance", ())  # Its format may be named by an option, and `write_instance` checks it.


def check_outputs(outputs: Mapping[Kind, Iterable[Path | None] | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse an output that cannot be written, has the wrong name, or would replace an input or another output."""
    files = []
    sources = [source for source in inputs if source and source.is_file()]
    for kind, paths in outputs.items():
        for path in filter(None, paths or ()):
            _check_writable(path)
            if is_pipe_or_device(path):
                continue  # A pipe or a device has any name, and can take several outputs.
            _check_suffix(path, kind)
            if not kind.is_continued:
                check_replaceable(path)
            files.append(path)
            for source in sources:
                if _same_file(path, source):
                    raise InputError(f"{path}: this would overwrite {source}, which the command reads")
    for one, other in combinations(files, 2):
        if _same_file(one, other):
            raise InputError(f"{other}: this would overwrite {one}, another output of the command")


def _check_suffix(path: Path, kind: Kind) -> None:
    if kind.chooses and path.suffix.lower() not in kind.suffixes and not str(path).startswith("/dev/"):
        is_report = kind is PLAN and path.suffix.lower() in REPORT.suffixes
        aside = "; HTML is written by --report, or by the command report" if is_report else ""
        raise InputError(f"{path}: the name must end in {' or '.join(kind.suffixes)}{aside}")
    if kind.suffixes and misleading_suffix(path, kind.suffixes):
        raise InputError(f"{path}: this file would hold {kind.name}, so its name must end in {kind.suffixes[0]}")


def _check_writable(path: Path) -> None:
    if os.path.isdir(path):
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: cannot be written: no such folder")
    if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: permission denied")


def _same_file(one: Path, other: Path) -> bool:
    """By identity: links, and disks that ignore letter case, give one file several names."""
    if os.path.exists(one) and os.path.exists(other):
        return os.path.samefile(one, other)
    one, other = Path(os.path.realpath(one)), Path(os.path.realpath(other))
    if not (one.parent.is_dir() and other.parent.is_dir() and one.parent.samefile(other.parent)):
        return False
    return one.name == other.name or (one.name.casefold() == other.name.casefold() and _ignores_case(one.parent))


def _ignores_case(folder: Path) -> bool:
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".fuzzyvrp-") as probe:
        return os.path.exists(folder / Path(probe.name).name.upper())
