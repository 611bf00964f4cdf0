import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote, unquote

import pytest

from opusgraph.catalog import Catalog
from tests.catalog.descriptions import save
from tests.servers import created, serving

HAMLET = "Shakespeare, William, 1564-1616. Hamlet"
DOCS = Path(__file__).parents[2] / "docs"
_RECIPE = re.compile(r"^```sh\n(curl.*?)^```\n\n```text\n(.*?)^```", re.DOTALL | re.MULTILINE)


def work(client, title, **elements):
    return created(client, "works", {"type": "Work", "preferredTitle": title, **elements})["id"]


def test_a_heading_leads_to_its_entity_whatever_characters_it_has(client):
    for title in ("Either/or", "Quo vadis? 100% true", "源氏物語", "Война и мир", "C# & F# / 50%2F50"):
        iri = work(client, title)
        for method in ("GET", "HEAD"):
            reply = client.request(method, f"label/{quote(title, safe='')}")
            assert (reply.status_code, reply.headers["Location"], reply.headers["X-URI"]) == (302, iri, iri)
            assert reply.headers["X-PrefLabel"] == unquote(reply.headers["X-PrefLabel-Encoded"]) == title
    assert client.get("label/EITHER/OR").headers["X-PrefLabel"] == "Either/or"
    work(client, "Quo vadis")
    assert client.get("label/Quo vadis? 100%25 true").headers["X-PrefLabel"] == "Quo vadis? 100% true"
    assert client.get("label/Either%0Aor").status_code == 302


def test_variant_and_former_headings_lead_there_and_a_deleted_one_nowhere(client):
    iri = work(client, "Zima", variantTitle="Winter")
    client.put(iri, json={"type": "Work", "preferredTitle": "Zimą i latem", "variantTitle": "Winter"})
    for heading in ("winter", "Zima"):
        assert client.get(f"label/{heading}").headers["X-PrefLabel"] == "Zimą i latem"
    client.delete(iri)
    assert client.get("label/Zima").status_code == 404


def test_a_variant_of_several_entities_offers_them_and_chooses_none(client):
    iris = [work(client, title, variantTitle="Winter") for title in ("Zima", "Hiver")]
    reply = client.get("label/Winter")
    assert (reply.status_code, [item["id"] for item in reply.json()["items"]]) == (300, iris)
    assert not {"location", "x-uri"} & reply.headers.keys()


def test_identifiers_are_looked_up_singly_and_in_a_batch(client):
    outside = "https://www.wikidata.org/entity/Q41567"
    iri = work(client, "Zima", identifier="LCCN: n  79046204", sameAs=outside)
    for text in ("n 79-46204", outside, quote(outside, safe=""), iri):
        assert client.get(f"identifier/{text}").headers["Location"] == iri
    assert client.get("identifier/n79046205").status_code == 404
    reply = client.post("lookup", json={"headings": ["Nothing", "zima"], "identifiers": ["n79046204"]}).json()
    answers = [(each["query"], [item["id"] for item in each["items"]]) for key in reply for each in reply[key]]
    assert answers == [("Nothing", []), ("zima", [iri]), ("n79046204", [iri])]


@pytest.mark.parametrize(
    ("body", "status"),
    [([], 400), ({"heading": []}, 400), ({"headings": [1]}, 400), ({"headings": [""] * 10_001}, 413)],
)
def test_a_faulty_batch_is_refused(demo, body, status):
    assert demo.post("lookup", json=body).status_code == status


def test_a_count_can_be_followed_as_a_filter(demo):
    for facet, counts in demo.get("search", params={"q": "shakespeare"}).json()["facets"].items():
        narrowed = demo.get("search", params={"q": "shakespeare", facet: counts[0]["value"]}).json()
        assert narrowed["total"] == counts[0]["count"]


@pytest.mark.parametrize(
    ("path", "size", "key"),
    [("search?q=bible", "limit", "items"), ("suggest?q=bible", "count", "hits"), ("browse?q=W", "limit", "items")],
)
def test_link_headers_lead_through_the_pages_and_back(demo, path, size, key):
    pages = [demo.get(f"{path}&{size}=4")]
    while "next" in pages[-1].links:
        pages.append(demo.get(pages[-1].links["next"]["url"]))
    assert [item for page in pages for item in page.json()[key]] == demo.get(f"{path}&{size}=1000").json()[key]
    assert demo.get(pages[1].links["prev"]["url"]).json()[key] == pages[0].json()[key]


def test_a_reply_is_not_sent_again_until_it_changes(client):
    paths = ("search?q=zima", "suggest?q=zi", "browse")
    held = {path: {"If-None-Match": client.get(path).headers["ETag"]} for path in paths}
    assert [client.get(path, headers=held[path]).status_code for path in paths] == [304] * 3
    work(client, "Zima")
    assert [client.get(path, headers=held[path]).status_code for path in paths] == [200] * 3


