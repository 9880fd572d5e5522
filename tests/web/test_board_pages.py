"""The board in Chromium: with a mouse, a finger and the keyboard alone. A kilometre takes a minute."""

import re
from pathlib import Path

import pytest
from page_support import DESKTOP, IN_CHROMIUM, MARKUP, PHONE, TABLET, Window
from playwright.sync_api import expect

from fuzzyvrp.core.clock import clock_text

pytestmark = IN_CHROMIUM
FINGER = 44  # Pixels, as WCAG's enhanced target size.
ODD_ID = 'w"]1'
NAMES = {"n1": MARKUP, "n2": "Bäckerei Müller", "e1": "Oak", "e2": "Oak Hotel", "s1": "Dogwood"}
WAYS = {"n": (0, 1), "e": (1, 0), "s": (0, -1)}
SHOPS = "\n".join(
    [
        "id,name,x,y,demand_low,demand,demand_high,service,windows,address",
        "depot,Yard,0,0,,,,,08:00-18:00,",
        *(
            f"{way}{stop},{NAMES.get(f'{way}{stop}', f'Shop {way}{stop}')},{10 * stop * east},{10 * stop * north},"
            f"8,10,12,10,08:00-{clock_text(480 + 20 * stop)},{stop} {way.upper()}-Street"
            for way, (east, north) in WAYS.items()
            for stop in range(1, 6)
        ),
        '"w""]1",=1+1,-100,0,8,10,12,10,08:00-09:45,<i>West',
    ]
)
"""Five shops each to the north, the east and the south, ten kilometres apart, and one far to the west.
Their windows leave a vehicle only one order: outwards."""

VANS = "vehicle,driver,capacity\n" + "".join(f"<u>Van {one},<s>Driver {one},62\n" for one in "ABCDE")


@pytest.fixture(scope="module")
def planned(server):
    return server.planned_day(SHOPS, fleet=VANS)


@pytest.fixture
def day(server, planned):
    """The day as it was planned."""
    server.api.put(f"{planned}/live", json={"version": server.api.get(planned).json()["live"], "live": 1})
    return Day(server, planned)


class Day:
    def __init__(self, server, path):
        self.server = server
        self.path = path
        self.link = f"{server.link}#{path.removeprefix('/api')}"
        self.north, self.east, self.south = (self.route_of(f"{way}1") for way in WAYS)

    def routes(self):
        view = self.server.api.get(f"{self.path}/view").json()
        return {route["number"]: [stop["id"] for stop in route["stops"]] for route in view["routes"]}

    def route_of(self, customer):
        return next((number for number, stops in self.routes().items() if customer in stops), None)


@pytest.fixture
def opened(browser, day):
    """Opens the day in a window of some size. None may meet an error, or ask anything of another address."""
    windows = []

    def open_at(size):
        has_touch = size != DESKTOP
        windows.append(window := Window(browser, day.link, size, has_touch=has_touch, is_mobile=has_touch))
        window.says("The audit finds no broken rule")
        return window

    yield open_at
    for window in windows:
        window.page.context.close()
        assert window.errors == []
        assert all(url.startswith(day.server.url) for url in window.requests)


def chip(window, route):
    return window.page.get_by_role("button", name=f"Show route {route}", exact=True)


def title(window, route):
    return window.page.locator(f"button[data-fold='{route}']")


def has_stops(window, route, customers):
    for position, customer in enumerate(customers.split()):
        expect(window.stops(route).nth(position)).to_have_attribute("data-stop", customer)
    expect(window.stops(route)).to_have_count(len(customers.split()))


def point_in(element, share_of_height=0.5):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + share_of_height * box["height"]


def lift(window, customer):
    window.stop(customer).hover()
    window.page.mouse.down()
    x, y = point_in(window.stop(customer))
    window.page.mouse.move(x + 20, y)


