from dataclasses import replace

import pytest

from fuzzyvrp import Plan, Travel, audit, audit_trace, generate, solve, trace_day
from support import on_a_line

INSTANCE = on_a_line((10, (2, 4, 6), [(0, 5), (30, 40)]), (20, (3, 5, 7), [(0, 45)]), closes=100, alpha=0.6)


def found(verdict):
    return [(v.kind, v.route, v.customer, round(v.amount, 4)) for v in verdict.violations]


def test_a_schedule_by_hand():
    checked = audit(INSTANCE, Plan([[1, 2], []], 365))
    (route,) = checked.routes
    assert checked.ok
    assert [(v.arrival, v.start, v.window) for v in route.visits] == [(10, 30, (30, 40)), (40, 40, (0, 45))]
    assert (route.back, route.load, route.credibility) == (60, (5, 9, 13), pytest.approx(0.625))
    assert checked.cost == 300 + 1.5 * 40 + 0.25 * 20


@pytest.mark.parametrize(
    ("instance", "plan", "expected"),
    [
        (INSTANCE, Plan([[1]]), [("missing", None, 2, 1)]),
        (INSTANCE, Plan([[1, 2], [1]]), [("repeated", 2, 1, 1)]),
        (INSTANCE, Plan([[0, 1, "x", 2]]), [("unknown", 1, 0, 1), ("unknown", 1, "x", 1)]),
        (INSTANCE, Plan([[1, 2]], 360), [("cost", None, None, -5)]),
        (replace(INSTANCE, alpha=0.7), Plan([[1, 2]]), [("credibility", 1, None, 0.075)]),
        (replace(INSTANCE, vehicles=1), Plan([[1], [2]]), [("fleet", None, None, 1)]),
        (on_a_line((10, 1, [(0, 7)]), closes=15), Plan([[1]]), [("window", 1, 1, 3), ("closing", 1, None, 5)]),
        (on_a_line((1, 1), travel=Travel(distance=[[0, float("inf")], [1, 0]])), Plan([[1]]), [("road", 1, 1, 1)]),
    ],
)
def test_each_violation_has_its_route_customer_and_amount(instance, plan, expected):
    assert found(audit(instance, plan)) == expected


@pytest.mark.parametrize(("excess", "ok"), [(5e-7, True), (2e-6, False)])
def test_the_tolerance(excess, ok):
    for instance in (
        on_a_line((10 + excess, 1, [(0, 10)])),
        on_a_line((1, 10 + excess)),
        on_a_line((500 + excess / 2, 1)),
    ):
        assert audit(instance, Plan([[1]])).ok == ok


@pytest.mark.parametrize("seed", range(8))
def test_the_latest_departure_is_the_last_that_keeps_every_window(seed):
    instance = generate(12, seed=seed)
    for route in audit(instance, solve(instance, iterations=500)).routes:
        alone = Plan([[visit.customer for visit in route.visits]])
        for delay, keeps in ((0, True), (0.01, False)):
            later = replace(instance, depot=replace(instance.depot, opens=route.latest_departure + delay))
            assert ({v.kind for v in audit(later, alone).violations} <= {"missing"}) == keeps


def test_the_reference_plans(public, reference):
    for row in reference("best-known.jsonl") + reference("cm108-by-alpha.jsonl"):
        checked = audit(public(row["name"], alpha=row.get("alpha"), spread=row.get("spread")), Plan(row["routes"]))
        assert checked.ok
        assert checked.cost == pytest.approx(row["cost"], abs=1e-5)


@pytest.mark.parametrize(
    ("index", "change", "kind"),
    [
        (1, {"arrival": 39}, "time"),
        (0, {"load": 9}, "load"),
        (1, {"kind": "serve"}, "load"),
        (2, {"kind": "return"}, "sequence"),
    ],
)
def test_a_tampered_trace_fails(index, change, kind):
    trace = trace_day(INSTANCE, Plan([[1, 2]]), [6, 7], policy="dtd")
    assert audit_trace(INSTANCE, trace).ok
    assert found(audit_trace(INSTANCE, replace(trace, cost=trace.cost + 1))) == [("cost", None, None, 1)]
    events = list(trace.events[0])
    events[index] = replace(events[index], **change)
    assert kind in {violation.kind for violation in audit_trace(INSTANCE, replace(trace, events=(events,))).violations}
