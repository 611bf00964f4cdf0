import json
import time

import lxml.html
import pytest

from opusgraph.web.worksheet import families
from tests.servers import TOKEN, created

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "Authorization": ""}
HOSTILE = "</script><script>alert(1)</script>\"'><img src=x onerror=alert(1)>{{7*7}}"


def read(client, path, status=200, **parameters):
    reply = client.get(path, params=parameters or None, headers=BROWSER)
    assert (reply.status_code, reply.headers["content-type"]) == (status, "text/html; charset=utf-8"), reply.text
    assert "default-src 'none'" in reply.headers["content-security-policy"]
    return lxml.html.fromstring(reply.text)


def submit(client, form, headers=(), **changes):
    fields = [pair for pair in form.form_values() if pair[0] not in changes] + list(changes.items())
    data = {name: [value for other, value in fields if other == name] for name, _ in fields}
    return client.post(form.action.lstrip("/"), data=data, headers=BROWSER | dict(headers))


def test_one_address_gives_a_page_to_a_browser_and_data_to_a_program(demo):
    iri = demo.get("works").json()["items"][0]["id"]
    for path in (iri, "search?q=iliad", "browse", "sparql?query=ASK{}"):
        page, data = demo.get(path, headers=BROWSER), demo.get(path)
        assert (page.headers["content-type"][:9], "json" in data.headers["content-type"]) == ("text/html", True)
        assert all("accept" in reply.headers["vary"].lower().split(", ") for reply in (page, data))
    assert demo.get(f"{iri}.html").headers["content-type"].startswith("text/html")


@pytest.mark.parametrize("name", families())
def test_each_example_builds_a_heading_without_findings_or_conflicts(demo, name):
    page = read(demo, "builder", example=name)
    assert "empty" not in page.get_element_by_id("label").classes
    assert [element.text_content() for element in page.find_class("violation")] == []


def test_every_kind_of_work_can_be_picked():
    from opusgraph.model.work import KINDS

    assert {kind for family in families().values() for kind in family.kinds or ()} == set(KINDS.terms)


@pytest.mark.long
def test_the_edit_form_holds_every_demo_entity_whole(demo):
    for collection in ("works", "expressions", "agents"):
        for item in demo.get(collection, params={"limit": 1000}).json()["items"][::3]:
            form = read(demo, f"desk/{collection}/{item['id'][-12:]}/edit").get_element_by_id("builder")
            review = lxml.html.fromstring(submit(demo, form, action="review").text).get_element_by_id("review")
            assert "Nothing would change" in review.text_content(), item


def test_users_text_stays_text_on_every_page(client):
    description = {
        "preferredTitle": HOSTILE,
        "creator": HOSTILE + ".x",
        "variantTitle": f"{HOSTILE}!?a",
        "note": HOSTILE,
        "precededBy": HOSTILE,
    }
    work = created(client, "works", description)["id"]
    query = "SELECT * { ?s ?p ?o . BIND(IRI('javascript:alert(1)') AS ?link) }"
    desk = f"desk/works/{work[-12:]}"
    pages = [
        *(read(client, path) for path in ("", work, f"{desk}/edit", f"{desk}/delete")),
        *(read(client, path, q=HOSTILE) for path in ("search", "browse")),
        read(client, "sparql", query=query),
        read(client, "builder", title=HOSTILE),
        read(client, f"{desk}/merge", into=HOSTILE),
    ]
    for page in pages:
        assert "alert(1)" in lxml.html.tostring(page).decode()
        assert (
            page.xpath("//img | //script[not(@src or @type='application/ld+json')] | //a[starts-with(@href, 'java')]")
            == []
        )
    assert HOSTILE in json.loads(pages[1].xpath("//script[@type='application/ld+json']")[0].text)["name"]


