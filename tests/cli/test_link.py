import gzip
import io
import json

import pymarc
import pytest

from opusgraph.model import from_json
from tests.catalog.descriptions import edit
from tests.catalog.records import authority, book, bring
from tests.formats.marc_samples import WRITERS, as_marc, read, record

MANN = {"type": "Person", "preferredName": "Mann, Thomas", "birthDate": "1875", "deathDate": "1955"}
NAME = "100 1# $a Mann, Thomas, $d 1875-1955, $e author."
UNTOUCHED = record("245 00 $a Völsunga saga.", "730 0# $a Edda.")


@pytest.fixture
def create(catalog):
    def created(**description):
        return catalog.base_url + catalog.create(from_json(description), by="test").stored.id

    return created


@pytest.fixture
def iri(create):
    return create(
        preferredTitle="Tonio Kröger", creator=MANN, variantTitle="Tonio Kroeger", identifier="LCCN: n00000001"
    )


@pytest.fixture
def link(command, tmp_path):
    def linked(data, *options):
        (tmp_path / "in").write_bytes(data)
        return command("link", tmp_path / "in", *options)

    return linked


def fields(ran):
    return [str(field)[1:] for field in next(pymarc.MARCReader(io.BytesIO(ran.raw))).fields[3:]]


@pytest.mark.parametrize("write", WRITERS)
def test_a_variant_becomes_the_linked_heading_once_and_all_else_stays(link, iri, write):
    data = write(UNTOUCHED, record(NAME, "240 10 $a Tonio Kroeger", "500 ## $a Café."), UNTOUCHED)
    ran = link(data)
    before, after = read(data), read(ran.raw)
    assert (ran.status, after[1].entities[0].work.preferred_title) == (0, "Tonio Kröger")
    assert [each.raw for each in after[::2]] == [each.raw for each in before[::2]]
    assert f"+ 100 1# $a Mann, Thomas, $d 1875-1955, $e author. | 240 10 $a Tonio Kröger $1 {iri}" in ran.err
    again = link(ran.raw)
    assert (again.raw, "3 records: 0 changed" in again.err) == (ran.raw, True)


def test_what_surrounds_a_heading_is_kept(link, iri):
    entry = "$a Mann, Thomas, $d 1875-1955. $t Tonio Kroeger"
    lines = (
        f"600 10 {entry} $x Sources.",
        f"600 17 {entry}",
        f"700 12 $i Container of: {entry}.",
        f"800 1# {entry} ; $v 2",
    )
    heading = "$aMann, Thomas,$d1875-1955.$tTonio Kr"
    assert fields(link(as_marc(record(*lines)), "--subfield", "0")) == [
        f"600  10{heading}öger$xSources.",
        f"600  17{heading}oeger",
        f"700  12$iContainer of:{heading}öger.$0{iri}",
        f"800  1\\{heading}öger ;$v2$0{iri}",
    ]


def test_an_identifier_finds_a_heading_of_another_form(link, iri):
    ran = link(as_marc(record("730 02 $a Tonio. $0 (DLC)n 00000001")))
    assert fields(ran) == [f"700  12$aMann, Thomas,$d1875-1955.$tTonio Kröger.$0(DLC)n 00000001$1{iri}"]


def test_a_works_identifier_does_not_strip_a_language(link, iri):
    data = as_marc(record(NAME, "240 10 $a Tonio Kröger. $l French $0 (DLC)n 00000001"))
    assert link(data).raw == data


def test_a_heading_that_says_more_is_not_cut_down(link, iri):
    data = as_marc(record("700 12 $a Mann, Thomas, $d 1875-1955. $t Tonio Kröger. $g Appendix $l Unknowable"))
    assert link(data).raw == data


def test_a_related_manifestation_is_no_work_heading(link, iri):
    data = as_marc(record("700 1# $i Reprint of (manifestation): $a Mann, Thomas, $d 1875-1955. $t Tonio Kröger."))
    assert link(data).raw == data


def test_a_main_entry_is_not_moved(link, iri):
    ran = link(data := as_marc(record(f"130 0# $a Tonio. $1 {iri}")))
    assert (ran.raw, "A cataloguer must change" in ran.err) == (data, True)


def test_a_merged_entity_is_followed(link, iri, create, catalog):
    old = create(preferredTitle="Tonio", creator=MANN)
    catalog.merge(*(each.removeprefix(catalog.base_url) for each in (old, iri)), by="test")
    assert fields(link(as_marc(record(NAME, f"240 10 $a Tonio $1 {old}"))))[1] == f"240  10$aTonio Kröger$1{iri}"


def test_an_ambiguous_heading_is_reported_and_left(link, create):
    for title in ("Poetic Edda", "Prose Edda"):
        create(preferredTitle=title, variantTitle="Edda")
    ran = link(as_marc(UNTOUCHED), "--json")
    assert (ran.raw, json.loads(ran.err)["fate"]) == (as_marc(UNTOUCHED), "ambiguous")


