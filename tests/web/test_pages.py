"""Both ways in a real Chromium. With FUZZYVRP_PICTURES set to a folder, each step is also photographed."""

import io
import os
import shutil
from pathlib import Path

import pytest
from map_support import mock_server
from matplotlib.image import imsave
from playwright.sync_api import expect, sync_playwright
from web_support import LATE_ORDER, PATIENCE, SHOPS, serving

from support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pages")]
AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
DESKTOP = {"width": 1360, "height": 860}
PHONE = {"width": 390, "height": 800}
MARKUP = "<img src=x onerror=alert(1)><b>Ash"
expect.set_options(timeout=1000 * PATIENCE / 5)


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    if not AXE.exists():
        pytest.skip("axe-core is not installed: run npm install")
    nowhere_else = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=nowhere_else)


@pytest.fixture(scope="module")
def tiles():
    picture = io.BytesIO()
    imsave(picture, [[(0.9, 0.93, 0.86)]], format="png")
    with mock_server(lambda _: (200, picture.getvalue(), {"Content-Type": "image/png"})) as address_and_requests:
        yield address_and_requests


@pytest.fixture(scope="module")
def server(tmp_path_factory, tiles):
    with serving(tmp_path_factory.mktemp("server"), "--tiles", tiles[0] + "/{z}/{x}/{y}.png") as server:
        yield server


class Window:
    """A page in a browser of its own, which notes its errors and its requests."""

    def __init__(self, browser, url, size, **options):
        self.page = browser.new_context(viewport=size, **options).new_page()
        self.errors = []
        self.requests = []
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on(
            "dialog", lambda dialog: dialog.accept() if dialog.type == "confirm" else self.errors.append(dialog)
        )
        self.page.goto(url)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def choose(self, field, name, text):
        self.page.set_input_files(f"[name={field}]", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    def stop(self, customer):
        return self.page.locator(f"[data-stop='{customer}']")

    def stops(self, route):
        return self.page.locator(f"section[data-route='{route}'] [data-stop]")

    def says(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def check(self, step):
        """At both widths: nothing serious for axe-core, nothing wider than the window, and no error so far."""
        own = self.page.viewport_size
        self.page.evaluate(AXE.read_text())
        for size in (DESKTOP, PHONE):
            self.page.set_viewport_size(size)
            found = self.page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] })")["violations"]
            serious = [one for one in found if one["impact"] in ("serious", "critical")]
            assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == [], step
            assert self.page.evaluate("document.documentElement.scrollWidth") <= size["width"], step
            if folder := os.environ.get("FUZZYVRP_PICTURES"):
                self.page.screenshot(path=Path(folder, f"{step}-{size['width']}.png"), full_page=True)
        self.page.set_viewport_size(own)
        assert self.errors == [], step


def drag(window, customer, target, share_of_height):
    start = window.stop(customer).bounding_box()
    end = target.bounding_box()
    window.page.mouse.move(start["x"] + 90, start["y"] + 10)
    window.page.mouse.down()
    window.page.mouse.move(end["x"] + 15, end["y"] + share_of_height * end["height"], steps=5)
    window.page.mouse.up()


