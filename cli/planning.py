"""The commands of stage one."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

from typer import Exit

from ..core import Plan
from ..core.budget import interrupted
from ..core.instance import require_papers_problem
from ..planning.promise import refuse_if_out_of_reach
from ..report.day_tables import simulation_table, telling_outcome
from ..report.recommendation import plan_answer, promise_answer
from ..report.tables import certificate_line, changes_table, route_table
from ..validation.audit import audit
from ..validation.certificate import Certificate
from .algorithms import ALGORITHM_HELP, search_named
from .destinations import MODEL, PLAN, REPORT, check_outputs
from .inputs import Given, load_instance, load_with_plan
from .options import (
    POLICY_HELP,
    InstanceArgument,
    Iterations,
    MaxLate,
    PlanOutputs,
    Report,
    SearchTime,
    Seed,
    Settings,
    Workers,
    option,
    reads_instance,
)
from .outputs import holds_json, saving
from .printing import ProgressLines, ProofLines, say, show, show_risks, tell
from .records import format_for, stored
from .start_up import less_start_up

Start = Annotated[Path | None, option("--start PLAN", "Start from this plan, and improve it.")]


@reads_instance
def solve(
    source: InstanceArgument,
    settings: Settings,
    algorithm: Annotated[str, option("--algorithm NAME", ALGORITHM_HELP)] = "hybrid",
    time_limit: SearchTime = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Annotated[
        int | None, option("--workers N", "Use this many cores. [default: all, or 1 with --iterations]")
    ] = None,
    start: Start = None,
    keep: Annotated[
        bool, option("--keep", "With --start: fit in new orders, drop cancelled ones, and leave the rest alone.")
    ] = False,
    lock: Annotated[
        list[int] | None, option("--lock ROUTE", "With --start: leave the route of this number alone. May be repeated.")
    ] = None,
    bound: Annotated[bool, option("--bound", "Spend half of the time on proving how good the plan is.")] = False,
    simulate: Annotated[bool, option("--simulate", "Also drive the plan on 1,000 days of random demand.")] = False,
    objective: Annotated[
        str,
        option(
            "--objective COST",
            "The cost to minimise: planned, or expected (the mean on real days, with their reloads and lateness).",
        ),
    ] = "planned",
    policy: Annotated[str | None, option("--policy NAME", f"{POLICY_HELP} [default: lookahead]")] = None,
    max_late: MaxLate = None,
    output: PlanOutputs = None,
    report: Report = None,
) -> None:
    """Search for a cheap plan.

    It prints the routes and their cost. Ctrl-C stops the search early, and keeps the best plan so far.
    """
    given, first = _load(source, start, settings)
    check_outputs({PLAN: output, REPORT: [report]}, given.files)
    check_outputs({REPORT: [report]}, [start])  # A better plan may take the place of the start, but nothing else.
    instance = given.instance
    settings = given.settings
    from ..planning.request import Request
    from ..planning.solve import answer

    search = search_named(algorithm)
    seconds = time_limit  # A user's search is told the limit as it was given.
    if time_limit is not None and isinstance(search, str):
        looks_at_the_day = objective == "expected" or max_late is not None
        if looks_at_the_day:
            import_module("..planning.expected.solve", __package__)  # The time for that counts too.
        seconds = less_start_up(time_limit, len(instance.customers), looks_at_the_day)
    request = Request(
        search, seconds, iterations, seed, workers, first, ProgressLines(), keep, objective, policy, max_late, bound
    )
    plan, driven, certificate, promise = answer(instance, replace(request, locked=lock or ()))
    extra: dict[str, Any] = {"algorithm": str(search), "seed": seed}
    if driven:
        extra |= {"objective": objective, "policy": driven.policy, "max_late": max_late}
        extra |= {"expected_cost_is_exact": driven.exact, "estimated": driven.estimated}
        extra |= stored(driven.simulation, "costs")
    if promise:
        extra["promise"] = promise
    if certificate:
        extra |= _proof_keys(certificate)
    checked = audit(instance, plan)
    simulation = driven.simulation if driven else None
    show(route_table(checked, telling_outcome(simulation)))
    if simulation and telling_outcome(simulation):
        show_risks(instance, simulation)
    for line in plan_answer(instance, driven) if driven else ():
        say(line)
    for line in promise_answer(instance, promise, policy or "lookahead"):
        say(line)
    if certificate:
        say(certificate_line(certificate))
    if keep and first:
        from ..planning.revise import changes_between

        extra["changes"] = list(changes_between(instance, first, plan))
        show(changes_table(extra["changes"]))
    with saving() as files:
        files.plan(output, checked, settings, simulation, **extra)
        try:
            if simulate and not interrupted():
                from ..planning.driving import simulate as drive
                from ..reopt.policies.choice import DEFAULT_POLICIES

                policies = [*DEFAULT_POLICIES, driven.policy] if driven else None
                simulation = drive(instance, plan, policies=policies, seed=seed)
                show(simulation_table(instance, simulation))
                show_risks(instance, simulation)
                files.plan(output, checked, settings, simulation, **extra | stored(simulation, "costs"))
        finally:
            files.report(report, checked, simulation=simulation, certificate=certificate)
    refuse_if_out_of_reach(instance, promise)


@reads_instance
def exact(
    source: InstanceArgument,
    settings: Settings,
    formulation: Annotated[
        str,
        option(
            "--formulation NAME",
            "The method: paper (the paper's Eqs. 2-17 in Pyomo), compact (a smaller Pyomo model), "
            "routes (branch and price), or auto to have one chosen.",
        ),
    ] = "auto",
    time_limit: Annotated[float, option("--time-limit SECONDS", "Stop the proof after this time.")] = 60.0,
    seed: Seed = 0,
    workers: Workers = None,
    start: Start = None,
    write_model: Annotated[
        Path | None,
        option("--write-model FILE", "Write the Pyomo model as .lp or .mps: compact if chosen, or else paper."),
    ] = None,
    output: PlanOutputs = None,
    report: Report = None,
) -> None:
    """Find the cheapest plan, and prove that it is.

    If the time runs out first, it prints the best plan so far and a lower bound on the cost of any plan.
    """
    given, first = _load(source, start, settings)
    check_outputs({PLAN: output, MODEL: [write_model], REPORT: [report]}, given.files)
    check_outputs({MODEL: [write_model], REPORT: [report]}, [start])
    instance = given.instance
    if write_model:
        require_papers_problem(instance, "the paper's model", "`exact` without --write-model")
    from ..models import formulations
    from ..planning.prove import solve_exact

    certificate = solve_exact(
        instance,
        formulation=formulation,
        time_limit=less_start_up(time_limit, len(instance.customers)),
        seed=seed,
        start=first,
        workers=workers,
        progress=ProofLines(),
    )
    extra = _proof_keys(certificate)
    checked = audit(instance, certificate.plan) if certificate.plan else None
    if checked:
        show(route_table(checked))
    say(certificate_line(certificate))
    for line in () if checked else certificate.note.splitlines():
        tell(f"error: {line}")
    with saving() as files:
        if checked:
            files.plan(output, checked, given.settings, **extra)
            files.report(report, checked, certificate=certificate)
        else:
            for path in filter(None, [*(output or ()), report]):
                if path != report and holds_json(path):
                    no_plan: dict[str, Any] = {"cost": None, "routes": [], "parameters": instance.parameters}
                    files.document(path, {**format_for(instance, instance.parameters), **extra, **no_plan})
                else:
                    tell(f"{path} was not written, since there is no plan")
        if write_model:
            kind = formulation if formulation in formulations.PYOMO_MODELS else "paper"
            model = formulations.build_model(instance, upper_bound=checked.cost if checked else None, formulation=kind)
            files.write(write_model, formulations.write_model, model)
    raise Exit(0 if checked else 1)


def _proof_keys(certificate: Certificate) -> dict[str, Any]:
    return stored(certificate, "plan") | {"gap": certificate.gap}


def _load(source: str, start: Path | None, settings: Settings) -> tuple[Given, Plan | None]:
    if start is None:
        return load_instance(source, settings), None
    given = load_with_plan(source, start, settings)
    return given, given.plan
