"""From a file's bytes to text and numbers: the one place that deals with encodings and line ends."""

import codecs
import re
from pathlib import Path

from ..core import InputError
from ..core.limits import MAX_FILE_BYTES
from ..core.questions import Blank, Question, Remedy, refusal, warn_about
from ..core.storage import FilePath

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_ENCODING = Remedy("read it in another encoding", {"encoding": Blank("NAME")})
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def read_bytes(path: FilePath) -> bytes:
    """Returns the file's content. Errors leave naming the file to the caller."""
    try:
        with Path(path).open("rb") as file:
            too_large = Path(path).stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Returns the text, with no byte-order mark and with every line end as a line feed."""
    encoding = encoding or _detect(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise refusal(f"line {line}: not valid {encoding} text", _OTHER_ENCODING) from None
    text = re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
    if "\0" in text:
        raise InputError("this is not a text file")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def format_number(value: float) -> str:
    """Returns the shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if b"\0" in data.rstrip(b"\0"):
        raise InputError("this is not a text file")
    if _decodes(data, "utf-8"):
        return "utf-8"
    lenient = data.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > 3 * lenient.count("\ufffd"):
        return "utf-8"  # With a stray byte, which the caller reports by its line.
    encoding = _legacy_encoding(data)
    warn_about(Question(f"the file is not Unicode and was read as {encoding}, so check its names", (_OTHER_ENCODING,)))
    return encoding


def _legacy_encoding(data: bytes) -> str:
    """Chooses between GBK (as its superset GB 18030) and Windows-1252.

    Common Chinese characters are pairs of high bytes, while Western accents stand alone or inside an ASCII
    word. That decides short files, on which statistical detection is unreliable.
    """
    if not _decodes(data, "gb18030"):
        return "windows-1252"
    runs = re.findall(rb"([A-Za-z]?)([\x80-\xff]+)(?=([a-z]?))", data[: 2**20])
    chinese = sum(len(run) for before, run, after in runs if len(run) > (3 if before and after else 1))
    paired = chinese / max(1, sum(len(run) for _, run, _ in runs))
    if paired > 0.8 or not _decodes(data, "windows-1252"):
        return "gb18030"
    if paired < 0.5:
        return "windows-1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=["gb18030", "cp1252"]).best()
    return "gb18030" if best and best.encoding == "gb18030" else "windows-1252"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def numbered_lines(text: str) -> list[tuple[int, list[str]]]:
    """Returns the line number and the words of each line that has any."""
    return [(row, words) for row, line in enumerate(text.split("\n"), 1) if (words := line.split())]


def parse_number(word: str) -> float:
    if not is_number(word):
        raise InputError(f"{word[:40]!r} is not a number")
    return float(word)


def parse_whole(word: str) -> int:
    value = parse_number(word)
    if not value.is_integer():
        raise InputError(f"{word[:40]!r} is not a whole number")
    return int(value)
