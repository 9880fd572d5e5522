"""The page in a real Chromium: how long a drag takes, and whether drivers who all enter at once lose anything.

A drag is timed in the page, from letting go until the first frame with the new figures, routes and map.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from common import HERE, print_header, print_row
from playwright.sync_api import Browser, Page, sync_playwright

import fuzzyvrp

sys.path.append(str(HERE.parent / "tests"))
from web_support import Server, serving

DRAGS = 11
DRIVERS = 50
ENTRIES = 4
WATCH = """() => void (window.answered = new Promise((done) => addEventListener("pointerup", () => {
    const began = performance.now();
    const painted = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
    new MutationObserver((_, watcher) => (watcher.disconnect(), painted()))
        .observe(document.querySelector(".figures"), { childList: true });
}, { once: true, capture: true })))"""


def table_of(customers: int, folder: Path) -> bytes:
    fuzzyvrp.write_instance(folder / "made.json", fuzzyvrp.generate(customers, seed=1).with_parameters(spread=0.25))
    return (folder / "made.json").read_bytes()


def drag_milliseconds(page: Page, turn: int) -> float:
    """The first stop of one of the first two routes goes to the other."""
    source, target = 1 + turn % 2, 2 - turn % 2
    stop = page.locator(f"section[data-route='{source}'] [data-stop]").first
    if not stop.count():
        page.locator(f"button[data-fold='{source}']").click()
    customer = stop.get_attribute("data-stop")
    stop.hover()
    page.evaluate(WATCH)
    page.mouse.down()
    page.locator(f".chip[data-route='{target}']").hover()
    page.mouse.up()
    milliseconds = page.evaluate("window.answered")
    assert page.locator(f"section[data-route='{target}'] [data-stop='{customer}']").count() == 1
    page.get_by_text(f"Version {turn + 2} is live").wait_for()
    return milliseconds


def drive(server: Server, link: str) -> list[float]:
    """Every entry is sent twice, as by a double tap."""
    seconds = []
    state = server.stranger.get(f"{link}state").json()
    for turn in range(min(ENTRIES, len(state["stops"]))):
        stop = state["stops"][0]
        entry = {"turn": turn, "customer": stop["id"], "amount": stop["demand"][1]}
        began = time.perf_counter()
        state = server.stranger.post(f"{link}turns", json=entry).raise_for_status().json()
        seconds.append(time.perf_counter() - began)
        server.stranger.post(f"{link}turns", json=entry).raise_for_status()
    return seconds


@contextmanager
def opened() -> Iterator[tuple[Server, Browser, Path]]:
    """A server with its folder, and a browser."""
    with tempfile.TemporaryDirectory() as name, serving(Path(name)) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-proxy-server"])
        yield server, browser, Path(name)


def time_drags(server: Server, browser: Browser, table: bytes) -> list[float]:
    path = server.planned(table, {"time_limit": 3})
    page = browser.new_page(viewport={"width": 1360, "height": 860})
    page.goto(f"{server.link}#{path.removeprefix('/api')}")
    times = [drag_milliseconds(page, turn) for turn in range(DRAGS)]
    page.close()
    return times


def main() -> None:
    with opened() as (server, browser, folder):
        print_header("Customers", f"Median of {DRAGS} drags", "Slowest")
        for customers in (100, 1000):
            table = table_of(customers, folder)
            times = time_drags(server, browser, table)
            print_row(f"{customers:,}", f"{statistics.median(times):.0f} ms", f"{max(times):.0f} ms")

        path = server.planned(table, {"time_limit": 3})
        links = [server.driver(path, route) for route in range(1, DRIVERS + 1)]
        search = server.queued(server.upload(table, {"time_limit": 600}))
        server.until(search, lambda status: status["progress"]["cost"])
        with ThreadPoolExecutor(DRIVERS) as phones:
            seconds = [one for own in phones.map(lambda link: drive(server, link), links) for one in own]
        server.restart()
        kept = sum(len(route["served"]) for route in server.api.get(f"{path}/day").json()["routes"])
        print(f"{DRIVERS} drivers made {len(seconds)} entries, of which {kept} are there after kill -9.")
        print(f"With a search running, one took {statistics.median(seconds):.2f} s, and at most {max(seconds):.2f} s.")


if __name__ == "__main__":
    main()
