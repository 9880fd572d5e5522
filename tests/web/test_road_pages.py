"""A day on the road in Chromium, with the server behind a proxy: the drivers' phones, and the planner's control."""

import io

import numpy as np
import pytest
import zxingcpp
from control_support import EIGHT, Day
from map_support import free_port
from matplotlib.image import imread
from page_support import IN_CHROMIUM, MARKUP, TABLET
from playwright.sync_api import Error, expect
from proxy_support import own_certificate, proxy_to
from road_page_support import Driver, Planner
from web_support import TOKEN, serving

pytestmark = IN_CHROMIUM
LOST = "net::ERR_"


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    with proxy_to(free_port(), own_certificate(tmp_path_factory.mktemp("proxy"))) as proxy:
        yield proxy


@pytest.fixture(scope="module")
def server(tmp_path_factory, proxy):
    with serving(tmp_path_factory.mktemp("server"), "--url", proxy.url, port=proxy.target_port) as server:
        yield server


@pytest.fixture(scope="module")
def planned(server):
    return Day(server, EIGHT.replace("Hazel Bar", MARKUP))


@pytest.fixture
def day(planned, proxy, browser):
    others = set(browser.contexts)
    yield planned
    for context in set(browser.contexts) - others:
        context.close()
    proxy.is_cut = proxy.loses_answers = False
    planned.do("DELETE", "")


def planner_of(browser, day, time, **options):
    return Planner(browser, f"{day.server.link}#/days/{day.id}", time, **options)


def driver_of(browser, day, customer, time, **options):
    return Driver(browser, day.link(day.route_of(customer)), time, **options)


def logbook(day):
    return [(line["made"], line["text"]) for line in reversed(day.view()["log"])]


def test_behind_a_tls_proxy_the_qr_code_opens_the_drivers_route(browser, day, proxy):
    assert day.server.link == f"{proxy.url}/?token={TOKEN}"
    planner = planner_of(browser, day, "07:50")
    planner.press(f"Driver's link for route {day.route_of('H')}")
    (cookie,) = planner.page.context.cookies()
    assert cookie["secure"] and cookie["httpOnly"] and all(url.startswith(proxy.url) for url in planner.requests)
    picture = imread(io.BytesIO(planner.page.get_by_alt_text("The link as a QR code").screenshot()))
    link = zxingcpp.read_barcode((255 * picture[..., 0]).astype(np.uint8)).text
    assert link.startswith(f"{proxy.url}/drive/")
    expect(planner.page.get_by_role("textbox", name="The link")).to_have_value(link)
    planner.lacks("opens only on this computer")
    planner.check("link")

    driver = Driver(browser, link.removesuffix("/"), "08:10")  # As a messenger may pass it on.
    driver.says(MARKUP)
    driver.lacks("Alder")
    driver.fill({"Wanted": 10})
    driver.page.get_by_role("button", name="Enter", exact=True).dblclick()
    driver.says("1 of 4 served")
    driver.has_sent_all()
    assert logbook(day) == [("08:10", "Elm Market: wanted 10, delivered 10")]


def test_without_a_signal_entries_wait_outlive_a_reload_and_arrive_once_in_order_and_timed(browser, day, proxy):
    driver = driver_of(browser, day, "A", "08:12", locale="de-DE")
    driver.page.evaluate("navigator.serviceWorker.ready")
    proxy.is_cut = True
    driver.enter("9,5")
    driver.says("1 entry waits on this phone")
    driver.at("08:35").enter(21)
    driver.press("Correct my last entry")
    driver.is_at("Birch Cafe")
    driver.enter(12, collected=2)
    driver.at("09:05").page.reload()
    driver.is_at("Cedar Kiosk")
    driver.press("It is closed")
    driver.fill({"Closed until": "10:30"})
    driver.press("Enter as closed")
    driver.says("5 entries wait on this phone")
    driver.says("Load: 23.5")
    driver.forgive(LOST)
    driver.check("no-signal")
    assert logbook(day) == []

    driver.at("09:50")
    proxy.loses_answers, proxy.is_cut = True, False
    driver.finds_signal()
    day.server.until(f"{day.path}/control", lambda view: view["log"])
    day.server.restart()  # It is killed with an entry that it has taken, and that the phone will send again.
    proxy.loses_answers = False
    driver.finds_signal()
    driver.has_sent_all()
    assert logbook(day) == [
        ("08:12", "Alder Bakery: wanted 9.5, delivered 9.5"),
        ("08:35", "Birch Cafe: wanted 21, delivered 21"),
        ("08:35", "Take back “Birch Cafe: wanted 21, delivered 21”"),
        ("08:35", "Birch Cafe: wanted 12, delivered 12, took back 2"),
        ("09:05", "Cedar Kiosk: closed until 10:30"),
    ]
    assert day.visits() == [
        ("Alder Bakery", "served", "08:12"),
        ("Birch Cafe", "served", "08:35"),
        ("Cedar Kiosk", "closed", "09:05"),
    ]
    driver.says("Load: 23.5")
    driver.lacks("Your route has changed")


