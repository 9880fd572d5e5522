import gc
import json
import os
import shutil
import warnings
from itertools import groupby, islice
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings
from machine import counted
from map_support import osm_text, osrm_routed

from fuzzyvrp import InputWarning, read_instance
from fuzzyvrp.cli import main
from fuzzyvrp.core import budget
from fuzzyvrp.core.budget import Budget
from support import CASES

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

counted.install()

QUICK_CASES = 2

gc.set_threshold(20_000)  # Numba, Pyomo and the tests keep so many objects that looking through them often is dear.


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help=f"no slow tests, and {QUICK_CASES} cases of each other")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        fast = [item for item in items if not item.get_closest_marker("slow")]
        tests = groupby(fast, lambda item: (item.path, item.originalname))
        items[:] = [item for _, cases in tests for item in islice(cases, QUICK_CASES)]


def pytest_collection_finish():
    gc.freeze()  # What has been imported stays to the end anyway.


@pytest.fixture(autouse=True, scope="session")
def counted_clock_in_other_processes():
    """They find `sitecustomize` beside the clock."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(counted.__file__).parent), prepend=os.pathsep)
        yield


@pytest.fixture(autouse=True)
def no_earlier_interrupt():
    """Where the tests are run in the background, no command resets what an earlier test's Ctrl-C has noted."""
    budget._interrupt.clear()


@pytest.fixture(scope="session")
def data():
    """The folder of public instances."""
    if not os.environ.get("FUZZYVRP_DATA"):
        pytest.skip("FUZZYVRP_DATA is not set")
    return Path(os.environ["FUZZYVRP_DATA"])


@pytest.fixture(scope="session")
def public(data):
    """Reads a public instance by name, without the warning about its stray field."""

    def read(name, **parameters):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return read_instance(name, **parameters)

    return read


@pytest.fixture(scope="session")
def reference(data):
    """Reads a file of reference results, which lie beside the data."""
    if not (data.parent / "reference").is_dir():
        pytest.skip("there are no reference results beside FUZZYVRP_DATA")
    return lambda name: [json.loads(line) for line in (data.parent / "reference" / name).read_text().splitlines()]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def tiny(folder):
    """The folder, holding `tiny.osm`."""
    (folder / "tiny.osm").write_text(osm_text())
    return folder


@pytest.fixture(scope="session")
def tiny_server(tmp_path_factory):
    """The address of a real OSRM server for cars on the tiny map. It takes tables of three places at most."""
    folder = tmp_path_factory.mktemp("osrm")
    (folder / "tiny.osm").write_text(osm_text())
    with osrm_routed(folder / "tiny.osm", folder, most=3) as address:
        yield address


@pytest.fixture
def cases(folder):
    """The folder, holding a copy of `tests/cases`."""
    return shutil.copytree(CASES, folder, dirs_exist_ok=True)


@pytest.fixture
def run(capsys, folder):
    """Runs a command line in an empty folder."""

    def command(line):
        with pytest.raises(SystemExit) as stopped:
            main(line.split())
        printed = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=printed.out, err=printed.err)

    return command


@pytest.fixture
def untimed_sweep(monkeypatch):
    """A sweep counts iterations and not seconds, so that it has the time for all its days."""
    monkeypatch.setattr("fuzzyvrp.planning.sweep.Budget", lambda _: Budget(1e6, 2000))
