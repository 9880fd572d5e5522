"""Follows a page of the manual in the working folder, and checks what its examples print.

The page's fenced blocks are taken in order:

- One with a file name after its language, such as `csv orders.csv`, is written to that file.
- `python` is run, and `pycon` is run as a doctest. The blocks of a page share their names.
- In `console`, each line that begins with `$ ` is a command: `fuzzyvrp ...`, `cd FOLDER` or `echo $?`.
- Any other, such as `sh`, is not run.

The lines below a command, if it has any, must be all that it prints to standard output and standard error. Blank
lines, runs of blanks and lines of progress do not count. `...` stands for any text in a line, and alone on a line for
any number of lines. A command must succeed, unless its lines show an error or the next command is `echo $?`.
"""

import difflib
import doctest
import io
import os
import re
import shlex
import sys
import textwrap
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from fuzzyvrp.cli import main

BLOCK = re.compile(r"^( *)```(\w+)(?: (\S+))?\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_ERROR = re.compile(r"^error: ", re.MULTILINE | re.IGNORECASE)
# Whether these lines are printed depends on the clock, or on what the cache holds.
_PROGRESS = re.compile(
    r" *\d+\.\d s   (best cost|bound) |(still )?compiling|.*, once$|.*: step \d of \d, |.*: waiting for another run"
)
_SHOW_STATUS = "echo $?"
_ANY = "..."


class Block(NamedTuple):
    language: str
    file: str | None
    text: str
    line: int


def blocks(page: Path) -> list[Block]:
    source = page.read_text(encoding="utf-8")
    return [
        Block(found[2], found[3], textwrap.dedent(found[4]), source.count("\n", 0, found.start(4)) + 1)
        for found in BLOCK.finditer(source)
    ]


def has_examples(page: Path) -> bool:
    return any(block.language in ("console", "python", "pycon") and not block.file for block in blocks(page))


def follow(page: Path) -> None:
    """Print each command with its output, and fail with all that differs from the page."""
    names = {"__name__": "__main__"}
    faults: list[str] = []
    with _as_a_session():
        for block in blocks(page):
            if block.file:
                Path(block.file).write_text(block.text, encoding="utf-8")
            elif block.language == "python":
                exec(compile("\n" * (block.line - 1) + block.text, page, "exec"), names)
            elif block.language == "pycon":
                faults += _doctest_faults(page, block, names)
            elif block.language == "console":
                faults += _console_faults(page, block)
    if faults:
        raise AssertionError("\n\n".join(faults))


@contextmanager
def _as_a_session() -> Iterator[None]:
    """Python finds the page's own modules, and afterwards forgets them: another page may use the same names."""
    folder = Path.cwd()
    sys.path.insert(0, "")
    try:
        with chdir(folder):
            yield
    finally:
        sys.path.remove("")
        for file in folder.rglob("*.py"):
            sys.modules.pop(file.stem, None)


def _doctest_faults(page: Path, block: Block, names: dict) -> list[str]:
    test = doctest.DocTestParser().get_doctest(block.text, {}, page.name, str(page), block.line - 1)
    test.globs = names
    reports: list[str] = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    runner.run(test, out=reports.append, clear_globs=False)
    return reports


def _console_faults(page: Path, block: Block) -> Iterator[str]:
    assert block.text.startswith("$ "), f"{page.name}:{block.line}: a console block begins with a command"
    commands = _COMMAND.findall(block.text)
    status = 0
    for (command, shown), (following, _) in zip(commands, [*commands[1:], ("", "")], strict=True):
        status, printed = (0, f"{status}\n") if command == _SHOW_STATUS else _run(command)
        print(f"$ {command}\n{printed}", end="")
        heading = f"{page.name}:{block.line}: $ {command}"
        if following != _SHOW_STATUS and bool(status) != bool(_ERROR.search(shown)):
            yield f"{heading}\nIts exit status is {status}. It printed:\n{printed}"
        elif (shown.strip() or command == _SHOW_STATUS) and (difference := _difference(shown, printed)):
            yield f"{heading}\n{difference}\nIt printed:\n{printed}"


def _run(command: str) -> tuple[int, str]:
    """The exit status and the output. A process for each command would take a second or two more."""
    program, *arguments = shlex.split(command)
    if program == "cd":
        os.chdir(*arguments)
        return 0, ""
    assert program == "fuzzyvrp", f"`{command}` cannot be run as an example: put it in an sh block"
    screen = io.BytesIO()
    out, err = (io.TextIOWrapper(screen, encoding="utf-8", write_through=True) for _ in range(2))
    status = 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main(arguments)
        except SystemExit as stopped:
            status = stopped.code
    lines = screen.getvalue().decode().splitlines()
    return status, "".join(f"{line}\n" for line in lines if not _PROGRESS.match(line))


def _difference(shown: str, printed: str) -> str | None:
    """Names the first line of the page that is not printed in its place."""
    wanted = _lines(shown)
    lines = _lines(printed)
    output = "".join(f"{line}\n" for line in lines)
    pattern = ""
    for line in wanted:
        pattern += _pattern(line)
        if not re.match(pattern, output):
            if re.search(f"^{_pattern(line)}", output, re.MULTILINE):
                return f"This line is printed, but not right after the one that the page has above it:\n  {line}"
            nearest = difflib.get_close_matches(line, lines, n=1, cutoff=0) or ["nothing"]
            return f"- the page has: {line}\n+ the nearest:  {nearest[0]}"
    return None if re.fullmatch(pattern, output) else f"It prints more than the page has: end that with `{_ANY}`."


def _lines(text: str) -> list[str]:
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def _pattern(line: str) -> str:
    if line == _ANY:
        return r"(?:.*\n)*?"
    return ".*".join(map(re.escape, line.split(_ANY))) + r"\n"