def test_over_plain_http_the_link_opens_again_without_a_signal(browser, day, proxy):
    with proxy_to(proxy.target_port) as network:
        driver = Driver(browser, network.url + day.phone("A").path, "08:12")
        driver.is_at("Alder Bakery")
        assert not driver.page.evaluate("isSecureContext || 'serviceWorker' in navigator")
        network.is_cut = True
        driver.enter(9)
        driver.says("do not reload this page")
        with pytest.raises(Error, match=LOST):
            driver.page.reload()
        driver.page = driver.page.context.new_page()
        driver.at("08:35").page.goto(driver.url)
        driver.is_at("Birch Cafe")
        driver.enter(11)
        driver.says("2 entries wait")
        network.is_cut = False
        driver.finds_signal()
        driver.has_sent_all()
    assert day.visits() == [("Alder Bakery", "served", "08:12"), ("Birch Cafe", "served", "08:35")]


def test_what_is_owed_stays_on_both_pages_until_it_is_handed_over(browser, day):
    east = day.phone("A")
    east.serve("A", 28, "08:10")
    planner = planner_of(browser, day, "08:31")
    expect(planner.alerts).to_contain_text(f"No link has been handed out for Route {day.route_of('E')}")
    driver = driver_of(browser, day, "B", "08:30")
    driver.says("Go back to reload first")
    driver.page.get_by_label("I came by the depot").uncheck()
    driver.fill({"Wanted": 20})
    driver.says("That leaves 3 to go")
    driver.press("Enter")
    driver.says("Still owed3 of 20")
    expect(planner.alerts).to_contain_text("Owed: 3 of 20 to Birch Cafe")

    driver.at("08:45").press("Enter")  # The depot is ticked, but it is 20 minutes away.
    driver.says("by the depot to Birch Cafe takes 40 minutes, and it had 15")
    driver.forgive("422")
    driver.check("question")
    driver.press("No, I drove straight on")
    driver.says("cannot have delivered 3")
    driver.press("Drop this entry")

    driver.page.get_by_role("button", name="Dogwood Deli").click()
    driver.at("10:00").enter(60)
    driver.says("Dogwood Deli, owed 15")
    planner.at("10:01").says("18 still owed, to 2 customers")
    assert day.owed() == {"B": (3, 20), "D": (15, 60)}
    driver.is_at("Birch Cafe")
    driver.at("11:00").enter(3)
    expect(planner.alerts).not_to_contain_text("3 of 20")
    expect(planner.stop("B").last).to_contain_text("delivered 3 of 20")
    assert east.state["served"] == {"A": 28, "B": 20}


