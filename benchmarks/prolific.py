"""One work with thousands of translations or editions, and one author with thousands of works.

These are in processor time, without start-up or the triple store, which would hide some of the growth.
"""

import io
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.records import LANGUAGES, SEED, Field, authority, iso2709
from benchmarks.report import BenchmarkError, Row
from benchmarks.words import Words
from benchmarks.workspace import Workspace
from opusgraph.catalog import Catalog
from opusgraph.catalog.imports.ahead import read_ahead
from opusgraph.catalog.imports.garbage import collect_garbage_rarely
from opusgraph.catalog.imports.importer import Importer
from opusgraph.settings import Settings

AUTHOR = Field("100", "1 ", "$aMarlowe, Edith,$d1850-1920")
TITLE = "Winter harbour"
ROUNDS = 9
# The elements that each change sets, in round n. None of them is in a heading.
NOTE = "a note"
CHANGES: dict[str, Callable[[int], dict[str, Any]]] = {
    NOTE: lambda n: {"note": (f"Note {n}",)},
    "an occupation": lambda n: {"occupation": (f"Occupation {n}",)},
    "a variant name": lambda n: {"variant_name": (f"Marlowe, E. {chr(65 + n)}.",)},
    "the day of birth": lambda n: {"birth_date": f"1850-03-{n + 1:02}"},
}


def translations(workspace: Workspace) -> Iterator[Row]:
    return _growth(workspace, "translations", _translations, lambda count: count)


def editions(workspace: Workspace) -> Iterator[Row]:
    return _growth(workspace, "editions", _editions, lambda _: 1)


def author(workspace: Workspace) -> Iterator[Row]:
    count = max(workspace.size // 5, 1)
    works = (authority(n, [AUTHOR.titled(title)]) for n, title in enumerate(_names(count), 2))
    _import_time(data := workspace.emptied("catalogue-prolific"), [authority(1, [AUTHOR]), *works])
    with Catalog.open(Settings(data=data)) as catalog:
        (agent,) = catalog.ledger.page("agents", None, 2)
        rounds = [[_save_time(catalog, agent.id, change(n)) for change in CHANGES.values()] for n in range(ROUNDS)]
    times = dict(zip(CHANGES, map(median, zip(*rounds, strict=True)), strict=True))
    note = times.pop(NOTE)
    for name, seconds in times.items():
        yield Row.within(f"A change of {name}, to an author of {count:,} works", 2, "that of a note", seconds, note)


def _growth(
    workspace: Workspace, name: str, make: Callable[[int], Iterator[bytes]], expressions: Callable[[int], int]
) -> Iterator[Row]:
    def times(count: int) -> tuple[float, float]:
        records, data = make(2 * count), workspace.emptied("catalogue-prolific")
        found = _import_time(data, islice(records, count)), _import_time(data, records)
        with Catalog.open(Settings(data=data)) as catalog:
            if (counts := catalog.ledger.counts())["works"] != 1 or counts["expressions"] != expressions(2 * count):
                raise BenchmarkError(f"{2 * count:,} {name} of one work gave {counts}.")
        return found

    few = max(workspace.size // 100, 1)
    for way, small, large in zip(("in one file", "added to as many"), times(few), times(10 * few), strict=True):
        yield Row.within(f"{10 * few:,} {name} of one work, {way}", 12, f"the time of {few:,}", large, small)


def _names(count: int) -> list[str]:
    words, names = Words(Random(SEED)), dict[bytes, str]()
    while len(names) < count:
        name = f"{words.surname()} {words.surname()}"
        names[name.encode("ascii", "ignore").lower()] = name
    return list(names.values())


def _translations(count: int) -> Iterator[bytes]:
    languages = list(LANGUAGES)
    for n, translator in enumerate(_names(count), 1):
        yield authority(n, [AUTHOR.titled(f"{TITLE}.$l{languages[n % len(languages)]}$s({translator})")])


def _editions(count: int) -> Iterator[bytes]:
    for n, publisher in enumerate(_names(count), 1):
        year = 1900 + n % 120
        fields = [
            Field("001", "", f"b{n:09}"),
            Field("003", "", "XX"),
            Field("008", "", f"240101s{year}    xx {'':17}eng d"),
            AUTHOR,
            Field("245", "10", f"$a{TITLE} /$cEdith Marlowe."),
            Field("264", " 1", f"$aLondon :$b{publisher},$c{year}."),
        ]
        yield iso2709(fields, "am")


def _import_time(data: Path, records: Iterable[bytes]) -> float:
    """In a process of its own, which has nothing cached from the import before."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_after_warming_up, data, list(records)).result()


def _after_warming_up(data: Path, records: list[bytes]) -> float:
    with TemporaryDirectory() as scratch:
        _timed(Path(scratch), records[:1])
    collect_garbage_rarely()
    return _timed(data, records)


def _timed(data: Path, records: list[bytes]) -> float:
    with Catalog.open(Settings(data=data)) as catalog:
        file, importer = io.BytesIO(b"".join(records)), Importer(catalog, "benchmark")
        started = time.process_time()
        report = importer.take(read_ahead(file, importer.reading, catalog.database))
    if report.rejects:
        raise BenchmarkError(f"A record was rejected: {report.rejects[0]}")
    return time.process_time() - started


def _save_time(catalog: Catalog, entity_id: str, elements: dict[str, Any]) -> float:
    entity = catalog.ledger.live(entity_id).entity.replace(**elements)
    started = time.process_time()
    changed = catalog.replace(entity_id, entity, by="benchmark").changed
    if [each.keeps_heading for each in changed] != [True]:
        raise BenchmarkError(f"Setting {elements} changed {len(changed):,} entities, or a heading.")
    return time.process_time() - started
