"""Whole catalogues, history included: backups, restoring, and moving between SQLite and PostgreSQL."""

import os
import secrets
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from opusgraph.catalog import schema
from opusgraph.catalog.catalog import LEDGER_FILE, Catalog, database_for
from opusgraph.catalog.database import Connection, Database, SQLite
from opusgraph.catalog.finding import index
from opusgraph.catalog.ledger import Ledger
from opusgraph.errors import StorageError, UnreadableError
from opusgraph.settings import Settings


def back_up(database: Database, target: Path) -> None:
    """One state of the catalogue, as a SQLite file. `target` is replaced only by a finished copy."""
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as scratch:
        copy = Path(scratch) / LEDGER_FILE
        _copy_to_sqlite(database, copy)
        with closing(sqlite3.connect(copy)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")
        with copy.open("rb") as file:
            os.fsync(file.fileno())
        copy.replace(target)


def restore(backup: Path, settings: Settings) -> None:
    """Fill an empty catalogue from a backup, in one transaction. The backup is left as it is."""
    with backup.open("rb") as file:
        if file.read(16) != b"SQLite format 3\0":
            raise UnreadableError(f"{backup} is not a backup of a catalogue.", remedy="Make one with opusgraph backup.")
    with tempfile.TemporaryDirectory() as scratch, closing(SQLite(Path(scratch) / LEDGER_FILE)) as source:
        _check_and_copy(backup, source.path)
        schema.prepare(source)
        with closing(database_for(settings)) as target:
            schema.prepare(target)
            with source.snapshot() as reading, target.writing() as writing:
                if Ledger(writing).position():
                    raise StorageError(
                        "There is a catalogue here already, and restoring would overwrite it.",
                        remedy="Restore into another directory or an empty database.",
                    )
                _copy_tables(reading, writing)
                # Change numbers after the backup will be used again, so a triple store must start afresh.
                Ledger(writing).set_setting("identity", secrets.token_hex(8))


@contextmanager
def trial_copy(settings: Settings) -> Iterator[Catalog]:
    """A catalogue like the real one that is thrown away afterwards, for a dry run too large for memory."""
    with tempfile.TemporaryDirectory() as scratch:
        if settings.database_url or (settings.data / LEDGER_FILE).exists():
            with closing(database_for(settings)) as database:
                schema.prepare(database)
                _copy_to_sqlite(database, Path(scratch) / LEDGER_FILE)
        with Catalog.open(replace(settings, data=Path(scratch), database_url="")) as catalog:
            yield catalog


def _check_and_copy(backup: Path, path: Path) -> None:
    try:
        with closing(sqlite3.connect(f"{backup.resolve().as_uri()}?mode=ro", uri=True)) as connection:
            connection.execute("SELECT value FROM settings WHERE name = 'format'")
            if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict)
            with closing(sqlite3.connect(path)) as copy:
                connection.backup(copy)
    except sqlite3.DatabaseError as error:
        raise UnreadableError(f"{backup} is damaged, or is not a catalogue: {error}.") from None


def _copy_to_sqlite(database: Database, path: Path) -> None:
    with database.snapshot() as reading:
        if isinstance(reading, sqlite3.Connection):
            with closing(sqlite3.connect(path)) as copy:
                reading.backup(copy)
            return
        with closing(SQLite(path)) as target:
            schema.prepare(target)
            with target.writing() as writing:
                _copy_tables(reading, writing)


def _copy_tables(reading: Connection, writing: Connection) -> None:
    for table in schema.TABLES:
        writing.execute(f"DELETE FROM {table}")
        for rows in _pages(reading, table):
            writing.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * len(rows[0]))})", rows)
    for rows in _pages(reading, "entries"):
        index.add(writing, [index.Entry._make(row[:3]) for row in rows])


def _pages(connection: Connection, table: str) -> Iterator[list[tuple[object, ...]]]:
    if isinstance(connection, sqlite3.Connection):
        cursor = connection.execute(f"SELECT * FROM {table}")
        yield from iter(lambda: cursor.fetchmany(5000), [])
    else:
        connection.execute(f"DECLARE every_{table} CURSOR FOR SELECT * FROM {table}")
        yield from iter(lambda: connection.execute(f"FETCH 5000 FROM every_{table}").fetchall(), [])
