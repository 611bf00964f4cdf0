"""Treaties under the 2013 text and under LC's present practice, from one description."""

import pytest

from opusgraph.errors import DescriptionError
from opusgraph.rules import access_points

TAX = {
    "kind": "treaty",
    "preferredTitle": "Tax Convention",
    "signatory": ["Ireland", "Portugal"],
    "dateOfWork": "1993-06-01",
}


def fields(description, profile="rda-2013"):
    result = access_points(description, profile)
    return [str(heading.marc) for heading in (result.authorized, *result.variants)]


@pytest.mark.parametrize("profile", ["rda-2013", "rda-2015"])
def test_a_bilateral_treaty_goes_under_its_first_party(profile):
    assert fields(TAX, profile) == [
        "110 1# $a Ireland. $t Treaties, etc. $g Portugal, $d 1993 June 1",
        "430 #0 $a Tax Convention $d (1993 June 1)",
        "410 1# $a Portugal. $t Treaties, etc. $g Ireland, $d 1993 June 1",
    ]


def test_lc_enters_it_under_title_and_date_with_a_variant_for_each_party():
    assert fields(TAX, "lc-pcc") == [
        "130 #0 $a Tax Convention $d (1993 June 1)",
        "410 1# $a Ireland. $t Tax Convention $d (1993 June 1)",
        "410 1# $a Portugal. $t Tax Convention $d (1993 June 1)",
    ]


@pytest.mark.parametrize("title", [None, "Treaties, etc.", "treaties, etc"])
def test_a_treaty_without_a_name_keeps_the_party_form_and_lc_asks_for_the_name(title):
    unnamed = TAX | {"preferredTitle": title}
    result = access_points(unnamed, "lc-pcc")
    assert result.description.preferred_title == "Treaties, etc."
    assert fields(unnamed, "lc-pcc") == fields(unnamed) == [fields(TAX)[0], fields(TAX)[2]]
    assert [finding.field for finding in result.findings] == ["preferredTitle"]


@pytest.mark.parametrize("profile", ["rda-2013", "lc-pcc"])
def test_the_name_may_be_the_only_variant_of_the_conventional_title(profile):
    described = TAX | {"preferredTitle": "Treaties, etc.", "variantTitle": "Tax Convention"}
    assert fields(described, profile) == fields(TAX, profile)


@pytest.mark.parametrize("profile", ["rda-2013", "lc-pcc"])
def test_what_the_rules_add_anyway_is_not_added_twice(profile):
    assert fields(TAX | {"additions": ["signatory", "dateOfWork"]}, profile) == fields(TAX, profile)


def test_the_stored_description_is_the_same_in_every_profile():
    stored = access_points(TAX).description
    assert access_points(TAX, "lc-pcc").description == stored == access_points(stored).description


@pytest.mark.parametrize("date", ["1 June 1993", "June 1, 1993", "1993 June 1", "1993-06-01/1993-06-03"])
def test_the_earliest_date_of_signing_is_read_as_it_is_typed(date):
    assert fields(TAX | {"dateOfWork": date}) == fields(TAX)


def test_signatories_given_as_headings_are_bodies():
    treaty = TAX | {"preferredTitle": None, "signatory": ["Seminole Nation, Oklahoma", "Six Nations", "Ruritania"]}
    assert [field[:6] for field in fields(treaty)] == ["110 1#", "410 2#", "410 1#"]


def test_the_party_alone_on_its_side_stands_first_and_is_the_other_party_of_the_rest():
    treaty = {
        "kind": "treaty",
        "signatory": ["Belgium", "Luxembourg"],
        "soleParty": "Netherlands",
        "dateOfWork": "1943",
    }
    assert fields(treaty) == [
        "110 1# $a Netherlands. $t Treaties, etc. $d 1943",
        "410 1# $a Belgium. $t Treaties, etc. $g Netherlands, $d 1943",
        "410 1# $a Luxembourg. $t Treaties, etc. $g Netherlands, $d 1943",
    ]


def test_a_treaty_whose_first_signatory_is_unknown_goes_by_its_name():
    assert fields(TAX | {"firstSignatoryUnknown": True})[0] == "130 #0 $a Tax Convention $d (1993 June 1)"


@pytest.mark.parametrize(
    "said",
    [
        {},
        {"preferredTitle": "Protocols, etc."},
        {"preferredTitle": "Protocol Amending the Tax Convention"},
        {"preferredTitle": "Exchange of notes", "distinguishingCharacteristic": "Protocols, etc."},
        {"distinguishingCharacteristic": "Protocols, etc.", "additions": ["distinguishingCharacteristic"]},
    ],
)
def test_a_protocol_follows_its_treaty(said):
    protocol = {"partOf": TAX, "dateOfWork": "2005-11-11", **said}
    assert fields(protocol)[0] == fields(TAX)[0] + ". $k Protocols, etc., $d 2005 November 11"
    assert fields(protocol, "lc-pcc")[0] == fields(TAX, "lc-pcc")[0] + ". $k Protocols, etc. $d (2005 November 11)"


def test_an_article_is_no_protocol():
    assert fields({"partOf": TAX, "preferredTitle": "Article 5"}) == [fields(TAX)[0] + ". $n Article 5"]


def test_one_treaty_of_a_named_group_has_its_own_heading():
    utrecht = {"kind": "treaty", "preferredTitle": "Treaty of Utrecht", "dateOfWork": "1713/1715", "compilation": True}
    assert fields(utrecht | {"signatory": ["France", "Spain"]})[0] == "130 #0 $a Treaty of Utrecht $d (1713)"
    one = {"partOf": utrecht, "kind": "treaty", "signatory": ["France", "Portugal"], "dateOfWork": "1713-04-11"}
    assert fields(one)[0] == "110 1# $a France. $t Treaties, etc. $g Portugal, $d 1713 April 11"


def test_a_compilation_takes_no_date():
    compilation = TAX | {"preferredTitle": None, "compilation": True}
    assert fields(compilation)[0] == "110 1# $a Ireland. $t Treaties, etc. $g Portugal"


@pytest.mark.parametrize(("profile", "ending"), [("rda-2013", "1993 June 1 ({})"), ("lc-pcc", "(1993 June 1 : {})")])
def test_treaties_of_one_day_each_take_words_from_their_titles(profile, ending):
    words = ["Income", "Estates"]
    results = access_points([TAX | {"distinguishingCharacteristic": word} for word in words], profile)
    assert [r.authorized.marc.subfields[-1][1] for r in results] == [ending.format(word) for word in words]


def test_a_treaty_with_neither_name_nor_party_is_refused():
    with pytest.raises(DescriptionError, match="neither a name nor a signatory"):
        access_points({"kind": "treaty", "dateOfWork": "1993"})
