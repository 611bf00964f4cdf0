"""Following another Opusgraph."""

import json
import os
from random import Random

import pytest

from opusgraph.catalog import Catalog
from opusgraph.settings import Settings
from tests.catalog.records import assert_is_composed, authority, book, bring, called, labels, state
from tests.servers import TOKEN, serving
from tests.sources import Churn, differences

AUSTEN = "100 1# $aAusten, Jane,$d1775-1817"


@pytest.fixture
def source(tmp_path):
    settings = Settings(data=tmp_path / "source", token=TOKEN)
    with Catalog.open(settings) as opened, serving(settings) as client:
        opened.feed = f"{client.base_url}changes"
        bring(opened, authority(1, AUSTEN), authority(2, f"{AUSTEN}.$tEmma"), authority(3, "100 1# $aLady, A"))
        yield opened


@pytest.fixture
def follow(command, source):
    def run(*flags, status=0):
        ran = command("follow", source.feed, "--json", "--rate", "5000", *flags)
        assert ran.status == status, ran.out + ran.err
        return json.loads(ran.out)

    return run


def edit(catalog, label, **values):
    entity = catalog.ledger.live(called(catalog, label)).entity
    catalog.replace(entity.id, entity.replace(**values), by="test")


@pytest.mark.parametrize("seed", range(int(os.environ.get("FOLLOWING_SEEDS", 2))))
def test_after_any_changes_the_follower_equals_its_source_and_each_run_can_be_undone(
    catalog, source, follow, command, seed
):
    churn = Churn(source, Random(seed))
    for _ in range(5):
        churn.run(10)
        before, report = state(catalog), follow()
        assert differences(source, catalog) == {}
        assert_is_composed(catalog)
    assert command("undo", report["import"]).status == 0
    assert state(catalog) == before
    follow()
    assert differences(source, catalog) == {}
    assert follow()["records"] == 0


def test_the_followers_own_edits_and_records_stay(catalog, source, follow):
    bring(catalog, book("b1", AUSTEN, "245 10 $aEmma"))
    follow()
    assert labels(catalog, "works") == ["Austen, Jane, 1775-1817. Emma"]
    edit(catalog, "Lady, A", note=("Ours",))
    edit(catalog, "Austen, Jane, 1775-1817. Emma", date_of_work="1815")
    edit(source, "Austen, Jane, 1775-1817. Emma", date_of_work="1816", note=("Theirs",))
    source.merge(lady := called(source, "Lady, A"), austen := called(source, "Austen, Jane, 1775-1817"), by="test")
    assert follow()["mergedCount"] == 1
    emma = catalog.ledger.live(called(source, "Austen, Jane, 1775-1817. Emma")).entity
    assert (emma.date_of_work, emma.note, "(XX)b1" in emma.source_record) == ("1815", ("Theirs",), True)
    assert (catalog.ledger.find(lady).successor, catalog.ledger.live(austen).entity.note) == (austen, ("Ours",))

    source.unmerge(lady, by="test")
    follow()
    source.delete(lady, by="test")
    follow()
    assert [catalog.ledger.live(each).entity.note for each in (lady, austen)] == [("Ours",), ()]


def test_a_chain_of_merges_carries_an_edit_and_comes_apart_link_by_link(catalog, source, follow):
    bring(source, authority(4, "100 1# $aMiddle, The"))
    follow()
    edit(catalog, "Lady, A", note=("Ours",))
    first, second, third = (called(source, each) for each in ("Lady, A", "Middle, The", "Austen, Jane, 1775-1817"))
    source.merge(first, second, by="test")
    source.merge(second, third, by="test")
    follow()
    assert catalog.ledger.live(third).entity.note == ("Ours",)
    source.unmerge(second, by="test")
    follow()
    assert catalog.ledger.find(first).successor == second
    assert [catalog.ledger.live(each).entity.note for each in (second, third)] == [("Ours",), ()]


def test_an_entity_that_was_deleted_here_leads_to_where_the_source_has_since_merged_it(catalog, source, follow):
    lady, austen = called(source, "Lady, A"), called(source, "Austen, Jane, 1775-1817")
    follow()
    source.delete(lady, by="test")
    follow()
    source.restore(lady, 1, by="test")
    source.merge(lady, austen, by="test")
    follow()
    assert (catalog.ledger.find(lady).successor, differences(source, catalog)) == (austen, {})


def test_only(catalog, source, follow, command):
    assert follow("--only", "works", "--dry-run")["entitiesCreated"] == {"works": 1, "expressions": 0, "agents": 1}
    bring(catalog, book("b1", "100 1# $aLady, A", "245 10 $aLetters"))
    follow("--only", "held")
    assert labels(catalog, "agents") == ["Lady, A"]
    assert called(catalog, "Lady, A") == called(source, "Lady, A")


def test_a_source_that_was_rewound_is_noticed(catalog, source, follow):
    follow()
    with source.database.writing() as connection:
        connection.execute("UPDATE changes SET at = '2001-01-01T00:00:00.000Z'")
    assert "restored" in follow(status=2)["error"]
    assert "last change is number 3" in follow("--since", "4", status=2)["error"]
    assert follow("--since", "0")["unchanged"] == 3
