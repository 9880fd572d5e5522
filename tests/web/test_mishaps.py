"""What goes wrong on an ordinary day, and must neither end in a dead end nor change an order unseen."""

import csv
import io

import pytest
from control_support import Day
from firm_support import Firm
from page_support import IN_CHROMIUM, PHONE
from road_page_support import Planner

pytestmark = IN_CHROMIUM
TITLES = "id,name,x,y,demand,pickup,load_kg\n"
BEECH = "B,Beech,20,0,10,,100\n"
SHOPS = f"{TITLES}depot,Yard,0,0,,,\nA,Ash,10,0,12,4,120\n{BEECH}"


@pytest.fixture(scope="module")
def planned(server):
    return Day(server, SHOPS, {"capacity": 45, "limits": {"kg": 600}, "iterations": 5})


@pytest.fixture
def day(planned):
    yield planned
    planned.do("DELETE", "")


def test_the_stop_list_adds_up_two_orders_of_one_customer(day, server):
    phone = day.phone("A")
    phone.serve("A", 10)
    day.do("POST", "stops", customer="Ash", demand="2")
    phone.serve("A", 2, reloaded=False)
    rows = csv.DictReader(io.StringIO(server.api.get(f"{day.path}/downloads/stops.csv").content.decode("utf-8-sig")))
    ash = next(row for row in rows if row["id"] == "A")
    assert (float(ash["wanted"]), float(ash["delivered"])) == (12, 12)


def test_a_version_beyond_all_numbers_is_unknown(day, server):
    answers = [
        server.api.get(f"{day.path}/view", params={"version": 2**63}),
        server.api.get(f"{day.path}/versions/{2**63}/changes"),
        server.api.put(f"{day.path}/locks/1", json={"version": -(2**64), "locked": True}),
    ]
    assert [answer.status_code for answer in answers] == [404, 404, 404]


@pytest.mark.parametrize(
    ("first", "second", "date"),
    [
        ("17.03.2031", "17.03.2031", "2031-03-17"),
        ("2031-03-17", "", "2031-03-17"),
        ("03/04/2031", "03/04/2031", None),
        ("17.03.2031", "soon", None),
    ],
)
def test_a_sheet_of_stops_gives_its_only_date_to_the_day(server, first, second, date):
    firm = Firm(server)
    firm.set(capacity=45)
    firm.put("orders", f"id,x,y,demand,Date\ndepot,0,0,,\nA,10,0,12,{first}\nB,20,0,10,{second}\n")
    assert (firm.view["can_plan"], firm.view["date"]) == (True, date)


def test_a_phone_shows_all_actions_of_a_driven_day(browser, day):
    day.phone("A").serve("A", 12)
    planner = Planner(browser, f"{day.server.link}#/days/{day.id}", "08:00", size=PHONE)
    planner.says("Re-plan")
    download = planner.page.get_by_role("button", name="Download").bounding_box()
    assert download["x"] + download["width"] <= PHONE["width"]
    planner.page.context.close()
