import io
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

from opusgraph.catalog import Catalog
from opusgraph.catalog.imports import pace
from opusgraph.catalog.imports.ahead import read_ahead
from opusgraph.catalog.imports.arrivals import Reading
from opusgraph.catalog.imports.batch import Batch
from opusgraph.catalog.imports.pace import Pace, works_in
from opusgraph.catalog.ledger import database
from opusgraph.catalog.ledger.location import database_for
from tests.catalog.descriptions import save
from tests.catalog.records import authority, book, bring
from tests.faults.checks import until


def test_a_writer_that_waits_goes_before_the_next_batch_which_is_shorter(catalog, settings, monkeypatch):
    monkeypatch.setattr(database, "_GIVING_WAY_SECONDS", 60)
    turns, has_looked, has_writers = [], Event(), catalog.database.has_writers

    def looking():
        found = has_writers()
        if found:
            has_looked.set()
        return found

    def write():
        with other.writing():
            has_looked.wait(60)
            turns.append("other")

    monkeypatch.setattr(catalog.database, "has_writers", looking)
    with closing(database_for(settings)) as other, ThreadPoolExecutor(1) as thread:
        for batch in Pace(catalog.database).batches(range(2300)):
            with catalog.database.writing():
                turns.append(len(batch))
                if len(turns) == 2:
                    thread.submit(write)
                    until(catalog.database.is_awaited, "the other writer asked")
        assert not catalog.database.has_writers()
    assert turns == [1000, 1000, "other", 200, 100]


def test_a_long_batch_is_given_up_for_a_save_and_taken_again_in_pieces(catalog, settings, monkeypatch):
    monkeypatch.setattr(database, "_GIVING_WAY_SECONDS", 60)
    monkeypatch.setattr(pace, "_WATCH_SECONDS", 0)
    monkeypatch.setattr(pace, "SHORT", 2)
    take, sizes = Batch.take, []

    def watched(batch, arriving):
        if not sizes:
            thread.submit(save, other, preferredTitle="Saved")
            until(catalog.database.is_awaited, "the save waited")
        sizes.append(len(arriving))
        take(batch, arriving)

    monkeypatch.setattr(Batch, "take", watched)
    with Catalog.open(settings) as other, ThreadPoolExecutor(1) as thread:
        report = bring(catalog, *(authority(n, f"130 #0 $aTitle {n}") for n in range(1, 6)))
    assert (sizes, +report.fates) == ([5, 2, 2, 1], {"created": 5})
    assert [each.label for each in catalog.ledger.changes(0, 9)] == ["Saved", *(f"Title {n}" for n in range(1, 6))]


def test_batches_grow_with_the_records_of_one_work(catalog):
    def sizes(work_of):
        return [len(each) for each in Pace(catalog.database).batches(range(25_000), lambda n: [work_of(n)])]

    usual = sizes(lambda n: n // 30)
    assert usual[:8] == [1000] * 8 and 2000 < max(usual) < 4000
    assert sizes(lambda _: "one") == [pace.LONGEST, 5000]
    assert 1000 == (mixed := sizes(lambda n: n % 5 and n))[0] < mixed[-2] / 4


def test_editions_and_translations_count_for_their_work(catalog):
    file = "".join([
        book("1", "100 0# $aHomer", "245 10 $aIliad"),
        book("2", "100 0# $aHomer.", "245 14 $aThe Iliad :$ba new edition"),
        authority(3, "100 0# $aHomer.$tIliad.$lFrench"),
        authority(4, "100 0# $aHomer.$tOdyssey"),
    ])  # fmt: skip
    first, *others = map(works_in, read_ahead(io.BytesIO(file.encode()), Reading(), catalog.database))
    assert [each == first for each in others] == [True, True, False]
