"""Pairs and the longest driving, from the sheet to the evening. A kilometre takes a minute."""

import pytest
from control_support import Day
from firm_support import Firm
from page_support import IN_CHROMIUM
from playwright.sync_api import expect
from road_page_support import Driver, Planner

pytestmark = IN_CHROMIUM

TITLES = "id,name,x,y,demand,pickup,pair,service,windows\n"
COURIER = f"""{TITLES}depot,Yard,0,0,,,,,08:00-18:00
S,Surgery,10,0,,4,blood,5,08:00-08:20
A,Alder,20,0,5,,,5,08:00-08:30
L,Lab,30,0,4,,blood,5,08:00-12:00
C,Clinic,-10,0,,3,swabs,5,08:00-08:20
W,Ward,-20,0,3,,swabs,5,08:00-09:00
"""
"""One vehicle serves S A L in the east, and one C W in the west."""

OPTIONS = {"capacity": 10, "iterations": 50}


@pytest.fixture(scope="module")
def planned(server):
    return Day(server, COURIER, OPTIONS)


@pytest.fixture
def day(planned):
    yield planned
    planned.do("DELETE", "")
    edit(planned, "PUT", "live", live=1)


def board(day):
    day.server.settled(day.path)
    return day.server.api.get(f"{day.path}/view").json()


def routes(view):
    return sorted(" ".join(stop["id"] for stop in route["stops"]) for route in view["routes"])


def edit(day, method, kind, **request):
    """Returns the title of the version that is live afterwards."""
    answer = day.server.api.request(method, f"{day.path}/{kind}", json={"version": board(day)["version"], **request})
    assert answer.is_success, answer.text
    entry = day.server.settled(day.path)
    assert entry["status"] == "done", entry
    return next(version["title"] for version in entry["versions"] if version["number"] == entry["live"])


def add_late(day, rows, same="ask"):
    query = {"version": board(day)["version"], "same": same}
    return day.server.api.post(f"{day.path}/orders", params=query, files={"customers": ("late.csv", TITLES + rows)})


def tasks(view):
    return {place["id"]: place["task"] for place in view["places"] if place["task"]}


def test_half_a_pair_is_mended_and_one_that_cannot_be_driven_is_named_once(server):
    firm = Firm(server)
    firm.put("orders", COURIER.replace("4,,blood", "4,,"))
    firm.set(**OPTIONS)
    (fault,) = firm.messages("fault")
    assert (fault["rows"], fault["columns"]) == ([3], [6]) and "no delivery" in fault["text"]
    assert firm.fields()[6] == "pair" and "pair" in firm.table("customers")["choices"]
    firm.change("write", table="customers", row=5, cells={6: "blood"})
    assert firm.messages() == []
    firm.set(max_driving=50)
    (doubt,) = firm.messages()
    assert doubt["rows"] == [3, 5] and doubt["text"] == (
        "the pair from Surgery to Lab cannot be served even alone: its route drives 60 minutes, and the limit is 50; "
        "it needs a higher value for “Longest driving in minutes”"
    )
    firm.put("fleet", "vehicle,driver,capacity,shift,max_driving\nVan,,10,,60\n")
    assert firm.messages() == []


def test_the_board_shows_a_pair_and_moves_it_as_one(day):
    view = board(day)
    east = next(route for route in view["routes"] if route["stops"][0]["id"] == "S")
    assert routes(view) == ["C W", "S A L"]
    assert ([stop["carried"] for stop in east["stops"]], east["trips"], east["peak"]) == ([4, 4, 0], [5], 9)
    assert (tasks(view)["S"], tasks(view)["L"]) == ("pick up 4 for Lab", "deliver 4 from Surgery")
    assert [place["demand"] for place in view["places"]] == [0, 0, 5, 0, 0, 0]
    moved = edit(day, "POST", "moves", customer="L", route=3)
    assert moved == f"Moved the pair from Surgery to Lab from route {east['number']} to route 3"
    assert routes(board(day)) == ["A", "C W", "S L"]


def test_a_pair_that_is_left_out_stays_out_whole_until_either_stop_is_put_back(day):
    assert edit(day, "POST", "moves", customer="L", route=None) == "Left out the pair from Surgery to Lab"
    edit(day, "PUT", f"locks/{day.route_of('C')}", locked=True)
    edit(day, "POST", "improvements")
    view = board(day)
    assert (routes(view), view["violations"]) == (["A", "C W"], [])
    assert {one["id"] for one in view["left_out"]} == {"S", "L"} <= tasks(view).keys()
    assert day.do("POST", "moves", "08:00", customer="L")["done"][0].startswith("the pair from Surgery to Lab goes to")
    day.do("DELETE", "")
    edit(day, "POST", "moves", customer="S", route=day.route_of("A"))
    assert (routes(board(day)), board(day)["left_out"]) == (["C W", "S A L"], [])


