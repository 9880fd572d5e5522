"""A user's search in a process of its own, so that a crash or an overrun ends that run and nothing else.

It is a plain subprocess, since Dask's workers may not start one through `multiprocessing`. The two sides speak through
files in a temporary folder, which leaves the standard streams to the search.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

import cloudpickle
import psutil

from ..core import FuzzyVRPError, InputError, Instance, NoPlanFoundError, Plan
from ..core.processes import wait_for_end
from ..planning.own_search import OwnSearch, accepted, allowed_seconds, called

_PROGRAM = f"import sys; from {__name__} import serve; serve(*sys.argv[1:])"
_TASK, _STARTED, _ANSWER = "task", "started", "answer"
_LOOK_SECONDS = 0.02
_LONGEST_START = 600  # Seconds, for importing the search's module.
_HAND_OVER_SECONDS = 0.5  # To write the plan, after the time that the search is allowed.
_STANDARD_ERROR = 2


class PackedSearch(NamedTuple):
    """A search ready to travel. The first of its `pickles` that loads, with these `paths` to import from, is used."""

    name: str
    paths: tuple[str, ...]
    pickles: tuple[bytes, ...]

    def __str__(self) -> str:
        return self.name


class _Answer(NamedTuple):
    """It has a `plan` or an `error`. If the search could not even be loaded, no `seconds` were spent on it."""

    plan: Plan | None
    error: str
    seconds: float | None


def packed(search: OwnSearch) -> PackedSearch:
    """By its name where that can be imported, and with its module's code for a worker that lacks the file."""
    try:
        pickles = [cloudpickle.dumps(search.function)]
    except Exception as error:
        raise InputError(f"{search} cannot be sent to another process: {error}") from None
    module = sys.modules.get(getattr(search.function, "__module__", ""))
    if module is not None and module.__name__ not in {"__main__", *cloudpickle.list_registry_pickle_by_value()}:
        cloudpickle.register_pickle_by_value(module)
        with contextlib.suppress(Exception):  # Not every module can be copied. The worker then needs its file.
            pickles.append(cloudpickle.dumps(search.function))
        cloudpickle.unregister_pickle_by_value(module)
    return PackedSearch(search.name, tuple(map(os.path.abspath, sys.path)), tuple(pickles))


def isolated_plan(
    instance: Instance, search: PackedSearch, seed: int, time_limit: float | None, iterations: int | None
) -> tuple[Plan | None, str, float]:
    """The audited plan or else the reason why there is none, and the seconds that the search took.

    Raises:
        FuzzyVRPError: If the search could not be started, which says nothing about the search.
    """
    allowed = allowed_seconds(time_limit)
    with tempfile.TemporaryDirectory(prefix="fuzzyvrp-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / _TASK).write_bytes(pickle.dumps((instance, search, seed, time_limit, iterations)))
        answer = _answer_from(folder, search.name, allowed)
    if answer.seconds is None:
        raise FuzzyVRPError(f"{search} could not be started: {answer.error}")
    if answer.seconds > allowed:
        return (
            None,
            f"{search} overran its limit of {time_limit:g} s, and had no plan after {allowed:g} s",
            answer.seconds,
        )
    if answer.plan is None:
        return None, answer.error, answer.seconds
    try:
        return accepted(instance, search.name, answer.plan, answer.seconds), "", answer.seconds
    except NoPlanFoundError as error:
        return None, str(error), answer.seconds


def _answer_from(folder: Path, name: str, allowed: float) -> _Answer:
    """The clock starts once the search is loaded, as ours does once the kernels are."""
    command = [sys.executable, "-P", "-c", _PROGRAM, str(folder), str(os.getpid())]
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=_STANDARD_ERROR)
    try:
        has_started = _wait_for(folder / _STARTED, process, _LONGEST_START)
        began = time.perf_counter()
        if has_started:
            _wait_for(folder / _ANSWER, process, allowed + _HAND_OVER_SECONDS)
        seconds = time.perf_counter() - began if has_started else None
        if (folder / _ANSWER).exists():
            answer: _Answer = pickle.loads((folder / _ANSWER).read_bytes())
            return answer
        return _Answer(None, f"{name} crashed: its process ended with the status {process.poll()}", seconds)
    finally:
        if process.poll() is None:
            _end_with_descendants(process.pid)
        process.wait()


def _wait_for(path: Path, process: subprocess.Popen[bytes], seconds: float) -> bool:
    deadline = time.perf_counter() + seconds
    while not path.exists() and process.poll() is None and time.perf_counter() < deadline:
        time.sleep(_LOOK_SECONDS)
    return path.exists()


def _end_with_descendants(pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        for member in [*process.children(recursive=True), process]:
            with contextlib.suppress(psutil.Error):
                member.kill()


def serve(folder_name: str, campaign: str) -> None:
    """The other side: run the task in the folder, and write the answer there."""
    threading.Thread(target=_follow, args=(int(campaign),), daemon=True).start()
    folder = Path(folder_name)
    instance, search, *limits = pickle.loads((folder / _TASK).read_bytes())
    sys.path[:0] = [path for path in search.paths if path not in sys.path]
    try:
        own = _unpacked(search)
    except Exception as error:
        _hand_over(folder, _Answer(None, f"{type(error).__name__}: {error}", None))
        return
    (folder / _STARTED).touch()
    began = time.perf_counter()
    try:
        plan = called(instance, own, *limits)
        bare = Plan(plan.routes, plan.cost, history=plan.history, assignments=plan.assignments)
        _hand_over(folder, _Answer(bare, "", time.perf_counter() - began))
    except NoPlanFoundError as error:
        _hand_over(folder, _Answer(None, str(error), time.perf_counter() - began))


def _unpacked(search: PackedSearch) -> OwnSearch:
    *preferred, last = search.pickles
    for data in preferred:
        with contextlib.suppress(ImportError):
            return OwnSearch(search.name, pickle.loads(data))
    return OwnSearch(search.name, pickle.loads(last))


def _hand_over(folder: Path, answer: _Answer) -> None:
    """What the search has printed goes out first, since this process is ended as soon as the answer is there."""
    sys.stdout.flush()
    draft = folder / f"{_ANSWER}.draft"
    draft.write_bytes(pickle.dumps(answer))
    draft.replace(folder / _ANSWER)


def _follow(campaign_pid: int) -> None:
    """End as soon as the campaign has."""
    wait_for_end(campaign_pid)
    _end_with_descendants(os.getpid())
