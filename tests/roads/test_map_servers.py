"""Roads from a server: its limits and faults, and that its address stays the user's own."""

import base64
import json
import re
import select
import urllib.error
import urllib.request
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from map_support import POINTS, free_port, kilometres, mock_server, osm_text, osrm_routed, write_table

from fuzzyvrp import InputError, InputWarning, read_instance, read_plan
from fuzzyvrp.core.travel import points_of
from fuzzyvrp.roads.maps import address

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


def refusal(code):
    return 400, json.dumps({"code": code}).encode(), {}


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
        (refusal("InvalidUrl"), "'InvalidUrl': give the server's root", 1),
        (refusal("InvalidService"), "'InvalidService': it lacks this service", 1),
        (refusal("InvalidVersion"), "'InvalidVersion': it does not speak version 1", 1),
        (refusal("InvalidOptions"), "'InvalidOptions': it does not take these", 1),
        (refusal("InvalidValue"), "'InvalidValue': it does not take these", 1),
        (refusal("NoTable"), "'NoTable': it finds no route", 1),
        (refusal("NotImplemented"), "'NotImplemented': its version or algorithm", 1),
        (refusal("Unheard"), "refuses a request for a table with 'Unheard'$", 1),
        ((400, b'{"code": "TooBig"}', {}), "even a table of one leg", 7),
        (table_with(distances=None), "not that of OSRM 5.18 or later", 1),
        (table_with(durations=[[1]]), "does not have the size", 1),
        (table_with(durations=[[-99] * 4] * 4, routes=[{"geometry": {"coordinates": [[9, 47]]}}]), "leg of -99", 2),
    ],
)
@pytest.mark.filterwarnings("ignore:.*which profile")
def test_a_fault_is_named_after_few_attempts_and_without_the_password(reply, fault, attempts):
    with mock_server(lambda _: reply) as (url, requests), pytest.raises(InputError, match=fault) as raised:
        read(with_password(url))
    assert (len(requests), str(raised.value).startswith(url), SECRET in str(raised.value)) == (attempts, True, False)


@pytest.mark.parametrize("head", [b"", b"HTTP/1.0 200 OK\r\n\r\n"])
def test_a_server_that_is_silent_or_trickles_is_given_up(monkeypatch, head):
    def slowly(request):
        """Until the client hangs up."""
        with suppress(OSError):
            request.wfile.write(head)
            while not select.select([request.connection], [], [], 0.001)[0]:
                request.wfile.write(b" " if head else b"")

    if head:  # Each piece of the trickle takes a third of the time.
        clock = SimpleNamespace(perf_counter=count(step=address.TIMEOUT / 3).__next__, sleep=lambda _: None)
        monkeypatch.setattr(address, "time", clock)
    else:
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


def test_a_query_that_osrm_does_not_know_is_blamed(tiny_server):
    with pytest.raises(InputError, match=r"'InvalidQuery': .* the query .* in its address"):
        read(f"{tiny_server}?key={SECRET}")


class TestAServerThatLooksOnlySoFarForARoad:
    @pytest.fixture(scope="class")
    @staticmethod
    def short_sighted(tmp_path_factory):
        folder = tmp_path_factory.mktemp("radius")
        (folder / "tiny.osm").write_text(osm_text())
        with osrm_routed(folder / "tiny.osm", folder, options="--default-radius 100") as url:
            yield url

    @pytest.fixture(params=["drops the radiuses", "refuses the radiuses", "takes short URLs"])
    def unyielding(self, request, short_sighted):
        """Behind a proxy that holds it to its radius, and gives codes without messages."""

        def answer(asked):
            if "radiuses" in asked.path and request.param == "refuses the radiuses":
                return refusal("InvalidOptions")
            asked.path = re.sub("&radiuses=[^&]*", "", asked.path)
            if asked.path.partition("?")[0].count(";") > 3 and request.param == "takes short URLs":
                return 414, b"", {}
            status, body, headers = passed_on(short_sighted, asked)
            return (status, body, headers) if status == 200 else refusal(json.loads(body)["code"])

        with mock_server(answer) as (url, _):
            yield url

    def test_a_far_customer_is_named_with_its_distance(self, short_sighted):
        write_table("ab", "hut", "cd")
        with pytest.raises(InputError, match=r"^shops.csv: customer hut .* lies 3.2 km from the nearest road[^\n]*$"):
            read(short_sighted)

    def test_full_pages_give_the_table_of_any_other_server(self, short_sighted, tiny):
        write_table(*((f"c{i}", 9.0201 + i / 1e5, 47.001 + i / 2e4) for i in range(210)))
        with osrm_routed("tiny.osm", tiny) as usual:
            assert read(short_sighted).travel == read(usual).travel

    @pytest.mark.filterwarnings("ignore:.*far from")
    def test_each_customer_that_it_refuses_is_named(self, unyielding):
        write_table("ab", "hut", "bc", ("swap", 47.01, 9.02), "cd")
        with pytest.raises(InputError) as raised:
            read(unyielding)
        hut, swap = str(raised.value).splitlines()
        assert hut.startswith("shops.csv: customer hut at 47.04000, 9.05000 lies by no road that OSRM can find")
        assert re.match("shops.csv: customer swap .* latitude and longitude swapped", swap)

    def test_a_depot_that_it_refuses_is_blamed_alone(self, unyielding):
        write_table("ab", "cd", depot="hut")
        with pytest.raises(InputError, match=r"^shops.csv: the depot at .* by no road[^\n]*$"):
            read(unyielding)

    def test_a_partial_plan_has_the_roads_of_the_others(self, unyielding, tiny_server):
        write_table("ab", "hut", "cd")
        with pytest.warns(InputWarning, match="hut .* so it is left out"):
            assert read(unyielding, partial=True).travel == read(tiny_server, partial=True).travel

    def test_a_new_order_that_it_refuses_is_named(self, unyielding):
        instance = read(unyielding)
        kiosk = replace(instance.customers[0], id="kiosk", x=POINTS["hut"][0], y=POINTS["hut"][1])
        with pytest.raises(InputError, match=r"^customer kiosk at .* by no road"):
            instance.travel.router.profiles_reaching(kiosk, ["car"], points_of(instance.depots), False)


