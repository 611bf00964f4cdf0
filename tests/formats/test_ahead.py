import gzip
import io

import orjson
import psutil
import pytest

from opusgraph.errors import UnreadableError
from opusgraph.formats import read
from opusgraph.formats.ahead import MIN_BYTES, read_ahead, share_read

COUNT = 2500
LINES = b"".join(
    orjson.dumps({"type": "Work", "preferredTitle": f"Œuvre {n} {'la ' * 100}"} if n != 7 else {"colour": "red"})
    + b"\n"
    for n in range(COUNT)
)


def ahead(file):
    return read_ahead(file, "works", base_url="", encoding=None)


@pytest.fixture
def large(tmp_path):
    assert len(LINES) > MIN_BYTES
    (path := tmp_path / "works.jsonl").write_bytes(LINES)
    return path


def test_another_process_gives_the_same_records(large):
    with large.open("rb") as file:
        assert share_read(file) == 0
        records = list(ahead(file))
        assert share_read(file) == 1
    assert records == list(read(io.BytesIO(LINES))) == list(ahead(io.BytesIO(LINES)))
    assert [record.position for record in records if record.error] == ["line 8"]


def test_records_before_the_damage_still_come(large):
    large.write_bytes(gzip.compress(LINES, 0)[:-20_000])
    records = []
    with large.open("rb") as file, pytest.raises(UnreadableError, match="gzip"):
        records.extend(ahead(file))
    assert 2000 < len(records) < COUNT


def test_a_reader_that_dies_is_not_taken_for_the_end_of_the_file(large):
    with large.open("rb") as file:
        records = ahead(file)
        next(records)
        (reader,) = (each for each in psutil.Process().children() if "opusgraph.formats.ahead" in each.cmdline())
        reader.kill()
        with pytest.raises(UnreadableError, match="cut short"):
            list(records)
