"""A worker's part in asking an external server: the same answer, in the same formats, or a clear error."""

from functools import lru_cache
from typing import IO, Any

import httpx
import orjson
import pyoxigraph as ox

from opusgraph.errors import QueryError, QueryStoppedError, UnavailableError
from opusgraph.graph.endpoint import Endpoint, RefusedError, Row, document_of, rows_of, unreadable
from opusgraph.graph.engine import Answer, write
from opusgraph.graph.results import FORMATS, GRAPH_FORMATS, TABLE_FORMATS
from opusgraph.graph.standard import own_limit, standard_form
from opusgraph.namespaces import expand

# With no named graph given, GRAPH would range over everything else that the server holds.
_NO_GRAPH = "urn:opusgraph:nothing"
_GRAPH_ACCEPT = f"{GRAPH_FORMATS['ntriples']}, {GRAPH_FORMATS['turtle']};q=0.9"
# No server is expected to cut results shorter than this.
_FEW_ROWS = 50


class _Server:
    def __init__(self, url: str) -> None:
        self._endpoint = Endpoint(url)
        self._is_virtuoso: bool | None = None

    def ask(self, query: str, graph: str, accept: str, seconds: float) -> httpx.Response:
        if self._is_virtuoso is None:
            banner = self._endpoint.post({"query": "ASK {}"}, seconds).headers.get("Server", "")
            self._is_virtuoso = banner.startswith("Virtuoso")
        form = {"query": query, "default-graph-uri": graph, "named-graph-uri": _NO_GRAPH}
        if self._is_virtuoso:  # It would go on working long after we had hung up.
            form["timeout"] = str(int(seconds * 1000) + 1000)
        try:
            response = self._endpoint.post(form, seconds + 1, accept)
        except RefusedError as error:
            if error.code in (400, 500):
                raise QueryError(f"The triple store cannot answer this query: {error.reason}") from None
            raise UnavailableError(error.message, remedy=error.remedy) from None
        if "X-SQL-State" in response.headers or response.status_code == httpx.codes.PARTIAL_CONTENT:
            raise QueryStoppedError(
                "The query ran past the triple store's own time limit.", remedy="Make it more selective."
            )
        return response

    def check_whole(self, rows: int, seconds: float) -> None:
        """No standard says that a result was cut. So see whether the server would send one row more."""
        if rows < _FEW_ROWS:
            return
        digits = " ".join(f"VALUES ?d{place} {{0 1 2 3 4 5 6 7 8 9}}" for place in range(len(str(rows))))
        if len(self._endpoint.select(f"SELECT ?d0 {{ {digits} }} LIMIT {rows + 1}", seconds)) <= rows:
            raise QueryStoppedError(
                f"The triple store cut the result short at its own limit of about {rows:,} rows.",
                remedy="Fetch it in smaller pages with ORDER BY, LIMIT and OFFSET, or download a dump.",
            )


_server = lru_cache(maxsize=1)(_Server)


def relay(job: dict[str, Any], output: IO[bytes]) -> None:
    query = standard_form(job["query"], job["base_url"])
    server = _server(job["url"])
    is_table = FORMATS[job["form"]] is TABLE_FORMATS
    accept = TABLE_FORMATS["json"] if is_table else _GRAPH_ACCEPT
    response = server.ask(query, job["graph"], accept, job["seconds"])
    try:
        answer, rows = _table(response, job["form"]) if is_table else _graph(response)
        if not (is_table and rows == own_limit(query)):
            server.check_whole(rows, job["seconds"])
        write(answer, job["media_type"], output)
    except (SyntaxError, ValueError) as error:
        raise QueryError(f"The triple store's result is not valid RDF: {str(error)[:200]}.") from None
    except KeyError:
        raise unreadable() from None


def _table(response: httpx.Response, form: str) -> tuple[Answer, int]:
    document = document_of(response)
    rows: list[Row] = []
    if form == "ASK":  # Virtuoso 7 says yes with a row.
        document = {"head": {}, "boolean": document["boolean"] if "boolean" in document else _yes(document)}
    else:
        rows = rows_of(document)
        _mend(rows)
        document = {"head": {"vars": document["head"]["vars"]}, "results": {"bindings": rows}}
    return ox.parse_query_results(orjson.dumps(document), ox.QueryResultsFormat.JSON), len(rows)


def _yes(document: dict[str, Any]) -> bool:
    return any(term["value"] != "0" for row in rows_of(document) for term in row.values())


def _mend(rows: list[Row]) -> None:
    """Spell booleans as the embedded store does."""
    boolean = expand("xsd:boolean")
    for row in rows:
        for term in row.values():
            if term.get("datatype") == boolean:
                term["value"] = {"0": "false", "1": "true"}.get(term["value"], term["value"])


def _graph(response: httpx.Response) -> tuple[Answer, int]:
    triples = [quad.triple for quad in ox.parse(response.content, ox.RdfFormat.TURTLE)]
    return triples, len(triples)
