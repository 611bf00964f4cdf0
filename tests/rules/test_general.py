import json

import pytest

from opusgraph import access_points
from opusgraph.model import from_json
from opusgraph.resources import DATA
from opusgraph.rules.builder import builder_for
from opusgraph.rules.profile import load_profile

ILIAD = {"preferredTitle": "Iliad", "creator": "Homer"}
FILM = {"kind": "moving-image", "formOfWork": "Motion picture"}


def label(**description):
    return access_points(description).authorized.label


def variants(**description):
    return [variant.label for variant in access_points(description).variants]


def labels(*descriptions):
    return [result.authorized.label for result in access_points(list(descriptions))]


def test_a_disputation_goes_under_the_praeses_unless_the_respondent_wrote_it():
    roles = {"preferredTitle": "Theses", "respondent": "Roe, Ann", "praeses": "Doe, Jo"}
    assert label(**roles) == "Doe, Jo. Theses"
    assert label(**roles, author="Roe, Ann") == "Roe, Ann. Theses"


def test_the_writer_of_an_art_book_precedes_the_artist():
    assert label(preferredTitle="Views", artist="Roe, Ann", author="Doe, Jo") == "Doe, Jo. Views"


def test_the_form_alone_shows_a_moving_image():
    assert label(preferredTitle="Views", creator="Roe, Ann", formOfWork="video game") == "Views"


def test_a_part_takes_no_creator_from_an_anthology_or_an_attribution():
    whole = {"preferredTitle": "Garland", "creator": ["Roe, Ann", "Doe, Jo"]}
    assert label(preferredTitle="Spring", partOf=whole | {"compilation": True}) == "Spring"
    assert label(preferredTitle="Spring", partOf=whole | {"uncertainOrigin": True}) == "Spring"
    assert label(preferredTitle="Spring", partOf=whole | {"principalCreator": "Doe, Jo"}) == "Doe, Jo. Spring"


def test_an_episode_follows_its_season_but_a_film_does_not_follow_its_cycle():
    season = {"preferredTitle": "Season 2", "partOf": {"preferredTitle": "Views", "formOfWork": "Radio program"}}
    assert label(preferredTitle="Spring", partOf=season) == "Views. Season 2. Spring"
    assert label(preferredTitle="Spring", partOf={"preferredTitle": "Views", **FILM}) == "Spring"


def test_a_recorded_issuance_overrides_a_title_that_looks_like_a_serials():
    whole = {"preferredTitle": "Garland series"}
    guessed = access_points({"preferredTitle": "Spring", "partOf": whole})
    assert (guessed.authorized.label, guessed.findings[0].field) == ("Garland series. Spring", "partOf")
    assert label(preferredTitle="Spring", partOf=whole | {"issuance": "multipart"}) == "Spring"


@pytest.mark.parametrize(
    ("title", "ending"),
    [("Book two", "$n Book 2"), ("Books IV–IX", "$n Book 4-9"), ("Part II", "$n Part II"), ("Preface", "$p Preface")],
)
def test_a_designation_is_recorded_with_numerals(title, ending):
    built = access_points({"preferredTitle": title, "partOf": ILIAD}).authorized
    assert str(built.marc) == f"100 0# $a Homer. $t Iliad. {ending}"


@pytest.mark.parametrize("title", ["Civil", "Seven", "First love", "Book of hours"])
def test_a_title_that_resembles_a_designation_is_distinctive(title):
    assert label(preferredTitle=title, partOf=ILIAD) == f"Homer. {title}"


def test_a_section_typed_with_its_designation_loses_its_article():
    part = {"preferredTitle": "Series VIII, The economics", "partOf": {"preferredTitle": "Views", "issuance": "serial"}}
    assert str(access_points(part).authorized.marc) == "130 #0 $a Views. $n Series VIII, $p Economics"


@pytest.mark.parametrize("title", [None, "Selections", "Works", "Works. Selections"])
def test_selections_stands_once_and_never_bare(title):
    assert label(preferredTitle=title, creator="Homer", selections=True) == "Homer. Works. Selections"


def test_a_qualifier_typed_in_the_title_is_not_added_again():
    assert label(preferredTitle="Views (Play)", formOfWork="play", additions="formOfWork") == "Views (Play)"


