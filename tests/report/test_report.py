import csv
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest
from matplotlib.figure import Figure

import fuzzyvrp
from fuzzyvrp import Plan, audit, export_plan, read_instance, simulate, solve, write_instance, write_report
from fuzzyvrp.core.table import Table
from fuzzyvrp.report.rendering import RENDERERS

NAMES = ['<img src=x onerror="document.title=1">', "莲花茶馆", "=1+1", "</svg><b>$\\x{$", "@SUM(A1)", "-2+3"]


@pytest.fixture(scope="module")
def checked():
    city = read_instance("city", customers=10)
    renamed = [replace(c, id=name, name=name) for c, name in zip(city.customers, NAMES, strict=False)]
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


def test_the_report_in_a_browser(folder, checked):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("Chromium is not installed")
    write_report("report.html", checked, simulation=simulate(checked.instance, checked.plan, scenarios=20))
    assert not re.search(r"<script|<link|https?://|<img", (folder / "report.html").read_text())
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
