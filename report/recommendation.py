"""What a sweep or a search for the real day has found: the table of levels, and the answer in plain sentences."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..core import Instance
from ..core.errors import counted
from ..core.places import name_of
from ..core.table import Table
from ..core.wording import Words, words_for
from ..planning.promise import Promise
from ..planning.results import DrivenPlan, Level, Sweep
from ..reopt.results import ENOUGH_DAYS, IGNORE_THE_CLOCK, KEEP_THE_ORDER, Z95, PolicyResult
from .day_tables import outcome_cells, outcome_note, what_varies
from .margins import how_often, mean_text, share_margin, share_text
from .tables import customer_of

_HALF_A_CENT = 0.005
_FEWEST_RELOADS = 0.05  # A day, to be worth a mention.


class Saving(NamedTuple):
    """What a sweep's recommended plan saves in a day against that for α = 1, and the `margin` of that `amount`."""

    amount: float
    margin: float
    share: float

    @property
    def amount_text(self) -> str:
        return f"{self.amount:,.2f} ± {self.margin:,.2f}"


def sweep_table(instance: Instance, sweep: Sweep) -> Table:
    """A row for each level, and last the recommended plan. What was not driven has only its estimate."""
    words = words_for(instance)
    risks = ("Late customers", "Worst chance", "Bad day", words.runs_short.capitalize(), "Days")
    rows = {}
    for level in _driven_levels(sweep):
        days = _days_of(sweep, level)
        rows[level.alpha] = _plan_cells(level.vehicles, level.planned_cost) + _driven_cells(level.outcome, days)
    for other in sweep.undriven:
        rows[other.alpha] = _plan_cells(other.vehicles, other.planned_cost) + _estimate_cells(other.estimate)
    best = _plan_cells(len(sweep.plan.routes), sweep.simulation.planned_cost)
    best += _estimate_cells(sweep.expected_cost) if sweep.estimated else _driven_cells(sweep.outcome, sweep.scenarios)
    cells = [(f"{alpha:g}", *rows[alpha]) for alpha in sorted(rows)] + [("best", *best)]
    header = ("Alpha", "Vehicles", "Planned", "Expected", *(risks if _has_driven_rows(sweep) else ()))
    padded = tuple(row + ("",) * (len(header) - len(row)) for row in cells)
    return Table("Cost against risk", header, padded, tuple(_table_notes(instance, sweep)))


def sweep_answer(instance: Instance, sweep: Sweep) -> Iterator[str]:
    """The plan, what it costs, how often it runs short or late, and why no safer plan is recommended."""
    is_kept = sweep.max_late is not None and not (sweep.promise and sweep.promise.doubts)
    limit = f" that keeps each chance of lateness to {sweep.max_late:.1%}" if is_kept else ""
    lead = "Recommended on the search's estimates alone" if sweep.estimated else "Recommended"
    vehicles = counted(len(sweep.plan.routes), "vehicle")
    yield f"{lead}: alpha = {sweep.alpha:g}, with {vehicles}. It is the best plan found{limit}."
    yield from plan_answer(instance, sweep.driven)
    yield from promise_answer(instance, sweep.promise, sweep.policy)
    yield from _alternatives(words_for(instance), sweep)


def plan_answer(instance: Instance, driven: DrivenPlan) -> Iterator[str]:
    """The plan's expected cost, with what that rests on, and how often it runs short or late."""
    outcome = driven.outcome
    days = counted(driven.days, "fresh day")
    expected = outcome.mean_cost if driven.plan.expected_cost is None else driven.plan.expected_cost
    if driven.estimated:
        yield f"Expected cost about {expected:.0f} under {driven.policy}. That is the search's estimate."
    else:
        error = "exact" if driven.exact else f"± {Z95 * outcome.standard_error:.2f}"
        planned = outcome.mean_cost - outcome.extra_cost
        yield f"Expected cost {expected:.2f} ({error}) under {driven.policy}{_cost_parts(planned, expected)}."
    if driven.days < ENOUGH_DAYS:
        remedy = "a longer --time-limit" if driven.estimated else "more --scenarios"
        why = f"It was driven on only {days}, at {outcome.mean_cost:.0f} in the mean. That is too few to say"
        why = why if driven.days else "There was no time to drive it, so it is not known"
        yield f"{why} how often it runs short or late: use `simulate`, or give {remedy}."
        return
    words = words_for(instance)
    shortages = _chance_text(outcome.failure_probability, driven.days)
    yield f"On {days}, a vehicle {words.runs_short} at a customer {shortages}."
    if outcome.mean_reloads >= _FEWEST_RELOADS:
        yield f"The expected cost includes the {words.reloads}: {outcome.mean_reloads:.1f} a day in the mean."
    worst = max(outcome.customers, key=lambda risk: risk.late_probability, default=None)
    if worst and worst.late_probability:
        name = name_of(customer_of(instance, worst.customer))
        yield f"Most often late is {name}, {_chance_text(worst.late_probability, driven.days)}."
    else:
        yield "No customer is late on any of those days."
    if outcome.mean_uncollected:
        yield f"Returns of {outcome.mean_uncollected:.2f} a day do not fit."


