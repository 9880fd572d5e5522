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


def test_the_planner_can_enter_a_visit_with_damaged_goods(day):
    phone = day.phone("A")
    report = {"customer": "A", "wanted": 12, "handed_over": 10, "collected": 4}
    assert "goods were damaged, enter what it got" in phone.send(**report).json()["error"]
    phone.enter(**report, for_planner=True)
    answer = day.do("POST", "settlements", line=day.view()["set_aside"][0]["id"], action="enter")
    assert answer["doubts"] == ["Ash counts as served with the 10 that it got; to send the rest, use “Add an order”"]
    assert (phone.state["served"], phone.state["set_aside"]) == ({"A": 10}, [])


def test_an_entry_that_cannot_be_true_tells_the_planner_what_to_do(day):
    day.phone("A").serve("A", 50, handed_over=50, for_planner=True)
    answer = day.ask("POST", "settlements", line=day.view()["set_aside"][0]["id"], action="enter")
    assert "its load was 45. Leave this entry out, then" in answer.json()["error"]


def test_a_window_that_is_behind_does_not_send_a_served_order_again_unseen(day):
    phone = day.phone("A")
    phone.serve("A", 12)
    assert "served already" in day.ask("POST", "moves", customer="A", route=2).json()["error"]
    assert phone.state["ahead"] == ["B"]
    changed = day.do("POST", "stops", customer="A", replaces=True, demand="14")
    assert changed["doubts"] == ["Ash has been served today, so this is a further order"]


def test_a_further_order_has_not_the_returns_and_loads_of_the_first(day):
    phone = day.phone("A")
    phone.serve("A", 12)
    day.do("POST", "stops", customer="Ash", demand="2")
    ash = next(stop for stop in phone.state["stops"] if stop["id"] == "A")
    assert (ash["demand"], ash["pickup"], ash["loads"]) == ([2, 2, 2], 0, [])


def test_a_late_row_that_repeats_a_cancelled_order_is_named(day):
    nut = "N,Nut,15,0,3,,30\n"
    day.do("POST", "cancellations", customer="B")
    assert day.add_orders(TITLES + nut, "08:00").json()["doubts"] == []
    day.do("POST", "cancellations", customer="N")
    answer = day.add_orders(f"{TITLES}{BEECH}{nut}O,Oak,5,0,3,,30\n", "08:00").json()
    assert len(answer["done"]) == 1 and "cancelled or left out: Beech, Nut." in answer["doubts"][0]


@pytest.mark.parametrize(("amount", "is_told"), [("8-16", True), ("12", False)])
def test_the_planner_is_told_if_the_history_replaces_given_ranges(server, amount, is_told):
    firm = Firm(server)
    firm.set(capacity=45)
    firm.put("orders", f"id,x,y,demand\ndepot,0,0,\nA,10,0,{amount}\n")
    firm.add_history("day,id,ordered,delivered\n2031-03-10,A,12,11\n2031-03-11,A,12,13\n2031-03-12,A,12,12\n")
    assert any("to keep your own" in message["text"] for message in firm.messages()) == is_told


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
