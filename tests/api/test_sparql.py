"""The SPARQL Protocol, over real connections to a running server."""

import io
import socket
import threading
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import quote

import httpx
import pytest
import rdflib
import SPARQLWrapper
import uvicorn
from fastapi import FastAPI
from fastapi.responses import JSONResponse
from rdflib.plugins.stores.sparqlstore import SPARQLStore

from opusgraph.api.sparql import router
from opusgraph.errors import OpusgraphError
from opusgraph.graph import GRAPH_FORMATS, TABLE_FORMATS, TripleStore, open_store
from opusgraph.namespaces import expand
from opusgraph.settings import Settings
from tests.graph.ledger import BASE, RUNAWAY, TITLE, TITLES, Ledger, eventually, triple

WORK = rdflib.URIRef(BASE + "works/1")
TRIPLES = {
    (WORK, rdflib.URIRef(TITLE), rdflib.Literal("Зима & <лето>")),
    (WORK, rdflib.URIRef(expand("og:kind")), rdflib.Literal("general")),
}
EVERYTHING = "CONSTRUCT WHERE { ?s ?p ?o }"
DIRECT = {"Content-Type": "application/sparql-query"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = Settings(data=tmp_path_factory.mktemp("sparql"), query_seconds=600, max_query_length=50_000)
    ledger = Ledger(settings.data)
    ledger.write(triple("Зима & <лето>") + f'<{WORK}> <{expand("og:kind")}> "general" .')
    app = FastAPI()
    app.include_router(router)
    app.add_exception_handler(OpusgraphError, lambda _, error: JSONResponse(str(error), error.status))
    server = uvicorn.Server(uvicorn.Config(app, log_config=None))
    with closing(open_store(settings, ledger)) as store, socket.create_server(("127.0.0.1", 0)) as listener:
        app.state.service = SimpleNamespace(store=store, settings=settings, base_url=BASE)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
            yield client
        server.should_exit = True
        thread.join(10)


def endpoint(client):
    return str(client.base_url.join("/sparql"))


def media_type_of(response):
    return response.headers["Content-Type"].partition(";")[0]


@pytest.mark.parametrize(
    "request_",
    [
        {"method": "GET", "params": {"query": TITLES}},
        {"method": "GET", "params": {"query": TITLES, "default-graph-uri": [BASE, ""]}},
        {"method": "POST", "data": {"query": TITLES}},
        {"method": "POST", "content": TITLES, "headers": DIRECT},
        {
            "method": "POST",
            "content": "\ufeff" + TITLES,
            "headers": {"Content-Type": "Application/SPARQL-Query; charset=UTF-8"},
        },
    ],
)
def test_every_way_of_asking_gives_json_by_default(client, request_):
    response = client.request(url="/sparql", **request_)
    assert media_type_of(response) == "application/sparql-results+json"
    assert response.json()["results"]["bindings"] == [{"title": {"type": "literal", "value": "Зима & <лето>"}}]
    assert response.headers["Vary"] == "Accept"


@pytest.mark.parametrize(("name", "media_type"), TABLE_FORMATS.items())
def test_a_table_comes_in_every_format(client, name, media_type):
    response = client.get("/sparql", params={"query": TITLES}, headers={"Accept": media_type})
    assert media_type_of(response) == media_type
    rows = rdflib.query.Result.parse(io.BytesIO(response.content), format=name)
    assert [str(row.title) for row in rows] == ["Зима & <лето>"]
    assert client.get("/sparql", params={"query": TITLES, "format": name}).content == response.content
    assert "true" in client.get("/sparql", params={"query": "ASK {}", "format": name}).text


@pytest.mark.parametrize("query", [EVERYTHING, "DESCRIBE <works/1>"])
@pytest.mark.parametrize(("name", "media_type"), GRAPH_FORMATS.items())
def test_a_graph_comes_in_every_format(client, query, name, media_type):
    response = client.get("/sparql", params={"query": query}, headers={"Accept": media_type})
    assert media_type_of(response) == media_type
    assert set(rdflib.Graph().parse(data=response.content, format=media_type)) == TRIPLES
    assert client.get("/sparql", params={"query": query, "format": name}).content == response.content


@pytest.mark.parametrize(
    ("query", "accept", "media_type"),
    [
        (TITLES, "text/*", "text/csv"),
        (TITLES, "application/json", "application/json"),
        (TITLES, "*/*, application/sparql-results+json;q=0", "application/sparql-results+xml"),
        (EVERYTHING, "*/*", "text/turtle"),
        (EVERYTHING, "application/sparql-results+json, application/ld+json;q=0.1", "application/ld+json"),
    ],
)
def test_accept_chooses_among_the_formats_of_the_form(client, query, accept, media_type):
    assert media_type_of(client.get("/sparql", params={"query": query}, headers={"Accept": accept})) == media_type


@pytest.mark.parametrize("media_type", GRAPH_FORMATS.values())
def test_a_bare_get_describes_the_service(client, media_type):
    response = client.get("/sparql", headers={"Accept": media_type})
    description = rdflib.Graph().parse(data=response.content, format=media_type)
    assert list(description.objects(None, SD.endpoint)) == [rdflib.URIRef(BASE + "sparql")]
    assert len(list(description.objects(None, SD.resultFormat))) == len(TABLE_FORMATS | GRAPH_FORMATS)


def test_a_large_result_arrives_whole_with_its_length(client):
    query = RUNAWAY.replace("(COUNT(*) AS ?n)", "*") + "LIMIT 60000"
    response = client.post("/sparql?format=csv", content=query, headers=DIRECT)
    assert int(response.headers["Content-Length"]) == len(response.content) > 1 << 20
    assert response.text.count("\n") == 60_001


@pytest.mark.parametrize(
    ("method", "parameters", "headers", "body", "status", "words"),
    [
        ("GET", "query=", {}, None, 400, "no query"),
        ("GET", "query=ASK{}&query=ASK{}", {}, None, 400, "2 queries"),
        ("GET", "query=ASK{}%ff", {}, None, 400, "UTF-8"),
        ("GET", "query=ASK{?s}", {}, None, 400, "line 1"),
        ("GET", "update=CLEAR+ALL", {}, None, 400, "no updates"),
        ("GET", "query=ASK{}&default-graph-uri=urn:x:other", {}, None, 400, "one default graph"),
        ("GET", f"query=ASK{{}}&named-graph-uri={BASE}", {}, None, 400, "no named graphs"),
        ("GET", "query=ASK{}&format=turtle", {}, None, 406, "json, xml, csv, tsv"),
        ("GET", "query=ASK{}", {"Accept": "text/turtle"}, None, 406, "text/csv"),
        ("POST", "", FORM, "", 400, "0 queries"),
        ("POST", "", FORM, "update=CLEAR+ALL", 400, "no updates"),
        ("POST", "", FORM, "a&" * 200, 413, "parameters"),
        ("POST", "", {"Content-Type": "application/sparql-update"}, "CLEAR ALL", 400, "no updates"),
        ("POST", "", {"Content-Type": "text/plain"}, "ASK {}", 415, "application/sparql-query"),
        ("POST", "", {}, "ASK {}", 415, "no type"),
        ("POST", "", DIRECT, "ASK {}".encode("utf-16"), 400, "UTF-8"),
        ("POST", "", DIRECT, "ASK {}" + " " * 50_000, 413, "50,000"),
        ("POST", "", DIRECT, " " * 700_000, 413, "50,000"),
        ("POST", "", DIRECT, "ASK " + "{" * 20_000 + "}" * 20_000, 422, "too deeply"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_request_is_told_why(client, method, parameters, headers, body, status, words):
    response = client.request(method, f"/sparql?{parameters}", headers=headers, content=body)
    assert response.status_code == status
    assert words in response.text


def test_queries_end_when_their_clients_go_away(client, monkeypatch):
    running, query = [], TripleStore.query

    def counted(store, text, **options):
        running.append(text)
        try:
            return query(store, text, **options)
        finally:
            running.remove(text)

    monkeypatch.setattr(TripleStore, "query", counted)
    connections = [socket.create_connection((client.base_url.host, client.base_url.port)) for _ in range(3)]
    for connection in connections:
        connection.sendall(f"GET /sparql?query={quote(RUNAWAY)} HTTP/1.1\r\nHost: test\r\n\r\n".encode())
    assert eventually(lambda: len(running) == 3)
    assert client.get("/sparql", params={"query": "ASK {}"}).json()["boolean"]
    for connection in connections:
        connection.close()
    assert eventually(lambda: not running)


def test_the_documented_example_runs(client):
    operations = client.get("/openapi.json").json()["paths"]["/sparql"]
    example = operations["get"]["parameters"][0]["example"]
    assert client.get("/sparql", params={"query": example}).json()["head"]["vars"] == ["work", "heading"]


@pytest.mark.parametrize(
    ("method", "encoding"),
    [("GET", SPARQLWrapper.URLENCODED), ("POST", SPARQLWrapper.URLENCODED), ("POST", SPARQLWrapper.POSTDIRECTLY)],
)
@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::DeprecationWarning")
def test_sparqlwrapper_works(client, method, encoding):
    def ask(query, format_):
        wrapper = SPARQLWrapper.SPARQLWrapper(endpoint(client), returnFormat=format_)
        wrapper.setMethod(method)
        wrapper.setRequestMethod(encoding)
        wrapper.setQuery(query)
        return wrapper.queryAndConvert()

    assert ask(TITLES, SPARQLWrapper.JSON)["results"]["bindings"][0]["title"]["value"] == "Зима & <лето>"
    assert len(ask(TITLES, SPARQLWrapper.XML).getElementsByTagName("result")) == 1
    assert ask("ASK { ?s ?p 'Зима & <лето>' }", SPARQLWrapper.JSON)["boolean"] is True
    for table in (SPARQLWrapper.CSV, SPARQLWrapper.TSV):
        assert "Зима" in ask(TITLES, table).decode()
    for graph in (SPARQLWrapper.XML, SPARQLWrapper.RDFXML, SPARQLWrapper.JSONLD):
        assert set(ask(EVERYTHING, graph)) == TRIPLES
    for text in (SPARQLWrapper.TURTLE, SPARQLWrapper.N3):
        assert set(rdflib.Graph().parse(data=ask(EVERYTHING, text), format="turtle")) == TRIPLES


@pytest.mark.parametrize(
    ("options", "identifier"),
    [({}, None), ({"method": "POST"}, BASE), ({"method": "POST_FORM"}, "urn:x-rdflib:default")],
)
def test_rdflibs_store_works(client, options, identifier):
    graph = rdflib.Graph(SPARQLStore(endpoint(client), **options), identifier=identifier)
    assert set(graph) == TRIPLES
    assert len(graph) == 2
    assert graph.value(WORK, rdflib.URIRef(TITLE)) == rdflib.Literal("Зима & <лето>")
    assert [str(row.title) for row in graph.query(TITLES)] == ["Зима & <лето>"]
    assert set(graph.query(EVERYTHING)) == TRIPLES
