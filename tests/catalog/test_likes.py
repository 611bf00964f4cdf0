"""Likely duplicates and links before saving, and giving up an established heading."""

import pytest

from opusgraph.formats.marc.headings.typed import work_with_creator
from opusgraph.model import from_json

AUSTEN = "Austen, Jane, 1775-1817"
BRAHMS = {"kind": "music", "composer": "Brahms, Johannes, 1833-1897"}
HELD = [
    {"preferredTitle": "Pride and prejudice", "creator": AUSTEN, "variantTitle": "First impressions"},
    {"preferredTitle": "Adventures of Huckleberry Finn", "creator": "Twain, Mark, 1835-1910", "identifier": "lccn: n1"},
    {"preferredTitle": "Henry IV, part 1", "creator": "Shakespeare, William, 1564-1616"},
    {"preferredTitle": "Advocate", "placeOfOrigin": "Boise, Idaho"},
    BRAHMS | {"preferredTitle": "Symphonies", "serialNumber": "no. 1", "opusNumber": "op. 68", "key": "C minor"},
]


def described(data):
    return from_json(data, headings=work_with_creator)


@pytest.fixture
def held(catalog):
    for each in HELD:
        catalog.create(described(each), by="test")
    return catalog


def test_a_duplicate_is_found_by_variant_near_title_name_and_number(held):
    pride = f"{AUSTEN}. Pride and prejudice"
    huck = "Twain, Mark, 1835-1910. Adventures of Huckleberry Finn"
    for data, wanted in [
        ({"preferredTitle": "First impressions", "creator": AUSTEN}, [pride]),
        ({"preferredTitle": "Pride & prejudise", "creator": AUSTEN}, [pride]),
        ({"preferredTitle": "Orgueil", "variantTitle": "Pride and prejudice", "creator": AUSTEN}, [pride]),
        ({"preferredTitle": "Pride and prejudice"}, [pride]),
        ({"preferredTitle": "Pride and prejudice", "creator": "Austen, J."}, [pride, AUSTEN]),
        ({"preferredTitle": "Pride and prejudice", "creator": "Jane Austen"}, [pride, AUSTEN]),
        ({"preferredTitle": "Pride and prejudice", "creator": "Austen"}, [pride]),
        ({"preferredTitle": "Emma", "creator": "J. Austen, 1775-1817"}, [AUSTEN]),
        ({"preferredTitle": "Pride and prejudice", "creator": "Paul Austen"}, []),
        ({"preferredTitle": "Huckleberry Finn", "creator": "Twain, Mark, 1835-1910"}, [huck]),
        ({"preferredTitle": "Adventures o Huckleberry Finn", "creator": "Twain, Mark, 1835-1910"}, [huck]),
        ({"preferredTitle": "Abenteuer", "identifier": "lccn: n1"}, [huck]),
        ({"preferredName": "Austin, Jane, 1775-1817"}, [AUSTEN]),
        (
            BRAHMS | {"preferredTitle": "Symphony", "opusNumber": "op. 68"},
            ["Brahms, Johannes, 1833-1897. Symphonies, no. 1, op. 68, C minor"],
        ),
        ({"preferredTitle": "Sense and sensibility", "creator": AUSTEN}, []),
        ({"preferredTitle": "Pride and prejudice", "creator": "Jerome, Helen, 1883-1958"}, []),
        ({"preferredTitle": "Henry IV, part 2", "creator": "Shakespeare, William, 1564-1616"}, []),
        ({"preferredTitle": "Advocate", "placeOfOrigin": "Nairobi, Kenya"}, []),
        ({"preferredName": "Austen, Jane, 1950-"}, []),
        (BRAHMS | {"preferredTitle": "Symphonies", "serialNumber": "no. 2", "opusNumber": "op. 73"}, []),
    ]:
        assert [each.label for each in held.outlooks([described(data)])[0].duplicates] == wanted, data


def test_links_are_marked_as_saving_then_makes_them(held):
    data = {"work": f"{AUSTEN}. Emma", "language": "fre", "contentType": "text", "translationOf": "An old edition"}
    outcome = held.create(described(data), by="test", warn=True)
    assert [link[:3] for link in outcome.outlook.links] == [
        ("work", "new", f"{AUSTEN}. Emma"),
        ("work.creator[0]", "existing", AUSTEN),
        ("translationOf[0]", "cited", "An old edition"),
    ]
    assert {each.after for each in outcome.changed} == {f"{AUSTEN}. Emma", f"{AUSTEN}. Emma. French"}
    assert held.outlooks([described(data | {"language": "ger"})])[0].links[0].state == "existing"


@pytest.mark.parametrize("rename", [False, True])
def test_a_new_heading_replaces_an_established_one_in_its_works_only_if_asked(catalog, rename):
    old = "Morrison, Toni, 1931-"
    agent = catalog.create(described({"type": "Person", "establishedAccessPoint": old}), by="test").stored
    works = [
        catalog.create(
            described({"preferredTitle": title, "creator": agent.id, "establishedAccessPoint": f"{old} {given}"}),
            by="test",
        ).stored.id
        for title, given in (("Beloved", "Beloved"), ("Novels", "Selected novels"))
    ]
    catalog.replace(agent.id, agent.entity.replace(death_date="2019"), by="test", rename=rename)
    start = "Morrison, Toni, 1931-2019." if rename else old
    assert [catalog.ledger.live(each).label for each in works] == [f"{start} Beloved", f"{start} Selected novels"]
    assert (f"{old} Beloved" in catalog.ledger.live(works[0]).entity.variant_access_point) == rename
