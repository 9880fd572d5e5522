"""What is left after a crash of the server or of a search, and the drivers' entries."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest
from web_support import QUICK, SHOPS, serving

import fuzzyvrp
from fuzzyvrp.web.limits import MOST_SECONDS, MOST_WAITING
from fuzzyvrp.web.reading.options import Options
from fuzzyvrp.web.reading.uploads import Order, Upload
from fuzzyvrp.web.searches import workers
from fuzzyvrp.web.searches.stored import NewDay, Plans, Task
from fuzzyvrp.web.store.database import Store

pytestmark = pytest.mark.slow
ENDLESS = {"time_limit": MOST_SECONDS}


@pytest.fixture
def new_server(folder):
    """One that has had no search."""
    with serving(folder) as server:
        yield server


def searching(server, path):
    """Its worker, once it has a plan."""
    server.until(path, lambda status: status["progress"]["cost"])
    (worker,) = psutil.Process(server.process.pid).children()
    return worker


def test_a_search_that_is_cut_off_runs_again_once_and_leaves_no_worker(new_server):
    path = new_server.queued(new_server.upload(options=ENDLESS))
    worker = searching(new_server, path)
    new_server.restart()
    worker.wait(60)
    new_server.until(path, lambda status: status["status"] == "running")
    new_server.restart()
    assert "stopped twice" in new_server.ended(path)["error"]


def test_a_crashed_search_fails_alone_and_a_full_queue_refuses(new_server):
    path = new_server.queued(new_server.upload(options=ENDLESS))
    searching(new_server, path).kill()
    assert "ended unexpectedly" in new_server.ended(path)["error"]
    answers = [new_server.upload(options=ENDLESS) for _ in range(MOST_WAITING + 3)]
    assert [answer.status_code for answer in answers[:MOST_WAITING]] == [202] * MOST_WAITING
    assert answers[-1].status_code == 429 and str(MOST_WAITING) in answers[-1].json()["error"]


def test_a_worker_takes_the_next_search_until_it_dies_or_is_long_idle(folder, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(workers, "time", clock)
    store = Store(folder / "plans.sqlite")
    store.prepare()
    order = Order(Upload("shops.csv", SHOPS.encode()), None, Options(**QUICK))
    brief = workers.Brief(str(store.path), Plans(store).add(order, NewDay("shops"), Task()), None, 1)
    pool = workers.Workers()

    def search():
        worker = pool.take()
        result = worker.search(brief).result
        pool.give_back(worker)
        return worker.process, result.cost

    first, cost = search()
    assert search() == (first, cost)
    first.kill()
    first.wait()
    second, same_cost = search()
    assert second is not first and same_cost == cost
    pool.end_unused()
    assert second.poll() is None
    clock.monotonic = lambda: 3600
    pool.end_unused()
    assert second.poll() is not None


def test_the_day_is_entered_once_advised_as_by_python_and_kept(server, folder):
    path = server.planned()
    north = server.route_of(path, "A")
    link = server.driver(path, north)
    phone = server.stranger
    (folder / "shops.csv").write_text(SHOPS)
    plan = fuzzyvrp.Plan(server.api.get(path).json()["plan"]["routes"])
    dispatcher = fuzzyvrp.Dispatcher(fuzzyvrp.read_instance("shops.csv"), plan)

    customer = phone.get(f"{link}state").json()["stops"][0]["id"]
    turn = {"turn": 0, "customer": customer, "amount": 30}
    with ThreadPoolExecutor(8) as taps:
        answers = list(taps.map(lambda _: phone.post(f"{link}turns", json=turn).json(), range(8)))
    with pytest.warns(fuzzyvrp.InputWarning):
        advice = dispatcher.record(north, customer, 30)
    assert advice.action == "reload"
    assert {(one["turn"], one["load"], one["message"]) for one in answers} == {(1, 5, advice.message)}

    server.restart()
    assert phone.post(f"{link}turns", json=turn).json()["load"] == 5
    assert phone.post(f"{link}turns", json=turn | {"amount": 3}).status_code == 409
    assert server.api.get(f"{path}/day").json()["routes"][0]["served"] == {customer: 30}
    revision = server.api.get(path).json()["revision"]
    assert server.api.post(f"{path}/moves", json={"revision": revision, "customer": "D", "route": 3}).status_code == 409

    for wrong in ({"customer": "D"}, {"amount": -1}, {"time": "soon"}):
        answer = phone.post(f"{link}turns", json={"turn": 1, "customer": advice.order[0], "amount": 1} | wrong)
        assert answer.status_code == 400
    assert "Dogwood" not in phone.get(f"{link}state").text
    for elsewhere, status in (("/api/plans", 401), (f"{link}static/planner.js", 404), ("/drive/guess/state", 404)):
        assert phone.get(elsewhere).status_code == status
    assert phone.get(path, headers={"Authorization": f"Bearer {link.split('/')[2]}"}).status_code == 401

    assert phone.post(f"{link}turns", json={"turn": 1, "undo": True}).json()["load"] == 35
    server.api.delete(f"{path}/day")
    assert phone.get(f"{link}state").status_code == 404


@pytest.mark.parametrize(("change", "cause"), [("user_version = 3", "version 3"), ("application_id = 1", "not one of")])
def test_a_database_that_is_not_ours_is_left_alone(folder, change, cause):
    store = Store(folder / "plans.sqlite")
    store.prepare()
    with closing(sqlite3.connect(store.path)) as database:
        database.execute(f"PRAGMA {change}")
    before = store.path.read_bytes()
    with pytest.raises(fuzzyvrp.InputError, match=cause):
        store.prepare()
    assert store.path.read_bytes() == before
