import pytest

from opusgraph.catalog.harvesting import feed
from tests.servers import created

AUSTEN = {"type": "Person", "preferredName": "Austen, Jane"}
WORK = "http://rdaregistry.info/Elements/c/C10001"


@pytest.fixture(autouse=True)
def short_pages(monkeypatch):
    monkeypatch.setattr(feed, "PAGE", 3)


def activities(client, after=0):
    url = f"changes?after={after}"
    while url:
        page = client.get(url).json()
        yield from page["orderedItems"]
        url = page.get("next", {}).get("id")


def titled(client, *titles):
    return [created(client, "works", {"preferredTitle": title})["id"] for title in titles]


def test_an_empty_catalogue_has_a_page_to_wait_on(client):
    entry = client.get("changes").json()
    assert entry["@context"] == ["https://www.w3.org/ns/activitystreams", "https://emm-spec.org/1.0/context.json"]
    assert (entry["type"], entry["totalItems"], entry["first"]) == ("OrderedCollection", 0, entry["last"])
    page = client.get(entry["first"]["id"]).json()
    assert (page["id"], page["partOf"]["id"], page["orderedItems"]) == (entry["first"]["id"], entry["id"], [])
    assert [client.get(url).status_code for url in entry["url"]] == [200, 200]


def test_each_kind_of_change_has_its_activity(client):
    first, second, third = titled(client, "Beowulf", "Beowolf", "Edda")
    client.put(third, json={"preferredTitle": "Poetic Edda"}).raise_for_status()
    client.post(f"{third}/history/1/restore").raise_for_status()
    client.delete(third).raise_for_status()
    client.post(f"{third}/history/1/restore").raise_for_status()
    client.post(f"{second}/merge", json={"into": first}).raise_for_status()
    seen = list(activities(client))
    assert [each["change"] for each in seen] == list(range(1, 10))
    kinds = {iri: [each["type"] for each in seen if each["object"]["id"] == iri] for iri in (first, second, third)}
    assert kinds == {
        first: ["Create", "Update"],
        second: ["Create", "Deprecate"],
        third: ["Create", "Update", "Update", "Delete", "Add"],
    }
    assert [each["target"] for each in seen if "target" in each] == [{"id": first, "type": WORK}]
    assert [each["published"] for each in seen] == sorted(each["object"]["updated"] for each in seen)


def test_a_heading_changed_by_a_cascade_is_a_change(client):
    work = created(client, "works", {"preferredTitle": "Emma", "creator": AUSTEN})
    created(client, "expressions", {"work": work["id"], "language": "fre", "contentType": "text"})
    client.put(work["creator"][0]["id"], json=AUSTEN | {"birthDate": "1775", "deathDate": "1817"}).raise_for_status()
    assert sorted((each["type"], each["object"]["name"]) for each in activities(client, after=3)) == [
        ("Update", "Austen, Jane, 1775-1817"),
        ("Update", "Austen, Jane, 1775-1817. Emma"),
        ("Update", "Austen, Jane, 1775-1817. Emma. French"),
    ]


def test_a_full_page_is_cacheable_and_never_changes(client):
    agent = created(client, "agents", AUSTEN)["id"]
    first, second = titled(client, "Beowulf", "Beowolf")
    full, last = client.get("changes?after=0"), client.get("changes?after=3")
    assert ("max-age" in full.headers["cache-control"], last.headers["cache-control"]) == (True, "no-cache")
    assert full.links["next"]["url"] == last.json()["id"] == client.get("changes").json()["last"]["id"]
    assert last.links["prev"]["url"] == full.json()["id"]
    client.put(agent, json={"type": "Family", "preferredName": "Austen"}).raise_for_status()
    client.post(f"{second}/merge", json={"into": first}).raise_for_status()
    again = [client.get(each.url, headers={"If-None-Match": each.headers["etag"]}) for each in (full, last)]
    assert [each.status_code for each in again] == [304, 200]


def test_the_feed_can_be_joined_after_any_change(client):
    titled(client, *"ABCDEFG")
    for after in range(8):
        assert [each["change"] for each in activities(client, after)] == list(range(after + 1, 8))


def test_a_summary_is_html_and_a_name_is_text(client):
    titled(client, "Tom & <Ann>")
    (activity,) = activities(client)
    assert (activity["summary"], activity["object"]["name"]) == ("Created: Tom &amp; &lt;Ann&gt;", "Tom & <Ann>")


@pytest.mark.parametrize(("after", "status"), [("-1", 400), ("x", 400), ("99999", 404), ("9" * 40, 404)])
def test_a_place_outside_the_feed_is_refused_by_name(demo, after, status):
    reply = demo.get("changes", params={"after": after})
    assert (reply.status_code, reply.json()["field"]) == (status, "after")


def test_an_activity_streams_client_gets_its_media_type(demo):
    reply = demo.get("changes", headers={"Accept": "application/activity+json"})
    assert reply.headers["content-type"] == "application/activity+json"
    assert "Accept" in reply.headers["vary"].split(", ")
