"""Follows both tutorials with the fuzzyvrp of this Python: their commands, and then the planner's steps in Chromium.

It needs the extras roads and web, and httpx, playwright and pytest. With `--pictures` it remakes their pictures.
"""

import io
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))
from manual_support import follow  # noqa: E402
from page_support import Window, launched_chromium  # noqa: E402
from web_support import Server, serving  # noqa: E402

PLANNER = ROOT / "docs" / "tutorial-planner.md"
RESEARCHER = ROOT / "docs" / "tutorial-researcher.md"
SCREEN = {"width": 1200, "height": 760}
PHONE = {"width": 390, "height": 540}
PAPER = {"width": 1000, "height": 700}
FIGURE_WIDTH = 900  # Pixels.
STREETS_MILLISECONDS = 2000  # For the map to draw them.
COLOURS = 256  # A palette keeps the files small.
ITERATIONS = 50_000  # As in the tutorial's commands.


def quoted(text: str) -> str:
    """Whatever is pressed or looked for in the browser must stand in the tutorial, between quotation marks."""
    assert f'"{text}"' in " ".join(PLANNER.read_text(encoding="utf-8").split()), f'the tutorial lacks "{text}"'
    return text


def keep_picture(name: str, png: bytes, width: int | None = None) -> None:
    if "--pictures" not in sys.argv:
        return
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    if width:
        picture.thumbnail((width, picture.height), Image.Resampling.LANCZOS)
    picture = picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    picture.save(ROOT / "docs" / "pictures" / f"{name}.png", optimize=True)


def drop(window: Window, file: str, title: str) -> None:
    zone = window.page.locator(".zone", has=window.page.get_by_text(quoted(title), exact=True))
    zone.locator("input").set_input_files(file)
    window.says(file)
    expect(window.page.locator("[aria-busy]")).to_have_count(0)


def count_iterations(server: Server) -> None:
    """The page offers only time limits, under which a busy machine might find another plan."""
    (firm,) = server.api.get("/api/firms").json()
    change = {"change": "settle", "settings": {"iterations": ITERATIONS}}
    server.api.post(f"/api/firms/{firm['id']}/changes", json=change).raise_for_status()


def plan_monday(planner: Window, server: Server) -> None:
    files = {"orders.csv": "Orders", "customers.csv": "Customers", "vans.csv": "Vehicles", "town.osm": "Map"}
    for file, title in files.items():
        drop(planner, file, title)
    count_iterations(server)
    planner.press(quoted("Plan Monday, 2031-03-17"))
    planner.press(f"“{quoted('Orders vary by')}”")
    planner.page.keyboard.type("0.25")
    planner.page.keyboard.press("Enter")
    plan(planner, "288.00")
    if "--pictures" in sys.argv:
        planner.page.wait_for_timeout(STREETS_MILLISECONDS)
    keep_picture("planner-board", planner.page.screenshot())


def plan(planner: Window, cost: str) -> None:
    planner.press(quoted("Plan the routes"))
    planner.says("Version 1 is live")
    planner.says(quoted(cost))


def open_link(planner: Window, route: int) -> Window:
    """In a browser that has not the planner's cookie, as a driver's phone has not."""
    planner.press(quoted("Driver's link") + f" for route {route}")
    link = planner.page.get_by_role("link", name=quoted("Open"), exact=True).get_attribute("href")
    planner.press(quoted("Close"))
    return Window(planner.page.context.browser, link, PHONE)


def serve_a_stop_and_break_down(planner: Window) -> None:
    driver = open_link(planner, 1)
    expect(driver.page.locator("h2.name")).to_have_text(quoted("Corner Bakery"))
    driver.page.get_by_label(quoted("Wanted")).fill("12")
    driver.press(quoted("Enter"))
    driver.says(quoted("Load: 128"))
    expect(driver.page.locator("header")).not_to_contain_text("to send")
    driver.page.evaluate("scrollTo(0, 0)")
    keep_picture("planner-driver", driver.page.screenshot())
    planner.says(quoted("1 of 14"))

    driver.press(quoted("I have broken down"))
    planner.says(quoted("7 orders without a vehicle"))
    planner.says("finds a vehicle for 7 orders")
    keep_picture("planner-breakdown", planner.page.screenshot())
    planner.press(quoted("Accept"))
    planner.says("The proposal is accepted")
    other_driver = open_link(planner, 3)
    other_driver.says("Market Cafe")
    assert driver.errors == other_driver.errors == []


def plan_tuesday(planner: Window) -> None:
    for link in ("Plan a day", "My firm"):
        planner.page.get_by_role("link", name=quoted(link), exact=True).click()
    planner.press(quoted("Tue 18 Mar"))
    drop(planner, "history.csv", "Past deliveries")
    plan(planner, "233.88")


def fetch_the_rest(server: Server, day: str) -> None:
    """The wheel must also have what the tutorial's steps do not load."""
    web = ROOT / "web"
    files = [f"/{file.relative_to(web).as_posix()}" for file in web.glob("static/**/*.*") if file.suffix != ".ts"]
    for wanted in (*files, f"/api/days/{day}/downloads/stops.xlsx"):
        server.api.get(wanted).raise_for_status()


def follow_planner() -> None:
    follow(PLANNER)
    with chdir("firm"), serving(Path.cwd()) as server, launched_chromium() as browser:
        report = Window(browser, Path("monday.html").resolve().as_uri(), PAPER)
        keep_picture("planner-sheet", report.page.locator("section", has_text="Route 3: V3").last.screenshot())
        planner = Window(browser, server.link, SCREEN)
        plan_monday(planner, server)
        serve_a_stop_and_break_down(planner)
        plan_tuesday(planner)
        assert planner.errors == []
        fetch_the_rest(server, planner.page.url.rpartition("/")[2])


def follow_researcher() -> None:
    follow(RESEARCHER)
    for name in ("day", "convergence"):
        keep_picture(f"researcher-{name}", Path(f"{name}.png").read_bytes(), FIGURE_WIDTH)


if __name__ == "__main__":
    for tutorial in (follow_planner, follow_researcher):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            tutorial()
    print("both tutorials do what they show")
