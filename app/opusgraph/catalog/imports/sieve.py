"""Taking from a national file only the records that are wanted, whatever their order.

One reading glances at every record, and notes its keys in a temporary file. Those that may be wanted are set aside
and imported, and the evidence then decides (batch.py). They name other entities, whose records the noted keys find
for the next round. So a record that is not wanted is never described.
"""

import pickle
import re
import shutil
import tempfile
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import cache
from itertools import compress, islice
from typing import IO, BinaryIO

from opusgraph.catalog.catalog import Catalog
from opusgraph.catalog.imports.ahead import read_ahead, set_aside
from opusgraph.catalog.imports.arrivals import UNWANTED, Arrival
from opusgraph.catalog.imports.importer import Importer
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.keys import identifier_key
from opusgraph.catalog.sources.records import REPLACED_BY
from opusgraph.errors import SettingError, UnreadableError
from opusgraph.formats.reading import pieces
from opusgraph.formats.record import Glance, Piece
from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold

CHUNK = 10_000  # records between two reports of progress

# Qualifiers, and a year of death, which is often added later.
_ADDITIONS = re.compile(r"\([^()]*\)|-(?<=\d-)\d{3,4}")
# Words that came or went when the rules changed. A heading may be held in the older form, or in the newer.
_CHANGEABLE = """B D BORN DIED CA APPROXIMATELY FL ACTIVE FLOURISHED CENT CENTURY DEPT DEPARTMENT WORKS ARR ARRANGED
    CELLO CELLOS VIOLONCELLO VIOLONCELLOS KORAN QURAN N T OLD NEW TESTAMENT"""


@cache
def _respelled() -> dict[str, str]:
    spellings = read_table(DATA / "title-spellings.tsv")
    words = {fold(word): row["as"] for row in spellings for word in row["words"].split("|")}
    articles = " ".join(f"{row['articles']} {row['numerals']}" for row in read_table(DATA / "articles.tsv"))
    dropped = {*fold(articles).split(), *_CHANGEABLE.split()}
    return {word: "" if spelled in dropped else spelled for word, spelled in words.items()} | dict.fromkeys(dropped, "")


def _key(heading: str) -> int:
    """Far looser than the evidence, which is asked afterwards."""
    words = fold(_ADDITIONS.sub("", heading)).split()
    return hash("".join(map(_respelled().get, words, words)) or heading)


def _keys_in(glance: Glance) -> list[int]:
    keys = [hash(each if each.isalnum() else identifier_key(each)) for each in glance.numbers if each]
    keys += map(_key, glance.headings)
    return keys


def _keys_held(ledger: Ledger, only: str, after: int | None) -> set[int]:
    """`after` a change, those of the entities that have been mentioned since, and have no record of their own."""
    # CROSS JOIN fixes the order. SQLite would otherwise scan the identifiers once for each entity.
    joins = "CROSS JOIN entities e"
    conditions = ["e.number = h.entity", *["e.collection = 'agents'"] * (only == "works")]
    if after is not None:
        joins += " CROSS JOIN changes c"
        conditions += ["c.number = e.change", f"e.change > {after}", "c.graph LIKE ?"]
    where, values = " AND ".join(conditions), () if after is None else ('%"provisional":true%',)
    keys = {_key(row[0]) for row in ledger.execute(f"SELECT h.label FROM headings h {joins} WHERE {where}", values)}
    numbers = ledger.execute(f"SELECT value FROM identifiers h {joins} WHERE {where}", values)
    keys.update(hash(row[0].removeprefix("()")) for row in numbers)
    sql = "SELECT control_number FROM records WHERE control_number > ? AND control_number < ? AND in_force IS NOT NULL"
    successors = ledger.execute(sql, (REPLACED_BY, f"{REPLACED_BY}~"))
    return keys | {hash(row[0].removeprefix(REPLACED_BY)) for row in successors}


