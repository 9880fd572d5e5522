"""Under uncertain times: how long days take to simulate, and the slowest advice of a dispatched day."""

import time
import warnings

import fuzzyvrp

warnings.simplefilter("ignore")
noise = {"travel_noise": 0.25, "service_noise": 0.25, "time_correlation": 0.3, "correlation": 0.5}
instance = fuzzyvrp.read_instance("cm108", spread=0.25, alpha=0.3)
plan = fuzzyvrp.solve(instance, iterations=200_000)
instance = instance.with_parameters(**noise)
fuzzyvrp.simulate(instance, plan, scenarios=3)  # Loads the kernels.
for policy, days in (("dtd", 10_000), ("lookahead", 1000)):
    started = time.perf_counter()
    fuzzyvrp.simulate(instance, plan, policies=policy, scenarios=days)
    print(f"{days:,} days of {policy}: {time.perf_counter() - started:.2f} s")

trace = fuzzyvrp.trace_day(instance, plan, fuzzyvrp.sample_demands(instance, 1))
visits = [(event, number) for number, events in enumerate(trace.events, 1) for event in events if event.kind == "serve"]
day = fuzzyvrp.Dispatcher(instance, plan)
slowest = 0.0
for event, vehicle in sorted(visits, key=lambda visit: visit[0].arrival):
    started = time.perf_counter()
    day.record(vehicle, event.place, event.demand, time=event.arrival, reloaded=False)
    slowest = max(slowest, time.perf_counter() - started)
print(f"slowest of {len(visits)} entries with their advice: {1000 * slowest:.0f} ms")
