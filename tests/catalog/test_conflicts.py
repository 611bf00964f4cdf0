from concurrent.futures import ThreadPoolExecutor

import pytest

from opusgraph.catalog import Catalog
from opusgraph.errors import ConflictError
from opusgraph.model import from_json
from tests.catalog.descriptions import edit, heading, save, variants
from tests.servers import created, serve_command

FILM = {"kind": "moving-image", "preferredTitle": "Ocean's eleven", "formOfWork": "Motion picture"}
DEBUSSY = "Debussy, Claude, 1862-1918"


def test_the_newcomer_is_qualified_and_the_holder_stays(catalog):
    first = save(catalog, preferredTitle="Advocate", placeOfOrigin="Boise, Idaho")
    outcome = catalog.create(
        from_json({"preferredTitle": "The advocate", "placeOfOrigin": "Nairobi, Kenya"}), by="test"
    )
    assert (heading(catalog, first), outcome.result.heading.label) == ("Advocate", "Advocate (Nairobi, Kenya)")
    (conflict,) = outcome.result.conflicts
    assert (conflict.id, conflict.additions, conflict.rule) == (first, ("placeOfOrigin",), "6.27.1.9")


def test_an_addition_that_is_true_of_both_is_passed_over(catalog):
    save(catalog, preferredTitle="Dublin magazine", formOfWork="Periodical", dateOfWork="1762")
    second = save(catalog, preferredTitle="Dublin magazine", formOfWork="Periodical", dateOfWork="1965")
    assert heading(catalog, second) == "Dublin magazine (1965)"


def test_a_film_gets_its_form_first(catalog):
    save(catalog, **FILM, dateOfWork="1960")
    assert heading(catalog, save(catalog, **FILM, dateOfWork="2001")) == "Ocean's eleven (Motion picture : 2001)"


@pytest.mark.parametrize(("one", "other"), [("Łódź", "Lodz"), ("Sea-song", "Sea song"), ("Straße", "STRASSE")])
def test_headings_that_compare_equal_conflict(catalog, one, other):
    holder = save(catalog, preferredTitle=one)
    with pytest.raises(ConflictError) as refusal:
        save(catalog, preferredTitle=other)
    assert refusal.value.conflicts[0].id == holder
    assert "dateOfWork" in refusal.value.conflicts[0].would_help


@pytest.mark.parametrize(("one", "other"), [("E♭ major", "E major"), ("Tom & Ann", "Tom and Ann")])
def test_headings_that_compare_unequal_do_not(catalog, one, other):
    assert [heading(catalog, save(catalog, preferredTitle=title)) for title in (one, other)] == [one, other]


def test_a_duplicate_of_a_qualified_work_is_refused(catalog):
    save(catalog, preferredTitle="Charlemagne", formOfWork="Play", additions="formOfWork")
    with pytest.raises(ConflictError):
        save(catalog, preferredTitle="Charlemagne", formOfWork="Play")
    assert (
        heading(catalog, save(catalog, preferredTitle="Charlemagne", formOfWork="Tapestry")) == "Charlemagne (Tapestry)"
    )


def test_a_work_is_told_from_an_agent_whichever_comes_first(catalog):
    save(catalog, type="Person", preferredName="Guillaume")
    assert (
        heading(catalog, save(catalog, preferredTitle="Guillaume", formOfWork="Chanson de geste"))
        == "Guillaume (Chanson de geste)"
    )
    series = save(catalog, preferredTitle="Scottish History Society", issuance="serial")
    body = save(catalog, type="CorporateBody", preferredName="Scottish History Society")
    assert heading(catalog, series) == "Scottish History Society (Series)"
    assert heading(catalog, body) == "Scottish History Society"


def test_the_unnumbered_series_is_the_one_that_changes(catalog):
    series = {"preferredTitle": "Caribbean writers series", "issuance": "serial", "issuingBody": "Heinemann (Firm)"}
    unnumbered = save(catalog, **series, unnumbered=True)
    numbered = save(catalog, **series)
    assert heading(catalog, unnumbered) == "Caribbean writers series (Unnumbered)"
    assert heading(catalog, numbered) == "Caribbean writers series"


def test_a_generic_title_is_qualified_by_its_body_which_it_then_follows(catalog):
    save(catalog, preferredTitle="Bulletin", issuance="serial", dateOfWork="1901")
    body = save(catalog, type="CorporateBody", preferredName="New York State Museum")
    bulletin = save(catalog, preferredTitle="Bulletin", issuance="serial", dateOfWork="1945", issuingBody=body)
    assert heading(catalog, bulletin) == "Bulletin (New York State Museum)"
    edit(catalog, body, preferredName="New York State Museum and Science Service")
    assert heading(catalog, bulletin) == "Bulletin (New York State Museum and Science Service)"


