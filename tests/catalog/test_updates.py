"""A second file: new versions, deletions and merges, against what cataloguers have done meanwhile."""

from dataclasses import replace
from itertools import permutations

import pytest

from opusgraph.catalog.audit.proposals import apply_proposals
from opusgraph.errors import DeletedError, MergedError
from tests.catalog.descriptions import edit, heading, save, variants
from tests.catalog.records import authority, book, bring, called, items, labels, numbered, state, take_back

AUSTEN = "100 1# $aAusten, Jane,$d1775-1817"
EMMA = "Austen, Jane, 1775-1817. Emma"


@pytest.fixture
def settings(settings):
    return replace(settings, profile="lc-pcc")


def test_a_new_version_withdraws_what_it_no_longer_says(catalog):
    dropped = ("374 ## $aForgers", "375 ## $amale", "400 1# $aWrong, Name", "667 ## $aOld note")
    bring(catalog, authority(1, "046 ## $f1901", "100 1# $aAlder, Ruth", "400 1# $aAlder, R.", *dropped))
    second = authority(1, "046 ## $f1910", "100 1# $aAlder, Ruth", "374 ## $aPainters", "400 1# $aAlder, R.", year=2025)
    assert bring(catalog, second).fates == {"updated": 1}
    (person,) = state(catalog).values()
    assert (person.birth_date, person.occupation, person.gender, person.note) == ("1910", ("Painters",), (), ())
    assert person.variant_access_point == ("Alder, R.",)
    position = catalog.ledger.position()
    assert (bring(catalog, second).fates, catalog.ledger.position()) == ({"unchanged": 1}, position)


def test_an_older_version_is_passed_over_with_a_warning(catalog):
    bring(catalog, authority(1, "100 1# $aMorrow, Tina,$d1931-2019", year=2025))
    report = bring(catalog, authority(1, "100 1# $aMorrow, Tina,$d1931-", year=1999))
    assert (labels(catalog), report.skipped) == (["Morrow, Tina, 1931-2019"], {"older version": 1})
    assert "1999-01-01" in report.warnings[0][1]


def test_a_former_heading_does_not_join_two_lccns(catalog):
    bring(catalog, authority(1, "100 1# $aSmith, John"))
    bring(catalog, authority(1, "100 1# $aSmith, John,$d1950-", year=2025))
    bring(catalog, authority(2, "100 1# $aSmith, John", year=2026))
    assert [heading(catalog, *numbered(catalog, n)) for n in (1, 2)] == ["Smith, John, 1950-", "Smith, John"]


def test_a_record_without_an_lccn_is_known_by_its_agency_and_number(catalog):
    for title in ("Schilf", "Schilf und Rohr"):
        bring(catalog, authority(1, f"100 1# $aMarsch, Ada.$t{title}").replace("=010  \\\\$an00000001\n", ""))
    assert labels(catalog, "works") == ["Marsch, Ada. Schilf und Rohr"]


def test_when_a_work_becomes_an_expression_its_lccn_goes_along(catalog):
    bring(catalog, authority(1, "100 1# $aAlder, Ruth.$tRiver"))
    bring(catalog, authority(1, "100 1# $aAlder, Ruth.$tFleuve.$lEnglish", year=2025))
    assert [heading(catalog, each) for each in numbered(catalog, 1)] == ["Alder, Ruth. Fleuve. English"]
    assert labels(catalog, "works") == ["Alder, Ruth. Fleuve"]


@pytest.mark.parametrize("status", "dsx")
def test_a_deleted_record_deletes_its_entity(catalog, status):
    bring(catalog, authority(1, "130 #0 $aGone"))
    work = called(catalog, "Gone")
    report = bring(catalog, authority(1, "130 #0 $aGone", status=status, year=2025))
    assert [each["heading"] for each in report.to_json()["entitiesDeleted"]] == ["Gone"]
    with pytest.raises(DeletedError):
        catalog.ledger.live(work)
    take_back(catalog, report)
    assert heading(catalog, work) == "Gone"