def test_a_refusal_that_no_place_explains(tiny_server):
    def only_single_cells(request):
        return passed_on(tiny_server, request) if "sources=0&" in request.path else refusal("NoSegment")

    with (
        mock_server(only_single_cells) as (url, _),
        pytest.warns(InputWarning, match="does not show which profile"),
        pytest.raises(InputError, match="'NoSegment', but finds a road for each place"),
    ):
        read(url)


@pytest.mark.parametrize("served", ["car", "bicycle", "foot"])
def test_a_server_without_steps_still_has_its_profile_checked(tiny, served):
    with osrm_routed("tiny.osm", tiny, served, options="--disable-feature-dataset ROUTE_STEPS") as url:
        with warnings.catch_warnings(action="error"):
            assert read(url, profile=served).travel.profile == served
        for wanted in {"car", "bicycle", "foot"} - {served}:
            with pytest.raises(InputError, match=f"has the roads for the profile {served}, not {wanted}"):
                read(url, profile=wanted)


def test_a_profile_that_cannot_be_told_earns_a_warning(tiny_server):
    def like_an_electric_bicycle(request):
        if "steps=true" in request.path:
            return refusal("DisabledDataset")
        status, body, headers = passed_on(tiny_server, request)
        return status, body.replace(b"routability", b"duration"), headers

    doubt = r"does not show which profile it has, and a route on it goes at 2\d km/h; make sure that it is bicycle"
    with mock_server(like_an_electric_bicycle) as (url, _), pytest.warns(InputWarning, match=doubt):
        read(url, profile="bicycle")


def test_a_server_without_geometry_is_refused_with_the_remedy(tiny):
    with (
        osrm_routed("tiny.osm", tiny, options="--disable-feature-dataset ROUTE_GEOMETRY") as url,
        pytest.raises(InputError, match="start it without --disable-feature-dataset ROUTE_GEOMETRY"),
    ):
        read(url)


def test_a_server_that_gives_no_lines_says_so_and_is_not_asked_leg_by_leg(tiny_server):
    def without_lines(request):
        return refusal("InvalidService") if "overview=full" in request.path else passed_on(tiny_server, request)

    with mock_server(without_lines) as (url, _), pytest.raises(InputError, match="it lacks this service"):
        read(url).travel.router.line_through("car", np.array([POINTS[name] for name in "ABC"]))


class TestRetryAfter:
    NOW = 784111777  # Sun, 06 Nov 1994 08:49:37 GMT.

    @pytest.fixture(autouse=True)
    def waits(self, monkeypatch):
        waits = []
        clock = SimpleNamespace(sleep=waits.append, time=lambda: self.NOW, perf_counter=lambda: 0.0)
        monkeypatch.setattr(address, "time", clock)
        monkeypatch.setattr(address, "PAUSES", (0.5, 2))
        return waits

    @pytest.mark.parametrize(
        ("status", "headers", "seconds"),
        [
            (429, {"Retry-After": "7"}, 7),
            (503, {"retry-after": " 60 "}, 60),
            (429, {"Retry-After": "Sun, 06 Nov 1994 08:49:47 GMT"}, 10),
            (429, {"Retry-After": "Sunday, 06-Nov-94 08:49:47 GMT"}, 10),
            (429, {"Retry-After": "Sun Nov  6 08:49:47 1994"}, 10),
            (503, {"Retry-After": "Mon, 07 Nov 1994 00:00:12 GMT", "Date": "Mon, 07 Nov 1994 00:00:00 GMT"}, 12),
            (429, {"Retry-After": "Sun, 06 Nov 1994 08:00:00 GMT"}, 0.5),
            *((429, {"Retry-After": text}, 0.5) for text in ("0", "-5", "nan", "²", "", "Sun, 99 Nov 1994 08:49:47")),
        ],
    )
    def test_the_wait_is_kept_and_said(self, tiny_server, waits, run, status, headers, seconds):
        def busy_at_first(request):
            return (status, b"", headers) if len(requests) == 1 else passed_on(tiny_server, request)

        with mock_server(busy_at_first) as (url, requests):
            result = run(f"convert shops.csv out.json --capacity 9 --roads {with_password(url)}")
        assert (result.status, waits) == (0, [seconds])
        assert f"trying again in {seconds} s" in result.err
        assert SECRET not in result.err

    @pytest.mark.parametrize(
        ("wait", "kept", "fault"),
        [
            ("30", [30, 30], "after 3 attempts: it answers with the status 429 and asks for a wait of 30 s"),
            ("61", [], "asks for a wait of 61 s, but we wait at most 60 s; try again later"),
            ("Sun, 06 Nov 1994 09:49:37 GMT", [], "asks for a wait of 3600 s, but"),
            pytest.param("9" * 5000, [], "we wait at most 60 s", id="endless"),
        ],
    )
    def test_waits_are_bounded(self, waits, wait, kept, fault):
        with (
            mock_server(lambda _: (429, b"", {"Retry-After": wait})) as (url, requests),
            pytest.raises(InputError, match=fault),
        ):
            read(url)
        assert (waits, len(requests)) == (kept, len(kept) + 1)
