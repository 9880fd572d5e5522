"""The commands that check."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..core import Trace
from ..core.errors import located
from ..core.json_text import shaped
from ..instances.formats.kinds import is_trace
from ..report.crosscheck_table import crosscheck_table
from ..report.tables import route_table, verdict_line
from ..validation.audit import audit as audit_plan
from ..validation.findings import Verdict
from ..validation.replay import audit_trace
from .destinations import DOCUMENT, check_outputs
from .inputs import load_instance, load_with_plan
from .options import InstanceArgument, JsonOutput, Scenarios, Seed, Settings, reads_instance
from .outputs import saving
from .printing import say, show, tell
from .records import stored


@reads_instance
def audit(
    source: InstanceArgument,
    path: Annotated[Path, Argument(metavar="PLAN", help="A plan as JSON, a stop list or .sol, or the trace of a day.")],
    settings: Settings,
    output: JsonOutput = None,
) -> None:
    """Recompute a plan, or replay a trace, and list every violation."""
    given = load_with_plan(source, path, settings, replays_traces=True)
    check_outputs({DOCUMENT: [output]}, [*given.files, path])
    verdict: Verdict
    if is_trace(given.document):
        with located(path):
            verdict = audit_trace(given.instance, shaped(given.document, Trace), given.plan)
        say(f"Real cost of the day: {verdict.cost:.2f}")
    else:
        verdict = audit_plan(given.instance, given.plan)
        show(route_table(verdict))
    for violation in verdict.violations:
        say(f"{violation.kind}: {violation}")
    say(verdict_line(verdict))
    with saving() as files:
        left_out = "instance", "plan", "routes", *["unserved"] * (not given.instance.fleet_rules)
        files.document(output, {"ok": verdict.ok, "feasible": verdict.feasible, **stored(verdict, *left_out)})
    raise Exit(0 if verdict.ok else 1)


@reads_instance
def crosscheck(
    settings: Settings,
    sources: Annotated[
        list[str] | None, Argument(metavar="[INSTANCE]...", help="By default, three bundled cases.")
    ] = None,
    time_limit: Annotated[float, Option(help="Seconds for each exact solve.")] = 60.0,
    search_time: Annotated[float, Option(help="Seconds for each search.")] = 1.0,
    scenarios: Scenarios = 20,
    seed: Seed = 0,
    output: JsonOutput = None,
) -> None:
    """Hold the Pyomo models, branch and price, the searches and the policies against each other."""
    from ..planning.crosscheck import bundled_cases, crosscheck as check

    given = [load_instance(source, settings) for source in sources or (["small"] if settings else [])]
    check_outputs({DOCUMENT: [output]}, [file for one in given for file in one.files])
    checks = []
    for instance in [one.instance for one in given] or bundled_cases():
        tell(f"checking {instance.name}")
        checks.append(check(instance, time_limit=time_limit, search_time=search_time, scenarios=scenarios, seed=seed))
    show(crosscheck_table(checks))
    failures = [f"{one.instance}: {failure}" for one in checks for failure in one.failures]
    for line in (*failures, "Cross-check failed." if failures else "Cross-check passed."):
        say(line)
    with saving() as files:
        files.document(output, {"checks": checks})
    raise Exit(1 if failures else 0)
