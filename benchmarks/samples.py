"""For each table of docs/benchmarks.md, a quick way to measure one of its figures again. Lower is better in all.

Where a row sums up a whole set, its sample is one or a few of the harder instances, held against the row's worst.
"""

import statistics
import tempfile
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import certificates
import fleets
import hindsight
import igwo
import kinds
import large
import learning
import pairs
import published
import replan_speed
import replanning
import speed
import traffic
from common import BEST, BY_DISTANCE, gap, seconds_of
from documented import Cell

import fuzzyvrp

_SHOPS_CAPACITY = 250
_TRAFFIC = {"travel_noise": 0.25, "service_noise": 0.25}
_PROMISE = {"objective": "expected", "policy": "dtd", "max_late": 0.05}


class Inputs(NamedTuple):
    """The folder of published sets, and the table and the map of the section on roads."""

    yardsticks: Path
    shops: Path | None
    extract: Path | None


Measure = Callable[[Inputs], float | None]
"""It gives None if an input that it needs is missing."""


class Sample(NamedTuple):
    """`noise` is how far above the documented figure a run of unchanged code may land, in the figure's own unit."""

    cell: Cell
    noise: float
    measure: Measure


SAMPLES: list[Sample] = []


def sample(heading: str, row: str, column: str, noise: float, index: int = 0) -> Callable[[Measure], Measure]:
    def register(measure: Measure) -> Measure:
        SAMPLES.append(Sample(Cell(heading, row, column, index), noise, measure))
        return measure

    return register


def _gap_to_our_best(name: str, seconds: float, algorithm: str = "hybrid") -> float:
    instance = fuzzyvrp.read_instance(name)
    fuzzyvrp.solve(instance, algorithm=algorithm, iterations=1)  # It loads the kernels.
    return gap(fuzzyvrp.solve(instance, algorithm=algorithm, time_limit=seconds, workers=1).cost, BEST[name].cost)


def _published_gap(inputs: Inputs, own: str, name: str) -> float:
    (case,) = (case for case in published.cases(inputs.yardsticks, own) if name in case.source.stem)
    return published.run(case, "hybrid", Namespace(seed=1))["gap"]


def _fleet_gap(inputs: Inputs, name: str) -> float:
    (case,) = (case for case in fleets.cases(inputs.yardsticks) if case.name == name)
    result = fleets.run(case, "hybrid", Namespace(yardsticks=inputs.yardsticks, seconds=60, seed=1))
    return gap(result["cost"], case.base)