def test_marc_8_stays_marc_8(link, iri):
    data = as_marc(record(NAME, "240 10 $a Tonio Kroeger"))
    ran = link(data[:9] + b" " + data[10:])
    assert (ran.raw[9:10], b"Tonio Kr\xe8oger" in ran.raw) == (b" ", True)


def test_utf_16_stays_utf_16(link, iri):
    ran = link(WRITERS[1](record(NAME, "240 10 $a Tonio Kroeger")).decode().encode("utf-16"))
    assert ">Tonio Kröger<" in ran.raw.decode("utf-16")


def test_a_damaged_record_is_copied_and_reported(link, iri):
    ran = link(data := as_marc(UNTOUCHED)[:-20] + as_marc(UNTOUCHED))
    assert (ran.status, ran.raw, "record 1: damaged" in ran.err) == (1, data, True)


def test_output_is_whole_or_absent(link, iri, tmp_path):
    out, packed = tmp_path / "out.mrc.gz", gzip.compress(as_marc(UNTOUCHED))
    ran = link(packed[:-9], "--output", out)
    assert (ran.status, out.exists(), "truncated" in ran.err) == (2, False, True)
    assert link(packed, "--output", out).status == 0
    assert gzip.decompress(out.read_bytes()) == as_marc(UNTOUCHED)


def test_another_kind_of_file_is_refused(link, iri):
    ran = link(b"Title\nEmma\n")
    assert (ran.status, ran.raw, "not a MARC file" in ran.err) == (2, b"", True)


def test_a_variant_name_leads_to_the_work_under_the_authorized_one(link, create):
    names = {"preferredName": "Handel, George Frideric", "variantName": "Haendel, Georg Friedrich"}
    iri = create(preferredTitle="Messiah", creator={"type": "Person", **names})
    ran = link(as_marc(record("700 12 $a Haendel, Georg Friedrich. $t Messiah.")))
    assert fields(ran) == [f"700  12$aHandel, George Frideric.$tMessiah.$1{iri}"]


def test_headings_that_are_not_found_are_named(link, iri):
    assert "not found\n    730 0# $a Edda." in link(as_marc(UNTOUCHED)).err


def test_a_file_without_a_bibliographic_record_is_refused(link, command, iri):
    ran = link(command("export", "--format", "marc").raw)
    assert (ran.status, ran.raw, "no bibliographic record" in ran.err) == (2, b"", True)
    assert link(as_marc(record("245 00 $a Edda."))).status == 0


def notes(ran):
    return [json.loads(line) for line in ran.err.splitlines()]


@pytest.mark.parametrize("link_to", ["$0 (DLC)n 00000001", "$1 {iri}"])
@pytest.mark.parametrize("heading", ["$a Melville, Herman. $t Typee.", "$a Mann, Thomas, $d 1875-1955. $t Tristan."])
def test_a_heading_that_contradicts_its_identifier_stays_and_is_reported(link, iri, create, heading, link_to):
    create(preferredTitle="Tristan", creator=MANN)
    ran = link(data := as_marc(record(f"700 12 {heading} {link_to.format(iri=iri)}")), "--json")
    assert (ran.raw, notes(ran)[0]["fate"], "Tonio Kröger" in notes(ran)[0]["reason"]) == (data, "contradicted", True)


def test_the_number_of_its_author_is_no_contradiction(link, create):
    iri = create(preferredTitle="Tristan", creator={**MANN, "identifier": "LCCN: n00000002"})
    assert iri in link(as_marc(record("700 12 $a Mann, Thomas, $d 1875-1955. $t Tristan. $0 (DLC)n 00000002"))).out


def test_a_bare_variant_is_left_for_review_with_what_it_could_be(link, catalog):
    bring(catalog, authority(1, "130 #0 $aHamlet (Motion picture : 1948)", "430 #0 $aHamlet"))
    ran = link(data := as_marc(record("730 0# $a Hamlet.")), "--json")
    assert (ran.raw, notes(ran)[0]["fate"]) == (data, "ambiguous")
    assert "date of work 1948, LCCN: n00000001]" in notes(ran)[0]["reason"]


@pytest.mark.parametrize(
    ("given", "linked"),
    [
        ("$a Verne, Jules. $t Voyage au centre de la terre.", "$tVoyage au centre de la terre."),
        (
            "$a Verne, Jules, $d 1828-1905. $t Journey to the centre of the earth.",
            "$tVoyage au centre de la terre.$lEnglish.",
        ),
        (
            "$a Verne, Jules, $d 1828-1905. $t Au centre de la terre. $l English.",
            "$tVoyage au centre de la terre.$lEnglish.",
        ),
        (
            "$a Verne, Jules, $d 1828-1905. $t Voyage centre terre. $0 (DE-588)4-1",
            "$tVoyage au centre de la terre.$0(DE-588)4-1",
        ),
    ],
)
def test_it_finds_what_an_import_would(link, catalog, given, linked):
    verne = "1# $aVerne, Jules,$d1828-1905.$t"
    work = (f"100 {verne}Voyage au centre de la terre", f"400 {verne}Au centre de la terre", "035 ## $a(DE-588)4-1")
    bring(
        catalog,
        authority(1, *work),
        authority(2, f"{work[0]}.$lEnglish", f"400 {verne}Journey to the centre of the earth"),
    )
    assert fields(link(as_marc(record(f"700 12 {given}"))))[0].startswith(
        f"700  12$aVerne, Jules,$d1828-1905.{linked}$1"
    )


