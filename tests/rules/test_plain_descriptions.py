"""Descriptions that record facts and no judgments still give the usual heading."""

import pytest

from opusgraph import access_points

POPE = "Catholic Church. Pope (1559-1565 : Pius IV)"


def work(title=None, **elements):
    return {"preferredTitle": title, **elements}


def music(title=None, **elements):
    return work(title, kind="music", **elements)


def treaty(**elements):
    return work(kind="treaty", dateOfWork="1952-05-09", **elements)


@pytest.mark.parametrize(
    ("description", "label"),
    [
        (work("B, Condensed matter", partOf=work("Physical review")), "Physical review. B, Condensed matter"),
        (work("Reihe I, Deutsche Sprache", partOf=work("Studien")), "Studien. Reihe I, Deutsche Sprache"),
        (
            work("Bad beginning", partOf=work("Series of unfortunate events", creator="Snicket, Lemony")),
            "Snicket, Lemony. Bad beginning",
        ),
        (
            work("Penguins", partOf=work("Young explorer series", creator="Williams, Kim")),
            "Williams, Kim. Young explorer series. Penguins",
        ),
        (
            work("Bulla", creator=POPE, dateOfWork="1560-03-13", additions="dateOfWork"),
            f"{POPE}. Bulla (1560 March 13)",
        ),
        (music(serialNumber="Nr. 5", partOf=music("Ungarische Tänze")), "Ungarische Tänze. Nr. 5"),
        (music("Soldatenmarsch", serialNumber="Nr. 2", partOf=music("Album")), "Album. Nr. 2, Soldatenmarsch"),
        (music("Suite", serialNumber="1", partOf=music("Peer Gynt")), "Peer Gynt. Suite, no. 1"),
        (
            music("Pavana", serialNumber="No. 23", additions="serialNumber", partOf=music("Maestro")),
            "Maestro. Pavana (No. 23)",
        ),
        (music("String quartet", serialNumber="2"), "Quartets, strings, no. 2"),
        (music("Vier Lieder", opusNumber="27"), "Lieder, op. 27"),
        (music("Vier letzte Lieder", thematicIndexNumber="TrV 296"), "Letzte Lieder"),
        (music("Andante con moto", mediumOfPerformance="organ"), "Andante con moto, organ"),
        (work(kind="law", creator="Australia"), "Australia. Laws, etc."),
        (
            work("Allgemeiner Teil", kind="law", partOf=work("Strafgesetzbuch", kind="law", creator="Germany")),
            "Germany. Strafgesetzbuch. Allgemeiner Teil",
        ),
        (treaty(creator="Canada", signatory="Japan"), "Canada. Treaties, etc. Japan, 1952 May 9"),
        (treaty(creator="Canada", signatory=["Japan", "Canada"]), "Canada. Treaties, etc. Japan, 1952 May 9"),
        (treaty(creator="United States", signatory=["Canada", "Japan"]), "United States. Treaties, etc. 1952 May 9"),
        (work("Psalms", kind="scripture", serialNumber="23"), "Bible. Psalms, XXIII"),
    ],
)
def test_the_heading_needs_no_judgment_and_survives_being_stored(description, label):
    result = access_points(description)
    assert result.authorized.label == label
    assert access_points(result.description).description == result.description


def test_a_variant_title_with_its_own_qualifier_gets_no_other():
    series = work("Mysliteli", placeOfOrigin="Leningrad", additions="placeOfOrigin", variantTitle="Mysliteli (Russia)")
    assert [variant.label for variant in access_points(series).variants] == ["Mysliteli (Russia)"]


@pytest.mark.parametrize(
    "field",
    [
        "100 1# $a Guthrie, A. B., $c Jr. $q (Alfred Bertram), $d 1901-1991.",
        "111 2# $a Olympic Games $n (21st : $d 1976 : $c Montréal, Québec). $e Organizing Committee.",
    ],
)
def test_a_creator_in_plain_text_is_coded_in_full(field):
    name = " ".join(piece[2:].strip() for piece in field.split("$")[1:]).removesuffix(".")
    assert str(access_points(work("Papers", creator=name)).authorized.marc) == f"{field} $t Papers"


def labels_among(*descriptions):
    return [result.authorized.label for result in access_points(list(descriptions), "lc-pcc")]


def test_films_take_their_form_then_their_year_then_their_directors():
    def film(year, *directors):
        return work("Crash", kind="film", formOfWork="Film", dateOfWork=year, director=list(directors))

    assert labels_among(film("1996", "Poe, Al"), film("2004", "Roe, Ann"), film("2004", "Buck, C.", "Lee, J.")) == [
        "Crash (Motion picture : 1996)",
        "Crash (Motion picture : 2004 : Roe)",
        "Crash (Motion picture : 2004 : Buck and Lee)",
    ]


def test_serials_in_conflict_take_a_place_before_a_date():
    life = [
        work("Life", issuance="serial", placeOfOrigin=p, dateOfWork=y) for p, y in (("Rome", "1936"), ("Oslo", "1883"))
    ]
    assert labels_among(*life) == ["Life (Rome)", "Life (Oslo)"]


@pytest.mark.parametrize(("original", "name"), [("grc", "Greek (Modern Greek)"), ("eng", "Greek")])
def test_modern_greek_is_named_only_beside_the_ancient(original, name):
    assert labels_among({"work": work("Tales", originalLanguage=original), "language": "gre"}) == [f"Tales. {name}"]


def test_a_key_that_its_kind_of_work_never_uses_is_warned_of():
    (finding,) = access_points(work("Emma", creator="Austen, Jane", signatory="France")).findings
    assert (finding.severity, "signatory" in finding.message) == ("warning", True)
