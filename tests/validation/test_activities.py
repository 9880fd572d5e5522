"""A route's activities against their definitions, and the layouts that are made from them."""

import csv
import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest
from fleet_support import everyday_rules, keeps_pairs, taken_on
from pytest import approx

from fuzzyvrp import Assignment, Customer, Depot, FuzzyDemand, Instance, Plan, VehicleType, audit, export_plan
from fuzzyvrp.web.board.views import view_of


def random_route(seed):
    """Returns an instance and a route of it that has all its roads and whole pairs, but may break any other rule."""
    rng = random.Random(seed)
    instance = everyday_rules(seed, 6)
    customers = list(instance.customers)
    if customers[0].pair is None:
        customers[0] = replace(customers[0], demand=FuzzyDemand(0, 0, 0))
    is_collection = seed % 2 == 0 and not any(customer.pickup or customer.role for customer in customers)
    instance = replace(instance, customers=customers, collect=is_collection)
    while True:
        stops = rng.sample(range(1, 7), rng.randint(1, 6))
        reloads_after = [stop for stop in stops[:-1] if rng.random() < 0.3]
        assignment = Assignment(rng.choice(instance.fleet).name, reloads_after=reloads_after)
        (route,) = audit(instance, Plan([stops], assignments=[assignment])).routes
        if route.distance < math.inf and all(keeps_pairs(instance, trip.customers) for trip in route.trips):
            return instance, route


@pytest.fixture(scope="module")
def routes():
    return [random_route(seed) for seed in range(120)]


def test_the_random_routes_have_every_type_and_breaks_at_every_part_of_a_leg(routes):
    types = {activity.type for _, route in routes for activity in route.activities}
    assert types == {"start", "delivery", "pickup", "reload", "break", "end"}
    parts = set()
    for _, route in routes:
        for before, middle, after in zip(*(route.activities[skip:] for skip in range(3)), strict=False):
            if middle.type == "break":
                parts.add((middle.driving > before.driving, middle.driving < after.driving))
    assert parts >= {(False, True), (True, True), (True, False)}


def test_a_route_runs_from_its_start_through_its_trips_to_its_end(routes):
    for instance, route in routes:
        vehicle = route.vehicle
        expected = []
        for number, trip in enumerate(route.trips, 1):
            expected.append(("start" if number == 1 else "reload", vehicle.start, number))
            for node in map(instance.node, trip.customers):
                customer = instance.places[node]
                only_takes = instance.collect or (customer.pickup and not customer.demand.high)
                expected.append((customer.role or ("pickup" if only_takes else "delivery"), node, number))
        expected.append(("end", node if vehicle.end is None else vehicle.end, number))
        assert [(one.type, one.node, one.trip) for one in route.activities if one.type != "break"] == expected
        assert all(instance.places[one.node].id == one.place for one in route.activities)


def test_times_chain_up(routes):
    for instance, route in routes:
        start, *_, end = route.activities
        assert start.arrival == start.start == start.departure == route.departure
        assert end.arrival == end.start == end.departure == route.back
        for before, activity in pairwise(route.activities):
            assert activity.arrival == approx(before.departure + activity.driving - before.driving)
            if activity.is_stop:
                customer = instance.places[activity.node]
                still_open = [window for window in customer.windows if window[1] >= activity.arrival]
                assert activity.window == (still_open[0] if still_open else customer.windows[-1])
                minutes = customer.service
            elif activity.type == "break":
                minutes, *window = route.vehicle.rest
                assert activity.window == tuple(window)
                assert (activity.node, activity.trip) == (before.node, before.trip)
            else:
                assert activity.window is None
                minutes = instance.reload_time if activity.type == "reload" else 0
            opens = activity.window[0] if activity.window else 0
            assert activity.start == approx(max(activity.arrival, opens))
            assert activity.departure == approx(activity.start + minutes)


def test_kilometres_and_driving_are_those_of_the_legs(routes):
    for instance, route in routes:
        places = [activity for activity in route.activities if activity.type != "break"]
        assert (places[0].distance, places[0].driving) == (0, 0)
        assert (places[-1].distance, places[-1].driving) == approx((route.distance, route.driving))
        for before, activity in pairwise(places):
            leg = before.node, activity.node
            assert activity.distance - before.distance == approx(instance.distance[leg])
            assert activity.driving - before.driving == approx(instance.duration[leg] / route.vehicle.speed_factor)
        distances = [activity.distance for activity in route.activities]
        assert distances == approx(sorted(distances))


def test_loads_add_up(routes):
    for instance, route in routes:
        for before, activity in pairwise(route.activities):
            if activity.is_stop:
                assert activity.load == approx(before.load - instance.demands[activity.node].likely)
                assert activity.returns == approx(before.returns + taken_on(instance.places[activity.node]))
            elif activity.type != "reload":
                assert (activity.load, activity.returns) == (before.load, before.returns)


def test_a_trip_sets_out_with_all_that_leaves_room_for_its_returns(routes):
    for instance, route in routes:
        certain = [replace(one, demand=FuzzyDemand.around(one.demand.likely)) for one in instance.customers]
        assignment = Assignment(route.vehicle.name, reloads_after=[reload.after for reload in route.reloads])
        plan = Plan([[visit.customer for visit in route.visits]], assignments=[assignment])
        (route,) = audit(replace(instance, customers=certain), plan).routes
        for loading in (one for one in route.activities if one.type in ("start", "reload")):
            fullest = max(one.load + one.returns for one in route.activities if one.trip == loading.trip)
            assert loading.returns == 0
            assert fullest == approx(route.vehicle.capacity) or (loading.load == 0 and fullest > route.vehicle.capacity)


def on_a_line(**vehicle):
    customers = [Customer(name, FuzzyDemand.around(6), x=x, y=0) for name, x in (("A", 60), ("B", 30))]
    return Instance(Depot(id="yard", x=0, y=0), customers, 10, fleet=[VehicleType("van", **vehicle)], reloads=True)


def stop_list(folder, instance, plan):
    export_plan("stops.csv", audit(instance, plan))
    return list(csv.DictReader((folder / "stops.csv").read_text().splitlines()))


def test_a_break_on_the_way_to_a_reload_comes_before_it_on_the_page_as_in_the_stop_list(folder):
    instance = on_a_line(break_time=15, break_window=(80, 80))
    plan = Plan([["A", "B"]], assignments=[Assignment(reloads_after=["A"], break_after="A", break_at=80)])
    taken = audit(instance, plan).routes[0].activities[2]
    assert (taken.type, taken.place, taken.arrival, taken.departure, taken.distance) == ("break", "A", 80, 95, 80)
    rows = stop_list(folder, instance, plan)
    assert [row["remark"] or row["id"] for row in rows] == ["yard", "A", "break", "reload", "B", "yard"]
    (view,) = view_of(instance, plan, with_risks=False).routes
    assert [row.type for row in view.activities] == ["delivery", "break", "reload", "delivery"]
    assert [row.kind for row in view.pauses] == ["break", "reload"]


@pytest.mark.filterwarnings("ignore:.*fails the audit")
def test_each_reload_after_a_repeated_customer_has_its_own_time(folder):
    plan = Plan([["A", "A", "B"]], assignments=[Assignment(reloads_after=["A"])])
    rows = stop_list(folder, on_a_line(), plan)
    assert [row["arrival"] for row in rows if row["remark"] == "reload"] == ["02:00", "04:00"]
