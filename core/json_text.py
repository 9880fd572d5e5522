"""Parses JSON and checks its shape, with errors that name the place."""

import json
import math
from collections import Counter
from itertools import chain
from typing import Any, TypeVar

import msgspec
import numpy as np

from . import InputError

_MOST_DEPTH = 50
_TOO_DEEP = f"the JSON is nested more than {_MOST_DEPTH} levels deep"
_Shape = TypeVar("_Shape")
MatrixRows = list[list[float | None]]


def parse_json(text: str) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None
    _check_depth([document])
    return document


def shaped(document: object, shape: type[_Shape]) -> _Shape:
    """Returns the document as `shape`, or raises an error that names the first field that does not fit."""
    try:
        return msgspec.convert(document, shape)
    except msgspec.ValidationError as error:
        raise InputError(str(error)) from None


def _check_depth(document: list[Any]) -> None:
    """Refuses deep nesting, so that whatever recurses into the document later has room on the stack."""
    level: list[Any] = [document]
    for _ in range(_MOST_DEPTH):
        children = chain.from_iterable(value.values() if isinstance(value, dict) else value for value in level)
        level = [child for child in children if isinstance(child, (dict, list))]
    if level:
        raise InputError(_TOO_DEEP)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        raise InputError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} is repeated")
    return document


def matrix_of(rows: MatrixRows | None) -> np.ndarray | None:
    """Returns the rows as an array, with infinity for null."""
    if rows is None:
        return None
    for index, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise InputError(f"row {index} of a matrix has {len(row)} entries, but there are {len(rows)} rows")
    return np.array([[math.inf if cell is None else cell for cell in row] for row in rows])
