"""The ledger on PostgreSQL, which several machines can share."""

import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import Any

import psycopg

from opusgraph.catalog.database import DISK_FULL, WRITE_WAIT_SECONDS, Database, Rows, busy
from opusgraph.errors import DiskFullError, OpusgraphError, SettingError, StorageError

# A machine that vanishes is given up within a minute. Otherwise its write lock would stop every node for hours.
_KEEPALIVES = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
_SESSION = "; ".join(
    [f"SET lock_timeout = '{WRITE_WAIT_SECONDS}s'", *(f"SET tcp_{name} = {n}" for name, n in _KEEPALIVES.items())]
)
_OPTIONS: dict[str, Any] = {
    "connect_timeout": 5,
    "client_encoding": "utf8",
    "fallback_application_name": "opusgraph",
    **_KEEPALIVES,
}
# Anyone may read an error, so it does not say where the database is.
_ADDRESS = re.compile(r"connection (?:failed: |is bad: |to server .*? failed: )| host '.*?'")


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
    cause = _ADDRESS.sub("", str(failure).strip().partition("\n")[0]).rstrip(".")
    return StorageError(f"The database cannot be used: {cause}.", remedy="Check OPUSGRAPH_DATABASE_URL and the server.")


def _opened(url: str) -> psycopg.Connection[Any]:
    try:
        connection = psycopg.connect(url, autocommit=True, **_OPTIONS)
    except psycopg.ProgrammingError:
        # Its own message may quote the password.
        raise SettingError(
            "OPUSGRAPH_DATABASE_URL is not a valid address.", remedy="Percent-encode any punctuation in its password."
        ) from None
    if (encoding := connection.info.parameter_status("server_encoding")) != "UTF8":
        connection.close()
        raise StorageError(f"The database is in {encoding}.", remedy="Create it with the encoding UTF8.")
    connection.execute(_SESSION)
    return connection


class _Connection:
    """Reconnects between transactions, and never within one, so that a node outlives a restart of the database."""

    def __init__(self, connection: psycopg.Connection[Any], url: str) -> None:
        self._connection = connection
        self._url = url
        self._in_transaction = False

    def execute(self, sql: str, parameters: Sequence[Any] = (), /) -> Rows:
        may_reconnect = not self._in_transaction
        if sql in ("COMMIT", "ROLLBACK"):
            self._in_transaction = False
        try:
            try:
                rows = self._connection.execute(_marked(sql), parameters)
            except psycopg.OperationalError:
                if not (may_reconnect and self._connection.broken):
                    raise
                self._connection = _opened(self._url)
                rows = self._connection.execute(_marked(sql), parameters)
        except psycopg.Error as failure:
            raise _explained(failure) from failure
        if sql.startswith("BEGIN"):
            self._in_transaction = True
        return rows

    def executemany(self, sql: str, rows: Iterable[Sequence[Any]], /) -> None:
        with self._connection.cursor() as cursor:
            cursor.executemany(_marked(sql), rows)

    def close(self) -> None:
        self._connection.close()

    def __del__(self) -> None:
        # A thread's connection goes when the thread does.
        self.close()


class PostgreSQL(Database):
    dialect = "postgresql"
    begin_reading = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    begin_writing = ("BEGIN ISOLATION LEVEL READ COMMITTED", f"SELECT pg_advisory_xact_lock({_lock_number('write')})")
    any_table = "SELECT 1 FROM pg_tables WHERE schemaname = ANY (current_schemas(false)) LIMIT 1"
    failure = psycopg.Error

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url = url

    def connect(self) -> _Connection:
        return _Connection(_opened(self._url), self._url)

    def explained(self, failure: Exception) -> OpusgraphError:
        return _explained(failure)

    @contextmanager
    def exclusive(self, name: str) -> Iterator[None]:
        with self._explaining(), closing(self.connect()) as connection:
            connection.execute("SELECT pg_advisory_lock(?)", (_lock_number(name),))
            yield
