import os

import pymarc
import pytest

from opusgraph.model import from_json
from tests.formats.marc_samples import as_marc, record


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, catalog):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "works.csv").write_text("Title,Language\nEmma,\nIliad,Nolanguage\n")
    (tmp_path / "other.csv").write_text("Title\nOdyssey\n")
    (tmp_path / "in.mrc").write_bytes(as_marc(record("245 00 $a Edda.")))


@pytest.mark.parametrize(
    "line", ["import works.csv --rejects", "backup", "label works.csv --output", "link in.mrc --output"]
)
def test_a_command_replaces_its_own_output_and_no_other_file(command, tmp_path, line):
    ran = command(*line.split(), "other.csv")
    assert (ran.status, "other.csv exists" in ran.err) == (2, True)
    assert (tmp_path / "other.csv").read_text() == "Title\nOdyssey\n"
    for _ in range(2):
        assert command(*line.split(), "out.csv").status < 2
        assert (tmp_path / "out.csv").stat().st_size


def test_rejects_never_replace_the_input(command):
    assert "is being imported" in command("import", "works.csv", "--rejects", "./works.csv").err


def test_a_sheet_is_written_only_under_a_sheets_name(command, tmp_path):
    assert (command("label", "works.csv", "-o", "out.pdf").status, (tmp_path / "out.pdf").exists()) == (2, False)


@pytest.mark.parametrize("flag", [("--workers", 0), ("--port", 99999)])
def test_serve_refuses_a_number_that_cannot_work(command, flag, monkeypatch):
    monkeypatch.setattr("logging.config.dictConfig", lambda _: None)  # it would outlast the test
    ran = command("serve", *flag)
    assert (ran.status, flag[0] in ran.err, ".." in ran.err) == (2, True, False)


def test_a_marc_export_names_what_is_too_long_and_goes_on(command, catalog):
    long = catalog.create(from_json({"preferredTitle": "Edda", "note": [f"{n} " * 4000 for n in range(15)]}), by="test")
    catalog.create(from_json({"preferredTitle": "Emma"}), by="test")
    ran = command("export", "--format", "marc")
    assert (ran.status, [each["130"]["a"] for each in pymarc.MARCReader(ran.raw)]) == (1, ["Emma"])
    assert f"Edda <{catalog.base_url}{long.stored.id}>" in ran.err
    assert "--format marcxml" in ran.err


def test_an_import_goes_on_when_nobody_reads_its_report(command, catalog, tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w", buffering=1) as closed, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", closed)
        status = command("import", "works.csv", "other.csv", "--changes", "changes.csv").status
    assert (status, catalog.ledger.counts()["works"], "Odyssey" in (tmp_path / "changes.csv").read_text()) == (
        1,
        2,
        True,
    )
