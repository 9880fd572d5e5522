import datetime as dt
import zipfile

import openpyxl
import pytest
import xlwt

from fuzzyvrp import InputError, InputWarning, read_instance, solve
from support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
HEADER = ["id", "x", "y", "demand", "start", "end"]
# The second customer is hidden, and the window of the first is merged over all three.
ROWS = [HEADER, ["depot", 0, 0, None, 0.25, 1.25], [7, 1, 1, 5, 0.375, 0.5], ["gone", 2, 2, 5], ["C", 3, 3, 5]]
OLD = [HEADER, ["depot", 0, 0], ["old", 1, 1, 1]]


def write_xlsx(path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, OLD), (book.create_sheet("today"), ROWS)):
        for row in rows:
            sheet.append(row)
    for cell in (*sheet["E"][1:], *sheet["F"][1:]):
        cell.number_format = "hh:mm"
    sheet["A3"].number_format = "000"
    sheet.merge_cells("E3:E5")
    sheet.merge_cells("F3:F5")
    sheet.row_dimensions[4].hidden = True
    book.active = 1
    book.save(path)


def write_xls(path):
    book, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="hh:mm")
    for name, rows in (("Sheet", OLD), ("today", ROWS)):
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.sheet_visible = name == "today"
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(line, column, value, clock if line and column > 3 else xlwt.Style.default_style)
    sheet.write(2, 0, 7, xlwt.easyxf(num_format_str="000"))
    for column in (4, 5):
        sheet.write_merge(2, 4, column, column, ROWS[2][column], clock)
    sheet.row(3).hidden = True
    book.save(path)


def write_ods(
    path, demand='<table:table-cell office:value-type="float" office:value="5"><text:p>5</text:p></table:table-cell>'
):
    def cell(value, extra=""):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, float):
            kind = f'office:value-type="time" office:time-value="PT{value * 24:02.0f}H00M00S"'
        else:
            kind = (
                'office:value-type="string"'
                if isinstance(value, str)
                else f'office:value-type="float" office:value="{value}"'
            )
        return f"<table:table-cell {kind} {extra}><text:p>{'007' if value == 7 else value}</text:p></table:table-cell>"

    def row(cells, extra=""):
        return f"<table:table-row {extra}>{''.join(cells)}</table:table-row>"

    merged = [*map(cell, ROWS[2][:3]), demand, *(cell(time, 'table:number-rows-spanned="3"') for time in ROWS[2][4:])]
    today = [row(map(cell, ROWS[0])), row(map(cell, ROWS[1])), row(merged)]
    today += [row(map(cell, ROWS[3]), 'table:visibility="filter"'), row(map(cell, ROWS[4]))]
    today.append(
        row(['<table:table-cell table:number-columns-repeated="1024"/>'], 'table:number-rows-repeated="1048000"')
    )
    sheets = {"Sheet": [row(map(cell, cells)) for cells in OLD], "today": today}
    tables = "".join(f'<table:table table:name="{name}">{"".join(rows)}</table:table>' for name, rows in sheets.items())
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text", "config", "manifest")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
        active = '<config:config-item config:name="ActiveTable">today</config:config-item>'
        archive.writestr("settings.xml", f"<office:document-settings {spaces}>{active}</office:document-settings>")


def ids(path, **options):
    return [customer.id for customer in read_instance(path, capacity=300, **options).customers]


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_a_workbook_is_read_as_its_user_sees_it(folder, write):
    write("book.dat")
    with pytest.warns(InputWarning) as caught:
        instance = read_instance("book.dat", capacity=9)
    assert [(c.id, c.windows) for c in instance.customers] == [("007", ((540, 720),)), ("C", ((540, 720),))]
    assert (instance.depot.closes, instance.reading.sheet) == (1800, "today")
    assert [str(warning.message) for warning in caught][:2] == [
        "the sheet 'today' was read; to read 'Sheet', give --sheet Sheet",
        "the hidden rows 4 of the sheet 'today' were left out; to plan with them too, give --hidden-rows",
    ]
    assert (ids("book.dat", hidden_rows=True), ids("book.dat", sheet="sheet")) == (["007", "gone", "C"], ["old"])
    with pytest.raises(InputError, match="no sheet 'Monday'; the sheets are 'Sheet', 'today'"):
        ids("book.dat", sheet="Monday")


