"""No message on the page names an option of the command line."""

import ast
import re

import pytest

from fuzzyvrp.core.questions import Blank, Question, Remedy
from fuzzyvrp.web.reading.wording import without_flags
from support import ROOT

FLAG = re.compile(r"(?<![\w-])--[a-z]{2}")
FOLDERS = ("core", "sheets", "roads", "instances", "validation", "planning", "reopt")
NEVER_ON_THE_PAGE = {
    "core/questions.py",  # It spells the options.
    "core/plan.py",  # About a plan's file.
    "instances/settings_files.py",
    "instances/tables/history_columns.py",  # The page puts the table before each field itself,
    "instances/tables/sources.py",  # and chooses columns only of tables that it has.
    "instances/writing.py",
    "planning/request.py",  # About options that no request has.
    "roads/maps/preparation.py",  # OSRM's own.
}


def texts_in(path):
    """Yields each text that is no docstring, with a 7 for whatever is filled in."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    inner = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    inner |= {id(part) for node in ast.walk(tree) if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            yield "".join(part.value if isinstance(part, ast.Constant) else "7" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in inner:
            yield node.value


def test_no_text_of_the_package_keeps_a_flag():
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    paths = [path for path in paths if path.relative_to(ROOT).as_posix() not in NEVER_ON_THE_PAGE]
    texts = [text for path in paths if FLAG.search(path.read_text(encoding="utf-8")) for text in texts_in(path)]
    with_flags = [text for text in texts if FLAG.search(text)]
    assert len(with_flags) > 30
    assert [shown for text in with_flags if FLAG.search(shown := without_flags(text))] == []


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("it needs more vehicles or --reloads", "it needs more vehicles or “Plan reloads”"),
        ("9 stops; it needs a higher --max-stops", "9 stops; it needs a higher value for “Most stops”"),
        ("these are straight lines; give --roads with a map of the region", "these are straight lines; add a map"),
        ("allow more time, or let `exact` decide whether there is one", "allow more time"),
        ("'Tot' was read as the end; to confirm that, give --column 'end=Tot'", "'Tot' was read as the end"),
        ("a.csv: speed must be above 0", "a.csv: “Speed in km/h” must be above 0"),
        ("row 3, column Name: Shop --north is repeated", "row 3, column Name: Shop --north is repeated"),
    ],
)
def test_options_become_labels_and_other_advice_is_left_out(text, shown):
    assert without_flags(text) == shown


def test_remedies_are_worded_from_their_settings():
    remedies = (
        Remedy("use a matrix", {"distances": Blank("FILE")}),
        Remedy("take it", {"columns": {"fleet.capacity": "Load"}, "limits": {"kg": Blank("AMOUNT")}}),
    )
    assert without_flags(Question("it is unclear", remedies, ("a.csv",))) == (
        "a.csv: it is unclear; to take it, choose “capacity” under the title “Load” and fill in “Most kg on a vehicle”"
    )
