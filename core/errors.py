"""The errors and the warning that the package raises on purpose."""

import inspect
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Value = TypeVar("_Value")
_INNER_MODULES = ("fuzzyvrp", "contextlib", "dataclasses", "functools")  # The others call back into our code.
_collected: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)
_SOURCES = {
    "Instance": "read_instance(path)",
    "Plan": "solve(instance), read_plan(path) or Plan(routes)",
    "Audit": "audit(instance, plan)",
    "Simulation": "simulate(instance, plan)",
    "Sweep": "sweep(instance)",
    "Trace": "trace_day(instance, plan, demands)",
    "Run": "read_log(path)",
}


class FuzzyVRPError(Exception):
    """The base of every error whose message is written for the user."""


class InputError(FuzzyVRPError, ValueError):
    """A file or an argument is wrong. Each line of the message names one place and its cause.

    It is also a `ValueError`.
    """

    def within(self, place: object) -> "InputError":
        """Say where this error was found.

        Args:
            place: The place, such as a file or a row.

        Returns:
            A new error, with the place before each line of the message.
        """
        return InputError("\n".join(f"{place}: {line}" for line in str(self).splitlines()))


class InfeasibleError(FuzzyVRPError):
    """It is proven that the instance has no plan. The message says why."""


class NoPlanFoundError(FuzzyVRPError):
    """A search ended without a plan, which does not prove that there is none."""


class InputWarning(UserWarning):
    """The input was read, but under an assumption that you should know about.

    The warning points at the line of your own program that made the call.
    """


def warn(message: str) -> None:
    """Warn at the caller's line, however deep in the package the cause was found."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _INNER_MODULES:
        frame = frame.f_back
        level += 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Those of this thread go into the list. Python's own way to catch warnings would take every thread's."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def require(argument: str, value: object, kind: type) -> None:
    """Refuse an argument of the wrong kind, and say where to get the right one."""
    if not isinstance(value, kind):
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        source = f", such as {_SOURCES[kind.__name__]} returns" if kind.__name__ in _SOURCES else ""
        raise InputError(f"{argument} must be {article} {kind.__name__}{source}, not {type(value).__name__}")


def require_all(argument: str, values: Iterable[_Value], kind: type[_Value]) -> list[_Value]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{argument} must be a list of {kind.__name__}, not {type(values).__name__}")
    items = list(values)
    for item in items:
        require(f"each of {argument}", item, kind)
    return items


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before each line of an InputError raised inside the block."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def listed(items: Sequence[object], most: int = 10, separator: str = ", ") -> str:
    """The first few items, for a message."""
    return separator.join(map(str, items[:most])) + (f"{separator}…" if len(items) > most else "")


def counted(count: float, noun: str) -> str:
    """The number with its noun, in the singular or the plural."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
