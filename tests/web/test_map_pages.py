"""The map in Chromium: streets from an extract, roads from a real OSRM server, and tiles, all on loopback."""

import io

import pytest
from map_support import POINTS, STREET, mock_server, needs_extra, osm_text
from matplotlib.image import imsave
from page_support import DESKTOP, IN_CHROMIUM, Window
from playwright.sync_api import expect
from web_support import QUICK, serving

pytestmark = IN_CHROMIUM
CREDIT = "© OpenStreetMap contributors"
SHOPS = "id,name,lon,lat,demand\n" + "".join(
    f"{label},{name},{POINTS[point][0]},{POINTS[point][1]},{demand}\n"
    for label, name, point, demand in (("depot", "Yard", "da", ""), ("1", "Ash", "bc", 1))
)
"""They face each other across the square of the tiny map, so that a line along roads has corners."""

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


def day_on_roads(browser, server):
    """Its route must go round the square."""
    path = server.planned_day(SHOPS, QUICK | {"capacity": 5})
    (route,) = server.api.get(f"{path}/view").json()["routes"]
    assert {POINTS[corner] for corner in "CD"} <= set(map(tuple, route["line"]))
    window = Window(browser, f"{server.link}#{path.removeprefix('/api')}", DESKTOP)
    window.says("The audit finds no broken rule")
    assert window.page.locator(".leaflet-overlay-pane path").get_attribute("d").count("L") >= 4
    expect(window.page.locator(".leaflet-control-attribution")).to_have_text(CREDIT)
    return window


@needs_extra
def test_streets_and_their_names_come_from_the_extract(browser, tmp_path):
    ways = [
        (["A", "ab", "B"], STREET | {"name": "&lt;b&gt;Mühleweg"}),
        (["B", "bc", "C", "cd", "D", "da", "A"], STREET),
    ]
    ways[0][1]["oneway"] = "yes"
    town = {"cd": {"place": "village", "name": "Oberdorf"}}
    (tmp_path / "map.osm").write_text(osm_text(POINTS, ways, town), encoding="utf-8")
    with serving(tmp_path, "--roads", str(tmp_path / "map.osm")) as server:
        window = day_on_roads(browser, server)
        page = window.page
        page.evaluate(NOTE_LABELS)
        page.get_by_role("button", name="Show route 1").click()
        page.wait_for_function("() => ['Oberdorf', '<b>Mühleweg', '1. Ash'].every((text) => labels.has(text))")
        page.wait_for_function(IS_PAINTED)
        expect(page.get_by_label("Street map")).to_be_hidden()
        assert window.errors == []
        assert all(url.startswith(server.url) for url in window.requests)
        page.close()


@pytest.fixture
def tiles():
    picture = io.BytesIO()
    imsave(picture, [[(0.9, 0.93, 0.86)]], format="png")
    with mock_server(lambda _: (200, picture.getvalue(), {"Content-Type": "image/png"})) as address_and_requests:
        yield address_and_requests


def test_roads_come_from_a_server_and_tiles_only_when_the_user_asks(browser, tmp_path, tiny_server, tiles):
    address, requests = tiles
    with serving(tmp_path, "--roads", tiny_server, "--tiles", address + "/{z}/{x}/{y}.png") as server:
        window = day_on_roads(browser, server)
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
