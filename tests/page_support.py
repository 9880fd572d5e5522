"""A real Chromium that reaches only loopback. With FUZZYVRP_PICTURES set to a folder, each check is photographed."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import TimeoutError as TimedOut, expect, sync_playwright
from web_support import PATIENCE

from support import ROOT

IN_CHROMIUM = [pytest.mark.slow, pytest.mark.xdist_group("pages")]
"""The `pytestmark` of a file with such tests. They all run in one process, and share its browser."""

PROGRAM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
DESKTOP = {"width": 1360, "height": 860}
TABLET = {"width": 820, "height": 1100}
PHONE = {"width": 390, "height": 800}
MARKUP = "<img src=x onerror=alert(1)><b>Ash"
UNWANTED_FEATURES = (
    # The address bar's own pages, which take as long to load in each window as ours.
    "InitialWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,WebUIReloadButton,"
    "SpareRendererForSitePerProcess,"
    # From Playwright's list, which this one replaces.
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,"
    "HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,"
    "OptimizationHints,PaintHolding,PreconnectToSearch,ThirdPartyStoragePartitioning"
)
WAIT_MILLISECONDS = 1000 * PATIENCE / 5
expect.set_options(timeout=WAIT_MILLISECONDS)

TEST_TIMERS = """if (!setTimeout.isForTests) {
  const setTimer = setTimeout;
  const changed = (delay) => (delay >= 6000 ? 3600000 : [500, 2000].includes(delay) ? delay / 4 : delay);
  globalThis.setTimeout = Object.assign((work, delay) => setTimer(work, changed(delay)), { isForTests: true });
}"""
"""The pages' long timers never run out: they end a notice or give up on an answer, which only a slow machine would see.
The pauses between two looks at the server are shortened."""
HAS_TEXT = r"text => document.body?.textContent.replace(/\s+/g, ' ').includes(text)"


@pytest.fixture(scope="session")
def chromium():
    if not PROGRAM:
        pytest.skip("Chromium is not installed")
    if not AXE.exists():
        pytest.skip("axe-core is not installed: run npm install")
    with launched_chromium() as launched:
        yield launched


@contextmanager
def launched_chromium():
    hosts = "MAP routes.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"  # The first is the tests' TLS proxy.
    nowhere_else = ["--no-proxy-server", f"--host-resolver-rules={hosts}", "--ignore-certificate-errors"]
    with sync_playwright() as playwright:
        arguments = [*nowhere_else, f"--disable-features={UNWANTED_FEATURES}"]
        yield playwright.chromium.launch(executable_path=PROGRAM, args=arguments)


@pytest.fixture(scope="module")
def browser(chromium):
    """Its windows are closed after each file, or they would go on asking a server that is gone."""
    yield chromium
    for context in chromium.contexts:
        context.close()


class Window:
    """A page in a browser of its own, which notes its errors and its requests."""

    def __init__(self, browser, url, size, **options):
        self.page = browser.new_context(viewport=size, **options).new_page()
        self.page.set_default_timeout(WAIT_MILLISECONDS)
        self.page.add_init_script(TEST_TIMERS)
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
        """`expect` alone would look only once a second. Here it is left to word the failure."""
        try:
            self.page.wait_for_function(HAS_TEXT, arg=text, polling=50)
        except TimedOut:
            expect(self.page.locator("body")).to_contain_text(text, timeout=1000)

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
