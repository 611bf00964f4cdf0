"""Servers on loopback, and a client light enough not to hide their time."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import orjson

from benchmarks.commands import BASE_URL, OPUSGRAPH, ROOT, TOKEN, environment
from benchmarks.records import SEED
from benchmarks.report import BenchmarkError

HOST = "127.0.0.1"
PATIENCE = 120
SAMPLED_PAGES = 40
# uvicorn drops a connection that has been idle for five.
IDLE_SECONDS = 2


class Request(NamedTuple):
    path: str
    body: bytes = b""  # A request with a body is a POST.
    expected: bytes = b""  # Something that only a good reply holds.
    media_type: str = "application/json"


class Entry(NamedTuple):
    path: str
    heading: str


class Server:
    def __init__(self, port: int, process: subprocess.Popen[bytes]) -> None:
        self.process = process
        self.port = port
        self.ready_seconds = 0.0
        self._connection = HTTPConnection(HOST, port, timeout=PATIENCE)
        self._last_used = 0.0

    def send(self, request: Request, tolerated: tuple[int, ...] = ()) -> bytes:
        if time.monotonic() - self._last_used > IDLE_SECONDS:
            self.close()
        headers = {"Authorization": f"Bearer {TOKEN}"} if request.body or request.path.startswith("/imports") else {}
        headers |= {"Content-Type": request.media_type} if request.body else {}
        self._connection.request("POST" if request.body else "GET", request.path, request.body or None, headers)
        reply = self._connection.getresponse()
        body, self._last_used = reply.read(), time.monotonic()
        if (reply.status >= 400 and reply.status not in tolerated) or request.expected not in body:
            raise BenchmarkError(f"{request.path[:80]} gave {reply.status}: {body[:300].decode(errors='replace')}")
        return body

    def time(self, request: Request) -> float:
        started = time.perf_counter()
        self.send(request)
        return time.perf_counter() - started

    def json(self, path: str) -> Any:
        return orjson.loads(self.send(Request(path)))

    def sample(self) -> list[Entry]:
        """Entities from all over the catalogue, in no order."""
        random, last = Random(SEED), self.json("/health")["change"]
        pages = (self.json(f"/changes?after={random.randrange(last)}") for _ in range(SAMPLED_PAGES))
        headings = {item["object"]["id"]: item["object"]["name"] for page in pages for item in page["orderedItems"]}
        entries = [Entry("/" + iri.removeprefix(BASE_URL), heading) for iri, heading in headings.items()]
        random.shuffle(entries)
        # The feed also has the headings that a file of changes gave, before it was undone.
        current = list(filter(self._still_has, entries))
        if len(current) < 0.5 * len(entries):
            raise BenchmarkError(f"Only {len(current):,} of {len(entries):,} entities in the feed can be read.")
        return current

    def _still_has(self, entry: Entry) -> bool:
        body = self.send(Request(entry.path), tolerated=(410,))
        return b'"authorizedAccessPoint":' + orjson.dumps(entry.heading) in body

    def close(self) -> None:
        """The next request connects again."""
        self._connection.close()


def serving(data: Path, database_url: str = "") -> AbstractContextManager[Server]:
    return _started([*OPUSGRAPH, "serve"], data, "/health", database_url)


def serving_app(factory: str, data: Path) -> AbstractContextManager[Server]:
    """One of benchmarks.apps, under the options that `opusgraph serve` gives uvicorn."""
    options = ["--factory", "--no-access-log", "--no-server-header", "--log-level", "warning"]
    return _started([sys.executable, "-m", "uvicorn", f"benchmarks.apps:{factory}", *options], data, "/empty")


@contextmanager
def _started(command: Sequence[str], data: Path, probe: str, database_url: str = "") -> Iterator[Server]:
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    variables, started = environment(database_url) | {"OPUSGRAPH_DATA": str(data)}, time.perf_counter()
    arguments = [*command, "--host", HOST, "--port", str(port)]
    with subprocess.Popen(arguments, env=variables, cwd=ROOT, stdout=sys.stderr) as process:
        try:
            with closing(Server(port, process)) as server:
                _wait_for(server, process, probe)
                server.ready_seconds = time.perf_counter() - started
                yield server
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE)
            process.kill()


def _wait_for(server: Server, process: subprocess.Popen[bytes], probe: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        try:
            server.send(Request(probe))
        except ConnectionError:
            server.close()
            time.sleep(0.01)
        else:
            return
    raise BenchmarkError("The server did not start.")
