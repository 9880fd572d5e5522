"""The map in Chromium: streets from an extract, roads from a real OSRM server, and tiles, all on loopback."""

import io

import pytest
from firm_support import Firm
from map_support import POINTS, STREET, WAYS, mock_server, needs_extra, osm_text
from matplotlib.image import imsave
from page_support import DESKTOP, IN_CHROMIUM, Window
from playwright.sync_api import expect
from web_support import QUICK, serving

pytestmark = IN_CHROMIUM
CREDIT = "© OpenStreetMap contributors"
SHOPS = "id,name,lon,lat,demand\ndepot,Yard,9.00,47.01,\n1,Ash,9.02,47.01,96\n2,Beech,9.01,47.02,105\n"
"""They lie on three sides of the tiny map's square, so that a line along roads has corners."""

NOTE_LABELS = """() => {
    const fill = CanvasRenderingContext2D.prototype.fillText;
    window.labels = new Set();
    CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
        labels.add(text);
        fill.call(this, text, ...place);
    };
}"""
IS_PAINTED = """() => {
    const canvas = document.querySelector("canvas.streets");
    return canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
}"""


@pytest.fixture(scope="module")
def tiles():
    picture = io.BytesIO()
    imsave(picture, [[(0.9, 0.93, 0.86)]], format="png")
    with mock_server(lambda _: (200, picture.getvalue(), {"Content-Type": "image/png"})) as address_and_requests:
        yield address_and_requests


@pytest.fixture(scope="module")
def server(tmp_path_factory, tiny_server, tiles):
    options = "--roads", tiny_server, "--tiles", tiles[0] + "/{z}/{x}/{y}.png"
    with serving(tmp_path_factory.mktemp("server"), *options) as server:
        yield server


@pytest.fixture(scope="module")
def day_with_a_reload(server):
    return server.planned_day(SHOPS, QUICK | {"capacity": 120, "reloads": True, "vehicles": 1})


def opened_on_roads(browser, server, day):
    """Its route must go round the square."""
    (route,) = server.api.get(f"{day}/view").json()["routes"]
    assert {POINTS[corner] for corner in "CD"} <= set(map(tuple, route["line"]))
    window = Window(browser, f"{server.link}#{day.removeprefix('/api')}", DESKTOP)
    window.says("The audit finds no broken rule")
    assert window.page.locator(".leaflet-overlay-pane path").get_attribute("d").count("L") >= 4
    expect(window.page.locator(".leaflet-control-attribution")).to_have_text(CREDIT)
    return window


@needs_extra
def test_streets_and_their_names_come_from_the_firms_extract(browser, server):
    ways = [(["A", "ab", "B"], STREET | {"name": "&lt;b&gt;Mühleweg", "oneway": "yes"}), *WAYS[1:2]]
    firm = Firm(server)
    firm.put("map", osm_text(POINTS, ways, {"A": {"place": "village", "name": "Unterdorf"}}), "map.osm")
    firm.put("orders", SHOPS)
    firm.set(capacity=250, **QUICK)
    window = opened_on_roads(browser, server, firm.plan())
    page = window.page
    page.evaluate(NOTE_LABELS)
    page.get_by_role("button", name="Zoom out").click()
    page.wait_for_function("() => ['Unterdorf', 'Ash'].every((text) => labels.has(text))")
    window.press("Show route 1")
    page.wait_for_function("() => labels.has('<b>Mühleweg') && (labels.has('1. Ash') || labels.has('2. Ash'))")
    page.wait_for_function(IS_PAINTED)
    assert window.errors == []
    assert all(url.startswith(server.url) for url in window.requests)
    page.close()


def test_roads_come_from_a_server_and_tiles_only_when_the_user_asks(browser, server, day_with_a_reload, tiles):
    address, requests = tiles
    window = opened_on_roads(browser, server, day_with_a_reload)
    page = window.page
    assert requests == [] and all(url.startswith(server.url) for url in window.requests)

    page.get_by_label("Street map").check()
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    assert {request.headers["Referer"] for request in requests} == {f"{server.url}/"}
    assert all(url.startswith((server.url, address)) for url in window.requests)
    page.get_by_label("Street map").uncheck()
    expect(page.locator(".leaflet-tile")).to_have_count(0)
    expect(page.locator(".leaflet-control-attribution")).to_have_text(CREDIT)
    assert window.errors == []
    page.close()


def test_a_route_with_a_reload_shows_each_trips_load(browser, server, day_with_a_reload):
    window = opened_on_roads(browser, server, day_with_a_reload)
    first, second = (96, 105) if window.stops(1).first.get_attribute("data-stop") == "1" else (105, 96)
    window.says(f"2 trips: {first}, {second} of 120")
    expect(window.page.locator(".between")).to_contain_text(f"trip 2: orders {second} of 120")
