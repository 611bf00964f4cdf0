import pytest
from hypothesis import given, strategies

from opusgraph import DescriptionError, access_points
from opusgraph.rules.titles import titles


def choice(*candidates, profile="rda-2013", **work):
    keys = ("title", "source", "language")
    return titles({"candidates": [dict(zip(keys, each, strict=False)) for each in candidates], **work}, profile)


@pytest.mark.parametrize(
    ("title", "language", "preferred"),
    [
        ("Winter tales / Ann Roe.", None, "Winter tales"),
        ("Either / or / Ann Roe", None, "Either / or"),
        ("Winter tales [sound recording] : stories = Contes d'hiver /", None, "Winter tales"),
        ("Moby Dick; or, The whale", None, "Moby Dick"),
        ("Twelfth night, or, what you will", None, "Twelfth night"),
        ("Candide, ou L'optimisme", "fr", "Candide"),
        ("Der Hofmeister, oder, Vorteile der Privaterziehung", "de", "Hofmeister"),
        ("Il dissoluto punito, ossia, Il Don Giovanni", "it", "Dissoluto punito"),
        ("Max Havelaar, of De koffij-veilingen", "nl", "Max Havelaar"),
        ("Pan Tadeusz, czyli, Ostatni zajazd na Litwie", "pl", "Pan Tadeusz"),
        ("A B C of practical astronomy", None, "ABC of practical astronomy"),
        ("A C primer", None, "C primer"),
    ],
)
def test_a_transcribed_title_is_reduced(title, language, preferred):
    assert titles({"title": title, "language": language}).preferred_title == preferred


@pytest.mark.parametrize(
    "title",
    ["Trick or treat", "Letter to Joseph Hume, Esq., M.P.", "3:10 to Yuma", "Memoirs of John Roe, of Leeds", "Job"],
)
def test_a_plain_title_is_left_alone(title):
    result = titles(title)
    assert (result.label, result.steps, result.findings) == (title, (), ())


@pytest.mark.parametrize(
    "title", ["Either / or", "To be, or not to be", "Red, White, or Blue", "Die Verwandlung", "WINTER TALES", "Dune: a"]
)
def test_a_doubtful_title_is_kept_with_a_finding(title):
    result = titles(title)
    assert result.preferred_title == title
    assert result.findings


def test_the_description_gives_the_same_heading_again():
    result = titles("The A team")
    assert access_points(result.to_json()["description"]).authorized.label == result.label == "A team"


def test_a_kind_prevents_a_reading_as_music_or_scripture():
    assert titles({"title": "Acts 2", "kind": "general"}).label == "Acts 2"
    assert titles("Acts 2").label == "Bible. Acts, II"


def test_a_type_of_composition_alone_is_music_only_on_request():
    assert titles("Sonata").label == "Sonata"
    assert titles({"title": "Sonata", "kind": "music"}).label == "Sonatas"


def test_a_modern_work_goes_by_its_known_title_and_in_doubt_by_its_first():
    first = ("The life and adventures of Martin Chuzzlewit", "original edition")
    known = choice(first, ("Martin Chuzzlewit", "reference"), dateOfWork="1844")
    assert (known.label, known.description.variant_title) == ("Martin Chuzzlewit", (first[0],))
    assert choice(first, ("Chuzzlewit", "reference"), ("Martin", "reference")).label.startswith("Life and")


def test_an_early_work_goes_by_its_most_frequent_title_in_the_best_source():
    found = [("Alpha", "modern edition"), ("Beta", "modern edition"), ("Gamma", "manuscript")]
    assert choice(*found, found[1], dateOfWork="13th century").label == "Beta"
    assert choice(*found, dateOfWork="13th century").label == "Gamma"


def test_a_greek_work_without_an_english_title_goes_by_its_latin_one():
    found = ("Kata Kelsou", "reference", "grc"), ("Contra Celsum", "reference", "lat")
    assert choice(*found, dateOfWork="248", originalLanguage="grc").label == "Contra Celsum"


@pytest.mark.parametrize(("profile", "label"), [("rda-2013", "Arabian nights"), ("rda-2015", "Alf laylah wa-laylah")])
def test_the_revision_drops_the_exception_for_anonymous_works(profile, label):
    found = ("Alf laylah wa-laylah", "reference", "ara"), ("Arabian nights", "reference", "eng")
    assert choice(*found, profile=profile, dateOfWork="1400", originalLanguage="ara", anonymous=True).label == label


def test_a_work_without_a_title_takes_a_devised_one_last():
    devised, found = ("Survey of England", "devised"), ("Domesday book", "reference", "eng")
    assert choice(devised, found, originalLanguage="lat").label == "Domesday book"
    assert choice(devised, profile="rda-2015").steps[0].rule == "6.2.2.6.2"
    assert titles({"repository": "British Library", "repositoryDesignation": "Add. 1"}).label == "Manuscript. Add. 1"


def test_no_title_is_chosen_among_equals():
    result = choice(("Alpha", "later edition"), ("Beta", "later edition"), dateOfWork="1939")
    assert (result.label, [finding.field for finding in result.findings]) == (None, ["candidates"])


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({}, "title"),
        ({"titel": "Alpha"}, "titel"),
        ({"title": "x" * 3000}, "title"),
        ({"title": "Alpha", "language": "Elvish"}, "language"),
        ({"candidates": "Alpha"}, "candidates"),
        ({"candidates": [{"title": "Alpha", "source": "hearsay"}]}, "candidates[0].source"),
        (["Alpha", 5], "[1]"),
    ],
)
def test_a_refusal_names_the_field(asked, field):
    with pytest.raises(DescriptionError) as refusal:
        titles(asked)
    assert refusal.value.field == field


@given(
    strategies.lists(strategies.sampled_from(["The", "or", "A", ",", "/", ":", "=", ".", ";", "1", "é"]), min_size=1)
)
def test_punctuation_never_leaves_an_empty_title(pieces):
    assert titles(" ".join(pieces)).label


@pytest.mark.parametrize(
    ("title", "label"),
    [
        ("Six suites for unaccompanied cello, BWV 1007-1012", "Suites, violoncello, BWV 1007-1012"),
        ("Sei sonate per il clavicembalo", "Sonatas, harpsichord"),
        ("Sonate pour flûte, alto et harpe", "Sonatas, flute, viola, harp"),
        ("Concerto for oboe and strings", "Concertos, oboe, string orchestra"),
    ],
)
def test_a_medium_is_read_in_the_light_of_its_title(title, label):
    assert titles(title).label == label
