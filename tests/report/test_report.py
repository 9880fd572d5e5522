import csv
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import combinations

import openpyxl
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.stats import binomtest

import fuzzyvrp
from fuzzyvrp import Plan, audit, export_plan, read_instance, simulate, solve, write_instance, write_report
from fuzzyvrp.core.table import Table
from fuzzyvrp.report.margins import share_margin
from fuzzyvrp.report.reloads import expected_reloads
from fuzzyvrp.report.rendering import RENDERERS
from fuzzyvrp.report.risk import chance_of_running_short
from support import CASES, on_a_line

NAMES = ['<img src=x onerror="document.title=1">', "莲花茶馆", "=1+1", "</svg><b>$\\x{$", "@SUM(A1)", "-2+3"]


@pytest.fixture(scope="module")
def checked():
    city = read_instance("city", customers=10)
    renamed = [
        replace(c, id=name, name=name, details={name: name}) for c, name in zip(city.customers, NAMES, strict=False)
    ]
    instance = replace(city, customers=[*renamed, *city.customers[6:]], name=NAMES[0])
    return audit(instance, solve(instance, iterations=2000))


def test_no_cell_can_turn_into_a_formula(folder, checked):
    for name in ("stops.csv", "stops.xlsx"):
        export_plan(name, checked)
    with open("stops.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {"'=1+1", "'@SUM(A1)", "'-2+3", "莲花茶馆"} <= {row["name"] for row in rows}
    cells = [cell for row in openpyxl.load_workbook("stops.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value in NAMES} == {"s"}
    for name in ("table.csv", "table.xlsx"):
        write_instance(name, checked.instance)
        assert read_instance(name).customers == checked.instance.customers


def test_the_stop_list_and_the_map_agree_with_the_audit(folder, checked):
    export_plan("map.geojson", checked)
    features = json.loads((folder / "map.geojson").read_text())["features"]
    assert features[0]["geometry"]["coordinates"] == [2, 47]  # Longitude first.
    assert [f["geometry"]["type"] for f in features].count("LineString") == len(checked.routes)
    first, visit = features[2]["properties"], checked.routes[0].visits[0]
    assert (first["id"], first["start"]) == (visit.customer, "{:02}:{:02}".format(*divmod(round(visit.start), 60)))
    assert first["load"] == 120 - first["demand"]


@pytest.mark.slow
def test_the_report_in_a_browser(folder, checked):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("Chromium is not installed")
    write_report("report.html", checked, simulation=simulate(checked.instance, checked.plan, scenarios=20))
    assert not re.search(
        r'<script|<link|<img|(?<!class="navigate" href=")https?://', (folder / "report.html").read_text()
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    page = (folder / "report.html").as_uri()
    dom = subprocess.run(
        [browser, *flags, "--dump-dom", page], capture_output=True, check=True, timeout=120
    ).stdout.decode()
    assert "<title>Delivery plan: &lt;img" in dom
    assert "<img" not in dom
    assert "莲花茶馆" in dom
    assert (dom.count("<svg"), dom.count('class="sheet"'), dom.count('<i class="used"')) == (6, len(checked.routes), 10)


def test_a_failed_audit_is_reported_not_hidden(folder, checked):
    write_report("report.html", audit(checked.instance, Plan([])))
    assert "Audit failed" in (folder / "report.html").read_text()


@pytest.mark.parametrize("name", ["routes", "timeline", "loads", "costs"])
def test_plots_draw_on_the_given_axes(checked, name):
    ax = Figure().subplots()
    assert getattr(fuzzyvrp, f"plot_{name}")(checked, ax) is ax
    assert ax.has_data()


def test_the_timeline_of_a_route_has_every_window(checked):
    ax = fuzzyvrp.plot_timeline(checked, Figure().subplots(), route=1)
    bars = {lines.get_label(): len(lines.get_segments()) for lines in ax.collections}
    customers = [c for c in checked.instance.customers if c.id in checked.plan.routes[0]]
    assert (bars["Window used"], bars["Window"]) == (len(customers), sum(len(c.windows) - 1 for c in customers))


@pytest.mark.parametrize(
    ("style", "expected"), [("csv", "'=a_b|c,-1.5"), ("markdown", r"=a\_b\|c"), ("latex", r"=a\_b\textbar{}c")]
)
def test_tables_escape_users_text(style, expected):
    assert expected in RENDERERS[style](Table("T", ("Instance", "Gap"), (("=a_b|c", "-1.50"),)))


def test_markdown_has_no_accidental_mathematics():
    assert r"\$5 \~ \$6" in RENDERERS["markdown"](Table("T", ("Instance",), (("$5 ~ $6",),)))


def test_other_columns_reach_the_stop_list_and_the_driver_sheet(folder):
    instance = read_instance(CASES / "english.csv", capacity=300)
    checked = audit(instance, Plan([["1003", "1001", "1002"]]))
    export_plan("stops.csv", checked)
    write_report("report.html", checked)
    depot, _, bakery, *_ = csv.DictReader((folder / "stops.csv").read_text().splitlines())
    assert (bakery["Address"], bakery["Notes"], bakery["waiting"]) == ("2 Market Square", "Back door", "69")
    assert depot["latest_departure"] == "10:54"  # The farm shop closes at 11:00, and lies 5.6 km away.
    assert all(text in (folder / "report.html").read_text() for text in ("Notes: Back door", "must leave by 10:54"))


def test_the_chance_of_running_short(folder):
    instance, plan = on_a_line((10, 5), (20, (2, 4, 8))), Plan([[1, 2]])
    assert chance_of_running_short(audit(instance, plan)) == pytest.approx((8 - 5) ** 2 / (6 * 4), abs=1e-3)
    write_report("report.html", audit(instance, plan))
    assert "<dl><div><dt>Chance that a vehicle runs short</dt><dd>37.5%" in (folder / "report.html").read_text()
    city = read_instance("city", alpha=0.5)
    plan = solve(city, iterations=2000)
    simulated = simulate(city, plan, policies="dtd", scenarios=40_000).policies["dtd"].failure_probability
    assert chance_of_running_short(audit(city, plan)) == pytest.approx(simulated, abs=0.01)


def test_no_two_labels_on_the_map_overlap():
    city, figure = read_instance("city"), Figure((6, 4), layout="constrained")
    ax = fuzzyvrp.plot_routes(audit(city, solve(city, iterations=500)), figure.subplots())
    FigureCanvasAgg(figure).draw()
    boxes = [Text.get_window_extent(text) for text in ax.texts if text.get_text() and text.get_visible()]
    assert len(boxes) == 24
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def text_of(page):
    return re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<(svg|style).*?</\1>", "", page.read_text("utf-8")))


@pytest.fixture
def overloaded():
    """The likely orders come to 14 on a capacity of 10, and the second stop lies beside the depot."""
    demand = (2, 3.5, 5)
    instance = on_a_line((20, demand), (1, demand), (-20, demand), (-30, demand), alpha=0.1)
    return audit(instance, Plan([[1, 2, 3, 4]]))


def test_the_first_tile_agrees_with_the_table(folder, overloaded):
    days = simulate(overloaded.instance, overloaded.plan, policies=["dtd", "restock"], scenarios=300)
    write_report("report.html", overloaded, simulation=days)
    text = text_of(folder / "report.html")
    assert days.policies["dtd"].failure_probability > 0.9
    assert re.search(r"Chance that a vehicle runs short +0\.0% ± 1\.3", text)
    assert "On almost every day some route" in text
    assert "1 vehicle:" in text
    assert "spread" not in text


def test_a_driver_is_told_where_to_expect_a_reload(folder, overloaded):
    days = simulate(overloaded.instance, overloaded.plan, policies="restock", scenarios=300)
    risks = days.policies["restock"].customers
    assert [risk.reload_probability for risk in risks] == [0, 1, 0, 0]
    write_report("report.html", overloaded, simulation=days)
    export_plan("stops.csv", overloaded, simulation=days)
    text = text_of(folder / "report.html")
    assert "route 1 after 2." in text
    assert text.count("Expect to reload here") == 1
    assert "leave by" not in text
    rows = list(csv.DictReader((folder / "stops.csv").read_text().splitlines()))
    assert [(row["load"], bool(row["remark"])) for row in rows[1:5]] == [
        ("6.5", False),
        ("3", False),
        ("6.5", True),
        ("3", False),
    ]


def test_without_days_the_reload_comes_where_the_likely_demands_run_out():
    checked = audit(on_a_line((1, 6), (2, 3), (3, 6), (4, 6)), Plan([[1, 2, 3, 4]]))
    assert expected_reloads(checked.instance, checked.routes[0]) == [(2, 3, 4, 9, None), (3, 4, 6, 15, None)]


def test_a_sheet_times_the_detour_of_a_reload_at_the_speed_of_its_vehicle(folder):
    instance = on_a_line((20, 6), (30, 6), speed_factor=2, reload_time=5)
    write_report("report.html", audit(instance, Plan([[1, 2]])))
    assert "detour, of about 25 minutes" in text_of(folder / "report.html")  # 40 km more at 120 km/h, and the reload.


def with_reload_chances(checked, chances, days=300):
    simulation = simulate(checked.instance, checked.plan, policies="restock", scenarios=days)
    outcome = simulation.policies["restock"]
    risks = [replace(risk, reload_probability=chance) for risk, chance in zip(outcome.customers, chances, strict=True)]
    return replace(simulation, policies={"restock": replace(outcome, customers=tuple(risks))})


@pytest.mark.parametrize(
    ("chances", "days"),
    [([0.3, 0.4, 0.3, 0], 300), ([1, 0, 0, 0], 300), ([0, 1, 0, 0], 5)],
    ids=["no usual place", "a place that needs another order", "too few days"],
)
def test_a_sheet_orders_no_reload_that_the_policy_does_not_make_there(folder, overloaded, chances, days):
    simulation = with_reload_chances(overloaded, chances, days)
    write_report("report.html", overloaded, simulation=simulation)
    export_plan("stops.csv", overloaded, simulation=simulation)
    text = text_of(folder / "report.html")
    assert "Expect to reload" not in text
    assert text.count("One load is unlikely to last past here") == 1
    assert "route 1 somewhere before 3" in text
    assert "expect to reload" not in (folder / "stops.csv").read_text()


@pytest.mark.parametrize(("hits", "days"), [(0, 41), (8, 41), (41, 41), (370, 2000)])
def test_the_margin_of_a_share_is_wilsons(hits, days):
    interval = binomtest(hits, days).proportion_ci(method="wilson")
    share = hits / days
    assert share_margin(share, days) == pytest.approx(max(interval.high - share, share - interval.low))
