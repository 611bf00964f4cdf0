import pytest

from tests.servers import created, select

FAST = {"type": "Person", "preferredName": "Fast, Howard", "birthDate": "1914", "identifier": "Shelf list: 17"}
SERIAL = {"preferredTitle": "Annual report", "creator": "Colorado. Judicial Branch", "issuance": "serial"}


def test_versions_are_read_compared_and_restored_with_their_tokens_name(client):
    token = client.post("tokens", json={"name": "night desk"}).json()["token"]
    iri = created(client, "agents", FAST)["id"]
    client.put(iri, json=FAST | {"deathDate": "2003"}, headers={"Authorization": f"Bearer {token}"})
    versions = client.get(f"{iri}/history").json()["versions"]
    assert [(each["action"], each["by"]) for each in versions] == [("create", "admin"), ("update", "night desk")]
    assert versions[0]["at"] <= versions[1]["at"]
    differences = client.get(versions[1]["id"]).json()["differences"]
    assert {"key": "deathDate", "before": None, "after": "2003"} in differences
    assert client.get(f"{iri}/history/1", params={"against": 2}).json()["description"]["birthDate"] == "1914"
    restored = client.post(f"{iri}/history/1/restore").json()
    assert restored["authorizedAccessPoint"] == "Fast, Howard, 1914-"
    assert restored["variantAccessPoint"] == ["Fast, Howard, 1914-2003"]
    assert client.get(f"{iri}/history/9").status_code == 404


def test_restoring_brings_back_a_deleted_entity(client):
    iri = created(client, "agents", FAST)["id"]
    client.delete(iri)
    assert client.get(f"{iri}/history").json()["versions"][-1]["action"] == "delete"
    assert client.post(f"{iri}/history/2/restore").status_code == 404
    assert client.post(f"{iri}/history/1/restore").status_code == 200
    assert client.get(iri).json()["preferredName"] == "Fast, Howard"
    assert client.get("agents").json()["total"] == 1


def test_a_revoked_token_stops_working_and_only_admin_manages_tokens(client):
    other = {"Authorization": f"Bearer {client.post('tokens', json={'name': 'desk'}).json()['token']}"}
    assert client.post("tokens", json={"name": "mine"}, headers=other).status_code == 403
    assert client.post("agents", json=FAST, headers=other).status_code == 201
    assert client.delete("tokens/desk").status_code == 204
    assert client.post("works", json=SERIAL, headers=other).status_code == 401
    assert client.get("tokens").json() == {"tokens": []}


def test_merging_moves_everything_and_the_old_iri_redirects_for_good(client):
    survivor = created(client, "agents", FAST)["id"]
    loser = created(
        client,
        "agents",
        {
            "preferredName": "Fast, H.",
            "type": "Person",
            "variantName": "Fast, Howard Melvin",
            "sameAs": "https://example.org/names/fast",
        },
    )
    work = created(client, "works", {"preferredTitle": "Spartacus", "creator": loser["id"]})["id"]
    trial = client.post(f"{loser['id']}/merge?dry-run=true", json={"into": survivor}).json()
    assert client.get(loser["id"]).status_code == 200
    merged = client.post(f"{loser['id']}/merge", json={"into": survivor}).json()
    assert merged["changed"] == trial["changed"]
    assert {"Fast, H.", "Fast, Howard Melvin"} <= set(merged["variantAccessPoint"])
    assert set(loser["identifier"]) < set(merged["identifier"])
    assert merged["sameAs"] == loser["sameAs"]
    assert client.get(work).json()["authorizedAccessPoint"] == "Fast, Howard, 1914- . Spartacus"
    assert select(client, f"SELECT * {{ ?s ?p <{loser['id']}> }}") == []

    last = created(client, "agents", {"type": "Person", "preferredName": "Cunningham, E. V."})["id"]
    client.post(f"{survivor}/merge", json={"into": last})
    moved = client.get(f"{loser['id']}.ttl")
    assert (moved.status_code, moved.headers["location"]) == (301, f"{last}.ttl")
    assert client.post(f"{loser['id']}/history/1/restore").status_code == 410
    assert created(client, "works", {"preferredTitle": "Sylvia", "creator": loser["id"]})["creator"][0]["id"] == last