def test_the_sample_workbooks():
    assert ids(CASES / "hidden-sheet.xlsx") == ["NEW1", "NEW2", "NEW3"]
    assert {(c.service, c.windows) for c in read_instance(CASES / "merged.xlsx", capacity=300).customers} == {
        (15, ((540, 660),))
    }
    for name in ("dates-1900.xlsx", "dates-1904.xlsx"):
        assert solve(read_instance(CASES / name, capacity=300), iterations=99).cost == pytest.approx(693.75)
    with pytest.raises(InputError, match=r"row 3, column demand: the formula =5\*6 in cell D3 was never calculated"):
        ids(CASES / "uncalculated.xlsx")


def test_a_formula_without_a_value_in_an_ods_file(folder):
    write_ods("book.ods", '<table:table-cell table:formula="of:=2+3"/>')
    with pytest.raises(InputError, match="in cell D3 was never calculated"):
        ids("book.ods")


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [
        ("E3", "#N/A", "the cell E3 holds the error #N/A"),
        ("D3", dt.date(2031, 8, 12), "this is a date, 12 August"),
        ("XFD9000", 1, "more than the limit of 30,000,000 cells"),
    ],
)
def test_cells_that_must_not_pass_for_something_else(folder, cell, value, cause):
    write_xlsx("book.xlsx")
    book = openpyxl.load_workbook("book.xlsx")
    book["today"][cell] = value
    book.save("book.xlsx")
    with pytest.raises(InputError, match=cause):
        ids("book.xlsx")


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_a_truncated_workbook(folder, write):
    write("book.dat")
    (folder / "book.dat").write_bytes((folder / "book.dat").read_bytes()[:900])
    with pytest.raises(InputError, match=r"book\.dat: this is not a readable"):
        ids("book.dat")


SHOWN = [["id", "x", "y", "demand", "service"], ["depot", 0, 0], ["A", 3000, 0, 2, 1.5], ["B", 0, 4000, 500, 20]]
SHOWN += [["flat", 1, 1, 1, 1]]
FORMATS = {(2, 3): '0.0 "t"', (3, 3): r"0\ \k\g", (2, 4): '0.0" h";[Red]-0.0" h"'}
FORMATS |= {(row, column): '#,##0 "m"' for row in range(1, 5) for column in (1, 2)}


def write_shown_xlsx(path):
    book = openpyxl.Workbook()
    for row in SHOWN:
        book.active.append(row)
    for (row, column), code in FORMATS.items():
        book.active.cell(row + 1, column + 1).number_format = code
    book.active.row_dimensions[5].height = 0.1
    book.save(path)


def write_shown_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for line, row in enumerate(SHOWN):
        for column, value in enumerate(row):
            sheet.write(line, column, value, xlwt.easyxf(num_format_str=FORMATS.get((line, column), "General")))
    sheet.row(4).height = 0
    book.save(path)


@pytest.mark.parametrize("write", [write_shown_xlsx, write_shown_xls])
def test_units_in_number_formats_count_and_rows_of_no_height_do_not(folder, write):
    write("book.dat")
    customers = read_instance("book.dat", capacity=3000).customers
    assert [(c.id, c.x, c.y, c.demand.likely, c.service) for c in customers] == [
        ("A", 3, 0, 2000, 90),
        ("B", 0, 4, 500, 20),
    ]
    with pytest.warns(InputWarning, match="A new plan would heed the sheet's number formats"):
        earlier = read_instance("book.dat", capacity=3000, reading="1.2.0").customers
    assert [(c.x, c.service) for c in earlier] == [(3000, 1.5), (0, 20), (1, 1)]


def test_a_unit_that_an_ods_file_shows(folder):
    cell = '<table:table-cell office:value-type="float" office:value="1.5"><text:p>1,5 t</text:p></table:table-cell>'
    write_ods("book.ods", cell)
    assert "loads in t" in read_instance("book.ods", capacity=9).reading.times


def test_a_merged_amount_counts_once_for_a_stop_and_is_pointed_out_for_two(folder):
    book = openpyxl.Workbook()
    for row in (HEADER[:4], ["depot", 0, 0], ["A", 1, 1, 6], ["A", 1, 1], ["B", 2, 2, 8], ["C", 3, 3]):
        book.active.append(row)
    book.active.merge_cells("D3:D4")
    book.active.merge_cells("D5:D6")
    book.save("book.xlsx")
    with pytest.warns(InputWarning, match="rows 5, 6: an amount under 'demand' is merged"):
        assert [c.demand.likely for c in read_instance("book.xlsx", capacity=9).customers] == [6, 8, 8]
