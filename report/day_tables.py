"""The results of simulations as tables."""

import math
from collections.abc import Iterator

from ..core import Instance
from ..core.digits import figure_text
from ..core.errors import counted
from ..core.table import Table
from ..core.wording import Words, words_for
from ..reopt.results import ENOUGH_DAYS, HINDSIGHT, PolicyResult, Simulation
from .margins import bad_day_text, mean_text, share_text

_SIDE_EFFECTS = {
    "mean_excess_distance": "Kilometres a day past the longest distance",
    "mean_excess_driving": "Minutes a day past the longest driving",
    "mean_uncollected": "Pickups a day that do not fit, and stay with their customers",
    "mean_late_breaks": "Breaks a day that start after their window",
}


def cheapest_policy(simulation: Simulation) -> tuple[str, PolicyResult]:
    """Of equals, the last. Hindsight cannot be driven, and counts only if there is nothing else."""
    return min(reversed(simulation.policies.items()), key=lambda item: (item[0] == HINDSIGHT, item[1].mean_cost))


def telling_outcome(simulation: Simulation | None) -> PolicyResult | None:
    """Returns the outcome of the cheapest policy, or None unless the days are enough."""
    if simulation is None or not simulation.policies or simulation.scenarios < ENOUGH_DAYS:
        return None
    return cheapest_policy(simulation)[1]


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
        (
            name,
            f"{simulation.planned_cost:.2f}",
            *outcome_cells(result, simulation.scenarios, figure_text(result.extra_cost)),
        )
        for name, result in simulation.policies.items()
    )
    notes: tuple[str, ...] = (
        f"From {counted(simulation.scenarios, 'day')}, with margins at 95% confidence. "
        f"The extra cost of repairs is Rc − Pc. {outcome_note(words)}",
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
    text = figure_text(excess)
    if simulation.costs and simulation.scenarios > 1:
        differences = simulation.costs[name] - simulation.costs[HINDSIGHT]
        text = mean_text(excess, differences.std(ddof=1) / math.sqrt(len(differences)), len(differences))
    return f"{name} {text} ({excess / best:.1%})" if best else f"{name} {text}"


def outcome_note(words: Words) -> str:
    """What the titles of `outcome_cells` mean."""
    return (
        "Worst chance: that of the customer who is late most often. Bad day: one day in twenty costs more. "
        f"{words.runs_short.capitalize()}: the share of days on which a vehicle does."
    )


def outcome_cells(result: PolicyResult, days: int, *after_cost: str) -> tuple[str, ...]:
    """The real cost, the late customers, the worst chance of lateness, a bad day, and the chance of running short."""
    return (
        mean_text(result.mean_cost, result.standard_error, days),
        *after_cost,
        mean_text(result.mean_late_customers, result.late_standard_error, days),
        share_text(result.worst_late_probability, days) if result.customers else "",
        bad_day_text(result, days),
        share_text(result.failure_probability, days),
    )
