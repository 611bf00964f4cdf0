"""The embedded store: a succession of Oxigraph checkpoints, none of which changes once it is published.

    graph/IDENTITY/current.json    names the newest checkpoint, its position and its files
    graph/IDENTITY/CHECKPOINT/     a RocksDB directory, which shares most files with the one before

A writer makes the next checkpoint and then replaces current.json. If it is killed, it leaves a directory
that nothing names, and the next writer sweeps it away.
"""

import errno
import hashlib
import json
import logging
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event, Lock

from opusgraph.errors import DiskFullError, StorageError
from opusgraph.graph.directories import exclusive, pinned, sweep
from opusgraph.graph.replica import State, SupersededError
from opusgraph.graph.source import Source

log = logging.getLogger(__name__)

# A snapshot loads about four times as fast as changes apply.
_REBUILD_SHARE = 4
_REBUILD_AT_LEAST = 2000
_CURRENT = "current.json"


class EmbeddedReplica:
    def __init__(self, root: Path, source: Source, closing: Event) -> None:
        self._root = root.absolute()
        self._source = source
        self._closing = closing
        self._condemned = ""
        self._writing = Lock()
        self._residence = ExitStack()

    def state(self) -> State | None:
        return self._state(self._home())

    def update(self, *, afresh: bool) -> None:
        try:
            with self._writing:
                home = self._move_in()
                with exclusive(home / "lock", self._closing):
                    try:
                        self._update(home, None if afresh else self._state(home))
                    finally:
                        self._sweep(home)
        except (OSError, RuntimeError) as error:
            raise _storage_error(error) from error

    @contextmanager
    def reading(self, state: State) -> Iterator[dict[str, str]]:
        checkpoint = self._home() / state.name
        with ExitStack() as stack:
            try:
                stack.enter_context(pinned(checkpoint))
            except FileNotFoundError:
                raise SupersededError from None
            yield {"checkpoint": str(checkpoint)}

    def condemn(self, state: State) -> None:
        # The checkpoint's successors share its files, and so its damage.
        self._condemned = _lineage(state.name)

    def close(self) -> None:
        self._residence.close()

    def _home(self) -> Path:
        """Each identity has its own, so that servers with different base URLs do not undo each other's work."""
        return self._root / hashlib.sha256(self._source.identity.encode()).hexdigest()[:16]

    def _move_in(self) -> Path:
        home = self._home()
        while True:
            home.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError), ExitStack() as stack:  # Swept away before it was pinned.
                stack.enter_context(pinned(home))
                self._residence.close()
                self._residence = stack.pop_all()
                return home

    def _state(self, home: Path) -> State | None:
        while True:
            try:
                text = (home / _CURRENT).read_bytes()
                current = json.loads(text)
                state = State(int(current["position"]), str(current["name"]))
                if _files(home / state.name) == current["files"]:
                    return None if _lineage(state.name) == self._condemned else state
                if text == (home / _CURRENT).read_bytes():  # Or else a writer replaced it as we looked.
                    return None
            except (OSError, ValueError, KeyError, TypeError):
                return None

    def _update(self, home: Path, state: State | None) -> None:
        target = self._source.position()
        if state and state.position == target:
            return
        from opusgraph.graph import loading

        if state and 0 < target - state.position < max(_REBUILD_AT_LEAST, target // _REBUILD_SHARE):
            try:
                checkpoint = _fork(home / state.name)
                position = loading.apply(checkpoint, self._source, state.position, target, self._closing)
                _publish(checkpoint, position)
                return
            except (OSError, RuntimeError) as error:
                if _is_disk_full(error):
                    raise
                log.warning("The triple store is damaged and will be rebuilt: %s", error)
        self._sweep(home)
        checkpoint = home / _name(secrets.token_hex(4))
        _publish(checkpoint, loading.load(checkpoint, self._source, self._closing))

    def _sweep(self, home: Path) -> None:
        state = self._state(home)
        sweep(home, keep=state.name if state else "")
        sweep(self._root, keep=home.name)


def _name(lineage: str) -> str:
    return f"{lineage}-{secrets.token_hex(6)}"


def _lineage(name: str) -> str:
    return name.partition("-")[0]


def _files(checkpoint: Path) -> dict[str, int]:
    """The sizes of the files that matter. RocksDB would open some truncated ones without complaint."""
    try:
        with os.scandir(checkpoint) as entries:
            return {e.name: e.stat().st_size for e in entries if not e.name.startswith(("LOG", "."))}
    except FileNotFoundError:
        return {}


def _fork(checkpoint: Path) -> Path:
    """A copy to write to. Table files never change, so hard links do for them."""
    copy = checkpoint.with_name(_name(_lineage(checkpoint.name)))
    copy.mkdir()
    for name in _files(checkpoint):
        if name.endswith(".sst"):
            with suppress(OSError):  # Some file systems have no hard links.
                (copy / name).hardlink_to(checkpoint / name)
                continue
        shutil.copyfile(checkpoint / name, copy / name)
    return copy


def _publish(checkpoint: Path, position: int) -> None:
    draft = checkpoint.with_name(_CURRENT + ".new")
    draft.write_text(json.dumps({"position": position, "name": checkpoint.name, "files": _files(checkpoint)}))
    draft.replace(checkpoint.with_name(_CURRENT))


def _is_disk_full(error: Exception) -> bool:
    # RocksDB's errors carry the system's words but no number.
    return any(os.strerror(number) in str(error) for number in (errno.ENOSPC, errno.EDQUOT))


def _storage_error(error: Exception) -> StorageError:
    if _is_disk_full(error):
        return DiskFullError(
            "The disk has no room for the triple store. The catalogue itself is intact.",
            remedy="Free some space, and the triple store will catch up.",
        )
    return StorageError(
        f"The triple store cannot be written: {getattr(error, 'strerror', None) or error}.",
        remedy="Check that the service may write to graph/ in the data directory.",
    )
