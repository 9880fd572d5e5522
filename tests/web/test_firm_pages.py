"""A firm's screen in Chromium: mending the sheet in place, and the next day."""

import pytest
from firm_support import VANS
from map_support import STREET, needs_extra, osm_text
from page_support import DESKTOP, IN_CHROMIUM, MARKUP, PHONE, Window
from playwright.sync_api import expect
from web_support import QUICK, SHOPS

pytestmark = IN_CHROMIUM

SAME_TITLE = """id;lat;lon;Menge;Menge;windows
depot;51,31;9,48;;;06:00-18:00
A;51,35;9,50;1;30;08:00-12:00
B;51,28;9,40;1;30;08:00-12:00
"""
TWO_WINDOWS = """id;nome;lat;lon;demand;Mattina;Pomeriggio
depot;Depot;51,31;9,48;;06:00-18:00;
A;Alpha;51,35;9,50;10;08:00-09:00;14:00-16:00
"""
UNKNOWN_TITLES = """Ritlijst;;;;;
Klant;Breedte;Lengte;Colli;Vanaf;Tot
depot;51,31;9,48;;06:00;18:00
A;51,35;9,50;10;08:00;12:00
"""


class FirmWindow(Window):
    """It begins on the screen of a new firm, whose searches count their iterations."""

    def __init__(self, browser, server, size=DESKTOP, **options):
        self.server = server
        self.path = f"/api/firms/{server.api.post('/api/firms', json={}).json()['id']}"
        server.api.post(f"{self.path}/changes", json={"change": "settle", "settings": QUICK})
        super().__init__(browser, f"{server.link}#{self.path.removeprefix('/api')}", size, **options)

    @property
    def stored(self):
        """The firm, once the server has answered all that the page has sent."""
        expect(self.page.locator("[aria-busy]")).to_have_count(0)
        return self.server.api.get(self.path).json()

    def bring(self, role, name, text):
        self.choose(role, name, text)
        expect(self.page.locator(f".zone:has([name={role}])")).to_contain_text(name)

    def column(self, title):
        return self.page.get_by_label(f"What the column {title} of customers is")

    def take(self, column, field):
        column.select_option(field)
        expect(self.page.locator("[aria-busy]")).to_have_count(0)

    def type(self, label, text):
        self.page.get_by_label(label).last.fill(text)
        self.page.keyboard.press("Enter")

    def demands(self):
        return {place["id"]: place["demand"] for place in self.stored["preview"]["places"] if not place["is_depot"]}


def test_a_german_planner_mends_the_sheet_and_loses_nothing(browser, server):
    window = FirmWindow(browser, server, locale="de-DE")
    page = window.page
    table = SHOPS.replace("Ash", MARKUP).replace("8,10,12,10,09:00", "8,ten,12,10,09:00").replace("46.90", "north")
    window.bring("orders", "shops.csv", table)
    expect(page.locator("td.fault")).to_have_text(["ten", "north"])
    window.press("Plan the routes")
    expect(page.get_by_role("button", name="Mend").first).to_be_focused()
    window.check("firm-fault")
    page.keyboard.press("Enter")
    window.type("Row 5, demand", "10,5")
    window.press("Skip row 7")
    window.says("4 stops")
    assert window.demands() == {"A": 10, "B": 10, "C": 10.5, "D": 10}

    for typed, number in (("1.200", 1200), ("1,200", 1.2), ("800,5", 800.5)):
        window.type("What a vehicle carries", typed)
        assert window.stored["values"]["capacity"] == number
    window.type("What a vehicle carries", "8o0")
    window.says("“8o0” is not a number")
    window.type("What a vehicle carries", "800,5")

    window.bring("fleet", "vans.csv", "vehicle,capacity\nSam,much\n")
    window.says("'much' is not a number")
    window.press("Remove the vehicles")
    page.get_by_role("dialog").get_by_role("button", name="Remove").click()
    window.says("4 stops")

    page.get_by_role("link", name="Days", exact=True).click()
    expect(page.get_by_role("heading", name="Days", exact=True)).to_be_visible()
    page.go_back()
    expect(page.get_by_label("What a vehicle carries")).to_have_value("800,5")
    expect(page.locator("td.mended")).to_have_text("10,5")
    expect(page.locator("tr.skipped")).to_contain_text("Elm")
    assert window.errors == []


