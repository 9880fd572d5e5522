"""The server on a disk without room. A limit of zero on the size of its files makes each of its writes fail."""

import sys
import time
from contextlib import closing, contextmanager, suppress
from queue import SimpleQueue
from types import SimpleNamespace

import psutil
import pytest
from web_support import PATIENCE, QUICK, SHOPS

from fuzzyvrp.web.limits import MOST_SECONDS
from fuzzyvrp.web.reading.options import Options
from fuzzyvrp.web.reading.uploads import Order, Upload
from fuzzyvrp.web.searches import jobs
from fuzzyvrp.web.searches.stored import NewDay, Plans, Task
from fuzzyvrp.web.searches.workers import Worker
from fuzzyvrp.web.store.database import Store

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="it limits another process")]


def limit_files(size, *processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))


@contextmanager
def full_disk(server):
    process = psutil.Process(server.process.pid)
    limit_files(0, process, *process.children())
    try:
        yield
    finally:
        limit_files(psutil.RLIM_INFINITY, process, *process.children())


def delayed(server, path):
    return server.until(path, lambda status: "delay" in status["progress"])


def test_a_finished_plan_waits_for_room(server):
    path = server.queued(server.upload(options={"time_limit": MOST_SECONDS}))
    cost = server.until(path, lambda status: status["progress"]["cost"])["progress"]["cost"]
    with full_disk(server):
        Plans(Store(server.folder / "data" / "plans.sqlite")).ask_to_stop(path.split("/")[-1])
        assert "disk is full" in delayed(server, path)["progress"]["delay"]
    status = server.ended(path)
    assert (status["status"], status["plan"]["cost"] <= cost) == ("done", True)


def test_a_queued_search_waits_for_room(server):
    plans = Plans(Store(server.folder / "data" / "plans.sqlite"))
    order = plans.order(server.planned().split("/")[-1])
    with full_disk(server):
        path = f"/api/plans/{plans.add(order, NewDay('again'), Task())}"
        status = delayed(server, path)
        assert (status["status"], "disk is full" in status["progress"]["delay"]) == ("queued", True)
    assert server.ended(path)["status"] == "done"


def test_a_search_without_room_for_its_temporary_files_starts_again(folder, monkeypatch):
    store = Store(folder / "plans.sqlite")
    store.prepare()
    plans = Plans(store)
    plan_id = plans.add(Order(Upload("shops.csv", SHOPS.encode()), None, Options(**QUICK)), NewDay("shops"), Task())
    delays, attempts = [], SimpleQueue()
    search = Worker.search

    def first_without_room(worker, brief):
        if not delays:
            limit_files(0, psutil.Process(worker.process.pid))
        return search(worker, brief)

    def note_delay(_seconds):
        delays.append(queue.delay_of(plan_id, plans.row(plan_id)["status"]))

    monkeypatch.setattr(Worker, "search", first_without_room)
    monkeypatch.setattr(jobs, "time", SimpleNamespace(time=time.time, sleep=note_delay))
    with store.kept_open(), closing(jobs.Jobs(store, None, lambda: attempts.put(None))) as queue:
        queue.start()
        for _ in range(2):
            attempts.get(timeout=PATIENCE)
    assert ["disk is full" in delay for delay in delays] == [True]
    assert plans.row(plan_id)["status"] == "done"


def test_each_change_names_the_disk_and_can_be_sent_again(server):
    path = server.planned()
    other = server.planned()
    link = server.driver(path, server.route_of(path, "A"))
    before = server.stranger.get(f"{link}state").json()
    turn = {"turn": 0, "customer": before["stops"][0]["id"], "amount": 9}
    move = {"revision": server.api.get(other).json()["revision"], "customer": "D", "route": 3}
    server.api.get(f"{other}/view")
    requests = [
        lambda: server.stranger.post(f"{link}turns", json=turn),
        lambda: server.upload(),
        lambda: server.upload(SHOPS + "\n" * 2**21, QUICK),
        lambda: server.upload(path="/api/readings"),
        lambda: server.api.post(f"{other}/moves", json=move),
        lambda: server.api.put(f"{other}/locks", json={"routes": [1]}),
        lambda: server.api.post(f"{other}/routes/1/link"),
        lambda: server.api.get(f"{other}/downloads/stops.xlsx"),
        lambda: server.api.delete(other),
    ]
    with full_disk(server):
        for request in requests:
            answer = request()
            assert (answer.status_code, "disk is full" in answer.json()["error"]) == (507, True), answer.text
            assert str(server.folder) not in answer.text
        assert server.stranger.get(f"{link}state").json() == before
        assert server.api.get(f"{path}/downloads/plan.json").json()["routes"]
    assert [request().is_success for request in requests] == [True] * len(requests)
    assert server.stranger.get(f"{link}state").json()["served"] == {turn["customer"]: 9}


def test_a_deleted_upload_stays_in_no_file(server):
    def is_on_disk():
        return any(b"Zelkova" in file.read_bytes() for file in (server.folder / "data").iterdir())

    path = server.planned(SHOPS.replace("Dogwood", "Zelkova"))
    assert is_on_disk()
    server.api.delete(path)
    assert not is_on_disk()


def test_the_store_asks_for_a_full_sync(folder):
    with Store(folder / "plans.sqlite").changing() as database:
        assert database.execute("PRAGMA fullfsync").fetchone()[0] == 1
