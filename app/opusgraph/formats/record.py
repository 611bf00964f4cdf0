"""What every reader gives: each record of a file, with the entities it describes or the reason it gave none."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Literal, NamedTuple, Protocol, TypeVar

from opusgraph.errors import UnreadableError
from opusgraph.model import Entity

BATCH = 1000  # records to a transaction: between two, other writers get their turn
CANCELLED_LCCN = "Cancelled LCCN: "  # leads an identifier from 010 $z
MADS, SKOS, HUB = "MADS/RDF", "SKOS", "LC Hub"
COPY = "copy"  # of another Opusgraph's entity, as its feed led to it

T = TypeVar("T")


class Origin(NamedTuple):
    """Which record this is, and which version of it."""

    kind: Literal["authority", "bibliographic", "description"]
    lccn: str = ""
    control_number: str = ""  # 001
    agency: str = ""  # 003
    source: str = ""  # whose control numbers these are, where the operator has said
    numbers: Sequence[str] = ()  # any others that identify it, each with its agency or scheme
    title: str = ""
    stamp: str = ""  # 005
    is_deleted: bool = False
    form: str = ""  # where it is not the MARC record itself: MADS, SKOS or COPY
    successor: str = ""  # of a deleted one, the LCCN or id that takes its place


class Evidence(NamedTuple):
    """What a bibliographic record shows of its own work's identity, beyond the description."""

    is_original_title: bool = False  # the title is not the record's own, but one that it gives for the original
    main: str = ""  # the title without what is run on after it in the heading
    subtitle: str = ""  # unless it only describes the work. Under a collective title, the title proper
    is_distinct: bool = False  # the subtitle says which work it is, as a number or a name does
    form: str = ""  # narrative, drama, dramatic (by its coding alone), graphic, film, adaptation or compilation
    is_adapted: bool = False
    titles: Sequence[str] = ()  # others under which it has been published
    others: Sequence[str] = ()  # by which it may be known
    variants: Sequence[str] = ()  # those that an authority record gives for one of its expressions
    marks: Sequence[Sequence[str]] = ()  # a kind and a value that two editions of one work share: host, area
    numbers: Sequence[str] = ()  # its ISBNs, LCCN and OCLC number
    cited: Sequence[str] = ()  # those of other editions
    persons: Sequence[str] = ()  # who had a hand in it, where its heading names none
    year: str = ""  # of publication
    language: str = ""
    is_bare: bool = False  # a book with no author, whose title page adds only words about the edition
    is_literary: bool = False  # such a book is one literary work, and not for children
    unplaced: str = ""  # an original title that may be a volume's own, or its whole's


class Record(NamedTuple):
    position: str  # where a person would look: "record 12", "row 7", "line 3"
    entities: tuple[Entity, ...] = ()  # the record's own entity first, related ones embedded
    warnings: tuple[str, ...] = ()
    error: str = ""  # why it is rejected
    skipped: str = ""  # what it is, if it is sound but not to be imported: "manifestation"
    raw: bytes = b""  # as it stood in the file, for the rejects
    evidence: Evidence = Evidence()
    origin: Origin | None = None  # for MARC and LC's RDF
    marc: str = ""  # an authority record as it was received
    is_known: bool = False  # the catalogue has these very bytes, so they were not read
    number: int = 0  # among its file's pieces, where only some of them are read
    heading: str = ""  # what a row of an export shows as its heading, which is never read


class Glance(NamedTuple):
    """Enough of a record to tell whether it could be wanted."""

    headings: Sequence[str] = ()  # the authorized one first
    numbers: Sequence[str] = ()  # LCCNs, cancelled ones too, and IRIs
    is_title: bool | None = False  # None where only the label can tell
    skipped: str = ""


class Piece(Protocol):
    """A record that has been cut from its file, and need not be read. It can be sent to another process."""

    def glance(self) -> Glance | None:
        """None if only reading it will tell."""

    def records(self) -> list[Record]: ...


class Read(NamedTuple):
    """A piece of a file whose format does not let it be put off."""

    record: Record

    def glance(self) -> Glance | None:
        return None

    def records(self) -> list[Record]:
        return [self.record]


def batches(records: Iterable[T], size: int) -> Iterator[list[T]]:
    """If the file turns out to be unreadable part-way, the records before that still come."""
    remaining = iter(records)
    while True:
        batch: list[T] = []
        try:
            batch.extend(islice(remaining, size))
        except UnreadableError:
            yield batch
            raise
        if not batch:
            return
        yield batch
