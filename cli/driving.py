"""The commands that weigh a plan's risks."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from ..core import InputError
from ..core.plan import nodes_of, recorded_parameters
from ..instances.documents import stored_assignments
from ..reopt.results import HINDSIGHT
from ..report.day_tables import simulation_table, telling_outcome
from ..report.exports import warn_if_failed
from ..report.recommendation import sweep_answer, sweep_table
from ..report.tables import route_table
from ..validation.audit import audit
from ..validation.findings import Audit
from .destinations import DOCUMENT, PLAN, REPORT, check_outputs
from .inputs import GivenPlan, load_instance, load_with_plan
from .options import (
    POLICY_HELP,
    POLICY_NAMES,
    InstanceArgument,
    JsonOutput,
    MaxLate,
    PlanArgument,
    PlanOutputs,
    Report,
    Seed,
    Settings,
    Threshold,
    Workers,
    option,
    reads_instance,
)
from .outputs import saving
from .printing import say, show, show_risks
from .records import format_for, stored, with_files
from .start_up import less_start_up

_DAYS = 1000
_DAYS_IN_HINDSIGHT = 20


@reads_instance
def simulate(
    source: InstanceArgument,
    path: PlanArgument,
    settings: Settings,
    policy: Annotated[
        list[str] | None,
        option(
            "--policy NAME",
            f"A policy to try: {POLICY_NAMES}. Or hindsight, for the least that each day could have cost. "
            "May be repeated. [default: dtd, pr, oprs and lookahead]",
        ),
    ] = None,
    scenarios: Annotated[
        int | None, option("--scenarios DAYS", "Simulate this many days. [default: 1000, or 20 with hindsight]")
    ] = None,
    time_limit: Annotated[
        float | None,
        option(
            "--time-limit SECONDS",
            "The time for all proofs of hindsight together. [default: 3 for each route and day, up to 600]",
        ),
    ] = None,
    seed: Seed = 0,
    demands: Annotated[
        Path | None, option("--demands FILE", "Take the days from this table of observed demands, and draw none.")
    ] = None,
    threshold: Threshold = 0.5,
    trace: Annotated[
        Path | None, option("--trace FILE.json", "Write the first day under the last policy, stop by stop.")
    ] = None,
    output: JsonOutput = None,
    report: Report = None,
) -> None:
    """Drive a plan on many days of random demand.

    For each policy it prints the mean cost, and how often vehicles run short or come late. All policies meet the same
    days.

    A policy decides when a vehicle goes back to reload: dtd once it has run short, pr when the next demand is unlikely
    to fit, oprs by the paper's rule, and restock when that lowers the expected cost. The policy lookahead also
    reorders the stops for the least expected cost.
    """
    given = load_with_plan(source, path, settings)
    check_outputs({DOCUMENT: [output, trace], REPORT: [report]}, [*given.files, path, demands])
    checked = drivable(given, path)
    instance = checked.instance
    plan = checked.plan
    settings = given.settings
    from ..instances.tables.demands import read_demands
    from ..planning.driving import simulate as drive, trace_day
    from ..uncertainty.demands import sample_demands

    days = None if demands is None else read_demands(demands, instance, encoding=settings.get("encoding"))
    if scenarios is None:
        scenarios = _DAYS_IN_HINDSIGHT if HINDSIGHT in (policy or ()) else _DAYS
    result = drive(
        instance,
        plan,
        policies=policy,
        scenarios=scenarios,
        seed=seed,
        demands=days,
        threshold=threshold,
        time_limit=time_limit,
    )
    show(simulation_table(instance, result))
    show_risks(instance, result)
    with saving() as files:
        files.plan([output] if output else [], checked, settings, seed=seed, **stored(result, "costs"))
        if trace:
            first = (sample_demands(instance, 1, seed=seed) if days is None else days)[0]
            day = trace_day(instance, plan, first, policy=list(result.policies)[-1], threshold=threshold, seed=seed)
            parameters = with_files(plan, settings, trace).parameters
            events = stored(day, "assignments", "excess_distance", "excess_driving", "uncollected", "late_breaks")
            if not instance.noise:
                events["events"] = [[stored(event, "drive", "service") for event in own] for own in day.events]
            if instance.route_rules:
                events |= {"uncollected": day.uncollected, "late_breaks": day.late_breaks}
            if instance.fleet_rules:
                events |= {"assignments": stored_assignments(day.assignments), "excess_distance": day.excess_distance}
            if any(vehicle.max_driving < math.inf for vehicle in instance.vehicle_types):
                events["excess_driving"] = day.excess_driving
            version = format_for(instance, dict(parameters), day.assignments)
            files.document(trace, {**version, **events, "routes": plan.routes, "parameters": parameters})
        files.report(report, checked, simulation=result)


@reads_instance
def sweep(
    source: InstanceArgument,
    settings: Settings,
    alpha: Annotated[
        list[float] | None,
        option("--alpha LEVEL", "A credibility to try. May be repeated. [default: 0.1 to 1, in steps of 0.1]"),
    ] = None,
    time_limit: Annotated[
        float | None,
        option("--time-limit SECONDS", "The time for all levels. [default: 6 for every 10 customers, from 6 to 1800]"),
    ] = None,
    scenarios: Annotated[int, option("--scenarios DAYS", "Compare the best plans on up to this many days.")] = 2000,
    seed: Seed = 0,
    workers: Workers = None,
    policy: Annotated[str, option("--policy NAME", POLICY_HELP)] = "lookahead",
    max_late: MaxLate = None,
    output: PlanOutputs = None,
    report: Report = None,
) -> None:
    """Recommend the alpha and the plan that cost least on real days.

    Alpha is the credibility with which each load must fit. A low alpha saves vehicles, and makes them run short more
    often. A plan is made for each alpha, and all are simulated on the same days.
    """
    given = load_instance(source, settings)
    check_outputs({PLAN: output, REPORT: [report]}, given.files)
    instance = given.instance
    from ..planning.expected.aim import Aim
    from ..planning.promise import refuse_if_out_of_reach
    from ..planning.sweep import ALPHAS, swept

    seconds = None if time_limit is None else less_start_up(time_limit, len(instance.customers), looks_at_the_day=True)
    result = swept(instance, Aim(policy, max_late), alpha or ALPHAS, seconds, scenarios, seed, workers)
    checked = audit(instance.with_parameters(alpha=result.alpha), result.plan)
    show(route_table(checked, telling_outcome(result.simulation)))
    if telling_outcome(result.simulation):
        show_risks(instance, result.simulation)
    show(sweep_table(instance, result))
    for line in sweep_answer(instance, result):
        say(line)
    with saving() as files:
        files.plan(output, checked, settings, result.simulation, **stored(result, "plan"))
        files.report(report, checked, sweep=result)
    refuse_if_out_of_reach(instance, result.promise)


def drivable(given: GivenPlan, path: Path) -> Audit:
    """The audit of the plan under the parameters now in force. Broken windows or loads only earn a warning."""
    instance = given.instance
    try:
        nodes_of(instance, given.plan)
    except InputError as error:
        remedy = f"if the orders have changed, `solve --start {path} --keep` updates the plan"
        raise InputError(f"{path}: {error}; {remedy}") from None
    checked = audit(instance, replace(given.plan, cost=None))
    warn_if_failed(checked, "the plan is driven although it fails the audit")
    return replace(
        checked, plan=replace(checked.completed_plan, parameters=recorded_parameters(instance), expected_cost=None)
    )
