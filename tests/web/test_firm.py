"""A firm over HTTP: what is kept of it, how its tables are mended, and planning a day anew."""

import io

import openpyxl
import pytest
from firm_support import CUSTOMERS, ORDERS, VANS, Firm
from web_support import QUICK, SHOPS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("firm")]


def listed_firm(server):
    firm = Firm(server)
    for role, table in {"orders": ORDERS, "customers": CUSTOMERS, "fleet": VANS}.items():
        firm.put(role, table)
    firm.set(date="2031-03-17", **QUICK)
    return firm


def demands(firm):
    return {place["id"]: place["demand"] for place in firm.view["preview"]["places"] if not place["is_depot"]}


def test_choices_of_columns_and_mends_of_the_lists_hold_for_the_next_orders(server):
    firm = listed_firm(server)
    firm.put("orders", "Customer No,Menge,Menge2\nA,1,11\n")
    firm.change("choose", table="orders", column=2, field="demand")
    firm.change("write", table="customers", cells={0: "N", 1: "Newcomer", 2: "47.02", 3: "9.02"})
    firm.put("orders", "Menge2,Customer No,Menge\n12,N,2\n13,B,3\n")
    assert (demands(firm), firm.view["date"]) == ({"B": 13, "N": 12}, None)
    assert "N,Newcomer,47.02,9.02" in server.api.get(f"{firm.path}/files/customers").text


def test_a_window_that_has_not_seen_a_change_can_neither_mend_nor_plan(server):
    one = listed_firm(server)
    stamp, edition = one.view["stamp"], one.view["edition"]
    one.put("orders", ORDERS.replace(",10\n", ",11\n"))
    late = server.api.post(
        f"{one.path}/changes", json={"change": "skip", "table": "orders", "rows": [2], "edition": edition}
    )
    assert (late.status_code, server.api.post(f"{one.path}/days", json={"stamp": stamp}).status_code) == (409, 409)
    assert one.refresh()["marks"]["orders"]["skipped"] == []


def test_a_workbook_is_mended_sheet_by_sheet_and_can_be_restored(server):
    book = openpyxl.Workbook()
    for row in (["id", "x", "y", "demand"], ["depot", 0, 0], ["A", 3, 4, "five"], ["B", 1, 1, 2]):
        book.active.append(row)
    fleet = book.create_sheet("fleet")
    for row in (["type", "capacity"], ["van", "big"]):
        fleet.append(row)
    book.save(data := io.BytesIO())
    firm = Firm(server)
    firm.put("orders", data.getvalue(), "orders.xlsx")
    firm.change("write", table="fleet", row=2, cells={1: "9"})
    assert [(one["table"], one["rows"], one["columns"]) for one in firm.messages("fault")] == [("customers", [3], [3])]
    firm.change("write", table="customers", row=3, cells={3: "5,5"})
    firm.change("skip", table="customers", rows=[4])
    assert demands(firm) == {"A": 5.5}
    firm.change("restore", table="customers", row=4)
    assert demands(firm) == {"A": 5.5, "B": 2}


@pytest.mark.parametrize(
    ("settings", "refusal"),
    [
        ({"vehicles": 2.5}, "“Most vehicles” must be a whole number"),
        ({"max_late": 5}, "“Late on at most (share of days)” must be at most 1"),
        ({"roads": "map.osm"}, "cannot be map.osm"),
    ],
)
def test_a_setting_that_no_search_takes_is_refused_by_its_label(server, settings, refusal):
    firm = Firm(server)
    assert refusal in firm.ask_for("settle", settings=settings).json()["error"]
    assert firm.refresh()["values"].keys().isdisjoint(settings)


def test_who_cannot_be_served_is_named_with_its_row_before_any_search(server):
    firm = Firm(server)
    firm.put("orders", SHOPS.replace("10,09:00-17:00", "10,08:00-08:05"))
    (doubt,) = (one for one in firm.messages() if "cannot be served" in one["text"])
    assert doubt["text"].startswith("Cedar cannot be served even alone: its windows (08:00-08:05) close before")
    assert doubt["rows"] == [5]
    assert firm.choose("Leave out")["values"]["partial"] is True


def test_a_day_is_planned_anew_with_its_late_orders_and_links(server):
    firm = listed_firm(server)
    day = firm.plan()

    def late(table, kind):
        return server.api.post(f"{day}/{kind}", files={"customers": ("late.csv", table)}).json()

    (fault,) = late("Date,Customer No,Crates\n17.03.2031,C,4\n18.03.2031,D,4\n", "late-readings")["messages"]
    assert (fault["text"], fault["rows"]) == ("late.csv: it has 1 row for 2031-03-18, but this day is 2031-03-17", [3])
    late("Customer No,Crates\nC,4\nB,7\n", "orders?version=1&same=replace")
    server.settled(day)
    server.api.post(f"{day}/moves", json={"version": 2, "customer": "A", "route": None}).raise_for_status()
    (route,) = (one for one in server.api.get(f"{day}/view").json()["routes"] if one["stops"])
    link = server.driver(f"/api/plans/{server.api.get(f'{day}/view').json()['plan']}", route["number"])

    firm.change("write", table="orders", cells={0: "17.03.2031", 1: "D", 2: "3"})
    firm.set(alpha=1)
    request = {"day": day.rpartition("/")[2], "version": 3}
    assert server.api.post(f"{firm.path}/days", json=request | {"version": 2}).status_code == 409
    server.api.post(f"{firm.path}/days", json=request).raise_for_status()
    entry = server.settled(day)
    assert entry["versions"][0]["title"].startswith("Planned anew after a change of orders, “How safe”: Dogwood added")
    assert "for B the late orders count, and not the rows of the sheet" in entry["notes"]
    assert sorted(stop["id"] for stop in server.stranger.get(f"{link}state").json()["stops"]) == ["B", "C", "D"]

    undone = server.api.post(f"{day}/undo", json={"version": 4}).json()
    made_with = server.api.get(f"/api/plans/{undone['plan']}/made-with").json()
    assert {"label": "How safe", "value": "Balanced"} in made_with["settings"]
    assert [one["label"] for one in made_with["files"]] == ["Orders", "Customers", "Vehicles", "Late orders", "Map"]

    firm.set(date="2031-03-18")
    assert "another date" in server.api.post(f"{firm.path}/days", json=request).json()["error"]


def test_each_route_is_described_by_its_own_docstring(server):
    paths = server.api.get("/api/schema/openapi.json").json()["paths"]
    descriptions = [operation["description"] for path in paths.values() for operation in path.values()]
    assert len(set(descriptions)) == len(descriptions)
    assert paths["/api/firms"]["get"]["description"] == "All firms, the earliest first."