def test_a_subdivided_subject_is_corrected_and_gets_no_iri(link, catalog):
    bring(catalog, authority(1, "130 #0 $aQurʼan", "430 #0 $wnne$aKoran"))
    assert fields(link(as_marc(record("630 00 $a Koran $x Commentaries.")))) == ["630  00$aQurʼan$xCommentaries."]


def test_a_relator_follows_a_comma(link, iri):
    ran = link(as_marc(record("700 12 $a Mann, Thomas, $d 1875-1955, $e author. $t Tonio Kroeger.")))
    assert fields(ran) == [f"700  12$aMann, Thomas,$d1875-1955,$eauthor.$tTonio Kröger.$1{iri}"]


def test_a_names_identifier_goes_with_the_name(link, iri, create, catalog):
    edit(catalog, iri.removeprefix(catalog.base_url), creator=["Mann, Heinrich, 1871-1950"])
    ran = link(as_marc(record("100 1# $a Mann, Thomas, $d 1875-1955. $0 (DLC)n 00000009", "240 10 $a Tonio Kröger")))
    assert fields(ran) == ["100  1\\$aMann, Heinrich,$d1871-1950.", f"240  10$aTonio Kröger$1{iri}"]


def test_names_are_linked_when_asked_for(link, create):
    iri = create(type="Person", preferredName="Mann, Thomas", birthDate="1875", deathDate="1955")
    lines = (
        "100 1# $a Mann, Thomas, $d 1875- $e author.",
        "600 10 $a Mann, Thomas, $d b. 1875 $x Family.",
        "700 1# $a Mann, Thomas.",
    )
    data = as_marc(record(*lines))
    assert link(data).raw == data
    assert fields(link(data, "--names")) == [
        f"100  1\\$aMann, Thomas,$d1875-1955,$eauthor.$1{iri}",
        "600  10$aMann, Thomas,$d1875-1955$xFamily.",
        "700  1\\$aMann, Thomas.",
    ]


@pytest.mark.parametrize("write", WRITERS)
def test_only_the_changed_records_can_be_written(link, iri, write):
    changed = record(NAME, "240 10 $a Tonio Kroeger")
    ran = link(write(UNTOUCHED, changed, UNTOUCHED, changed, UNTOUCHED), "--changed-only")
    assert [each.entities[0].work.preferred_title for each in read(ran.raw)] == ["Tonio Kröger"] * 2
    assert write.__name__ != "as_json" or len(json.loads(ran.raw)) == 2


def test_the_report_has_the_rates_and_each_change_side_by_side(link, iri, tmp_path):
    data = as_marc(record(NAME, "240 10 $a Tonio Kroeger", "730 0# $a <b>Edda."))
    for name in ("report.html", "report.csv", "report.xlsx") * 2:
        assert link(data, "--report", tmp_path / name).status == 0
    page, sheet = ((tmp_path / name).read_text() for name in ("report.html", "report.csv"))
    assert ("<mark>Kroeger</mark>" in page, "&lt;b&gt;Edda" in page, "All,50.0%,2,1,0,1" in sheet) == (True, True, True)
    assert link(data, "--report", tmp_path / "in").status == 2


@pytest.mark.parametrize(
    ("case", "fates"),
    [
        ("wrong-id", ["contradicted"] * 2),
        ("bare-variant", ["ambiguous"]),
        ("old-form", ["changed"] * 3),
        ("relator-stop", ["changed"]),
    ],
)
def test_the_reference_cases(command, shared, case, fates):
    records = shared / f"cases/linking/{case}.mrk"
    command("import", "--profile", "lc-pcc", records if case == "old-form" else records.with_suffix(".authorities.mrk"))
    assert [each["fate"] for each in notes(command("link", records, "--json"))] == fates


@pytest.mark.parametrize("title", ["$aAeneis$lEspañol", "$a[Aeneis. Español]"])
def test_another_countrys_form_of_a_heading_is_found_as_an_import_finds_it(link, catalog, title):
    bring(catalog, authority(1, "100 0# $aVirgil.$tAeneis"), authority(2, "100 0# $aVirgil.$tAeneis.$lSpanish"))
    eneida = book("1", "100 1# $aVirgilio Marón, Publio", f"240 10 {title}", "245 10 $aEneida", language="spa")
    assert "+ 100 0# $a Virgil | 240 10 $a Aeneis. $l Spanish $1 " in link(eneida.encode()).err
