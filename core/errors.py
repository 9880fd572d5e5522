"""The errors and the warning that the package raises on purpose."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class FuzzyVRPError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(FuzzyVRPError, ValueError):
    """A file or an argument is wrong. Each line of the message names one place and its cause."""


class InfeasibleError(FuzzyVRPError):
    """The instance provably has no plan. The message says why."""


class NoPlanFoundError(FuzzyVRPError):
    """A search ended without a plan, which does not prove that there is none."""


class InputWarning(UserWarning):
    """The input was read, but under an assumption that the user should know about."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before each line of an InputError raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None


def listed(items: Sequence[object], most: int = 10, separator: str = ", ") -> str:
    """The first few items, for a message."""
    return separator.join(map(str, items[:most])) + (f"{separator}…" if len(items) > most else "")
