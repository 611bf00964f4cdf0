"""Editions and translations, as Spanish, British, American and Norwegian libraries catalogue them.

The records in practices/ are model-written, and no library's own. Each paragraph is one catalogue. A line is a record:
a letter for its work; its language, perhaps with leader/06-07 and 008/33; and its fields. A record without a 100 has
that of the one before, and an empty 100 says that it has none.
"""

from dataclasses import replace
from pathlib import Path

import pytest

from opusgraph.catalog.exports.worksets import worksets
from tests.catalog.records import assert_is_composed, book, bring, items

_FILES = sorted(Path(__file__).with_name("practices").glob("*.txt"))
_PARAGRAPHS = [each for file in _FILES for each in file.read_text(encoding="utf-8").split("\n\n")]
CASES = {name: lines for name, *lines in map(str.splitlines, _PARAGRAPHS)}


@pytest.fixture
def settings(settings):
    return replace(settings, profile="lc-pcc")


def records_in(lines):
    name = None
    for number, line in enumerate(lines):
        _, coded, text = line.split(" ", 2)
        language, _, kind = coded.partition("/")
        fields = text.split(" | ")
        name = fields.pop(0) if text.startswith("100") else name
        kind, _, form = kind.partition("/")
        named = [name] if name != "100" else []
        yield book(
            str(number), *named, *fields, language=language, kind=kind or "am", form=form, published=1900 + number
        )


def gathered(lines, works):
    return sorted([line for line, its in zip(lines, works, strict=True) if its == work] for work in set(works))


@pytest.mark.parametrize("case", CASES)
def test_each_record_is_under_its_work(catalog, case):
    lines = CASES[case]
    assert not bring(catalog, *records_in(lines)).rejects
    found = sorted(worksets(catalog.ledger, ""), key=lambda each: int(each.record))
    assert gathered(lines, [each.work for each in found]) == gathered(lines, [line[0] for line in lines])


@pytest.mark.parametrize(
    ("lines", "heading"),
    [
        (["nor 245 10 $aSnømannen", "spa 245 10 $aMuñeco de nieve | 500 ## $aTít. orig.: Snomannen"], "Snømannen"),
        (["spa 041 1# $aspa$hnor | 245 10 $aMisterios", "nor 245 10 $aMysterier"], "Mysterier"),
        (["eng 245 10 $aMy struggle$n2 | 500 ## $aTranslation of: Min kamp"], "Min kamp. 2"),
        (
            ["spa 245 10 $aCristina Lavransdatter$n3$pLa cruz | 574 ## $aKristin Lavransdatter"],
            "Kristin Lavransdatter. 3",
        ),
        (["spa 245 10 $aMillennium$n2$pChica que soñaba | 574 ## $aFlickan som lekte"], "Millennium. 2, Chica que"),
    ],
)
def test_the_heading_has_the_original_title_where_that_is_known(catalog, lines, heading):
    bring(catalog, *records_in([f"A {line[:3]} 100 1# $aLie, Jo | {line[4:]}" for line in lines]))
    (found,) = {each.heading for each in worksets(catalog.ledger, "")}
    assert found.startswith(f"Lie, Jo. {heading}")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["eng 245 14 $aThe two towers", "nor 245 10 $aRingenes herre$n2$pTo tårn | 574 ## $aThe two towers"], [60]),
        (
            [
                "eng 245 14 $aThe lord of the rings",
                "nor 245 10 $aRingenes herre | 574 ## $aThe lord of the rings",
                "nor 245 10 $aRingenes herre$n2$pTo tårn | 574 ## $aThe lord of the rings",
            ],
            [],
        ),
        (["spa 245 10 $aSombra del viento", "nor 245 10 $aVindens skygge | 574 ## $aSobmra del viento"], [80]),
    ],
)
def test_an_original_title_that_is_unsure_goes_to_the_audit(catalog, lines, expected):
    bring(catalog, *records_in([f"A {line[:3]} 100 1# $aLie, Jo | {line[4:]}" for line in lines]))
    assert [item.likelihood for item in items(catalog, "duplicate")] == expected


def test_names_in_two_languages_that_share_a_work_go_to_the_audit(catalog):
    lines = [
        "A eng 100 0# $aVirgil. | 240 10 $aAeneis.$lEnglish | 245 10 $aAeneid",
        "B eng 245 10 $aGeorgics",
        "A spa 100 1# $aVirgilio Marón, Publio | 240 10 $aAeneis$lEspañol | 245 10 $aEneida",
    ]
    bring(catalog, *records_in(lines))
    assert [(item.heading, item.likelihood) for item in items(catalog, "duplicate")] == [("Virgil", 92)]


@pytest.mark.parametrize("is_late", [False, True])
def test_a_record_that_fits_two_works_joins_them_once_they_are_merged(catalog, is_late):
    def works():
        return {each.record: each.work for each in worksets(catalog.ledger, "")}

    *editions, third = records_in(CASES["One translated title for two works"])
    bring(catalog, *editions, *[third] * (not is_late))
    catalog.merge(merged := works()["2"], works()["3"], by="test")
    if is_late:
        bring(catalog, third)
    assert (len(works()), len(set(works().values()))) == (5, 1)
    assert_is_composed(catalog)
    catalog.unmerge(merged, by="test")
    assert len(set(works().values())) == 3
    assert_is_composed(catalog)
