import json
import math

import pytest

from fuzzyvrp import InfeasibleError, InputError, InputWarning, read_instance, solve

MILE = 1.609344
THERE_AND_BACK = [[0, 140], [141, 0]]


def roads(folder, answer, table="two.csv"):
    (folder / "roads.json").write_text(json.dumps(answer))
    return read_instance(table, capacity=1, distances="roads.json")


@pytest.mark.parametrize("name", ["ors-km", "valhalla", "google"])
def test_the_sample_answers(cases, name):
    assert solve(read_instance("two.csv", capacity=300, distances=f"{name}.json"), iterations=9).cost == 721.5


@pytest.mark.parametrize(
    "answer",
    [
        {
            "distances": [[0, 140 / MILE], [141 / MILE, 0]],
            "durations": [[0, 6000], [6000, 0]],
            "metadata": {"query": {"units": "mi"}},
        },
        {
            "sources_to_targets": {"distances": THERE_AND_BACK, "durations": [[0, 6000], [6000, 0]]},
            "units": "kilometers",
        },
        [
            {
                "originIndex": 1,
                "distanceMeters": 141000,
                "duration": "6000s",
                "condition": "ROUTE_EXISTS",
                "status": {},
            },
            {"destinationIndex": 1, "distanceMeters": 140000, "duration": "6000s", "condition": "ROUTE_EXISTS"},
            {"duration": "0s", "condition": "ROUTE_EXISTS"},
        ],
    ],
)
def test_other_layouts_and_units(cases, answer):
    instance = roads(cases, answer)
    assert (instance.distance.round(9).tolist(), instance.duration[0, 1]) == (THERE_AND_BACK, 100)


def test_googles_missing_road(cases):
    answer = json.loads((cases / "google.json").read_text())
    answer["rows"][0]["elements"][1] = {"status": "ZERO_RESULTS"}
    assert roads(cases, answer).distance.tolist() == [[0, math.inf], [141, 0]]


def test_points_are_matched_by_position_also_after_a_cancellation(cases):
    answer = json.loads((cases / "osrm-other-order.json").read_text())
    with pytest.warns(InputWarning, match="matched to them by position"):
        assert solve(roads(cases, answer, "depot-last.csv"), iterations=9).cost == 801
    (cases / "fewer.csv").write_text("id,lat,lon,demand\nb,48.5,11.0,1\ndepot,48.0,11.0,\n")
    with pytest.warns(InputWarning, match="matched to them by position"):
        assert roads(cases, answer, "fewer.csv").distance.tolist() == [[0, 60], [60, 0]]


@pytest.mark.parametrize(
    ("extra", "doubt"),
    [
        ({"fallback_speed_cells": [[0, 1]]}, "fell back on an estimate for depot to a"),
        ({"sources": [{"location": [11, 48]}, {"location": [11, 48.97], "distance": 3300}]}, r"a \(3.3 km\)"),
        ({"distances": THERE_AND_BACK}, r"much shorter than the straight line: depot to a \(0.1 km against 111.2\)"),
        ({"durations": [[0, 0], [0, 0]]}, "every duration in the road matrix is 0"),
        ({"durations": [[0, 100], [100, 0]]}, "usual speed of 5,058"),
    ],
)
def test_doubtful_answers(cases, extra, doubt):
    with pytest.warns(InputWarning, match=doubt):
        roads(cases, {"distances": [[0, 140_000], [141_000, 0]]} | extra)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"code": "TooBig", "message": "Too many table coordinates"}, "service's error.*Too many"),
        ({"rows": [], "status": "REQUEST_DENIED"}, "Google's error REQUEST_DENIED"),
        ({"distances": [[0, -500], [1, 0]]}, r"distances\[0\]\[1\] must be at least 0"),
        ({"distances": [[0]]}, "1 rows, but there are 2 places"),
        ([{"destinationIndex": 1, "distanceMeters": 1}], "from point 1 to point 0 is missing"),
        ({"routes": []}, "no distances or durations"),
    ],
)
def test_answers_that_are_refused(cases, answer, cause):
    with pytest.raises(InputError, match=cause):
        roads(cases, answer)


def test_the_faulty_osrm_samples(cases):
    with pytest.raises(InputError, match=r"far from the table's places: depot \(2,\d{3}"):
        read_instance("two.csv", capacity=300, distances="osrm-far-snap.json")
    with pytest.warns(InputWarning, match=r"distances\[1\]\[2\] is just below zero"):
        assert read_instance("three.csv", capacity=300, distances="osrm-negative.json").distance[1, 2] == 0
    with pytest.raises(InfeasibleError, match="there is no road from the depot to customer b"):
        solve(read_instance("three.csv", capacity=300, distances="osrm-island.json"))


def test_a_labelled_table_names_its_unit_in_the_corner(cases):
    (cases / "m.csv").write_text(",depot,a\ndepot,0,140000\na,141000,0\n")
    with pytest.warns(InputWarning, match="for metres, put m in the corner"):
        read_instance("two.csv", capacity=1, distances="m.csv")
    (cases / "m.csv").write_text("metres" + (cases / "m.csv").read_text())
    assert read_instance("two.csv", capacity=1, distances="m.csv").distance.tolist() == THERE_AND_BACK
