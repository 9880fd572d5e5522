"""Compiling on a second core."""

from functools import partial

import numba

from fuzzyvrp.kernels.first_run import compiling_beside


def test_a_helper_runs_only_if_something_is_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    sign = tmp_path / "helped"
    with compiling_beside(partial(sign.write_text, "yes")):
        pass
    assert not sign.exists()
    with compiling_beside(partial(sign.write_text, "yes")):
        numba.njit(lambda: 1)()
    assert sign.read_text() == "yes"


def test_a_helper_that_fails_does_no_harm(tmp_path):
    with compiling_beside(partial((tmp_path / "no" / "folder").write_text, "")):
        assert numba.njit(lambda: 1)() == 1
