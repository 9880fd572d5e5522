"""1,000 customers with every rule for fleets, and then every other too: the time to a first plan, and the memory."""

import tempfile
from dataclasses import replace
from pathlib import Path

from speed import command

import fuzzyvrp


def with_all_rules(instance: fuzzyvrp.Instance) -> fuzzyvrp.Instance:
    depot, capacity = instance.depot, instance.capacity
    yard = replace(depot, id="yard", x=depot.x + 15, y=depot.y - 15)
    fleet = [
        fuzzyvrp.VehicleType("van", count=40, capacity=capacity / 2, vehicle_cost=150, hour_cost=20, max_distance=300),
        fuzzyvrp.VehicleType("lorry", count=20, hour_cost=30, start="yard", shift=(depot.opens + 30, depot.closes)),
        fuzzyvrp.VehicleType("hired", vehicle_cost=500, start="yard", end="none"),
    ]
    customers = [replace(one, penalty=None if index % 5 else 40) for index, one in enumerate(instance.customers)]
    rules = {"departure": "free", "max_duration": 480, "reloads": True, "reload_time": 15, "partial": True}
    return replace(instance, customers=customers, fleet=fleet, other_depots=[yard], **rules)


def with_everyday_rules(instance: fuzzyvrp.Instance) -> fuzzyvrp.Instance:
    van, lorry, hired = instance.fleet
    fleet = [replace(van, speed_factor=1.2, limits={"volume": 15}), replace(lorry, skills=["lift"]), hired]
    customers = [
        replace(
            one,
            pickup=one.demand.likely * (index % 3) / 2,
            loads={"volume": 1 + index % 4, "pallets": index % 2, "crates": index % 5, "parcels": index % 7},
            needs=[] if index % 10 else ["lift"],
            vehicles=[] if index % 25 else ["van", "lorry"],
        )
        for index, one in enumerate(instance.customers, 1)
    ]
    noon = instance.depot.opens + 200
    rules = {"max_stops": 20, "break_time": 30, "break_window": (noon, noon + 90), "balance": 0.05}
    limits = {"volume": 30, "pallets": 8, "crates": 30, "parcels": 45}
    return replace(instance, customers=customers, fleet=fleet, limits=limits, **rules)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.json")
        with_fleet = with_all_rules(fuzzyvrp.generate(1000))
        for instance in (with_fleet, with_everyday_rules(with_fleet)):
            fuzzyvrp.write_instance(path, instance)
            command(f"solve {path} --customers 5")  # Compiles, if need be.
            print(command(f"solve {path} --time-limit 10 --workers 1"))
