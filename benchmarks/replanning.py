"""Whole days with a breakdown, closed customers and late orders, and three ways to deal with those events.

All meet the same demands, times and events, and between events each vehicle follows `lookahead`. The extra cost is
that above the same plan on the same day without any event.
"""

import argparse
import json
import math
import subprocess
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean, stdev
from unittest.mock import patch

import numpy as np
from common import HERE, print_header, print_row

import fuzzyvrp
from fuzzyvrp.reopt.dispatch import advisers
from fuzzyvrp.reopt.dispatch.entries import Change
from fuzzyvrp.reopt.replanning.outlook import Judge
from fuzzyvrp.reopt.replanning.problem import Replanning
from fuzzyvrp.reopt.replanning.starts import is_available, joining

RULES = {"spread": 0.25, "travel_noise": 0.2, "service_noise": 0.2, "time_correlation": 0.3, "partial": True}
LATE_SHARE = 0.1
CLOSED = 3
METHODS = ("undisturbed", "insertion", "pyvrp", "ours")


class World:
    """One day of an instance: its morning plan, its real demands and times, and its events."""

    def __init__(self, instance: fuzzyvrp.Instance, seed: int) -> None:
        rng = np.random.default_rng([seed, *instance.name.encode()])
        count = len(instance.customers)
        late = rng.choice(count, round(LATE_SHARE * count), replace=False).tolist()
        kept = [0, *(node for node in range(1, count + 1) if node - 1 not in late)]
        roads = fuzzyvrp.Travel(
            **{name: getattr(instance, name)[np.ix_(kept, kept)] for name in ("distance", "duration")}
        )
        early = replace(instance, customers=[instance.places[node] for node in kept[1:]], travel=roads, partial=False)
        plan = fuzzyvrp.solve(early, iterations=50_000, workers=1)
        self.instance = instance
        self.plan = fuzzyvrp.Plan(plan.routes)
        self.demands = np.r_[0, fuzzyvrp.sample_demands(instance, 1, seed=seed)[0]]
        self.drives = instance.noise.drive_factors(rng.standard_normal(), rng.standard_normal(count + 1))
        self.services = instance.noise.service_factors(rng.standard_normal(count + 1))
        opens = instance.depot.opens
        length = max(route.activities[-1].arrival for route in fuzzyvrp.audit(instance, self.plan).routes) - opens
        self.events = [(opens + rng.uniform(0.2, 0.4) * length, "breakdown", int(rng.integers(len(plan.routes))) + 1)]
        for index in late:
            last_call = instance.customers[index].windows[-1][1] - instance.duration[0, index + 1] - opens
            self.events.append((opens + rng.uniform() * np.clip(last_call, 0, length / 2), "order", index + 1))
        self.closed = {instance.places[node].id for node in rng.choice(kept[1:], CLOSED, replace=False)}


