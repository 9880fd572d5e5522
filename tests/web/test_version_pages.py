"""A day's versions in Chromium, with two windows."""

from pathlib import Path

from page_support import DESKTOP, IN_CHROMIUM, MARKUP, Window
from playwright.sync_api import expect
from web_support import LATE_ORDER, QUICK, SHOPS

pytestmark = IN_CHROMIUM


def test_two_windows_lock_undo_and_are_asked_before_an_order_is_replaced(browser, server):
    path = server.planned(SHOPS.replace("Ash", MARKUP))
    north, south = server.route_of(path, "A"), server.route_of(path, "D")
    one, other = (Window(browser, f"{server.link}#{path.removeprefix('/api')}", DESKTOP) for _ in range(2))
    other.says("Version 1 is live")
    one.press(f"Lock route {north}")
    other.press(f"Lock route {south}")
    for route in (north, south):
        expect(other.page.get_by_label(f"Lock route {route}")).to_have_attribute("aria-pressed", "true")
    other.page.keyboard.press("Control+z")
    other.says("Version 2 is live")

    other.press("Add late orders")
    other.choose("late", "late.csv", "id,name,lat,lon,demand\nA,Aspen,46.93,8.97,3\nG,Gum,46.9,8.9,some\n")
    other.press("Skip row 3")
    other.press("Type an order in")
    for title, text in {"id": "F", "name": "Fir", "lat": "46.92", "lon": "8.95", "demand": "4"}.items():
        other.page.get_by_role("textbox", name=title, exact=True).fill(text)
    other.press("Save")
    other.press("Add these orders")
    other.says("1 order would be replaced")
    expect(other.page.get_by_role("dialog")).to_contain_text(MARKUP)
    other.check("replace")
    other.press("Keep both")
    one.says("Version 4 is live. Late orders: ")

    one.page.get_by_role("tab", name="Versions").click()
    expect(one.page.locator("[data-version='3']")).to_contain_text("not in effect")
    one.press("Show version 4")
    one.says(f"Aspen: added to route {south}")
    one.says(f"Fir: added to route {south}")
    one.page.get_by_role("tab", name="Versions").click()
    one.press("Make live: version 1")
    one.says("Version 1 is live. Planned")
    expect(one.stop("A (late)")).to_have_count(0)


def test_no_plan_has_a_way_back_and_a_day_can_be_deleted(browser, server):
    path = server.queued(server.upload(options=QUICK | {"capacity": 11}, name="hopeless.csv"))
    window = Window(browser, f"{server.link}#{path.removeprefix('/api')}", DESKTOP)
    window.says("No plan")
    assert "--" not in window.page.get_by_role("alert").inner_text()
    window.page.get_by_role("link", name="Change the files or settings").click()
    window.says("The last search found no plan")
    capacity = window.page.get_by_label("What a vehicle carries")
    expect(capacity).to_have_value("11")
    capacity.fill("35")
    window.press("Plan the routes")
    window.says("Version 1 is live")
    assert window.page.url.endswith(server.api.get(path).json()["day"])

    window.page.get_by_role("link", name="Days", exact=True).click()
    window.page.get_by_role("button", name="Delete hopeless").click()
    window.press("Delete")
    expect(window.page.get_by_role("link", name="hopeless")).to_have_count(0)
    assert server.api.get(path).status_code == 404


def move(window, customer, target):
    window.stop(customer).click()
    window.press("Move to")
    window.press(target)


def test_a_stop_stays_out_locks_agree_with_undo_and_the_link_follows(browser, server):
    path = server.planned()
    south = server.route_of(path, "D")
    link = server.driver(path, south)
    window = Window(browser, f"{server.link}#{path.removeprefix('/api')}", DESKTOP)
    move(window, "B", "Leave out")
    window.says("Version 2 is live. Left out Beech")
    move(window, "C", "A new vehicle")
    window.press("Lock route 3")
    window.says("Version 4 is live. Locked route 3")
    for live in (3, 2):
        window.press("Undo")
        window.says(f"Version {live} is live")
    window.press(f"Lock route {3 - south}")
    window.says("Improve the rest")

    window.press("Add late orders")
    window.choose("late", "late.csv", LATE_ORDER)
    window.press("Add these orders")
    window.says("Version 6 is live. Late orders: Fir added")
    expect(window.stops(south)).to_have_count(3)
    expect(window.stops(3 - south)).to_have_count(2)
    expect(window.stop("B")).to_contain_text("left out by hand", ignore_case=True)
    assert sorted(stop["id"] for stop in server.stranger.get(f"{link}state").json()["stops"]) == ["D", "E", "F"]
    with window.page.expect_download() as download:
        window.page.get_by_text("Download", exact=True).click()
        window.page.get_by_role("link", name="Report").click()
    assert "Fir" in Path(download.value.path()).read_text()
    assert window.errors == []
