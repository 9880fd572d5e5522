"""The package's messages name options of the command line. Here those become the labels of the page's settings.

A `Question` has its remedies as data. Any other message is only a text, in which each option is exchanged for its
label, and a clause that advises what only the command line can do is left out. A field such as `hour_cost` is called
by its column's title, or else as in the list under each title.
"""

import re
from collections.abc import Callable

from ...core.questions import Blank, Question, Remedy, questions_in
from ...instances.tables.overview import FIELDS_OF
from .settings import SETTINGS, is_setting, setting_named, with_flat_limits

FILES = {"roads": "map", "fleet": "list of vehicles", "depots": "list of depots", "orders": "file of orders"}
"""The keywords of `read_instance` for which the page takes a file, and what it calls each."""

_OTHER_NAMES = {"break": "break_time"}
_OPTION = re.compile(
    r"(?P<verb>give )?(?<![^\s(])--(?P<name>[a-z][a-z-]*[a-z])\b"
    r"(?: (?P<value>\d+(?:\.\d+)?|free|fixed)\b| (?:FILE|AMOUNT|ID|PLACE|NAME|MINUTES|HH:MM)[\w.:-]*(?<!\.))?"
)
_CLAUSE = re.compile(r"(?=; |\. [A-Z]|, (?:or|which) )")
_COMMAND = re.compile(r"`[a-z]|\bconvert writes\b")
_OUT_OF_RANGE = re.compile(rf"(?:^|(?<=: ))(?:the )?({'|'.join(SETTINGS)})(?= must )")
_JOINED_FIELDS = sorted({field for fields in FIELDS_OF.values() for field in fields if "_" in field})
# In quotes or after "column" it is a title, which the user has given or is to give.
_FIELD = re.compile(rf"(?<![^\s(])(?<!column )(?:{'|'.join(_JOINED_FIELDS)})\b(?![='”]|\.\w)")
_PHRASES = {
    r"--roads with a map (?:of the region|file)": "--roads",
    r"at alpha = [\d.]*\d": "at this level of --alpha",
    r"a lower --alpha": "a thriftier choice under --alpha",
    r"a (?:higher|longer) (?=--)": "a higher value for ",
    r"--objective expected": "--objective",
    r"--keep leaves": "adding late orders leaves",
    r"--undo\b": "“Undo”",
}
"""Where the label alone would not make a sentence."""


def without_flags(source: object) -> str:
    """Returns an error, a warning or a text as the page shows it. A question's remedies become part of the text."""
    return "\n".join("; ".join([cause_in_words(one), *advice_in_words(one.remedies)]) for one in questions_in(source))


def label_of_field(field: str) -> str:
    """As in the list under a column's title."""
    return field.replace("_", " ")


def with_fields_named(text: str, name_of: Callable[[str], str] = label_of_field) -> str:
    return _FIELD.sub(lambda found: f"“{name_of(found[0])}”", text)


def cause_in_words(question: Question, name_of_field: Callable[[str], str] = label_of_field) -> str:
    """Returns where the question arose and what it is about, without its remedies."""
    is_about_a_cell = question.rows or re.search(r"\brow \d", question.cause)
    cause = question.cause if is_about_a_cell else _OUT_OF_RANGE.sub(_label_of_keyword, question.cause)
    return ": ".join([*question.places, with_fields_named(_reworded(cause), name_of_field)])


def advice_in_words(remedies: tuple[Remedy, ...]) -> list[str]:
    """Returns a clause for each remedy that the page has the means for."""
    return [_remedy_text(remedy) for remedy in remedies if is_offered(remedy)]


def is_offered(remedy: Remedy) -> bool:
    return all(name == "columns" or name in FILES or is_setting(name) for name in with_flat_limits(remedy.settings))


def _remedy_text(remedy: Remedy) -> str:
    ways = []
    for name, value in with_flat_limits(remedy.settings).items():
        if name == "columns":
            ways += [_column_text(field, title) for field, title in value.items()]
        else:
            ways.append(_instruction(name, value))
    effect = with_fields_named(remedy.effect)
    return f"to {effect}, {' and '.join(ways)}" if ways else effect


def _column_text(field: str, title: object) -> str:
    own_field = label_of_field(field.rpartition(".")[2])
    if isinstance(title, Blank):
        return f"choose “{own_field}” under its column's title"
    return f"choose “{own_field}” under the title “{title}”" if title else f"take no column as “{own_field}”"


def _instruction(name: str, value: object) -> str:
    if name in FILES:
        return f"add a {FILES[name]}"
    setting = setting_named(name)
    if setting.kind == "checkbox":
        return f"tick “{setting.label}”"
    if value is None or isinstance(value, Blank):
        return f"fill in “{setting.label}”"
    return f"set “{setting.label}” to {value}"


def _reworded(text: str) -> str:
    for pattern, replacement in _PHRASES.items():
        text = re.sub(pattern, replacement, text)
    first, *others = _CLAUSE.split(text)
    text = "".join([first, *(clause for clause in others if not _needs_the_command_line(clause))])
    return _OPTION.sub(_label_of_option, text)


def _needs_the_command_line(clause: str) -> bool:
    names = map(_keyword_of, _OPTION.finditer(clause))
    return bool(_COMMAND.search(clause)) or any(name not in FILES and name not in SETTINGS for name in names)


def _label_of_option(found: re.Match[str]) -> str:
    """What is no option of ours is left alone, since it may be the user's own text."""
    name = _keyword_of(found)
    if name not in FILES and name not in SETTINGS:
        return found[0]
    if found["verb"]:
        return _instruction(name, found["value"])
    if name in FILES:
        return f"the {FILES[name]}"
    label = f"“{SETTINGS[name].label}”"
    return f"{label} set to {found['value']}" if found["value"] else label


def _label_of_keyword(found: re.Match[str]) -> str:
    """A value that is out of range is refused under its keyword in Python."""
    return f"“{SETTINGS[found[1]].label}”"


def _keyword_of(option: re.Match[str]) -> str:
    return _OTHER_NAMES.get(option["name"], option["name"].replace("-", "_"))
