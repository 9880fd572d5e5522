"""The help of every command, and the messages that the manual's questions and answers quote."""

import re

import pytest
from manual_support import blocks
from typer.main import get_command

from fuzzyvrp import read_instance
from fuzzyvrp.cli import _application
from fuzzyvrp.cli.help_pages import PAGES, PROGRAM
from fuzzyvrp.cli.options import flag_of
from support import ROOT

COMMANDS = get_command(_application([])).commands
LONGEST_GROUP = 9
ONLY_PARSED = ("serve", "fetch", "tables", "crosscheck")  # They never end, download, or take long.
SMALL_BUDGETS = {
    "solve": "--iterations 200",
    "sweep": "--time-limit 0.3",
    "simulate": "--scenarios 20",
    "bench": "--iterations 2 --workers 1",
}


@pytest.fixture
def help_of(run, monkeypatch):
    def printed(name, columns=80):
        monkeypatch.setenv("COLUMNS", str(columns))
        result = run(f"{name} --help")
        assert (result.status, result.err) == (0, "")
        return result.out

    return printed


def groups_in(text):
    """For each title but that of the examples, the long flags or the names that begin its rows."""
    sections = re.findall(r"^(\S.*):\n((?:  .*\n)+)", text.partition("\nExamples:")[0], re.MULTILINE)
    return {title: re.findall(r"^  (?:-o, )?(\S+)", rows, re.MULTILINE) for title, rows in sections}


def examples_in(text):
    examples = text.partition("\nExamples:\n")[2].split("\n\n")
    return [re.findall(r"^    (.*)", example, re.MULTILINE) for example in examples]


def options_of(name):
    options = [parameter for parameter in COMMANDS[name].params if parameter.param_type_name == "option"]
    return {max(option.opts, key=len): option for option in options if option.name != "help"}


def test_every_command_is_in_one_group_and_has_a_page(help_of):
    groups = groups_in(help_of(""))
    assert groups.pop("Options") == ["--version", "--help"]
    assert sorted(name for names in groups.values() for name in names) == sorted(COMMANDS) == sorted(PAGES)
    assert list(groups) == list(PROGRAM.groups)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_explained_in_one_short_group(help_of, name):
    options = options_of(name)
    groups = groups_in(help_of(name))
    groups.pop("Arguments", None)
    assert groups.pop("Help") == ["--help"]
    assert sorted(flag for flags in groups.values() for flag in flags) == sorted(options)
    assert all(len(flags) <= LONGEST_GROUP for flags in groups.values())
    assert list(groups)[:1] == (["Common options"] if options else [])
    assert {flag for flags in PAGES[name].groups.values() for flag in flags.split()} <= options.keys()
    for flag, option in options.items():
        assert re.fullmatch(r"[A-Z].*\.( \[default: .*\])?", option.help), flag
        assert bool(option.metavar) != bool(option.is_flag), flag
        assert ("May be repeated" in option.help) == bool(option.multiple), flag


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_the_help_fits_the_screen_and_any_code_page_and_ends_with_two_examples(help_of, name):
    text = help_of(name)
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 80
    assert [bool(lines) for lines in examples_in(text)] == [True, True]
    assert examples_in(help_of(name, columns=40)) == examples_in(text)


def test_the_defaults_in_the_help_are_those_of_an_instance(folder):
    (folder / "one.csv").write_text("id,x,y,demand\ndepot,0,0,\nA,1,1,3\n")
    parameters = read_instance("one.csv", capacity=5).parameters
    options = options_of("solve")
    for name in ("alpha", "spread", "vehicle_cost", "distance_cost", "waiting_cost", "late_cost", "speed"):
        assert options[flag_of(name)].help.endswith(f"[default: {parameters[name]:g}]")


@pytest.mark.parametrize("name", ONLY_PARSED)
def test_the_long_examples_parse(help_of, name):
    for lines in examples_in(help_of(name)):
        for program, command, *arguments in map(str.split, lines):
            assert program == "fuzzyvrp"
            assert COMMANDS[command].make_context(command, arguments).args == []


@pytest.mark.parametrize("name", [name for name in ("", *COMMANDS) if name not in ONLY_PARSED])
@pytest.mark.slow
def test_the_other_examples_work_in_an_empty_folder(help_of, run, monkeypatch, name):
    if name == "example":
        pytest.importorskip("osrm")
    for lines in examples_in(help_of(name)):
        for program, command, *arguments in map(str.split, lines):
            if program == "cd":
                monkeypatch.chdir(command)
                continue
            result = run(" ".join([command, *arguments, SMALL_BUDGETS.get(command, "")]))
            assert (program, result.status) == ("fuzzyvrp", 0), result.err


def test_the_messages_that_no_example_of_the_faq_prints_stand_in_the_source():
    layers = "cli", "core", "kernels", "report", "roads", "studies", "web"
    files = [file for layer in layers for file in (ROOT / layer).rglob("*.py")]
    source = "".join(file.read_text(encoding="utf-8") for file in files).replace("\\'", "'")
    quoted = [block.text for block in blocks(ROOT / "docs" / "faq.md") if block.language == "text"]
    pieces = [piece.strip() for text in quoted for piece in re.split(r"\n|\.\.\.|error: ", text)]
    assert quoted
    assert [piece for piece in pieces if piece not in source] == []
