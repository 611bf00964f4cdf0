import pytest
import rdflib
from pyld import jsonld
from rdflib.compare import isomorphic
from rdflib.namespace import DC, RDF, SDO, SKOS

from opusgraph.catalog.exports import documents
from opusgraph.formats.views import VIEWS
from opusgraph.formats.views.mapping import table
from opusgraph.model import TYPES
from opusgraph.model.jsonld import listings
from tests.servers import created

pytestmark = pytest.mark.long

BF = rdflib.Namespace("http://id.loc.gov/ontologies/bibframe/")
MOZART = {"type": "Person", "preferredName": "Mozart, Wolfgang Amadeus", "birthDate": "1756", "deathDate": "1791"}
OPERA = {
    "kind": "music",
    "preferredTitle": "Zauberflöte",
    "variantTitle": "Magic flute",
    "composer": MOZART,
    "librettist": "Schikaneder, Emanuel",
    "dateOfWork": "1791",
    "sameAs": "https://example.org/works/1",
    "inspiredBy": {"citation": 'Terrasson, Jean. "Séthos"'},
    "relatedWork": "https://example.org/works/2",
}
HEADING = "Mozart, Wolfgang Amadeus, 1756-1791. Zauberflöte"


@pytest.fixture
def opera(client):
    work = created(client, "works", OPERA)
    english = {"work": work["id"], "language": "eng", "contentType": "notated music", "translator": "Dent, Edward J."}
    return work["id"], created(client, "expressions", english)["id"], work["creator"][0]["id"]


def graph_of(client, iri, view):
    return rdflib.Graph().parse(data=client.get(f"{iri}.nt?view={view}").text, format="nt")


def offline(url, _options):
    pytest.fail(f"{url} would be fetched")


def test_every_view_gives_one_graph_in_every_format_without_the_network(client, opera):
    for iri in opera:
        for view in VIEWS:
            document = client.get(iri, params={"view": view}).json()
            quads = jsonld.to_rdf(document, {"format": "application/n-quads", "documentLoader": offline})
            expected = rdflib.Graph().parse(data=quads, format="nt")
            assert (rdflib.URIRef(iri), RDF.type, None) in expected
            for media_type in ("text/turtle", "application/n-triples", "application/rdf+xml"):
                reply = client.get(iri, params={"view": view}, headers={"Accept": media_type})
                assert isomorphic(rdflib.Graph().parse(data=reply.text, format=media_type), expected)
                held = {"Accept": media_type, "If-None-Match": reply.headers["etag"]}
                assert client.get(reply.url, headers=held).status_code == 304


def test_a_hub_has_titles_contributions_and_its_expression(client, opera):
    work, expression, _ = map(rdflib.URIRef, opera)
    query = """SELECT ?name ?role ?primary { ?hub bf:contribution ?c . ?c bf:agent/rdfs:label ?name ; bf:role ?role
        BIND (EXISTS { ?c a bf:PrimaryContribution } AS ?primary) }"""
    creators = {("Mozart", "cmp", True), ("Schikaneder", "lbt", False)}
    for hub, others in ((work, set()), (expression, {("Dent", "trl", False)})):
        graph = graph_of(client, hub, "bibframe")
        rows = graph.query(query, initNs={"bf": BF, "rdfs": rdflib.RDFS})
        assert {(name.split(",")[0], role[-3:], primary.value) for name, role, primary in rows} == creators | others
        assert set(graph.objects(hub, RDF.type)) == {BF.Hub, BF.Work}
        assert rdflib.Literal("Zauberflöte") in graph.objects(hub, BF.title / BF.mainTitle)
    assert graph.value(expression, BF.expressionOf) == work and (work, RDF.type, BF.Work) in graph
    assert str(graph.value(expression, BF.language)) == "http://id.loc.gov/vocabulary/languages/eng"
    assert len(set(graph_of(client, work, "bibframe").objects(work, BF.relation / BF.associatedResource))) == 2


def test_skos_labels_are_the_access_points(client, opera):
    work, expression, _ = map(rdflib.URIRef, opera)
    graph = graph_of(client, work, "skos")
    assert [str(each) for each in graph.objects(work, SKOS.prefLabel)] == [HEADING]
    assert {str(each) for each in graph.objects(work, SKOS.altLabel)} == set(
        client.get(opera[0]).json()["variantAccessPoint"]
    )
    assert (graph.value(work, SKOS.narrower), str(graph.value(work, SKOS.exactMatch))) == (expression, OPERA["sameAs"])
    assert (expression, SKOS.related, work) not in graph_of(client, expression, "skos")


