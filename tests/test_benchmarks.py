"""The benchmarks' records are fit to measure with. Nothing here is timed."""

import json

import pymarc
import pytest

from benchmarks import plain
from benchmarks.records import records

COUNT = 200


@pytest.fixture(scope="module")
def marc():
    return b"".join(records(COUNT))


def test_a_seed_decides_the_records(marc):
    assert marc.startswith(b"".join(records(COUNT // 2)))
    assert not marc.startswith(b"".join(records(1, seed=1)))


def test_every_record_imports(marc, command, tmp_path):
    (path := tmp_path / "authorities.mrc").write_bytes(marc)
    report = json.loads(command("import", path, "--json").out)
    assert report["rejects"] == []
    assert report["created"] + report["updated"] == COUNT
    assert all(report["entitiesCreated"].values())


def test_the_plain_script_builds_a_graph_that_the_shapes_accept(marc):
    assert plain.check(pymarc.MARCReader(marc)) > 10 * COUNT
