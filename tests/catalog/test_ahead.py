import gzip
import io

import orjson
import psutil
import pytest

from opusgraph.catalog.imports.ahead import MIN_BYTES, read_ahead, share_read
from opusgraph.catalog.imports.arrivals import Reading
from opusgraph.catalog.imports.describers import MAX_DESCRIBERS
from opusgraph.errors import UnreadableError

COUNT = 2500
LINES = b"".join(
    orjson.dumps({"type": "Work", "preferredTitle": f"Œuvre {n} {'la ' * 100}"} if n != 7 else {"colour": "red"})
    + b"\n"
    for n in range(COUNT)
)


@pytest.fixture
def ahead(catalog):
    return lambda file: read_ahead(file, Reading(), catalog.database)


@pytest.fixture
def large(tmp_path):
    assert len(LINES) > MIN_BYTES
    (path := tmp_path / "works.jsonl").write_bytes(LINES)
    return path


def test_another_process_gives_the_same_records(large, ahead):
    with large.open("rb") as file:
        assert share_read(file) == 0
        records = list(ahead(file))
        assert share_read(file) == 1
    assert records == list(ahead(io.BytesIO(LINES)))
    assert [each.record.position for each in records if each.record.error] == ["line 8"]


def test_records_before_the_damage_still_come(large, ahead):
    large.write_bytes(gzip.compress(LINES, 0)[:-20_000])
    records = []
    with large.open("rb") as file, pytest.raises(UnreadableError, match="gzip"):
        records.extend(ahead(file))
    assert 2000 < len(records) < COUNT


@pytest.mark.parametrize("victim", ["reader", "describer"])
def test_a_process_that_dies_is_not_taken_for_the_end_of_the_file_and_leaves_no_other(large, ahead, victim):
    large.write_bytes(LINES * 8)
    with large.open("rb") as file:
        records = ahead(file)
        next(records)
        (reader,) = (each for each in psutil.Process().children() if read_ahead.__module__ in each.cmdline())
        describers = reader.children()
        assert len(describers) == min(len(reader.cpu_affinity()), MAX_DESCRIBERS)
        (reader if victim == "reader" else describers[0]).kill()
        with pytest.raises(UnreadableError, match="cut short"):
            list(records)
    left = psutil.wait_procs(describers, timeout=0.5)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in left) or not psutil.wait_procs(left, timeout=30)[1]
