import os
import random
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pytest

from opusgraph.errors import DiskFullError, StorageError, UnavailableError
from opusgraph.graph import loading
from opusgraph.graph.directories import pinned
from tests.graph.ledger import Ledger, eventually, spawn, titles, triple

WRITER = """
import sys, uuid
from pathlib import Path
from opusgraph.graph import open_store
from opusgraph.settings import Settings
from tests.graph.ledger import Ledger, triple
ledger = Ledger(sys.argv[1])
store = open_store(Settings(data=Path(sys.argv[1])), ledger)
while True:
    for step in (store.catch_up, store.catch_up, store.rebuild):
        ledger.write(triple(title := uuid.uuid4().hex))
        print(title, flush=True)
        step()
"""


def checkpoints(data):
    return [path for path in data.glob("graph/*/*") if path.is_dir()]


def test_opening_touches_nothing(new_store, tmp_path):
    assert new_store().lag() == 0
    assert not (tmp_path / "graph").exists()


def test_a_query_sees_every_write_before_it(new_store, ledger):
    store = new_store()
    assert titles(store) == set()
    ledger.write(triple("Hamlet"))
    assert titles(store) == {"Hamlet"}
    ledger.write(triple("Зима"), removed=triple("Hamlet"))
    assert titles(store) == {"Зима"}
    assert ledger.snapshots == 1


def test_the_follower_catches_up_unasked(new_store, ledger):
    store = new_store()
    ledger.write(triple("Hamlet"))
    assert store.lag() == 1
    store.start()
    assert eventually(lambda: store.lag() == 0)
    ledger.write(triple("Macbeth"))
    assert eventually(lambda: store.lag() == 0)


def test_what_one_process_built_serves_the_next(new_store, ledger):
    ledger.write(triple("Hamlet"))
    new_store().catch_up()
    assert titles(new_store()) == {"Hamlet"}
    assert ledger.snapshots == 1


def test_a_store_far_behind_loads_a_snapshot_in_batches(new_store, ledger, monkeypatch):
    monkeypatch.setattr(loading, "_BATCH_BYTES", 50_000)
    store = new_store()
    store.catch_up()
    for number in range(2500):
        ledger.write(triple(str(number)))
    assert len(titles(store)) == 2500
    assert ledger.snapshots == 2


def test_a_store_ahead_of_a_restored_ledger_is_rebuilt(new_store, ledger):
    store = new_store()
    ledger.write(triple("Hamlet"))
    backup = ledger.path.read_bytes()
    ledger.write(triple("Macbeth"))
    store.catch_up()
    ledger.path.write_bytes(backup)
    assert titles(store) == {"Hamlet"}


def test_identities_in_use_keep_their_own_stores_and_others_are_deleted(new_store, ledger, tmp_path):
    other = Ledger(tmp_path)
    other.identity = "second"
    first, second = new_store(), new_store(other)
    for title in ("Hamlet", "Macbeth"):
        ledger.write(triple(title))
        assert title in titles(first) & titles(second)
    assert (ledger.snapshots, other.snapshots) == (1, 1)
    first.close()
    second.catch_up()
    assert len(list((tmp_path / "graph").iterdir())) == 1


def overwrite(path):
    path.write_bytes(b"\xa5" * path.stat().st_size)


def overwrite_start(path):
    with path.open("r+b") as file:
        file.write(b"\xa5" * 20)


@pytest.mark.parametrize("write_next", [False, True])
@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("graph", shutil.rmtree),
        ("graph/*/current.json", overwrite),
        ("graph/*/*/*.sst", os.unlink),
        ("graph/*/*/*.sst", overwrite),
        ("graph/*/*/*.sst", overwrite_start),
        ("graph/*/*/MANIFEST*", lambda path: os.truncate(path, 100)),
        ("graph/*/*/CURRENT", overwrite),
    ],
)
def test_a_damaged_store_is_rebuilt(new_store, ledger, tmp_path, files, damage, write_next):
    ledger.write(triple("Hamlet"))
    store = new_store()
    store.catch_up()
    for path in list(tmp_path.glob(files)):
        damage(path)
    if write_next:
        ledger.write(triple("Hamlet", work=2))
    assert titles(store) == {"Hamlet"}
    assert ledger.snapshots == 2


def test_disk_use_stays_bounded_under_writes_and_queries(new_store, ledger, tmp_path):
    store = new_store()
    for number in range(40):
        ledger.write(triple(str(number)), removed=triple(str(number - 1)))
        assert titles(store) == {str(number)}
    store.catch_up()
    [checkpoint] = checkpoints(tmp_path)
    assert sum(path.stat().st_size for path in checkpoint.iterdir()) < 1 << 20


def test_a_checkpoint_stays_while_it_is_read(new_store, ledger, tmp_path):
    store = new_store()
    store.catch_up()
    [first] = checkpoints(tmp_path)
    with pinned(first):
        store.rebuild()
        assert first.exists()
    store.catch_up()
    assert not first.exists()


def test_servers_that_share_a_directory_each_read_their_own_writes(new_store, ledger):
    def work(store):
        for number in range(8):
            ledger.write(triple(title := f"{id(store)} {number}"))
            assert title in titles(store)

    with ThreadPoolExecutor() as threads:
        list(threads.map(work, [new_store() for _ in range(3)]))
    assert ledger.snapshots == 1


def test_the_store_converges_after_writers_are_killed(new_store, tmp_path):
    store, chance, acknowledged = new_store(), random.Random(1), set()
    for _ in range(3):
        writers = [spawn(WRITER, tmp_path) for _ in range(2)]
        for writer in writers:
            with writer:
                acknowledged.add(writer.stdout.readline().strip())
                time.sleep(chance.uniform(0, 0.2))
                writer.kill()
                acknowledged.update(writer.stdout.read().split())
            assert titles(store) >= acknowledged
    store.catch_up()
    assert len(checkpoints(tmp_path)) == 1


def test_a_query_during_a_long_load_is_told_to_come_back(new_store, ledger):
    ledger.write(triple("Hamlet"))
    snapshot, go_on = ledger.snapshot, Event()

    @contextmanager
    def slow_snapshot():
        go_on.wait()
        with snapshot() as taken:
            yield taken

    ledger.snapshot = slow_snapshot
    with pytest.raises(UnavailableError, match="catching up"):
        titles(new_store(query_seconds=0.1))
    go_on.set()
    assert titles(new_store()) == {"Hamlet"}


def test_a_full_disk_is_named_and_costs_no_rebuild(new_store, ledger, monkeypatch):
    def no_room(*_):
        raise OSError("IO error: No space left on device: While appending to file")

    store = new_store()
    store.catch_up()
    ledger.write(triple("Hamlet"))
    with monkeypatch.context() as patch:
        patch.setattr(loading, "apply", no_room)
        with pytest.raises(DiskFullError):
            titles(store)
    assert titles(store) == {"Hamlet"}
    assert ledger.snapshots == 1


def test_a_directory_that_cannot_be_made_is_a_clear_error(new_store, tmp_path):
    (tmp_path / "graph").touch()
    with pytest.raises(StorageError, match="graph/ in the data directory"):
        titles(new_store())