def _cost_at_size(instance: fuzzyvrp.Instance, *options: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        fuzzyvrp.write_instance(path := Path(folder, "instance.json"), instance)
        return large.measure(path, ["--time-limit", "60", "--workers", "1", *options])[1]


def _seconds_of_proof(name: str, customers: int | None, spread: float, workers: int) -> float:
    limits = {"formulation": "auto", "time_limit": 120, "workers": workers, "search_time": None}
    return certificates.run(Namespace(solomon=None, customers=customers, spread=spread, **limits), name)["seconds"]


@sample("Published sets", "ORTEC", "Worst", noise=0.1)
def road_network(inputs: Inputs) -> float:
    return _published_gap(inputs, "ortec", "n247")


@sample("Published sets", "Ten X", "Worst", noise=0.15)
def capacity_alone(inputs: Inputs) -> float:
    return _published_gap(inputs, "cvrp", "n749")


@sample("The 48 at the default costs", "| 2 s", "Worst", noise=0.3)
def three_of_the_48(_: Inputs) -> float:
    return max(_gap_to_our_best(name, 2) for name in ("cm103", "cm205", "rm201"))


@sample("The 48 at the default costs", "Cost", "1.0", noise=15)
def highest_alpha(_: Inputs) -> float:
    return fuzzyvrp.solve(fuzzyvrp.read_instance("cm108", spread=0.25, alpha=1), time_limit=10).cost


@sample("Large instances", "1,000", "Cost", noise=350)
def a_thousand_customers(_: Inputs) -> float:
    return _cost_at_size(fuzzyvrp.generate(1000))


@sample("Large instances", "two-windows", "With", noise=900)
def limit_that_never_binds(_: Inputs) -> float:
    return _cost_at_size(kinds.instance_of("two-windows", 10_000), "--max-distance=10000")


@sample("Large instances", "Leuven1", "Ours", noise=0.08)
def belgian_city(inputs: Inputs) -> float:
    path = inputs.yardsticks / "belgium" / "Leuven1.vrp"
    instance, cost, _ = large.measure(path, ["--time-limit", "80", "--workers", "1", *large.OWN_COSTS])
    return gap(cost, fuzzyvrp.audit(instance, fuzzyvrp.read_plan(path.with_suffix(".sol"))).cost)


@sample("Fleets", "Access", "Worst", noise=0.5)
def access(inputs: Inputs) -> float:
    return _fleet_gap(inputs, "access/PR12B.vrp")


@sample("Fleets", "Prizes", "Worst", noise=0.5)
def prizes(inputs: Inputs) -> float:
    return _fleet_gap(inputs, "prizes/RC2_10_1.vrp")


@sample("Pairs", "lrc1_4_3", "Ours", noise=70)
def pickups_and_deliveries(inputs: Inputs) -> float:
    instance = pairs.by_distance(inputs.yardsticks / "pairs" / "lrc1_4_3.txt")
    return fuzzyvrp.solve(instance, time_limit=20, workers=1).cost


@sample("Roads", "The map", "Kilometres on the roads", noise=6)
def shops_on_the_map(inputs: Inputs) -> float | None:
    if not (inputs.shops and inputs.extract):
        return None
    instance = fuzzyvrp.read_instance(inputs.shops, capacity=_SHOPS_CAPACITY, roads=inputs.extract)
    plan = fuzzyvrp.solve(instance, time_limit=10, workers=1)
    return sum(route.distance for route in fuzzyvrp.audit(instance, plan).routes)


@sample("Proofs", "Short routes", "Median time of a proof", noise=8)
def proof_of_a_hundred(_: Inputs) -> float:
    """The median of three whose times lie near that of the row. Single instances range from 4 s to over a minute."""
    names = ("cm101", "rcm104", "rm106")
    return statistics.median(_seconds_of_proof(name, customers=None, spread=0, workers=2) for name in names)


@sample("Proofs", "cm208", "Result", noise=40)
def proof_with_long_routes(_: Inputs) -> float:
    instance = fuzzyvrp.read_instance("cm208")
    return seconds_of(fuzzyvrp.solve_exact, instance, start=BEST["cm208"], time_limit=200, workers=1)


@sample("Proofs", "25 |", "Slowest", noise=5)
def proofs_of_twenty_five(_: Inputs) -> float:
    return max(_seconds_of_proof(name, customers=25, spread=0.25, workers=1) for name in ("cm102", "rm201", "rcm204"))


@sample("Proofs", "RC2_10_2", "Proven gap", noise=1, index=-1)
def bound_at_a_thousand(inputs: Inputs) -> float:
    instance = fuzzyvrp.read_instance(
        inputs.yardsticks / "homberger" / "RC2_10_2.vrp", rounding="dimacs", **BY_DISTANCE
    )
    return 100 * fuzzyvrp.solve_exact(instance, time_limit=30, workers=1).gap


@sample("IGWO", "Ours", "0.8", noise=250)
def igwo_on_cm108(_: Inputs) -> float:
    return igwo.cost(20, "cm108", alpha=0.8, spread=0.25)


@sample("IGWO", "Worst", "rm1", noise=2)
def igwo_on_rm103(_: Inputs) -> float:
    return _gap_to_our_best("rm103", 10, "igwo")


@sample("The parts of IGWO", "No search within routes", "Gap to the best known", noise=6)
def igwo_without_a_part(_: Inputs) -> float:
    return statistics.fmean(_gap_to_our_best(name, 2, "igwo,theta=0") for name in ("rm102", "cm104", "rcm106", "cm202"))


@sample("The paper's Table 1", "cm103", "`hybrid`", noise=25, index=2)
def table_1(_: Inputs) -> float:
    return fuzzyvrp.solve(fuzzyvrp.read_instance("cm103"), time_limit=2, workers=1).cost


@sample("The paper's Table 1", "`vnts` | ", "Worst", noise=1)
def rival(_: Inputs) -> float:
    return _gap_to_our_best("cm203", 10, "vnts")


@sample("Stage two", "rcm103", "`lookahead`", noise=100)
def extra_cost(_: Inputs) -> float:
    instance = fuzzyvrp.read_instance("rcm103", alpha=0.2, spread=0.25)
    plan = fuzzyvrp.solve(instance, time_limit=2, workers=1)
    return fuzzyvrp.simulate(instance, plan, policies="lookahead", scenarios=1000).policies["lookahead"].extra_cost


@sample("Against hindsight", "All", "`lookahead`", noise=4)
def above_hindsight(_: Inputs) -> float:
    """On every fourth instance. Single days differ too much for fewer to stand for the row."""
    options = Namespace(stops=10, days=2, time_limit=5)
    days = [day for name in list(BEST)[::4] for day in hindsight.run(options, name)]
    return gap(sum(day["lookahead"] for day in days), sum(day["hindsight"] for day in days))


@sample("Uncertain times", "rm102", "Ours", noise=60)
def traffic_on_rm102(_: Inputs) -> float:
    instance = fuzzyvrp.read_instance("rm102", **_TRAFFIC)
    return traffic.driven(instance, fuzzyvrp.solve(instance, time_limit=40, **_PROMISE)).mean_cost


@sample("Uncertain times", "| 10 s", "Time", noise=1.7)
def time_limit_with_traffic(_: Inputs) -> float:
    instance = fuzzyvrp.generate(1000).with_parameters(**_TRAFFIC)
    return seconds_of(fuzzyvrp.solve, instance, time_limit=10, workers=1, **_PROMISE)


@sample("Uncertain times", "0.5 |", "Learning", noise=15)
def learning_the_day(_: Inputs) -> float:
    options = Namespace(alpha=0.5, correlation=0.5, days=500)
    return statistics.fmean(learning.extra_costs(options, name)[1] for name in learning.SAMPLE)


@sample("A day of events", "**`replan`**", "Extra cost", noise=600)
def one_day_of_events(_: Inputs) -> float:
    world = replanning.World(fuzzyvrp.read_instance("rm101", **replanning.RULES), seed=0)
    calm, disturbed = (replanning.Play(world, method, None, 0).run()["cost"] for method in ("undisturbed", "ours"))
    return disturbed - calm


@sample("A day of events", "100 |", "Certain times", noise=0.6)
def one_proposal(_: Inputs) -> float:
    return replan_speed.time_proposal(open_stops=100, noise=0).seconds


@sample("The page", "100 |", "Median of 11 drags", noise=40)
def drag(_: Inputs) -> float:
    import page  # It needs Playwright and the server, which the other samples do without.

    with page.opened() as (server, browser, folder):
        return statistics.median(page.time_drags(server, browser, page.table_of(100, folder)))


@sample("Speed", "1,000 days of `lookahead`", "Measured", noise=0.3)
def days_of_lookahead(_: Inputs) -> float:
    return speed.seconds_of_days("lookahead")
