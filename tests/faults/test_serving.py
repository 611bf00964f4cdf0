"""`opusgraph serve` as its operator meets it."""

import json
import os
import resource
import signal
import socket
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from opusgraph.catalog import Catalog
from opusgraph.errors import SettingError
from opusgraph.settings import Settings
from tests.catalog.descriptions import save
from tests.faults.checks import metric, started, until, write_works
from tests.servers import TOKEN, created, select, serve_command

RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p . ?q ?r ?s }"
GREEDY = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p } ORDER BY ?c ?p"
MEMORY_CAP = 1 << 30


def family(server):
    """The live processes of a server that was started in a session of its own."""
    found = []
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            pid = int(path.name)
            if os.getsid(pid) == server.pid and path.joinpath("stat").read_text().rpartition(") ")[2][0] != "Z":
                found.append(pid)
    return found


def port_of(client):
    return client.base_url.port


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def stop_during_a_save(server, client):
    """The reply to a request whose body arrives only after SIGTERM has closed the port."""
    body = b'{"preferredTitle": "Last words"}'
    head = f"POST /works HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\nContent-Length: {len(body)}\r\n"
    with socket.create_connection(("127.0.0.1", port_of(client)), 60) as line, line.makefile("rb") as replies:
        line.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
        assert b"100 Continue" in replies.readline() + replies.readline()
        server.terminate()
        until(lambda: not is_listening(port_of(client)), "the server stopped listening")
        line.sendall(body)
        return replies.readline()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_server_counts_and_logs_its_requests_and_stops_gracefully(tmp_path, workers):
    settings = Settings(data=tmp_path, token=TOKEN, workers=workers, log_format="json", log_level="debug")
    log = tmp_path / "log"

    def lines():
        return [json.loads(line) for line in log.read_text().split("\n")[:-1]]

    def every_worker_has_answered():
        with ThreadPoolExecutor() as pool:
            answered.extend(pool.map(lambda _: client.get("works", headers={"Connection": "close"}), range(4)))
        return len({line["process"] for line in lines() if line.get("path") == "/works"}) == workers

    with log.open("a") as file, serve_command(settings, stdout=file, stderr=file, start_new_session=True) as running:
        (server, client), answered = running, []
        until(every_worker_has_answered, "every worker had answered")
        assert metric(client, "opusgraph_requests_total", route="/works") == len(answered)
        assert select(client, "SELECT * { ?s ?p ?o }") == []
        assert client.get("health", headers={"Connection": "Upgrade", "Upgrade": "websocket"}).status_code == 200
        assert b"201 Created" in stop_during_a_save(server, client)
        assert server.wait(60) == 0
        until(lambda: not family(server), "no process was left")
    assert [line["by"] for line in lines() if line.get("status") == 201] == ["admin"]
    assert TOKEN not in log.read_text()


def test_workers_end_with_a_server_that_is_killed(tmp_path):
    with serve_command(Settings(data=tmp_path, workers=2), start_new_session=True) as (server, client):
        server.kill()
        try:
            until(lambda: not family(server), "no process was left")
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
        assert not is_listening(port_of(client))


def test_the_first_start_makes_a_private_token_and_listens_on_loopback(tmp_path):
    path, tokens = tmp_path / "token", []
    for title in ("Iliad", "Odyssey"):
        with serve_command(Settings(data=tmp_path), stderr=subprocess.PIPE, text=True) as (server, client):
            tokens.append(path.read_text().strip())
            client.headers["Authorization"] = f"Bearer {tokens[0]}"
            created(client, "works", {"preferredTitle": title})
            sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
            listening = [row[1] for row in sockets if row[3] == "0A" and row[1].endswith(f":{port_of(client):04X}")]
            assert listening == [f"0100007F:{port_of(client):04X}"]
        with server.stderr as log:
            said = log.read()
        assert (str(path) in said, tokens[0] in said) == (True, False)
    assert (stat.S_IMODE(path.stat().st_mode), tokens[1]) == (0o600, tokens[0])


def test_a_port_in_use_is_a_clear_error_and_a_line_of_the_log(tmp_path):
    settings = Settings(data=tmp_path / "catalogue", log_format="json")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with started(replace(settings, port=port), "serve") as server:
            _, log = server.communicate()
    assert (server.returncode, settings.data.exists()) == (2, False)
    assert f"Cannot listen on 127.0.0.1 port {port}: Address already in use." in json.loads(log)["message"]


@pytest.mark.parametrize("url", ["http://[", "http://example.org:port/", "https://:443/"])
def test_a_malformed_base_url_is_a_clear_error(url):
    with pytest.raises(SettingError, match="not a plain http"):
        Settings(base_url=url)


