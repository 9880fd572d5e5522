"""The package's messages are written for the command line. Here they get the words of the page."""

import re

from ...core.questions import Question, Remedy, questions_in
from .settings import LIMIT, SETTINGS, setting_named

_FILES = {"roads": "a map", "fleet": "a list of vehicles", "depots": "a list of depots", "orders": "the orders"}
_OTHER_NAMES = {"break": "break_time"}
_FLAG = r"(?<![^\s(])--([a-z][a-z-]*[a-z])\b"
_VALUE = r"(?: (\d+(?:\.\d+)?|free|fixed|car|van|bicycle|cargo-bike|foot|[A-Z]{2,}[\w.:-]*)\b)?"
_OUT_OF_RANGE = re.compile(rf"(?:^|(?<=: ))(?:the )?({'|'.join(SETTINGS)})(?= must )")
_PHRASES = (
    (r"; `convert` writes their places", ""),
    (r"; `convert` (?:makes|takes) [^;]*", ""),
    (r"\. With it, convert writes the places.*", ""),
    (r", or let `exact` decide whether there is one", ""),
    (r", which `dispatch` takes as --state", ""),
    (r"`simulate` gives", "The report gives"),
    (r"; (?:a matrix goes with --distances|--start takes a plan)", ""),
    (r"; it is the plan's \w+ with --rounding \w+", ""),
    (r"\. Without it, --roads takes the address of an OSRM server", ""),
    (r", or (?:with a|another) server (?:of its own )?as in (?:--roads )?\S+", ""),
    (r"\. Enter this again with --direct.*", ""),
    (r", or the same --durations", ""),
    (r"; if they are cancelled, `solve --keep` drops them", ""),
    (r"`(audit|bench|crosscheck|dispatch|exact|solve)`", r"the command \1"),
    (r"give (?:that one as )?--roads(?: with a map (of the region|file)| FILE\S*[a-z])?", "add a map of the region"),
    (r"name it with --roads", "add that map"),
    (r"--roads needs", "planning on the real roads needs"),
    (r"--roads(:| names)", r"the server's map\1"),
    (r"give either --depots or --depot-at", "give either a list of depots or the --depot-at"),
    (r"name its row with --depot ID, or its place with --depot-at", "fill in --depot or --depot-at"),
    (r"name the depot's row with --depot", "fill in --depot"),
    (r"list the depots with --depots FILE", "add a list of depots"),
    (r"give --column (\S+)=TITLE --column (\S+)=TITLE", r"choose “\1” and “\2” under their titles"),
    (r"(?:name its column with|write|give) --column '?(\S+?)=TITLE'?", r"choose “\1” under its column's title"),
    (r"with --column '?ignore=\S+", "by choosing “ignore” under its title"),
    (r"--column '?(\S+?)=", r"the choice “\1”"),
    (r"give --limit (\S+)=AMOUNT", "fill in “{}”".format(setting_named(LIMIT + r"\1").label)),
    (r"to keep both, --", "to keep both, give --"),
    (r"give its minutes with --break", "fill in --break"),
    (r"at alpha = [\d.]*\d", "at this level of --alpha"),
    (r"a lower --alpha", "a thriftier choice under --alpha"),
    (r"a (?:higher|longer) (--[a-z-]+)", r"a higher value for \1"),
    (r"--objective expected", "--objective"),
    (r"--keep leaves", "late orders leave"),
    (r"--keep\b", "late orders"),
    (r"--undo\b", "“Undo”"),
)
"""Each pattern with its replacement, in the order in which they are tried. Flags that remain become labels."""


def without_flags(source: object) -> str:
    """Returns an error, a warning or a text as the page shows it. A question's remedies become part of the text."""
    return "\n".join(map(_question_text, questions_in(source)))


def settings_in(question: Question) -> list[str]:
    """Returns the names of the page's settings that its cause refers to."""
    text = _cause_with_flags(question)
    names = [_name_of(flag) for flag in re.findall(_FLAG, text)]
    limits = [LIMIT + load for load in re.findall(r"--limit (\S+)=", text)]
    return [*dict.fromkeys(name for name in names if name in SETTINGS), *limits]


def values_in(text: str) -> list[tuple[str, float]]:
    """Returns the settings for which a message for the command line advises a number, each with that."""
    advised = [(_name_of(flag), float(value)) for flag, value in re.findall(rf"{_FLAG} (\d+(?:\.\d+)?)\b", text)]
    return [(name, value) for name, value in advised if name in SETTINGS]


def _question_text(question: Question) -> str:
    advice = [text for remedy in question.remedies if (text := _remedy_text(remedy))]
    return ": ".join([*question.places, "; ".join([_reworded(_cause_with_flags(question)), *advice])])


def _cause_with_flags(question: Question) -> str:
    """An option that is out of range is refused under its name in Python, which here becomes its flag."""
    if question.rows or re.search(r"\brow \d", question.cause):  # That is about a cell.
        return question.cause
    return _OUT_OF_RANGE.sub(lambda found: f"--{found[1].replace('_', '-')}", question.cause)


def _remedy_text(remedy: Remedy) -> str:
    """Returns "" for one that the page has no means for."""
    ways = []
    for name, value in remedy.settings.items():
        if name == "columns":
            ways += [_column_text(field, title) for field, title in value.items()]
        elif name == "limits":
            ways += [f"fill in “{setting_named(LIMIT + load).label}”" for load in value]
        elif name in _FILES:
            ways.append(f"add {_FILES[name]}")
        elif name in SETTINGS:
            ways.append(_setting_text(name, value))
        else:
            return ""
    return f"to {remedy.effect}, {' and '.join(ways)}" if ways else _reworded(remedy.effect)


def _column_text(field: str, title: object) -> str:
    own_field = field.rpartition(".")[2]
    if not isinstance(title, str):
        return f"choose “{own_field}” under its column's title"
    return f"choose “{own_field}” under the title “{title}”" if title else f"take no column as “{own_field}”"


def _setting_text(name: str, value: object) -> str:
    setting = SETTINGS[name]
    if setting.kind == "checkbox":
        return f"tick “{setting.label}”"
    is_blank = not isinstance(value, str | int | float) or str(value)[:2].isupper()
    return f"fill in “{setting.label}”" if is_blank else f"set “{setting.label}” to {value}"


def _reworded(text: str) -> str:
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text)
    return re.sub(rf"(give )?{_FLAG}{_VALUE}", _label_for, text)


def _label_for(found: re.Match[str]) -> str:
    """What is no option of ours is left alone, since it may be the user's own text."""
    verb, flag, value = found.groups()
    name = _name_of(flag)
    if name in _FILES:
        return f"{'add ' if verb else ''}{_FILES[name]}"
    if name not in SETTINGS:
        return found[0]
    if verb:
        return _setting_text(name, value)
    label = f"“{SETTINGS[name].label}”"
    return f"{label} set to {value}" if value and not value[:2].isupper() else label


def _name_of(flag: str) -> str:
    return _OTHER_NAMES.get(flag, flag.replace("-", "_"))
