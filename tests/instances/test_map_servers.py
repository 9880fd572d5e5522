"""Roads from a server: its limits and faults, and that its address stays the user's own."""

import base64
import json
import time
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from map_support import free_port, kilometres, mock_server, osrm_routed, write_table

from fuzzyvrp import InputError, InputWarning, read_instance, read_plan
from fuzzyvrp.instances.maps import address

SECRET = "s3cret"


@pytest.fixture(autouse=True)
def impatient(monkeypatch, folder):
    monkeypatch.setattr(address, "PAUSES", (0, 0))
    write_table("ab", "bc", "cd")


def read(roads, **options):
    return read_instance("shops.csv", capacity=9, roads=roads, **options)


def passed_on(server, request):
    path = request.path.removeprefix("/osrm").replace(f"&key={SECRET}", "")
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server + path) as reply:
            return 200, reply.read(), {}
    except urllib.error.HTTPError as error:
        return error.code, error.read(), {}


def with_password(url):
    return url.replace("//", f"//ann:{SECRET}%2F@") + f"/osrm/table/v1/driving?key={SECRET}"


def test_passing_faults_are_retried(tiny_server):
    def every_other(request):
        return (503, b"busy", {}) if len(requests) % 2 else passed_on(tiny_server, request)

    with mock_server(every_other) as (url, requests):
        assert read(url).travel == read(tiny_server).travel


def test_a_proxys_limit_on_the_url_makes_the_pages_smaller(tiny_server):
    def short_ones(request):
        return (414, b"", {}) if request.path.count(";") > 4 else passed_on(tiny_server, request)

    with mock_server(short_ones) as (url, _):
        assert read(url).travel == read(tiny_server).travel


def table_with(**changes):
    cells = [[1] * 4] * 4
    answer = {"code": "Ok", "distances": cells, "durations": cells, "sources": [{"location": [9, 47]}] * 4}
    return 200, json.dumps(answer | changes).encode(), {}


@pytest.mark.parametrize(
    ("reply", "fault", "attempts"),
    [
        ((500, b"", {}), "after 3 attempts: it answers with the status 500", 3),
        ((200, b"{", {"Content-Length": 99}), "after 3 attempts: the connection broke off", 3),
        ((401, b"", {}), "valid user and password", 1),
        ((200, b"<html>", {}), "not one of OSRM", 1),
        ((400, f'{{"code": "InvalidQuery", "message": "key={SECRET}"}}'.encode(), {}), "'InvalidQuery'", 1),
        ((400, b'{"code": "TooBig"}', {}), "even a table of one leg", 7),
        (table_with(distances=None), "not that of OSRM 5.18 or later", 1),
        (table_with(durations=[[1]]), "does not have the size", 1),
        (table_with(durations=[[-99] * 4] * 4, routes=[{"geometry": {"coordinates": [[9, 47]]}}]), "leg of -99", 2),
    ],
)
def test_a_fault_is_named_after_few_attempts_and_without_the_password(reply, fault, attempts):
    with mock_server(lambda _: reply) as (url, requests), pytest.raises(InputError, match=fault) as raised:
        read(with_password(url))
    assert (len(requests), str(raised.value).startswith(url), SECRET in str(raised.value)) == (attempts, True, False)


@pytest.mark.parametrize("head", [b"", b"HTTP/1.0 200 OK\r\n\r\n"])
def test_a_server_that_is_silent_or_trickles_is_given_up(monkeypatch, head):
    def slowly(request):
        try:
            request.wfile.write(head)
            for _ in range(50):
                time.sleep(0.01)
                request.wfile.write(b" " if head else b"")
        except OSError:
            pass

    monkeypatch.setattr(address, "TIMEOUT", 0.05)
    with mock_server(slowly) as (url, _), pytest.raises(InputError, match="did not answer within"):
        read(url)


def test_a_server_that_is_down():
    with pytest.raises(InputError, match="Connection refused"):
        read(f"http://127.0.0.1:{free_port()}")