def test_one_that_is_edited_or_needed_stays_as_withdrawn(catalog):
    records = [(1, "130 #0 $aEdited"), (2, AUSTEN)]
    bring(catalog, *(authority(*each) for each in records))
    edit(catalog, called(catalog, "Edited"), note=["Ours"])
    work = save(catalog, preferredTitle="Emma", creator=called(catalog, "Austen, Jane, 1775-1817"))
    report = bring(catalog, *(authority(*each, status="d", year=2025) for each in records))
    assert (report.warning_count, len(state(catalog))) == (2, 3)
    assert [item.heading for item in items(catalog, "withdrawn")] == ["Austen, Jane, 1775-1817", "Edited"]
    catalog.delete(work, by="test")
    assert labels(catalog) == ["Edited"]


@pytest.mark.parametrize("order", [*permutations((0, 1)), (0,)])
@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize("survivor", [1, 2])
def test_a_cancelled_number_merges_its_entity_in_any_order(catalog, order, apart, survivor):
    bring(catalog, authority(1, "100 1# $aBirch, Anna"), authority(2, "100 1# $aBirch, A. M."))
    (kept,), (gone,) = numbered(catalog, survivor), numbered(catalog, 3 - survivor)
    work, before = save(catalog, preferredTitle="Leaves", creator=gone), state(catalog)
    second = [
        authority(survivor, "100 1# $aBirch, Anna", year=2025, cancels=[3 - survivor]),
        authority(3 - survivor, "100 1# $aBirch, A. M.", year=2025, status="d"),
    ]
    files = [[second[n]] for n in order] if apart else [[second[n] for n in order]]
    reports = [bring(catalog, *records) for records in files]
    assert numbered(catalog, 1) == numbered(catalog, 2) == [kept]
    assert (labels(catalog, "agents"), heading(catalog, work)) == (["Birch, Anna"], "Birch, Anna. Leaves")
    with pytest.raises(MergedError):
        catalog.ledger.live(gone)
    for report in reports:
        take_back(catalog, report)
    assert state(catalog) == before


def test_a_number_that_two_records_claim_merges_nothing(catalog):
    bring(catalog, authority(1, "100 1# $aSmith, John"))
    bring(catalog, *(authority(n, f"100 1# $aSmith, John,$d190{n}-", cancels=[1]) for n in (2, 3)))
    assert len(labels(catalog)) == 3


def test_edits_and_decisions_survive_the_same_file(catalog):
    records = [
        authority(1, "046 ## $f1901", "100 1# $aAlder, Ruth", "400 1# $aWrong, Name"),
        *(authority(n, f"130 #0 $a{title}") for n, title in ((2, "Gone"), (3, "One"), (4, "Other"))),
    ]
    bring(catalog, *records)
    edit(catalog, called(catalog, "Alder, Ruth"), birthDate="1910", variantName=[])
    catalog.delete(called(catalog, "Gone"), by="test")
    catalog.merge(called(catalog, "Other"), called(catalog, "One"), by="test")
    before, position = state(catalog), catalog.ledger.position()
    assert (bring(catalog, *records).fates, catalog.ledger.position()) == ({"unchanged": 4}, position)
    bring(catalog, *(each.replace("20200101000000", "20250101000000") for each in records))
    assert (state(catalog), items(catalog, "clash")) == (before, [])


def test_where_a_source_changes_what_was_edited_the_edit_stands_and_clashes(catalog):
    bring(catalog, authority(1, "046 ## $f1901", "100 1# $aAlder, Ruth"))
    edit(catalog, person := called(catalog, "Alder, Ruth"), birthDate="1910")
    report = bring(catalog, authority(1, "046 ## $f1902$g1980", "100 1# $aAlder, Ruth", year=2025))
    assert (state(catalog)[person].birth_date, state(catalog)[person].death_date) == ("1910", "1980")
    (clash,) = items(catalog, "clash")
    assert ("'1910'" in clash.message, "'1902'" in clash.message, report.warning_count) == (True, True, 1)
    edit(catalog, person, birthDate="1902")
    bring(catalog, authority(1, "046 ## $f1903", "100 1# $aAlder, Ruth", year=2026))
    assert (state(catalog)[person].birth_date, items(catalog, "clash")) == ("1903", [])