def test_schema_org_reads_as_plain_json(client, opera):
    work, expression, person = (client.get(iri, params={"view": "schema"}).json() for iri in opera)
    assert (work["@type"], work["name"], work["dateCreated"]) == ("MusicComposition", "Zauberflöte", "1791")
    assert work["composer"] == {"@id": opera[2], "@type": "Person", "name": "Mozart, Wolfgang Amadeus, 1756-1791"}
    assert (expression["name"], expression["inLanguage"]) == ("Zauberflöte", "en")
    assert (expression["exampleOfWork"]["@id"], expression["translator"]["name"]) == (opera[0], "Dent, Edward J.")
    assert (person["@type"], person["birthDate"]) == ("Person", "1756")


def test_every_entity_of_the_demo_has_every_view(demo):
    for collection in ("works", "expressions", "agents"):
        for n, item in enumerate(demo.get(f"{collection}?limit=1000").json()["items"]):
            view = list(VIEWS)[n % len(VIEWS)]
            assert rdflib.Literal(item["authorizedAccessPoint"]) in graph_of(demo, item["id"], view).objects()


def test_the_tables_name_real_elements_and_real_terms():
    keys = {"id", "type"} | {key for cls in TYPES.values() for key in (*cls.elements, *listings(cls))}
    assert {row["key"] for name in ("bibframe", "skos", "schema-org", "dublin-core") for row in table(name)} <= keys
    terms = [term for row in table("schema-org") for term in (row["property"], row["class"], *row["on"].split("|"))]
    terms += [row["type"] for row in table("schema-org-types")]
    assert [term for term in terms if term and term not in SDO.__annotations__] == []
    assert {row["property"] for row in table("dublin-core")} <= set(DC.__annotations__)
    assert {row["property"][5:] for row in table("skos") if "skos:" in row["property"]} <= set(SKOS.__annotations__)


def test_a_view_that_cannot_be_given_is_refused(demo):
    iri = demo.get("works?limit=1").json()["items"][0]["id"]
    assert demo.get(iri, params={"view": "foaf"}).json()["remedy"] == "Use one of: rda, bibframe, skos, schema."
    assert demo.get(f"{iri}.mrc?view=skos").status_code == 404
    assert demo.get(f"{iri}?view=skos", headers={"Accept": "application/marc"}).status_code == 406
    assert demo.get(f"{iri}?view=rda").content == demo.get(iri).content


def test_links_lead_to_the_iri_the_other_formats_and_the_context(demo):
    iri = demo.get("works?limit=1").json()["items"][0]["id"]
    for url in (iri, f"{iri}.ttl?view=skos"):
        reply = demo.get(url)
        assert reply.links["canonical"]["url"] == iri
        links = [each.split("; ") for each in reply.headers["link"].split(", ") if 'rel="alternate' in each]
        assert len(links) >= 3
        for target, _, media_type in links:
            assert demo.get(target[1:-1]).headers["content-type"].startswith(media_type.split('"')[1])
            assert ("view=skos" in target) == ("view=skos" in url)
    plain = demo.get(iri, headers={"Accept": "application/json"})
    assert plain.links["http://www.w3.org/ns/json-ld#context"]["url"] == f"{demo.base_url}context.jsonld"
    unchanged = demo.get(iri, headers={"If-None-Match": "W/" + demo.get(iri).headers["etag"]})
    assert (unchanged.status_code, set(unchanged.headers["vary"].split(", "))) == (304, {"Accept", "Accept-Encoding"})


def test_json_ld_processors_load_an_entity_by_its_address(demo):
    iri = demo.get("works?limit=1").json()["items"][0]["id"]
    assert jsonld.expand(f"{iri}.json") == jsonld.expand(iri) != []
    for query in ("", "?view=skos"):
        expected = rdflib.Graph().parse(f"{iri}.ttl{query}")
        assert isomorphic(rdflib.Graph().parse(iri + query, format="json-ld"), expected)


def test_the_next_page_of_a_listing_keeps_the_format_and_the_view(client, opera, monkeypatch):
    monkeypatch.setattr(documents, "LISTED", 1)
    french = created(client, "expressions", {"work": opera[0], "language": "fre", "contentType": "notated music"})
    following = client.get(client.get(f"{opera[0]}.ttl?view=skos").links["next"]["url"])
    graph = rdflib.Graph().parse(data=following.text, format="turtle")
    assert [str(each) for each in graph.objects(None, SKOS.narrower)] == [french["id"]]
