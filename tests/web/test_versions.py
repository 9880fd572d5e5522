"""A day's versions: what each carries on, what undo takes back, and two windows at once."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from web_support import LATE_ORDER, QUICK, SHOPS

import fuzzyvrp
from fuzzyvrp.web.limits import MOST_SECONDS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("versions")]
CASES = Path(__file__).with_name("cases")


class Planner:
    """One window. Each request names the version that it shows."""

    def __init__(self, server, day):
        self.server = server
        self.day = day
        self.look()

    def look(self):
        self.entry = self.server.settled(self.day)
        self.view = self.server.api.get(f"{self.day}/view").json()

    def send(self, method, kind, **request):
        return self.server.api.request(method, f"{self.day}/{kind}", json={"version": self.view["version"], **request})

    def edit(self, method, kind, **request):
        answer = self.send(method, kind, **request)
        assert answer.is_success, answer.text
        self.look()

    def add(self, table, **query):
        query["version"] = self.view["version"]
        answer = self.server.api.post(f"{self.day}/orders", params=query, files={"customers": ("late.csv", table)})
        self.look()
        return answer.json()

    @property
    def routes(self):
        return {route["number"]: [stop["id"] for stop in route["stops"]] for route in self.view["routes"]}

    def route_of(self, customer):
        return next(number for number, stops in self.routes.items() if customer in stops)

    @property
    def state(self):
        return self.routes, self.view["locked"], self.view["left_out"], self.view["places"], self.view["cost"]


def stops_of(server, link):
    return [stop["id"] for stop in server.stranger.get(f"{link}state").json()["stops"]]


def test_all_that_was_decided_carries_on_and_is_undone_together(server, folder):
    planner = Planner(server, server.planned_day())
    north, south = planner.route_of("A"), planner.route_of("D")
    link = server.driver(f"/api/plans/{planner.view['plan']}", south)
    states = []
    for step in (
        lambda: planner.edit("POST", "moves", customer="B", route=None),
        lambda: planner.edit("POST", "moves", customer="C", route=3),
        lambda: planner.edit("PUT", "locks/3", locked=True),
        lambda: planner.add(LATE_ORDER),
        lambda: planner.edit("POST", "improvements"),
    ):
        states.append(planner.state)
        step()
        assert [one["id"] for one in planner.view["left_out"]] == ["B"]
        assert planner.view["violations"] == []
        assert stops_of(server, link) == planner.routes[south]
    assert (planner.routes[3], planner.view["locked"], planner.route_of("F")) == (["C"], [3], south)

    versions = planner.entry["versions"][::-1]
    assert [version["title"] for version in versions[:5]] == [
        "Planned",
        "Left out Beech",
        f"Moved Cedar from route {north} to route 3",
        "Locked route 3",
        "Late orders: Fir added",
    ]
    (folder / "shops.csv").write_text(SHOPS)
    costs = [
        fuzzyvrp.audit(fuzzyvrp.read_instance("shops.csv"), fuzzyvrp.Plan(one[0].values())).cost for one in states[1:3]
    ]
    assert versions[2]["cost_change"] == pytest.approx(costs[1] - costs[0])
    (change,) = server.api.get(f"{planner.day}/versions/5/changes").json()
    assert change == {"customer": "F", "name": "Fir", "kind": "new", "from_route": None, "to_route": south}

    last = planner.state
    for state in reversed(states):
        planner.edit("POST", "undo")
        assert planner.state == state
        assert stops_of(server, link) == planner.routes[south]
    assert planner.send("POST", "undo").status_code == 409
    planner.edit("PUT", "live", live=6)
    assert planner.state == last

    assert server.stranger.post(f"{link}turns", json={"turn": 0, "customer": "F", "amount": 4}).is_success
    assert server.api.get(f"/api/plans/{planner.view['plan']}/day").json()["routes"][0]["served"] == {"F": 4}
    for method, kind, request in (("POST", "undo", {}), ("PUT", "live", {"live": 1}), ("POST", "improvements", {})):
        assert planner.send(method, kind, **request).status_code == 409
    assert server.api.delete(planner.day).status_code == 204
    assert server.stranger.get(f"{link}state").status_code == 404


def test_two_windows_never_overwrite_each_other(server):
    one = Planner(server, server.planned_day())
    one.edit("POST", "moves", customer="E", route=3)
    north, south = one.route_of("A"), one.route_of("D")
    other = Planner(server, one.day)
    one.edit("PUT", f"locks/{north}", locked=True)
    assert other.send("POST", "undo").status_code == 409
    other.edit("PUT", "locks/3", locked=True)
    assert other.view["locked"] == [north, 3]

    other.edit("PUT", "locks/3", locked=False)
    with ThreadPoolExecutor(4) as windows:
        answers = windows.map(lambda _: other.send("POST", "moves", customer="E", route=south).status_code, range(4))
    assert sorted(answers) == [200, 409, 409, 409]
    assert "has changed meanwhile" in one.send("PUT", f"locks/{south}", locked=True).json()["error"]

    one.look()
    search = one.send("POST", "improvements", time_limit=MOST_SECONDS).json()["search"]
    server.api.delete(f"/api/plans/{search['id']}")
    one.edit("POST", "moves", customer="E", route=3)


def test_no_order_is_replaced_without_a_question(server):
    planner = Planner(server, server.planned_day())
    late = "id,name,lat,lon,demand\nD,Dill,46.93,8.97,3\nF,Fir,46.92,8.95,4\n"
    answer = planner.add(late)
    assert answer == {
        "id": None,
        "replaced": [{"id": "D", "old": "Dogwood: 10, 08:00-17:00", "new": "Dill: 3, any time"}],
    }
    assert planner.view["version"] == 1

    planner.add(late, same="keep")
    names = {place["id"]: place["name"] for place in planner.view["places"]}
    assert (names["D"], names["D (late)"]) == ("Dogwood", "Dill")
    assert sum(map(len, planner.routes.values())) == 7
    assert "has all of these orders already" in planner.add(LATE_ORDER)["error"]

    planner.edit("POST", "undo")
    planner.add(late, same="replace")
    assert "Dogwood" not in [place["name"] for place in planner.view["places"]]
    assert "Dill replaced" in planner.entry["versions"][0]["title"]
    assert "replaced the earlier ones of Dogwood" in planner.entry["notes"][-1]


def test_a_promise_outlives_late_orders_and_an_edit_that_breaks_it_is_named(server, folder):
    traffic = {"capacity": 800, "travel_noise": 0.25, "service_noise": 0.25}
    first, late = CASES / "tight.csv", CASES / "tight-late.csv"
    planner = Planner(server, server.planned_day(first.read_text(), QUICK | traffic | {"max_late": 0.05}))
    planner.add(late.read_text())
    (folder / "plan.json").write_bytes(server.api.get(f"{planner.day}/downloads/plan.json").content)
    plan = fuzzyvrp.read_plan("plan.json")
    instance = fuzzyvrp.add_orders(fuzzyvrp.read_instance(first, **traffic), late)
    (days,) = fuzzyvrp.simulate(instance, plan, policies="dtd", scenarios=4000, seed=77).policies.values()
    assert (plan.max_late, planner.view["promise"]["broken"]) == (0.05, [])
    assert days.worst_late_probability < 0.06

    route = max(planner.routes, key=lambda number: len(planner.routes[number]))
    first_stop = planner.routes[route][0]
    planner.edit("POST", "moves", customer=first_stop, route=route, position=len(planner.routes[route]))
    assert first_stop in planner.view["promise"]["broken"]


def test_a_search_that_cannot_keep_its_promise_keeps_its_best_when_stopped(server):
    options = {"capacity": 100, "travel_noise": 0.25, "max_late": 0.05, "time_limit": MOST_SECONDS}
    path = server.queued(server.upload((CASES / "far.csv").read_text(), options))
    status = server.until(path, lambda status: status["progress"]["cost"])
    server.api.post(f"{path}/stop")
    planner = Planner(server, f"/api/days/{status['day']}")
    assert planner.view["promise"]["broken"] == ["A"]
    assert "Far shop is late on" in planner.view["promise"]["text"]


def test_each_trip_has_its_load_and_a_failure_names_no_flag(server):
    view = Planner(server, server.planned_day(options=QUICK | {"reloads": True, "vehicles": 1})).view
    assert sorted(view["routes"][0]["trips"]) == [20, 30]

    failed = server.ended(server.queued(server.upload(options=QUICK | {"capacity": 11})))
    error = server.api.get(f"/api/days/{failed['day']}").json()["search"]["error"]
    assert "--partial" in failed["error"] and "--" not in error and "customer A" in error


def test_plans_by_their_ids_stay_apart_and_links_follow_the_one_that_is_driven(server):
    first = server.planned()
    south = server.route_of(first, "D")
    link = server.driver(first, south)
    routes = server.api.get(first).json()["plan"]["routes"]
    later = server.queued(server.api.post(f"{first}/orders", files={"customers": ("late.csv", LATE_ORDER)}))
    server.ended(later)
    assert "F" in stops_of(server, link)
    assert server.api.get(first).json()["plan"]["routes"] == routes

    moved = server.api.post(
        f"{first}/moves", json={"revision": server.api.get(first).json()["revision"], "customer": "E", "route": 3}
    ).json()
    server.api.put(f"{first}/locks", json={"routes": [3 - south, 3]})
    undone = server.api.post(f"{first}/undo", json={"revision": moved["revision"]}).json()
    assert (undone["locked"], undone["can_undo"]) == ([3 - south], False)

    server.stranger.post(f"{link}turns", json={"turn": 0, "customer": "F", "amount": 4})
    assert server.api.get(f"{later}/day").json()["routes"][0]["served"] == {"F": 4}
    third = server.queued(server.api.post(f"{later}/improvements", json={}))
    server.ended(third)
    own = server.driver(third, south)
    assert server.stranger.get(f"{own}state").json()["served"] == {}
    assert server.stranger.get(f"{link}state").json()["served"] == {"F": 4}

    server.api.delete(later)
    assert server.api.get(f"{first}/day").json() == {"routes": []}
    assert sorted(stops_of(server, link)) == ["D", "E"]