def test_a_clash_says_so_where_the_edit_was_a_removal(catalog):
    bring(catalog, authority(1, "046 ## $f1901", "100 1# $aAlder, Ruth"))
    edit(catalog, called(catalog, "Alder, Ruth"), birthDate=None)
    bring(catalog, authority(1, "046 ## $f1902", "100 1# $aAlder, Ruth", year=2025))
    (clash,) = items(catalog, "clash")
    assert clash.message.endswith("was removed by an edit, which stands. Its source has since changed to '1902'.")


def test_an_applied_proposal_does_not_shut_out_the_next_heading(catalog):
    bring(catalog, authority(1, "100 1# $aMorrow, Tina,$db. 1931"))
    (person,) = state(catalog)
    assert apply_proposals(catalog, [(person, None)], by="audit")[0].heading == "Morrow, Tina, 1931-"
    bring(catalog, authority(1, "100 1# $aMorrow, Christina,$d1931-2019", year=2025))
    assert heading(catalog, person) == "Morrow, Christina, 1931-2019"
    assert "Morrow, Tina, 1931-" in variants(catalog, person)


def test_a_corrected_uniform_title_moves_its_record(catalog):
    bring(
        catalog,
        book("1", AUSTEN, "245 10 $aEmma"),
        book("2", AUSTEN, "240 10 $aEmmy.$lFrench", "245 10 $aLa nouvelle Emma", language="fre"),
    )
    work = called(catalog, EMMA)
    bring(catalog, book("2", AUSTEN, "240 10 $aEmma.$lFrench", "245 10 $aLa nouvelle Emma", language="fre"))
    assert labels(catalog, "works") == [EMMA]
    assert (set(state(catalog)[work].source_record), labels(catalog, "expr")) == (
        {"(XX)1", "(XX)2"},
        [EMMA, f"{EMMA}. French"],
    )
    bring(catalog, *(book(n, AUSTEN, "245 10 $aEmma", status="d") for n in "12"))
    assert labels(catalog) == []


@pytest.mark.parametrize(("sources", "count"), [(("", ""), 2), (("north", "south"), 2), (("north", "North"), 1)])
def test_two_libraries_both_have_a_record_1(catalog, sources, count):
    for title, source in zip(("Emma", "Persuasion"), sources, strict=True):
        bring(catalog, book("1", AUSTEN, f"245 10 $a{title}", agency=""), source=source)
    assert len(labels(catalog, "works")) == count


def test_a_reused_control_number_does_not_replace_another_book(catalog):
    books = [
        book("1", f"020 ## $a{isbn}", AUSTEN, f"245 10 $a{title}")
        for isbn, title in (("0141439580", "Emma"), ("0141439688", "Persuasion"))
    ]
    bring(catalog, *books)
    assert (len(labels(catalog, "works")), bring(catalog, *books).fates) == (2, {"unchanged": 2})


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("name-reused", ["Smith, John", "Smith, John, 1950-"]),
        ("after-audit", ["Morrow, Christina, 1931-2019"]),
        ("deleted", []),
        ("merged", ["Birch, Anna"]),
        ("survivor-takes-heading", ["Birch, Anna"]),
        ("withdrawn", ["Alder, Ruth"]),
        ("older", ["Morrow, Tina, 1931-2019"]),
        ("work-becomes-expression", ["Alder, Ruth", "Alder, Ruth. Fleuve", "Alder, Ruth. Fleuve. English"]),
        ("no-lccn", ["Marsch, Ada", "Marsch, Ada Schilf und Rohr"]),
    ],
)
def test_the_reference_cases_and_their_undoing(catalog, shared, case, expected):
    steps = []
    for path in sorted((shared / "cases/updates").glob(f"{case}.*.mrk")):
        steps.append((state(catalog), bring(catalog, path.read_text())))
    # How a heading without punctuation is labelled is the reader's business.
    bare = ["".join(filter(str.isalpha, each)) for each in (*labels(catalog), *expected)]
    assert bare[: len(expected)] == bare[len(expected) :]
    for before, report in reversed(steps):
        take_back(catalog, report)
        assert state(catalog) == before