def test_musical_works_with_one_title_both_change(catalog):
    images = {"kind": "music", "preferredTitle": "Images", "composer": DEBUSSY}
    ids = [save(catalog, **images, mediumOfPerformance=medium) for medium in ("orchestra", "piano")]
    assert [heading(catalog, each) for each in ids] == [f"{DEBUSSY}. Images, orchestra", f"{DEBUSSY}. Images, piano"]


def test_laws_with_one_title_are_told_apart_by_year(catalog):
    code = {"kind": "law", "preferredTitle": "Code pénal", "enactingGovernment": "Madagascar"}
    ids = [save(catalog, **code, dateOfWork=year) for year in ("1998", "2005")]
    assert [heading(catalog, each) for each in ids] == [
        "Madagascar. Code pénal (1998)",
        "Madagascar. Code pénal (2005)",
    ]


def test_a_second_translation_is_qualified_except_in_lc_practice(catalog, tmp_path, settings):
    def second_translation(catalog):
        work = save(catalog, preferredTitle="Evgenii Onegin", originalLanguage="rus")
        english = {"work": work, "language": "eng", "contentType": "text"}
        save(catalog, **english, translator="Elton, Oliver, 1861-1945")
        return heading(catalog, save(catalog, **english, translator="Beck, Tom"))

    assert second_translation(catalog) == "Evgenii Onegin. English (Beck)"
    with Catalog.open(type(settings)(data=tmp_path / "lc", profile="lc-pcc")) as lc:
        assert second_translation(lc) == "Evgenii Onegin. English"


def test_two_agents_cannot_share_a_heading(catalog):
    save(catalog, type="Person", preferredName="Adams, John")
    with pytest.raises(ConflictError) as refusal:
        save(catalog, type="Person", preferredName="Adams, John")
    assert "birthDate" in refusal.value.remedy


def test_an_established_heading_is_never_qualified(catalog):
    save(catalog, preferredTitle="Genesis")
    with pytest.raises(ConflictError):
        save(catalog, preferredTitle="Genesis", establishedAccessPoint="Genesis", formOfWork="Poem")


def test_a_variant_gives_way_to_an_authorized_form_and_returns_when_that_goes(catalog):
    poem = save(catalog, preferredTitle="Chanson de Roland", variantTitle="Roland", formOfWork="Poem")
    plain = save(catalog, preferredTitle="Rolandslied", variantTitle="Roland")
    person = save(catalog, type="Person", preferredName="Roland")
    assert (variants(catalog, poem), variants(catalog, plain)) == ({"Roland (Poem)"}, set())
    assert "withheld" in catalog.explain(plain).findings[0].message
    catalog.delete(person, by="test")
    assert variants(catalog, poem) == variants(catalog, plain) == {"Roland"}


def test_checking_against_the_catalogue_saves_nothing(client):
    holder = created(client, "works", FILM | {"dateOfWork": "1960"})["id"]
    asked = [FILM | {"dateOfWork": "2001"}, FILM | {"dateOfWork": "1960"}]
    remake, duplicate = client.post("access-points?check=true", json=asked, headers={"Authorization": ""}).json()
    assert remake["authorized"]["label"] == "Ocean's eleven (Motion picture : 2001)"
    assert "id" not in remake["description"]
    assert (duplicate["conflicts"][0]["id"], duplicate["conflicts"][0]["resolved"]) == (holder, False)
    assert client.get("works").json()["total"] == 1


def test_the_refusal_names_the_other_entity_and_what_would_help(client):
    holder = created(client, "works", {"preferredTitle": "Beowulf"})["id"]
    refusal = client.post("works", json={"preferredTitle": "Beowulf"})
    assert (refusal.status_code, refusal.json()["instruction"]) == (409, "6.27.1.9")
    assert refusal.json()["conflicts"][0]["id"] == holder
    assert refusal.json()["conflicts"][0]["wouldHelp"][:3] == ["formOfWork", "dateOfWork", "placeOfOrigin"]


def test_fifty_writers_in_several_processes_leave_one_holder(settings):
    work = {"preferredTitle": "Ulysses", "creator": "Joyce, James, 1882-1941"}
    with serve_command(settings, "--workers", "3") as (_, client), ThreadPoolExecutor(50) as pool:
        statuses = sorted(pool.map(lambda _: client.post("works", json=work).status_code, range(50)))
        assert statuses == [201] + [409] * 49
        assert (client.get("works").json()["total"], client.get("agents").json()["total"]) == (1, 1)
