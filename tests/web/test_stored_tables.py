"""A table with a limit that we do not know: in the store of release 1.2.0, and on the page."""

import io

import openpyxl
import pytest

from fuzzyvrp.web.board.downloads import download_of
from fuzzyvrp.web.control.days import Days
from fuzzyvrp.web.days.versions import Draft, plan_in
from fuzzyvrp.web.desk import Desk
from fuzzyvrp.web.plans import edits
from fuzzyvrp.web.reading.options import Options
from fuzzyvrp.web.reading.preview import preview_of
from fuzzyvrp.web.reading.uploads import Order, Upload
from fuzzyvrp.web.searches.stored import NewDay, Task, finish
from fuzzyvrp.web.store.database import Store
from support import ROOT

STORED = ROOT / "tests" / "api" / "released_tables" / "1.2.0" / "axle-limit"


def test_a_stored_plan_opens_and_can_be_built_upon(folder):
    store = Store(folder / "plans.sqlite")
    store.prepare()
    desk = Desk(store, None)
    text = (STORED / "plan.json").read_text()
    order = Order(Upload("orders.csv", (STORED / "orders.csv").read_bytes()), None, Options(capacity=60))
    plan_id = desk.plans.add(order, NewDay("orders"), Task())
    with store.changing() as database:
        finish(database, plan_id, Draft("plan", "Planned", text, plan_in(text).cost), [])
    assert b"max_axle_load_t" in download_of(desk, Days(desk), edits.version_of(desk, plan_id), "stops.csv").content
    assert len(desk.instance(edits.improve(desk, plan_id, 1)).customers) == 3
    late = Upload("late.csv", b"id,x,y,demand,max_axle_load_t\nd,1,1,5,7.5\n")
    assert len(desk.instance(edits.add_orders(desk, plan_id, late)).customers) == 4


@pytest.mark.parametrize(("role", "choice"), [("customers", "ignore"), ("fleet", "fleet.ignore")])
def test_the_page_marks_the_column_and_ignoring_it_leads_on(role, choice):
    book = openpyxl.Workbook()
    sheets = {"customers": book.active, "fleet": book.create_sheet("fleet")}
    for row in (["id", "x", "y", "demand"], ["depot", 0, 0], ["A", 3, 4, 5]):
        sheets["customers"].append(row)
    for row in (["type", "count", "capacity", "vehicle_cost"], ["van", 1, 9, 100]):
        sheets["fleet"].append(row)
    sheets[role]["E1"] = "max_axle_load_t"
    sheets[role].cell(sheets[role].max_row, 5, 7.5)
    book.save(data := io.BytesIO())
    order = Order(Upload("orders.xlsx", data.getvalue()), None, Options())
    preview = preview_of(order, None)
    (fault,) = (message for message in preview.messages if message.kind == "fault")
    assert (fault.table, fault.columns) == (role, [4])
    assert role in [table.role for table in preview.tables]
    preview = preview_of(order._replace(options=Options(columns={choice: "max_axle_load_t"})), None)
    assert [message for message in preview.messages if message.kind == "fault"] == []
