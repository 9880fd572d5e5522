"""The server on a disk without room. A limit of zero on the size of its files makes each of its writes fail."""

import sys
from contextlib import contextmanager, suppress

import psutil
import pytest
from web_support import QUICK, SHOPS

from fuzzyvrp.web.limits import MOST_SECONDS
from fuzzyvrp.web.searches.stored import NewDay, Plans, Task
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


def test_a_search_without_room_for_its_temporary_files_starts_again(new_server):
    process = psutil.Process(new_server.process.pid)
    path = new_server.queued(new_server.upload(options={"time_limit": MOST_SECONDS}))
    new_server.until(path, lambda _: process.children())
    limit_files(0, *process.children())  # It is still importing.
    status = new_server.until(path, lambda status: "delay" in status["progress"] or status["progress"]["cost"])
    assert "disk is full" in status["progress"]["delay"]
    assert new_server.until(path, lambda status: status["progress"]["cost"])["status"] == "running"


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


def test_a_deleted_upload_stays_in_no_file(new_server, folder):
    new_server.api.delete(new_server.planned())
    assert not any(b"Dogwood" in file.read_bytes() for file in (folder / "data").iterdir())


def test_the_store_asks_for_a_full_sync(folder):
    with Store(folder / "plans.sqlite").changing() as database:
        assert database.execute("PRAGMA fullfsync").fetchone()[0] == 1