def promise_answer(instance: Instance, promise: Promise | None, policy: str) -> Iterator[str]:
    """Whether the limit on lateness holds, and what that rests on."""
    if promise is None:
        return
    yield promise.in_words(instance)
    if promise.doubts:
        yield "The plan's file lists them all as `unconfirmed`."
        if not promise.is_out_of_reach:
            quicker = "" if policy in IGNORE_THE_CLOCK else ", or --policy dtd, which is quicker to check"
            yield f"`simulate` gives their chances. To have them confirmed, give a longer --time-limit{quicker}."
    elif promise.most_days > 1:
        days = " to ".join(f"{days:,}" for days in sorted({promise.fewest_days, promise.most_days}))
        yield f"That is confirmed for all of them at once, at 99% confidence, on {days} fresh days of each route."


def saving_of(sweep: Sweep) -> Saving | None:
    """None unless enough days show a saving against α = 1."""
    safe = next((level for level in _driven_levels(sweep) if level.alpha == 1), None)
    if safe is None or min(_days_of(sweep, safe), sweep.scenarios) < ENOUGH_DAYS or safe.outcome == sweep.outcome:
        return None
    amount = safe.outcome.mean_cost - sweep.expected_cost
    margin = Z95 * math.hypot(safe.outcome.standard_error, sweep.outcome.standard_error)
    return Saving(amount, margin, amount / safe.outcome.mean_cost) if amount > margin + _HALF_A_CENT else None


def _driven_levels(sweep: Sweep) -> list[Level]:
    """Without the one that only stands for the result."""
    undriven = {level.alpha for level in sweep.undriven}
    levels = [level for level in sweep.levels if level.alpha not in undriven]
    return [level for level in levels if not (sweep.estimated and level.outcome == sweep.outcome)]


def _has_driven_rows(sweep: Sweep) -> bool:
    return bool(_driven_levels(sweep)) or not sweep.estimated


def _days_of(sweep: Sweep, level: Level) -> int:
    return level.scenarios or sweep.level_scenarios


def _plan_cells(vehicles: int, planned_cost: float) -> tuple[str, ...]:
    return str(vehicles), f"{planned_cost:.2f}"


def _driven_cells(outcome: PolicyResult, days: int) -> tuple[str, ...]:
    return *outcome_cells(outcome, days), str(days)


def _estimate_cells(estimate: float | None) -> tuple[str, ...]:
    return ("" if estimate is None else f"~{estimate:.0f}",)


def _table_notes(instance: Instance, sweep: Sweep) -> Iterator[str]:
    if _has_driven_rows(sweep):
        yield f"Driven under {sweep.policy}, with margins at 95% confidence. {outcome_note(words_for(instance))}"
    if sweep.undriven or sweep.estimated:
        meaning = " ~ marks the search's estimate."
        if instance.noise and sweep.policy not in KEEP_THE_ORDER:
            meaning += (
                f" That keeps the planned order, so {sweep.policy} can do far better on a plan that is often late."
            )
        yield f"There was no time to drive every plan on the {ENOUGH_DAYS} days that it takes to judge one.{meaning}"
    yield what_varies(instance)


def _cost_parts(planned: float, expected: float) -> str:
    extra = expected - planned
    if extra >= _HALF_A_CENT:
        return f": {planned:.2f} as planned, and {extra:.2f} for the day's detours and delays"
    return f", against {planned:.2f} as planned" if extra <= -_HALF_A_CENT else ", as planned"


def _chance_text(share: float, days: int) -> str:
    if share:
        return f"{how_often(share)} ({share_text(share, days)})"
    return f"on no day (a chance of under {math.ceil(1000 * share_margin(0, days)) / 1000:.1%})"


def _alternatives(words: Words, sweep: Sweep) -> Iterator[str]:
    is_judged = sweep.scenarios >= ENOUGH_DAYS
    if sweep.safer:
        yield _safer_text(words, sweep)
    elif not is_judged or sweep.undriven or sweep.level_scenarios < ENOUGH_DAYS:
        yield "The days are too few to say whether the plan of another level is safer."
    elif sweep.levels[0].scenarios and (sweep.outcome.failure_probability or sweep.outcome.worst_late_probability):
        yield "No level has a plan that is safer, as far as the days show."  # Release 1.2.0 did not look for one.
    if sweep.tied:
        levels = ", ".join(f"{alpha:g}" for alpha in sweep.tied)
        yield f"The recommended plan costs about as much as the plan for alpha = {levels}."
    if saving := saving_of(sweep):
        saved = f"{saving.amount_text} a day ({saving.share:.0%})"
        yield f"Against playing safe with alpha = 1, the recommended plan saves {saved}."


def _safer_text(words: Words, sweep: Sweep) -> str:
    assert sweep.safer is not None
    level = next(level for level in sweep.levels if level.alpha == sweep.safer.alpha)
    days = _days_of(sweep, level)
    risks = f"{words.runs_short} {_chance_text(level.outcome.failure_probability, days)}"
    if sweep.outcome.worst_late_probability or level.outcome.worst_late_probability:
        risks += f", and is late at its worst stop {_chance_text(level.outcome.worst_late_probability, days)}"
    extra = mean_text(sweep.safer.extra, sweep.safer.standard_error, days)
    is_unchecked = sweep.max_late is not None and sweep.safer.extra <= 0
    why_not = "was not checked against the limit on lateness" if is_unchecked else f"costs {extra} more a day"
    vehicles = counted(level.vehicles, "vehicle")
    return f"The next safer plan, for alpha = {level.alpha:g} with {vehicles}, {risks}. But it {why_not}."