def rounds_of(
    file: BinaryIO, catalog: Catalog, importer: Importer, on_progress: Callable[[int], object]
) -> Iterator[Iterable[Arrival]]:
    """A file for an importer: whole, or sifted. `on_progress` is given the number of records that have been read."""

    def counted(arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        for count, arrival in enumerate(arrivals):
            if count % 100 == 0:
                on_progress(count)
            yield arrival

    if importer.reading.only:
        check_holds_something(catalog, importer.reading.only)
        yield from map(counted, Sieve(catalog, importer, on_progress).rounds(file))
    else:
        yield counted(read_ahead(file, importer.reading, catalog.database))


def check_holds_something(catalog: Catalog, only: str) -> None:
    if only == "held" and not any(catalog.ledger.counts().values()):
        message = "The catalogue is empty, so no record is of an entity that it holds."
        raise SettingError(message, remedy="Import your bibliographic records first.")


class Sieve:
    def __init__(self, catalog: Catalog, importer: Importer, on_progress: Callable[[int], object]) -> None:
        self._catalog, self._importer, self._on_progress = catalog, importer, on_progress
        self._only = importer.reading.only
        self._is_done = bytearray()  # for each record of the file
        self._skipped: Counter[str] = Counter()
        self._fault: UnreadableError | None = None

    def rounds(self, file: BinaryIO) -> Iterator[Iterable[Arrival]]:
        """Each must be in the catalogue before the next is asked for."""
        with ExitStack() as stack:
            index = stack.enter_context(tempfile.TemporaryFile())
            if not file.seekable():
                shutil.copyfileobj(file, copy := stack.enter_context(tempfile.TemporaryFile()))
                copy.seek(0)
                file = copy
            start, chosen = file.tell(), self._glanced(file, index)
            while True:
                position, taken = self._catalog.ledger.position(), self._importer.report.records
                with tempfile.TemporaryFile() as aside:
                    set_aside(chosen, aside)
                    yield read_ahead(aside, self._importer.reading, self._catalog.database)
                for number in self._importer.unwanted:
                    self._is_done[number] = False
                if self._importer.report.records == taken or not (numbers := self._needed(index, position)):
                    break
                file.seek(start)
                self._importer.show_progress()
                chosen = self._picked(file, numbers)
        self._skipped[UNWANTED[self._only]] = self._is_done.count(0)
        self._importer.report.note_skipped(self._skipped)
        if self._fault:
            raise self._fault

    def _pieces(self, file: BinaryIO) -> Iterator[tuple[int, Piece]]:
        reading = self._importer.reading
        for number, piece in enumerate(pieces(file, base_url=reading.base_url, encoding=reading.encoding)):
            if number % CHUNK == 0:
                self._on_progress(number)
            yield number, piece

    def _glanced(self, file: BinaryIO, index: IO[bytes]) -> Iterator[tuple[int, Piece]]:
        """If the file breaks off, the records before that are still sifted."""
        from opusgraph.formats.lc.records import is_title

        with self._catalog.reading() as ledger:
            held = _keys_held(ledger, self._only, None)
        keys, numbers, all_titles = array("q"), array("q"), self._only == "works"
        try:
            for number, piece in self._pieces(file):
                if (glance := piece.glance()) and glance.skipped:
                    self._skipped[glance.skipped] += 1
                    self._is_done.append(True)
                    continue
                own = _keys_in(glance) if glance else []
                is_chosen = not glance or not held.isdisjoint(own)
                if glance and all_titles and not is_chosen:
                    is_chosen = any(map(is_title, glance.headings[:1])) if glance.is_title is None else glance.is_title
                self._is_done.append(is_chosen)
                # One that cannot be glanced at is tried in every round, under the key 0.
                keys.extend(own or [0])
                numbers.extend([number] * (len(own) or 1))
                if is_chosen:
                    yield number, piece
                if len(keys) > CHUNK:
                    pickle.dump((keys, numbers), index)
                    keys, numbers = array("q"), array("q")
        except UnreadableError as error:
            self._fault = error
        pickle.dump((keys, numbers), index)
        pickle.dump(None, index)

    def _needed(self, index: IO[bytes], after: int) -> set[int]:
        with self._catalog.reading() as ledger:
            wanted = _keys_held(ledger, self._only, after) | {0}
        index.seek(0)
        chunks = iter(lambda: pickle.load(index), None)
        found = (number for keys, numbers in chunks for number in compress(numbers, map(wanted.__contains__, keys)))
        return {number for number in found if not self._is_done[number]}

    def _picked(self, file: BinaryIO, numbers: set[int]) -> Iterator[tuple[int, Piece]]:
        for number, piece in islice(self._pieces(file), max(numbers) + 1):
            if number in numbers:
                self._is_done[number] = True
                yield number, piece
