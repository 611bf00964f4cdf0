import gzip
import unicodedata

import pymarc
import pytest
from hypothesis import given, strategies

from opusgraph import access_points
from opusgraph.model import Field


def coded(agent, profile="rda-2013"):
    return access_points(agent if isinstance(agent, dict) else {"preferredName": agent}, profile).heading.marc


@pytest.mark.parametrize("profile", ["rda-2013", "lc-pcc"])
@pytest.mark.parametrize(
    "line",
    [
        "100 1# $a Tolkien, J. R. R. $q (John Ronald Reuel), $d 1892-1973",
        "100 1# $a King, Martin Luther, $c Jr., $d 1929-1968",
        "100 1# $a Ellington, Duke, $d 1899-1974",
        "100 1# $a Appell, Jürgen $c (Musician)",
        "100 1# $a Erasmus, Desiderius, $d d. 1536",
        "100 1# $a Jones, Mary D. $d approximately 1861-1893",
        "100 1# $a Churchill, Winston, $c Sir, $d 1874-1965 $c (Spirit)",
        "100 0# $a John Paul $b II, $c Pope, $d 1920-2005",
        "100 0# $a Odo, $c of Cheriton, $d -1247",
        "100 0# $a Sulpicia, $d active 1st century B.C.",
        "100 0# $a Homer",
        "100 3# $a Eakin (Family : $c New Castle County, Del.)",
        "110 1# $a United States. $b President (1993-2001 : Clinton)",
        "110 1# $a United States. $b Congress $n (87th : $d 1961-1962)",
        "110 1# $a Paris (France)",
        "110 2# $a University of California, Berkeley. $b Dept. of Music",
        "110 2# $a Little, Brown and Company",
        "110 2# $a Coldplay (Musical group)",
        "111 2# $a Geophysical Symposium $n (21st : $d 1976 : $c Leipzig, Germany)",
    ],
)
def test_a_heading_in_plain_text_gets_its_coding(line, profile):
    assert str(coded(Field.read(line).label, profile)) == line


@pytest.mark.parametrize(
    ("agent", "line"),
    [
        ({"type": "Person", "preferredName": "Twain, Mark, 1835-1910"}, "100 1# $a Twain, Mark, $d 1835-1910"),
        (
            {"type": "Person", "preferredName": "Roe, Ann, 1950-", "birthDate": "1950", "deathDate": "2020-03-01"},
            "100 1# $a Roe, Ann, $d 1950-2020",
        ),
        ({"preferredName": "Pius XII, Pope", "birthDate": "1876"}, "100 0# $a Pius $b XII, $c Pope, $d 1876-"),
        ({"type": "CorporateBody", "preferredName": "Canada. Parliament"}, "110 1# $a Canada. $b Parliament"),
    ],
)
def test_a_whole_heading_given_as_the_name_is_taken_apart_once(agent, line):
    result = access_points(agent)
    assert str(result.heading.marc) == line
    assert access_points(result.description).description == result.description


PIECES = ["Roe", "Ann", "II", "of", "Society", "(", ")", ", ", ". ", " ", " : ", "1900", "-", "2nd", "cent.", "Family"]


@given(
    strategies.lists(strategies.sampled_from(PIECES), max_size=10).map("".join),
    strategies.sampled_from(["Agent", "Person", "Family", "CorporateBody"]),
)
def test_any_text_keeps_its_label(text, kind):
    name = " ".join(f"Roe{text}".split())
    key = "preferredName" if kind == "Agent" else "establishedAccessPoint"
    assert coded({"type": kind, key: name}).label.rstrip(". ") == name.rstrip(". ")


def test_real_headings_all_keep_their_labels_and_most_get_their_coding(shared):
    with gzip.open(shared / "records/marc/authority-agents.mrc.gz") as file:
        fields = [field for record in pymarc.MARCReader(file) for field in record.get_fields("100", "110", "111")]
    # A few records were encoded twice, and hold control characters that no description may.
    fields = [field for field in fields if field.value().isprintable()]
    right = 0
    for field in fields:
        texts = [unicodedata.normalize("NFC", " ".join(subfield.value.split())) for subfield in field.subfields]
        built = coded(" ".join(texts), "lc-pcc")
        assert built.label.rstrip(".") == " ".join(texts).rstrip(".")
        codes = [subfield.code for subfield in field.subfields]
        right += (built.tag, built.ind1, [code for code, _ in built.subfields]) == (field.tag, field.indicator1, codes)
    assert right / len(fields) > 0.96
