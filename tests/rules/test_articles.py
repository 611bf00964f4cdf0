import pytest

from opusgraph import access_points
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.resources import DATA, read_table
from opusgraph.rules.articles import without_article


@pytest.mark.parametrize(
    ("title", "language", "left"),
    [
        ("The taming of the shrew", "eng", "Taming of the shrew"),
        ("A minor apocalypse", "eng", "Minor apocalypse"),
        ("The eBay book", "eng", "eBay book"),
        ('The "winter" mind', "eng", '"Winter" mind'),
        ("L’enfant et les sortilèges", "fre", "Enfant et les sortilèges"),
        ("Los ángeles borrachos", "spa", "Ángeles borrachos"),
        ("Eine kleine Nachtmusik", "ger", "Kleine Nachtmusik"),
        ("Un'altra vita", "ita", "Altra vita"),
        ("al-ʻarab", "ara", "ʻArab"),
        ("ha-Sipur", "heb", "Sipur"),
        ("Το τρίτο στεφάνι", "gre", "Τρίτο στεφάνι"),
        ("An t-oileánach", "gle", "Oileánach"),
    ],
)
def test_an_article_is_omitted(title, language, left):
    assert without_article(title, language) == left


@pytest.mark.parametrize(
    ("title", "language"),
    [
        *((title, "eng") for title in ("A is for alibi", "A to Z", "A.B.C.", "A la carte", "A & P", "A", "Theory")),
        ("An die Musik", "eng"),
        ("Die hard", "eng"),
        ("Los Angeles street map", "spa"),
        ("L'Enfant and Washington", "fre"),
        ("Le Corbusier et l'architecture sacrée", "fre"),
        ("Un de Baumugnes", "fre"),
        ("Uno, nessuno e centomila", "ita"),
        ("Det var en gång", "swe"),
        ("A teper", "rus"),
    ],
)
def test_what_only_looks_like_an_article_stays(title, language):
    assert without_article(title, language) == title


def test_the_table_has_forty_languages_by_their_marc_codes():
    codes = {row["language"] for row in read_table(DATA / "articles.tsv")}
    assert len(codes) >= 40
    assert codes - LANGUAGES.names.keys() == set()


def test_an_article_that_is_kept_is_counted_and_not_compared():
    kept, omitted = (access_points({"preferredTitle": "The lake"}, name).authorized for name in ("rda-2015", "lc-pcc"))
    assert str(kept.marc) == "130 #4 $a The lake"
    assert kept.key == omitted.key
