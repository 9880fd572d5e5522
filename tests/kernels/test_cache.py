import os
import subprocess
import sys
import time

import pytest

from fuzzyvrp.kernels import cache

HEADER = "from fuzzyvrp.kernels.jit import kernel\n"
SCRIPT = "from toy.outer import outer; print(outer({}), sum(outer.stats.cache_hits.values()))"


@pytest.fixture
def toy(tmp_path):
    """A package of two kernels, one of which calls the other."""
    package = tmp_path / "toy"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "inner.py").write_text(f"{HEADER}@kernel\ndef inner():\n    return 1\n")
    (package / "outer.py").write_text(
        f"{HEADER}from .inner import inner\n@kernel\ndef outer(x):\n    return x * inner()\n"
    )
    return package


def run_at_once(toy, *arguments):
    """The result and the number of cache hits of a process for each argument."""
    options = {"cwd": toy.parent, "env": os.environ | {"FUZZYVRP_CACHE": str(toy.parent / "cache")}}
    processes = [
        subprocess.Popen([sys.executable, "-B", "-c", SCRIPT.format(x)], stdout=subprocess.PIPE, text=True, **options)
        for x in arguments
    ]
    return [process.communicate()[0].split() for process in processes]


@pytest.mark.slow
def test_two_first_runs_at_once_and_a_change_in_another_file(toy):
    assert run_at_once(toy, 1, 1.5) == [["1", "0"], ["1.5", "0"]]
    assert run_at_once(toy, 1, 1.5) == [["1", "1"], ["1.5", "1"]]
    (toy / "inner.py").write_text(f"{HEADER}@kernel\ndef inner():\n    return 2\n")
    assert run_at_once(toy, 1) == [["2", "0"]]


@pytest.mark.slow
def test_damaged_files_are_compiled_again_and_replaced(toy):
    run_at_once(toy, 1, 1.5)
    inner, first, second = sorted((toy.parent / "cache").rglob("*.nbc"), key=lambda file: file.name)
    inner.write_bytes(b"")
    first.write_bytes(first.read_bytes()[:500])
    second.write_bytes(second.read_bytes()[:500] + bytes(200) + second.read_bytes()[700:])
    assert run_at_once(toy, 1, 1.5) == [["1", "0"], ["1.5", "0"]]
    assert run_at_once(toy, 1, 1.5) == [["1", "1"], ["1.5", "1"]]


def test_only_our_own_unused_folders_are_pruned(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FOLDERS", 2)
    for name, days in {"a" * 20: 0, "b" * 20: 1, "c" * 20: 2, "d" * 20: 40, "notes": 40}.items():
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (time.time() - days * 86400,) * 2)
    cache.prune(tmp_path)
    assert sorted(folder.name[0] for folder in tmp_path.iterdir()) == ["a", "b", "n"]
