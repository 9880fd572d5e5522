"""Fitting the noise on times to days that are simulated here, with none of the package's code."""

import json
import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from fuzzyvrp import (
    Dispatcher,
    InputError,
    InputWarning,
    Plan,
    VehicleType,
    fit_times,
    generate,
    read_instance,
    write_instance,
)

TRUE = {"travel_bias": 1.2, "service_bias": 0.9, "travel_noise": 0.3, "service_noise": 0.2}
ROUTES = [range(first, first + 10) for first in range(1, 61, 10)]


@cache
def town():
    """Drives of all lengths, services of 5 to 20 minutes, and a window that makes some vehicles wait."""
    instance = generate(60, spread=0, layout="clustered")
    customers = [
        replace(one, service=5 + 5 * (one.id % 4), windows=[(100, 5000)] * (one.id % 10 == 2))
        for one in instance.customers
    ]
    return replace(instance, customers=customers, capacity=1e4, depot=replace(instance.depot, opens=0, closes=1e4))


def real_days(seed, correlation=0.3, days=30):
    """(day, route, customer, arrival, departure) for each visit."""
    instance, rng = town(), np.random.default_rng(seed)
    variance, own = (math.log(1 + TRUE[name] ** 2) for name in ("travel_noise", "service_noise"))
    for day in range(days):
        common = rng.normal(-variance / 2, math.sqrt(variance * correlation))
        for number, route in enumerate(ROUTES, 1):
            here, clock = 0, 0.0
            for node in route:
                factor = rng.lognormal(common, math.sqrt(variance * (1 - correlation)))
                arrival = clock + TRUE["travel_bias"] * instance.duration[here, node] * factor
                customer = instance.customers[node - 1]
                minutes = TRUE["service_bias"] * customer.service * rng.lognormal(-own / 2, math.sqrt(own))
                here, clock = node, max(arrival, customer.windows[0][0]) + minutes
                yield day, number, node, arrival, clock


def clock(minutes):
    return f"{round(minutes) // 60 % 24:02}:{round(minutes) % 60:02}"


def write_stops(visits, titles="day,route,id,real_arrival,real_departure"):
    rows = [f"{day},{route},{node},{clock(arrival)},{clock(left)}" for day, route, node, arrival, left in visits]
    Path("stops.csv").write_text("\n".join([titles, *rows]))
    return "stops.csv"


def figures(fit):
    return {name: getattr(fit, name) for name in TRUE}


@pytest.mark.parametrize(("seed", "correlation"), [(0, 0), (1, 0.3), (2, 0.3), (3, 0.1)])
def test_thirty_days_to_the_minute_give_the_noises_within_a_tenth(folder, seed, correlation):
    fit = fit_times(write_stops(real_days(seed, correlation)), town())
    assert figures(fit) == pytest.approx(TRUE, rel=0.1)
    assert fit.time_correlation == pytest.approx(correlation, abs=0.02 + correlation / 2)
    assert (fit.days, fit.drives, fit.services) == (30, 30 * 54, 30 * 60)
    assert (fit.central, fit.central_days) == (pytest.approx(0.8, abs=0.05), pytest.approx(0.8, abs=0.2))


def test_dispatch_states_with_arrivals_alone_tell_the_two_noises_apart(folder):
    (folder / "states").mkdir()
    days = {}
    for day, route, node, arrival, _ in real_days(0, days=60):
        order = list(range(node, ROUTES[route - 1][-1] + 1))
        entry = {"vehicle": route, "customer": node, "demand": 1, "time": arrival, "reloaded": False, "order": order}
        days.setdefault(day, []).append(entry)
    for day, entries in days.items():
        (folder / "states" / f"{day}.json").write_text(json.dumps({"format": 1, "entries": entries}))
    assert figures(fit_times("states", town())) == pytest.approx(TRUE, rel=0.1)


@pytest.mark.filterwarnings("ignore:is 1 right")
def test_a_real_state_leaves_out_the_ways_by_the_depot(folder):
    instance = replace(town(), capacity=5)
    day = Dispatcher(instance, Plan(ROUTES), state="day.json", policy="dtd")
    for vehicle in range(1, 7):
        while (advice := day.advise(vehicle)).order:
            day.record(vehicle, advice.order[0], 1)
            arrival = day._today().vehicles[vehicle].state.arrival
            day.undo()
            day.record(vehicle, advice.order[0], 1, time=arrival)
    with pytest.warns(InputWarning) as caught:
        fit = fit_times("day.json", instance)
    assert figures(fit) == pytest.approx(dict.fromkeys(TRUE, 0) | {"travel_bias": 1, "service_bias": 1}, abs=1e-3)
    assert (fit.drives, fit.central, "hardly vary" in str(caught[-1].message)) == (6 * 9, None, True)


def test_the_command_takes_traces_and_writes_an_instance_without_bias(run, folder):
    write_instance("town.json", town())
    Path("plan.json").write_text(json.dumps({"routes": list(map(list, ROUTES))}))
    (folder / "days").mkdir()
    noise = "--travel-noise 0.3 --service-noise 0.2 --scenarios 1 --policy dtd"
    for seed in range(12):
        run(f"simulate town.json plan.json {noise} --seed {seed} --trace days/{seed}.json")
    assert "held back" in run("fit days town.json -o fitted.json").out
    fitted = read_instance("fitted.json")
    assert (*fitted.noise[:2], fitted.speed_factor) == pytest.approx((0.3, 0.2, 1), rel=0.1)
    write_stops(real_days(0), "Date,Route,ID,arrival,departure")
    assert "--speed-factor 0.8" in run("fit stops.csv town.json -o fitted.json").out
    assert read_instance("fitted.json").customers[0].service == pytest.approx(
        0.9 * town().customers[0].service, rel=0.05
    )


@pytest.mark.filterwarnings("ignore:.*(no service|say little)")
def test_planned_beside_real_minutes_and_a_slip(folder):
    rows = [f"{day},Drive,600,{real}" for day in "ab" for real in (600, 840) * 3]
    Path("log.csv").write_text("\n".join(["day,kind,planned (s),real (s)", *rows, "a,drive,600,60000"]))
    with pytest.warns(InputWarning, match="left out 1 time"):
        assert fit_times("log.csv", town()).travel_bias == 1.2


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("route,id,real_arrival\n1,1,09:00\n1,99,09:30", "row 3, column id: the instance has no place 99"),
        ("route,id,real_arrival\n1,1,09:00\n1,2,08:30", "row 3, column real_arrival: this is earlier"),
        ("route,id,real_arrival\n1,1,soon", "row 2, column real_arrival: 'soon' is not a time"),
        ("route,id,arrival,real_arrival\n1,1,09:00,\n1,2,09:30,", "have 0 usable times"),
        ("day,kind,planned,real\n1,lunch,5,6", "row 2, column kind"),
        ("day,A\n1,5", "this is no log of times"),
        ('{"routes": []}', "neither a dispatch state nor the trace"),
    ],
)
def test_a_bad_log(folder, text, fault):
    Path("log.csv").write_text(text)
    with pytest.raises(InputError, match=fault):
        fit_times("log.csv", town())


def test_vehicles_of_different_speeds_must_be_told_apart(folder):
    instance = replace(
        town(), fleet=[VehicleType("van", speed_factor=2, vehicle_cost=0), VehicleType("lorry", count=0)]
    )
    log = write_stops(real_days(0, 0, days=10))
    with pytest.raises(InputError, match="give --plan"):
        fit_times(log, instance)
    assert fit_times(log, instance, plan=Plan(ROUTES)).travel_bias == pytest.approx(2.4, rel=0.05)
