"""The chain holds, and breaks visibly wherever one link is made wrong."""

import json
from dataclasses import replace

import pytest

from fuzzyvrp import read_instance, solve
from fuzzyvrp.heuristics import search
from fuzzyvrp.models import compact, hindsight as hindsight_model, paper, time_points
from fuzzyvrp.planning import crosscheck as chain, hindsight, planned, prove
from fuzzyvrp.reopt.policies.oprs import OptimalPointRescheduling
from fuzzyvrp.validation import schedule
from fuzzyvrp.validation.hindsight import hindsight_cost
from support import on_a_line

SMALL = read_instance("small", customers=5)
METHODS = ["paper", "compact", "routes", "hybrid", "igwo", "hindsight", "dtd", "pr", "oprs", "lookahead", "restock"]


@pytest.mark.slow
def test_without_arguments_the_whole_chain_agrees(run, folder):
    result = run("crosscheck --search-time 0.2 --scenarios 4 -o checks.json")
    assert result.status == 0, result.out
    assert result.out.count("Method") == 1
    checks = json.loads((folder / "checks.json").read_text())["checks"]
    assert checks[0]["audits"] == dict.fromkeys(METHODS, True)
    for check in checks:
        assert {certificate["status"] for certificate in check["exact"].values()} == {"optimal"}
        assert check["heuristics"]["hybrid"] == pytest.approx(check["exact"]["compact"]["lower_bound"])
        assert check["recourse"]["hindsight"] == pytest.approx(min(check["recourse"].values()))


def changing(monkeypatch, module, name, change):
    """Pass the first argument of a function through `change`."""
    original = getattr(module, name)
    monkeypatch.setattr(module, name, lambda first, *rest: original(change(first), *rest))


def scaling(field, factor):
    """Multiplies one number of a model's problem."""
    return lambda data: data._replace(problem=data.problem._replace(**{field: factor * getattr(data.problem, field)}))


def paper_is_too_loose(monkeypatch):
    changing(monkeypatch, paper, "paper_model", scaling("capacity", 9))


def paper_is_too_tight(monkeypatch):
    changing(monkeypatch, paper, "paper_model", scaling("vehicle_cost", 2))


def misprice_compact(monkeypatch, distance_cost):
    def mispriced(data):
        return data._replace(problem=data.problem._replace(distance_cost=distance_cost))

    for module in (compact, time_points):
        changing(monkeypatch, module, "routing_model", mispriced)


def compact_is_too_loose(monkeypatch):
    misprice_compact(monkeypatch, 1.0)


def compact_is_too_tight(monkeypatch):
    misprice_compact(monkeypatch, 2.0)


def branch_and_price_overstates(monkeypatch):
    def certify(instance, formulation, *rest):
        found = prove.certify(instance, formulation, *rest)
        return replace(found, lower_bound=found.lower_bound + (formulation == "routes"))

    monkeypatch.setattr(chain, "certify", certify)


def leaving_out_a_customer(name):
    def broken(problem, budget, incumbent, *_):
        incumbent.offer([(-1, node) for node in range(2, len(problem.sites))])

    return lambda monkeypatch: monkeypatch.setattr(search, name, broken)


def the_audit_drops_the_waiting(monkeypatch):
    monkeypatch.setattr(schedule.Visit, "waiting", property(lambda visit: -1.0))


def oprs_reloads_for_nothing(monkeypatch):
    def always_reload(self, request):
        records = request.days.records
        at_customer = request.asked[records["state"]["node"][request.asked] > 0]
        records["reloads_next"][at_customer] = True
        records["state"]["cost"][at_customer] -= 1

    monkeypatch.setattr(OptimalPointRescheduling, "decide", always_reload)


def hindsight_never_reorders(monkeypatch):
    monkeypatch.setattr(hindsight, "good_course", lambda problem, known, demands: tuple(range(problem.end - 1, 0, -1)))
    monkeypatch.setattr(hindsight_model, "permutations", lambda nodes, _: [(i, i - 1) for i in nodes if i > 1])


@pytest.mark.parametrize(
    ("break_a_link", "failure"),
    [
        (paper_is_too_loose, "paper disagrees with the route rules"),
        (paper_is_too_tight, "paper disagrees with the route rules"),
        (compact_is_too_loose, "compact disagrees with the route rules"),
        (compact_is_too_tight, "compact disagrees with the route rules"),
        (branch_and_price_overstates, "from routes"),
        (leaving_out_a_customer("igwo"), "igwo: a solver's plan failed the audit"),
        (leaving_out_a_customer("hybrid"), "hybrid: a solver's plan failed the audit"),
        (the_audit_drops_the_waiting, "failed the audit"),
        (oprs_reloads_for_nothing, "oprs on day 1: the stated cost"),
        (hindsight_never_reorders, "by trying everything"),
        (hindsight_never_reorders, "in hindsight"),
    ],
)
def test_each_broken_link_is_noticed(run, monkeypatch, break_a_link, failure):
    line = "crosscheck small --customers 5 --capacity 50 --search-time 0.02 --scenarios 2"
    for algorithm in ("hybrid", "igwo"):
        search.warm_up(algorithm, ["paper"], 5)
    break_a_link(monkeypatch)
    result = run(line)
    assert result.status == 1
    assert failure in result.out


def test_a_plan_that_fails_the_audit_is_never_returned(monkeypatch):
    monkeypatch.setattr(planned, "search", lambda problem, algorithm, budget, best, *_: best.offer([(-1, 1)]))
    with pytest.raises(RuntimeError, match="failed the audit"):
        solve(SMALL, iterations=1)


def test_hindsight_by_hand():
    # The two far customers share a load, and the near one gets its own trip.
    assert hindsight_cost(on_a_line((1, 1), (10, 1), (11, 1)), {1: 6, 2: 5, 3: 5}) == 300 + 1.5 * (2 + 22)