def drag(window, customer, target, share_of_height=0.5):
    lift(window, customer)
    window.page.mouse.move(*point_in(target, share_of_height))
    window.page.mouse.up()


class Finger:
    """Playwright can only tap, so its touches go through Chromium's own protocol."""

    def __init__(self, window):
        self.session = window.page.context.new_cdp_session(window.page)

    def touch(self, kind, *points):
        touches = [{"x": x, "y": y} for x, y in points]
        self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    def slide(self, start, end, steps=4):
        self.touch("touchStart", start)
        for step in range(1, steps + 1):
            self.touch("touchMove", [one + (other - one) * step / steps for one, other in zip(start, end, strict=True)])

    def lift(self):
        self.touch("touchEnd")


def test_the_mouse_drags_a_stop_and_a_broken_rule_is_told_in_names_and_clock_times(day, opened):
    window = opened(DESKTOP)
    page = window.page
    title(window, day.north).click()
    drag(window, "n5", window.stop("n1"), 0.2)
    has_stops(window, day.north, "n5 n1 n2 n3 n4")
    window.says("This plan breaks 4 rules")
    rule = page.get_by_role("list", name="Broken rules").get_by_role("button").first
    expect(rule).to_contain_text(f"{MARKUP} is reached at 09:40, 1 h 20 min after its window closes at 08:20")
    rule.click()
    expect(window.stop("n1")).to_have_attribute("aria-current", "true")
    window.check("dragged")
    window.press("Undo")
    window.says("The audit finds no broken rule")
    has_stops(window, day.north, "n1 n2 n3 n4 n5")

    lift(window, "n4")
    page.mouse.move(*point_in(chip(window, day.east)))
    page.keyboard.press("Escape")
    page.mouse.up()
    drag(window, "n5", chip(window, day.east))
    has_stops(window, day.north, "n1 n2 n3 n4")
    has_stops(window, day.east, "e1 e2 e3 e4 e5 n5")

    drag(window, "n5", page.locator(".drop-zones").get_by_text("Leave out"))
    expect(window.stop("n5")).to_contain_text("Left out by hand")
    expect(page.locator(".figure.doubt")).to_contain_text("Left out 1 stop")
    assert day.route_of("n5") is None
    drag(window, "n5", page.locator(".drop-zones").get_by_text("A new vehicle"))
    has_stops(window, 5, "n5")

    window.press(f"Lock route {day.south}")
    window.says("Improve the rest")
    lift(window, "n5")
    page.mouse.move(*point_in(chip(window, day.south)))
    expect(page.locator(".aimed")).to_have_count(0)
    page.mouse.up()
    title(window, day.south).click()
    window.stop("s1").press("Shift+ArrowDown")
    window.says("Unlock its route to move it")
    assert (day.route_of("n5"), day.routes()[day.south][0]) == (5, "s1")


def test_the_map_and_the_list_share_a_choice_and_users_text_stays_text(day, opened):
    window = opened(DESKTOP)
    page = window.page
    page.locator("[data-place=n1]").click()
    expect(window.stop("n1")).to_have_attribute("aria-current", "true")
    expect(window.stop("n1")).to_contain_text(MARKUP)
    expect(page.locator(".leaflet-tooltip")).to_have_text(MARKUP)
    expect(title(window, day.north)).to_contain_text(re.compile(r"<u>Van \w, <s>Driver \w"))
    window.stop("n2").click()
    expect(page.locator(".leaflet-tooltip")).to_have_text("Bäckerei Müller")
    expect(page.locator(".chosen")).to_contain_text("order 10 (8 to 12) · 2 N-Street")

    page.locator(f"[data-place='{ODD_ID}']").click()
    expect(window.stop(ODD_ID)).to_have_attribute("aria-current", "true")
    expect(page.locator(".chosen")).to_contain_text("<i>West")
    window.press("Move to")
    expect(page.locator(".tools .entries")).to_contain_text("<u>Van")
    assert page.locator("main").locator("img, u, s, .chosen i").count() == 0

    window.press("Download")
    with page.expect_download() as download:
        page.get_by_role("link", name="Stop list (CSV)").click()
    assert re.fullmatch(r"shops planned \d{4}-\d\d-\d\d v1 stops\.csv", download.value.suggested_filename)
    assert ",'=1+1," in Path(download.value.path()).read_text(encoding="utf-8")