def test_suggestions_have_the_shape_of_suggest2(demo):
    (hit,) = demo.get("suggest", params={"q": "hamlet", "count": 1}).json()["hits"]
    assert (hit["aLabel"], hit["vLabel"], hit["suggestLabel"]) == (HAMLET, "Hamlet", f"Hamlet (USE {HAMLET})")
    assert demo.get(hit["uri"]).json()["authorizedAccessPoint"] == HAMLET
    hits = demo.get("suggest", params={"q": "william haml", "searchtype": "keyword"}).json()["hits"]
    assert (hits[0]["suggestLabel"], hits[0]["vLabel"]) == (HAMLET, "")


def test_every_address_is_under_the_base_urls_path(settings):
    with serving(replace(settings, base_url="http://127.0.0.1/authorities/")) as client:
        iris = [work(client, title) for title in ("Saga/one", "Saga two")]
        assert client.get("label/Saga/one").headers["Location"] == iris[0]
        assert client.get("search?q=saga&limit=1").json()["next"].startswith("http://127.0.0.1/authorities/search?")
        assert client.get("reconcile").json()["view"]["url"] == "http://127.0.0.1/authorities/{{id}}"


def test_addresses_in_headers_are_ascii_whatever_the_base_url(settings):
    settings = replace(settings, base_url="http://127.0.0.1/каталог/")
    with Catalog.open(settings) as catalog:
        for title in ("Saga one", "Saga two"):
            save(catalog, type="Work", preferredTitle=title)
    with serving(settings) as client:
        iris = [item["id"] for item in client.get("browse").json()["items"]]
        assert client.get("label/Saga one").headers["Location"] == quote(iris[0], safe=":/")
        for path in ("search?q=saga&limit=1", "suggest?q=saga&count=1", "browse?limit=1"):
            assert iris[1] in client.get(client.get(path).links["next"]["url"]).text
        for path in ("changes", "dumps/latest.nt.gz", "robots.txt", "sitemap-1.xml", "works?limit=1"):
            assert client.get(path).status_code == 200
        created = client.post("works", json={"preferredTitle": "Saga three"}).headers["Location"]
        client.post(f"{created}/merge", json={"into": iris[0]})
        assert client.get(created).headers["Location"] == quote(iris[0], safe=":/")


def test_links_too_long_for_a_proxy_are_in_the_body_alone(demo):
    reply = demo.get("search", params={"q": "Bible" + "、" * 400, "limit": 1})
    assert "link" not in reply.headers
    assert demo.get(reply.json()["next"]).json()["items"]


@pytest.mark.parametrize(
    ("path", "field"),
    [
        ("search?type=Opera", "type"),
        ("search?language=Klingonish", "language"),
        ("search?limit=0", "limit"),
        ("search?offset=²", "offset"),
        ("search?q=" + "a" * 2001, "q"),
        ("suggest?searchtype=fuzzy", "searchtype"),
        ("browse?after=é", "after"),
        ("browse?before=WzFd", "before"),
    ],
    ids=lambda value: value[:24],
)
def test_a_faulty_parameter_is_named(demo, path, field):
    reply = demo.get(path)
    assert (reply.status_code, reply.json()["field"]) == (400, field)


@pytest.mark.parametrize("text", ["%00", "%FF%ED%A0%80", "%22%27%5C", "a%3A*%20%26%20!(", ""])
def test_strange_text_is_only_text(demo, text):
    for path in ("search?q=", "suggest?q=", "suggest?searchtype=keyword&q=", "browse?q="):
        assert demo.get(path + text).status_code == 200
    assert demo.get(f"search?creator={text}").status_code in (200, 400)
    for path in ("label/", "identifier/", "reconcile/preview?id="):
        assert demo.get(path + text).status_code == 404


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
@pytest.mark.parametrize("page", ["finding", "reconciliation"])
def test_the_recipes_print_what_the_page_shows(demo, page):
    text = (DOCS / f"{page}.md").read_text(encoding="utf-8").replace("http://127.0.0.1:8000/", str(demo.base_url))
    recipes = _RECIPE.findall(text)
    assert len(recipes) == text.count("```sh\ncurl") > 0
    for code, shown in recipes:
        printed = subprocess.run(["sh", "-ec", code], check=True, capture_output=True).stdout.decode()
        assert [line for line in shown.splitlines() if line not in printed] == [], printed


def test_words_under_another_name_than_q_are_refused(demo):
    for path in ("search?query=hamlet", "suggest?term=haml", "browse?query=Hamlet"):
        assert (demo.get(path).status_code, demo.get(path).json()["remedy"]) == (400, "Did you mean 'q'?")
    assert demo.get("search?q=hamlet&_=1").status_code == 200
    assert demo.get(demo.get("browse?q=hamlet&_=1").json()["next"]).status_code == 200


def test_a_creator_is_found_by_words_of_the_name_or_else_refused(demo):
    by_heading = demo.get("search", params={"creator": "Shakespeare, William, 1564-1616"}).json()["total"]
    assert demo.get("search?creator=Shakespeare").json()["total"] == by_heading > 0
    assert [demo.get(f"search?creator={name}").json()["field"] for name in ("Nobody", "Hamlet")] == ["creator"] * 2
