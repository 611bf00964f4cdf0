"""kill -9 at seeded moments. `KILLS=100 pytest -s tests/faults/test_kills.py` tries a hundred."""

import itertools
import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import httpx
import pytest

from opusgraph.catalog import Catalog
from tests.catalog.descriptions import save
from tests.faults.checks import assert_converges, assert_whole, started, until, write_works
from tests.servers import created, select, serve_command, serving

KILLS = int(os.environ.get("KILLS", 3))
IMPORT_KILLS = max(KILLS // 5, 1)
RECORDS = 2100  # three transactions
DEPENDENTS = 25


@pytest.fixture
def settings(settings):
    """A server that comes back has the same address, and so must mend its triple store, not make another."""
    return replace(settings, base_url="http://127.0.0.1/")


class Cataloguers:
    """They add works, rename an agent on whom many headings rest, and query, until the server dies."""

    def __init__(self, catalog):
        self.catalog = catalog
        self.agent = save(catalog, type="Person", preferredName="Name 0")
        for n in range(DEPENDENTS):
            save(catalog, preferredTitle=f"Dependent {n}", creator=self.agent)
        self.numbers = itertools.count(1)
        self.acknowledged = set()

    def add(self, client):
        n = next(self.numbers)
        work = created(client, "works", {"preferredTitle": f"Title {n}", "creator": f"Author {n}"})
        self.note(work["changed"], 2)

    def rename(self, client):
        name = {"type": "Person", "preferredName": f"Name {next(self.numbers)}", "formerField": []}
        self.note(client.put(self.agent, json=name).raise_for_status().json()["changed"], DEPENDENTS + 1)

    def query(self, client):
        select(client, "SELECT * { ?s ?p ?o } LIMIT 1")

    def note(self, changed, expected):
        assert len(changed) == expected
        self.acknowledged.update((each["id"].removeprefix(self.catalog.base_url), each["after"]) for each in changed)

    def work_until_killed(self, server, client, delay):
        def keep(doing):
            with suppress(httpx.TransportError):
                while True:
                    doing(client)

        self.add(client)
        self.rename(client)
        with ThreadPoolExecutor() as pool:
            working = [pool.submit(keep, doing) for doing in (self.add, self.rename, self.query)]
            time.sleep(delay)
            os.killpg(server.pid, signal.SIGKILL)
        for each in working:
            each.result()


def test_a_server_killed_during_writes_and_cascades_loses_nothing(settings):
    moments = random.Random(8)
    with Catalog.open(settings) as catalog:
        cataloguers = Cataloguers(catalog)
    for kills_left in range(KILLS - IMPORT_KILLS, -1, -1):
        with serve_command(settings, start_new_session=True) as (server, client):
            # No connection of ours outlasts a kill, so that it is the server that recovers the ledger.
            with Catalog.open(settings) as catalog:
                changes = catalog.ledger.changes(0, 10**6)
                assert cataloguers.acknowledged <= {(change.id, change.label) for change in changes}
                assert_whole(catalog)
                assert_converges(client, catalog)
            if kills_left:
                cataloguers.work_until_killed(server, client, moments.uniform(0, 0.4))
    print(f"{len(cataloguers.acknowledged):,} versions were acknowledged, and the ledger has {len(changes):,}")


@pytest.mark.parametrize("seed", range(1, IMPORT_KILLS + 1))
def test_a_killed_import_is_whole_and_can_be_run_again(settings, command, tmp_path, seed):
    file = write_works(tmp_path / "works.jsonl", RECORDS)
    with Catalog.open(settings) as catalog, started(settings, "import", file, start_new_session=True) as importer:
        began = time.monotonic()
        until(catalog.ledger.position, "the import saved something")
        time.sleep(random.Random(seed).uniform(0, 0.8) * (time.monotonic() - began))
        os.killpg(importer.pid, signal.SIGKILL)
    with Catalog.open(settings) as catalog:
        assert_whole(catalog)
        kept = catalog.ledger.counts()["works"]
        again = command("import", file)
        assert (again.status, f"{RECORDS - kept:,} created, 0 updated, {kept:,} unchanged" in again.out) == (0, True)
        assert catalog.ledger.counts() == {"works": RECORDS, "expressions": 0, "agents": 20}
        with serving(settings) as client:
            assert_converges(client, catalog)
    print(f"The import ended with status {importer.returncode} and {kept:,} works")