def test_a_manuscripts_devised_title_follows_its_shelfmark():
    first = access_points({"repository": "British Library", "repositoryDesignation": "Arundel 384"})
    moved = access_points(first.description.replace(repository_designation="Arundel 385"))
    assert str(moved.authorized.marc) == "110 2# $a British Library. $k Manuscript. $n Arundel 385"
    assert moved.variants == []


def test_a_dance_is_sought_by_its_choreographer_after_the_original_one():
    source = {"preferredTitle": "Faun", "choreographer": "Doe, Jo"}
    found = variants(preferredTitle="Faun", choreographer="Roe, Ann", choreographicAdaptationOf=source)
    assert "Faun (Choreographic work : Roe, after Doe)" in found


def test_a_composers_own_libretto_has_no_variant_under_the_opera():
    opera = {"preferredTitle": "Rienzi", "creator": "Roe, Ann"}
    assert variants(preferredTitle="Last tribune", creator="Roe, Ann", librettoFor=opera) == ["Last tribune"]


def test_a_variant_form_puts_its_creator_before_a_films_title():
    found = variants(preferredTitle="Views", **FILM, variantForm={"creator": "Roe, Ann"})
    assert found == ["Roe, Ann. Views"]


def test_a_reading_in_the_original_language_is_told_by_its_content_type():
    work = {"preferredTitle": "Views", "originalLanguage": "en"}
    assert label(type="Expression", work=work, language="en", contentType="spoken word") == "Views. Spoken word"


def test_several_languages_are_listed_in_one_subfield():
    built = access_points({"work": ILIAD, "language": ["en", "fr", "de"]}).authorized
    assert built.marc.subfields[-1] == ("l", "English, French & German")


def test_a_generic_title_is_qualified_by_its_body_before_its_date():
    papers = [
        {"preferredTitle": "Occasional paper", "dateOfWork": year, "issuingBody": body}
        for year, body in (("1950", "Alpha Society"), ("1960", "Beta Society"))
    ]
    assert labels(*papers) == ["Occasional paper (Alpha Society)", "Occasional paper (Beta Society)"]


def test_a_series_with_a_bodys_name_is_called_a_series():
    series = {"preferredTitle": "Alpha Society", "issuance": "serial", "dateOfWork": "1950"}
    assert labels(series, {"type": "CorporateBody", "preferredName": "Alpha Society"})[0] == "Alpha Society (Series)"


def test_paintings_are_told_apart_by_their_owners():
    painting = {"preferredTitle": "Views", "artist": "Roe, Ann", "formOfWork": "Painting"}
    owned = [painting | {"repository": owner} for owner in ("Alpha Museum", "Beta Museum")]
    assert labels(*owned) == ["Roe, Ann. Views (Alpha Museum)", "Roe, Ann. Views (Beta Museum)"]


@pytest.mark.parametrize(
    ("holder", "newcomer", "gives_way", "changes_too"),
    [
        ({}, {}, False, False),
        ({}, {"type": "CorporateBody"}, True, False),
        ({"unnumbered": True, "issuingBody": "Alpha Society"}, {"issuingBody": "Alpha Society"}, True, False),
        ({"unnumbered": True, "issuingBody": "Alpha Society"}, {"issuingBody": "Beta Society"}, False, False),
        (FILM, FILM, False, False),
        (FILM, {"formOfWork": "Novel"}, False, True),
    ],
)
def test_an_existing_heading_changes_only_in_the_prescribed_cases(holder, newcomer, gives_way, changes_too):
    holder, newcomer = from_json(holder), from_json(newcomer)
    family = builder_for(load_profile("rda-2013")).family(holder)
    assert (family.gives_way(holder, newcomer), family.changes_too(holder, newcomer)) == (gives_way, changes_too)


def test_the_demo_works_do_not_conflict_and_recording_them_again_changes_nothing():
    results = access_points(json.loads((DATA / "demo/general.json").read_text(encoding="utf-8")))
    assert [result.heading.label for result in results if result.conflicts] == []
    assert all(access_points(result.description).description == result.description for result in results)
