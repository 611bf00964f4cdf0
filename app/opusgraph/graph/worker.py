"""A query worker: a process that answers one query at a time, and that its server may kill at any moment.

Over a socket it gets an open file for the result and a line of JSON, and replies with a line of JSON.
"""

import errno
import io
import json
import os
import resource
import signal
import socket
import sys
import threading
from contextlib import suppress
from typing import IO, Any

from opusgraph.errors import DiskFullError, OpusgraphError, QueryStoppedError, StorageError
from opusgraph.graph.engine import Checkpoints

_NICENESS = 15


class _Output(io.FileIO):
    """The result's file, which refuses to grow past the limit."""

    def __init__(self, descriptor: int, megabytes: int) -> None:
        super().__init__(descriptor, "wb")
        self.megabytes = megabytes
        self.size = 0

    def write(self, data: Any, /) -> int:
        self.size += len(data)
        if self.megabytes and self.size > self.megabytes << 20:
            raise QueryStoppedError(
                f"The result is larger than {self.megabytes} MB.",
                remedy="Fetch it in pages with ORDER BY, LIMIT and OFFSET, or download a dump.",
            )
        try:
            return super().write(data)
        except OSError as error:
            kind = DiskFullError if error.errno in (errno.ENOSPC, errno.EDQUOT) else StorageError
            raise kind(f"The result cannot be kept in the temporary directory: {error.strerror}.") from None


def main(descriptor: int, megabytes: int) -> None:
    _confine(megabytes)
    threading.Thread(target=_die_with_server, daemon=True).start()
    channel = socket.socket(fileno=descriptor)
    channel.setblocking(True)
    lines = channel.makefile("rb")
    checkpoints = Checkpoints()
    while descriptors := socket.recv_fds(channel, 1, 1)[1]:
        job = json.loads(lines.readline())
        channel.sendall(b" ")  # Starts the server's clock, so that our start-up does not count.
        # The server kills an overdue worker. The alarm does so if the server is frozen.
        signal.setitimer(signal.ITIMER_REAL, job["seconds"] + 5)
        with _Output(descriptors[0], job["max_result_megabytes"]) as output:
            reply = _reply(job, checkpoints, output)
        signal.setitimer(signal.ITIMER_REAL, 0)
        channel.sendall(json.dumps(reply).encode() + b"\n")


def _reply(job: dict[str, Any], checkpoints: Checkpoints, output: IO[bytes]) -> dict[str, Any]:
    try:
        if "checkpoint" in job:
            checkpoints.evaluate(job["checkpoint"], job["query"], job["base_url"], job["media_type"], output)
        else:
            from opusgraph.graph.relay import relay

            relay(job, output)
    except OpusgraphError as error:
        return {"error": type(error).__name__, "message": error.message, "remedy": error.remedy}
    return {}


def _confine(megabytes: int) -> None:
    # Ctrl-C and service managers signal the whole group. The server decides when its queries end.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.nice(_NICENESS)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if megabytes:
        # The server watches resident memory. This hard stop leaves room for the threads' untouched stacks.
        ceiling = (2 * megabytes + 1024 + 16 * (os.cpu_count() or 1)) << 20
        with suppress(ValueError, OSError):  # A lower limit is in force already.
            resource.setrlimit(resource.RLIMIT_DATA, (ceiling, ceiling))


def _die_with_server() -> None:
    """The server holds our standard input open and never writes to it."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
