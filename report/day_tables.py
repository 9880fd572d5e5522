"""The results of stage two as tables: simulations, risks, sweeps, fits and advice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..core import Instance
from ..core.clock import clock_text
from ..core.table import Table
from ..reopt.results import Z95, Advice, PolicyResult, Simulation
from .tables import customer_of

if TYPE_CHECKING:
    from ..planning.results import DrivenPlan, Fit, Sweep

_OUTCOME_NOTE = (
    "Worst chance: that of the customer who is late most often. Bad day: one day in twenty costs more. "
    "Runs short: the share of days on which a vehicle does."
)


def chance_text(chance: float) -> str:
    return "under 0.1%" if 0 < chance < 0.0005 else f"{chance:.1%}"


def cheapest_policy(simulation: Simulation) -> tuple[str, PolicyResult]:
    """Of equals, the last."""
    return min(reversed(simulation.policies.items()), key=lambda item: item[1].mean_cost)


def simulation_table(simulation: Simulation) -> Table:
    rows = tuple(
        (name, f"{simulation.planned_cost:.2f}", *_outcome(result, f"{result.extra_cost:.2f}"))
        for name, result in simulation.policies.items()
    )
    notes: tuple[str, ...] = (
        f"Means over {simulation.scenarios:,} days, with 95% intervals. The extra cost of repairs is Rc − Pc. "
        + _OUTCOME_NOTE,
    )
    if any(result.mean_excess_distance for result in simulation.policies.values()):
        excess = (f"{name} {result.mean_excess_distance:.1f}" for name, result in simulation.policies.items())
        notes += (f"Kilometres a day past the longest distance: {', '.join(excess)}.",)
    header = ("Policy", "Planned (Pc)", "Real (Rc)", "Extra (Ac)", "Late customers (No)", "Worst chance")
    return Table("Driving the plan", (*header, "Bad day", "Runs short"), rows, notes)


def risk_table(instance: Instance, simulation: Simulation, most: int | None = None) -> Table:
    """Under the cheapest policy: every customer, or at `most` so many of those who are ever late."""
    name, result = cheapest_policy(simulation)
    risks = sorted(result.customers, key=lambda risk: -risk.late_probability)
    at_risk = [risk for risk in risks if risk.late_probability]
    rows = tuple(
        (
            str(risk.customer),
            chance_text(risk.late_probability),
            clock_text(risk.median),
            f"{clock_text(risk.early)}-{clock_text(risk.late)}",
            customer_of(instance, risk.customer).name,
        )
        for risk in (risks if most is None else at_risk[:most])
    )
    note = f"Under {name}, on {simulation.scenarios:,} days. The arrival is in its range on at least nine days in ten."
    if len(at_risk) > len(rows):
        note += f" {len(at_risk) - len(rows)} more are late less often; the report and the JSON output list everyone."
    return Table("Chance of being late", ("Customer", "Late", "Arrival", "Range", "Name"), rows, (note,))


def expected_cost_line(driven: DrivenPlan) -> str:
    outcome = driven.outcome
    error = "exact" if driven.exact else f"± {Z95 * outcome.standard_error:.2f}"
    return (
        f"Expected cost {driven.plan.expected_cost:.2f} ({error}) under {driven.policy}. "
        f"On {driven.days:,} fresh days: {_risks_text(outcome)}."
    )


def sweep_table(sweep: Sweep) -> Table:
    rows = [
        (f"{level.alpha:g}", str(level.vehicles), f"{level.planned_cost:.2f}", *_outcome(level.outcome))
        for level in sweep.levels
    ]
    rows.append(("best", str(len(sweep.plan.routes)), f"{sweep.simulation.planned_cost:.2f}", *_outcome(sweep.outcome)))
    limit = "" if sweep.max_late is None else f" that keeps each chance of lateness to {sweep.max_late:.1%}"
    notes = [
        f"Means over {sweep.level_scenarios:,} common days under {sweep.policy}, with 95% intervals. {_OUTCOME_NOTE}",
        f"Recommended: alpha = {sweep.alpha:g}, with the best plan found for the real day{limit}. Its "
        f"expected cost is {sweep.expected_cost:.2f}. On {sweep.scenarios:,} fresh days: {_risks_text(sweep.outcome)}.",
    ]
    if saving := saving_text(sweep):
        notes.append(
            f"Against playing safe with alpha = 1, at {sweep.levels[-1].outcome.mean_cost:.2f}, it saves {saving}."
        )
    header = ("Alpha", "Vehicles", "Planned", "Expected", "Late customers", "Worst chance", "Bad day", "Runs short")
    return Table("Cost against risk", header, tuple(rows), tuple(notes))


def saving_text(sweep: Sweep) -> str:
    """What the recommended plan saves against the one for α = 1; empty if nothing, or if there is none."""
    safe = sweep.levels[-1].outcome.mean_cost
    saved = safe - sweep.expected_cost
    return f"{saved:,.2f} a day ({saved / safe:.0%})" if sweep.levels[-1].alpha == 1 and saved >= 0.005 else ""


def fit_table(fit: Fit) -> Table:
    rows = tuple(
        (str(one.id), str(orders), *(f"{amount:g}" for amount in vars(one.demand).values()), one.name)
        for one, orders in zip(fit.instance.customers, fit.orders, strict=True)
    )
    correlation = f"The correlation cannot be estimated from {fit.days} day{'s' * (fit.days > 1)} like these."
    if fit.correlation_error < math.inf:
        correlation = (
            f"Correlation {fit.correlation:g} ± {Z95 * fit.correlation_error:.2f} over {fit.days:,} days. "
            f"A table cannot hold it, so plan with --correlation {fit.correlation:g}."
        )
    coverage = "No day could be held back to check the fit."
    if fit.held_back:
        coverage = (
            f"Of {fit.held_back:,} orders on days that were held back, the fit covers {fit.inside:.1%} from low to "
            f"high, and {fit.above:.1%} lie above high. Its middle 80% holds {fit.central:.1%}."
        )
    return Table("Demands", ("Customer", "Days", "Low", "Likely", "High", "Name"), rows, (correlation, coverage))


def advice_table(advice: Sequence[Advice]) -> Table:
    rows = tuple(
        (
            *(str(one.vehicle), clock_text(one.time), f"{round(one.load, 2):g}", one.action, str(one.next_stop)),
            ", ".join(f"{action} {cost:.2f}" for action, cost in one.options.items()),
            " ".join(map(str, one.order)),
        )
        for one in advice
    )
    header = ("Vehicle", "Time", "Load", "Action", "Next stop", "Expected cost from here", "Order")
    return Table("Next", header, rows, tuple(f"Vehicle {one.vehicle}: {one.message}." for one in advice if one.message))


def _outcome(result: PolicyResult, *after_cost: str) -> tuple[str, ...]:
    return (
        f"{result.mean_cost:.2f} ± {Z95 * result.standard_error:.2f}",
        *after_cost,
        f"{result.mean_late_customers:.2f} ± {Z95 * result.late_standard_error:.2f}",
        f"{result.worst_late_probability:.1%}" if result.customers else "",
        f"{result.percentiles[95]:.0f}",
        f"{result.failure_probability:.1%}",
    )


def _risks_text(result: PolicyResult) -> str:
    return (
        f"one in twenty costs over {result.percentiles[95]:.0f}, a vehicle runs short on "
        f"{chance_text(result.failure_probability)}, and {result.mean_late_customers:.2f} customers a day are late"
    )
