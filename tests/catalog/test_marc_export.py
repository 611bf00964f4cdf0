"""Authority records come back as they were received, and change only where an edit concerns them."""

import io
from collections import Counter
from dataclasses import replace

import pymarc
import pytest

from opusgraph.catalog import Catalog
from opusgraph.formats.marc.headings.citations import coded_citation
from opusgraph.settings import Settings
from tests.catalog.descriptions import edit, save
from tests.catalog.records import authority, book, bring, called, exported, labels, numbered, state

NEWMAN = (
    "024 7# $aQ1$2wikidata",
    "046 ## $f1901$g[1977,1978]$2edtf",
    "053 #0 $aPS3551.L3",
    "100 1# $aNewman, Jeff",
    "374 ## $aPoets$aForgers$2lcsh",
    "375 ## $amale",
    "400 1# $wnnea$aNewman, J.",
    "400 1# $aNeumann, Jo\u0308rg$7(bcp47)de",
    "500 1# $wr$iAlternate identity:$aOldman, Jeff",
    "670 ## $aStrange dreams, 1993:$btitle page (Jeff Newman)",
    "675 ## $aWho was who",
)


@pytest.fixture
def settings(settings):
    return replace(settings, profile="lc-pcc")


def lines(text):
    return [line for line in text.splitlines() if line]


def difference(received, catalog):
    """The fields that went and came, but for our 024."""
    before, after = lines(received), lines(exported(catalog, "mrk").decode().split("\r\n\r\n")[0])
    (ours,) = (line for line in after if line.endswith("$2uri") and catalog.base_url in line)
    after.remove(ours)
    assert [line for line in before if line in after] == [line for line in after if line in before]
    changed = ([line for line in one if line not in other] for one, other in ((before, after), (after, before)))
    return [[line[1:] for line in each if line[1:4] not in ("LDR", "005")] for each in changed]


def records(catalog):
    return list(pymarc.MARCReader(exported(catalog, "marc")))


def test_an_unedited_record_comes_back_whole_however_often_it_is_mentioned(catalog):
    bring(
        catalog, received := authority(1, *NEWMAN, cancels=[9]), book("1", "100 1# $aNewman, Jeff.", "245 10 $aDreams")
    )
    assert (difference(received, catalog), records(catalog)[0]["005"].data) == ([[], []], "20200101000000.0")


@pytest.mark.parametrize(
    ("changes", "gone", "new"),
    [
        (
            {"occupation": ["Poets", "Painters"]},
            [r"374  \\$aPoets$aForgers$2lcsh"],
            [r"374  \\$aPoets$2lcsh", r"374  \\$aPainters"],
        ),
        ({"gender": []}, [r"375  \\$amale"], []),
        ({"birthDate": "1910"}, [r"046  \\$f1901$g[1977,1978]$2edtf"], [r"046  \\$f1910$g[1977,1978]$2edtf"]),
        (
            {"variantName": ["Neumann, Jörg", "Newman, Geoff"]},
            [r"400  1\$wnnea$aNewman, J."],
            [r"400  1\$aNewman, Geoff"],
        ),
        ({"note": ["Ours"]}, [r"500  1\$wr$iAlternate identity:$aOldman, Jeff"], [r"667  \\$aOurs"]),
        ({"identifier": ["LCCN: n00000001", "ISNI: 1"]}, [r"024  7\$aQ1$2wikidata"], [r"024  7\$a1$2isni"]),
        (
            {"establishedAccessPoint": None, "establishedField": None, "preferredName": "Newman, Jeffrey"},
            [r"100  1\$aNewman, Jeff"],
            [r"100  1\$aNewman, Jeffrey", r"400  1\$aNewman, Jeff"],
        ),
    ],
)
def test_an_edit_changes_only_the_fields_that_it_concerns(catalog, changes, gone, new):
    bring(catalog, received := authority(1, *NEWMAN))
    edit(catalog, numbered(catalog, 1)[0], **changes)
    assert difference(received, catalog) == [gone, new]
    assert (records(catalog)[0].leader[5], records(catalog)[0]["005"].data > "2021") == ("c", True)


def test_the_number_of_a_record_that_was_merged_in_is_cancelled(catalog):
    bring(catalog, received := authority(1, "100 1# $aBirch, Anna"), authority(2, "100 1# $aBirch, A. M."))
    catalog.merge(numbered(catalog, 2)[0], numbered(catalog, 1)[0], by="test")
    assert {r"010  \\$an00000001$zn  00000002 ", r"400  1\$aBirch, A. M."} <= set(difference(received, catalog)[1])
    assert records(catalog)[0]["008"].data[29] == "a"


def test_no_two_records_have_one_heading(catalog):
    for number, translator in (("1", "Fagles, Robert"), ("2", "Lattimore, Richmond")):
        bring(
            catalog,
            book(
                number,
                "100 0# $aHomer.",
                "240 10 $aIliad.$lEnglish",
                "245 10 $aThe Iliad",
                f"700 1# $a{translator},$etranslator.",
            ),
        )
    bring(catalog, book("3", "100 0# $aHomer.", "245 10 $aIliad", language="grc"))
    assert Counter(labels(catalog)).most_common(1)[0][1] == 2
    written = [next(field for field in each if field.tag[0] == "1").value() for each in records(catalog)]
    assert sorted(written) == sorted(set(labels(catalog)))


