from dataclasses import replace

import pytest

from fuzzyvrp import crosscheck, read_instance, solve
from fuzzyvrp.planning import crosscheck as module, planned, prove
from fuzzyvrp.validation import crosscheck as checks
from fuzzyvrp.validation.hindsight import hindsight_cost
from support import on_a_line

SMALL = read_instance("small", customers=5)


def test_the_methods_agree():
    result = crosscheck(SMALL, search_time=0.2, scenarios=5)
    assert result.failures == ()
    assert [certificate.status for certificate in result.exact.values()] == ["optimal", "optimal"]
    assert result.gap("hybrid") == pytest.approx(0, abs=1e-9)
    assert min(result.recourse, key=result.recourse.get) == "hindsight"


def test_a_beaten_certificate_fails(monkeypatch):
    monkeypatch.setattr(module, "certify", lambda *arguments: replace(prove.certify(*arguments), lower_bound=1e6))
    assert "below the bound" in crosscheck(SMALL, search_time=0.05, scenarios=0).failures[0]


def test_a_beaten_hindsight_fails(monkeypatch):
    monkeypatch.setattr(checks, "hindsight_cost", lambda *_: 1e6)
    assert "in hindsight" in crosscheck(SMALL, search_time=0.05, scenarios=1).failures[0]


def test_a_plan_that_fails_the_audit_is_never_returned(monkeypatch):
    monkeypatch.setattr(planned, "search", lambda problem, algorithm, budget, best, *_: best.offer([(1,)]))
    with pytest.raises(RuntimeError, match="failed the audit"):
        solve(SMALL, iterations=1)


def test_hindsight_by_hand():
    # The two far customers share a load, and the near one gets its own trip.
    assert hindsight_cost(on_a_line((1, 1), (10, 1), (11, 1)), {1: 6, 2: 5, 3: 5}) == 300 + 1.5 * (2 + 22)