def test_a_dry_run_that_is_stopped_leaves_no_copy_of_the_catalogue(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    works = "".join(f'{{"preferredTitle": "Title {n}"}}\n' for n in range(100_000))
    with serve_command(Settings(data=tmp_path / "catalogue", token=TOKEN)) as (_, client):
        assert client.post("imports?dry-run=true&name=works.jsonl", content=works).status_code == 202
        until(lambda: any(scratch.rglob("*.sqlite")), "the trial copy was made")
    assert list(scratch.iterdir()) == []


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """A server whose every process is under a memory cap, with its settings."""
    settings = Settings(data=tmp_path_factory.mktemp("capped"), token=TOKEN, query_megabytes=200, query_seconds=120)
    with Catalog.open(settings) as catalog:
        for n in range(20):
            save(catalog, preferredTitle=f"Title {n}", creator=f"Writer {n}")
    with serve_command(settings, start_new_session=True) as (server, client):
        resource.prlimit(server.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        yield settings, server, client


def test_sparql_sees_an_import_that_ran_beside_the_server(capped, tmp_path):
    settings, _, client = capped
    query = 'SELECT ?work { ?work rdaw:P10331 "Author 2. Imported 2" }'
    assert select(client, query) == []
    with started(settings, "import", write_works(tmp_path / "works.jsonl", 5)) as importer:
        assert "5 created" in importer.communicate()[0]
    (row,) = select(client, query)
    assert client.get(row["work"]).json()["preferredTitle"] == "Imported 2"


def test_the_default_limits_hold_under_a_memory_cap(capped):
    *_, client = capped
    megabyte = b" " * (1 << 20)
    refusals = {
        "limit of 8 MB": client.post("access-points", content=(megabyte for _ in range(50))),
        "400,000 commas": client.post("access-points", content=b"[" + b"{}," * 2_700_000 + b"{}]"),
        "limit is 10,000": client.post("access-points", content=b"[" + b"{}," * 100_000 + b"{}]"),
        "32 deep": client.post("access-points", content=b"[" * 300_000 + b"]" * 300_000),
        "limit is 100,000": client.post("sparql", data={"query": "ASK {}" + " " * 1_000_000}),
        "memory": client.post("sparql", data={"query": GREEDY}),
        "nested": client.post("sparql", data={"query": "ASK { FILTER " + "(" * 40_000 + "1" + ")" * 40_000 + "}"}),
    }
    assert [cause for cause, reply in refusals.items() if cause not in reply.text] == []
    assert [reply.status_code for reply in refusals.values()] == [413, 413, 413, 413, 413, 422, 422]
    assert len(select(client, "SELECT * { ?s ?p ?o } LIMIT 1")) == 1


def test_the_editor_does_not_load_a_result_too_large_to_show(capped):
    _, server, client = capped
    digits = " ".join(f"VALUES ?d{place} {{0 1 2 3 4 5 6 7 8 9}}" for place in range(4))
    query = f'SELECT * {{ {digits} BIND("{"x" * 10_000}" AS ?filler) }}'  # 100 MB

    def peak_megabytes():
        return int(Path(f"/proc/{server.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) >> 10

    Path(f"/proc/{server.pid}/clear_refs").write_text("5")  # Resets the peak.
    before = peak_megabytes()
    assert client.get("sparql", params={"query": query}, headers={"Accept": "text/html"}).status_code == 200
    assert peak_megabytes() - before < 50


def test_eight_runaway_queries_stop_neither_reads_nor_writes(capped):
    settings, server, client = capped
    request = f"POST /sparql HTTP/1.1\r\nHost: x\r\nContent-Length: {len(RUNAWAY)}\r\n"
    request += f"Content-Type: application/sparql-query\r\n\r\n{RUNAWAY}"
    runaways = [socket.create_connection(("127.0.0.1", port_of(client))) for _ in range(8)]
    for line in runaways:
        line.sendall(request.encode())
    until(lambda: len(family(server)) > 1 + settings.query_workers, "every query worker was busy")
    work = created(client, "works", {"preferredTitle": "Iliad"})
    assert {client.get(work["id"]).status_code for _ in range(50)} == {200}
    for line in runaways:
        with line, pytest.raises(BlockingIOError):
            line.recv(1, socket.MSG_DONTWAIT)
    until(lambda: len(family(server)) <= 2, "the abandoned queries were stopped")
    assert select(client, 'SELECT ?work { ?work rdaw:P10331 "Iliad" }') == [{"work": work["id"]}]