def test_routes_fold_and_the_search_finds_stops_and_vehicles(day, opened):
    window = opened(DESKTOP)
    page = window.page
    rows = page.locator("[data-stop]")
    expect(rows).to_have_count(0)
    expect(page.locator(f"section[data-route='{day.north}']")).to_contain_text(
        "5 stops 100 km 08:00-10:30 orders 50 of 62"
    )
    window.press("Unfold all")
    expect(rows).to_have_count(16)
    title(window, day.north).click()
    expect(rows).to_have_count(11)

    driver = re.search(r"<s>Driver \w", title(window, day.north).inner_text())[0]
    search = page.get_by_role("searchbox", name="Search")
    for query, found in {"muller back": ["n2"], "3 s-street": ["s3"], "OAK": ["e1", "e2"], "(?": []}.items():
        search.fill(query)
        assert rows.evaluate_all("rows => rows.map((row) => row.dataset.stop)") == found
        expect(page.locator(".marks .ringed")).to_have_count(len(found))
    window.says("Nothing found")
    search.fill(driver)
    has_stops(window, day.north, "n1 n2 n3 n4 n5")
    expect(rows).to_have_count(5)

    search.fill("")
    expect(rows).to_have_count(11)
    window.press("Fold all")
    expect(rows).to_have_count(0)


def tab_to(window, element, key="Tab"):
    for _ in range(60):
        window.page.keyboard.press(key)
        if element.evaluate("element => element === document.activeElement"):
            return
    raise AssertionError(f"{key} never reaches {element}")


def test_the_keyboard_alone_finds_moves_locks_undoes_and_downloads(day, opened):
    window = opened(DESKTOP)
    page = window.page
    keyboard = page.keyboard
    tab_to(window, title(window, day.south))
    keyboard.press("ArrowRight")
    keyboard.press("ArrowDown")
    expect(window.stop("s1")).to_be_focused()
    expect(page.locator(".leaflet-tooltip")).to_have_text("Dogwood")

    keyboard.press("/")
    keyboard.type("e5")
    keyboard.press("Enter")
    expect(window.stop("e5")).to_be_focused()
    held = []
    page.route("**/moves", lambda route: held.append(route), times=1)
    with page.expect_request("**/moves"):
        for key in ("Shift+ArrowUp", "Shift+ArrowUp", "Shift+ArrowUp", "Control+z"):  # All before the first answer.
            keyboard.press(key)
    held[0].continue_()
    window.says("Undone")
    has_stops(window, day.east, "e1 e2 e5 e3 e4")
    expect(window.stop("e5")).to_be_focused()

    keyboard.press("Enter")
    tab_to(window, page.get_by_role("button", name="Move to"))
    before = day.routes()
    keyboard.press("ArrowDown")
    expect(page.locator(".tools .entries button").first).to_be_focused()
    assert day.routes() == before
    tab_to(window, page.get_by_role("button", name="A new vehicle"), "ArrowDown")
    keyboard.press("Enter")
    has_stops(window, 5, "e5")
    keyboard.press("Escape")
    expect(window.stop("e5")).to_be_focused()
    keyboard.press("Shift+ArrowLeft")
    expect(page.locator("section[data-route='4'] [data-stop=e5]")).to_be_focused()

    lock = page.get_by_role("button", name="Lock route 1")
    tab_to(window, lock, "Shift+Tab")
    keyboard.press("Space")
    expect(lock).to_have_attribute("aria-pressed", "true")
    expect(lock).to_be_focused()
    tab_to(window, page.get_by_role("button", name="Download"), "Shift+Tab")
    keyboard.press("ArrowDown")
    with page.expect_download() as download:
        keyboard.press("Enter")
    assert re.fullmatch(r"shops .* v\d+ stops\.xlsx", download.value.suggested_filename)


