"""The commands that check."""

from pathlib import Path
from typing import Annotated

from typer import Exit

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
from .options import InstanceArgument, JsonOutput, Scenarios, Seed, Settings, argument, option, reads_instance
from .outputs import saving
from .printing import say, show, tell
from .records import stored


@reads_instance
def audit(
    source: InstanceArgument,
    path: Annotated[Path, argument("PLAN", "A plan as .json, a stop list or .sol, or a day from simulate --trace.")],
    settings: Settings,
    output: JsonOutput = None,
) -> None:
    """Check a plan against the rules, and recompute its cost.

    It lists every rule that is broken. The exit status is 1 if there is any, or if the plan states a wrong cost.
    """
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
        list[str] | None, argument("[INSTANCE]...", "Small instances to check on. [default: three bundled cases]")
    ] = None,
    time_limit: Annotated[float, option("--time-limit SECONDS", "The time for each exact solve.")] = 60.0,
    search_time: Annotated[float, option("--search-time SECONDS", "The time for each search.")] = 1.0,
    scenarios: Scenarios = 20,
    seed: Seed = 0,
    output: JsonOutput = None,
) -> None:
    """Check the models, searches and policies against each other.

    It runs every method on the same instances, and prints one table. The exit status is 1 if any two disagree.
    """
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
