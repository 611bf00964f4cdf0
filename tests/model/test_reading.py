import pytest

from opusgraph import Agent, DescriptionError, Expression, Person, Work
from opusgraph.model import from_json, to_json


def refusal(description):
    with pytest.raises(DescriptionError) as raised:
        from_json(description)
    return raised.value


def test_a_list_key_takes_one_value_and_always_gives_a_list():
    assert to_json(from_json({"preferredTitle": "Zima", "variantTitle": "Зима"}))["variantTitle"] == ["Зима"]


def test_an_unknown_key_names_the_nearest_and_its_place():
    error = refusal({"type": "Expression", "work": {"creator": [{"preferedName": "Homer"}]}})
    assert (error.field, error.remedy) == ("work.creator[0].preferedName", "Did you mean 'preferredName'?")


def test_a_key_of_another_type_says_whose_it_is():
    assert "Expression" in refusal({"type": "Work", "contentType": "text"}).remedy


@pytest.mark.parametrize(
    ("description", "cls"),
    [
        ({"preferredTitle": "Iliad"}, Work),
        ({"work": {}}, Expression),
        ({"preferredName": "Homer"}, Agent),
        ({"birthDate": 1685}, Person),
        ({"type": "person"}, Person),
    ],
)
def test_the_type_follows_from_the_keys(description, cls):
    assert type(from_json(description)) is cls


@pytest.mark.parametrize(
    "given", ["ger", "de", "deu", "German", "GERMAN", "de-AT", "http://id.loc.gov/vocabulary/languages/ger"]
)
def test_a_language_is_given_by_code_name_or_iri(given):
    assert from_json({"type": "Expression", "language": given}) == Expression(language=("ger",))


@pytest.mark.parametrize(
    "given", ["notated music", "Notated Music", "ntm", "http://rdaregistry.info/termList/RDAContentType/1010"]
)
def test_a_content_type_is_given_by_term_code_or_iri(given):
    assert from_json({"contentType": given}).content_type == ("notated music",)


def test_a_language_without_a_code_of_its_own_keeps_its_name():
    assert from_json({"type": "Expression", "language": "Ladin"}) == Expression(
        language=("roa",), language_name=("Ladin",)
    )


def test_text_is_composed_and_trimmed():
    assert from_json({"preferredName": " Go\u0308bel,\n Heinrich "}).preferred_name == "Göbel, Heinrich"


@pytest.mark.parametrize(
    ("description", "field", "cause"),
    [
        ({"preferredTitle": ["a", "b"]}, "preferredTitle", "one value"),
        ({"preferredTitle": {"en": "a"}}, "preferredTitle", "an object"),
        ({"preferredTitle": "a\x00b"}, "preferredTitle", "U+0000"),
        ({"preferredTitle": "a" * 3000}, "preferredTitle", "2,000"),
        ({"dateOfWork": "01/02/2024"}, "dateOfWork", "January or in February"),
        ({"dateOfWork": "1993-02-30"}, "dateOfWork", "calendar"),
        ({"kind": "musik"}, "kind", "'music'"),
        ({"selections": "perhaps"}, "selections", "true or false"),
        ({"additions": ["formOfWork", "date"]}, "additions[1]", "no element"),
        ({"type": "Expression", "language": "Germna"}, "language", "'German'"),
        ({"partOf": "Iliad"}, "partOf", "not an IRI"),
        ({"creator": {"type": "Work"}}, "creator.type", "Agent"),
        ({"creator": "works/000000000001"}, "creator", "agents"),
        ({"sameAs": "file:///etc/hostname"}, "sameAs", "not an IRI"),
        ({"sameAs": "http://example.org/a> <b"}, "sameAs", "not an IRI"),
        ({"type": "Book"}, "type", "not a type"),
    ],
)
def test_a_bad_value_is_refused_with_its_place_and_cause(description, field, cause):
    error = refusal(description)
    assert error.field == field
    assert cause in str(error)


def test_nesting_has_a_limit():
    description = {"preferredTitle": "Whole"}
    for _ in range(20):
        description = {"preferredTitle": "Part", "partOf": description}
    assert "nested" in refusal(description).message


def test_an_entity_is_immutable():
    work = Work(preferred_title="Iliad")
    with pytest.raises(AttributeError):
        work.preferred_title = "Odyssey"
    assert (work.replace(preferred_title="Odyssey").preferred_title, work.preferred_title) == ("Odyssey", "Iliad")


@pytest.mark.parametrize(
    ("description", "key"),
    [
        ({"title": "Emma"}, "preferredTitle"),
        ({"type": "Work", "name": "Emma"}, "preferredTitle"),
        ({"name": "Homer"}, "preferredName"),
        ({"preferredTitle": "Iliad", "creator": {"name": "Homer"}}, "preferredName"),
    ],
)
def test_a_plain_word_for_a_key_leads_to_the_right_one(description, key):
    assert refusal(description).remedy == f"Did you mean {key!r}?"


def test_a_person_may_have_a_title():
    assert from_json({"preferredName": "Elizabeth", "title": "Queen of England"}).type == "Person"


def test_invisible_text_is_empty():
    work = from_json({"preferredTitle": "\u200b \ufeff", "variantTitle": ["\u2060", "a\u200db"]})
    assert (work.preferred_title, work.variant_title) == (None, ("a\u200db",))


def test_the_end_of_an_iri_is_not_taken_for_a_name():
    assert "agents/36d2n2djsxzj" in refusal({"creator": "36d2n2djsxzj"}).remedy
    assert from_json({"creator": ["hammersteyns", {"preferredName": "36d2n2djsxzj"}]}).creator[1].preferred_name


def test_variant_forms_are_limited():
    forms = [{"preferredTitle": f"Title {n}"} for n in range(101)]
    assert "at most 100" in refusal({"preferredTitle": "Emma", "variantForm": forms}).message
