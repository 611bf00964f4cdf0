import pytest

from opusgraph.model import dates


@pytest.mark.parametrize(
    ("typed", "years", "in_full"),
    [
        ("1993-01-19", "1993", "1993 January 19"),
        ("Jan. 19, 1993", "1993", "1993 January 19"),
        ("19th of January 1993", "1993", "1993 January 19"),
        ("2.1.1993", "1993", "1993 January 2"),
        ("1987/1989", "1987-1989", "1987-1989"),
        ("1987–1989", "1987-1989", "1987-1989"),
        ("1330?", "1330?", "1330?"),
        ("1861~", "approximately 1861", "approximately 1861"),
        ("-0043", "44 B.C.", "44 B.C."),
        ("07XX/08XX", "8th century-9th century", "8th century-9th century"),
        ("[1836,1837]", "1836 or 1837", "1836 or 1837"),
        ("Heian period", "Heian period", "Heian period"),
    ],
)
def test_a_typed_date_takes_its_form_in_a_heading(typed, years, in_full):
    assert (dates.years(typed), dates.in_full(typed)) == (years, in_full)


@pytest.mark.parametrize(
    ("typed", "why"), [("1993-02-30", "calendar"), ("1/2/1993", "could be"), ("19/1/93", "century")]
)
def test_a_false_or_ambiguous_day_is_refused(typed, why):
    with pytest.raises(ValueError, match=why):
        dates.read_day(typed)
