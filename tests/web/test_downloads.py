"""The files of a version, and the streets, over HTTP."""

import csv
import io
import re
from email.message import Message

import pytest
from openpyxl import load_workbook
from web_support import LATE_ORDER, QUICK, SHOPS

from fuzzyvrp import read_instance, read_plan
from fuzzyvrp.web.board.downloads import file_name

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("downloads")]
HERE = {"west": 8.9, "south": 46.9, "east": 9.1, "north": 47.1, "zoom": 12}


@pytest.fixture(scope="module")
def planned(server):
    return server.planned(options=QUICK | {"date": "2031-03-17"}, name="Bäckerei.csv")


@pytest.fixture
def day(server, planned):
    """The day as it was planned."""
    day = f"/api/days/{server.api.get(planned).json()['day']}"
    server.api.delete(f"{planned}/day").raise_for_status()
    server.api.put(f"{day}/live", json={"version": server.api.get(day).json()["live"], "live": 1}).raise_for_status()
    return day


def names_in(answer):
    """In ASCII and in full, as the standard library reads them."""
    header = Message()
    header["content-disposition"] = answer.headers["content-disposition"]
    plain, (charset, _, full) = (value for _, value in header.get_params(header="content-disposition")[1:])
    return plain, full.encode("latin-1").decode(charset)


def test_a_file_is_named_for_its_day_and_version(server, day):
    server.api.post(f"{day}/moves", json={"version": 1, "customer": "A", "route": 3}).raise_for_status()
    live = server.api.get(f"{day}/downloads/stops.csv")
    assert names_in(live) == ("Backerei 2031-03-17 v2 stops.csv", "Bäckerei 2031-03-17 v2 stops.csv")
    assert names_in(server.api.get(f"{day}/downloads/plan.json?version=1"))[1] == "Bäckerei 2031-03-17 v1 plan.json"
    assert "real_arrival" not in live.text
    assert server.api.get(f"{day}/downloads/review.xlsx").status_code == 409


@pytest.mark.parametrize(
    ("title", "date", "expected"),
    [
        ('../a/b:"c"\r\nd', "2031-03-17", "a b c d 2031-03-17 v3 stops.csv"),
        ("Orders 2031-03-17", "2031-03-17", "Orders 2031-03-17 v3 stops.csv"),
        ("???", "2031-03-17", "2031-03-17 v3 stops.csv"),
        ("店" * 200, "2031-03-17", "店" * 60 + " 2031-03-17 v3 stops.csv"),
    ],
)
def test_any_title_gives_a_name_that_can_be_saved(title, date, expected):
    assert file_name(title, date, 3, "stops.csv") == expected


def test_files_hold_the_real_times_and_amounts(server, planned, day, tmp_path):
    north = server.route_of(planned, "A")
    entry = {"turn": 0, "customer": "A", "amount": 13, "time": "08:47"}
    server.stranger.post(f"{server.driver(planned, north)}turns", json=entry).raise_for_status()

    stops = server.api.get(f"{day}/downloads/stops.csv")
    rows = {row["id"]: row for row in csv.DictReader(io.StringIO(stops.text))}
    real = ("outcome", "demand", "wanted", "delivered")
    assert [rows["A"][title] for title in real] == ["served", "10", "13", "13"]
    assert "08:47" in (rows["A"]["real_arrival"], rows["A"]["real_departure"])
    assert [rows["B"][title] for title in (*real, "real_arrival")] == ["open", "10", "", "", ""]
    assert server.api.get(f"{planned}/downloads/stops.csv").text == stops.text

    (tmp_path / "shops.csv").write_text(SHOPS)
    (tmp_path / "stops.csv").write_bytes(stops.content)
    read_back = read_plan(tmp_path / "stops.csv", read_instance(tmp_path / "shops.csv"))
    assert list(map(list, read_back.routes)) == server.api.get(planned).json()["plan"]["routes"]

    review = load_workbook(io.BytesIO(server.api.get(f"{day}/downloads/review.xlsx").content))
    assert any({"Ash", "08:47", 13} <= set(row) for row in review.worksheets[0].values)

    report = server.api.get(f"{day}/downloads/report.html").text
    assert re.search(r"Ash</td>.*08:47.*>13</td>", report.partition("Plan against actual")[2])

    server.api.post(f"{day}/control/orders", files={"customers": ("late.csv", LATE_ORDER)}).raise_for_status()
    *_, added = csv.DictReader(io.StringIO(server.api.get(f"{day}/downloads/stops.csv").text))
    assert (added["name"], added["outcome"], added["remark"]) == ("Fir", "open", "added during the day")


def test_a_server_without_an_extract_has_no_streets(server):
    assert server.api.get("/api/streets", params=HERE).json() == {"lines": [], "towns": [], "extent": []}
    assert server.stranger.get("/api/streets", params=HERE).status_code == 401
    for wrong in ({"west": "nan"}, {"zoom": 99}, {"north": "up"}):
        assert server.api.get("/api/streets", params=HERE | wrong).status_code == 400
