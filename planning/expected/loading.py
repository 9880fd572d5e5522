"""The kernels of the search for the real day. On a first run, two processes each compile about half."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib import import_module

from ...core import Customer, FuzzyDemand, Instance, Plan
from ...core.budget import Budget
from ...heuristics.expected.estimate import counts_on_reordering
from ...heuristics.search import warm_up
from ...kernels.any_problem import forms_of
from ...kernels.first_run import compiling_beside, loading_kernels
from ...kernels.fleet.problem import FleetForm, fleet_form_of
from ...models.covering.plans import load_covering
from ...reopt.preparation import load_expectation_kernels, load_policy_kernels, toy_instance
from ...reopt.results import KEEP_THE_ORDER
from .aim import Aim
from .search import RealDaySearch


def load_kernels_for_the_day(instance: Instance, aim: Aim, budget: Budget, by_regions: bool) -> None:
    """Compile or load all that this search and its starts can need."""
    form = fleet_form_of(instance)
    load_hybrid = partial(warm_up, "hybrid", forms_of(instance), len(instance.customers))
    with loading_kernels(budget):
        with compiling_beside(partial(_load_the_other_half, aim.policy, load_hybrid)):
            _load_annealing(aim.max_late is not None, counts_on_reordering(instance, aim.policy), form)
            if not by_regions:
                load_covering()
        load_hybrid()
        load_policy_kernels(instance, aim.policy)
        if aim.policy in KEEP_THE_ORDER and not (by_regions or instance.noise):
            load_expectation_kernels()
        if instance.noise or instance.correlation:
            import_module("scipy.special")  # It would spoil the measurement of how long a day takes.


def _load_the_other_half(policy: str, load_hybrid: Callable[[], None]) -> None:
    """The policy comes last, since it calls kernels that the first process compiles for the estimate."""
    load_hybrid()
    load_policy_kernels(toy_instance(), policy)


@cache
def _load_annealing(limits_lateness: bool, looks_ahead: bool, form: FleetForm) -> None:
    aim = Aim("lookahead" if looks_ahead else "dtd", 1.0 if limits_lateness else None)
    toy = toy_instance().with_parameters(max_stops=2 if form == "side constraints" else None)
    if form == "pairs":
        pickup = Customer(3, FuzzyDemand.around(0), x=3, y=0, pickup=1, pair="toy")
        delivery = Customer(4, FuzzyDemand.around(1), x=4, y=0, pair="toy")
        toy = replace(toy, customers=[*toy.customers, pickup, delivery])
    RealDaySearch(toy, aim, [Plan([[customer.id for customer in toy.customers]])], 0, 1).warm_up()