def test_any_column_can_be_named_and_an_answer_taken_back(browser, server):
    window = FirmWindow(browser, server)
    page = window.page
    window.bring("orders", "same-title.csv", SAME_TITLE)
    window.press("Take E ('Menge')")
    page.locator(".messages").get_by_label("What a vehicle carries").fill("50")
    window.press("Set it")
    window.says("All amounts are exact, so this changes nothing")
    assert window.demands() == {"A": 30, "B": 30}
    window.take(window.column("Menge").first, "demand")
    assert window.demands() == {"A": 1, "B": 1}

    window.bring("orders", "two-windows.csv", TWO_WINDOWS)
    for title in ("Mattina", "Pomeriggio"):
        window.take(window.column(title), "ignore")
    for title in ("Mattina", "Pomeriggio"):
        window.take(window.column(title), "windows")
    assert [one["field"] for one in window.stored["preview"]["tables"][0]["columns"]][-2:] == ["windows", "windows_2"]

    window.bring("orders", "unknown.csv", UNKNOWN_TITLES)
    fields = {"Klant": "id", "Breedte": "lat", "Lengte": "lon", "Colli": "demand", "Vanaf": "start", "Tot": "end"}
    for title, field in fields.items():
        window.take(window.column(title), field)
    assert window.demands() == {"A": 10}
    for key in ("ArrowDown", "ArrowDown", "ArrowUp", "ArrowUp", "Tab"):  # Passing over "id" must not take it.
        window.column("Colli").press(key)
    assert [one["field"] for one in window.stored["preview"]["tables"][0]["columns"]] == list(fields.values())

    page.get_by_text("More settings").click()
    window.type("Id of the depot", "nobody")
    window.says("no row has the id or the name 'nobody'")
    window.press("Take back: Id of the depot")
    window.says("1 stop")
    assert window.errors == []


@needs_extra
def test_an_address_that_was_put_right_holds_on_the_next_day(browser, server):
    houses = {"mill": (9.00, 47.00), "pond": (9.01, 47.00), "end": (9.02, 47.00)}
    numbers = {name: {"addr:street": "Mill Lane", "addr:housenumber": str(1 + 2 * n)} for n, name in enumerate(houses)}
    window = FirmWindow(browser, server)
    page = window.page
    window.bring("orders", "monday.csv", "Date,Customer No,Crates\n17.03.2031,A,10\n17.03.2031,B,5\n")
    with page.expect_file_chooser() as chooser:
        window.press("Add a list of customers with their places")
    customers = "Customer No,Name,Address\ndepot,Yard,Mill Lane 1\nA,Ash,Mill Lane 3\nB,Beech,Nowhere Road 9\n"
    chooser.value.set_files({"name": "customers.csv", "mimeType": "text/csv", "buffer": customers.encode()})
    window.says("addresses need a map")
    window.bring("fleet", "vans.csv", VANS)
    window.bring("map", "lane.osm", osm_text(houses, [(list(houses), STREET | {"name": "Mill Lane"})], numbers))
    window.says("row 4 (Beech): 'Nowhere Road 9' was not found")
    window.press("Put it on the map")
    page.get_by_role("dialog").locator(".leaflet-container").click()
    window.press("Use this place")
    window.says("2 stops on Mon 17 Mar")
    (place,) = (one for one in window.stored["preview"]["places"] if one["id"] == "B")
    assert (place["x"], place["y"]) == pytest.approx((9.01, 47.00), abs=0.011)

    window.press("Plan the routes")
    window.says("Version 1 is live")
    page.get_by_role("tab", name="Made with").click()
    expect(page.locator(".made-with")).to_contain_text("customers.csv: 1 place set by hand")
    expect(page.locator(".made-with dd")).to_contain_text(["monday.csv", "customers.csv", "vans.csv", "lane.osm"])

    page.get_by_role("link", name="Change the files or settings").click()
    window.press("Plan the routes")
    window.says("Monday, 17 March 2031 has a plan already")
    window.press("Cancel")
    window.bring("orders", "tuesday.csv", "Date,Customer No,Crates\n18.03.2031,B,7\n")
    window.says("1 stop on Tue 18 Mar")
    assert window.stored["preview"]["messages"] == []
    assert [(one["x"], one["y"]) for one in window.stored["preview"]["places"][1:]] == [(place["x"], place["y"])]
    assert window.errors == []


def test_the_example_on_a_phone(browser, server):
    window = Window(browser, f"{server.link}#/firms/new", PHONE, has_touch=True, is_mobile=True)
    window.press("Try the example")
    window.says("24 stops")
    window.page.get_by_label("3 minutes").check()
    window.press("Plan the routes")
    window.says("The best so far costs")
    window.press("Stop and keep the best")
    window.says("Version 1 is live")
    window.says("The audit finds no broken rule")
    assert window.errors == []
