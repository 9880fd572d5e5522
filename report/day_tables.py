"""The results of stage two as tables: simulations, sweeps and advice."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..core import Instance
from ..core.clock import clock_text
from ..core.errors import counted
from ..core.table import Table
from ..core.wording import Words, words_for
from ..reopt.results import HINDSIGHT, Z95, Advice, PolicyResult, Simulation
from .margins import bad_day_text, mean_text, share_text

if TYPE_CHECKING:
    from ..planning.results import DrivenPlan, Sweep


_SIDE_EFFECTS = {
    "mean_excess_distance": "Kilometres a day past the longest distance",
    "mean_uncollected": "Returns a day that do not fit, and stay with their customers",
    "mean_late_breaks": "Breaks a day that start after their window",
}


class Saving(NamedTuple):
    """What a sweep's recommended plan saves in a day against that for α = 1, and the `margin` of that `amount`."""

    amount: float
    margin: float
    share: float

    @property
    def amount_text(self) -> str:
        return f"{self.amount:,.2f} ± {self.margin:,.2f}"


def cheapest_policy(simulation: Simulation) -> tuple[str, PolicyResult]:
    """Of equals, the last. Hindsight cannot be driven, and counts only if there is nothing else."""
    return min(reversed(simulation.policies.items()), key=lambda item: (item[0] == HINDSIGHT, item[1].mean_cost))


def what_varies(instance: Instance) -> str:
    """What the chances assume, in plain words."""
    noise = instance.noise
    if not noise:
        return "These chances count uncertain demand alone: every drive and service takes its planned time."
    parts = [
        f"each {what} takes its planned time on average, give or take {share:.0%}"
        if share
        else f"{what}s go as planned"
        for what, share in (("drive", noise.travel), ("service", noise.service))
    ]
    together = "Drives vary independently of each other."
    if noise.correlation:
        together = f"Some days are slow throughout: {noise.correlation:.0%} of a drive's variance comes with the day."
    return f"Times are uncertain: {', and '.join(parts)}. {together if noise.travel else ''}".rstrip()


def simulation_table(instance: Instance, simulation: Simulation) -> Table:
    words = words_for(instance)
    rows = tuple(
        (name, f"{simulation.planned_cost:.2f}", *_outcome(result, simulation.scenarios, f"{result.extra_cost:.2f}"))
        for name, result in simulation.policies.items()
    )
    notes: tuple[str, ...] = (
        f"From {counted(simulation.scenarios, 'day')}, with margins at 95% confidence. "
        f"The extra cost of repairs is Rc − Pc. {_outcome_note(words)}",
        what_varies(instance),
    )
    for field, title in _SIDE_EFFECTS.items():
        amounts = {name: getattr(result, field) for name, result in simulation.policies.items()}
        if any(amounts.values()):
            notes += (f"{title}: {', '.join(f'{name} {amount:.2f}' for name, amount in amounts.items())}.",)
    notes += tuple(_hindsight_notes(simulation))
    header = ("Policy", "Planned (Pc)", "Real (Rc)", "Extra (Ac)", "Late customers (No)", "Worst chance")
    return Table("Driving the plan", (*header, "Bad day", words.runs_short.capitalize()), rows, notes)


def _hindsight_notes(simulation: Simulation) -> Iterator[str]:
    if (best := simulation.policies.get(HINDSIGHT)) is None:
        return
    if above := [_above_hindsight(simulation, name) for name in simulation.policies if name != HINDSIGHT]:
        yield f"Above hindsight, for a vehicle that knows the demands: {', '.join(above)}."
    if best.unproven_days:
        yield (
            f"On {best.unproven_days:,} of {counted(simulation.scenarios, 'day')} some route was too long to prove in "
            "the time, and counts with its proven lower bound. The policies may be nearer to hindsight than this says; "
            "--time-limit allows more."
        )


def _above_hindsight(simulation: Simulation, name: str) -> str:
    """The margin comes from the differences day by day, which a stored simulation no longer has."""
    best = simulation.policies[HINDSIGHT].mean_cost
    excess = simulation.policies[name].mean_cost - best
    text = f"{excess:.2f}"
    if simulation.costs and simulation.scenarios > 1:
        differences = simulation.costs[name] - simulation.costs[HINDSIGHT]
        text = mean_text(excess, differences.std(ddof=1) / math.sqrt(len(differences)), len(differences))
    return f"{name} {text} ({excess / best:.1%})" if best else f"{name} {text}"


def expected_cost_line(instance: Instance, driven: DrivenPlan) -> str:
    outcome = driven.outcome
    error = "exact" if driven.exact else f"± {Z95 * outcome.standard_error:.2f}"
    return (
        f"Expected cost {driven.plan.expected_cost:.2f} ({error}) under {driven.policy}. "
        f"{_risks_text(outcome, driven.days, words_for(instance))}."
    )


