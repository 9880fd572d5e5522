"""Each kind of result as a table, for the terminal, the HTML report and files alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..core import TOLERANCE, Customer, Id, Instance
from ..core.clock import clock_text
from ..core.table import Table
from ..reopt.results import Z95, Advice, PolicyResult, Simulation

if TYPE_CHECKING:
    from ..planning.results import Change, Sweep
    from ..studies.results import Summary
    from ..validation.certificate import Certificate
    from ..validation.comparison import Crosscheck
    from ..validation.findings import Audit, RouteAudit, Verdict


def assumptions(instance: Instance) -> str:
    """The units and the source of travel times, in a sentence."""
    travel, speed = instance.travel, f"{instance.travel.speed:g} km/h"
    if travel.distance is not None:
        source = "road distances " + ("and durations" if travel.duration is not None else f"at {speed}")
    elif travel.duration is not None:
        source = f"road durations, with distances from {speed}"
    else:
        source = f"{'great-circle' if travel.geographic else 'straight-line'} distances at {speed}"
    rules = f"capacity {instance.capacity:g}, alpha {instance.alpha:g}, spread {instance.spread:g}"
    return f"{len(instance.customers):,} customers, {rules}; km and minutes, {source}"


def credibility_text(credibility: float) -> str:
    """Rounded down, so that 1.00 means certain."""
    return f"{math.floor(100 * credibility + 1e-6) / 100:.2f}"


def customer_of(instance: Instance, customer: Id) -> Customer:
    return instance.customers[(instance.node(customer) or 0) - 1]


def cost_parts(checked: Audit) -> dict[str, float]:
    costs, routes = checked.instance.costs, checked.routes
    return {
        "Vehicles": costs.vehicle * len(routes),
        "Distance": costs.distance * sum(route.distance for route in routes),
        "Waiting": costs.waiting * sum(route.waiting for route in routes) / 60,
    }


def latest_departure_text(route: RouteAudit) -> str:
    """Rounded down to the minute. Empty if nothing limits it, or if the route is late in any case."""
    return clock_text(math.floor(route.latest_departure + TOLERANCE)) if math.isfinite(route.latest_departure) else ""


def verdict_line(verdict: Verdict) -> str:
    if verdict.ok:
        return "Audit passed."
    if verdict.feasible:
        return f"The plan is feasible, and costs {verdict.cost:.2f}. Audit failed on its stated cost alone."
    count = len(verdict.violations)
    return f"Audit failed: {count} violation{'s' * (count > 1)}."


def changes_table(changes: Sequence[Change]) -> Table:
    rows = tuple(
        (str(one.customer), one.kind, *(str(number or "") for number in (one.from_route, one.to_route, one.stop)))
        for one in changes
    )
    note = "Every other stop keeps its vehicle and its order." if rows else "Nothing has changed."
    return Table("Changes", ("Customer", "Change", "From route", "To route", "As stop"), rows, (note,))


def route_table(checked: Audit) -> Table:
    rows = tuple(
        (
            str(route.number),
            f"{route.distance:.1f}",
            f"{route.waiting:.0f}",
            latest_departure_text(route),
            clock_text(route.back),
            "/".join(f"{round(amount, 1):g}" for amount in route.load),
            credibility_text(route.credibility),
            f"{route.cost:.2f}",
            " ".join(str(visit.customer) for visit in route.visits),
        )
        for route in checked.routes
    )
    parts = " + ".join(f"{name.lower()} {cost:.2f}" for name, cost in cost_parts(checked).items())
    total = f"Cost {checked.cost:.2f} with {len(rows)} vehicle{'s' * (len(rows) != 1)}: {parts}"
    return Table(
        "Routes", ("Route", "km", "Wait", "Leave by", "Back", "Load", "Cr", "Cost", "Customers"), rows, (total,)
    )


def certificate_line(certificate: Certificate) -> str:
    line = f"Status: {certificate.status}."
    if certificate.status != "infeasible":
        line += f" Lower bound {certificate.lower_bound:.2f}"
        line += "." if certificate.gap is None else f", proven gap {_percent(certificate.gap)}."
    return f"{line} Note: {certificate.note}." if certificate.plan and certificate.note else line


def simulation_table(simulation: Simulation) -> Table:
    rows = tuple(
        (name, f"{simulation.planned_cost:.2f}", *_outcome(result, f"{result.extra_cost:.2f}"))
        for name, result in simulation.policies.items()
    )
    notes = (
        f"Means over {simulation.scenarios:,} days, with 95% intervals. The extra cost of repairs is Rc − Pc. Bad day: "
        "one day in twenty costs more. Runs short: the share of days on which a vehicle does.",
    )
    header = ("Policy", "Planned (Pc)", "Real (Rc)", "Extra (Ac)", "Late customers (No)", "Bad day", "Runs short")
    return Table("Driving the plan", header, rows, notes)


def sweep_table(sweep: Sweep) -> Table:
    rows = tuple(
        (f"{level.alpha:g}", str(level.vehicles), f"{level.planned_cost:.2f}", *_outcome(level.outcome))
        for level in sweep.levels
    )
    cost, late, percentile, failure = _outcome(sweep.outcome)
    notes = (
        f"Means over {sweep.level_scenarios:,} common days under lookahead, with 95% intervals.",
        f"Recommended: alpha = {sweep.alpha:g}. After improving its plan, on {sweep.scenarios:,} fresh days: expected "
        f"cost {cost}, a bad day (one in twenty) {percentile}, a vehicle short on {failure} of days, "
        f"{late} late customers.",
    )
    return Table(
        "Choosing alpha",
        ("Alpha", "Vehicles", "Planned", "Expected", "Late customers", "Bad day", "Runs short"),
        rows,
        notes,
    )


def advice_table(advice: Sequence[Advice]) -> Table:
    rows = tuple(
        (
            *(str(one.vehicle), clock_text(one.time), f"{round(one.load, 2):g}", one.action, str(one.next_stop)),
            ", ".join(f"{action} {cost:.2f}" for action, cost in one.options.items()),
            " ".join(map(str, one.order)),
        )
        for one in advice
    )
    return Table("Next", ("Vehicle", "Time", "Load", "Action", "Next stop", "Expected cost from here", "Order"), rows)


def crosscheck_tables(checks: Sequence[Crosscheck]) -> list[Table]:
    algorithms, solved, driven = list(checks[0].heuristics), [], []
    for check in checks:
        status = ", ".join(f"{name} {certificate.status}" for name, certificate in check.exact.items())
        cells = (_percent(check.gap(algorithm)) for algorithm in algorithms)
        solved.append((check.instance, status, _figure(check.lower_bound), *cells))
        driven += [(check.instance, *map(_figure, check.recourse.values()))] if check.recourse else []
    means = (
        f"{algorithm} {_percent(sum(gaps) / len(gaps))} (worst {_percent(max(gaps))})"
        for algorithm in algorithms
        if (gaps := [gap for check in checks if (gap := check.gap(algorithm)) is not None])
    )
    header = ("Instance", "Proof", "Bound", *(f"{algorithm} gap" for algorithm in algorithms))
    tables = [
        Table("Searches against certificates", header, tuple(solved), (f"Mean gap: {', '.join(means) or 'none'}",))
    ]
    if driven:
        policies = next(check.recourse for check in checks if check.recourse)
        tables.append(
            Table(
                "Policies against hindsight: mean cost of a short, full route", ("Instance", *policies), tuple(driven)
            )
        )
    return tables


def summary_tables(summary: Summary) -> list[Table]:
    header = (
        "Instance",
        "Alpha",
        "Algorithm",
        "Runs",
        "No plan",
        "Best",
        "Worst",
        "Mean",
        "S.d.",
        "Best known",
        "Gap %",
    )
    rows = tuple(
        (
            *(group.instance, f"{group.alpha:g}", group.algorithm, str(group.runs), str(group.failed)),
            *map(_figure, (group.best, group.worst, group.mean, group.deviation, group.best_known, 100 * group.gap)),
        )
        for group in summary.groups
    )
    tests = tuple(
        (t.first, t.second, str(t.pairs), str(t.wins), str(t.losses), f"{t.p_value:.2g}") for t in summary.tests
    )
    paired = Table("Paired Wilcoxon tests", ("First", "Second", "Pairs", "First better", "Second better", "p"), tests)
    return [Table("Runs", header, rows), *[paired] * bool(tests)]


def _outcome(result: PolicyResult, *after_cost: str) -> tuple[str, ...]:
    return (
        f"{result.mean_cost:.2f} ± {Z95 * result.standard_error:.2f}",
        *after_cost,
        f"{result.mean_late_customers:.2f} ± {Z95 * result.late_standard_error:.2f}",
        f"{result.percentiles[95]:.0f}",
        f"{result.failure_probability:.1%}",
    )


def _figure(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}" if math.isfinite(value) else ""


def _percent(share: float | None) -> str:
    return "no plan" if share is None else f"{_figure(100 * share)}%"