def small_targets(window):
    """Those that a finger can see, but not be sure to hit. The map's credit is a link within a sentence."""
    sizes = window.page.evaluate(  # In one step, since a button that is drawn anew meanwhile would have no size.
        """() => [...document.querySelectorAll("button, input, summary, .grip, a:not(.leaflet-control-attribution a)")]
            .filter((one) => one.checkVisibility({visibilityProperty: true}))
            .map((one) => [one.outerHTML.slice(0, 80), one.getBoundingClientRect()])
            .filter(([, box]) => box.width && box.height)"""
    )
    assert sizes
    return [(html, box) for html, box in sizes if min(box["width"], box["height"]) < FINGER - 0.1]


def stays_in_sight(window, *selectors):
    window.stops(4).last.scroll_into_view_if_needed()
    for element in (window.page.get_by_role("button", name="Undo"), *map(window.page.locator, selectors)):
        expect(element).to_be_in_viewport(ratio=0.99)


def test_a_finger_drags_by_the_grip_and_scrolls_by_the_rest(day, opened):
    window = opened(TABLET)
    page = window.page
    finger = Finger(window)
    page.get_by_role("button", name="Unfold all").tap()
    first, second, *others = day.routes()[1] if len(day.routes()[1]) > 1 else day.routes()[2]
    own = day.route_of(first)
    finger.slide(point_in(window.stop(first).locator(".grip")), point_in(window.stop(second), 0.8))
    finger.lift()
    has_stops(window, own, " ".join([second, first, *others]))
    assert small_targets(window) == []

    finger.slide(point_in(window.stop(first).locator(".grip")), point_in(chip(window, 4)))
    finger.lift()
    expect(page.locator(f"section[data-route='4'] [data-stop={first}]")).to_be_in_viewport()

    before = day.routes()
    cards = page.locator(".cards")
    scrolled = cards.evaluate("list => list.scrollTop")
    finger.slide(point_in(cards, 0.3), point_in(cards, 0.8))
    finger.lift()
    page.wait_for_function("([list, top]) => list.scrollTop < top", arg=[cards.element_handle(), scrolled])
    assert day.routes() == before
    stays_in_sight(window, ".figures", ".map")
    page.set_viewport_size({"width": TABLET["height"], "height": TABLET["width"]})
    stays_in_sight(window, ".figures", ".map")


def test_a_stop_that_is_held_at_the_edge_scrolls_the_list(day, opened):
    window = opened(DESKTOP)
    window.press("Unfold all")
    customer = day.routes()[1][0]
    last = window.stops(4).last
    expect(last).not_to_be_in_viewport()
    lift(window, customer)
    window.page.mouse.move(*point_in(window.page.locator(".cards"), 0.98))
    expect(window.page.locator(".legend")).to_be_in_viewport()
    window.page.mouse.move(*point_in(window.page.locator(".cards")))
    window.page.mouse.move(*point_in(last, 0.8))
    window.page.mouse.up()
    expect(last).to_have_attribute("data-stop", customer)
    stays_in_sight(window, ".figures", ".map")


def test_a_phone_moves_a_stop_by_taps_and_keeps_the_figures_in_sight(day, opened):
    window = opened(PHONE)
    page = window.page
    page.get_by_role("button", name="Unfold all").tap()
    window.stop("s1").tap()
    page.get_by_role("button", name="Move to").tap()
    assert small_targets(window) == []
    page.get_by_role("button", name="A new vehicle").tap()
    window.says("The cost rises")
    stays_in_sight(window, ".figures")
    page.locator(".figure").first.tap()
    expect(page.get_by_role("dialog")).to_contain_text("5 vehicles and 520 km")
