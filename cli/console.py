"""Standard output and standard error, which may lack our characters, be closed early, or lead to a full disk."""

import atexit
import codecs
import errno
import os
import re
import sys
from pathlib import Path
from typing import TextIO

from ..core import InputError
from ..core.storage import cause_of, is_disk_full, write_atomically
from .rescue import rescue

_SPELT_OUT = {"−": "-", "–": "-", "±": "+/-", "≤": "<=", "≥": ">=", "…": "...", "α": "alpha", "·": "*", "°": " deg"}
_ERROR_HANDLER = "fuzzyvrp.spell_out"
_output: list[str] = []  # All that was meant for standard output,
_output_faults: list[str] = []  # and why some of it has not arrived.


def prepare() -> None:
    """A console that cannot show a character must not lose the result."""
    atexit.register(_flush_at_exit)
    _output.clear()
    _output_faults.clear()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_ERROR_HANDLER)


def printable(text: str) -> str:
    """The text as it will appear, so that it can be measured. Users' text must not steer the terminal."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).encode(encoding, _ERROR_HANDLER).decode(encoding)


def emit(text: str, stream: TextIO) -> None:
    """If the reader has gone, as `head` does, the command goes on in silence: it may still have files to write."""
    if stream is sys.stdout:
        _output.append(text)
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        if stream is sys.stdout:
            if not is_closed_pipe(error):
                _output_faults.append(cause_of(error))
            _silence(stream)
        elif not is_disk_full(error):  # A server's log goes on once there is room.
            _silence(stream)


def has_output() -> bool:
    """Tells whether the command has printed a result."""
    return bool(_output)


def is_closed_pipe(error: OSError) -> bool:
    """Windows says only "invalid argument". If that were about a file, the error would have its name."""
    is_windows_way = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return is_windows_way or isinstance(error, BrokenPipeError)


def check_delivered(after: Exception | None = None) -> None:
    """If standard output has lost a result, save that to a file and raise. The message follows that of `after`."""
    if not _output_faults:
        return
    message = f"standard output: cannot be written: {_output_faults[0]}"
    text = "".join(_output)
    if text and (spare := rescue(Path("output.txt"), lambda path: write_atomically(path, text), beside=False)):
        message += f"; it was saved as {spare} instead"
    raise InputError(f"{after}\n{message}" if after else message)


def _flush_at_exit() -> None:
    """Python would change the exit status if it failed to do so itself."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            _silence(stream)


def _silence(stream: TextIO) -> None:
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Our own signs in ASCII, and other characters by their code, so that different names stay different."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    spelt = (_SPELT_OUT.get(sign) or sign.encode("ascii", "backslashreplace").decode() for sign in missing)
    return "".join(spelt), error.end


codecs.register_error(_ERROR_HANDLER, _spell_out)
