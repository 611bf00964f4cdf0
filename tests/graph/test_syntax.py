import json
import socket
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opusgraph.errors import QueryError
from opusgraph.graph import open_store
from opusgraph.settings import Settings
from tests.graph.ledger import BASE, Ledger, column, triple


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    data = tmp_path_factory.mktemp("syntax")
    ledger = Ledger(data)
    ledger.write(triple("Hamlet") + f'<{BASE}a> <{BASE}b> "true"^^<http://www.w3.org/2001/XMLSchema#boolean> .')
    with closing(open_store(Settings(data=data, query_seconds=10), ledger)) as store:
        yield store


@pytest.mark.parametrize(
    "pattern",
    [
        "SERVICE <URL> { ?s ?p ?o }",
        "sErViCe silent<URL>{}",
        "SERVICESILENT<URL>{}",
        "SERVICE#\n<URL>{}",
        "SERVICE:{}",
        "SERVICEx:{}",
        "?s ?p trueSERVICE:{}",
        "?s ?p true.SERVICE<URL>{}",
        "VALUES ?u {<URL>} SERVICE?u{}",
        "FILTER(1<2)SERVICE#>\n<URL>{}",
        "FILTER('!'<'>')SERVICE<URL>{}#'\n",
        "#\rSERVICE <URL> {}\n",
        "FILTER EXISTS { SELECT * { SERVICE <URL> {} } }",
        r"\u0053ERVICE <URL> {}",
        r"SER\U00000056ICE <URL> {}",
        r"FILTER('\u0027) SERVICE <URL> {} FILTER(\u0027' = 1) SERVICE <URL> {}",
    ],
)
def test_no_spelling_of_service_sends_a_request(store, pattern):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        query = f"PREFIX : <URL> PREFIX x: <URL> SELECT * {{ {pattern} }}".replace("URL", url)
        with pytest.raises(QueryError, match=r"SERVICE is not allowed|Syntax error"):
            store.query(query)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    "query",
    [
        'ASK { FILTER("SERVICE <a:b> {}" != "") }',
        "ASK { FILTER('''it's\nSERVICE <a:b> {} ''' != 'INSERT DATA') }",
        r'ASK { FILTER("\" SERVICE <a:b> {} FROM <a:b>" != "") }',
        "# DROP ALL; SERVICE <a:b> {}\nASK {}",
        "ASK { BIND(<http://example.org/SERVICE#load> AS ?service) BIND(1 AS ?seraice) BIND(2 AS $from) }",
        "PREFIX service: <a:> PREFIX insert: <b:> ASK { FILTER(service:service != insert:a.SERVICE) }",
        'ASK { BIND("x"@en-service AS ?SERVICE) }',
        "ASKWHERE{FILTER(1<2&&3>2)}",
    ],
)
def test_keywords_in_strings_comments_and_names_are_harmless(store, query):
    assert json.loads(store.query(query).read())["boolean"] is True


@pytest.mark.parametrize(
    "update",
    [
        "INSERT DATA { <a:a> <a:b> <a:c> }",
        "insertdata{<a:a><a:b><a:c>}",
        "PREFIX select: <a:> # ASK\nDELETE WHERE { ?s ?p ?o }",
        "WITH <a:g> DELETE { ?s ?p ?o } WHERE { SELECT * { ?s ?p ?o } }",
        "LOAD <file:///nowhere.ttl>",
        "CLEAR ALL",
        "DROP DEFAULT",
    ],
)
def test_updates_are_refused(store, update):
    with pytest.raises(QueryError, match="takes no updates"):
        store.query(update)


@pytest.mark.parametrize("dataset", [f"FROM <{BASE}>", "FROM <>", "FROM home:"])
def test_from_may_name_the_catalogue(store, dataset):
    assert column(store, f"PREFIX home: <{BASE}> SELECT ?t {dataset} {{ <works/1> ?p ?t }}") == ["Hamlet"]


@pytest.mark.parametrize("dataset", ["FROM <file:///nowhere.ttl>", "from rdaw:", f"FROM NAMED <{BASE}>"])
def test_from_may_name_nothing_else(store, dataset):
    with pytest.raises(QueryError, match="one default graph"):
        column(store, f"SELECT * {dataset} {{ ?s ?p ?o }}")


@pytest.mark.parametrize("query", ["ASKFROM <a:b> {}", "SELECT * fromnamed <a:b> {}"])
def test_from_cannot_hide_in_another_keyword(store, query):
    with pytest.raises(QueryError, match="spaces round FROM"):
        store.query(query)


def test_a_query_may_redeclare_a_prefix(store):
    assert column(store, "PREFIX rdaw: <a:> SELECT (rdaw:b AS ?iri) {}") == ["a:b"]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT *\nWHERE {\n  ?service ?p }", r"line 3, .*\?service"),
        ("ASK {\n ?s nope:p ?o }", "line 2, .*unknown prefix.*rdaw"),
        ("ASK {} ; DROP ALL", "line 1"),
        ("SELEKT * {}", "cannot begin with SELEKT"),
        (" # nothing", "holds no query"),
        ("ASK { FILTER(<a:f>(1)) }", "<a:f> is not supported"),
        ("ASK { FILTER('\ud800') }", "not valid Unicode"),
    ],
)
def test_an_error_names_the_users_own_line_and_the_cause(store, query, message):
    with pytest.raises(QueryError, match=message):
        store.query(query)


PIECES = "ASK|SELECT *|DESCRIBE|CONSTRUCT|FROM|PREFIX|BASE|{|}|(|)|<|>|<a:b>|<%>|:|?a|'|\"|\\|#|\n|\r|\0|é|1|.| "


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(PIECES.split("|"))).map("".join))
def test_any_text_gives_a_result_or_a_refusal(store, text):
    try:
        assert store.query(text, base_url=BASE).read() is not None
    except QueryError as refusal:
        assert refusal.status == 400
