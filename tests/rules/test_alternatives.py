"""Where a description leaves its heading open, the others are offered; where it does not, none is."""

import json
from pathlib import Path

import pytest

from opusgraph import Result, access_points
from opusgraph.rules.alternatives import MOST


def work(title=None, **elements):
    return {"preferredTitle": title, **elements}


def music(title, medium=None, composer="Roe, Ann", **elements):
    return work(title, kind="music", composer=composer, mediumOfPerformance=medium, **elements)


def film(title, **elements):
    return work(title, kind="moving-image", **elements)


def labels(description, profile="lc-pcc"):
    """The heading and its alternatives, without the name. Each alternative's keys must build it."""
    result = access_points(description, profile)
    reply = result.to_json()
    for other in reply["alternatives"]:
        assert access_points(reply["description"] | other["changes"], profile).authorized.label == other["label"]
        assert other["reason"] and other["rule"]
    assert ("alternatives" in [finding.field for finding in result.findings]) == bool(result.alternatives)
    return [each.label.removeprefix("Roe, Ann. ") for each in (result.authorized, *result.alternatives)]


@pytest.mark.parametrize(
    ("description", "offered"),
    [
        (music("Capriccio", "harp"), ["Capriccio, harp", "Capriccios, harp"]),
        (music("Sonata", "harp"), ["Sonatas, harp", "Sonata, harp"]),
        (
            music("Waltz", "harp", opusNumber="3 no 2"),
            ["Waltzes, harp, op. 3, no. 2", "Waltzes, harp, op. 3. No. 2", "Waltz, harp, op. 3, no. 2"],
        ),
        (music("Piano sonata", key="B minor"), ["Sonatas, piano, B minor", "Sonata, piano, B minor"]),
        (
            music("Rondo", "harp", opusNumber="5", key="C major"),
            ["Rondos, harp, op. 5, C major", "Rondo, harp, op. 5, C major"],
        ),
        (music("Airs", ["voice", "lute"]), ["Airs, voice, lute", "Airs"]),
        (
            music("Spring symphony", serialNumber="1"),
            ["Spring symphony, no. 1", "Symphonies, no. 1", "Spring symphony"],
        ),
        (work("THE LIFE OF HENRY VIII", creator="Roe, Ann"), ["LIFE OF HENRY VIII", "Life of henry VIII"]),
        (work("BILL OF RIGHTS", kind="ancient-law"), ["BILL OF RIGHTS", "Bill of Rights"]),
        (
            work("Job", choreographer="Roe, Ann", formOfWork="Choreographic work"),
            ["Job (Choreographic work : Roe)", "Job"],
        ),
        (
            work("Job", choreographer="Roe, Ann", formOfWork="Choreographic work", dateOfWork="2019"),
            ["Job", "Job (Choreographic work : Roe)"],
        ),
        (
            {"work": work("Finale", partOf=music("Suite", "harp")), "arranger": "Poe, Al"},
            ["Suite, harp. Finale; arranged", "Suites, harp. Finale; arranged"],
        ),
        (music("Bachianas", serialNumber="5"), ["Bachianas, no. 5", "Bachianas"]),
        (music("Ritual and revel", "harp"), ["Ritual and revel", "Ritual and revel, harp"]),
        (
            music("Sonatas", "harp", opusNumber="5", thematicIndexNumber="D. 4"),
            ["Sonatas, harp, op. 5", "Sonatas, harp, D. 4"],
        ),
        (work("Die Blechtrommel", creator="Roe, Ann"), ["Die Blechtrommel", "Blechtrommel"]),
        (music("Die Nachtigall"), ["Nachtigall", "Die Nachtigall"]),
        (music("Die young", popular=True), ["Die young", "Young"]),
        (music("Concertos", "oboe"), ["Concertos, oboe", "Concertos, oboe, orchestra"]),
        (music("Dances", "strings"), ["Dances, strings", "Dances, string orchestra"]),
        (music("Five songs of spring"), ["Songs of spring", "Five songs of spring"]),
        (music("Four short sad songs"), ["Four short sad songs", "Short sad songs"]),
        (work("Heidelberg Catechism", kind="creed"), ["Heidelberg Catechism", "Heidelberger Katechismus"]),
        (music("Duets", ["trumpet", "horn"]), ["Duets, trumpet, horn", "Duets, horn, trumpet"]),
        (music("Complete piano sonatas"), ["Complete piano sonatas", "Sonatas, piano"]),
        (music("Piano works", selections=True), ["Piano works. Selections", "Piano music. Selections"]),
        (
            {"work": music("Undine"), "distinguishingCharacteristic": "arranged for harp"},
            ["Undine", "Undine; arranged", "Undine (arranged for harp)"],
        ),
        (work("Selected poems", creator="Roe, Ann"), ["Selected poems", "Poems. Selections"]),
        (work("Pamela, or, Virtue rewarded", creator="Roe, Ann"), ["Pamela, or, Virtue rewarded", "Pamela"]),
        (work("Emma: a novel", creator="Roe, Ann"), ["Emma: a novel", "Emma"]),
        (
            work("Hours of Jeanne d'Evreux", formOfWork="Manuscript"),
            ["Hours of Jeanne d'Evreux", "Hours of Jeanne d'Evreux (Manuscript)"],
        ),
        (work("Rig Veda", kind="scripture"), ["Rig Veda", "Vedas. R̥gveda"]),
        (
            work("Tohorot", partOf=work("Mishnah", kind="scripture")),
            ["Mishnah. Tohorot", "Mishnah. Tohorot (Order)", "Mishnah. Tohorot (Tractate)"],
        ),
        (film("Seinfeld"), ["Seinfeld", "Seinfeld (Motion picture)", "Seinfeld (Television program)"]),
        (
            film("Emma", formOfWork="Film", dateOfWork="1996"),
            ["Emma (Motion picture)", "Emma (Motion picture : 1996)", "Emma"],
        ),
        (work("Inferno", partOf=work("Commedia", creator="Roe, Ann")), ["Inferno", "Commedia. Inferno"]),
        (
            work("Canal Treaties", kind="treaty", compilation=True, dateOfWork="1977-09-07"),
            ["Canal Treaties (1977 September 7)", "Canal Treaties"],
        ),
        (
            work("Poems", creator="Roe, Ann", selections=True, variantTitle="Bright star"),
            ["Poems. Selections", "Bright star"],
        ),
        (
            work("Bright star", creator="Roe, Ann", selections=True, compilation=True, formOfWork="Poetry"),
            ["Bright star", "Poems. Selections"],
        ),
        (
            film("Летят журавли", formOfWork="Motion picture"),
            ["Летят журавли (Motion picture)", "Leti︠a︡t zhuravli (Motion picture)", "Leti︠a︡t zhuravli"],
        ),
    ],
)
def test_the_likeliest_heading_is_built_and_the_others_are_offered(description, offered):
    assert labels(description) == offered