def test_a_redirect_is_not_followed():
    with (
        mock_server(lambda _: (200, b"", {})) as (elsewhere, followed),
        mock_server(lambda _: (302, b"", {"Location": elsewhere})) as (url, _),
        pytest.raises(InputError, match="redirects"),
    ):
        read(url)
    assert followed == []


@pytest.mark.parametrize("form", ["http://ann:{}/x@127.0.0.1:1", "ann:{}@127.0.0.1:1", "ftp://ann:{}@127.0.0.1:1"])
def test_a_mistyped_address_is_not_shown(run, form):
    result = run(f"solve shops.csv --capacity 9 --roads {form.format(SECRET)}")
    assert (result.status, "address" in result.err, SECRET in result.err) == (2, True, False)


def test_the_password_is_sent_and_neither_stored_nor_shown(tiny_server, run, folder):
    with mock_server(lambda request: passed_on(tiny_server, request)) as (url, requests):
        roads = f"--roads {with_password(url)}"
        outputs = "-o p.json -o p.csv -o p.sol -o p.geojson"
        lines = [
            f"solve shops.csv --capacity 9 {roads} --iterations 9 {outputs} --report p.html",
            f"simulate shops.csv p.json {roads} --scenarios 2 --policy dtd -o days.json --trace trace.json",
            f"dispatch shops.csv p.json {roads} --state state.json --add new --at 47.02,9.005 --demand 1",
            f"convert shops.csv stored.json --capacity 9 {roads}",
        ]
        results = list(map(run, lines))
        instance = read(with_password(url))
    assert [result.status for result in results] == [0] * 4
    assert {one.headers["Authorization"] for one in requests} == {f"Basic {base64.b64encode(b'ann:s3cret/').decode()}"}
    assert all(one.path.startswith("/osrm/") and "/v1/driving/" in one.path for one in requests)
    shown = "".join([*map(str, results), repr(vars(instance.travel)), *map(Path.read_text, folder.iterdir())])
    assert (SECRET in shown, "127.0.0.1" in shown) == (False, False)
    again = run("audit shops.csv p.json")
    assert (again.status, "its address is never stored; name it with --roads" in again.err) == (2, True)
    assert run("audit stored.json p.json").status == 0


@pytest.mark.parametrize("name", ["plan.json", "plan.sol", "plan.csv"])
def test_a_plan_cannot_name_a_server(run, name):
    with mock_server(lambda _: (404, b"", {})) as (url, requests):
        parameters = {"capacity": 9, "roads": url}
        texts = {
            "plan.json": json.dumps({"routes": [["ab", "bc", "cd"]], "parameters": parameters}),
            "plan.sol": f"Route #1: 1 2 3\nParameters: {json.dumps(parameters)}",
            "plan.csv": f"route,id,parameters\n1,ab,capacity=9; roads={url}\n1,bc,\n1,cd,\n",
        }
        Path(name).write_text(texts[name])
        assert "only --roads can name a server" in run(f"audit shops.csv {name}").err
        with pytest.warns(InputWarning, match="set aside"):
            read_instance("shops.csv", **read_plan(name).parameters)
    assert requests == []


def test_a_server_for_cars_is_not_taken_for_bicycles_and_each_profile_may_have_its_own(tiny_server, tiny, run):
    with pytest.raises(InputError, match="has the roads for the profile car, not bicycle"):
        read(tiny_server, profile="bicycle")
    Path("fleet.csv").write_text("type,profile\nvan,car\ncargo,bicycle\n")
    write_table("C", depot="A")
    with osrm_routed("tiny.osm", tiny, "bicycle") as bicycles:
        line = f"convert shops.csv both.json --capacity 9 --fleet fleet.csv --roads car={tiny_server}"
        assert "names no server for the profile bicycle" in run(line).err
        assert run(f"{line} --roads bicycle={bicycles}").status == 0
    travel = read_instance("both.json").travel
    lengths = travel.distance[1, 0], travel.other_profiles["bicycle"].distance[1, 0]
    assert lengths == pytest.approx((kilometres("C", "D", "A"), kilometres("C", "A")), rel=0.005)
