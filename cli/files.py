"""The commands that make and convert files."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core import InputError, Instance
from ..core.errors import located, warn
from ..core.json_text import shaped
from ..core.plan import CostedPlan
from ..instances.formats.kinds import is_trace
from ..instances.plans import read_plan_file
from ..instances.reading import FOR_A_TABLE
from ..planning.results import Sweep
from ..reopt.results import Simulation
from ..report.exports import VROOM, export_plan, warn_if_failed
from ..sheets.writing import TABLE_FORMATS
from ..validation.audit import audit
from ..validation.certificate import Certificate
from .destinations import INSTANCE, PLAN, REPORT, check_outputs
from .inputs import load_instance, load_with_plan
from .options import InstanceArgument, Seed, Settings, reads_instance
from .outputs import saving
from .printing import say, say_verbatim, tell

_PLAN_KEYS = {"format", "instance", "routes", "cost", "parameters", "checksum", "reading", "assignments", "unserved"}
_PLAN_KEYS.add("everyday_rules")
Format = Annotated[
    str | None,
    Option("--format", help="json, csv, tsv, xlsx, vrplib, solomon, belhaiza or lilim. [default: by suffix]"),
]
ConvertedFormat = Annotated[
    str | None,
    Option(
        "--format",
        help="json, csv, tsv, xlsx, vrplib, solomon, belhaiza, lilim, or vroom for a plan. [default: by suffix]",
    ),
]
Lossy = Annotated[bool, Option("--lossy", help="Write even if the format cannot hold everything.")]


@reads_instance
def report(
    source: InstanceArgument,
    paths: Annotated[
        list[Path], Argument(metavar="RESULT...", help="A plan, and results of simulate, sweep or exact for it.")
    ],
    settings: Settings,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file.")] = Path("report.html"),
) -> None:
    """Write one HTML file with the map, the risks and a sheet for each driver."""
    given = load_with_plan(source, paths[0], settings)
    check_outputs({REPORT: [output]}, [*given.files, *paths])
    plan = given.plan
    documents = {paths[0]: given.document}
    for other in map(read_plan_file, paths[1:]):
        if other.plan_for(given.instance).routes != plan.routes:
            raise InputError(f"{other.path}: this result is not about the plan in {paths[0]}")
        documents[other.path] = other.document
    results: dict[str, object] = {}
    for path, document in documents.items():
        if is_trace(document):
            warn(f"{path} is the trace of a day: the report shows its plan, and not that day, which `audit` replays")
        with located(path):
            if "policies" in document:
                results["simulation"] = shaped(document, Simulation)
            if document.get("bound_history") and plan.cost is not None:
                costed = CostedPlan(**vars(plan))
                results["certificate"] = replace(shaped(document | {"plan": None}, Certificate), plan=costed)
            if "levels" in document:
                results["sweep"] = shaped(
                    document | {"plan": {"routes": plan.routes, "expected_cost": plan.expected_cost}}, Sweep
                )
    checked = audit(given.instance, plan)
    warn_if_failed(checked, "the plan fails the audit, as the report says")
    with saving() as files:
        files.report(output, checked, **results)


def generate(
    count: Annotated[int | None, Argument(metavar="[CUSTOMERS]", help="The same as --customers.")] = None,
    customers: Annotated[int, Option(help="How many customers.")] = 100,
    layout: Annotated[str, Option(help="random, clustered or mixed.")] = "mixed",
    windows: Annotated[int, Option(help="The most windows a customer has.")] = 3,
    spread: Annotated[float, Option(help="The spread on demands.")] = 0.25,
    seed: Seed = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", help="The file. [default: JSON to standard output]")
    ] = None,
    kind: Format = None,
    lossy: Lossy = False,
) -> None:
    """Make a seeded instance of any size."""
    from ..instances import generator

    instance = generator.generate(
        customers if count is None else count, layout=layout, windows=windows, spread=spread, seed=seed
    )
    if output:
        _write_instance(output, instance, kind, lossy)
    else:
        from ..instances.formats import native

        say_verbatim(native.render(instance))


@reads_instance
def convert(
    source: Annotated[str, Argument(metavar="SOURCE", help="An instance, or a plan together with --instance.")],
    settings: Settings,
    target: Annotated[Path | None, Argument(metavar="[TARGET]", help="The same as --output.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="The file to write.")] = None,
    instance: Annotated[str | None, Option(help="The instance that the plan belongs to.")] = None,
    kind: ConvertedFormat = None,
    lossy: Lossy = False,
) -> None:
    """Write an instance or a plan in another format, or say what that would lose."""
    if (path := target or output) is None or (target and output):
        raise InputError("name one file to write, after the source or with --output")
    if instance:
        _convert_plan(Path(source), path, instance, settings, kind)
    elif kind == VROOM:
        raise InputError("--format vroom writes a plan as VROOM's answer, so give the plan, and its --instance")
    else:
        is_a_table = (kind or path.suffix.lower().lstrip(".")) in TABLE_FORMATS
        given = load_instance(source, settings | {FOR_A_TABLE: is_a_table})
        check_outputs({INSTANCE: [path]}, given.files)
        _write_instance(path, given.instance, kind, lossy)


def fetch(source: Annotated[str | None, Option(help="The URL of a mirror's folder.")] = None) -> None:
    """Download the 48 public instances, so that names such as cm108 work."""
    from ..instances import catalogue

    say(f"The public instances are in {catalogue.fetch(source=source) if source else catalogue.fetch()}")


def _convert_plan(source: Path, target: Path, instance: str, settings: Settings, kind: str | None) -> None:
    given = load_with_plan(instance, source, settings)
    check_outputs({PLAN: [target]}, [*given.files, source])
    checked = audit(given.instance, given.plan)
    if checked.feasible:  # A stale cost is not passed on.
        checked = audit(given.instance, checked.completed_plan)
    if kind == VROOM:
        with saving() as files:
            files.write(target, export_plan, checked, format=kind)
        return
    if target.suffix.lower() == ".geojson":
        warn(f"{target} is for maps, and cannot be read back as a plan")
    elif target.suffix.lower() in (".json", ".sol"):
        warn_if_failed(checked, f"{target} holds a plan that fails the audit")
        if lost := sorted(given.document.keys() - _PLAN_KEYS):
            warn(f"{target} holds the plan alone; {source} also has {', '.join(lost)}")
    with saving() as files:
        files.plan([target], checked, given.settings)


def _write_instance(path: Path, instance: Instance, kind: str | None, lossy: bool) -> None:
    from ..instances.writing import write_instance

    write_instance(path, instance, format=kind, lossy=lossy)
    tell(f"wrote {path}")
