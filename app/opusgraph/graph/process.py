"""A worker process as its server sees it: started, asked, watched and killed."""

import json
import math
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar

from opusgraph.errors import QueryStoppedError
from opusgraph.graph.watch import POLL_SECONDS, Watch

SIMPLIFY = "Make its patterns more selective, or check that they share variables."
_T = TypeVar("_T")
_IDLE_SECONDS = 60
# The allocator keeps what a long query took. Only the end of the process gives it back.
_RETIRE_AFTER_SECONDS = 1


class TimeUpError(Exception):
    """The query has had the time it was given."""


class Worker:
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
        self._channel.settimeout(POLL_SECONDS)
        self.is_reusable = False
        self._checkpoint = ""
        self._last_used = time.monotonic()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    @property
    def is_stale(self) -> bool:
        return time.monotonic() - self._last_used > _IDLE_SECONDS and not Path(self._checkpoint).exists()

    def ask(self, job: dict[str, Any], output: IO[bytes], watch: Watch, seconds: float) -> dict[str, Any]:
        """The worker's reply: empty if `output` holds the whole result, or else an error."""
        self.is_reusable = False
        self._checkpoint = job.get("checkpoint", "")
        try:
            socket.send_fds(self._channel, [b"."], [output.fileno()])
            unsent = json.dumps(job | {"seconds": seconds}).encode() + b"\n"
            while unsent:
                unsent = unsent[self._patiently(partial(self._channel.send, unsent), watch) :]
            reply = self._receive(watch)
            self._last_used = time.monotonic()
            while not reply.endswith(b"\n"):
                reply += self._receive(watch, self._last_used + seconds)
        except ConnectionError:
            raise self._crash() from None
        self.is_reusable = time.monotonic() - self._last_used < _RETIRE_AFTER_SECONDS
        return dict(json.loads(reply))

    def kill(self) -> None:
        with self._process, self._channel:
            self._process.kill()

    def _receive(self, watch: Watch, deadline: float = math.inf) -> bytes:
        if data := self._patiently(partial(self._channel.recv, 1 << 16), watch, deadline):
            return data
        raise ConnectionError

    def _patiently(self, step: Callable[[], _T], watch: Watch, deadline: float = math.inf) -> _T:
        while watch.remaining() and time.monotonic() < deadline:
            try:
                return step()
            except TimeoutError:
                self._check_memory()
        raise TimeUpError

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
        return QueryStoppedError("The query crashed the engine, most likely for lack of memory.", remedy=SIMPLIFY)


def _resident_bytes(pid: int) -> int:
    with suppress(OSError, ValueError):
        if sys.platform == "linux":
            status = Path(f"/proc/{pid}/status").read_text()
            return int(status.partition("VmRSS:")[2].partition("kB")[0]) << 10
        return int(subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True).stdout) << 10
    return 0