def test_a_signed_in_browser_cannot_be_made_to_change_anything(client):
    signed = client.post("desk/sign-in", data={"token": TOKEN, "then": "/example.org"}, headers=BROWSER)
    assert signed.headers["location"] == "/"
    assert {"httponly", "samesite=lax"} <= set(signed.headers["set-cookie"].lower().split("; "))
    form = read(client, "builder", example="general").get_element_by_id("builder")
    assert submit(client, form, action="save", csrf="").status_code == 403
    assert submit(client, form, {"Sec-Fetch-Site": "same-site"}, action="save").status_code == 403
    assert client.post("works", json={"preferredTitle": "Iliad"}, headers=BROWSER).status_code == 401
    assert client.get("works").json()["total"] == 0
    assert submit(client, form, action="save").status_code == 303


def test_each_subfield_of_a_heading_keeps_its_own_direction(client):
    work = created(client, "works", {"preferredTitle": "ألف ليلة وليلة", "creator": "Galland, Antoine, 1646-1715"})
    assert [each.text for each in read(client, work["id"]).xpath("//h1//bdi")] == [
        "Galland, Antoine,",
        "1646-1715.",
        "ألف ليلة وليلة",
    ]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("works/000000000000", 404),
        ("builder?example=x", 404),
        ("builder?profile=x", 400),
        ("search?kind=x", 400),
        ("desk/x", 404),
        ("browse?after=x", 400),
        ("sparql?query=x", 400),
    ],
)
def test_a_faulty_address_gets_a_page_that_says_so(demo, path, status):
    assert read(demo, path, status).xpath("//h1")


@pytest.mark.parametrize("link", ["kind", "preferredTitle", "creator", "x"])
def test_a_new_entity_is_linked_only_in_a_way_that_fits(demo, link):
    work = demo.get("works").json()["items"][0]["id"][-18:]
    assert "cannot be linked" in read(demo, "builder", 400, of=work, link=link).text_content()


def test_saving_the_edit_form_unchanged_changes_nothing(client):
    client.put("profiles/current", json={"name": "lc-pcc"})
    iliad = created(client, "works", {"preferredTitle": "Iliad"})["id"]
    texts = [
        created(client, "expressions", {"work": iliad, "language": "grc", "contentType": "text"} | more)
        for more in ({}, {"dateOfExpression": "1920"})
    ]
    assert texts[0]["authorizedAccessPoint"] == texts[1]["authorizedAccessPoint"]
    citations = [{"citation": text} for text in ("Iliad", "See https://example.org/a", "https://example.org/a")]
    translation = {"work": iliad, "language": "eng", "contentType": "text", "translationOf": [t["id"] for t in texts]}
    for collection, description in (
        ("expressions", translation),
        ("agents", {"type": "Agent", "preferredName": "Pearl Poet"}),
        ("works", {"preferredTitle": "Odyssey", "precededBy": citations[0]}),
        ("works", {"preferredTitle": "Aeneid", "precededBy": [*citations, iliad, "https://example.org/a"]}),
    ):
        iri = created(client, collection, description)["id"]
        before = client.get(iri).json()
        form = read(client, f"desk/{collection}/{iri[-12:]}/edit").get_element_by_id("builder")
        assert submit(client, form, action="save", token=TOKEN).status_code == 303
        assert client.get(iri).json() == before
        client.cookies.clear()

    form = read(client, "builder", of=iliad[-18:]).get_element_by_id("builder")
    assert "Several expressions have" in submit(client, form, translationOf=texts[0]["authorizedAccessPoint"]).text


def test_a_right_to_left_heading_runs_from_the_right(client):
    work = created(client, "works", {"preferredTitle": "كتاب الحيوان", "creator": "الجاحظ"})
    assert read(client, work["id"]).xpath("//h1/span/@dir") == ["rtl"]


def test_an_imports_report_lists_its_rejects_and_warnings(client):
    job = client.post("imports", content=b"Title,Language,Colour\nEmma,,red\nIliad,Nolanguage,\n").json()["id"]
    while client.get(job).json()["state"] == "running":
        time.sleep(0.05)
    page = read(client, f"desk/imports/{job.rpartition('/')[2]}")
    assert page.xpath("//h2/text()") == ["Rejected records", "Warnings"]
