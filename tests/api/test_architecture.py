"""The import rules of docs/architecture.md."""

import ast
from importlib.util import resolve_name

import pytest

from support import ROOT

LAYERS = ["core", "instances", "models", "heuristics", "reopt", "validation", "studies", "report", "cli", "api"]
RESULT_TYPES = [
    "reopt.results",
    "studies.results",
    "validation.certificate",
    "validation.comparison",
    "validation.findings",
]
ALLOWED = {layer: LAYERS[:index] for index, layer in enumerate(LAYERS)} | {
    "models": ["core"],
    "heuristics": ["core", "models"],
    "reopt": ["core", "heuristics"],
    "report": ["core", "instances", *RESULT_TYPES],
}
AUDIT = ["validation.audit", "validation.findings", "validation.replay", "validation.hindsight"]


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
    found = [(path.name, name) for path in (ROOT / layer).rglob("*.py") for name in imports_of(path)]
    assert found
    assert [entry for entry in found if not within(entry[1], [layer, *ALLOWED[layer]])] == []


@pytest.mark.parametrize("module", AUDIT)
def test_the_audit_shares_no_evaluation_code_with_a_solver(module):
    path = ROOT / f"{module.replace('.', '/')}.py"
    assert [
        name for name in imports_of(path) if not within(name, ["core", *AUDIT]) or within(name, ["core.compiled"])
    ] == []
    assert ".weight(" not in path.read_text()
