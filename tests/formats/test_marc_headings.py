import pytest

from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.headings import read_heading
from tests.formats.authority_samples import field, rebuilt


def heading(line, **options):
    return read_heading(field(line), **options)


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("100 1# $a Tolkien, J. R. R. $q (John Ronald Reuel), $d 1892-1973. $t Hobbit. $l German", None),
        ("100 0# $a Homer. $t Iliad. $n Book 1. $l English $s (Pope)", None),
        ("100 1# $a Tolstoy, Leo, $c graf, $d 1828-1910. $t Short stories. $k Selections. $f 1964", None),
        ("100 1# $a Chopin, Frédéric, $d 1810-1849. $t Sonatas, $m piano, $n no. 2, op. 35, $r B♭ minor", "music"),
        ("100 1# $a Bach, Johann Sebastian, $d 1685-1750. $t Concertos, $m violins (2), string orchestra", "music"),
        ("100 1# $a Verdi, Giuseppe, $d 1813-1901. $t Aida. $s Vocal score. $l English & Italian", "music"),
        ("100 1# $a Dowland, John, $d 1563?-1626. $t Songs or ayres, $n 1st book. $p Come again", "music"),
        ("100 1# $a Beethoven, Ludwig van, $d 1770-1827. $t Symphonies, $n no. 9, op. 125 (Sketches)", "music"),
        ("110 1# $a Ireland. $t Health Act, 1953. $l Irish", "law"),
        ("110 2# $a British Library. $k Manuscript. $n Arundel 384", None),
        ("110 2# $a Catholic Church. $t Missal", "liturgy"),
        ("130 #0 $a Treaty of Versailles $d (1919 June 28). $k Protocols, etc. $d (1920 January 10)", "treaty"),
        ("130 #0 $a Bible. $p Corinthians, 1st, XIII, 12. $l English. $s Authorized. $f 1970", "scripture"),
        ("130 #0 $a King Kong (Motion picture : 1933)", "moving-image"),
        ("130 #0 $a Acta Universitatis Carolinae. $p Philologica", None),
    ],
)
def test_the_elements_alone_rebuild_the_heading(line, kind):
    entity = heading(line)
    assert str(rebuilt(entity)) == line == entity.established_field
    assert getattr(entity, "work", entity).kind == kind


@pytest.mark.parametrize(
    ("older", "newer"),
    [
        ("100 1# $a Roe, Ann, $d b. 1850", "Roe, Ann, 1850-"),
        ("100 0# $a Paphnutius, $c Saint, $d fl. 370", "Paphnutius, Saint, active 370"),
        ("100 0# $a Simonides, $d ca. 556-467 B.C.", "Simonides, approximately 556 B.C.-467 B.C."),
        (
            "100 1# $a Byrd, William, $d 1542 or 3-1623. $t Selections",
            "Byrd, William, 1542 or 1543-1623. Works. Selections",
        ),
        ("100 1# $a Roe, Ann. $t Sonatas, $m violoncello, piano; $o arr.", "Roe, Ann. Sonatas, cello, piano; arranged"),
        ("130 #0 $a Bible. $p O.T. $p Genesis. $l Latin", "Bible. Genesis. Latin"),
        ("130 #0 $a Bible. $p N.T. $l English. $k Selections", "Bible. New Testament. Selections. English"),
        (
            "110 1# $a France. $t Treaties, etc. $g Spain, $d 1845 Jan. 4",
            "France. Treaties, etc. Spain, 1845 January 4",
        ),
    ],
)
def test_an_older_form_stays_established_and_its_elements_give_the_newer(older, newer):
    entity = heading(older)
    assert (entity.established_field, rebuilt(entity).label) == (older, newer)


def test_qualifiers_are_sorted_and_the_title_holds_only_a_title():
    work = heading("130 #0 $a Dawn (Play : Dublin, Ireland : 1921 : Abbey Theatre)")
    assert (work.preferred_title, work.form_of_work, work.date_of_work) == ("Dawn", "Play", "1921")
    assert (work.place_of_origin, work.distinguishing_characteristic) == ("Dublin, Ireland", ("Abbey Theatre",))


