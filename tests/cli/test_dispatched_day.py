"""A day across vehicles on the command line."""

import json
import shutil

import pytest
from openpyxl import load_workbook

from support import CASES


@pytest.fixture
def enter(run, folder):
    shutil.copytree(CASES / "day", folder, dirs_exist_ok=True)
    return lambda options: run(f"dispatch three.csv plan.json --fleet vans.csv --state s.json {options}")


def test_an_order_at_noon_is_not_served_in_the_morning(enter):
    said = enter("--add N --at 10,0 --demand 5 --windows 07:00-10:00 --time 12:00").out
    assert "its window, 07:00-10:00, is over; customer N will be 140 minutes late" in said


def test_a_full_van_hands_over_its_load_first(enter):
    said = enter("--customer A --demand 130 --time 08:00").out
    assert ("delivered 100 to customer A, with 30 to go" in said, "Still owed: A 30" in said) == (True, True)
    assert "which makes its 130" in enter("--customer A").out


def test_a_day_of_events_and_its_review(enter, run, folder):
    assert "B is closed until 11:30" in enter("--closed B --time 09:00 --until 11:30").out
    assert "Without a vehicle: A, B, C" in enter("--breakdown V1 --time 09:05").out
    stored = (folder / "s.json").read_bytes()
    assert "V2 (joins)" in enter("--replan --output proposal.json").out
    assert (folder / "s.json").read_bytes() == stored
    assert enter("--replan --accept --output accepted.json").status == 0
    proposed, accepted = (json.loads((folder / name).read_text()) for name in ("proposal.json", "accepted.json"))
    assert (proposed["proposal"], accepted["unassigned"]) == (accepted["proposal"], [])
    assert "has the changed order" in enter("--change C --windows 11:00-17:00").out
    for customer, time in (("A", "09:30"), ("B", "11:30"), ("C", "11:45")):
        assert enter(f"--customer {customer} --demand 25 --time {time}").status == 0
    assert "The day is not over" not in enter("--review --output review.xlsx").out
    book = load_workbook(folder / "review.xlsx")
    assert [row[5] for row in book.active.values][1:] == [
        "start",
        "closed",
        "breakdown",
        "start",
        *["served"] * 3,
        "end",
    ]
    assert list(book["vehicles"].values)[-1][-1] == 2 * 300 + 1.5 * (22 + 48)
    assert enter("--review --output review.csv").status == run("fit review.csv three.csv --output next.csv").status == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--closed A --cancel B", "give only one of --closed and --cancel"),
        ("--until 10:00", "--until needs --closed"),
        ("--accept", "--accept needs --replan"),
        ("--move A", "--move needs --vehicle"),
        ("--change A", "--change needs what is to change"),
        ("--review --time 10:00", "--time cannot go with --review"),
        ("--closed A --vehicle V2", "V2 has no route"),
        ("--goods loose", "goods must be shared or packed"),
        ("--review --output review.pdf", "review.pdf"),
    ],
)
def test_options_that_do_not_go_together(enter, folder, options, cause):
    result = enter(options)
    assert (result.status, cause in " ".join(result.err.split()), (folder / "s.json").exists()) == (2, True, False)
