"""Reading a large file in other processes, some batches ahead of the one that takes its records in."""

import io
import os
import pickle
import signal
import subprocess
import sys
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import IO, BinaryIO, NamedTuple

from opusgraph.catalog.headings.profiles import builder_of, profile_of
from opusgraph.catalog.imports.arrivals import Arrival, Reading, arrivals, pieces_in
from opusgraph.catalog.imports.describers import cut_short, pickled_arrivals
from opusgraph.catalog.imports.garbage import collect_garbage_if_due, collect_garbage_rarely
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.database import Database
from opusgraph.catalog.ledger.location import database_at
from opusgraph.errors import OpusgraphError
from opusgraph.formats.record import Glance, Piece, Record, batches

_DATABASE = "OPUSGRAPH_READ_AHEAD_FOR"  # not an argument, since the address may hold a password
# A smaller file is read in less time than a process takes to start.
MIN_BYTES = 512 << 10
_SENDINGS_AHEAD = 32


def read_ahead(file: BinaryIO, reading: Reading, database: Database) -> Iterator[Arrival]:
    """The arrivals of a file that nothing has been read from yet. With `reading.only`, `set_aside` has written it."""
    if _size(file) < MIN_BYTES // (8 if reading.only else 1):
        ledger = Ledger(database.connection)
        records = (record for piece in _pieces(file, reading, ledger) for record in piece.records())
        yield from arrivals(records, builder_of(ledger), reading)
        return
    command = [sys.executable, "-P", "-m", __name__, *(each or "" for each in reading)]
    environment = {**os.environ, _DATABASE: database.address}
    with subprocess.Popen(command, stdin=file, stdout=subprocess.PIPE, env=environment) as reader:
        assert reader.stdout
        try:
            while (sent := _receive(reader.stdout)) is not None:
                if isinstance(sent, OpusgraphError):
                    raise sent
                yield from sent
        finally:
            reader.kill()


def _pieces(file: BinaryIO, reading: Reading, ledger: Ledger) -> Iterator[Piece]:
    return _pieces_set_aside(file) if reading.only else pieces_in(file, reading, ledger)


def set_aside(pieces: Iterable[tuple[int, Piece]], file: IO[bytes]) -> None:
    """Some numbered pieces, in a temporary file. It is left ready to be read."""
    for batch in batches(pieces, 100):
        pickle.dump(zlib.compress(pickle.dumps(batch, pickle.HIGHEST_PROTOCOL), 1), file)
    pickle.dump(None, file)
    file.flush()
    file.seek(0)


class _Numbered(NamedTuple):
    number: int
    piece: Piece

    def glance(self) -> Glance | None:
        return self.piece.glance()

    def records(self) -> list[Record]:
        return [record._replace(number=self.number) for record in self.piece.records()]


def _pieces_set_aside(file: BinaryIO) -> Iterator[Piece]:
    for packed in iter(lambda: pickle.load(file), None):
        yield from map(_Numbered._make, pickle.loads(zlib.decompress(packed)))


def share_read(file: BinaryIO) -> float:
    """From 0 to 1, whichever process is reading: both have one position in the file."""
    if file.closed:
        return 1.0
    return os.lseek(file.fileno(), 0, os.SEEK_CUR) / size if (size := _size(file)) else 0.0


def _size(file: BinaryIO) -> int:
    """0 for a pipe, or for bytes in memory."""
    try:
        return os.fstat(file.fileno()).st_size if file.seekable() else 0
    except io.UnsupportedOperation:
        return 0


def _receive(pipe: IO[bytes]) -> list[Arrival] | OpusgraphError | None:
    try:
        sent: list[Arrival] | OpusgraphError | None = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        return cut_short()
    return sent


def _send(base_url: str, encoding: str, source: str, only: str) -> None:
    # Whatever stops the other process stops this one, and without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    pipe, sys.stdout, end = sys.stdout.buffer, sys.stderr, None
    reading = Reading(base_url, encoding or None, source, only)
    collect_garbage_rarely()
    sending: deque[Future[None]] = deque()

    def send(pickled: bytes) -> None:
        pipe.write(pickled)
        pipe.flush()

    try:
        with closing(database_at(os.environ[_DATABASE])) as database, ThreadPoolExecutor(1) as sender:
            ledger = Ledger(database.connection)
            for pickled in pickled_arrivals(_pieces(sys.stdin.buffer, reading, ledger), profile_of(ledger), reading):
                sending.append(sender.submit(send, pickled))
                collect_garbage_if_due()
                if len(sending) > _SENDINGS_AHEAD:
                    sending.popleft().result()
    except OpusgraphError as error:
        end = error
    send(pickle.dumps(end))


if __name__ == "__main__":
    _send(*sys.argv[1:])