class Play:
    """The world's day under one method. A driver reports each arrival at once."""

    def __init__(self, world: World, method: str, peer: subprocess.Popen | None, seconds: float) -> None:
        self.world, self.method, self.peer, self.seconds = world, method, peer, seconds
        self.day = fuzzyvrp.Dispatcher(world.instance, world.plan)
        self.events = [] if method == "undisturbed" else sorted(world.events)
        self.closed = set() if method == "undisturbed" else set(world.closed)
        self.overrun = defaultdict(float)  # Of each vehicle's latest service.
        self.arrivals = {}
        self.now = 0.0
        self.moved = 0
        self.thinking = []

    # Nobody reads an advice's chances here, and they would take most of the time.
    @patch.object(advisers, "SAMPLED_DAYS", 1)
    def run(self) -> dict:
        while (arrival := self.next_arrival()) or self.events:
            if self.events and (not arrival or self.events[0][0] <= arrival[0]):
                self.now, kind, subject = self.events.pop(0)
                if kind == "breakdown":
                    self.day.breakdown(subject, time=self.now)
                else:
                    self.day.add(self.world.instance.places[subject].id, time=self.now)
                self.react()
            else:
                self.arrive(*arrival)
        review = self.day.review()
        assert review.is_complete
        assert fuzzyvrp.audit_review(self.world.instance, review).ok
        totals = {"cost": review.actual.cost, "late": review.actual.late_customers, "moved": self.moved}
        return totals | {"seconds": mean(self.thinking or [0])}

    def next_arrival(self) -> tuple | None:
        instance = self.world.instance
        coming = []
        for number, vehicle in self.day._today().vehicles.items():
            if not vehicle.order:
                continue
            choice = self.day.advise(number)
            reloads = choice.action == "reload"
            way = choice.order[0], sum(one.outcome == "reload" for one in vehicle.log) + reloads
            if self.arrivals.get(number, (None,))[0] != way:
                nodes = [instance.node(vehicle.place.id), *[0] * reloads, instance.node(way[0])]
                drive = sum(minutes for _, minutes in instance.legs(nodes)) * self.world.drives[nodes[-1]]
                self.arrivals[number] = way, max(self.now, vehicle.state.clock + self.overrun[number] + drive)
            coming.append((self.arrivals[number][1], number, way[0], reloads))
        return min(coming, default=None)

    def arrive(self, when: float, vehicle: int, customer: int | str, reloaded: bool) -> None:
        self.now = max(self.now, when)
        del self.arrivals[vehicle]
        self.overrun[vehicle] = 0.0
        if customer in self.closed:
            self.closed.remove(customer)
            self.day.close(customer, time=self.now, reloaded=reloaded)
            self.react()
            return
        node = self.world.instance.node(customer)
        advice = self.day.record(vehicle, customer, self.world.demands[node], time=self.now, reloaded=reloaded)
        if customer not in advice.order:
            self.overrun[vehicle] = self.world.instance.places[node].service * (self.world.services[node] - 1)

    def react(self) -> None:
        began = time.process_time()
        if self.method == "ours":
            proposal = self.day.replan()
            self.day.accept(proposal)
            self.moved += len(proposal.moved)
        elif self.method == "pyvrp":
            self.solve_anew()
        for customer in self.day.unassigned:
            self.day.move(customer, None)  # To whichever vehicle it costs least.
        self.thinking.append(time.process_time() - began + self.seconds * (self.method == "pyvrp"))

    def solve_anew(self) -> None:
        """PyVRP gets the vehicles' states as our search does, and its routes are entered as ours are."""
        day = self.day._today()
        judge = Judge(day, day.now, self.day._advisers, None)
        resources = [judge.resource(one.number) for one in day.vehicles.values() if is_available(day, one, day.now)]
        resources += joining(day, day.now, 5)
        if not (day.unassigned or any(resource.order for resource in resources)):
            return
        replanning = Replanning(
            day, day.now, resources, day.unassigned, move_cost=0, may_reload=True, policy="lookahead"
        )
        print(json.dumps(self.task_for(replanning)), file=self.peer.stdin, flush=True)
        found = [(index, tuple(stops)) for index, stops in json.loads(self.peer.stdout.readline())]
        found += [(index, ()) for index, one in enumerate(resources) if one.order and index not in dict(found)]
        numbers = iter(range(len(day.vehicles) + 1, 1000))
        routes = [
            replanning.new_route(index, stops, resources[index].number or next(numbers)) for index, stops in found
        ]
        self.day._enter(Change(day.now, tuple(routes)))
        owners = [(order.vehicle, self.day._today().orders[label].vehicle) for label, order in day.orders.items()]
        self.moved += sum(None not in pair and pair[0] != pair[1] for pair in owners)

    def task_for(self, replanning: Replanning) -> dict:
        instance = self.world.instance
        places = [instance.depot, *(order.customer for order in replanning.orders)]
        places += [resource.place for resource in replanning.resources]
        nodes = [instance.node(place.id) for place in places]
        planned = [order.as_planned() for order in replanning.orders]
        return {
            "points": [(place.x, place.y) for place in places],
            **{name: getattr(instance, name)[np.ix_(nodes, nodes)].tolist() for name in ("distance", "duration")},
            "orders": [
                {
                    "demand": min(one.demand.likely, instance.capacity),
                    "service": one.service,
                    "windows": [(opens, min(closes, 1e5)) for opens, closes in one.windows],
                    "due": min(one.windows[-1][1], 1e5),
                }
                for one in planned
            ],
            "vehicles": [
                {
                    "count": len(one.rows),
                    "start": 1 + len(planned) + index,
                    "clock": one.start.clock,
                    "delivered": instance.capacity - one.start.goods,
                    "cost": 0 if one.start.is_out else instance.costs.vehicle,
                    "stops": replanning.present[index],
                }
                for index, one in enumerate(replanning.resources)
            ],
            "capacity": instance.capacity,
            "closes": min(instance.depot.closes, 1e5),
            "seconds": self.seconds,
        }


def summarise(log: Path) -> None:
    days = defaultdict(dict)
    for run in map(json.loads, log.read_text().splitlines()):
        days[run["group"], run["instance"], run["seed"]][run["method"]] = run
    print_header("Instances", "Days", "Method", "Extra cost", "Against insertion", "Moved", "Late", "Seconds an event")
    for group in dict.fromkeys(key[0] for key in days):
        own = [runs for key, runs in days.items() if key[0] == group and {"undisturbed", "insertion"} <= runs.keys()]
        for method in METHODS[1:]:
            if len(common := [runs for runs in own if method in runs]) < 2:
                continue
            extra = mean(runs[method]["cost"] - runs["undisturbed"]["cost"] for runs in common)
            gains = [runs[method]["cost"] - runs["insertion"]["cost"] for runs in common]
            share = 100 / (extra - mean(gains))
            against = f"{share * mean(gains):+.0f}% ± {share * 1.96 * stdev(gains) / math.sqrt(len(gains)):.0f}"
            means = (f"{mean(runs[method][name] for runs in common):.1f}" for name in ("moved", "late", "seconds"))
            print_row(group, len(common), method, f"{extra:.0f}", against, *means)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", help="with one depot and one kind of vehicle, at the default costs")
    parser.add_argument("--group", default="all", help="their name in the table")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0], help="one for each day")
    parser.add_argument("--methods", nargs="+", default=METHODS, choices=METHODS)
    parser.add_argument("--peer-python", help="with PyVRP")
    parser.add_argument("--seconds", type=float, default=1, help="of processor time, for PyVRP at each event")
    parser.add_argument("--log", type=Path, required=True, help="each run is added to it, and all are summed up")
    arguments = parser.parse_args()
    peer = None
    if "pyvrp" in arguments.methods and arguments.instances:
        command = [arguments.peer_python, "-W", "ignore", HERE / "peers" / "replan_pyvrp.py"]
        peer = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    for source in arguments.instances:
        instance = fuzzyvrp.read_instance(source, **RULES)
        for seed in arguments.seeds:
            world = World(instance, seed)
            for method in arguments.methods:
                run = {"group": arguments.group, "instance": instance.name, "seed": seed, "method": method}
                run |= Play(world, method, peer, arguments.seconds).run()
                with arguments.log.open("a") as log:
                    print(json.dumps(run), file=log)
    summarise(arguments.log)


if __name__ == "__main__":
    main()
