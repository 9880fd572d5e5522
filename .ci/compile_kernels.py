"""Compile every kernel into the cache and fail if one is left out.

What Numba can compile depends on the Python version, so no kernel may wait for a user to be the first to call it.
The tests then only load kernels, instead of compiling the same ones in each of their processes.

It uses one core. Processes side by side would each compile the kernels that they share, and CI has a second Python
for the other core.
"""

import importlib
import pkgutil
import sys
import tomllib
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import fuzzyvrp
from fuzzyvrp.kernels.cache import KernelCache

PROJECT = Path(__file__).parents[1] / "pyproject.toml"
STEPS = 200
LARGE_FRAME = 2**17  # Slots.


def the_papers_problem() -> None:
    city = fuzzyvrp.read_instance("city")
    morning = fuzzyvrp.solve(city.with_parameters(customers=20), iterations=STEPS)
    fuzzyvrp.solve(city, iterations=STEPS, start=morning, keep=True)
    fuzzyvrp.solve(city, algorithm="igwo", iterations=1)
    fuzzyvrp.solve_exact(city.with_parameters(customers=14), formulation="routes")
    fuzzyvrp.solve_exact(fuzzyvrp.generate(300), time_limit=0.1)
    fuzzyvrp.solve(city.with_parameters(customers=8), iterations=STEPS, objective="expected")


def fleets_and_the_day(max_stops: int | None) -> None:
    """With `max_stops`, in the form for side constraints."""
    city = fuzzyvrp.read_instance("city", customers=8, reloads=True, departure="free", max_stops=max_stops)
    plan = fuzzyvrp.solve(city, iterations=STEPS, objective="expected")
    fuzzyvrp.simulate(city, plan, scenarios=10)
    fuzzyvrp.simulate(city.with_parameters(travel_noise=0.1), plan, scenarios=10)
    fuzzyvrp.Dispatcher(city.with_parameters(break_time=10, break_window=(700, 760)), plan).advise(1)
    fuzzyvrp.simulate(city, plan, policies="hindsight", scenarios=1)
    fuzzyvrp.solve_exact(city)
    fuzzyvrp.solve_exact(
        fuzzyvrp.read_instance("city", customers=13, reloads=True, max_stops=max_stops), time_limit=0.1
    )
    fuzzyvrp.solve(city, iterations=STEPS, start=fuzzyvrp.Plan(plan.routes[1:]), keep=True)


def pairs() -> None:
    """In their own form."""
    city = fuzzyvrp.read_instance("city", customers=14, reloads=True)
    first, second, *others = city.customers
    nothing = fuzzyvrp.FuzzyDemand.around(0)
    pair = [
        replace(first, demand=nothing, pickup=1, pair=1),
        replace(second, demand=fuzzyvrp.FuzzyDemand.around(1), pair=1),
    ]
    instance = replace(city, customers=[*(replace(stop, windows=()) for stop in pair), *others])
    plan = fuzzyvrp.solve(instance, iterations=STEPS)
    fuzzyvrp.solve(instance, iterations=STEPS, start=fuzzyvrp.Plan(plan.routes[1:]), keep=True)
    fuzzyvrp.solve(instance.with_parameters(customers=8), iterations=STEPS, objective="expected")
    fuzzyvrp.Dispatcher(instance, plan).replan()
    fuzzyvrp.solve_exact(instance.with_parameters(customers=8))
    fuzzyvrp.solve_exact(instance, time_limit=0.1)


def kernels_left_out() -> list[str]:
    packages = tomllib.loads(PROJECT.read_text())["tool"]["setuptools"]["packages"]
    packages.remove("fuzzyvrp")  # It holds only the public names and the program's entry.
    missing = set()
    for package in map(importlib.import_module, packages):
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            for value in vars(importlib.import_module(module.name)).values():
                cache = getattr(value, "_cache", None)
                if isinstance(cache, KernelCache) and cache.is_empty:
                    missing.add(f"{value.__module__}.{value.__name__}")
    return sorted(missing)


def compile_all() -> None:
    with patch("os.cpu_count", return_value=1):
        the_papers_problem()
        fleets_and_the_day(max_stops=None)
        fleets_and_the_day(max_stops=5)
        pairs()


if __name__ == "__main__":
    # Python keeps its frames in small blocks, and older versions ask the system for one each time that Numba's deep
    # calls cross into it. After a frame of this size, its block has room for all the others.
    compile_all.__code__ = compile_all.__code__.replace(co_stacksize=LARGE_FRAME)
    compile_all()
    if missing := kernels_left_out():
        sys.exit("never compiled; call them from this script: " + ", ".join(missing))
    print(f"every kernel compiles on Python {sys.version.split()[0]}")
