"""Citations of the Bible, read as works."""

import pytest

from opusgraph.rules import access_points
from opusgraph.rules.religion.citations import bible_citation


@pytest.mark.parametrize(
    ("citation", "part"),
    [
        ("1 Cor 13:12", "Corinthians, 1st, XIII, 12"),
        ("1cor13.12", "Corinthians, 1st, XIII, 12"),
        (" I Cor.  xiii. 12 ", "Corinthians, 1st, XIII, 12"),
        ("Second Kings", "Kings, 2nd"),
        ("Eccl 3:1–8", "Ecclesiastes, III, 1-8"),
        ("Hos 4-14", "Hosea, IV-XIV"),
        ("Gen 11:26-20:18", "Genesis, XI, 26-XX, 18"),
        ("Gen 1-2:4a", "Genesis, I, 1-II, 4a"),
        ("Jn 3:16-3:18", "John, III, 16-18"),
        ("Psalm 119", "Psalms, CXIX"),
        ("1 John 4:8", "John, 1st, IV, 8"),
        ("Jude 5-7", "Jude, 5-7"),
        ("2 Macc 7", "Apocrypha. Maccabees, 2nd, VII"),
    ],
)
def test_a_citation_gives_its_heading_and_the_steps_end_there(citation, part):
    reading = bible_citation(citation)
    assert access_points(reading.work).authorized.label == reading.steps[-1].text == f"Bible. {part}"
    assert reading.findings == ()


@pytest.mark.parametrize(
    "text",
    ["", "Job", "Room 101", "Mark 99", "John 0", "Luke 9-3", "3 Cor 1", "Acts of faith", "Ps ²", "Ps " + "1" * 5000],
    ids=lambda text: text[:20],
)
def test_other_text_is_no_citation(text):
    assert bible_citation(text) is None


@pytest.mark.parametrize(("citation", "advice"), [("Ex 20:2-17", "Ten commandments"), ("Ps 23, 24", "two chapters")])
def test_a_choice_is_left_to_the_cataloguer(citation, advice):
    (finding,) = bible_citation(citation).findings
    assert advice in finding.message