@pytest.mark.parametrize(
    ("description", "label"),
    [
        (work("Emma", creator="Roe, Ann", dateOfWork="1815", formOfWork="Novel"), "Emma"),
        (work("Der Zauberberg", creator="Roe, Ann", originalLanguage="German"), "Zauberberg"),
        (work("Los Angeles nights", creator="Roe, Ann"), "Los Angeles nights"),
        (work("H.M.S. 7", creator="Roe, Ann"), "H.M.S. 7"),
        (work("ZEN", creator="Roe, Ann", distinctiveTitle=True), "ZEN"),
        (music(None, "keyboard instrument", selections=True), "Keyboard music. Selections"),
        (work("Yoma", numberingOfPart="8:73b", partOf=work("Talmud", kind="scripture")), "Talmud. Yoma VIII, 73b"),
        (music("Sonatas", "piano duet"), "Sonatas, piano, 4 hands"),
        (music("Il est bel et bon"), "Il est bel et bon"),
        (music("Die Nachtigall", provisional=True), "Die Nachtigall"),
        (music("Fanfare for the common man"), "Fanfare for the common man"),
        (music("Six suites for cello"), "Suites, cello"),
        (music("Sonatas", "harp", key="F#m"), "Sonatas, harp, F♯ minor"),
        (music("Symphony", ["organ", "orchestra"], serialNumber="3"), "Symphonies, no. 3"),
        (work("Excerpts", partOf=music("Undine")), "Undine. Selections"),
        (work(numberingOfPart="no. 4", partOf=music("Preludes", "harp")), "Preludes, harp. No. 4"),
        (work("Pesach", partOf=work("Machzor", kind="liturgy")), "Maḥzor. Passover"),
        (work("Pact of Rome (1935)", kind="treaty", dateOfWork="1935-01-07"), "Pact of Rome (1935 January 7)"),
        (work("Sense, sensibility, and more", creator="Roe, Ann"), "Sense, sensibility, and more"),
        (music("Symphony no. 3"), "Symphonies, no. 3"),
        (music("Sonata", "harp", onlyOfType=True), "Sonata, harp"),
        (music("Country dances", "orchestra"), "Country dances, orchestra"),
        (music("Concerto", ["oboe", "strings"], serialNumber="2"), "Concertos, oboe, string orchestra, no. 2"),
        (
            music("Sonata", "piano", "Schubert, Franz", opusNumber="53", thematicIndexNumber="D 850"),
            "Schubert, Franz. Sonatas, piano, D. 850",
        ),
        (work("Poems", creator="Dante, 1265-1321", selections=True), "Dante, 1265-1321. Poems. Selections"),
        (film("Up", formOfWork="Motion picture", additions="formOfWork"), "Up (Motion picture)"),
    ],
)
def test_a_settled_heading_has_no_alternative_and_no_warning(description, label):
    assert labels(description) == [label]
    assert access_points(description, "lc-pcc").findings == []