def test_the_planner_sees_who_is_late_or_silent_and_moves_and_adds_stops(browser, day):
    east = day.phone("A")
    west = driver_of(browser, day, "E", "09:41")
    planner = planner_of(browser, day, "09:41")
    expect(planner.alerts).to_contain_text("it was due 91 min ago at Elm Market")
    east.serve("A", 10, "09:40")
    expect(planner.alerts).to_contain_text("Alder Bakery was 40 min late")
    planner.says("2 late, 1 silent")
    planner.lacks("Nobody is likely to be late")

    west.fill({"Wanted": 9})
    planner.use_menu("D", "Move to", f"Route {day.route_of('E')}")
    west.says("New on your route: Dogwood Deli")
    west.press("Enter")  # What was typed is still there.
    west.says("1 of 5 served")

    planner.press("Add an order")
    planner.fill({"Customer, by": "Nut Shop", "Amount": "2-4", "Window": "13:00-15:00"})
    planner.press("Take the order")
    planner.says("For a new one, give its place")
    planner.forgive("400")
    planner.fill({"Place": "25, 2"})
    planner.press("Take the order")
    expect(planner.stop("Nut Shop")).to_be_visible()
    planner.press("Undo")
    planner.press("Undo it")
    expect(planner.stop("Nut Shop")).to_have_count(0)

    planner.use_menu("B", "Report", "Enter its visit")
    planner.at("10:02").fill({"Wanted": 12})
    planner.press("Enter")
    expect(planner.stop("B")).to_contain_text("delivered 12")
    east.serve("B", 12, "10:00")
    expect(planner.alerts).to_contain_text("Not entered")
    planner.show_tab("Today")
    planner.check("today")
    planner.press("Leave it out")
    expect(planner.alerts).not_to_contain_text("Not entered")


def test_a_closed_shop_and_a_breakdown_each_lead_to_a_proposal(browser, day):
    day.phone("E").serve("E", 10, "08:10")
    planner = planner_of(browser, day, "08:11", size=TABLET, has_touch=True)
    proposal = planner.page.get_by_role("region", name="Proposal")
    planner.use_menu("A", "Report", "It is closed")
    planner.fill({"Closed until": "13:00"})
    planner.press("Enter as closed")
    expect(proposal).to_contain_text("Still late: Alder Bakery")
    planner.press("Drop")
    expect(planner.alerts).to_contain_text("1 order without a vehicle: Alder Bakery (closed until 13:00)")
    planner.use_menu("A", "Report", "It has cancelled")
    expect(planner.alerts).not_to_contain_text("without a vehicle")

    driver = driver_of(browser, day, "B", "08:25")
    driver.press("I have broken down")
    driver.says("Call your planner")
    planner.at("08:26")
    expect(proposal).to_contain_text("finds a vehicle for 3 orders")
    expect(planner.stop("C")).to_contain_text("had no vehicle")
    expect(planner.page.locator(".ringed[data-place]")).to_have_count(3)
    planner.check("proposal")
    assert len(day.view()["without_vehicle"]) == 3
    planner.press("Accept")
    expect(proposal).to_have_count(0)
    assert day.view()["without_vehicle"] == []
    expect(planner.alerts).not_to_contain_text("without a vehicle")
    assert "C" in day.phone("C").state["ahead"]
    planner.show_tab("Evening")
    expect(planner.page.get_by_role("row", name="Elm Market")).to_contain_text("08:10served")
    planner.check("evening")


def test_a_void_link_says_so_and_names_the_entries_that_never_arrived(browser, day, proxy):
    driver = driver_of(browser, day, "A", "08:12")
    driver.is_at("Alder Bakery")
    proxy.is_cut = True
    driver.enter(9)
    driver.says("1 entry waits")
    day.do("DELETE", "")
    proxy.is_cut = False
    driver.finds_signal()
    driver.says("This link is not valid")
    driver.says("08:12 Alder Bakery: wanted 9")
    driver.page.goto(proxy.url)
    driver.says("Please open your link")


def test_returns_have_a_field_of_their_own_and_a_stop_a_link_to_navigation(browser, server, day):
    table = "id,name,lat,lon,demand,pickup\ndepot,Yard,47,9,,\nA,Ash,47.05,9,30,\nP,Pine,47.1,9,0,40\n"
    returns = Day(server, table, {"capacity": 50, "iterations": 10})
    driver = driver_of(browser, returns, "A", "00:10")
    target = "https://www.google.com/maps/dir/?api=1&destination=47.050000%2C9.000000&travelmode=driving"
    expect(driver.page.get_by_role("link", name="Navigate")).to_have_attribute("href", target)
    driver.enter(30)
    driver.is_at("Pine")
    expect(driver.page.get_by_label("Wanted")).to_have_count(0)
    driver.enter(collected=38)
    driver.says("All done. Go back to Yard")
    driver.has_sent_all()
    assert [stop["collected"] for stop in returns.do("GET", "evening")["stops"]] == [0, 38]
