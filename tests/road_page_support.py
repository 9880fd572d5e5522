"""The planner's and the drivers' windows on a day on the road, each with a clock that the test sets."""

import datetime as dt
from zoneinfo import ZoneInfo

from control_support import DATE
from page_support import DESKTOP, PHONE, TEST_TIMERS, Window
from playwright.sync_api import expect

ZONE = "Europe/Vaduz"

_NEWER_THAN_2020 = """
for (const [owner, names] of [
  [globalThis, ["structuredClone", "reportError", "HTMLDialogElement", "BroadcastChannel", "WeakRef", "navigation"]],
  [AbortSignal, ["timeout", "any", "abort"]],
  [Array.prototype, ["at", "findLast", "findLastIndex", "toReversed", "toSorted", "toSpliced", "with"]],
  [Crypto.prototype, ["randomUUID"]],
  [HTMLFormElement.prototype, ["requestSubmit"]],
  [Navigator.prototype, ["locks"]],
  [Object, ["hasOwn", "groupBy"]],
  [Promise, ["withResolvers"]],
  [Set.prototype, ["union", "intersection", "difference"]],
  [String.prototype, ["at"]],
]) {
  names.forEach((name) => delete owner[name]);
}
"""
"""Takes away what Safari 14 or Chrome 88 lacks. ESLint sees to the syntax."""


class WindowWithClock(Window):
    """Its clock stands still at a local `time` of the `date`, while its timers run."""

    def __init__(self, browser, url, size, time, date=DATE, script="", **options):
        super().__init__(browser, "about:blank", size, timezone_id=ZONE, **options)
        self.date = date
        self.url = url
        self.at(time)
        self.page.add_init_script(TEST_TIMERS)  # Again, since a set clock brings timers of its own.
        self.page.add_init_script(script)
        self.page.goto(url)

    def at(self, time):
        self.page.clock.set_fixed_time(dt.datetime.fromisoformat(f"{self.date}T{time}").replace(tzinfo=ZoneInfo(ZONE)))
        return self

    def fill(self, fields):
        for label, text in fields.items():
            self.page.get_by_label(label).and_(self.page.locator("input")).fill(str(text))

    def lacks(self, text):
        expect(self.page.locator("body")).not_to_contain_text(text)

    def forgive(self, *words):
        """Chromium logs each request that fails, also where the test has seen to that."""
        self.errors[:] = [error for error in self.errors if not any(word in str(error) for word in words)]


class Planner(WindowWithClock):
    def __init__(self, browser, url, time, size=DESKTOP, **options):
        super().__init__(browser, url, size, time, **options)

    @property
    def alerts(self):
        return self.page.get_by_label("What needs attention")

    def open(self, screen):
        self.page.evaluate("screen => (location.hash = `#/${screen}`)", screen)

    def show_tab(self, title):
        self.page.get_by_role("tab", name=title).click()

    def link_of(self, route):
        self.press(f"Driver's link for route {route}")
        link = self.page.get_by_role("textbox", name="The link").input_value()
        self.press("Close")
        return link

    def use_menu(self, customer, menu, entry):
        """One of the menus of a chosen stop."""
        self.show_tab("Routes")
        stop = self.stop(customer).last
        if stop.get_attribute("aria-current") != "true":
            stop.click()
        self.press(menu)
        self.page.locator(".menu .entries:visible").get_by_role("button", name=entry).click()


class Driver(WindowWithClock):
    """On a phone of 2020."""

    def __init__(self, browser, url, time, **options):
        super().__init__(browser, url, PHONE, time, script=_NEWER_THAN_2020, has_touch=True, is_mobile=True, **options)

    def is_at(self, name):
        expect(self.page.locator("h2.name")).to_have_text(name)

    def enter(self, wanted=None, handed_over=None, collected=None):
        amounts = {"Wanted": wanted, "Handed over": handed_over, "Collected": collected}
        self.fill({label: amount for label, amount in amounts.items() if amount is not None})
        self.press("Enter")

    def has_sent_all(self):
        expect(self.page.locator("header")).not_to_contain_text("to send")

    def finds_signal(self):
        """So that the test need not wait for the page's next try."""
        self.page.evaluate("dispatchEvent(new Event('online'))")
