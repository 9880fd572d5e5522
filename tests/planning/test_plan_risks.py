"""Risks that are kept route by route, against a simulation of the whole plan."""

import gc

import pytest

from fuzzyvrp import Assignment, InputError, Plan, audit, generate, move_stop, simulate
from fuzzyvrp.planning import plan_risks
from fuzzyvrp.planning.plan_risks import days_to_drive, risks_of


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"travel_noise": 0.3, "service_noise": 0.2, "time_correlation": 0.5, "correlation": 0.3},
        {"reloads": True, "departure": "free", "break_time": 20, "break_window": (600, 780)},
    ],
)
def test_after_a_move_two_routes_are_driven_and_give_the_whole_plans_risks(settings, monkeypatch):
    instance = generate(24, seed=2).with_parameters(spread=0.5, alpha=0.5, capacity=100, **settings)
    routes = [[customer.id for customer in instance.customers[first::3]] for first in range(3)]
    assignments = [Assignment(reloads_after=[stops[3]]) for stops in routes] if instance.reloads else ()
    plan = Plan(routes, assignments=assignments)
    risks_of(audit(instance, plan))
    driven = []
    trial = plan_risks.Trial
    monkeypatch.setattr(plan_risks, "Trial", lambda *given, **more: driven.append(1) or trial(*given, **more))

    checked = audit(instance, move_stop(instance, plan, plan.routes[0][0], 2, 1))
    risks = risks_of(checked)
    whole = simulate(instance, checked.completed_plan, policies="dtd", scenarios=days_to_drive(instance))
    expected = whole.policies["dtd"]
    assert len(driven) == 2
    assert risks.customers == expected.customers and expected.worst_late_probability > 0
    assert (risks.mean_cost, risks.extra_cost) == pytest.approx((expected.mean_cost, expected.extra_cost))
    assert risks_of(checked) == risks and len(driven) == 2


def test_a_plan_that_lacks_a_customer_is_refused_and_nothing_outlives_its_instance():
    instance = generate(3, seed=1)
    one, *others = (customer.id for customer in instance.customers)
    with pytest.raises(InputError, match="leaves out customers"):
        risks_of(audit(instance, Plan([others])))
    risks_of(audit(instance, Plan([[one], others])))
    key = id(instance)
    assert len(plan_risks._last_plans[key]) == 2
    del instance
    gc.collect()
    assert key not in plan_risks._last_plans
