"""The manual's examples run and print what it shows, and its links lead somewhere."""

import json
import re
from contextlib import nullcontext

import pytest
from manual_support import BLOCK, follow, has_examples

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIALS = sorted((ROOT / "docs").glob("tutorial-*.md"))  # .ci/try_tutorials.py follows these, from a wheel.
DECIMAL = re.compile(r"(?<![\d.])\d+\.\d+(?!\.?\d)")
NO_FIGURES = re.compile(r"\b3\.1[1-5]\b|\]\(.*?\)")  # Versions of Python, and the targets of links.

ONE_STOP = """```csv stop.csv
id,x,y,demand
depot,0,0,
A,3,4,5
```
```json plan.json
{"routes": [["A"]]}
```
"""
AUDIT = "$ fuzzyvrp audit 'stop.csv' plan.json --capacity"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if has_examples(page) and page not in TUTORIALS], ids=lambda page: page.name
)
@pytest.mark.slow
def test_the_examples_run(page, folder):
    if re.search(r"^\$ fuzzyvrp .*--roads \S+\.osm", page.read_text(encoding="utf-8"), re.MULTILINE):
        pytest.importorskip("osrm")
    follow(page)


@pytest.mark.parametrize(
    ("language", "example", "fault"),
    [
        ("console", f"{AUDIT} 9\n...\nCost  315.00 with ...\nAudit passed.", None),
        ("console", f"{AUDIT} 9\n...\nCost 316.00 with ...\n...", "316.00 with ...\n.* Cost 315.00"),
        ("console", f"{AUDIT} 9\n...\nRoutes", "prints more"),
        ("console", f"{AUDIT} 4", "exit status is 1"),
        ("console", f"{AUDIT} 4\n$ echo $?\n1", None),
        ("console", f"{AUDIT} 4\n$ echo $?\n2", "the page has: 2"),
        ("console", f"{AUDIT} -1\n...\nerror: ...capacity...", None),
        ("console", f"{AUDIT} -1\n...", "exit status is 2"),
        ("console", f"{AUDIT} 9\nerror: ...", "exit status is 0"),
        ("console", "$ fuzyvrp audit", "cannot be run"),
        ("pycon", ">>> 300 + 15\n315", None),
        ("pycon", ">>> 300 + 15\n316", "Expected"),
    ],
)
def test_a_page_fails_where_an_example_does_not_do_what_it_shows(language, example, fault, folder):
    page = folder / "page.md"
    page.write_text(f"{ONE_STOP}```{language}\n{example}\n```\n")
    with pytest.raises(AssertionError, match=fault) if fault else nullcontext():
        follow(page)


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_each_decimal_in_a_tutorials_text_stands_in_one_of_its_examples(page):
    text = page.read_text(encoding="utf-8")
    shown = set(DECIMAL.findall(" ".join(block[0] for block in BLOCK.finditer(text))))
    quoted = set(DECIMAL.findall(NO_FIGURES.sub("", BLOCK.sub("", text))))
    assert quoted and quoted - shown == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
def test_the_readmes_example_of_oprs_reschedules(run, folder):
    commands = re.findall(r"`((?:solve|simulate|plot|audit) city [^`]*)`", PAGES[0].read_text())
    assert [run(command).status for command in commands] == [0] * 4
    day = json.loads((folder / "day.json").read_text())
    served = [[event["place"] for event in events if event["kind"] == "serve"] for events in day["events"]]
    assert day["policy"] == "oprs"
    assert served != day["routes"]
