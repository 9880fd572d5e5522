"""The commands of stage one."""

import time
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ..core import Instance, Plan
from ..core.budget import interrupted
from ..instances.documents import write_document
from ..report.tables import certificate_line, route_table, simulation_table
from ..validation.audit import audit
from .inputs import load_instance, load_with_plan
from .options import (
    InstanceArgument,
    Iterations,
    PlanOutputs,
    Report,
    SearchTime,
    Seed,
    Settings,
    Workers,
    reads_instance,
)
from .outputs import PLAN_SUFFIXES, check_outputs, save_plan, save_report, stored
from .printing import ProgressLines, say, show, tell

_STARTED = time.monotonic()
Start = Annotated[Path | None, Option(help="A plan to start from.")]


@reads_instance
def solve(
    source: InstanceArgument,
    settings: Settings,
    algorithm: Annotated[str, Option(help="hybrid, or the paper's igwo.")] = "hybrid",
    time_limit: SearchTime = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = None,
    start: Start = None,
    bound: Annotated[bool, Option("--bound", help="Spend half of the time on proving how good the plan is.")] = False,
    simulate: Annotated[
        bool, Option("--simulate", help="Then drive the plan on 1,000 days under each policy.")
    ] = False,
    output: PlanOutputs = None,
    report: Report = None,
) -> None:
    """Search for a cheap plan. Ctrl-C stops early and keeps the best so far."""
    check_outputs(output or (), [source, *settings.values()], PLAN_SUFFIXES)
    check_outputs([report], [source, start, *settings.values(), *(output or ())])
    instance, first = _load(source, start, settings)
    from ..validation import solvers

    extra: dict[str, Any] = {"algorithm": algorithm, "seed": seed}
    time_limit = None if time_limit is None else _less_start_up(time_limit)
    half = (solvers.default_seconds(instance) * 2 if time_limit is None else time_limit) / 2
    if bound and (time_limit is not None or iterations is None):
        time_limit = half
    plan = solvers.solve(
        instance,
        algorithm=algorithm,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        start=first,
        progress=ProgressLines(),
    )
    certificate = solvers.solve_exact(instance, time_limit=half, start=plan) if bound and not interrupted() else None
    if certificate and certificate.plan:
        plan, extra = certificate.plan, extra | stored(certificate, "plan") | {"gap": certificate.gap}
    checked, simulation = audit(instance, plan), None
    save_plan(output, checked, settings, **extra)
    show(route_table(checked))
    if certificate:
        say(certificate_line(certificate))
    if simulate and not interrupted():
        from ..reopt.simulation import simulate as drive

        simulation = drive(instance, plan, seed=seed)
        save_plan(
            [path for path in output or () if path.suffix == ".json"],
            checked,
            settings,
            **extra,
            **stored(simulation, "costs"),
        )
        show(simulation_table(simulation))
    save_report(report, checked, simulation=simulation)


@reads_instance
def exact(
    source: InstanceArgument,
    settings: Settings,
    formulation: Annotated[str, Option(help="auto, paper (Eqs. 2-17) or routes (set partitioning).")] = "auto",
    time_limit: Annotated[float, Option(help="Seconds.")] = 60.0,
    seed: Seed = 0,
    start: Start = None,
    write_model: Annotated[Path | None, Option(help="Also write the paper's model as .lp or .mps.")] = None,
    output: PlanOutputs = None,
    report: Report = None,
) -> None:
    """Prove a plan optimal, or bound its distance from the optimum."""
    check_outputs(output or (), [source, *settings.values()], PLAN_SUFFIXES)
    check_outputs([write_model], [source], (".lp", ".mps"))
    check_outputs([report], [source, start, *settings.values(), *(output or ())])
    instance, first = _load(source, start, settings)
    from ..models import formulations
    from ..validation.solvers import solve_exact

    certificate = solve_exact(
        instance, formulation=formulation, time_limit=_less_start_up(time_limit), seed=seed, start=first
    )
    extra = stored(certificate, "plan") | {"gap": certificate.gap}
    if certificate.plan is None:
        for path in (path for path in output or () if path.suffix.lower() == ".json"):
            write_document(path, {**extra, "cost": None, "routes": [], "parameters": instance.parameters})
        say(certificate_line(certificate))
        for line in certificate.note.splitlines():
            tell(f"error: {line}")
        raise Exit(1)
    checked = audit(instance, certificate.plan)
    save_plan(output, checked, settings, **extra)
    show(route_table(checked))
    say(certificate_line(certificate))
    save_report(report, checked)
    if write_model:
        formulations.write_model(write_model, formulations.build_model(instance, upper_bound=checked.cost))
        tell(f"wrote {write_model}")


def _less_start_up(seconds: float) -> float:
    """What is left of a limit after imports and reading, which may take at most a tenth of it."""
    return seconds - min(time.monotonic() - _STARTED, max(0.0, seconds / 10))


def _load(source: str, start: Path | None, settings: Settings) -> tuple[Instance, Plan | None]:
    return (load_instance(source, settings), None) if start is None else load_with_plan(source, start, settings)
