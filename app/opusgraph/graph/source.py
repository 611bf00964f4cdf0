"""What the triple store needs from the ledger that it follows."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol


class Delta(NamedTuple):
    """The net effect of a run of changes, as N-Triples without blank nodes. Remove first, then add."""

    removed: str
    added: str
    position: int


class Source(Protocol):
    """Safe to call from any thread. Positions are change numbers, and 0 is the empty catalogue."""

    @property
    def identity(self) -> str:
        """Differs whenever the same position could mean other triples: another catalogue or base URL."""

    def position(self) -> int:
        """The number of the last acknowledged change."""

    def delta(self, after: int, limit: int) -> Delta:
        """The next `limit` changes or so. A transaction is never split, and applying twice is harmless."""

    def snapshot(self) -> AbstractContextManager[tuple[int, Iterator[str]]]:
        """A position, and the whole graph at that position in chunks of N-Triples."""

    def lock(self) -> AbstractContextManager[object]:
        """Exclusive across all threads and nodes, and freed if its holder dies. Guards an external store."""
