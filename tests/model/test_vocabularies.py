import pytest

from opusgraph.model.vocabularies import CONTENT_TYPES, LANGUAGES


@pytest.mark.parametrize(
    "given", ["ger", "de", "deu", "de-AT", "German", "GERMAN", "https://id.loc.gov/vocabulary/languages/ger"]
)
def test_a_language_is_found_by_code_name_or_iri(given):
    assert LANGUAGES.find(given) == "ger"


def test_a_content_type_is_found_by_term_or_iri():
    assert CONTENT_TYPES.find("Spoken Word") == CONTENT_TYPES.find(CONTENT_TYPES.iris["spoken word"]) == "spoken word"


def test_a_slip_is_not_found_but_gets_advice():
    assert LANGUAGES.find("Germn") is None
    assert "'German'" in LANGUAGES.advice("Germn")
