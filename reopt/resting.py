"""When a vehicle takes its break on the day.

As long as the day runs to plan, so does the break. Otherwise the vehicle asks before each leg where the break would be
cheapest if nothing more went wrong, and takes it if that is here. It puts it off only while it is sure of another
chance inside the window. Under uncertain times it asks on arrival, and is sure only with a margin for the service.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..core import TOLERANCE
from ..core.noise import Noise
from ..core.side_constraints import Break
from ..kernels.problem import Problem
from ..kernels.soft_windows import return_cost, service_at
from .vehicle_steps import Order, Pause, Situation, stops_of, trip_numbers, with_planned_reloads

_CLOCK_ROUNDING = 1.0  # Minutes by which a reported time may be off.
_CAUTION = 2.5  # Standard deviations. A service is taken to last no longer, which holds on 99 days in 100.
_DIGITS = 7  # To which two costs are compared.


class Outcome(NamedTuple):
    """Of the rest of a day on which nothing fails. Less is better."""

    is_late: bool
    cost: float


class Stated(NamedTuple):
    """What a plan says of the break: the node `after` which it lies, 0 for the first leg, and its `start` if given."""

    after: int
    start: float | None


class Resting:
    """For one journey, whose `problem` counts the `reload_time` as driving."""

    def __init__(
        self,
        problem: Problem,
        rule: Break,
        trips: Sequence[Order],
        reload_time: float,
        stated: Stated | None,
        noise: Noise,
    ) -> None:
        self.rule = rule
        self._overrun = float(noise.service_factors(_CAUTION)) - 1
        self._problem = problem
        self._reload_time = reload_time
        self._trip_of = trip_numbers(trips)
        self._planned: dict[tuple[int, float, int], Pause | None] = {}
        self.planned_cost = 0.0
        if self.is_owed:
            self._follow_plan((*stops_of(trips), problem.end), stated)

    @property
    def is_owed(self) -> bool:
        """By a vehicle that is still out when the window closes."""
        return self._problem.opens < self.rule.opens - TOLERANCE

    def is_late(self, pause: Pause) -> bool:
        return pause.start > self.rule.closes + TOLERANCE

    def on_leg(self, situation: Situation, node: int, reported: float | None) -> Pause | None:
        pause = self._advised(situation, node)
        if reported is None:
            return pause
        on_time = situation.clock + float(self._problem.duration[situation.node, node])
        if pause and reported >= on_time + pause.delay - _CLOCK_ROUNDING:
            return pause._replace(delay=0.0)  # The reported time has it in it.
        if pause or self._advised(situation._replace(clock=situation.clock + reported - on_time), node):
            start = max(reported, self.rule.opens)
            return Pause(start, start + self.rule.minutes - reported)
        return None

    def spoils(self, situation: Situation, order: Order) -> bool:
        """Whether a new order, which a policy has priced without the break, leaves it a worse place."""
        if not situation.owes_break:
            return False
        old, new = (self._ahead(situation.node, one) for one in (situation.order, order))
        old_plain, new_plain = (self._outcome(situation.node, situation.clock, one, None) for one in (old, new))
        old_best, new_best = (self._best(situation.node, situation.clock, one)[0] for one in (old, new))
        costs_no_more = new_best.cost - new_plain.cost <= old_best.cost - old_plain.cost + TOLERANCE
        return not (
            new_best <= old_best or (costs_no_more and new_best.is_late <= (old_best.is_late or new_plain.is_late))
        )

    def _advised(self, situation: Situation, node: int) -> Pause | None:
        here, clock = situation[:2]
        may_overrun = self._may_overrun(here, clock, node)
        if (here, clock, node) in self._planned and not may_overrun:
            return self._planned[here, clock, node]
        if self._leaving(here, clock, node) <= self.rule.opens and not may_overrun:  # No later leg can be worse.
            return None
        stops = self._ahead(0, situation.order) if node in (0, *situation.order) else ()
        stops = stops if node in situation.order else (node, *stops)
        best, leg = self._best(here, clock, stops)
        # To be sure of the break, it pays some waiting, but makes nobody late.
        is_safer = may_overrun and self._outcome(here, clock, stops, 0, self.rule.opens).is_late <= best.is_late
        return self._pause(here, clock, node, self.rule.opens) if leg == 0 or is_safer else None

    def _may_overrun(self, here: int, clock: float, node: int) -> bool:
        """Whether an uncertain service could well last until the window has closed."""
        if not self._overrun or node == self._problem.end:
            return False
        longer = self._overrun * float(self._problem.sites[node]["service"])
        return self._leaving(here, clock, node) + longer > self.rule.closes + TOLERANCE

    def _follow_plan(self, stops: Order, stated: Stated | None) -> None:
        clock = self._problem.opens
        origins = (0, *stops)
        legs = None
        not_before = self.rule.opens
        if stated:  # A customer before a reload has two legs after it.
            legs = [leg for leg in range(len(stops)) if next(filter(None, origins[leg::-1]), 0) == stated.after]
            not_before = min(max(stated.start or 0.0, self.rule.opens), self.rule.closes)
        outcome, chosen = self._best(0, clock, stops, legs, not_before)
        self.planned_cost = outcome.cost - self._outcome(0, clock, stops, None).cost
        for leg, (here, node) in enumerate(zip(origins, stops, strict=False)):
            self._planned[here, clock, node] = self._pause(here, clock, node, not_before) if leg == chosen else None
            if leg == chosen:
                return
            clock = self._leaving(here, clock, node)

    def _ahead(self, node: int, order: Order) -> Order:
        return (*with_planned_reloads(self._trip_of, node, order), self._problem.end)

    def _best(
        self, here: int, clock: float, stops: Order, legs: Collection[int] | None = None, not_before: float = 0.0
    ) -> tuple[Outcome, int | None]:
        """The cheapest leg, of equals the first, among the given `legs` if one is in time. None if none is owed."""
        in_time = [0]
        leaving = clock
        for leg, (origin, node) in enumerate(zip((here, *stops), stops, strict=False), 1):
            leaving = self._leaving(origin, leaving, node)
            in_time += [leg] * (leaving <= self.rule.closes + TOLERANCE)
        wanted = [leg for leg in in_time if leg in (legs or ()) and leg < len(stops)]
        if len(stops) in in_time and not wanted:
            return self._outcome(here, clock, stops, None), None
        start = max(not_before, self.rule.opens)
        return min((self._outcome(here, clock, stops, leg, start), leg) for leg in wanted or in_time)

    def _outcome(
        self, here: int, clock: float, stops: Order, break_leg: int | None, not_before: float = 0.0
    ) -> Outcome:
        """`stops` end with the route's end."""
        problem = self._problem
        cost = 0.0
        is_late = False
        for leg, node in enumerate(stops):
            if leg == break_leg:
                delay = self._pause(here, clock, node, not_before).delay
                clock += delay
                cost += problem.waiting_cost * delay
            arrival = clock + problem.duration[here, node]
            if leg == len(stops) - 1:
                cost += return_cost(problem, here, clock)
                is_late |= arrival > problem.closes
            else:
                clock, charge, is_missed = service_at(problem, node, arrival)
                cost += problem.distance[here, node] + charge
                is_late |= is_missed
            here = node
        return Outcome(bool(is_late), round(float(cost), _DIGITS))

    def _leaving(self, here: int, clock: float, node: int) -> float:
        """When the vehicle is done at the next node, without a break."""
        arrival = float(clock + self._problem.duration[here, node])
        return arrival if node == self._problem.end else float(service_at(self._problem, node, arrival).departure)

    def _pause(self, here: int, clock: float, node: int, not_before: float) -> Pause:
        """It starts on arrival or, if that is too late, before the drive."""
        reached = float(clock + self._problem.duration[here, node]) - (0.0 if node else self._reload_time)
        start = max(reached if reached <= self.rule.closes + TOLERANCE else clock, not_before)
        return Pause(start, max(0.0, not_before - reached) + self.rule.minutes)
