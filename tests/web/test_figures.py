"""The figures above a plan. A kilometre takes a minute."""

import pytest

from fuzzyvrp import Plan, read_instance
from fuzzyvrp.web.board.views import view_of

SHOPS = """id,name,x,y,demand_low,demand,demand_high,windows
depot,Yard,0,0,,,,08:00-18:00
A,Ash,30,0,0,10,20,08:00-09:00
B,Beech,30,40,5,5,5,08:00-09:20
"""


def figures(tmp_path, routes, capacity, table=SHOPS):
    (tmp_path / "shops.csv").write_text(table)
    instance = read_instance(tmp_path / "shops.csv", capacity=capacity, alpha=0.5, vehicle_cost=100, distance_cost=1)
    return {figure.title: figure for figure in view_of(instance, Plan(routes), with_risks=True).figures}


@pytest.mark.parametrize(
    ("capacity", "value", "level"),
    [
        (25, "Never", ""),
        (24, "Rarely", ""),
        (23, "2% of days", ""),
        (15, "50% of days", "doubt"),
        (6, "Most days", "doubt"),
    ],
)
def test_running_short(tmp_path, capacity, value, level):
    """Ash takes more than 20 − d with a chance of d² / 200."""
    figure = figures(tmp_path, [["A", "B"]], capacity)["Runs short"]
    assert (figure.value, figure.level) == (value, level)
    assert "exact" not in figure.text


def test_a_plan_that_keeps_its_rules_and_one_that_does_not(tmp_path):
    good, bad = figures(tmp_path, [["A", "B"]], 25), figures(tmp_path, [["B", "A"]], 25)
    assert [figure.value for figure in good.values()] == ["220.00", "Never", "Nobody", "All kept"]
    assert good["Cost"].text == "1 vehicle and 120 km."
    assert (bad["May be late"].value, bad["May be late"].text) == ("1 stop", "May be late: Ash almost every day.")
    assert (bad["Rules"].value, bad["Rules"].level) == ("1 broken", "fault")


def test_a_figure_says_what_it_cannot_know(tmp_path):
    assert figures(tmp_path, [["A"]], 25)["May be late"].value == "Not known"
    exact = figures(tmp_path, [["A", "B"]], 25, SHOPS.replace("0,10,20", "10,10,10"))
    assert exact["Runs short"].text == "No vehicle ever runs short. All amounts are taken to be exact."
