"""A further table of orders, added to an instance."""

import pytest

from fuzzyvrp import InputError, InputWarning, add_orders, read_instance

FIRST = "id,x,y,Kisten (kg),Slots\ndepot,0,0,,08:00-18:00\nA,3,4,5,09:00-10:00\nB,6,8,5,09:00-12:00\n"
OPTIONS = {"columns": {"demand": "Kisten (kg)", "windows": "Slots"}, "capacity": 20}


@pytest.fixture
def add(folder):
    (folder / "first.csv").write_text(FIRST)

    def added(text):
        (folder / "late.csv").write_text(text)
        return add_orders(read_instance("first.csv", **OPTIONS), "late.csv", **OPTIONS)

    return added


def test_new_rows_alone_or_all_rows_give_the_instance_of_the_whole_table(add, folder):
    rows = "B,6,8,7,09:00-12:00\nC,0,5,2,14:00-15:00\n"
    (folder / "whole.csv").write_text(FIRST.replace("B,6,8,5,09:00-12:00\n", rows))
    whole = read_instance("whole.csv", **OPTIONS)
    for text in (f"{FIRST.splitlines()[0]}\n{rows}", (folder / "whole.csv").read_text()):
        merged = add(text)
        assert merged.customers == whole.customers and (merged.duration == whole.duration).all()


def test_a_column_that_it_lacks_is_named(add):
    with pytest.warns(InputWarning, match="it has no windows"):
        assert add("id,x,y,demand\nC,0,5,2\n").customers[-1].demand.likely == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,demand\n1,1,1\n", "column of ids"),
        ("id,lat,lon,demand\nC,47.1,9.5,1\n", "coordinates"),
        ("id,x,y,demand (t)\nC,1,1,1\n", "another unit"),
        ("id,x,y,demand\nC,1,1,lots\n", "row 2"),
    ],
)
def test_a_table_that_means_something_else_is_refused(add, text, cause):
    with pytest.raises(InputError, match=f"late.csv: .*{cause}"):
        add(text)


def test_late_orders_can_be_added_to_a_sheet_without_ids(folder):
    (folder / "first.csv").write_text("x,y,demand\n0,0,0\n1,1,5\n2,2,5\n")
    instance = read_instance("first.csv", capacity=20)
    (folder / "late.csv").write_text("name,x,y,demand\nFir,3,3,4\n")
    assert [one.id for one in add_orders(instance, "late.csv").customers] == ["1", "2", "Fir"]
    (folder / "late.csv").write_text("id,x,y,demand\n2,3,3,4\n")
    with pytest.raises(InputError, match="give it other ids"):
        add_orders(instance, "late.csv")
