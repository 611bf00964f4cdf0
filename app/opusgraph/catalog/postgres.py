"""The ledger on PostgreSQL, which several machines can share."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

from opusgraph.catalog.database import DISK_FULL, WRITE_WAIT_SECONDS, Database, Rows, busy
from opusgraph.errors import DiskFullError, OpusgraphError, StorageError


def _lock_number(name: str) -> int:
    return zlib.crc32(f"opusgraph {name}".encode())


@lru_cache(maxsize=512)
def _marked(sql: str) -> str:
    return sql.replace("%", "%%").replace("?", "%s")


def _explained(failure: Exception) -> OpusgraphError:
    if isinstance(failure, psycopg.errors.DiskFull):
        return DiskFullError("The disk of the database server is full.", remedy=DISK_FULL)
    if isinstance(failure, psycopg.errors.LockNotAvailable):
        return busy()
    cause = str(failure).strip().partition("\n")[0]
    return StorageError(f"The database cannot be used: {cause}", remedy="Check OPUSGRAPH_DATABASE_URL and the server.")


class _Connection:
    """Reconnects between transactions, so that a node outlives a restart of the database."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._connection = self._open()

    def _open(self) -> psycopg.Connection[Any]:
        connection = psycopg.connect(self._url, autocommit=True, connect_timeout=5, client_encoding="utf8")
        connection.execute(f"SET lock_timeout = '{WRITE_WAIT_SECONDS}s'")
        return connection

    def execute(self, sql: str, parameters: Sequence[Any] = (), /) -> Rows:
        was_idle = self._connection.closed or self._connection.info.transaction_status is TransactionStatus.IDLE
        try:
            try:
                return self._connection.execute(_marked(sql), parameters)
            except psycopg.OperationalError:
                if not (was_idle and self._connection.closed):
                    raise
                self._connection = self._open()
                return self._connection.execute(_marked(sql), parameters)
        except psycopg.Error as failure:
            raise _explained(failure) from failure

    def executemany(self, sql: str, rows: Iterable[Sequence[Any]], /) -> None:
        with self._connection.cursor() as cursor:
            cursor.executemany(_marked(sql), rows)

    def close(self) -> None:
        self._connection.close()


class PostgreSQL(Database):
    dialect = "postgresql"
    begin_reading = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    begin_writing = ("BEGIN ISOLATION LEVEL READ COMMITTED", f"SELECT pg_advisory_xact_lock({_lock_number('write')})")
    failure = psycopg.Error

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url = url

    def connect(self) -> _Connection:
        return _Connection(self._url)

    def explained(self, failure: Exception) -> OpusgraphError:
        return _explained(failure)

    @contextmanager
    def exclusive(self, name: str) -> Iterator[None]:
        with self._explaining(), closing(self.connect()) as connection:
            connection.execute("SELECT pg_advisory_lock(?)", (_lock_number(name),))
            yield
