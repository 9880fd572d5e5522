"""The processes in which searches run, as the server sees them. `worker.py` is their program."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

import msgspec

from ..days.versions import Draft
from ..limits import MOST_SECONDS

_LONGEST = 2 * MOST_SECONDS  # With reading and compiling. A search that takes longer is stuck.
_IDLE_SECONDS = 120  # Then a worker ends, which frees its memory.

if sys.platform == "win32":  # It ignores `start_new_session`, which keeps Ctrl-C from a worker, and has no `nice`.
    _WORKER_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
else:
    _WORKER_FLAGS = 0


class Brief(msgspec.Struct):
    """A worker gets it as one line on its standard input, where no other user can read a password in the `roads`."""

    store: str
    plan: str
    roads: str | dict[str, str] | None
    threads: int


class Outcome(msgspec.Struct):
    """A worker's answer, as one line on its standard output: a `result` with its `notes`, or an `error`.

    The server stores it, since that can wait for room on the disk. An error that `may_pass` is a fault of the disk.
    After a result the worker writes one more line, once it is ready for another search. After an error it ends.
    """

    result: Draft | None = None
    notes: list[str] = []
    error: str = ""
    may_pass: bool = False


class Worker:
    """One process, which runs one search after another."""

    def __init__(self) -> None:
        environment = {name: value for name, value in os.environ.items() if name != "FUZZYVRP_TOKEN"}
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
            creationflags=_WORKER_FLAGS,
        )
        assert self.process.stdin and self.process.stdout
        self._briefs = self.process.stdin
        self._answers = self.process.stdout
        self._is_stuck = False

    def search(self, brief: Brief) -> Outcome:
        """Waits for the outcome. The worker may go on for a while after it has answered."""
        with suppress(OSError):  # If it has ended already, its outcome says so.
            self._briefs.write(msgspec.json.encode(brief) + b"\n")
            self._briefs.flush()
        while line := self._next_line():
            with suppress(ValueError, msgspec.DecodeError):  # A library may print as it is imported.
                return msgspec.json.decode(line, type=Outcome)
        status = self.process.wait()
        if self._is_stuck:
            return Outcome(error=f"the search was ended after {_LONGEST // 60} minutes")
        return Outcome(error=f"the search ended unexpectedly, with the status {status}")

    def becomes_ready(self) -> bool:
        """After a search, waits until it can take another or has ended."""
        return bool(self._next_line())

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self._answers.close()
        with suppress(OSError):  # It may hold a brief that could not be sent.
            self._briefs.close()

    def _next_line(self) -> bytes:
        """Empty once the process has ended."""
        deadline = threading.Timer(_LONGEST, self._give_up)
        deadline.daemon = True
        deadline.start()
        line = self._answers.readline()
        deadline.cancel()
        return line

    def _give_up(self) -> None:
        self._is_stuck = True
        self.process.kill()


class Workers:
    """A worker takes seconds to start, so one whose search has succeeded waits a while for the next."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._busy: set[Worker] = set()
        self._idle_since: dict[Worker, float] = {}

    def take(self) -> Worker:
        """Returns the worker that has searched last if it is idle, or else a new one."""
        self.end_unused()
        with self._lock:
            worker = self._idle_since.popitem()[0] if self._idle_since else Worker()
            self._busy.add(worker)
        return worker

    def give_back(self, worker: Worker) -> None:
        """Waits until it has done all that follows its search."""
        is_ready = worker.becomes_ready()
        with self._lock:
            self._busy.remove(worker)
            if is_ready:
                self._idle_since[worker] = time.monotonic()
            else:
                worker.end()

    def end_unused(self) -> None:
        """Those that have been idle for long, or have died meanwhile."""
        with self._lock:
            for worker, since in list(self._idle_since.items()):
                if time.monotonic() - since > _IDLE_SECONDS or worker.process.poll() is not None:
                    del self._idle_since[worker]
                    worker.end()

    def kill_all(self) -> None:
        with self._lock:
            for worker in [*self._busy, *self._idle_since]:
                worker.process.kill()
