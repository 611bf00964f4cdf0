"""Reading a large file in a second process, a batch ahead of the one that uses its records."""

import io
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from typing import IO, BinaryIO

from opusgraph.errors import UnreadableError
from opusgraph.formats.reading import read
from opusgraph.formats.record import BATCH, Record, batches

# A smaller file is read in less time than a process takes to start.
MIN_BYTES = 512 << 10


def read_ahead(file: BinaryIO, name: str, *, base_url: str, encoding: str | None) -> Iterator[Record]:
    """As `read`, for a file that nothing has been read from yet."""
    if _size(file) < MIN_BYTES:
        yield from read(file, name, base_url=base_url, encoding=encoding)
        return
    command = [sys.executable, "-P", "-m", __name__, name, base_url, encoding or ""]
    with subprocess.Popen(command, stdin=file, stdout=subprocess.PIPE) as reader:
        assert reader.stdout
        try:
            while (sent := _receive(reader.stdout)) is not None:
                if isinstance(sent, UnreadableError):
                    raise sent
                yield from sent
        finally:
            reader.kill()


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


def _receive(pipe: IO[bytes]) -> list[Record] | UnreadableError | None:
    try:
        sent: list[Record] | UnreadableError | None = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        return UnreadableError("The reading of the file was cut short.", remedy="Import it again to finish.")
    return sent


def _send(name: str, base_url: str, encoding: str) -> None:
    # Whatever stops the other process stops this one, and without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    pipe, sys.stdout, end = sys.stdout.buffer, sys.stderr, None
    try:
        for batch in batches(read(sys.stdin.buffer, name, base_url=base_url, encoding=encoding or None), BATCH):
            # Whole, so that the batch is ready when it is asked for.
            pipe.write(pickle.dumps(batch, pickle.HIGHEST_PROTOCOL))
            pipe.flush()
    except UnreadableError as error:
        end = error
    pipe.write(pickle.dumps(end))
    pipe.flush()


if __name__ == "__main__":
    _send(*sys.argv[1:])
