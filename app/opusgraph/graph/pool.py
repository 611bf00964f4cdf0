"""The worker processes of one server, and the queue of queries that wait for them."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from opusgraph import errors
from opusgraph.errors import QueryStoppedError, StorageError, UnavailableError
from opusgraph.graph.process import SIMPLIFY, TimeUpError, Worker
from opusgraph.graph.replica import DamagedError, closing_error
from opusgraph.graph.watch import POLL_SECONDS, Watch
from opusgraph.settings import Settings

MAX_WAITING = 32
# While all workers are busy, one more takes each newcomer for this long, so that quick queries get past.
_TRIAL_SECONDS = 0.5


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._megabytes = settings.query_megabytes
        size = max(settings.query_workers, 1)
        self._places = threading.Semaphore(size + MAX_WAITING)
        self._lanes = threading.Semaphore(size)
        self._trial_lane = threading.Semaphore(1)
        self._untried: list[Watch] = []
        self._guard = threading.Lock()
        self._idle: list[Worker] = []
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
        if not self._lanes.acquire(blocking=False) and (output := self._queue(job, watch)):
            return output
        seconds = 0.0
        try:
            seconds = watch.remaining()
            return self._attempt(job, watch, seconds)
        except TimeUpError:
            if seconds < watch.seconds / 2:  # It spent its time waiting, so it is not to blame.
                raise _busy() from None
            message = f"The query ran past the time limit of {watch.seconds:g} seconds."
            raise QueryStoppedError(message, remedy=SIMPLIFY) from None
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

    def _queue(self, job: dict[str, Any], watch: Watch) -> IO[bytes] | None:
        """Wait for a lane and return None, unless a trial gives the result first. The newest is tried first."""
        self._untried.append(watch)
        try:
            while not self._lanes.acquire(timeout=POLL_SECONDS):
                if not watch.remaining():
                    raise _busy()
                if self._untried[-1:] == [watch] and self._trial_lane.acquire(blocking=False):
                    self._untried.remove(watch)
                    try:
                        with suppress(TimeUpError):
                            return self._attempt(job, watch, _TRIAL_SECONDS)
                    finally:
                        self._trial_lane.release()
            return None
        finally:
            with suppress(ValueError):
                self._untried.remove(watch)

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
        worker = self._take()
        try:
            return worker.ask(job, output, watch, seconds)
        finally:
            if worker.is_reusable:
                self._give_back(worker)
            else:
                worker.kill()

    def _take(self) -> Worker:
        with self._guard:
            if self._closed:
                raise closing_error()
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
                worker.kill()
        try:
            return Worker(self._megabytes)
        except OSError as error:
            raise UnavailableError(f"No query worker can be started: {error.strerror}.") from error

    def _give_back(self, worker: Worker) -> None:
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
