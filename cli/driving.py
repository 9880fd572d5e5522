"""The commands of stage two."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from ..core import InputError, Instance
from ..core.clock import DAY
from ..core.errors import located
from ..core.plan import nodes_of, recorded_parameters
from ..instances.tables.clock import read_time
from ..report.exports import warn_if_failed
from ..report.tables import advice_table, route_table, simulation_table, sweep_table
from ..validation.audit import audit
from ..validation.findings import Audit
from .destinations import DOCUMENT, PLAN, REPORT, check_outputs
from .inputs import GivenPlan, load_instance, load_with_plan
from .options import (
    InstanceArgument,
    JsonOutput,
    PlanArgument,
    PlanOutputs,
    Report,
    Scenarios,
    Seed,
    Settings,
    Threshold,
    Workers,
    reads_instance,
)
from .outputs import format_for, saving, stored, with_files
from .printing import show


@reads_instance
def simulate(
    source: InstanceArgument,
    path: PlanArgument,
    settings: Settings,
    policy: Annotated[list[str] | None, Option(help="dtd, pr, oprs or lookahead. Repeatable. [default: all]")] = None,
    scenarios: Scenarios = 1000,
    seed: Seed = 0,
    demands: Annotated[Path | None, Option(help="A table of observed demands to use in place of draws.")] = None,
    threshold: Threshold = 0.5,
    trace: Annotated[
        Path | None, Option(help="Write the first day under the last policy, stop by stop, as JSON.")
    ] = None,
    output: JsonOutput = None,
    report: Report = None,
) -> None:
    """Drive a plan on many days, under each policy with the same demands."""
    given = load_with_plan(source, path, settings)
    check_outputs({DOCUMENT: [output, trace], REPORT: [report]}, [*given.files, path, demands])
    checked = _drivable(given, path)
    instance, plan, settings = checked.instance, checked.plan, given.settings
    from ..instances.tables.demands import read_demands
    from ..reopt.demand.sampling import sample_demands
    from ..reopt.simulation.outcomes import simulate as drive
    from ..reopt.simulation.trace import trace_day

    days = None if demands is None else read_demands(demands, instance, encoding=settings.get("encoding"))
    result = drive(instance, plan, policies=policy, scenarios=scenarios, seed=seed, demands=days, threshold=threshold)
    show(simulation_table(result))
    with saving() as files:
        files.plan([output] if output else [], checked, settings, seed=seed, **stored(result, "costs"))
        if trace:
            first = (sample_demands(instance, 1, seed=seed) if days is None else days)[0]
            day = trace_day(instance, plan, first, policy=list(result.policies)[-1], threshold=threshold)
            parameters = with_files(plan, settings, trace).parameters
            events = stored(day) if instance.fleet_rules else stored(day, "assignments", "excess_distance")
            files.document(trace, {**format_for(instance), **events, "routes": plan.routes, "parameters": parameters})
        files.report(report, checked, simulation=result)


@reads_instance
def sweep(
    source: InstanceArgument,
    settings: Settings,
    alpha: Annotated[list[float] | None, Option(help="A level to try. Repeatable. [default: 0.1, 0.2, ..., 1]")] = None,
    time_limit: Annotated[float | None, Option(help="Seconds in all. [default: 6 for every 10 customers]")] = None,
    scenarios: Scenarios = 2000,
    seed: Seed = 0,
    workers: Workers = None,
    output: PlanOutputs = None,
    report: Report = None,
) -> None:
    """Recommend the alpha, and the plan, with the least expected cost."""
    given = load_instance(source, settings)
    check_outputs({PLAN: output, REPORT: [report]}, given.files)
    instance = given.instance
    from ..planning import sweep as study

    result = study.sweep(
        instance, alphas=alpha or study.ALPHAS, time_limit=time_limit, scenarios=scenarios, seed=seed, workers=workers
    )
    checked = audit(instance.with_parameters(alpha=result.alpha), result.plan)
    show(route_table(checked))
    show(sweep_table(result))
    with saving() as files:
        files.plan(output, checked, settings, expected_cost=result.expected_cost, **stored(result, "plan"))
        files.report(report, checked, sweep=result)


@reads_instance
def dispatch(
    source: InstanceArgument,
    path: PlanArgument,
    settings: Settings,
    state: Annotated[Path, Option(help="The file that keeps the day. It is made at the first entry.")],
    vehicle: Annotated[int | None, Option(help="The route's number, from 1. [default: all, or the customer's]")] = None,
    customer: Annotated[str | None, Option(help="Enter an arrival at this customer.")] = None,
    demand: Annotated[float | None, Option(help="The real demand found there.")] = None,
    time: Annotated[str | None, Option(help="The arrival, as 09:40 or in minutes. [default: as driven]")] = None,
    reloaded: Annotated[
        bool | None, Option("--reloaded/--direct", help="Whether it came by the depot. [default: as advised]")
    ] = None,
    undo: Annotated[bool, Option("--undo", help="Take back the last entry, or the vehicle's last.")] = False,
    policy: Annotated[str, Option(help="dtd, pr, oprs or lookahead.")] = "lookahead",
    threshold: Threshold = 0.5,
    output: JsonOutput = None,
) -> None:
    """Enter what has happened today, and get each vehicle's next stop."""
    entering = any(value is not None for value in (customer, demand, time, reloaded))
    if entering and (undo or customer is None or demand is None):
        raise InputError("an entry needs both --customer and --demand, and cannot go with --undo")
    given = load_with_plan(source, path, settings)
    check_outputs({DOCUMENT: [state, output]}, [*given.files, path])
    checked = _drivable(given, path)
    instance, routes = checked.instance, checked.plan.routes
    from ..reopt.dispatch.dispatcher import Dispatcher

    day = Dispatcher(instance, checked.plan, state=state, policy=policy, threshold=threshold)
    if customer is not None and demand is not None:
        owner = next((number for number, route in enumerate(routes, 1) if customer in map(str, route)), 1)
        advice = [
            day.record(
                owner if vehicle is None else vehicle,
                customer,
                demand,
                time=_minutes(time, instance),
                reloaded=reloaded,
            )
        ]
    elif undo:
        advice = [day.undo(vehicle)]
    else:
        advice = [day.advise(number) for number in (range(1, len(routes) + 1) if vehicle is None else [vehicle])]
    show(advice_table(advice))
    with saving() as files:
        files.document(output, {"advice": advice})


def _drivable(given: GivenPlan, path: Path) -> Audit:
    """The audit of the plan under the parameters now in force. Broken windows or loads only earn a warning."""
    instance, plan = given.instance, given.plan
    with located(path):
        nodes_of(instance, plan)
    checked = audit(instance, replace(plan, cost=None))
    warn_if_failed(checked, "the plan is driven although it fails the audit")
    return replace(checked, plan=replace(checked.completed_plan, parameters=recorded_parameters(instance)))


def _minutes(text: str | None, instance: Instance) -> float | None:
    if text is None:
        return None
    with located("--time"):
        time = read_time(text)
    is_after_midnight = time.kind == "clock" and instance.depot.closes > DAY and time.value < instance.depot.opens
    return time.value + DAY * is_after_midnight
