"""What a user sees of a kernel that does not compile."""

import platform

import numba
import numpy as np
import pytest

from fuzzyvrp import FuzzyVRPError
from fuzzyvrp.kernels.jit import inline_kernel
from fuzzyvrp.kernels.problem import toy_problem
from fuzzyvrp.kernels.timing import visit


def compiled_in(module):
    @inline_kernel
    def either(flag):
        return (1, 2) if flag else "text"

    def broken(flag):
        return either(flag)

    broken.__module__ = module
    return numba.njit(broken)


def test_a_failure_is_three_lines_with_the_versions(tmp_path, monkeypatch):
    monkeypatch.setenv("FUZZYVRP_CACHE", str(tmp_path))
    with pytest.raises(FuzzyVRPError) as failure:
        compiled_in("fuzzyvrp.kernels.timing")(True)
    message = str(failure.value)
    assert len(message.splitlines()) == 3
    assert "timing.broken" in message
    assert f"Python {platform.python_version()}, Numba {numba.__version__}" in message
    assert failure.value.__suppress_context__
    assert "unify" in (tmp_path / "compile-error.txt").read_text()


def test_the_users_own_functions_keep_numbas_error():
    with pytest.raises(numba.TypingError):
        compiled_in("their_module")(True)


def test_compiling_inside_an_except_block_is_no_failure():
    def one():
        return 1

    one.__module__ = "fuzzyvrp.kernels.timing"
    try:
        raise KeyError
    except KeyError:
        assert numba.njit(one)() == 1


def test_a_visit_has_a_wide_window_index():
    first_visit = numba.njit(lambda problem: visit(problem, 1, 0.0))
    first_visit(toy_problem())
    assert first_visit.nopython_signatures[0].return_type[-1] == numba.from_dtype(np.dtype("i8"))