@pytest.mark.parametrize(
    ("description", "rule"),
    [
        (work("Pact of Rome", kind="treaty"), "6.29.1.33"),
        (work("Missal", kind="liturgy"), "6.30.1.5.2"),
        (work("Tu bi-Shevat", partOf=work("Siddur", kind="liturgy")), "6.23.2.8"),
        (music("Sonatas", "vn"), "6.15.1.6"),
        (work("Ramayana", kind="scripture"), "6.23.2.5"),
        (music("Prelude and fugue", "organ", "Bach, Johann Sebastian", thematicIndexNumber="BWV 543"), "6.14.2.3"),
        (work("Patience", creator="Gilbert, William and Sullivan, Arthur"), "6.27.1.3"),
    ],
)
def test_what_only_the_cataloguer_can_supply_is_warned_of(description, rule):
    assert [(each.severity, each.rule) for each in access_points(description, "lc-pcc").findings] == [("warning", rule)]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("Jane Austen", "Austen, Jane. Emma"),
        ("Jane Austen, 1775-1817", "Austen, Jane, 1775-1817. Emma"),
        ("AUSTEN, JANE", "Austen, Jane. Emma"),
        ("Ludwig van Beethoven", "Beethoven, Ludwig van. Emma"),
        ("beethoven, ludwig van", "Beethoven, Ludwig van. Emma"),
        ("jane austen", "Austen, Jane. Emma"),
        ("Austen,Jane", "Austen, Jane. Emma"),
        ("Jane Austen (1775-1817)", "Austen, Jane, 1775-1817. Emma"),
        ("Austen, Jane (1775-1817)", "Austen, Jane, 1775-1817. Emma"),
        ("Austen J.", "Austen, J. Emma"),
        ("Martin Luther King Jr.", "King, Martin Luther, Jr. Emma"),
        ("USA", "United States. Emma"),
        ("U.K.", "Great Britain. Emma"),
        ("Calif.", "California. Emma"),
        ("USA. Congress", "United States. Congress. Emma"),
        ("Anonymous", "Emma"),
        ("Homer", None),
        ("Murasaki Shikibu, 978?-", None),
        ("UNESCO", None),
        ("New Zealand", None),
        ("Royal Society", None),
        ("Bhumibol Adulyadej, King of Thailand, 1927-2016", None),
        ("Abū Miḥjan al-Thaqafī, active 629-637", None),
        ({"type": "Person", "preferredName": "Snorri Sturluson", "nameOrder": "forename"}, None),
        (["Austen, Jane", "Ann Roe"], None),
    ],
)
def test_a_creator_that_is_not_in_the_form_of_a_heading_is_offered_as_one(typed, offered):
    assert labels(work("Emma", author=typed))[1:] == ([offered] if offered else [])


