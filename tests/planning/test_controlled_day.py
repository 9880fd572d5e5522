"""A day that drivers and a planner run together, without a server: its clock, and what becomes of each report."""

import datetime as dt
from dataclasses import replace

import pytest
from control_support import DATE, EIGHT

import fuzzyvrp
from fuzzyvrp import InputError
from fuzzyvrp.planning.control.changes import PlannerChanges
from fuzzyvrp.planning.control.day import ControlledDay
from fuzzyvrp.planning.control.logbook import Report
from fuzzyvrp.planning.control.reporting import enter_report, take_report
from fuzzyvrp.reopt.dispatch.advisers import Advisers
from fuzzyvrp.reopt.dispatch.reports import ReloadQuestion
from fuzzyvrp.web.control.views import control_view
from fuzzyvrp.web.driver.views import driver_view

EAST = "route 1"
MONDAY = dt.date.fromisoformat(DATE)


@pytest.fixture
def day_of(folder):
    def day_of(table=EIGHT, routes=("ABCD", "EFGH"), date=None, **settings):
        (folder / "day.csv").write_text(table)
        instance = fuzzyvrp.read_instance("day.csv", **{"capacity": 45, "alpha": 0.5} | settings)
        plan = routes if isinstance(routes, fuzzyvrp.Plan) else fuzzyvrp.Plan([list(route) for route in routes])
        return ControlledDay(replace(instance, date=date), plan)

    return day_of


def at(time, days_later=0):
    return dt.datetime.fromisoformat(f"{DATE}T{time}") + dt.timedelta(days_later)


def serve(day, customer, wanted, made=None, **more):
    report = Report(f"entry {len(day.logbook.lines)}", made=made, customer=customer, wanted=wanted, **more)
    return take_report(day, EAST, report)


def arrivals(day):
    return [entry.time for entry in day.entries]


@pytest.mark.parametrize(
    ("date", "made", "arrival"),
    [
        (None, at("09:40"), 580),
        (None, at("21:00"), None),
        (MONDAY, at("15:00"), 900),
        (MONDAY, at("09:40", -1), None),
        (MONDAY, at("09:40", 1), None),
    ],
)
def test_a_plan_follows_the_clock_on_its_date_or_else_near_its_hours(day_of, date, made, arrival):
    day = day_of(date=date)
    serve(day, "A", 10, made)
    assert arrivals(day) == [arrival] and day.logbook.lines[0].made == made


@pytest.mark.filterwarnings("ignore:.*open overnight")
def test_a_route_that_passes_midnight_goes_on_counting(day_of):
    day = day_of(
        "id,x,y,demand,windows\ndepot,0,0,,22:00-28:00\nA,60,0,1,22:00-23:30\nB,180,0,1,\nC,190,0,1,\n", ["ABC"]
    )
    serve(day, "A", 1, at("23:05"))
    serve(day, "B", 1, at("01:10", 1))
    serve(day, "C", 1, at("01:40", 1), time="01:25")
    assert arrivals(day) == [23 * 60 + 5, 25 * 60 + 10, 25 * 60 + 25]


def test_a_driver_cannot_put_the_time_forward_for_all(day_of):
    day = day_of()
    with pytest.raises(InputError, match="18:10 had not come yet, when this was entered at 08:15"):
        serve(day, "A", 10, at("08:15"), time="18:10")
    serve(day, "A", 10, at("08:15"), time="08:10")
    assert day.latest_time == 490


def test_a_doubt_names_no_flag(day_of):
    assert serve(day_of(), "A", 40) == ["is 40 right for Alder Bakery, which usually takes 8 to 14?"]


def test_a_reload_that_was_not_advised_is_also_held_against_the_time(day_of):
    day = day_of()
    serve(day, "A", 10, at("08:10"))
    with pytest.raises(ReloadQuestion, match="from Alder Bakery by the depot to Birch Cafe takes 30 minutes"):
        serve(day, "B", 10, at("08:30"), reloaded=True)
    serve(day, "B", 10, at("08:30"), reloaded=True, is_sure=True)
    assert day.dispatcher.advise(1).load == 35


def test_a_vehicle_that_is_sent_out_again_is_told_to_load_and_reloads_once(day_of):
    day = day_of(routes=("A", "BCD", "EFGH"))
    serve(day, "A", 10, at("08:10"))
    PlannerChanges(day, at("09:00")).move("D", 1)
    view = driver_view(day, EAST, None, 0)
    assert (view.has_left, view.is_at_depot, view.load) == (True, True, 45)
    serve(day, "D", 10, at("10:00"), reloaded=True)
    assert day.dispatcher.review().actual.reloads == 1


def test_a_phone_learns_of_the_reloads_ahead_and_the_board_has_each_trips_load(day_of):
    table = "id,x,y,demand\ndepot,0,0,\nA,10,0,20\nB,10,1,20\nC,0,10,30\nD,1,10,5\n"
    plan = fuzzyvrp.Plan([list("ABCD")], assignments=[fuzzyvrp.Assignment(reloads_after=["B"])])
    day = day_of(table, plan, reloads=True)
    stops = driver_view(day, EAST, None, 0).stops
    assert [stop.after_reload for stop in stops] == [False, False, True, False] and stops[0].due == "00:10"
    serve(day, stops[0].id, 22)
    assert control_view(day, None, [], "").board.routes[0].trips == [42, 35]


def test_a_phone_knows_that_a_reload_leaves_room_for_returns(day_of):
    day = day_of("id,x,y,demand,pickup\ndepot,0,0,,\nA,5,0,20,\nB,10,0,5,25\nC,15,0,10,\n", ["ABC"])
    serve(day, "A", 20)
    foreseen = driver_view(day, EAST, None, 0).load_after_reload
    serve(day, "B", 5, reloaded=True)
    assert foreseen == day.dispatcher.advise(1).load + 5 < 45


def test_a_visit_that_arrives_after_the_breakdown_says_how_it_can_be_entered(day_of):
    day = day_of()
    enter_report(day, EAST, Report("call", "breakdown", at("08:40")), by_planner=True)
    serve(day, "A", 10, at("08:10"))
    (line,) = day.logbook.set_aside
    with pytest.raises(InputError, match="take that back in the logbook first"):
        PlannerChanges(day, at("08:45")).enter_anyway(line.id)
    PlannerChanges(day, at("08:45")).undo("call")
    PlannerChanges(day, at("08:45")).enter_anyway(line.id)
    assert arrivals(day) == [490]


def test_the_planners_view_samples_no_days_since_drivers_wait_while_it_is_made(day_of, monkeypatch):
    day = day_of(travel_noise=0.25)
    serve(day, "A", 10, at("09:40"))
    monkeypatch.delattr(Advisers, "sampled_days")
    east, west = control_view(day, at("09:45"), [], "").vehicles
    assert [concern.kind for concern in (*east.concerns, *west.concerns)] == ["late", "silent", "late"]
