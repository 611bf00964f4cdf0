"""The limits on the sum of requests."""

import gzip
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace

import pytest

from opusgraph.api import load
from opusgraph.api.harvesting import crawling
from opusgraph.errors import UnavailableError
from opusgraph.graph import open_store
from opusgraph.settings import Settings
from opusgraph.workers import memory
from opusgraph.workers.process import Worker
from tests.faults.checks import until
from tests.graph.ledger import RUNAWAY, Ledger
from tests.servers import TOKEN, created, serving

pytestmark = pytest.mark.long

ILIAD = {"preferredTitle": "Iliad", "creator": "Homer"}
PADDING = b" " * (load.LARGE_BODY + 1)


def test_a_large_request_gets_the_answer_of_a_small_one(demo):
    hamlet = b'{"preferredTitle": "Hamlet", "creator": "Shakespeare, William, 1564-1616"}'
    requests = {
        "access-points?check=true": hamlet,
        "access-points?profile=none": hamlet,
        "validate": b'{"creator": "Homer"}',
        "lookup": b'{"headings": ["Bible"]}',
        "builder/preview": b"preferredTitle=Iliad&note=",
    }
    for path, body in requests.items():
        headers = {"Content-Type": "application/json" if b"{" in body else "application/x-www-form-urlencoded"}
        small, large, chunked = (
            demo.post(path, content=each, headers=headers) for each in (body, body + PADDING, iter([body, PADDING]))
        )
        for reply in (large, chunked):
            assert (reply.status_code, reply.content) == (small.status_code, small.content), path
            assert reply.headers.keys() == small.headers.keys()
    assert demo.post("validate", content=gzip.compress(b"Title\nEmma\n")).json()["conforms"]


def test_a_request_that_needs_too_much_memory_is_refused_and_the_next_is_answered(settings):
    """Each variant repeats the long name."""
    work = {"preferredTitle": "T", "creator": "A" * 1900, "variantTitle": [f"V{n}" for n in range(20_000)]}
    with serving(replace(settings, request_megabytes=150)) as client:
        reply = client.post("access-points", json=work)
        assert (reply.status_code, "more than 150 MB" in reply.text) == (413, True)
        assert client.post("access-points", content=b'{"preferredTitle": "Edda"}' + PADDING).status_code == 200


def test_previews_and_exports_wait_or_get_503_while_small_requests_go_on(tmp_path, monkeypatch):
    began, may_end, pages = threading.Semaphore(0), threading.Event(), crawling.sitemap.pages

    def slow_pages(ledger):
        began.release()
        may_end.wait(60)
        return pages(ledger)

    monkeypatch.setattr(crawling.sitemap, "pages", slow_pages)
    with serving(Settings(data=tmp_path, token=TOKEN)) as client, ThreadPoolExecutor() as threads:
        exports = [threads.submit(client.get, "sitemap.xml") for _ in range(3)]
        assert began.acquire(timeout=60) and began.acquire(timeout=60)
        work = created(client, "works", ILIAD)["id"]
        assert client.get(work).is_success and client.post("access-points", json=ILIAD).is_success
        monkeypatch.setattr(load, "WAIT_SECONDS", 0.05)
        refused = [client.post("builder/preview", data=ILIAD), client.delete(work + "?dry-run=true")]
        may_end.set()
        assert [(reply.status_code, reply.headers["retry-after"]) for reply in refused] == [(503, "5")] * 2
        assert [export.result().status_code for export in exports] == [200] * 3


def test_clients_that_send_slowly_hold_places_and_no_turn(tmp_path):
    head = b"POST /works HTTP/1.1\r\nHost: h\r\nContent-Length: 100000\r\nExpect: 100-continue\r\n\r\n"
    with serving(Settings(data=tmp_path, token=TOKEN)) as client, ExitStack() as stack:

        def stall():
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", client.base_url.port)))
            connection.sendall(head)
            return int(connection.recv(100).split()[1])

        def save():
            return client.post("works?dry-run=true", content=b'{"preferredTitle": "Edda"}' + PADDING).status_code

        assert {stall() for _ in range(15)} == {100} and save() == 200
        until(lambda: stall() == 503, "the places were taken")
        assert save() == 503 and client.get("health").is_success
        stack.close()
        until(lambda: save() == 200, "the places were free again")


def test_queries_share_one_limit_on_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "resident_bytes", lambda pid: 400 << 20)
    settings = Settings(data=tmp_path)
    shared = memory.SharedMemory(settings)
    with closing(open_store(settings, Ledger(tmp_path), shared)) as store:
        other = Worker("opusgraph.graph.worker", 0, shared)
        try:
            with pytest.raises(UnavailableError, match="using the memory"):
                store.query(RUNAWAY)
            shared.release(other._process)
            assert b"true" in store.query("ASK {}").read()
            assert not other.claim()
        finally:
            other.kill()