def sweep_table(instance: Instance, sweep: Sweep) -> Table:
    words = words_for(instance)
    days = sweep.level_scenarios
    rows = [
        (f"{level.alpha:g}", str(level.vehicles), f"{level.planned_cost:.2f}", *_outcome(level.outcome, days))
        for level in sweep.levels
    ]
    planned = f"{sweep.simulation.planned_cost:.2f}"
    rows.append(("best", str(len(sweep.plan.routes)), planned, *_outcome(sweep.outcome, sweep.scenarios)))
    limit = "" if sweep.max_late is None else f" that keeps each chance of lateness to {sweep.max_late:.1%}"
    sources = (
        f"The levels are from {counted(days, 'common day')} under {sweep.policy}, and the best plan is from "
        f"{counted(sweep.scenarios, 'other')}."
    )
    if _drove_only_its_result(sweep):
        sources = f"There was time to drive only the best plan, on {counted(days, 'day')} under {sweep.policy}."
    notes = [
        f"{sources} Margins are at 95% confidence. {_outcome_note(words)}",
        what_varies(instance),
        f"Recommended: alpha = {sweep.alpha:g}, with the best plan found for the real day{limit}. Its "
        f"expected cost is {sweep.expected_cost:.2f}. {_risks_text(sweep.outcome, sweep.scenarios, words)}.",
    ]
    if saving := saving_of(sweep):
        notes.append(
            f"Against playing safe with alpha = 1, at {sweep.levels[-1].outcome.mean_cost:.2f}, "
            f"it saves {saving.amount_text} a day ({saving.share:.0%})."
        )
    header = (
        "Alpha",
        "Vehicles",
        "Planned",
        "Expected",
        "Late customers",
        "Worst chance",
        "Bad day",
        words.runs_short.capitalize(),
    )
    return Table("Cost against risk", header, tuple(rows), tuple(notes))


def saving_of(sweep: Sweep) -> Saving | None:
    """None if the sweep had no α = 1 beside its result, or if nothing is saved."""
    safe = sweep.levels[-1]
    amount = safe.outcome.mean_cost - sweep.expected_cost
    if safe.alpha != 1 or _drove_only_its_result(sweep) or amount < 0.005:
        return None
    margin = Z95 * math.hypot(safe.outcome.standard_error, sweep.outcome.standard_error)
    return Saving(amount, margin, amount / safe.outcome.mean_cost)


def _drove_only_its_result(sweep: Sweep) -> bool:
    """Without the time to compare levels, its one level is the result itself."""
    return sweep.levels[0].outcome is sweep.outcome


def advice_table(instance: Instance, advice: Sequence[Advice]) -> Table:
    words = words_for(instance)
    named = {"go": "go", "reload": words.reload, "return": "return"}
    rows = tuple(
        (
            *(
                _name_of(one),
                clock_text(one.time, instance.date),
                f"{round(one.load, 2):g}",
                named[one.action],
                str(one.next_stop),
            ),
            ", ".join(f"{named[action]} {cost:.2f}" for action, cost in one.options.items()),
            " ".join(map(str, one.order)),
        )
        for one in advice
    )
    header = ("Vehicle", "Time", words.spare.capitalize(), "Action", "Next stop", "Expected cost from here", "Order")
    return Table(
        "Next", header, rows, tuple(f"Vehicle {_name_of(one)}: {one.message}." for one in advice if one.message)
    )


def _name_of(advice: Advice) -> str:
    return advice.name or str(advice.vehicle)


def _outcome_note(words: Words) -> str:
    return (
        "Worst chance: that of the customer who is late most often. Bad day: one day in twenty costs more. "
        f"{words.runs_short.capitalize()}: the share of days on which a vehicle does."
    )


def _outcome(result: PolicyResult, days: int, *after_cost: str) -> tuple[str, ...]:
    return (
        mean_text(result.mean_cost, result.standard_error, days),
        *after_cost,
        mean_text(result.mean_late_customers, result.late_standard_error, days),
        share_text(result.worst_late_probability, days) if result.customers else "",
        bad_day_text(result, days),
        share_text(result.failure_probability, days),
    )


def _risks_text(result: PolicyResult, days: int, words: Words) -> str:
    late = mean_text(result.mean_late_customers, result.late_standard_error, days)
    return (
        f"On {counted(days, 'fresh day')}: one in twenty costs over {bad_day_text(result, days)}, a vehicle "
        f"{words.runs_short} on {share_text(result.failure_probability, days)}, and {late} customers a day are late"
    ) + (f". Returns of {result.mean_uncollected:.2f} a day do not fit" if result.mean_uncollected else "")
