"""Who said what, and taking it back, through the API."""

import pytest

from tests.catalog.records import authority, book, upload

TWAIN = "100 1# $aTwain, Mark,$d1835-1910"


def found(client, label):
    return client.get(f"label/{label}").headers["location"]


def feed(client):
    page = client.get(client.get("changes").json()["last"]["id"]).json()
    return [(each["type"], each["object"]["id"]) for each in page["orderedItems"]]


@pytest.fixture
def job(client):
    books = (book(number, TWAIN, "245 10 $aSketches") for number in "12")
    return upload(client, authority(1, TWAIN, "374 ## $aAuthors"), authority(2, "100 0# $aJosh"), *books)


def test_sources_say_which_record_or_edit_gave_each_value(client, job):
    twain = found(client, "Twain, Mark, 1835-1910")
    client.put(twain, json=client.get(twain).json() | {"occupation": ["Authors", "Pilots"]})
    sources = client.get(f"{twain}/sources").json()
    own, *mentions = sources["records"]
    assert (own["lccn"], own["role"], own["imports"]) == ("n00000001", "own", [job["id"]])
    assert [(each["controlNumber"], each["role"]) for each in mentions] == [("1", "mention"), ("2", "mention")]
    (edit,) = sources["edits"]
    given = [(each["value"], each["records"], each["edits"]) for each in sources["elements"]["occupation"]]
    assert given == [("Authors", [own["record"]], []), ("Pilots", [], [edit["edit"]])]
    assert (edit["elements"], "They have one heading." in sources["evidence"]) == (["occupation"], True)


def test_a_row_of_a_spreadsheet_is_listed_under_its_own_title(client):
    upload(client, "Title,Language\nThe big cat,French\n")
    sources = client.get(f"{found(client, 'Big cat')}/sources").json()
    assert [each["title"] for each in sources["records"]] == ["The big cat"]


def test_harvesters_see_an_unmerge_a_split_and_an_undo_as_ordinary_changes(client, job):
    josh, twain, work = (
        found(client, each) for each in ("Josh", "Twain, Mark, 1835-1910", "Twain, Mark, 1835-1910. Sketches")
    )
    assert client.post(f"{josh}/merge", json={"into": twain, "works": True}).status_code == 200
    assert (client.post(f"{josh}/unmerge?dry-run=true").status_code, client.get(josh).status_code) == (200, 301)
    assert (client.post(f"{josh}/unmerge").status_code, client.get(josh).status_code) == (200, 200)
    assert [kind for kind, iri in feed(client) if iri == josh] == ["Create", "Deprecate", "Add"]

    assert client.post(f"{work}/split", json={"records": "2"}).status_code == 422
    reply = client.post(f"{work}/split", json={"records": ["2"]})
    assert (reply.status_code, reply.json()["sourceRecord"]) == (201, ["(XX)2"])
    assert ("Create", reply.headers["location"]) in feed(client)

    assert len(client.get(f"{job['id']}/changes").json()) == 4
    assert client.post(f"{job['id']}/undo?dry-run=true").json()["records"] == 4
    assert client.get(work).status_code == 200
    assert [client.post(f"{job['id']}/undo").status_code for _ in range(2)] == [200, 409]
    assert (client.get(work).status_code, ("Delete", work) in feed(client)) == (410, True)
    assert client.get(f"{work}/history").json()["versions"][-1]["action"] == "undo"


def test_records_are_grouped_by_work_for_a_discovery_layer(client, job, command):
    work = found(client, "Twain, Mark, 1835-1910. Sketches")
    assert client.get("worksets/1").json()["work"] == work
    assert [each["record"] for each in client.get("worksets?record=2&record=9&record=1").json()["worksets"]] == [
        "2",
        "1",
    ]
    assert [client.get(path).status_code for path in ("worksets/9", "worksets/1?source=other")] == [404, 404]
    header, *rows = command("export", "--format", "worksets").out.splitlines()
    assert (header, [row.split(",")[1][-18:] for row in rows]) == ("record,work,expression,heading", [work[-18:]] * 2)


def test_an_audit_item_is_declined_and_brought_back(client):
    undated = (book(title, "100 1# $aTwain, Mark.", f"245 10 $a{title}") for title in ("Roughing it", "Speeches"))
    upload(client, book("1", TWAIN, "245 10 $aRoughing it"), *undated)
    first = client.get("audit?only=duplicate").json()
    assert (first["totals"]["duplicate"], first["unchecked"], first["next"]) == (1, 0, None)
    assert client.post("audit/decisions", json=first).json()["decided"][0]["refusal"] is None
    assert [client.get(f"audit?declined={each}").json()["totals"]["duplicate"] for each in ("false", "true")] == [0, 1]
    client.post("audit/decisions", json=first | {"decision": "revoke"})
    assert client.get("audit?only=duplicate").json() == first