def test_a_government_is_offered_as_a_jurisdiction_in_a_translation_too():
    law = work("Clean Air Act", kind="law", enactingGovernment="USA")
    (other,) = access_points({"work": law, "language": "spa"}, "lc-pcc").alternatives
    assert str(other.heading.marc) == "110 1# $a United States. $t Clean Air Act. $l Spanish"


def test_a_movement_goes_by_its_tempo_alone():
    assert labels(work("II. Adagio", partOf=music("Sonatas", "harp")))[0] == "Sonatas, harp. Adagio"


def test_a_composers_other_works_in_a_list_settle_the_plural():
    results = access_points(
        [music("Capriccio", "harp"), music("Capriccio", "oboe"), music("Capriccio", "oboe", "Poe, Al")]
    )
    assert [(each.authorized.label, len(each.alternatives)) for each in results] == [
        ("Roe, Ann. Capriccios, harp", 0),
        ("Roe, Ann. Capriccios, oboe", 0),
        ("Poe, Al. Capriccio, oboe", 1),
    ]


def test_a_nickname_does_not_take_the_number_of_its_type():
    result = access_points(music("Symphony", serialNumber="3", variantTitle="Eroica"))
    assert [variant.label for variant in result.variants] == ["Roe, Ann. Eroica"]


def test_a_result_can_still_be_made_from_its_fields():
    built = access_points(music("Capriccio", "harp"))
    made = Result(built.description, built.authorized, built.variants, None, [], built.findings)
    assert made.to_json() == built.to_json() | {"alternatives": []}


def score(path):
    """How many are right at once, how many with the alternatives, how many wrong in silence, and the alternatives."""
    right = reached = silent = offered = 0
    for case in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        result = access_points(case["description"], "lc-pcc")
        others = [other.label for other in result.alternatives]
        assert len(others) <= MOST
        is_right = result.authorized.label == case["want"]
        right += is_right
        reached += is_right or case["want"] in others
        silent += not (is_right or any(finding.severity == "warning" for finding in result.findings))
        offered += len(others)
    return right, reached, silent, offered


def test_real_headings_from_descriptions_with_their_judgments(shared):
    right, reached, silent, offered = score(shared / "headings/plain-descriptions.jsonl")
    assert (right >= 106, reached, silent, offered <= 25) == (True, 106, 0, True)


@pytest.mark.parametrize(
    ("name", "least_right", "least_reached", "most_silent", "most_offered"),
    [("facts", 91, 102, 0, 50), ("typed", 140, 150, 0, 80), ("hard", 159, 174, 1, 105), ("held_out", 67, 72, 0, 35)],
)
def test_real_headings_from_our_own_descriptions(name, least_right, least_reached, most_silent, most_offered):
    right, reached, silent, offered = score(Path(__file__).with_name("descriptions") / f"{name}.jsonl")
    assert right >= least_right and reached >= least_reached
    assert silent <= most_silent and offered <= most_offered
