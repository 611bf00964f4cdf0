import sqlite3

import pytest

from opusgraph.catalog import Catalog
from opusgraph.catalog.finding.index import matching
from opusgraph.catalog.ledger import Ledger
from opusgraph.errors import StorageError
from opusgraph.settings import Settings


def test_too_old_a_sqlite_is_named_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(StorageError, match=r"SQLite 3\.34\.1, and a catalogue needs 3\.35"):
        Catalog.open(Settings(data=tmp_path))
    assert list(tmp_path.iterdir()) == []


def test_many_rows_and_long_lists_keep_every_character(catalog):
    texts = ['a "quoted" one', "back\\slash\\", "{a,b}", "NULL", "", " ? %s ", "line\n\ttab", "Ἰλιάς 𝄞"]
    rows = sorted((text, text) for text in texts)
    with catalog.database.writing() as connection:
        connection.executemany("INSERT INTO settings VALUES (?, ?)", rows)
        sql = "SELECT name, value FROM settings WHERE name IN ({})"
        assert sorted(Ledger(connection).among(sql, texts)) == rows
        connection.executemany("DELETE FROM settings WHERE name = ? AND value = ?", [*rows[1:], (rows[0][0], "other")])
        assert list(Ledger(connection).among(sql, texts)) == rows[:1]


def test_a_search_that_postgresql_planned_for_an_empty_catalogue_uses_the_index(postgres, tmp_path):
    with Catalog.open(Settings(data=tmp_path, database_url=postgres.new_database())) as catalog:
        catalog.database.connection.execute("ANALYZE entries")
        scans = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'entries'"
        with catalog.database.reading() as connection:
            before = connection.execute(scans).fetchone()
            assert matching(connection, [["hamlet"]], 10) == []
            assert connection.execute(scans).fetchone() == before
