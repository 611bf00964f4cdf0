"""A file's triples by subject. They wait in a temporary database, which goes to disk when it outgrows its cache."""

import sqlite3
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import Literal, Quad, Triple

from opusgraph.formats.rdf.terms import class_named, meaning

_CACHE_KIB = 32 * 1024
# Of several classes the first here wins, so that a person who is also an agent is a person.
_CLASSES = (
    *("Expression", "Work", "Person", "Family", "CorporateBody"),
    *("Manifestation", "Item", "Nomen", "Place", "Timespan", "CollectiveAgent", "Agent"),
)


class Statement(NamedTuple):
    predicate: str  # empty if the link was stated from its other end
    key: str
    value: str  # a node, as N-Triples writes it, or a literal's text
    is_node: bool
    domain: str


class Statements:
    def __init__(self, triples: Iterable[Quad]) -> None:
        # A generator that reads a file may be resumed on another thread, though never on two at once.
        self._database = sqlite3.connect("", check_same_thread=False)
        self.about = lru_cache(maxsize=2048)(self._about)
        try:
            self._database.executescript(
                f"PRAGMA cache_size = -{_CACHE_KIB}; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                "CREATE TABLE statement (subject TEXT, predicate TEXT, key TEXT, value TEXT, is_node INT, domain TEXT)"
            )
            self._database.executemany("INSERT INTO statement VALUES (?, ?, ?, ?, ?, ?)", _rows(triples))
            self._database.execute("CREATE INDEX by_subject ON statement (subject)")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._database.close()

    def subjects(self) -> Iterator[str]:
        """In order, so that the order of the triples makes no difference."""
        return (row[0] for row in self._database.execute("SELECT DISTINCT subject FROM statement ORDER BY subject"))

    def _about(self, node: str) -> list[Statement]:
        query = "SELECT predicate, key, value, is_node, domain FROM statement WHERE subject = ? ORDER BY rowid"
        return list(map(Statement._make, dict.fromkeys(self._database.execute(query, (node,)))))

    def class_of(self, node: str) -> str:
        """What rdf:type says, made more exact or supplied by the properties that the node has."""
        about = self.about(node)
        stated = {class_named(each.value[1:-1]) for each in about if each.key == "type"} & set(_CLASSES)
        if not stated - {"Agent", "CollectiveAgent"}:
            stated |= {each.domain for each in about}
        return next((name for name in _CLASSES if name in stated), "")


def _rows(triples: Iterable[Quad]) -> Iterator[tuple[str, str, str, str, bool, str]]:
    for triple in triples:
        subject, predicate, target = str(triple.subject), triple.predicate.value, triple.object
        if isinstance(target, Triple):
            continue
        key, domain, inverse, linked_class = meaning(predicate)
        if isinstance(target, Literal):
            yield subject, predicate, key, target.value, False, domain
            continue
        yield subject, predicate, key, str(target), True, domain
        if inverse:
            yield str(target), "", inverse, subject, True, linked_class
