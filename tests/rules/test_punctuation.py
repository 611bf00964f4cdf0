import pytest

from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.punctuation import Join


def heading(*parts, **options):
    return AccessPoint(tuple(Part(text, "", "", join, code) for text, join, code in parts), **options)


@pytest.mark.parametrize(
    ("title", "label"),
    [("Hamlet", "Hamlet. French"), ("Why?", "Why? French"), ("U.S.A.", "U.S.A. French"), ("Go!", "Go! French")],
)
def test_a_full_stop_never_follows_a_closing_mark(title, label):
    assert heading((title, Join.STOP, "t"), ("French", Join.STOP, "l")).label == label


@pytest.mark.parametrize(("stop", "date"), [(True, "1959- ."), (False, "1959-")])
def test_the_profile_decides_the_stop_after_an_open_date(stop, date):
    parts = ("Roe", Join.STOP, "a"), ("1959-", Join.COMMA, "d"), ("Poems", Join.STOP, "t")
    built = heading(*parts, tag="100", stop_after_open_date=stop)
    assert built.marc.subfields == (("a", "Roe,"), ("d", date), ("t", "Poems"))


def test_qualifiers_share_parentheses_unless_one_is_separate():
    parts = ("WP", Join.STOP, "t"), ("Series", Join.SEPARATE_QUALIFIER, ""), ("Oslo", Join.QUALIFIER, "")
    built = heading(*parts, ("1990", Join.QUALIFIER, ""), ("Index", Join.STOP, "p"))
    assert str(built.marc) == "130 #0 $a WP (Series) (Oslo : 1990). $p Index"