def test_the_008_that_we_make_says_only_what_is_known(catalog):
    save(catalog, preferredTitle="Gazette", issuance="serial")
    bring(catalog, book("1", "100 1# $aSmith, J.,$db. 1800.", "245 10 $aSermons"))
    coded = {
        next(f for f in each if f.tag[0] == "1").value(): (each["008"].data, each["040"].get("e"))
        for each in records(catalog)
    }
    (serial, rules), (person, no_rules) = coded["Gazette"], coded["Smith, J., b. 1800"]
    assert (serial[10:17], serial[29], serial[32:34], rules) == ("z|||aa|", "n", "na", "rda")
    assert (person[10:17], person[32:34], no_rules) == ("||nnaab", "|c", None)


def test_a_cited_work_of_a_known_body_is_a_name_and_a_title(catalog):
    save(catalog, type="CorporateBody", preferredName="Royal Society")
    save(catalog, preferredTitle="Notes", precededBy=[{"citation": "Royal Society. Transactions"}])
    assert str(records(catalog)[1]["510"]).split("$")[3:5] == ["aRoyal Society.", "tTransactions"]
    assert called(catalog, "Notes")


@pytest.mark.parametrize(
    ("citation", "coded"),
    [
        (
            "Baum, L. Frank (Lyman Frank), 1856-1919. Wizard of Oz",
            "100 1# $a Baum, L. Frank $q (Lyman Frank), $d 1856-1919. $t Wizard of Oz",
        ),
        ("Rowling, J. K. Harry Potter", "100 1# $a Rowling, J. K. $t Harry Potter"),
        ("Glass, Philip, 1937- Einstein on the beach", "100 1# $a Glass, Philip, $d 1937- $t Einstein on the beach"),
        ("Simon, Neil. Plays. Selections", "100 1# $a Simon, Neil. $t Plays. Selections"),
        ("Bible. Ezra", "130 #0 $a Bible. Ezra"),
        ("Sonatas, piano. Selections", "130 #0 $a Sonatas, piano. Selections"),
        ("Annals of the war, 1914-1918. Index", "130 #0 $a Annals of the war, 1914-1918. Index"),
    ],
)
def test_a_citation_is_taken_apart_only_where_it_shows_a_person(citation, coded):
    assert str(coded_citation(citation)) == coded


@pytest.mark.parametrize("case", ["round-trip", "newer-fields"])
def test_the_reference_cases_come_back(catalog, shared, case):
    bring(catalog, received := (shared / f"cases/updates/{case}.mrk").read_text())
    written = pymarc.parse_xml_to_array(io.BytesIO(exported(catalog, "marcxml")))
    by_number = {each["001"].data: [str(field) for field in each if field.tag != "024"] for each in written}
    for record in received.strip().split("\n\n"):
        assert by_number[lines(record)[1][6:]] == lines(record)[1:]


def test_a_mention_does_not_take_the_national_records_place_by_its_number(catalog):
    bring(catalog, book("1", "100 1# $aNewman, Jeff$0(DLC)n 79046204", "245 10 $aStrange dreams"))
    lines = exported(catalog, "mrk").decode().splitlines()
    assert [line for line in lines if "79046204" in line] == ["=024  7\\$an79046204$2lccn"]


def test_records_that_the_catalogue_made_change_nothing_when_they_come_back(catalog, monkeypatch):
    bring(catalog, *(book(f"b{n}", "100 1# $aMann, Thomas", f"245 10 $a{title}") for n, title in enumerate("AB")))
    made, before = exported(catalog, "mrk").decode(), state(catalog)
    assert (bring(catalog, made).fates["unchanged"], state(catalog)) == (3, before)

    monkeypatch.setattr("opusgraph.catalog.ledger.commit.now", lambda: "2100-01-01T00:00:00.000Z")
    edit(catalog, called(catalog, "Mann, Thomas. A"), preferredTitle="Buddenbrooks")
    report = bring(catalog, made.replace("$tB", "$tB\r\n=667  \\\\$aChecked"))
    assert (report.skipped, labels(catalog, "works")) == (
        {"older version": 1},
        ["Mann, Thomas. B", "Mann, Thomas. Buddenbrooks"],
    )
    assert state(catalog)[called(catalog, "Mann, Thomas. B")].note == ("Checked",)


def test_provisional_works_stay_apart_in_another_catalogue(catalog, tmp_path):
    by_giddins = ("100 1# $aGiddins, Gary.", "245 10 $aCelebrating Bird")
    bring(catalog, book("b1", *by_giddins), book("b2", *by_giddins, kind="gm"))
    assert len(labels(catalog, "works")) == 2
    with Catalog.open(Settings(data=tmp_path / "other", profile="lc-pcc")) as other:
        bring(other, exported(catalog, "mrk").decode())
        assert labels(other, "works") == labels(catalog, "works")


def test_books_whose_numbers_look_like_ours_are_not_taken_for_an_export(catalog):
    titles = {"000000000001": "Contes du chat perché", "000000000002": "Les contes du chat perché"}
    for number, title in titles.items():
        bring(catalog, book(number, "100 1# $aAymé, Marcel", f"240 10 $a{title}", "245 10 $aContes", agency=""))
    assert (len(labels(catalog, "works")), len(labels(catalog, "expressions"))) == (1, 1)
