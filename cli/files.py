"""The commands that make and convert files."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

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
from .options import InstanceArgument, Seed, Settings, argument, option, reads_instance
from .outputs import saving
from .printing import say, say_verbatim, tell

_PLAN_KEYS = {"format", "instance", "routes", "cost", "parameters", "checksum", "reading", "assignments", "unserved"}
_PLAN_KEYS.add("everyday_rules")
_FORMAT_HELP = "The format to write: json, csv, tsv, xlsx, vrplib, solomon, belhaiza or lilim."
_BY_SUFFIX = "[default: by the file's suffix]"
Format = Annotated[str | None, option("--format NAME", f"{_FORMAT_HELP} {_BY_SUFFIX}")]
ConvertedFormat = Annotated[
    str | None, option("--format NAME", f"{_FORMAT_HELP} For a plan, vroom writes VROOM's answer. {_BY_SUFFIX}")
]
Lossy = Annotated[bool, option("--lossy", "Write the file even if its format cannot hold everything.")]


@reads_instance
def report(
    source: InstanceArgument,
    paths: Annotated[
        list[Path], argument("RESULT...", "A plan, and then any results of simulate, sweep or exact for that plan.")
    ],
    settings: Settings,
    output: Annotated[Path, option("-o --output FILE.html", "Write the report to this file.")] = Path("report.html"),
) -> None:
    """Write a plan as an HTML report.

    The report is one file, with a map, the risks and a page for each driver.
    """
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
    count: Annotated[int | None, argument("[CUSTOMERS]", "The number of customers, in place of --customers.")] = None,
    customers: Annotated[int, option("--customers N", "The number of customers.")] = 100,
    layout: Annotated[str, option("--layout NAME", "How the customers lie: random, clustered or mixed.")] = "mixed",
    windows: Annotated[int, option("--windows N", "The most time windows of one customer, up to 20.")] = 3,
    spread: Annotated[float, option("--spread SHARE", "Each demand is uncertain by this share either way.")] = 0.25,
    seed: Seed = 0,
    output: Annotated[
        Path | None, option("-o --output FILE", "Write the instance to this file. [default: print it as JSON]")
    ] = None,
    kind: Format = None,
    lossy: Lossy = False,
) -> None:
    """Make a random instance of any size.

    The same options always give the same instance.
    """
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
    source: Annotated[str, argument("SOURCE", "An instance, as a file or a name. With --instance, a plan.")],
    settings: Settings,
    target: Annotated[Path | None, argument("[TARGET]", "The file to write, unless --output names it.")] = None,
    output: Annotated[Path | None, option("-o --output FILE", "The file to write, in place of TARGET.")] = None,
    instance: Annotated[str | None, option("--instance INSTANCE", "SOURCE is a plan for this instance.")] = None,
    kind: ConvertedFormat = None,
    lossy: Lossy = False,
) -> None:
    """Write an instance or a plan in another format.

    If the format cannot hold all of an instance, it says what would be lost, and writes nothing.
    """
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


def fetch(
    source: Annotated[
        str | None, option("--source URL", "Download from this mirror's folder. [default: the jsprit repository]")
    ] = None,
) -> None:
    """Download the public rm, cm and rcm instances.

    The 48 files are kept in the cache. Afterwards a name such as cm108 works as an instance.
    """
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
