import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opusgraph import access_points
from opusgraph.model import from_json, to_json
from tests.formats.authority_samples import described, read, rebuilt

TWAIN = "100 1# $a Twain, Mark, $d 1835-1910"


def variants(entity):
    return [str(variant.marc) for variant in access_points(entity, "lc-pcc").variants]


def test_identifiers_are_normalized_and_linked():
    person = described("010 ## $a n  79-21164 /AC", "024 7# $a 50566653 $2 viaf", "040 ## $e rda", TWAIN)
    assert person.identifier == ("LCCN: n79021164", "VIAF: 50566653")
    assert (person.same_as, person.conventions) == (("http://id.loc.gov/authorities/names/n79021164",), "rda")


def test_facts_are_recorded_and_leave_the_heading_alone():
    line = "100 1# $a Roe, A., $d 1850-"
    person = described("046 ## $f 18500304 $g 1920", line, "378 ## $q Ann", "670 ## $a Poems, 1880: $b t.p. (A. Roe)")
    assert (person.birth_date, person.death_date, person.fuller_form) == ("1850-03-04", "1920", "Ann")
    assert person.source_consulted == ("Poems, 1880: t.p. (A. Roe)",)
    assert str(rebuilt(person)) == line


def test_the_soloist_is_kept_and_out_of_a_heading_that_has_no_medium():
    line = "100 1# $a Roe, Ann. $t Concertos"
    work = described(line, "382 0# $b oboe $n 1 $d English horn $n 2 $a orchestra", "384 0# $a G major")
    assert (work.medium_of_performance, work.key, str(rebuilt(work))) == (("oboe", "orchestra"), "G major", line)


def test_the_medium_of_an_arrangement_is_not_its_works():
    expression = described("100 1# $a Roe, Ann. $t Suites, $m harp; $o arranged", "382 0# $a organ")
    assert (expression.medium_of_performance, expression.work.medium_of_performance) == (("organ",), ("harp",))
    assert (expression.content_type, expression.language) == (("unspecified",), ())


def test_every_variant_comes_back_exactly():
    lines = [
        "400 1# $a Twain, Mark, $d 1835-1910. $t Huck Finn",
        "400 1# $a Twain, Mark, $d 1835-1910. $t The raft",
        "400 1# $a Clemens, Samuel. $t Huckleberry Finn",
        "430 #4 $a The river",
    ]
    work = described(f"{TWAIN}. $t Adventures of Huckleberry Finn", *lines)
    assert work.variant_title == ("Huck Finn",)
    assert set(lines) <= set(variants(work))


def test_other_scripts_are_separate_variants_without_their_linkage():
    work = described("130 #0 $6 880-01 $a Zima", "880 #0 $6 130-01/(N $a Зима")
    assert (work.preferred_title, work.variant_title) == ("Zima", ("Зима",))


def test_see_also_references_become_roles_citations_or_notes():
    work = described(
        "130 #0 $a Wizard of Oz (Motion picture : 1939)",
        "500 1# $w r $i Film director: $a Fleming, Victor, $d 1889-1949",
        "500 1# $w r $i Motion picture adaptation of (work): $a Baum, L. Frank. $t Wizard of Oz",
        "510 2# $a Loew's Incorporated",
    )
    assert work.get("filmDirector")[0].preferred_name == "Fleming, Victor"
    assert work.get("motionPictureAdaptationOf")[0].citation == "Baum, L. Frank. Wizard of Oz"
    assert work.note == ("See also: Loew's Incorporated",)


def test_a_series_has_its_issuance_and_an_undated_treaty_is_a_compilation():
    assert described("130 #0 $a Winsener Schriften", coded="n| aznaaaaa").issuance == "serial"
    assert described("110 1# $a France. $t Treaties, etc.").compilation


@pytest.mark.parametrize(
    ("line", "options", "reason"),
    [
        ("150 ## $a Cats", {}, "subject heading"),
        (f"{TWAIN} $x Homes", {}, "subdivided heading"),
        (TWAIN, {"status": "d"}, "deleted record"),
        (TWAIN, {"coded": "n| bzannbbbn"}, "reference record"),
    ],
)
def test_what_is_not_modelled_is_skipped_as_what_it_is(line, options, reason):
    assert read(line, **options).skipped == reason


def test_faults_are_reported():
    assert "no heading" in read("670 ## $a Poems").error
    assert "more than one heading" in read(TWAIN, TWAIN).error
    assert "'1989-23-11' is no date" in read(TWAIN, "046 ## $g 1989-23-11").warnings[0]


TEXTS = st.sampled_from(
    [
        *("Roe, Ann,", "Bible.", "O.T.", "Selections", "Treaties, etc.", "Sonatas,", "piano", "op. 1", "English"),
        *("(", "()", "(1900 :", "1900 Feb. 31", "1900-", "-", ".", "X (Y : 1900)", "(Sketches)", "Manuscript.", "arr."),
    ]
)
LINES = st.builds(
    lambda tag, first, rest: f"{tag} $a {first} " + " ".join(f"${code} {text}" for code, text in rest),
    st.sampled_from(["00 1#", "00 3#", "10 1#", "11 2#", "30 #4"]),
    TEXTS,
    st.lists(st.tuples(st.sampled_from("bcdfghklmnopqrsttt"), TEXTS), max_size=5),
)


@settings(max_examples=100)
@given(LINES, LINES, LINES)
def test_any_record_is_refused_or_gives_a_sound_description(heading, variant, related):
    record = read(f"1{heading}", f"4{variant}", f"5{related} $i Contained in:", "382 0# $a organ")
    assert record.error or record.entities
    for entity in record.entities:
        assert access_points(from_json(to_json(entity)), "lc-pcc").heading.label == entity.established_access_point
