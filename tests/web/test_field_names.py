"""The page calls a field by its column's title, or as in the list under each title."""

import pytest

from fuzzyvrp.web.reading.preview import preview_of
from fuzzyvrp.web.reading.settings import options_from
from fuzzyvrp.web.reading.uploads import Order, Upload
from fuzzyvrp.web.reading.wording import without_flags

SHOP = Upload("shop.csv", b"id,x,y,demand\ndepot,0,0,\nA,1,1,5\n")


def message_about(fleet):
    (message,) = preview_of(Order(SHOP, Upload("vans.csv", fleet.encode()), options_from({})), None).messages
    return message


def test_a_field_that_has_a_column_is_called_by_its_title():
    assert message_about("type,capacity,Cost per hour\nvan,10,25\n").text.startswith("the “Cost per hour” of van is")
    assert message_about("type,capacity,Max duration\nvan,10,0\n").text.endswith(
        "“Max duration” must be above 0, not 0"
    )


def test_a_choice_calls_a_field_as_the_list_does():
    labels = [choice.label for choice in message_about("type,capacity,Tarif\nvan,10,3\n").choices]
    assert labels == ["Use it as “vehicle cost”", "Use it as “distance cost”", "Use it as “hour cost”", "Plan without"]


@pytest.mark.parametrize(
    "text",
    [
        "the column 'hour_cost' was not used",
        "row 2, column demand_low: a number is missing",
        "the break needs a window for its start, as in a column break_window",
        "max_stops.csv: the file is empty",
    ],
)
def test_a_title_or_a_file_with_a_fields_name_stays_as_it_is(text):
    assert without_flags(text) == text
