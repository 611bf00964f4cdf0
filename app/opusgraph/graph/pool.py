"""The worker processes of one server, and the queue of queries that wait for them."""

import json
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from opusgraph import errors
from opusgraph.errors import QueryStoppedError, StorageError, UnavailableError
from opusgraph.graph.replica import DamagedError, closing_error
from opusgraph.graph.watch import POLL_SECONDS, Watch
from opusgraph.settings import Settings

MAX_WAITING = 32
# While all workers are busy, one more takes each newcomer for this long, so that quick queries get past.
_TRIAL_SECONDS = 0.5
# The allocator keeps what a long query took. Only the end of the process gives it back.
_RETIRE_AFTER_SECONDS = 1
_IDLE_SECONDS = 60
_SIMPLIFY = "Make its patterns more selective, or check that they share variables."


class _TimeUpError(Exception):
    pass


class _Worker:
    def __init__(self, megabytes: int) -> None:
        self._megabytes = megabytes
        self._channel, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "opusgraph.graph.worker", str(theirs.fileno()), str(megabytes)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
            )
        self._checkpoint = ""
        self._last_used = time.monotonic()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def is_stale(self) -> bool:
        return time.monotonic() - self._last_used > _IDLE_SECONDS and not Path(self._checkpoint).exists()

    def ask(self, job: dict[str, Any], output: IO[bytes], watch: Watch, seconds: float) -> dict[str, Any]:
        self._checkpoint, self._last_used = job.get("checkpoint", ""), time.monotonic()
        unsent = json.dumps(job | {"seconds": seconds}).encode() + b"\n"
        received = b""
        deadline = time.monotonic() + seconds
        self._channel.settimeout(POLL_SECONDS)
        with suppress(ConnectionError):
            socket.send_fds(self._channel, [b"."], [output.fileno()])
            while watch.remaining() and time.monotonic() < deadline:
                try:
                    if unsent:
                        unsent = unsent[self._channel.send(unsent) :]
                    elif not (data := self._channel.recv(1 << 16)):
                        break
                    elif (received := received + data).endswith(b"\n"):
                        return dict(json.loads(received))
                except TimeoutError:
                    self._check_memory()
            else:
                raise _TimeUpError
        raise self._crash()

    def kill(self) -> None:
        with self._process, self._channel:
            self._process.kill()

    def _check_memory(self) -> None:
        if self._megabytes and _resident_bytes(self._process.pid) > self._megabytes << 20:
            raise QueryStoppedError(
                f"The query needs more than {self._megabytes} MB of memory.",
                remedy="Sort, group or join fewer solutions.",
            )

    def _crash(self) -> QueryStoppedError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        if self._process.returncode in (-signal.SIGSEGV, -signal.SIGBUS):
            return QueryStoppedError(
                "The query crashed the engine: it is nested or chained too deeply.", remedy="Flatten it."
            )
        return QueryStoppedError("The query crashed the engine, most likely for lack of memory.", remedy=_SIMPLIFY)


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._megabytes = settings.query_megabytes
        size = max(settings.query_workers, 1)
        self._places = threading.Semaphore(size + MAX_WAITING)
        self._lanes = threading.Semaphore(size)
        self._trial_lane = threading.Semaphore(1)
        self._guard = threading.Lock()
        self._idle: list[_Worker] = []
        self._closed = False

    @contextmanager
    def place(self) -> Iterator[None]:
        """One of the limited places for a query, whether it runs or waits."""
        if not self._places.acquire(blocking=False):
            raise _busy()
        try:
            yield
        finally:
            self._places.release()

    def run(self, job: dict[str, Any], watch: Watch) -> IO[bytes]:
        """The file that holds the whole result."""
        tried = False
        patience = 0.0
        while not self._lanes.acquire(timeout=patience):
            patience = POLL_SECONDS
            if not watch.remaining():
                raise _busy()
            if not tried and self._trial_lane.acquire(blocking=False):
                tried = True
                try:
                    with suppress(_TimeUpError):
                        return self._attempt(job, watch, _TRIAL_SECONDS)
                finally:
                    self._trial_lane.release()
        seconds = 0.0
        try:
            seconds = watch.remaining()
            return self._attempt(job, watch, seconds)
        except _TimeUpError:
            if seconds < watch.seconds / 2:  # It spent its time waiting, so it is not to blame.
                raise _busy() from None
            message = f"The query ran past the time limit of {watch.seconds:g} seconds."
            raise QueryStoppedError(message, remedy=_SIMPLIFY) from None
        finally:
            self._lanes.release()

    def release_checkpoints(self) -> None:
        """End idle workers that hold a deleted checkpoint open, and with it the disk space."""
        with self._guard:
            stale = [worker for worker in self._idle if worker.is_stale]
            self._idle = [worker for worker in self._idle if worker not in stale]
        for worker in stale:
            worker.kill()

    def close(self) -> None:
        with self._guard:
            self._closed = True
            idle, self._idle = self._idle, []
        for worker in idle:
            worker.kill()

    def _attempt(self, job: dict[str, Any], watch: Watch, seconds: float) -> IO[bytes]:
        output = _result_file()
        try:
            reply = self._ask(job, output, watch, seconds)
            if reply:
                kind = getattr(errors, reply["error"], DamagedError)
                raise kind(reply["message"], remedy=reply["remedy"])
        except BaseException:
            output.close()
            raise
        return output

    def _ask(self, job: dict[str, Any], output: IO[bytes], watch: Watch, seconds: float) -> dict[str, Any]:
        worker, started, reusable = self._take(), time.monotonic(), False
        try:
            reply = worker.ask(job, output, watch, seconds)
            reusable = time.monotonic() - started < _RETIRE_AFTER_SECONDS
            return reply
        finally:
            if reusable:
                self._give_back(worker)
            else:
                worker.kill()

    def _take(self) -> _Worker:
        with self._guard:
            if self._closed:
                raise closing_error()
            while self._idle:
                if (worker := self._idle.pop()).alive:
                    return worker
                worker.kill()
        try:
            return _Worker(self._megabytes)
        except OSError as error:
            raise UnavailableError(f"No query worker can be started: {error.strerror}.") from error

    def _give_back(self, worker: _Worker) -> None:
        with self._guard:
            if not self._closed:
                self._idle.append(worker)
                return
        worker.kill()


def _result_file() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError as error:
        raise StorageError(
            f"No temporary file can be made for the result: {error.strerror}.",
            remedy="Set TMPDIR to a directory that the service can write to.",
        ) from error


def _busy() -> UnavailableError:
    return UnavailableError("Other queries are keeping all workers busy.", remedy="Try again shortly.")


def _resident_bytes(pid: int) -> int:
    with suppress(OSError, ValueError):
        if sys.platform == "linux":
            status = Path(f"/proc/{pid}/status").read_text()
            return int(status.partition("VmRSS:")[2].partition("kB")[0]) << 10
        return int(subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True).stdout) << 10
    return 0