def test_each_embedded_entity_has_the_heading_of_its_own_record():
    expression = heading("100 1# $a Huber, Nicolaus A. $t Etudes. $n No. 2; $o arranged.")
    part, whole = expression.work, expression.work.part_of
    assert [each.established_access_point for each in (expression, part, whole, *whole.creator)] == [
        "Huber, Nicolaus A. Etudes. No. 2; arranged.",
        "Huber, Nicolaus A. Etudes. No. 2",
        "Huber, Nicolaus A. Etudes",
        "Huber, Nicolaus A.",
    ]
    assert [each.provisional for each in (expression, part, whole, *whole.creator)] == [False, True, True, True]


def test_only_what_the_rules_cannot_rebuild_is_established_unasked():
    work = heading("700 12 $i Container of: $a Roe, Ann, $d b. 1850, $e author. $t Poems. $0 (XX)1", established=False)
    assert not work.established_access_point
    assert work.creator[0].established_access_point == "Roe, Ann, b. 1850"
    assert not heading("700 1# $a Roe, Ann, $d 1850-1900.", established=False).established_access_point


@pytest.mark.parametrize("line", ["730 4# $a The lake.", "830 #4 $a The lake ; $v 3.", "130 #4 $a The lake"])
def test_the_nonfiling_count_is_found_in_either_indicator(line):
    assert rebuilt(heading(line)).label == "Lake"


@pytest.mark.parametrize(
    "line",
    [
        "100 1# $t Poems",
        "130 #0 $a .",
        "130 #0 $a A" + " $p B" * 20,
        "650 #0 $a Cats",
        "130 #0 $a Pact $d (1900 Feb. 31)",
    ],
)
def test_an_unusable_heading_is_refused(line):
    with pytest.raises(DescriptionError):
        heading(line)


@pytest.mark.parametrize(
    "line",
    [
        "110 1# $a United States. $b Congress $n (97th, 2nd session : $d 1982). $b House",
        "111 2# $a Olympic Games $n (21st : $d 1976 : $c Montréal, Québec). $e Organizing Committee",
        "110 1# $a South Africa. $b Parliament (1994- ). $b National Assembly",
        "100 1# $a Guthrie, A. B., $c Jr. $q (Alfred Bertram), $d 1901-1991. $t Big sky",
        "100 1# $a Budge, E. A. Wallis $q (Ernest Alfred Wallis), $c Sir, $d 1857-1934",
        "100 1# $a Hanh, Thich Nhat",
        "100 3# $a Windsor, House of",
        "100 1# $a Wesley, John, $d 1703-1791. $t Works. $f 1984 (Bicentennial ed.)",
        "100 1# $a Shakespeare, William, $d 1564-1616. $t Works. $f 2003. $s Yale University Press",
        "130 #0 $a Bible. $l English. $s Authorized. $f 2004. $s Thomas Nelson",
        "130 #0 $a Bible. $p Tobit",
        "100 0# $a Homer. $t Iliad. $l English $s (Fagles : 1990)",
        "100 1# $a Whitman, Walt, $d 1819-1892. $t Leaves of grass $s (1855 edition)",
        "100 1# $a Bruckner, Anton, $d 1824-1896. $t Symphonies, $n no. 4, $r E♭ major $s (1874 version)",
        "100 1# $a Verdi, Giuseppe, $d 1813-1901. $t Otello. $s Libretto. $l English",
        "100 1# $a Stravinsky, Igor, $d 1882-1971. $t Pulcinella. $p Suite $n (1949)",
    ],
)
def test_each_addition_comes_back_in_its_own_subfield(line):
    assert str(rebuilt(heading(line))) == line


def test_an_older_meeting_loses_the_full_stop_after_its_year():
    meeting = heading("111 2# $a Workshop on Standards, $c National Bureau of Standards, $d 1976.")
    assert meeting.conference_date == "1976"
