"""Lays out the help, and words the errors of usage that Typer leaves unclear.

Typer groups options only through Rich, which is slow to import and wraps the examples.
Its context, formatter and parameters are typed as `Any`: older releases take those classes from Click, and newer
ones keep them private.
"""

import inspect
import re
import shutil
import textwrap
from collections.abc import Iterator
from typing import Any

from typer import BadParameter
from typer.core import TyperCommand, TyperGroup

from .help_pages import ABOUT_INSTANCE_GROUPS, INSTANCE_GROUPS, PAGES, PROGRAM, Groups, Page
from .options import arguments_of

Row = tuple[str, str]
"""What is typed, and what it means."""

_NARROWEST, _WIDEST = 60, 120  # Columns. Text is hard to read in lines that are shorter or longer.
_OPTION_COLUMN, _COMMAND_COLUMN = 26, 14  # Where the explanations begin.
_INDENT = "  "
_NO_BREAK = "\N{NO-BREAK SPACE}"
_NUMBERS = {  # By the words in which the releases of Typer refuse a value.
    "valid integer": "a whole number, such as 40",
    "valid (float|number)": "a number with no unit and no comma, such as 40 or 0.5",
}


class Program(TyperGroup):
    """`fuzzyvrp` itself, whose help lists the commands."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        summaries = {name: (name, _paragraphs(command.help)[0]) for name, command in self.commands.items()}
        options = [_row(option, option.help) for option in _parameters(self, ctx, "option")]
        sections = {**_take_groups(PROGRAM.groups, summaries), "Options": options}
        _write_page(self, ctx, formatter, list(_tables(sections, _COMMAND_COLUMN)), PROGRAM)


class Command(TyperCommand):
    """One command, whose help lists its options in groups."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """The metavars have their own brackets, to which some releases of Typer would add more."""
        return [*(argument.metavar for argument in _parameters(self, ctx, "argument")), "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        page = PAGES[ctx.info_name]
        declared = arguments_of(ctx.command.callback)  # Typer 0.18 loses the help of arguments under Click 8.5.
        arguments = [_row(one, declared[one.name].help) for one in _parameters(self, ctx, "argument")]
        options = {max(one.opts, key=len): _row(one, one.help) for one in _parameters(self, ctx, "option")}
        blocks = list(_tables({"Arguments": arguments, **_take_groups(page.groups, options)}, _OPTION_COLUMN))
        if shared := list(_tables(_take_groups(INSTANCE_GROUPS, options), _OPTION_COLUMN)):
            blocks += [_wrapped(ABOUT_INSTANCE_GROUPS), *shared]
        blocks += _tables({"Help": list(options.values())}, _OPTION_COLUMN)  # No group names --help.
        _write_page(self, ctx, formatter, blocks, page)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except BadParameter as error:
            for refusal, wanted in _NUMBERS.items():
                if re.search(refusal, error.message):
                    error.message = f"it must be {wanted}"
            raise


def _parameters(command: Program | Command, ctx: Any, kind: str) -> list[Any]:
    return [parameter for parameter in command.get_params(ctx) if parameter.param_type_name == kind]


def _write_page(command: Program | Command, ctx: Any, formatter: Any, blocks: list[str], page: Page) -> None:
    description = [_wrapped(paragraph, _INDENT) for paragraph in _paragraphs(command.help)]
    examples = [
        "\n".join([_wrapped(sentence, _INDENT), *(2 * _INDENT + line for line in lines)])  # A command is never wrapped.
        for sentence, lines in page.examples.items()
    ]
    formatter.write("\n\n".join([command.get_usage(ctx), *description, *blocks, "Examples:\n" + "\n\n".join(examples)]))


def _paragraphs(docstring: str | None) -> list[str]:
    return inspect.cleandoc(docstring or "").split("\n\n")


def _take_groups(groups: Groups, rows: dict[str, Row]) -> dict[str, list[Row]]:
    """Returns the rows of each group, and removes them from `rows`."""
    return {title: [rows.pop(name) for name in names.split() if name in rows] for title, names in groups.items()}


def _row(parameter: Any, text: str) -> Row:
    is_option = parameter.param_type_name == "option"
    flags = " / ".join([", ".join(parameter.opts), *parameter.secondary_opts]) if is_option else ""
    term = f"{flags} {parameter.metavar or ''}".strip()
    default = parameter.default
    if parameter.required:
        return term, f"{text} [required]" if is_option else text
    if default is None or not parameter.metavar:
        return term, text
    return term, f"{text} [default: {format(default, 'g') if isinstance(default, float) else default}]"


def _tables(sections: dict[str, list[Row]], column: int) -> Iterator[str]:
    for title, rows in sections.items():
        if rows:
            yield "\n".join([f"{title}:", *(_laid_out(row, column) for row in rows)])


def _laid_out(row: Row, column: int) -> str:
    """A term that is too long for its column gets a line of its own."""
    term, text = row
    start = f"{_INDENT}{term}  "
    explanation = _wrapped(text, " " * column)
    return f"{start.rstrip()}\n{explanation}" if len(start) > column else start + explanation[len(start) :]


def _wrapped(text: str, indent: str = "") -> str:
    """No line ends inside a flag, or between "[default:" and its value."""
    width = min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST) - 1
    glued = text.replace("[default: ", f"[default:{_NO_BREAK}")
    lines = textwrap.wrap(glued, width - len(indent), break_long_words=False, break_on_hyphens=False)
    return "\n".join(indent + line.replace(_NO_BREAK, " ") for line in lines)
