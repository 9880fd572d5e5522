"""The commands that check."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..core import Trace
from ..core.errors import located
from ..instances.documents import shaped, write_document
from ..instances.plans import read_result_document
from ..report.tables import crosscheck_tables, route_table
from ..validation.audit import audit as audit_plan
from ..validation.findings import Verdict
from ..validation.replay import audit_trace
from .inputs import load_instance, load_with_plan
from .options import InstanceArgument, JsonOutput, Scenarios, Seed, Settings, reads_instance
from .outputs import check_outputs, stored
from .printing import say, show


@reads_instance
def audit(
    source: InstanceArgument,
    path: Annotated[Path, Argument(metavar="PLAN", help="A plan as JSON or VRPLIB .sol, or the trace of a day.")],
    settings: Settings,
    output: JsonOutput = None,
) -> None:
    """Recompute a plan, or replay a trace, and list every violation."""
    check_outputs([output], [source, path, *settings.values()])
    instance, plan = load_with_plan(source, path, settings)
    verdict: Verdict
    if "events" in (document := read_result_document(path)):
        with located(path):
            verdict = audit_trace(instance, shaped(document, Trace), plan)
        say(f"Real cost of the day: {verdict.cost:.2f}")
    else:
        verdict = audit_plan(instance, plan)
        show(route_table(verdict))
    if output:
        write_document(output, {"ok": verdict.ok, **stored(verdict, "instance", "plan", "routes")})
    for violation in verdict.violations:
        say(f"{violation.kind}: {violation}")
    count = len(verdict.violations)
    say("Audit passed." if verdict.ok else f"Audit failed: {count} violation{'s' * (count > 1)}.")
    raise Exit(0 if verdict.ok else 1)


@reads_instance
def crosscheck(
    settings: Settings,
    sources: Annotated[
        list[str] | None, Argument(metavar="[INSTANCE]...", help="By default, the small example.")
    ] = None,
    time_limit: Annotated[float, Option(help="Seconds for each exact solve.")] = 60.0,
    search_time: Annotated[float, Option(help="Seconds for each search.")] = 1.0,
    scenarios: Scenarios = 20,
    seed: Seed = 0,
    output: JsonOutput = None,
) -> None:
    """Hold searches against proofs, and policies against hindsight."""
    check_outputs([output], [*(sources or ()), *settings.values()])
    instances = [load_instance(source, settings) for source in sources or ["small"]]
    from ..validation.crosscheck import crosscheck as check

    checks = [
        check(one, time_limit=time_limit, search_time=search_time, scenarios=scenarios, seed=seed) for one in instances
    ]
    if output:
        write_document(output, {"checks": checks})
    for table in crosscheck_tables(checks):
        show(table)
    failures = [f"{one.instance}: {failure}" for one in checks for failure in one.failures]
    for line in (*failures, "Cross-check failed." if failures else "Cross-check passed."):
        say(line)
    raise Exit(1 if failures else 0)