def test_a_merge_that_would_leave_two_works_with_one_heading_is_refused_whole(client):
    works = [
        created(client, "works", {"preferredTitle": "Sylvia", "creator": name}) for name in ("Fast, H.", "Fast, Howard")
    ]
    loser, survivor = (work["creator"][0]["id"] for work in works)
    assert client.post(f"{loser}/merge", json={"into": survivor}).status_code == 409
    assert client.get(loser).status_code == 200
    assert client.post(f"{works[0]['id']}/merge", json={"into": works[1]["id"]}).status_code == 200
    assert client.post(f"{loser}/merge", json={"into": survivor}).status_code == 200


def test_a_merge_needs_another_entity_of_the_same_kind(client):
    work = created(client, "works", SERIAL)
    for into in (work["id"], work["creator"][0]["id"], "nonsense", None):
        assert client.post(f"{work['id']}/merge", json={"into": into}).status_code == 422


def test_relationships_have_their_reciprocals_and_three_kinds_of_target(client):
    novel = created(client, "works", {"preferredTitle": "Spartacus", "creator": FAST})["id"]
    targets = [novel, "https://example.org/works/crassus", "Plutarch. Crassus"]
    film = created(client, "works", {"kind": "moving-image", "preferredTitle": "Spartacus", "adaptationOf": targets})
    assert film["adaptationOf"][1:] == [{"id": targets[1]}, {"citation": targets[2]}]
    back = "SELECT ?source ?film { ?source rdaw:P10155 ?film }"
    assert select(client, back) == [{"source": novel, "film": film["id"]}]

    client.put(novel, json=client.get(novel).json() | {"adaptedAs": film["id"]})
    client.put(film["id"], json=film | {"adaptationOf": []})
    assert select(client, back) == [{"source": novel, "film": film["id"]}]
    client.put(novel, json=client.get(novel).json() | {"adaptedAs": []})
    assert select(client, back) == []


@pytest.mark.parametrize(
    ("issuance", "change", "is_new"),
    [
        ("serial", {"creator": "Colorado. Judicial Department"}, True),
        ("serial", {"preferredTitle": "Statistical report"}, True),
        ("serial", {"preferredTitle": "The annual report"}, False),
        ("multipart monograph", {"creator": "Colorado. Judicial Department"}, True),
        ("multipart monograph", {"preferredTitle": "Statistical report"}, False),
        ("integrating resource", {"creator": "Colorado. Judicial Department"}, False),
    ],
)
def test_a_change_over_time_makes_a_new_work_or_revises_the_heading(client, issuance, change, is_new):
    old = created(client, "works", SERIAL | {"issuance": issuance, "identifier": "Shelf list: 18"})
    reply = client.post(f"{old['id']}/revise", json=old | change)
    new = reply.json()
    assert reply.status_code == (201 if is_new else 200)
    assert new["findings"][-1]["rule"].startswith("6.1.3")
    if is_new:
        assert client.get(old["id"]).json()["authorizedAccessPoint"] == old["authorizedAccessPoint"]
        assert select(client, "SELECT * { ?old rdaw:P10170 ?new }") == [{"old": old["id"], "new": new["id"]}]
        assert set(new["identifier"]).isdisjoint(old["identifier"])
    else:
        assert old["authorizedAccessPoint"] in [new["authorizedAccessPoint"], *new.get("variantAccessPoint", [])]


def test_the_cataloguers_judgment_of_a_change_of_title_wins(client):
    old = created(client, "works", SERIAL)
    reply = client.post(f"{old['id']}/revise?major=false", json=old | {"preferredTitle": "Annual rept."})
    assert (reply.status_code, reply.json()["id"]) == (200, old["id"])
