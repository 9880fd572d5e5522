"""The reference has every public name, and their docstrings leave out no parameter, field or result."""

import dataclasses
import inspect
import re
from functools import cached_property

import fuzzyvrp
from fuzzyvrp.core.parameters import Parameters
from fuzzyvrp.instances.reading import ReadKeywords
from support import ROOT

PUBLIC = {name: getattr(fuzzyvrp, name) for name in fuzzyvrp.__all__}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
MEMBERS = {
    f"{name}.{member}": getattr(kind, member)
    for name, kind in CLASSES.items()
    for member, value in vars(kind).items()
    if not member.startswith("_") and (inspect.isroutine(value) or isinstance(value, property | cached_property))
}
FUNCTIONS = {
    name: value for name, value in (PUBLIC | MEMBERS).items() if inspect.isfunction(value) or inspect.ismethod(value)
}


def entries(value, section):
    """The names that one section of its docstring describes."""
    found = re.search(rf"^{section}:\n((?:    .*\n?)+)", inspect.getdoc(value) or "", re.MULTILINE)
    return set(re.findall(r"^    \**(\w+): \S", found[1], re.MULTILINE)) if found else set()


def parameters(value):
    return set(inspect.signature(value).parameters) - {"self"}


def test_the_reference_has_each_public_name_once():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^::: fuzzyvrp\.(\w+)$", page, re.MULTILINE)) == sorted(PUBLIC)


def test_every_name_and_member_has_a_docstring():
    assert {"Instance.places", "Verdict.ok", "FuzzyDemand.around", "Dispatcher.record"} <= MEMBERS.keys()
    assert [name for name, value in (PUBLIC | MEMBERS).items() if not value.__doc__] == []


def test_every_parameter_is_described():
    callables = FUNCTIONS | {"Dispatcher": fuzzyvrp.Dispatcher}
    wrong = {name: parameters(value) ^ entries(value, "Args") for name, value in callables.items()}
    assert {name: names for name, names in wrong.items() if names} == {}


def test_every_result_is_described():
    with_result = [name for name, value in FUNCTIONS.items() if inspect.signature(value).return_annotation is not None]
    assert [name for name in with_result if "\nReturns:\n" not in inspect.getdoc(FUNCTIONS[name])] == []


def test_every_field_is_described():
    wrong = {
        name: (set(inspect.get_annotations(kind)) - {"_"}) ^ entries(kind, "Attributes")
        for name, kind in CLASSES.items()
        if dataclasses.is_dataclass(kind)
    }
    assert {name: names for name, names in wrong.items() if names} == {}


def test_every_keyword_of_the_readers_is_described():
    method = fuzzyvrp.Instance.with_parameters
    as_attributes = set(re.findall(r"`(\w+)`", method.__doc__)) & entries(fuzzyvrp.Instance, "Attributes")
    described = as_attributes | entries(method, "Keyword Args")
    assert described == Parameters.__optional_keys__
    assert described | entries(fuzzyvrp.read_instance, "Keyword Args") == ReadKeywords.__optional_keys__
