"""The import rules of docs/architecture.md."""

import ast
import tomllib
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest

from fuzzyvrp.kernels.fleet.problem import SideConstraints, toy_fleet_problem
from fuzzyvrp.kernels.rules.load import Extras, Load
from support import ROOT

RESULT_TYPES = [
    "planning.promise",
    "planning.results",
    "reopt.results",
    "studies.results",
    "validation.certificate",
    "validation.comparison",
    "validation.findings",
]
LAYERS = ["core", "kernels", "sheets", "roads", "instances", "validation", "models", "uncertainty"]
LAYERS += ["heuristics", "reopt", "planning", "studies", "report", "web", "cli", "api"]
ALLOWED = {layer: LAYERS[:index] for index, layer in enumerate(LAYERS)} | {
    "sheets": ["core"],
    "roads": ["core", "sheets"],
    "instances": ["core", "sheets", "roads"],
    "validation": ["core"],
    "models": ["core", "kernels"],
    "uncertainty": ["core", "kernels"],
    "heuristics": ["core", "kernels", "models", "uncertainty"],
    "reopt": ["core", "kernels", "uncertainty", "heuristics"],
    "report": ["core", "sheets", "roads", "instances", *RESULT_TYPES],
}


def imports_of(path):
    """The package's own modules that a file imports, anywhere in it, without the prefix."""
    package = ".".join(["fuzzyvrp", *(part for part in path.parent.relative_to(ROOT).parts if part != "api")])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            absolute = (
                [alias.name for alias in node.names]
                if isinstance(node, ast.Import)
                else [node.module] * (not node.level)
            )
            assert not any(name.split(".")[0] in ("fuzzyvrp", *LAYERS) for name in absolute), (
                f"{path}: import relatively"
            )
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}".removeprefix("fuzzyvrp.") for alias in node.names)


def within(name, prefixes):
    return any(f"{name}.".startswith(f"{prefix}.") for prefix in prefixes)


@pytest.mark.parametrize("layer", LAYERS)
def test_each_folder_imports_only_what_it_may(layer):
    found = [
        (path.name, name)
        for path in (ROOT / layer).rglob("*.py*")
        if path.suffix != ".pyc"
        for name in imports_of(path)
    ]
    assert found
    assert [entry for entry in found if not within(entry[1], [layer, *ALLOWED[layer]])] == []


def modules_imported_by(paths):
    """Maps each file's module to those that it imports. A name that is taken from a module counts as that module."""
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path for path in paths}
    return {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports_of(path)}
        for module, path in modules.items()
    }


def cycles_in(graph):
    """Returns cycles until none is left, by cutting one import of each that is found."""
    cycles = []
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return cycles
        except CycleError as error:
            cycle = error.args[1][::-1]
            cycles.append(" imports ".join(cycle))
            graph[cycle[0]].remove(cycle[1])


def test_no_modules_import_each_other_even_inside_functions_or_for_types():
    graph = modules_imported_by(path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))
    assert "roads.maps.travel" in graph["roads.choice"]  # That import is inside a function.
    assert cycles_in(graph) == []


def test_a_cycle_would_be_noticed():
    assert cycles_in({"a": {"b"}, "b": {"c"}, "c": {"a"}, "d": {"a"}}) == ["a imports b imports c imports a"]


def test_the_audit_uses_the_definition_of_credibility_and_not_the_solvers_linear_form():
    assert [path.name for path in (ROOT / "validation").glob("*.py") if ".weight(" in path.read_text()] == []


def test_every_package_is_installed():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("__init__.py")]
    assert sorted(declared) == sorted(".".join(["fuzzyvrp", *folder.parts]).removesuffix(".api") for folder in folders)


@cache
def raw_fields():
    """Whatever a rule is stated in. A type's count limits the plan and no route, so the search may read it."""
    problem = toy_fleet_problem()
    records = problem.vehicles, problem.places.sites, problem.places.windows
    fields = {name for array in records for name in array.dtype.names} - {"count", "type_index"}
    return (
        fields
        | {*Load._fields, *Extras._fields, *SideConstraints._fields, "side_constraints", "rested", "owing"} - {"stops"}
        | {"sites", "windows", "waiting_cost", "clock", "latest"}
    )


def fields_read_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Subscript):
            yield from (part.value for part in ast.walk(node.slice) if isinstance(part, ast.Constant))


def test_the_fleet_search_reads_no_raw_field_of_a_rule():
    paths = list((ROOT / "heuristics" / "hybrid" / "fleet").glob("*.py"))
    assert len(paths) > 10
    found = [(path.name, name) for path in paths for name in fields_read_in(path.read_text()) if name in raw_fields()]
    assert found == []


@pytest.mark.parametrize(
    "source", ["vehicle.max_distance", "kinds['capacity'][0]", "kinds[['end', 'x']]", "a.load.weight"]
)
def test_it_would_be_noticed_however_it_is_written(source):
    assert raw_fields() & set(fields_read_in(source))
