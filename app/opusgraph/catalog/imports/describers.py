"""Reading and describing a file's pieces on several cores. Only a process without threads may begin this."""

import multiprocessing
import os
import pickle
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from opusgraph.catalog.imports.arrivals import Reading, arrivals
from opusgraph.catalog.imports.garbage import collect_garbage_if_due
from opusgraph.errors import UnreadableError
from opusgraph.formats.record import Piece, Read, batches
from opusgraph.rules.builder import builder_for
from opusgraph.rules.profile import Profile

# One process takes the records in, and more than these would only wait for it.
MAX_DESCRIBERS = 4
_PIECES_AT_ONCE = 250
_NICENESS = 5  # so that the process which they all wait for has a core to itself


def pickled_arrivals(pieces: Iterable[Piece], profile: Profile, reading: Reading) -> Iterator[bytes]:
    """Lists of arrivals, in the file's order. If it turns out to be unreadable part-way, those before still come."""
    count = min(_cores(), MAX_DESCRIBERS)
    running: deque[Future[bytes]] = deque()
    fault = None
    try:
        with ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _begin) as pool:
            pool.submit(int)  # They are forked now, before any of the file is in memory.
            try:
                for some in batches(pieces, _PIECES_AT_ONCE):
                    if not running and all(type(each) is Read and each.record.is_known for each in some):
                        yield _described(some, profile, reading)
                        continue
                    running.append(pool.submit(_described, some, profile, reading))
                    while running and (len(running) > 2 * count or running[0].done()):
                        yield running.popleft().result()
            except UnreadableError as error:
                fault = error
            while running:
                yield running.popleft().result()
    except BrokenProcessPool:
        raise cut_short() from None
    if fault:
        raise fault


def cut_short() -> UnreadableError:
    return UnreadableError("The reading of the file was cut short.", remedy="Import it again to finish.")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _begin() -> None:
    os.nice(_NICENESS)
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)


def _described(pieces: Sequence[Piece], profile: Profile, reading: Reading) -> bytes:
    collect_garbage_if_due()
    records = (record for piece in pieces for record in piece.records())
    return pickle.dumps(list(arrivals(records, builder_for(profile), reading)), pickle.HIGHEST_PROTOCOL)