def test_a_late_pair_with_a_known_name_replaces_that_only_when_asked(day):
    other_blood = "P,Pool,5,0,,1,blood,5,\nQ,Quay,25,0,1,,blood,5,\n"
    (clash,) = add_late(day, other_blood).json()["replaced"]
    assert (clash["id"], clash["new"]) == ("blood", "the pair from Pool to Quay: 1, any time and then any time")
    add_late(day, other_blood, "keep")
    assert tasks(board(day)).keys() == set("SLCWPQ") and board(day)["violations"] == []
    edit(day, "POST", "undo")
    edit(day, "POST", "moves", customer="S", route=None)
    add_late(day, "S,Surgery,10,0,,4,blood,5,08:00-08:20\nL,Lab,30,0,4,,blood,5,08:00-13:00\n", "replace")
    assert (routes(board(day)), board(day)["left_out"]) == (["C W", "S A L"], [])


def test_a_driver_picks_up_less_and_delivers_that(day):
    east = day.phone("S")
    assert "has not been picked up" in east.send(customer="L").text
    state = east.enter("08:10", customer="S", collected=3)
    on_board = {"role": "delivery", "partner": "S", "partner_name": "Surgery", "amount": 3, "is_on_board": True}
    assert state["stops"][-1]["pair"] == on_board
    assert day.ask("POST", "moves", customer="L", route=day.route_of("C")).status_code == 400
    east.serve("A", 5, "08:25")
    last = east.enter("08:40", customer="L")["last_entry"]
    assert (last["text"], last["stop"]["pair"], last["handed_over"]) == ("Lab: delivered", on_board, 0)
    route = next(route for route in day.view()["board"]["routes"] if route["number"] == east.route)
    visits = [(stop["note"], stop["carried"]) for stop in route["stops"]]
    assert (visits, route["trips"]) == ([("picked up 3", 3), ("delivered 5", 3), ("delivered 3", 0)], [5])
    evening = day.do("GET", "evening")
    assert evening["open_orders"] == 1 and day.owed() == {}
    assert {stop["name"]: stop["role"] for stop in evening["stops"]}["Surgery"] == "pickup"


def test_the_planner_adds_changes_and_cancels_a_pair(day):
    (done,) = day.do("POST", "stops", "08:00", customer="alder", pickup=1, to={"customer": "Lab"})["done"]
    assert done.startswith("the pair from Alder to Lab is added to Route")
    day.do("POST", "stops", customer="L (late)", replaces=True, demand="2")
    assert tasks(day.view()["board"])["A (late)"] == "pick up 2 for Lab"
    day.do("POST", "stops", customer="Lab", demand="1")
    assert "L (late 2)" not in tasks(day.view()["board"]) and day.route_of("L (late 2)")
    assert day.do("POST", "cancellations", customer="W")["done"] == ["the pair from Clinic to Ward is cancelled"]
    day.do("POST", "stops", customer="C", replaces=True, pickup=2)
    assert day.route_of("C") == day.route_of("W") and tasks(day.view()["board"])["W"] == "deliver 2 from Clinic"
    assert "to another" in day.ask("POST", "stops", customer="A", pickup=1, to={"customer": "Alder"}).text


def test_a_sheet_on_the_road_adds_and_replaces_pairs_whole(day):
    late = TITLES + "P,Pool,5,0,,1,post,5,\nQ,Quay,25,0,1,,post,5,\n"
    assert len(day.add_orders(late, "08:00").json()["done"]) == 1
    assert "all of these orders already" in day.add_orders(late, "08:00").text
    elsewhere = late.replace("Q,Quay", "R,Ridge")
    (clash,) = day.add_orders(elsewhere, "08:00").json()["replaced"]
    assert (clash["id"], clash["old"]) == ("post", "the pair from Pool to Quay: 1, from 08:00 and then from 08:00")
    assert day.add_orders(elsewhere, "08:00", "replace").json()["doubts"] == []
    assert day.route_of("P") == day.route_of("R")
    assert day.view()["board"]["left_out"] == [{"id": "Q", "reason": "cancelled", "is_held": False}]
    assert day.add_orders(late.replace(",1,", ",2,"), "08:00", "keep").json()["doubts"] == []
    assert day.route_of("P (late)") == day.route_of("Q (late)") and day.route_of("R")


