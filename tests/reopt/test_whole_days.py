"""Random days of events, undo and restarts: nothing is lost, nothing happens early, and the replay agrees."""

import random
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from fleet_support import everyday_rules, mixed_rules, with_pairs, with_spread

from fuzzyvrp import Dispatcher, InputError, Plan, audit_review, generate, solve
from fuzzyvrp.reopt.replanning import proposal

WITH_PAIRS = 100  # From this seed on.
SHORTAGES = ("return", "return", "return", "partial", "return")
REFUSALS = "no vehicle|on board|has broken down|one more than|no longer leave|undo that first|at most"


@cache
def planned(seed):
    """Returns an instance, a plan without its last few orders, and those orders. Each is a customer or a pair's two."""
    if seed % 3 == 0:
        whole = generate(12, seed=seed, spread=0.5).with_parameters(capacity=90, correlation=0.3 * (seed % 2))
        whole = whole.with_parameters(travel_noise=0.2 * (seed % 4 == 0), time_correlation=0.5 * (seed % 4 == 0))
    else:
        whole = replace((mixed_rules if seed % 3 == 1 else everyday_rules)(seed, 11), partial=True)
        roads = {name: np.minimum(getattr(whole, name), 36) for name in ("distance", "duration")}
        whole = with_spread(replace(whole, travel=replace(whole.travel, **roads)), 0.7)
    if seed >= WITH_PAIRS:
        return planned_with_pairs(replace(with_pairs(whole, seed), partial=True, shortage=SHORTAGES[seed % 5]))
    whole = replace(whole, shortage=SHORTAGES[seed % 5])
    instance = whole.with_parameters(customers=len(whole.customers) - 3)
    plan = solve(instance, iterations=200, workers=1)
    known = instance if seed % 3 == 0 else whole  # A place without coordinates must be in the matrix.
    return known, Plan(plan.routes, assignments=plan.assignments), [[one] for one in whole.customers[-3:]]


def planned_with_pairs(whole):
    instance = whole.with_parameters(customers=len(whole.customers) - 4)
    plan = solve(instance, iterations=200, workers=1)
    late = {}
    for customer in whole.customers:
        if instance.node(customer.id) is None:
            late.setdefault(customer.id if customer.pair is None else f"pair {customer.pair}", []).append(customer)
    return whole, Plan(plan.routes, assignments=plan.assignments), list(late.values())


