"""A vehicle keeps its route's number in a new plan."""

import pytest

from fuzzyvrp import Assignment, Plan
from fuzzyvrp.planning.numbering import with_former_numbers


def plan_of(text):
    """Such as "AB van:C Sam=D": routes of letters, each perhaps with its type or its listed vehicle."""
    routes, assignments = [], []
    for word in text.split():
        kind, _, stops = word.rpartition(":")
        vehicle, _, stops = stops.rpartition("=")
        routes.append(list(stops.strip("-")))
        assignments.append(Assignment(kind or None, vehicle=vehicle or None))
    return Plan(routes, assignments=assignments)


@pytest.mark.parametrize(
    ("former", "new", "expected"),
    [
        ("ABC DE", "DEC AB", "AB DEC"),
        ("AB C DE", "DE ABC", "ABC - DE"),
        ("ABC - DE", "C DE AB", "AB C DE"),
        ("Sam=AB Kim=C", "Kim=AB Sam=C", "Sam=C Kim=AB"),
        ("Sam=AB Kim=C", "Lou=AB Kim=C", "- Kim=C Lou=AB"),
        ("van:ABC lorry:D", "lorry:AB van:CD", "van:CD lorry:AB"),
        ("ABC DE", "van:DE van:ABC", "van:ABC van:DE"),
        ("van:ABC van:DE", "DE ABC", "ABC DE"),
    ],
)
def test_routes_go_to_the_numbers_of_their_vehicles(former, new, expected):
    assert with_former_numbers(plan_of(former), plan_of(new)) == plan_of(expected)
