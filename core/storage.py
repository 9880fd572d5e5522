"""Safe writing, and where cached files go."""

import os
from collections.abc import Collection
from pathlib import Path

from .errors import InputError

FilePath = str | os.PathLike[str]

_KNOWN_SUFFIXES = {
    *(".json", ".jsonl", ".geojson", ".sol", ".vrp", ".lp", ".mps", ".xml", ".yaml", ".yml", ".zip", ".gz"),
    *(".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".html", ".htm", ".md", ".tex"),
    *(".pdf", ".doc", ".docx", ".odt", ".rtf", ".pptx", ".png", ".jpg", ".jpeg", ".gif", ".svg"),
}


def cache_folder() -> Path:
    """`FUZZYVRP_CACHE`, or else the user's cache folder."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("FUZZYVRP_CACHE") or user_cache_path("fuzzyvrp"))


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash leaves the old content or the new, never a mixture."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".fuzzyvrp-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device is written to, not replaced.
            Path(path).write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def misleading_suffix(path: FilePath, fitting: Collection[str]) -> bool:
    """Whether the name promises another format than those of the `fitting` suffixes."""
    suffix = Path(path).suffix.lower()
    return suffix in _KNOWN_SUFFIXES and suffix not in fitting