class Play:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.instance, self.plan, self.all_late = planned(seed)
        self.late = list(self.all_late)
        self.terms = {
            "state": "day.json",
            "policy": self.rng.choice(["lookahead", "lookahead", "restock", "pr", "oprs"]),
        }
        self.terms["goods"] = self.rng.choice([None, "shared", "packed"])
        self.day = Dispatcher(self.instance, self.plan, **self.terms)
        self.now = 0.0
        self.ordered = {customer for route in self.plan.routes for customer in route}

    def advice(self):
        return [self.day.advise(number) for number in self.day.vehicles]

    def open_orders(self):
        return [customer for advice in self.advice() for customer in advice.order] + list(self.day.unassigned)

    def arrive(self, is_closed=False):
        if not (busy := [advice for advice in self.advice() if advice.order]):
            return
        advice = self.rng.choice(busy)
        customer = advice.order[0]
        self.now = max(self.now, advice.time) + self.rng.uniform(0, 25)
        report = {"time": self.rng.choice([self.now, None]), "reloaded": advice.action == "reload"}
        if is_closed:
            self.day.close(customer, **report)
        else:
            order = self.day.order_of(customer)
            is_known = customer in advice.owed or order.pair is not None
            demand = None if is_known else order.demand.high * self.rng.uniform(0.3, 2)
            left = self.now + 5 if report["time"] and self.rng.random() < 0.3 else None
            self.day.record(advice.vehicle, customer, demand, left=left, **report)
        stops = self.day.review().stops
        self.now = max(
            self.now, *((stop.reported_departure or stop.arrival or 0) for stop in stops if stop.place == customer)
        )

    def add(self):
        if self.late:
            stops = self.late[-1]
            self.day.add(stops if stops[1:] else stops[0], time=self.rng.choice([self.now, None]))
            self.late.pop()

    def replan(self):
        before = self.day.snapshot()
        made = self.day.replan(time=self.now, move_cost=self.rng.choice([0, 5]))
        assert self.day.snapshot() == before
        assert made.saving >= -1e-6 or any(None in (move.origin, move.vehicle) for move in made.moves)
        self.day.accept(made)
        assert {advice.vehicle: advice.order for advice in self.advice()} == made.orders
        assert set(self.day.unassigned) == set(made.unassigned)

    def restart(self):
        before = self.advice()
        self.day = Dispatcher(self.instance, self.plan, **self.terms)
        assert self.advice() == before

    def act(self):
        rng = self.rng
        customer = rng.choice(self.open_orders() or [None])
        vehicle = rng.choice([*self.day.vehicles, len(self.day.vehicles) + 1])
        events = [
            *[self.arrive] * 7,
            lambda: self.arrive(is_closed=True),
            self.add,
            self.add,
            self.replan,
            self.restart,
        ]
        events += [lambda: self.day.breakdown(vehicle, time=self.now)] * (rng.random() < 0.6)
        if customer is not None:
            order = self.day.order_of(customer)
            changed = replace(order, service=7, windows=rng.choice([order.windows, [(self.now, self.now + 60)]]))
            events += [lambda: self.day.move(customer, vehicle, time=self.now), lambda: self.day.change(changed)]
            events += [lambda: self.day.cancel(customer)] * (rng.random() < 0.5)
        rng.choice(events)()

    def step(self):
        before = self.day.snapshot(), self.advice(), self.day.review()
        waiting = list(self.late)
        refusal = None
        try:
            self.act()
        except InputError as error:
            refusal = error
        if refusal:
            assert any(words in str(refusal) for words in REFUSALS.split("|")), refusal
            assert self.day.snapshot() == before[0]
        elif self.day.snapshot() != before[0] and self.rng.random() < 0.25:
            self.day.undo()
            self.late = waiting
            assert (self.day.snapshot(), self.advice(), self.day.review()) == before
        self.check()

    def check(self):
        review = self.day.review()
        added = {customer.id for stops in self.all_late if stops not in self.late for customer in stops}
        assert set(review.orders) == self.ordered | added
        still_open = [customer for customer, state in review.orders.items() if state in ("open", "unassigned")]
        assert sorted(map(str, self.open_orders())) == sorted(map(str, still_open))
        served = [stop for stop in review.stops if stop.outcome == "served"]
        assert sorted(str(stop.place) for stop in served) == sorted(
            str(one) for one, state in review.orders.items() if state == "served"
        )
        for stop in served:
            assert stop.start >= stop.not_before - 1e-6 or stop.reported_departure is not None
            delivered = sum(other.delivered for other in review.stops if other.place == stop.place)
            assert stop.pair is not None or delivered == pytest.approx(stop.wanted)
        for advice in self.advice():
            self.check_pairs(advice)
        verdict = audit_review(self.instance, review)
        assert (verdict.violations, verdict.cost) == ((), pytest.approx(review.actual.cost))

    def check_pairs(self, advice):
        """Each delivery ahead is on board or has its pickup before it, and each pickup has its delivery."""
        on_board = {self.day.order_of(customer).pair for customer in advice.carried if customer in advice.order}
        for stop in map(self.day.order_of, advice.order):
            if stop.role == "pickup":
                on_board.add(stop.pair)
            elif stop.role == "delivery":
                on_board.remove(stop.pair)
        assert not on_board


@pytest.mark.parametrize("seed", [*range(12), *range(WITH_PAIRS, WITH_PAIRS + 4)])
def test_a_random_day(seed, folder, monkeypatch):
    monkeypatch.setattr(proposal, "_FEWEST_ITERATIONS", 300)
    monkeypatch.setattr(proposal, "_ITERATIONS_AN_ORDER", 10)
    with warnings.catch_warnings(action="ignore"):  # Demands are outside their ranges on purpose.
        play = Play(seed)
        for _ in range(18):
            play.step()
        play.replan()
        while any(advice.order for advice in play.advice()):
            play.arrive()
        play.check()
    assert play.day.review().is_complete == (not play.day.unassigned)
