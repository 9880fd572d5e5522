"""The decorators that compile a kernel.

Three things here are not in Numba's documented interface: the options `_nrt` and `no_cfunc_wrapper`, and a
dispatcher's `_cache`. `pyproject.toml` therefore admits only the versions of Numba that they have been tried on.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, register_jitable

from .cache import KernelCache
from .compiling import watch_compiling
from .lean import LeanCompiler
from .libraries import KernelCompiler

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SETTINGS = {"error_model": "numpy", "_nrt": False, "pipeline_class": KernelCompiler}

as_index = cast(Callable[[Any], int], np.int64)
as_flag = cast(Callable[[Any], bool], np.bool_)
"""Numba compiles a kernel once more for each other type of integer, and for each literal, that it is called with.

Use `as_index`, never `int`, on a narrow integer that a loop goes on to change. `int` keeps the narrow type, so a tuple
built from the variable has two types, which Numba cannot unify on Python 3.14 and later.
"""

NOTHING = np.dtype([("nothing", [])], align=True)  # It takes no room. Numba cannot look up a record without any field.
"""The type of a record's field that only side constraints need, in a problem without them."""

watch_compiling()


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile `function`. It runs without the GIL and without reference counting, so it cannot allocate arrays."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_SETTINGS | options)(function)
    compiled._cache = KernelCache(function.__module__, function.__name__)
    return compiled


def large_kernel(function: _Function) -> _Function:
    """A `kernel` that is always called, and never copied.

    Any other is copied into all its callers if an `inline_kernel` is the first to need it. Where such kernels call each
    other, the copies multiply, and compiling takes minutes.
    """
    return kernel(function, forceinline=False)


def inline_kernel(function: _Function, **options: Any) -> _Function:
    """A small helper that is compiled into each kernel that calls it, where a call would cost more than the work.

    Called from Python it runs as plain Python, for which it must name the fields of records as `site["weight"]`.
    """
    return register_jitable(forceinline=True, **_SETTINGS | options)(function)


def side_constraint_kernel(otherwise: object) -> Callable[[_Function], _Function]:
    """An `inline_kernel` that is compiled only for a problem with side constraints, so that no other pays for them.

    In any other problem its first argument is None, or a record of the type `NOTHING`, and the call gives `otherwise`:
    a value, or a function of the same arguments.
    """

    def constant(*arguments: Any) -> object:
        return otherwise

    left_out = otherwise if callable(otherwise) else constant

    def decorate(function: _Function) -> _Function:
        @wraps(function)
        def in_python(first: Any, *others: Any) -> object:
            is_absent = first is None or (isinstance(first, np.void) and first.dtype == NOTHING)
            return (left_out if is_absent else function)(first, *others)

        @overload(in_python, jit_options={"forceinline": True, **_SETTINGS}, strict=False)
        def when_compiled(first: Any, *others: Any) -> Callable[..., Any]:
            return left_out if first in (numba.types.none, numba.from_dtype(NOTHING)) else function

        return cast(_Function, in_python)

    return decorate


def lean_kernel(function: _Function) -> _Function:
    """A `kernel` with short loops and no negative index; see `lean`."""
    return kernel(function, pipeline_class=LeanCompiler)


def lean_inline_kernel(function: _Function) -> _Function:
    """The same for an `inline_kernel`."""
    return inline_kernel(function, pipeline_class=LeanCompiler)


def kernel_part(function: _Function) -> _Function:
    """A part of one kernel, which is pasted into it before compiling.

    A function that is compiled on its own takes in and optimises all the kernels that it calls, so a helper between
    two large kernels would cost seconds.
    """
    return numba.njit(inline="always", **_SETTINGS)(function)
