"""Undoing a cataloguer's own change."""

import pytest

from opusgraph import load_profile
from opusgraph.catalog.changes.undoing import undo_latest
from opusgraph.errors import StaleError
from tests.catalog.descriptions import edit, save
from tests.catalog.records import assert_is_composed, authority, book, bring, called, labels, state, take_back

AUSTEN = "100 1# $aAusten, Jane,$d1775-1817"


def undo(catalog, entity_id, version=None):
    undo_latest(catalog, entity_id, by="test", version=version)
    assert_is_composed(catalog)


def test_a_mistaken_heading_leaves_no_trace_and_can_be_had_again(catalog):
    work = save(catalog, preferredTitle="Emma", creator="Austen, Jane")
    before, author = state(catalog), called(catalog, "Austen, Jane")
    edit(catalog, author, preferredName="Bronte, Anne")
    after = state(catalog)
    undo(catalog, author)
    assert state(catalog) == before
    undo(catalog, author)
    assert state(catalog) == after
    undo(catalog, author)
    bring(catalog, book("b1", "100 1# $aBronte, Anne", "245 10 $aEmma"))
    assert labels(catalog, "agents") == ["Austen, Jane", "Bronte, Anne"]
    assert state(catalog)[work] == before[work]


def test_the_established_headings_that_were_renamed_with_it_go_back_and_follow_their_records(catalog):
    bring(catalog, authority(1, AUSTEN), authority(2, f"{AUSTEN}.$tEmma"))
    before, author = state(catalog), called(catalog, "Austen, Jane, 1775-1817")
    catalog.replace(author, before[author].replace(birth_date="1757"), by="test", rename=True)
    assert labels(catalog, "works") == ["Austen, Jane, 1757-1817. Emma"]
    undo(catalog, author)
    assert state(catalog) == before
    bring(catalog, authority(2, f"{AUSTEN}.$tEmma", status="d", year=2021))
    assert labels(catalog, "works") == []


def test_what_was_created_for_its_links_goes_with_it_unless_it_is_used(catalog):
    part = save(catalog, preferredTitle="Book 1", partOf={"preferredTitle": "Iliad", "creator": "Homer"})
    before = state(catalog)
    undo(catalog, part)
    assert state(catalog) == {}
    undo(catalog, part)
    assert state(catalog) == before

    emma = save(catalog, preferredTitle="Emma", creator="Austen, Jane")
    before = state(catalog)
    edit(catalog, emma, creator="Austin, Jan")
    undo(catalog, emma)
    assert state(catalog) == before
    typo = save(catalog, preferredTitle="Agnes Gray", creator="Bronte, Anne")
    save(catalog, preferredTitle="Agnes Grey", creator="Bronte, Anne")
    undo(catalog, typo)
    assert [each for each in labels(catalog) if "Bronte" in each] == ["Bronte, Anne", "Bronte, Anne. Agnes Grey"]


def test_it_is_refused_while_a_later_change_stands(catalog):
    work = save(catalog, preferredTitle="Beowolf")
    edit(catalog, work, preferredTitle="Beowulf")
    edit(catalog, work, note="Seen")
    with pytest.raises(StaleError):
        undo(catalog, work, 2)
    undo(catalog, work, 3)
    undo(catalog, work, 2)
    assert labels(catalog) == ["Beowolf"]


def test_a_heading_that_keeps_its_article_is_not_its_own_former_heading_after_an_undo(catalog):
    catalog.change_profile(load_profile("rda-2015"), by="test")
    bring(catalog, book("1", "100 0# $aTurold,$d1900-", "245 10 $aImages"))
    save(catalog, preferredTitle="The Roland", creator=called(catalog, "Turold, 1900-"))
    before = state(catalog)
    report = bring(catalog, authority(1, "100 0# $aTurold,$d1900-1950"))
    assert "Turold, 1900-1950. The Roland" in labels(catalog)
    take_back(catalog, report)
    assert state(catalog) == before
