"""Standard output and standard error, which may lack our characters or be closed before a command is done."""

import codecs
import os
import re
import sys
from typing import TextIO

from ..core import InputError

_SPELT_OUT = {"−": "-", "–": "-", "±": "+/-", "≤": "<=", "≥": ">=", "…": "...", "α": "alpha", "·": "*", "°": " deg"}
_ERROR_HANDLER = "fuzzyvrp.spell_out"
_lost_output: list[str] = []


def prepare() -> None:
    """A console that cannot show a character must not lose the result."""
    _lost_output.clear()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_ERROR_HANDLER)


def printable(text: str) -> str:
    """The text as it will appear, so that it can be measured. Users' text must not steer the terminal."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).encode(encoding, _ERROR_HANDLER).decode(encoding)


def emit(text: str, stream: TextIO) -> None:
    """If the reader has gone, as `head` does, the command goes on in silence: it may still have files to write."""
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            _lost_output.append(error.strerror or str(error))
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def check_delivered() -> None:
    if _lost_output:
        raise InputError(f"standard output: cannot be written: {_lost_output[0]}")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Our own signs in ASCII, and other characters by their code, so that different names stay different."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    spelt = (_SPELT_OUT.get(sign) or sign.encode("ascii", "backslashreplace").decode() for sign in missing)
    return "".join(spelt), error.end


codecs.register_error(_ERROR_HANDLER, _spell_out)
