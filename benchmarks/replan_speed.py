"""The seconds and the memory of one proposal, after a breakdown early in the day. Each size needs its own run."""

import argparse
import resource
import time
from typing import NamedTuple

from common import print_header, print_row

import fuzzyvrp


class Timed(NamedTuple):
    proposal: fuzzyvrp.Proposal
    seconds: float
    processor_seconds: float


def time_proposal(open_stops: int, noise: float) -> Timed:
    noises = {"travel_noise": noise, "service_noise": noise}
    instance = fuzzyvrp.generate(round(1.1 * open_stops), seed=1, spread=0.25).with_parameters(**noises)
    plan = fuzzyvrp.solve(instance, iterations=30_000, workers=1)
    fuzzyvrp.Dispatcher(fuzzyvrp.generate(3), fuzzyvrp.Plan([[1, 2, 3]])).replan()  # It loads the kernels.
    day = fuzzyvrp.Dispatcher(instance, plan)
    first_stops = sorted((route.visits[0].arrival, route.number) for route in fuzzyvrp.audit(instance, plan).routes)
    for arrival, vehicle in first_stops[: len(instance.customers) - open_stops]:
        customer = day.order_of(day.advise(vehicle).order[0])
        day.record(vehicle, customer.id, customer.demand.likely, time=arrival)
    day.breakdown(1)
    began = time.perf_counter(), time.process_time()
    proposal = day.replan()
    return Timed(proposal, time.perf_counter() - began[0], time.process_time() - began[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("open_stops", type=int)
    parser.add_argument("--noise", type=float, default=0)
    arguments = parser.parse_args()
    proposal, *times = time_proposal(arguments.open_stops, arguments.noise)
    stops = sum(map(len, proposal.orders.values()))
    seconds = [f"{one:.1f}" for one in times]
    memory = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}"
    print_header("Open stops", "Noise", "Seconds", "Of the processor", "MB", "Saving", "Moved")
    print_row(stops, arguments.noise, *seconds, memory, f"{proposal.saving:.0f}", len(proposal.moved))


if __name__ == "__main__":
    main()