def test_a_pair_on_board_is_delivered_after_another_has_taken_the_id_of_its_pickup(day):
    late = TITLES + "P,Pool,5,0,,1,post,5,\nQ,Quay,25,0,1,,post,5,\n"
    day.add_orders(late, "08:00")
    phone = day.phone("P")
    phone.enter(customer="P", reloaded=False)
    assert day.add_orders(late.replace("post", "mail").replace("Q,", "R,"), "08:00", "replace").json()["doubts"] == []
    (task,) = [stop["pair"] for stop in phone.state["stops"] if stop["id"] == "Q"]
    assert (task["partner_name"], task["amount"], task["is_on_board"]) == ("an earlier stop", 1, True)


def test_a_proposal_counts_a_pair_once_and_a_lost_pair_comes_from_the_depot(day):
    east, west = day.phone("S"), day.phone("C")
    west.enter("08:10", customer="C", kind="closed", until="08:15")
    east.enter("08:10", customer="S")
    east.enter("08:11", kind="breakdown")
    west.enter("08:11", kind="breakdown")
    assert tasks(day.view()["board"]).keys() == {"C", "W"}
    proposal = day.do("POST", "proposals", "08:12")
    assert "finds a vehicle for 3 orders" in proposal["text"] and len(proposal["moves"]) == 4
    assert day.do("POST", f"proposals/{proposal['id']}", "08:12")["done"][0].endswith("3 orders moved")


def test_a_pair_neither_gets_a_range_nor_teaches_one(server):
    firm = Firm(server)
    firm.put("orders", COURIER)
    firm.set(**OPTIONS)
    firm.add_history("day,id,demand\n" + "".join(f"{n},A,{3 + n % 4}\n{n},L,{n % 7}\n" for n in range(1, 13)))
    day = Day(server, day_id=firm.plan().rpartition("/")[2])
    orders = {place["id"]: place["order"] for place in board(day)["places"]}
    assert " to " in orders["A"] and tasks(board(day))["L"] == "deliver 4 from Surgery"
    assert "It knows 1 of today's customers, typically from 12 days." in str(firm.view)
    assert [one["customer"] for one in firm.view["history"]["ranges"]] == ["Alder"]
    west = day.phone("C")
    west.enter(customer="C")
    west.enter(customer="W")
    day.do("PUT", "history", is_kept=True)
    firm.put("orders", "id,x,y,demand\ndepot,0,0,\nA,20,0,5\nW,-20,0,8\n")
    assert firm.messages("fault") == [] and "typically from 12 days, and nothing of 1." in str(firm.view)


def test_in_the_browser_a_pair_is_moved_by_keys_and_driven_without_a_signal(browser, day):
    planner = Planner(browser, f"{day.server.link}#/days/{day.id}", "07:50")
    planner.stop("S").click()
    expect(planner.page.locator(".stop.partner")).to_contain_text("deliver 4 from Surgery")
    planner.check("pairs")
    east = planner.stops(day.route_of("S"))
    planner.stop("S").press("Shift+ArrowDown")
    expect(east).to_contain_text(["Alder", "Surgery", "Lab"])
    planner.stop("L").press("Shift+ArrowUp")  # It passes Alder, since its pickup does not count as a place.
    expect(east.last).to_contain_text("Alder")
    planner.stop("L").drag_to(planner.page.get_by_label(f"Show route {day.route_of('C')}"))
    expect(east).to_have_count(1)
    edit(day, "PUT", "live", live=1)

    driver = Driver(browser, day.link(day.route_of("S")), "08:10")
    driver.is_at("Surgery")
    driver.check("pickup")
    driver.page.context.set_offline(True)
    driver.page.locator("[data-key=L]").click()
    driver.says("First enter its pickup, at Surgery.")
    driver.page.locator("[data-key=S]").click()
    driver.press("It is closed")
    driver.press("Enter as closed")
    expect(driver.page.locator("ol button")).to_contain_text(["Surgery", "Lab"])  # Its delivery waits for it.
    driver.press("Correct my last entry")
    driver.is_at("Surgery")
    driver.fill({"Picked up": 3})
    driver.press("Enter")
    driver.says("Picked up and on board: 3 for Lab.")
    driver.at("08:25").enter(5)
    driver.is_at("Lab")
    driver.at("08:40").enter()
    driver.says("All done")
    driver.page.context.set_offline(False)
    driver.finds_signal()
    driver.has_sent_all()
    assert [line["text"] for line in day.view()["log"] if line["outcome"] == "entered"][::2] == [
        "Lab: delivered",
        "Surgery: picked up 3",
    ]

    planner.at("08:41").press("Add an order")
    planner.press("From one customer to another")
    for title, customer in {"Pick up": "Ward", "Deliver": "Alder"}.items():
        planner.page.get_by_role("group", name=title).get_by_label("Customer, by its id").fill(customer)
    planner.fill({"Amount": 2})
    planner.check("new pair")
    planner.press("Take the pair")
    planner.says("pick up 2 for Alder")
