"""A firm's week on the map of Liechtenstein in Chromium, from each morning's orders to the evening, with restarts."""

import csv
import datetime as dt
import io

import pytest
from control_support import Day, Phone
from firm_support import Firm
from map_support import needs_extra
from page_support import IN_CHROMIUM, TABLET
from playwright.sync_api import expect
from road_page_support import Driver, Planner
from web_support import serving

pytestmark = [*IN_CHROMIUM, needs_extra]
MONDAY = dt.date(2031, 3, 17)
PAST_DAYS = 60
THIRSTY = "Shop 55"
"""It orders every day, and this week it takes twice what it has ordered."""


@pytest.fixture
def files(data):
    folder = data.parent / "cases" / "firm"
    if not folder.is_dir():
        pytest.skip("the firm's files do not lie beside FUZZYVRP_DATA")
    return folder


@pytest.fixture
def server(data, files, tmp_path):
    with serving(tmp_path, "--roads", str(data / "osm" / "liechtenstein.osm.pbf")) as server:
        yield server


class Week:
    """The planner keeps one window open. `day` is the one that is being driven."""

    def __init__(self, browser, server, files):
        self.server = server
        self.lines = (files / "orders.csv").read_text(encoding="utf-8").splitlines()
        self.firm = Firm(server)
        self.firm.set(iterations=20)
        self.planner = Planner(browser, f"{server.link}#/firms/{self.firm.id}", "06:00", size=TABLET)
        for role, name in (("customers", "customers.csv"), ("fleet", "vans.csv"), ("history", "history.csv")):
            self.planner.page.set_input_files(f"[name={role}]", files / name)
            self.planner.says(name)

    def plan(self, weekday):
        """Drop in the day's orders and nothing else. Returns the ranges that the history gives, by customer."""
        date = MONDAY + dt.timedelta(weekday)
        lines = [line for line in self.lines if f"{date:%d.%m.%Y}" in line]
        self.orders = {row["Customer No"] for row in csv.DictReader([self.lines[0], *lines])}
        planner = self.planner
        planner.date = str(date)
        planner.at("06:00").open(f"firms/{self.firm.id}")
        planner.choose("orders", f"{date}.csv", "\n".join([self.lines[0], *lines]))
        planner.says(f"{len(self.orders)} stops on {date:%a}")
        planner.says(f"The history has {PAST_DAYS + weekday} days")
        ranges = self.ranges()
        planner.press("Plan the routes")
        planner.says("Version 1 is live")
        self.day = Day(self.server, day_id=planner.page.url.rpartition("/")[2], date=date)
        planned = {stop["name"]: stop["demand"] for phone in self.phones() for stop in phone.state["stops"]}
        assert planned == {name: [own["low"], own["likely"], own["high"]] for name, own in ranges.items()}
        return ranges

    def ranges(self):
        return {own["customer"]: own for own in self.firm.refresh()["history"]["ranges"]}

    def phones(self):
        routes = [vehicle["number"] for vehicle in self.day.view()["vehicles"] if vehicle["ahead"]]
        return [Phone(self.day, route) for route in routes]

    def evening(self):
        """Drive the rest of the day as advised. Returns the review's rows of the orders that were served."""
        self.planner.at("16:00").open("days")  # Or it would draw the board anew after each entry.
        for phone in self.phones():
            state = phone.state
            while state["stops"]:
                state = phone.follow_advice(state, wanted_by(state["stops"][0]))
        self.planner.open(f"days/{self.day.id}")
        self.planner.press("See plan against actual")
        self.planner.says("This day is in the firm's history")
        with self.planner.page.expect_download() as download:
            self.planner.page.get_by_role("link", name="Download this").click()
        assert self.planner.date in download.value.suggested_filename
        review = self.server.api.get(f"{self.day.path}/downloads/review.csv").content.decode("utf-8-sig")
        served = [row for row in csv.DictReader(io.StringIO(review)) if row["outcome"] == "served"]
        assert sorted(row["id"] for row in served) == sorted(self.orders)
        assert all(row["real_arrival"] and row["day"] == self.planner.date for row in served)
        return served


def wanted_by(stop):
    ordered = float(dict(stop["details"]).get("ordered", stop["demand"][1]))
    return 2 * ordered if stop["name"] == THIRSTY else ordered


def test_a_whole_week(browser, server, files):
    week = Week(browser, server, files)
    planner = week.planner
    proposal = planner.page.get_by_role("region", name="Proposal")

    # On Monday a shop of the list telephones its order.
    monday = week.plan(0)
    assert (len(monday), sum(own["ordered"] for own in monday.values())) == (44, 879)
    stop = Phone(week.day, 1).state["stops"][0]
    driver = Driver(browser, planner.link_of(1), stop["due"])
    driver.is_at(stop["name"])
    driver.enter(wanted_by(stop))
    planner.at(stop["due"]).press("Add an order")
    planner.fill({"Customer, by": "Shop 3", "Amount": 6})
    planner.press("Take the order")
    planner.says("Shop 3 is added to Route")
    week.orders.add("10003")
    driver.page.context.close()
    week.evening()

    # On Tuesday a shop is closed.
    server.restart()
    tuesday = week.plan(1)
    assert tuesday[THIRSTY]["days"] == monday[THIRSTY]["days"] + 1
    phone = Phone(week.day, 1)
    stop = phone.state["stops"][0]
    phone.enter(stop["due"], kind="closed", customer=stop["id"])
    expect(proposal).to_contain_text(f"{stop['name']}: closed")
    proposal.get_by_role("button", name="Drop").or_(proposal.get_by_role("button", name="Go on")).click()
    expect(proposal).to_have_count(0)
    week.evening()

    # On Wednesday a van breaks down, and the server is killed while the proposal waits.
    week.plan(2)
    broken = Phone(week.day, 1)
    state = broken.follow_advice(broken.state, wanted_by(broken.state["stops"][0]))
    broken.enter(state["clock"], kind="breakdown")
    expect(proposal).to_contain_text(f"finds a vehicle for {len(state['stops'])} orders")
    server.restart()
    planner.press("Accept")
    planner.says("Here is a new one")
    planner.press("Accept")
    expect(proposal).to_have_count(0)
    week.evening()

    week.plan(3)
    week.evening()
    friday = week.plan(4)
    wanted = {row["name"]: float(row["wanted"]) for row in week.evening()}
    assert wanted == {name: own["ordered"] for name, own in friday.items()} | {THIRSTY: 2 * friday[THIRSTY]["ordered"]}

    # Without the week's evenings, Friday's range would have been another.
    for entry in week.firm.refresh()["history"]["entries"]:
        if entry["is_review"]:
            server.api.delete(f"{week.firm.path}/history/{entry['key']}").raise_for_status()
    assert week.ranges()[THIRSTY]["high"] < friday[THIRSTY]["high"]
    planner.forgive("net::ERR_", "409")
    assert planner.errors == []
    planner.page.context.close()
