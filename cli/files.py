"""The commands that make and convert files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core import InputError, Instance
from ..core.errors import located, warn
from ..instances.documents import shaped
from ..instances.plans import read_plan, read_result_document
from ..reopt.results import Simulation
from ..studies.results import Sweep
from ..validation.audit import audit
from .inputs import load_instance, load_with_plan
from .options import InstanceArgument, Seed, Settings, reads_instance
from .outputs import PLAN_SUFFIXES, check_outputs, save_plan, save_report
from .printing import say, tell

Format = Annotated[
    str | None, Option("--format", help="json, csv, tsv, xlsx, vrplib, solomon or belhaiza. [default: by suffix]")
]
Lossy = Annotated[bool, Option("--lossy", help="Write even if the format cannot hold everything.")]


@reads_instance
def report(
    source: InstanceArgument,
    paths: Annotated[
        list[Path], Argument(metavar="RESULT...", help="A plan, and results of simulate or sweep for it.")
    ],
    settings: Settings,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file.")] = Path("report.html"),
) -> None:
    """Write one HTML file with the map, the risks and a sheet for each driver."""
    check_outputs([output], [source, *paths, *settings.values()])
    instance, plan = load_with_plan(source, paths[0], settings)
    results: dict[str, object] = {}
    for path in paths:
        document = read_result_document(path)
        if read_plan(path, instance).routes != plan.routes:
            raise InputError(f"{path}: this result is not about the plan in {paths[0]}")
        with located(path):
            if "policies" in document:
                results["simulation"] = shaped(document, Simulation)
            if "levels" in document:
                results["sweep"] = shaped(document | {"plan": {"routes": plan.routes}}, Sweep)
    save_report(output, audit(instance, plan), **results)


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

        print(native.render(instance), end="")


@reads_instance
def convert(
    source: Annotated[str, Argument(metavar="SOURCE", help="An instance, or a plan together with --instance.")],
    settings: Settings,
    target: Annotated[Path | None, Argument(metavar="[TARGET]", help="The same as --output.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="The file to write.")] = None,
    instance: Annotated[str | None, Option(help="The instance that the plan belongs to.")] = None,
    kind: Format = None,
    lossy: Lossy = False,
) -> None:
    """Write an instance or a plan in another format, or say what that would lose."""
    if (path := target or output) is None or (target and output):
        raise InputError("name one file to write, after the source or with --output")
    check_outputs([path], [source, instance, *settings.values()], PLAN_SUFFIXES if instance else ())
    if instance:
        checked = audit(*load_with_plan(instance, Path(source), settings))
        if path.suffix.lower() not in (".json", ".sol"):
            warn(f"{path} is for reading: it has no parameters, and cannot be read back as a plan")
        elif lost := sorted(
            read_result_document(source).keys() - {"format", "instance", "routes", "cost", "parameters"}
        ):
            warn(f"{path} holds the plan alone; {source} also has {', '.join(lost)}")
        save_plan([path], checked, settings)
    else:
        _write_instance(path, load_instance(source, settings), kind, lossy)


def fetch(source: Annotated[str | None, Option(help="The URL of a mirror's folder.")] = None) -> None:
    """Download the 48 public instances, so that names such as cm108 work."""
    from ..instances import catalogue

    say(f"The public instances are in {catalogue.fetch(source=source) if source else catalogue.fetch()}")


def _write_instance(path: Path, instance: Instance, kind: str | None, lossy: bool) -> None:
    from ..instances.writing import write_instance

    write_instance(path, instance, format=kind, lossy=lossy)
    tell(f"wrote {path}")