def test_the_planners_way(browser, server, tiles):
    window = Window(browser, server.link, DESKTOP)
    page = window.page
    window.says("Bring your orders")
    window.check("start")

    table = SHOPS.replace("Ash", MARKUP).replace(",windows,", ",Lieferslots,")
    window.choose("customers", "shops.csv", table.replace("8,10,12,10,09:00", "8,ten,12,10,09:00"))
    expect(page.locator("td.fault")).to_have_text("ten")
    expect(page.get_by_role("button", name="Plan the routes")).to_be_disabled()
    window.check("fault")

    window.choose("customers", "shops.csv", table)
    expect(page.locator("td.fault")).to_have_count(0)
    with page.expect_response("**/api/readings"):
        page.get_by_label("What the column Lieferslots of customers is").select_option("windows")
    page.get_by_text("More settings").click()
    page.get_by_label("3 minutes").check()
    window.check("reading")
    window.press("Plan the routes")
    window.says("The best so far costs")
    expect(window.stop("A")).to_contain_text(MARKUP)
    window.check("search")
    window.press("Stop and keep the best")
    window.says("The audit finds no broken rule")
    expect(window.stop("C")).to_contain_text("09:00")
    path = f"/api{page.url.partition('#')[2]}"
    north, south = server.route_of(path, "A"), server.route_of(path, "D")

    page.locator("[data-place=A]").click()
    expect(window.stop("A")).to_have_attribute("aria-current", "true")
    expect(page.locator(".leaflet-tooltip")).to_have_text(MARKUP)
    window.stop("E").click()
    expect(page.locator(".leaflet-tooltip")).to_have_text("Elm")
    window.check("plan")

    drag(window, "D", window.stops(north).first, 0.2)
    window.says("This plan breaks rules")
    expect(window.stops(north).first).to_contain_text("Dogwood")
    window.check("dragged")
    window.press("Undo")
    window.says("The audit finds no broken rule")

    second = window.stops(south).nth(1).get_attribute("data-stop")
    window.stop(second).press("Shift+ArrowUp")
    expect(window.stops(south).first).to_have_attribute("data-stop", second)
    expect(window.stop(second)).to_be_focused()

    assert tiles[1] == [] and all(url.startswith(server.url) for url in window.requests)
    with page.expect_response(f"{tiles[0]}/**"):
        page.get_by_label("Street map").check()

    window.press(f"Lock route {south}")
    window.says("Improve the rest")
    window.choose("late", "late.csv", LATE_ORDER)
    expect(window.stop("F")).to_be_visible()
    window.says("The audit finds no broken rule")
    expect(window.stops(south)).to_have_count(2)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the Report").click()
    assert "Fir" in Path(download.value.path()).read_text()

    page.get_by_role("link", name="Earlier plans").click()
    expect(page.locator(".earlier tbody tr").nth(1)).to_contain_text("Done")
    server.restart()
    page.reload()
    window.check("earlier")
    page.get_by_role("button", name="Delete shops").first.click()
    expect(page.locator(".earlier a").first).to_have_attribute("href", f"#{path.removeprefix('/api')}")
    page.locator(".earlier a").first.click()
    expect(window.stops(south).first).to_have_attribute("data-stop", second)
    assert window.errors == []


def test_the_drivers_way(browser, server):
    path = server.planned(SHOPS.replace("Ash", MARKUP))
    north = server.route_of(path, "A")
    desk = Window(browser, f"{server.link}#{path.removeprefix('/api')}", DESKTOP)
    desk.press(f"Driver's link for route {north}")
    link = desk.page.get_by_role("textbox", name="The link").input_value()
    desk.check("link")
    desk.press("Close")

    phone = Window(browser, link, PHONE, has_touch=True, is_mobile=True)
    phone.says(MARKUP)
    expect(phone.page.get_by_role("link", name="Navigate")).to_be_visible()
    phone.check("driver")
    phone.page.get_by_label("Real amount wanted").fill("10")
    phone.page.get_by_role("button", name="Enter", exact=True).dblclick()
    phone.says("1 of 3 served")
    phone.page.get_by_label("Real amount wanted").fill("19")
    phone.press("Enter")
    phone.says("2 of 3 served")
    phone.says("Go back to reload first")
    phone.check("reload")
    desk.says("2 of 3 served")
    desk.check("day")

    desk.page.close()
    server.restart()
    phone.page.reload()
    phone.says("2 of 3 served")
    assert phone.errors == []

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    phone.page.route("**/turns", lose_the_answer, times=1)
    phone.page.get_by_label("Real amount wanted").fill("9")
    phone.press("Enter")
    phone.says("All done")
    assert sorted(server.api.get(f"{path}/day").json()["routes"][0]["served"].values()) == [9, 10, 19]


def test_the_example_on_a_phone(browser, server):
    window = Window(browser, server.link, PHONE, has_touch=True, is_mobile=True)
    window.press("Try the example")
    window.says("24 customers")
    window.press("Plan the routes")
    window.says("The audit finds no broken rule")
    window.check("example")
    window.stops(1).first.tap()
    window.page.get_by_label("Move to").select_option(label="A new vehicle")
    window.says("The cost rises")
    assert window.errors == []
