"""How well records are brought under their works, beside a key of author and title."""

import gzip
import io
import random
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import pymarc

from benchmarks.commands import ROOT
from benchmarks.report import Row
from benchmarks.workspace import Workspace
from opusgraph.catalog import Catalog
from opusgraph.catalog.exports.worksets import worksets
from opusgraph.catalog.imports.ahead import read_ahead
from opusgraph.catalog.imports.importer import Importer
from opusgraph.rules.naco import fold
from opusgraph.settings import Settings

SHARED = ROOT.parent / "shared"

Groups = Mapping[str, str]  # by a record's 001
Pairs = set[tuple[str, str]]


class Grouped(NamedTuple):
    works: Groups
    creators: Groups
    headings: Groups


def grouped(records: Iterable[pymarc.Record]) -> Grouped:
    with (
        tempfile.TemporaryDirectory() as scratch,
        Catalog.open(Settings(data=Path(scratch), profile="lc-pcc")) as catalog,
    ):
        importer, file = Importer(catalog, "benchmark"), io.BytesIO(b"".join(each.as_marc() for each in records))
        importer.take(read_ahead(file, importer.reading, catalog.database))
        found = list(worksets(catalog.ledger, ""))
        creators = ((each.record, getattr(catalog.ledger.live(each.work).entity, "creator", ())) for each in found)
        return Grouped(
            {each.record: each.work for each in found},
            {number: agents[0].id or "" for number, agents in creators if agents},
            {each.record: each.heading for each in found},
        )


def by_key(records: Iterable[pymarc.Record], with_title: bool = True) -> Groups:
    """The main entry's name and dates, and the uniform title or else the title proper, folded, with no article."""

    def key(record: pymarc.Record) -> str:
        name = " ".join(
            text for field in record.get_fields("100", "110", "111") for text in field.get_subfields(*"abcd")
        )
        field = next(iter(record.get_fields("130", "240") or record.get_fields("245")), None)
        if not (field and with_title):
            return fold(name)
        skipped = field.indicator1 if field.tag == "130" else field.indicator2
        return fold(f"{name} {' '.join(field.get_subfields(*'anpmr'))[int(skipped) if skipped.isdecimal() else 0 :]}")

    return {number_of(record): key(record) for record in records}


def number_of(record: pymarc.Record) -> str:
    return str(record["001"].data)


def pairs(groups: Groups, truth: Groups) -> Pairs:
    """Among the records whose truth is known."""
    members: dict[str, list[str]] = {}
    for number in sorted(groups.keys() & truth.keys()):
        members.setdefault(groups[number], []).append(number)
    return {pair for numbers in members.values() for pair in combinations(numbers, 2)}


def precision(found: Pairs, true: Pairs) -> float:
    return len(found & true) / len(found) if found else 1.0


def _scores(found: Pairs, true: Pairs) -> str:
    return f"precision {precision(found, true):.3f}, F1 {2 * len(found & true) / (len(found) + len(true)):.3f}"


def read(path: Path) -> list[pymarc.Record]:
    with gzip.open(path) as file:
        return [
            each
            for each in pymarc.MARCReader(io.BytesIO(file.read()), permissive=True, hide_utf8_warnings=True)
            if each
        ]


def sample(name: str) -> tuple[list[pymarc.Record], Groups]:
    lines = (SHARED / "grouping" / f"{name}.truth.tsv").read_text().splitlines()
    truth = {number: work.lower() for number, work in (line.split("\t") for line in lines)}
    return read(SHARED / "grouping" / f"{name}.mrc.gz"), truth


def translations() -> tuple[list[pymarc.Record], Groups]:
    """The real file, in which the uniform title of each work that has a translation is the truth."""
    records = read(SHARED / "records" / "marc" / "bibliographic.mrc.gz")
    for n, record in enumerate(records):
        record.remove_fields("001")
        record.add_ordered_field(pymarc.Field("001", data=str(n)))
    keys, named = (
        by_key(records),
        [each for each in records if each.get("240") and each.get_fields("100", "110", "111")],
    )
    # Under a collective title it says nothing.
    is_collective = re.compile(r"Selections|Works|Correspondence|Poems|Short stories|Essays|Plays|Novels").search
    translated = {
        keys[number_of(each)] for each in named if each["240"].get("l") and not is_collective(each["240"].value())
    }
    return records, {number: key for number, key in keys.items() if key in translated}


def without(records: Sequence[pymarc.Record], *tags: str) -> Sequence[pymarc.Record]:
    for record in records:
        record.remove_fields(*tags)
    return records


def _beyond_the_key(name: str, records: Sequence[pymarc.Record], truth: Groups) -> Iterator[Row]:
    found = grouped(records)
    true, ours, keyed = (pairs(each, truth) for each in (truth, found.works, by_key(records)))
    missed = true - keyed
    result = f"{len(missed & ours)} of {len(missed)}; {_scores(ours, true)} (key: {_scores(keyed, true)})"
    is_met = 2 * len(missed & ours) >= len(missed) and precision(ours, true) >= precision(keyed, true)
    yield Row.judged(f"{name}: pairs that the key misses", "half, at no loss of precision", result, is_met)
    yield _shuffled(name, records, found)


def _shuffled(name: str, records: Sequence[pymarc.Record], found: Grouped) -> Row:
    again = grouped(random.Random(1).sample(records, len(records)))
    moved = pairs(found.works, found.works) ^ pairs(again.works, again.works)
    renamed = sum(again.headings.get(number) != heading for number, heading in found.headings.items())
    return Row.judged(
        f"{name}, shuffled", "the same", f"{len(moved)} pairs and {renamed} headings differ", not (moved or renamed)
    )


def _bibrcat() -> Iterator[Row]:
    records, truth = sample("bibrcat")
    yield from _beyond_the_key("bibrcat without 130 and 240", without(records, "130", "240"), truth)


def _translations() -> Iterator[Row]:
    records, truth = translations()
    yield from _beyond_the_key("Real translations without 240", without(records, "240"), truth)


def _goodbooks() -> Iterator[Row]:
    records, _ = sample("goodbooks")
    found = grouped(records)
    ours, keyed = (len(each) - len(Counter(each.values())) for each in (found.works, by_key(records)))
    yield Row.judged(
        "goodbooks: works wrongly joined", "at most 15", f"{ours} of {len(records):,} (key: {keyed})", ours <= 15
    )
    yield _shuffled("goodbooks", records, found)


def _persons() -> Iterator[Row]:
    records, truth = sample("yale-persons")
    found = grouped(records)
    true, ours, keyed = (pairs(each, truth) for each in (truth, found.creators, by_key(records, with_title=False)))
    result = f"{_scores(ours, true)} (key: {_scores(keyed, true)})"
    yield Row.judged("yale-persons", "precision 0.974", result, round(precision(ours, true), 3) >= 0.974)
    yield _shuffled("yale-persons", records, found)


def grouping(_: Workspace) -> Iterator[Row]:
    if not (SHARED / "grouping").is_dir():
        yield Row.unmeasured("Grouping", "", "The records are not in ../shared.")
        return
    measures: tuple[Callable[[], Iterator[Row]], ...] = (_bibrcat, _translations, _goodbooks, _persons)
    for measure in measures:
        yield from measure()
