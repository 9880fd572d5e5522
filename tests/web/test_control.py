"""The day on the road over HTTP: what drivers report, and what the planner sees and changes."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from control_support import EIGHT, Day

import fuzzyvrp

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("control")]
LATE = "id,name,x,y,demand,service\n"


@pytest.fixture(scope="module")
def planned(server):
    return Day(server)


@pytest.fixture
def day(planned):
    yield planned
    planned.do("DELETE", "")


def test_an_entry_counts_once_from_when_it_was_made_and_outlives_a_kill(day, server):
    east = day.phone("A")
    report = {"id": "one", "customer": "A", "wanted": 12, "made": "08:14"}
    with ThreadPoolExecutor(4) as taps:
        assert {state["load"] for state in taps.map(lambda _: east.enter(**report), range(4))} == {33}
    day.phone("E").enter(**report | {"customer": "E", "made": "08:12"})  # Another phone, with the same id.
    server.restart()
    assert east.enter(**report)["served"] == {"A": 12}
    assert sorted(day.visits()) == [("Alder Bakery", "served", "08:14"), ("Elm Market", "served", "08:12")]


def test_a_stop_stays_open_until_what_is_owed_is_handed_over(day):
    east = day.phone("A")
    for customer in "ABC":
        east.serve(customer, 10)
    east.serve("D", 60, handed_over=0)
    state = east.serve("D", 60, handed_over=45, reloaded=True)
    assert (state["action"], state["ahead"], day.owed()) == ("reload", ["D"], {"D": (15, 60)})
    assert east.serve("D", 15, handed_over=15, reloaded=True)["served"]["D"] == 60
    assert day.owed() == {}


def test_what_is_owed_shows_after_the_next_stop_and_with_another_vehicle(day):
    east = day.phone("A")
    east.serve("A", 28)
    (stop, *_) = east.serve("B", 20, handed_over=17, reloaded=False)["stops"]
    assert (stop["id"], stop["wanted"], stop["had"]) == ("B", 20, 17)
    east.serve("C", 10, reloaded=True)
    assert day.owed() == {"B": (3, 20)} and day.concerns(east.route)["short"] == "owes 3"
    west = day.phone("E")
    day.do("POST", "moves", customer="B", route=west.route)
    assert day.owed() == {"B": (3, 20)} and "short" in day.concerns(west.route)
    assert west.serve("B", 3)["served"] == {"B": 20} and day.owed() == {}


def test_a_reload_that_the_time_rules_out_is_a_question(day):
    east = day.phone("A")
    east.serve("A", 14, "08:10")
    assert east.serve("B", 27, "08:30", reloaded=False)["action"] == "reload"
    straight_on = {"customer": "C", "wanted": 4, "reloaded": True}
    question = east.send("08:52", **straight_on)
    assert question.status_code == 422 and "takes 50 minutes, and it had 12" in question.text
    assert "--" not in question.text and east.state["ahead"] == ["C", "D"]
    assert east.enter("08:52", **straight_on | {"reloaded": False})["load"] == 0


def test_late_and_silent_vehicles_stand_out_at_the_planners_time(day):
    east, west = day.phone("A"), day.phone("E")
    assert day.concerns(west.route, "08:20") == {}
    assert day.concerns(west.route, "09:10") == {"silent": "silent, 60 min", "late": "10 min late"}
    east.serve("A", 10, "09:40")  # It was due at 08:10, and closes at 09:00.
    assert day.concerns(east.route, "09:41") == {"late": "40 min late"}
    board = day.view("09:41")["board"]
    assert board["now"] == 581 and board["figures"][2]["value"] == "2 late, 1 silent"
    assert next(route for route in board["routes"] if route["number"] == west.route)["stops"][0]["arrival"] == 581


def test_a_plan_that_is_tried_at_another_hour_takes_its_time_by_hand(day):
    east, west = day.phone("A"), day.phone("E")
    assert not east.serve("A", 9, "21:00")["follows_clock"]
    view = day.view("21:00")
    assert view["clock"]["source"] == "entries" and [vehicle["concerns"] for vehicle in view["vehicles"]] == [[], []]
    day.do("PUT", "clock", time="09:10")
    assert day.concerns(west.route, "21:00")["silent"] == "silent, 60 min"


def test_a_breakdown_leads_to_the_proposal_that_python_makes(day, server, folder):
    east, west = day.phone("A"), day.phone("E")
    east.serve("A", 10, "08:10")
    west.serve("E", 10, "08:10")
    assert east.enter("08:25", kind="breakdown")["is_broken_down"]
    view = day.view("08:26")
    assert [order["id"] for order in view["without_vehicle"]] == ["B", "C", "D"] and view["cause_to_replan"]
    proposal = day.do("POST", "proposals", "08:26")
    assert day.view("08:26") == view

    (folder / "eight.csv").write_text(EIGHT)
    plan = fuzzyvrp.Plan(server.api.get(f"{day.path}/downloads/plan.json").json()["routes"])
    dispatcher = fuzzyvrp.Dispatcher(fuzzyvrp.read_instance("eight.csv", capacity=45, alpha=0.5), plan)
    dispatcher.record(east.route, "A", 10, time=490)
    dispatcher.record(west.route, "E", 10, time=490)
    dispatcher.breakdown(east.route, time=505)
    expected = dispatcher.replan(time=506)
    assert {move["id"]: move["route"] for move in proposal["moves"]} == {
        one.customer: one.vehicle for one in expected.moves
    }

    day.do("POST", f"proposals/{proposal['id']}", "08:27")
    view = day.view("08:27")
    assert {one["number"]: tuple(one["ahead"]) for one in view["vehicles"]} == expected.orders
    assert view["cause_to_replan"] is None and view["without_vehicle"] == []
    assert "B" in day.phone("B").state["ahead"]
    assert "planner has acted" in east.enter(kind="undo")["set_aside"][0]["reason"]


def test_a_proposal_can_be_dropped_and_an_old_one_is_refused(day):
    east = day.phone("A")
    state = east.enter("08:10", kind="closed", customer="A", until="13:00")
    assert state["ahead"] == ["B", "C", "D"] and day.view()["without_vehicle"][0]["reason"] == "closed until 13:00"
    proposal = day.do("POST", "proposals", "08:11")
    assert "Alder Bakery" in " ".join(proposal["warnings"])
    assert "overtaken" in day.ask("POST", f"proposals/{proposal['id']}", "09:11").text
    day.do("DELETE", "proposals")
    assert day.view()["cause_to_replan"] is None
    day.do("POST", "cancellations", "09:12", customer="A")
    assert day.view()["without_vehicle"] == []


def test_the_proposal_for_a_closed_shop_says_when_it_is_tried_again(day):
    day.phone("D").enter("08:35", kind="closed", customer="D", until="11:45")
    assert "tries Dogwood Deli again at 11:45" in day.do("POST", "proposals", "08:36")["text"]


def test_a_drivers_undo_takes_back_only_its_own_entries(day):
    east, west = day.phone("A"), day.phone("E")
    first = east.serve("A", 10)["last_entry"]["id"]
    west.serve("E", 10)
    day.do("POST", "moves", customer="D", route=west.route)
    assert not east.state["can_undo"]
    assert east.client.post(f"{east.path}turns", json={"turn": 0, "undo": True}).status_code == 400
    assert east.enter(kind="undo", undoes=first)["set_aside"] and "D" in west.state["ahead"]
    change = next(line for line in day.view()["log"] if line["by_planner"])
    day.do("POST", "settlements", line=change["id"], action="undo")
    assert east.enter(kind="undo", undoes=first)["ahead"] == ["A", "B", "C", "D"]
    assert west.state["served"] == {"E": 10}


def test_an_entry_that_the_day_has_overtaken_goes_to_the_planner(day):
    east, west = day.phone("A"), day.phone("E")
    east.serve("A", 10, "08:10")
    day.do("POST", "moves", "08:15", customer="C", route=west.route)
    day.do("POST", "cancellations", "08:15", customer="D")
    for customer, time in (("B", "08:30"), ("C", "09:00"), ("D", "10:00")):
        state = east.serve(customer, 9, time)
    assert len(state["set_aside"]) == 2 and "C" in west.state["ahead"]
    cedar, dogwood = day.view()["set_aside"]
    assert (cedar["made"], cedar["text"]) == ("09:00", "Cedar Kiosk: wanted 9")
    day.do("POST", "settlements", "10:05", line=cedar["id"], action="enter")
    day.do("POST", "settlements", "10:05", line=dogwood["id"], action="dismiss")
    assert east.state["served"] == {"A": 10, "B": 9, "C": 9} and east.state["set_aside"] == []
    assert "C" not in west.state["ahead"] and ("Cedar Kiosk", "served", "09:00") in day.visits()


def test_an_entry_that_cannot_be_true_is_refused_or_left_to_the_planner(day):
    east = day.phone("A")
    report = {"customer": "A", "wanted": 50, "handed_over": 50}
    assert "its load was 45" in east.send(**report).json()["error"] and day.view()["log"] == []
    assert east.enter(**report, for_planner=True)["set_aside"] and not day.view()["has_begun"]


def test_a_link_shows_and_changes_its_route_alone(day, server):
    east = day.phone("A")
    answers = [east.send(customer="E", wanted=1), east.send(kind="closed", customer="F")]
    assert not any(name in answer.text for answer in answers for name in ("Elm", "Fir"))
    assert day.phone("E").state["ahead"] == ["E", "F", "G", "H"]
    assert server.stranger.get(f"{day.path}/control").status_code == 401
    assert server.stranger.get(f"{east.path}static/control/control.js").status_code == 404


def test_a_link_follows_the_live_version_and_then_the_day(server):
    day = Day(server)
    east, west = day.phone("A"), day.phone("E")
    for version, move in enumerate(({"customer": "D", "route": west.route}, {"customer": "H", "route": None}), 1):
        assert server.api.post(f"{day.path}/moves", json={"version": version, **move}).is_success
    assert east.state["ahead"] == ["A", "B", "C"] and "H" not in west.state["ahead"]
    assert east.serve("D", 10)["set_aside"] and east.serve("A", 10)["served"] == {"A": 10}
    assert day.view()["board"]["left_out"] == [{"id": "H", "reason": "not in the plan", "is_held": False}]
    day.do("POST", "moves", customer="H", route=3)
    assert day.phone("H").serve("H", 10)["title"] == "Route 3"


def test_late_orders_are_added_on_the_road_and_replace_nobody_unasked(day):
    east = day.phone("A")
    east.serve("A", 10, "08:10")
    table = f"{LATE}N,Nut Shop,25,2,3,5\nC,Cherry Stall,-25,2,3,5\n"
    assert [clash["id"] for clash in day.add_orders(table, "08:15").json()["replaced"]] == ["C"]
    assert len(day.add_orders(table, "08:15", "keep").json()["done"]) == 2
    assert {"C", "N"} <= set(east.state["ahead"]) and day.route_of("C (late)") != east.route
    assert "already" in day.add_orders(f"{LATE}N,Nut Shop,25,2,3,5\n", "08:16").json()["error"]
    day.do("POST", "settlements", line=day.view()["log"][0]["id"], action="undo")
    assert east.state["ahead"] == ["B", "C", "D"]
    day.add_orders(f"{LATE}C,Cedar Kiosk,30,0,3,5\n", "08:16", "replace")
    answer = day.add_orders("id,name,x,y,demand,pickup\nX,Tip,5,0,1,500\nY,Yew Stall,5,1,50,\n", "08:17").json()
    refused, doubt = answer["doubts"]
    assert len(answer["done"]) == 1 and refused.startswith("Tip is not taken")
    assert doubt == "is 50 right for Yew Stall? No vehicle holds more than 45"
    assert next(stop for stop in east.state["stops"] if stop["id"] == "C")["demand"] == [3, 3, 3]


def test_one_order_is_typed_in_and_a_wrong_one_changes_nothing(day):
    east = day.phone("A")
    order = {"customer": "Nut Shop", "at": "25, 2", "demand": "2-4"}
    wrongs = {
        "the window: ": {"windows": "soon"},
        "the amount: ": {"demand": "few"},
        "the place: ": {"at": "25"},
        "a map": {"at": "1 Nut Street"},
        "whose order": {"customer": " "},
        "needs an amount": {"demand": None},
        "give its place": {"at": None},
        "Birch Cafe has an open order": {"customer": "birch cafe", "at": None},
        "service": {"service": -1},
    }
    for words, wrong in wrongs.items():
        error = day.ask("POST", "stops", "08:05", **order | wrong).json()["error"]
        assert words in error and "--" not in error
    assert not day.view()["has_begun"]
    day.do("POST", "stops", "08:05", **order, windows="09:00-12:00", pickup=1)
    day.do("POST", "stops", "08:06", customer="Nut Shop", replaces=True, windows="10:00-12:00")
    stop = next(stop for stop in east.state["stops"] if stop["name"] == "Nut Shop")
    assert (stop["windows"], stop["demand"], stop["pickup"]) == (["10:00-12:00"], [2, 3, 4], 1)


def test_the_evening_has_plan_against_actual(day, server):
    phones = day.phone("A"), day.phone("E")
    for phone, customers in zip(phones, ("ABCD", "EFGH"), strict=True):
        for customer, time in zip(customers, ("08:20", "08:45", "09:10", "10:00"), strict=True):
            phone.serve(customer, 11, time)
    evening = day.do("GET", "evening")
    planned, actual = (evening["totals"][0][kind] for kind in ("planned", "actual"))
    assert (planned["delivered"], actual["delivered"], evening["open_orders"]) == (80, 88, 0)
    assert actual["distance"] == pytest.approx(2 * (40 + 1000**0.5)) and day.view()["is_complete"]
    rows = csv.DictReader(io.StringIO(server.api.get(f"{day.path}/downloads/review.csv").content.decode("utf-8-sig")))
    alder = next(row for row in rows if row["id"] == "A")
    assert (alder["planned_arrival"], alder["real_arrival"], float(alder["wanted"])) == ("08:10", "08:20", 11)


def test_a_void_link_and_a_missing_cookie_get_pages_in_plain_words(day, server):
    path = day.phone("A").path
    day.do("DELETE", "")
    for address, status, words in (
        (path, 404, "Ask your planner"),
        ("/", 401, "open your link"),
        ("/drive/", 401, "link"),
    ):
        answer = server.stranger.get(address, headers={"Accept": "text/html"})
        assert (answer.status_code, answer.headers["content-type"][:9]) == (
            status,
            "text/html",
        ) and words in answer.text
    assert server.stranger.get("/static/driver/driver.css").status_code == 200
    assert "error" in server.stranger.get("/api/days", headers={"Accept": "text/html"}).json()
