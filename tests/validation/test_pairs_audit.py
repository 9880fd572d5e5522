"""The audit of pairs and of the longest driving, on routes whose figures are worked out by hand."""

from dataclasses import replace

import pytest

from fuzzyvrp import Assignment, Customer, Depot, FuzzyDemand, Instance, Plan, VehicleType, audit
from fuzzyvrp.validation.omissions import why_not_alone


def stop(label, x, demand=0, **rest):
    return Customer(label, FuzzyDemand.around(demand), x=x, y=0, **rest)


def on_a_line(*changed, capacity=10, **rules):
    """Returns two pairs and a plain order, with some stops changed or added."""
    stops = [
        stop("a+", 1, pickup=6, pair="a", loads={"volume": 3}),
        stop("a-", 2, 6, pair="a"),
        stop("b+", 3, pickup=5, pair="b"),
        stop("b-", 4, 5, pair="b", loads={"volume": 2}),
        stop("shop", 5, 4, loads={"volume": 1}),
    ]
    return Instance(Depot(x=0, y=0), {one.id: one for one in (*stops, *changed)}.values(), capacity, **rules)


def findings(instance, *routes, **plan):
    checked = audit(instance, Plan([route.split() for route in routes], **plan))
    return [(violation.kind, str(violation)) for violation in checked.violations]


def test_a_pair_is_on_board_between_its_stops():
    checked = audit(on_a_line(), Plan([["a+", "a-", "b+", "shop", "b-"]]))
    (route,) = checked.routes
    assert checked.ok
    assert [(one.type, one.load, one.returns) for one in route.activities] == [
        ("start", 4, 0),
        ("pickup", 4, 6),
        ("delivery", 4, 0),
        ("pickup", 4, 5),
        ("delivery", 0, 5),
        ("delivery", 0, 0),
        ("end", 0, 0),
    ]
    (trip,) = route.trips
    assert (trip.load, trip.loads, trip.pickup, trip.paired) == ((4, 4, 4), (("volume", 4),), 0, 11)


@pytest.mark.parametrize(
    ("routes", "kind", "message"),
    [
        (["a- a+", "b+ b- shop"], "precedence", "it delivers the pair a at a- before picking it up at a+"),
        (["a+", "a- b+ b- shop"], "pair", "it picks up the pair a at a+, but route 2 delivers it at a-"),
        (["a+", "b+ b- shop"], "pair", "it picks up the pair a at a+, but never delivers it at a-"),
        (["a-", "b+ b- shop"], "pair", "it delivers the pair a at a-, but never picks it up at a+"),
        (["shop a+ b+ a- b-"], "load", "after customer b+ the pairs of 11 exceed the capacity of 10"),
    ],
)
def test_each_fault_has_its_own_cause(routes, kind, message):
    assert findings(on_a_line(partial=True), *routes) == [(kind, f"route 1: {message}")]


def test_a_reload_may_not_part_a_pair():
    instance = on_a_line(reloads=True)
    route = "a+ a- b+ b- shop"
    assert not findings(instance, route, assignments=[Assignment(reloads_after=["a-"])])
    assert findings(instance, route, assignments=[Assignment(reloads_after=["a+"])]) == [
        ("pair", "route 1: it reloads with the pair a on board, between a+ and a-")
    ]


def test_pairs_share_the_room_with_returns_and_with_goods_at_their_weight():
    # At alpha = 0.8 the shop's (2, 4, 9) weighs 7.
    instance = on_a_line(replace(stop("shop", 5, pickup=2), demand=FuzzyDemand(2, 4, 9)), capacity=13)
    assert not findings(instance, "a+ a- b+ b- shop")
    assert not findings(instance, "shop a+ b+ a- b-")
    tighter = replace(instance, capacity=12.9)
    assert [kind for kind, _ in findings(tighter, "a+ a- b+ b- shop")] == ["load"]
    assert findings(tighter, "shop a+ b+ a- b-") == [
        ("load", "route 1: after customer b+ the returns of 2 and the pairs of 11 exceed the capacity of 12.9")
    ]


def test_a_further_load_is_held_at_its_peak():
    instance = on_a_line(limits={"volume": 3})
    assert not findings(instance, "shop a+ a- b+ b-")
    too_full = [("load", "route 1: its volume is 4 after customer a+, and the limit is 3")]
    assert findings(instance, "a+ a- b+ b- shop") == too_full
    with_only_returns = on_a_line(stop("shop", 5, pickup=1, loads={"volume": 1}), limits={"volume": 3})
    assert findings(with_only_returns, "shop a+ a- b+ b-") == too_full


def test_a_pair_is_left_out_only_if_both_stops_have_a_penalty():
    pickup = stop("a+", 1, pickup=6, pair="a", penalty=7)
    assert findings(on_a_line(pickup), "b+ b- shop") == [("missing", "customer a- is missing")]
    checked = audit(on_a_line(pickup, stop("a-", 2, 6, pair="a", penalty=8)), Plan([["b+", "b-", "shop"]]))
    assert checked.ok
    assert checked.cost == checked.routes[0].cost + 15


def test_the_longest_driving_counts_drives_alone_after_the_speed_factor():
    slow = on_a_line(stop("shop", 5, 4, service=30), speed_factor=0.5)
    assert not findings(replace(slow, max_driving=20), "a+ a- b+ b- shop")
    assert findings(replace(slow, max_driving=18), "a+ a- b+ b- shop") == [
        ("driving", "route 1: it drives 2 minutes over its limit of 18")
    ]


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (on_a_line(), ""),
        (on_a_line(capacity=5), "its pickup of 6 exceeds the capacity of 5"),
        (on_a_line(max_driving=3), "its route drives 4 minutes, and the limit is 3; it needs a longer --max-driving"),
        (
            on_a_line(
                stop("a+", 1, pickup=6, pair="a", windows=[(60, 70)]), stop("a-", 2, 6, pair="a", windows=[(0, 60)])
            ),
            "the windows of its delivery a- (00:00-01:00) close before the earliest arrival, 01:01",
        ),
        (
            on_a_line(
                stop("a+", 1, pickup=6, pair="a", vehicles=["van"]),
                stop("a-", 2, 6, pair="a", vehicles=["bike"]),
                fleet=[VehicleType("van"), VehicleType("bike")],
            ),
            "no vehicle may serve both a+ and a-",
        ),
    ],
)
def test_both_stops_of_a_pair_have_the_reason_why_no_vehicle_can_carry_it(instance, reason):
    assert [why_not_alone(instance, customer) for customer in instance.customers[:2]] == [reason, reason]
