"""The ledger on PostgreSQL, which several machines can share."""

import re
import socket
import threading
import time
import zlib
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar

import orjson
import psycopg
from psycopg import generators
from psycopg.pq import TransactionStatus

from opusgraph.catalog.ledger.database import DISK_FULL, WRITE_WAIT_SECONDS, Connection, Database, Rows, busy
from opusgraph.catalog.ledger.postgres_sql import bound, for_all_rows, marked
from opusgraph.errors import DiskFullError, OpusgraphError, SettingError, StorageError

_T = TypeVar("_T")
# A machine that vanishes is given up within a minute. Otherwise its write lock would stop every node for hours.
_KEEPALIVES = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
_WAITING = f"lock_timeout = '{WRITE_WAIT_SECONDS}s'"
# A plan that was made for an empty table may still be in use when an import has filled it.
_PLANNING = ("enable_seqscan = off", "jit = off")
_SESSION = "; ".join(
    f"SET {each}" for each in (_WAITING, *_PLANNING, *(f"tcp_{name} = {n}" for name, n in _KEEPALIVES.items()))
)
_OPTIONS: dict[str, Any] = {
    "connect_timeout": 5,
    "client_encoding": "utf8",
    "fallback_application_name": "opusgraph",
    **_KEEPALIVES,
}
# A statement may rightly take long. After this much quiet, a new connection shows whether the server is still there.
_QUIET_SECONDS = 1
_ROWS_AT_ONCE = 2000
# Anyone may read an error, so it does not say where the database is.
_ADDRESS = re.compile(r"connection (?:failed: |is bad: |to server .*? failed: )| host '.*?'")


def _lock_number(name: str) -> int:
    return zlib.crc32(f"opusgraph {name}".encode())


_WRITERS = f"""SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND objid = {_lock_number("write")}
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""


def _locking(name: str, *settings: str) -> tuple[str, ...]:
    """A transaction that holds a lock. Unlike a session's lock, that works through a pooler."""
    local = "".join(f"SET LOCAL {each}; " for each in (_WAITING, "idle_in_transaction_session_timeout = 0", *settings))
    return (f"BEGIN ISOLATION LEVEL READ COMMITTED; {local}SELECT pg_advisory_xact_lock({_lock_number(name)})",)


def _explained(failure: Exception) -> OpusgraphError:
    if isinstance(failure, psycopg.errors.DiskFull):
        return DiskFullError("The disk of the database server is full.", remedy=DISK_FULL)
    if isinstance(failure, psycopg.errors.LockNotAvailable):
        return busy()
    cause = _ADDRESS.sub("", str(failure).strip().partition("\n")[0]).rstrip(".")
    return StorageError(f"The database cannot be used: {cause}.", remedy="Check OPUSGRAPH_DATABASE_URL and the server.")


class _Server:
    """Once it has failed to answer, nobody waits for it until it answers again: the event loop reads from it too."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._silence = threading.Lock()  # Held by the thread that waits for an answer.
        self._next_call = 0.0

    @property
    def is_silent(self) -> bool:
        return self._silence.locked()

    def open(self) -> "_Watched":
        if self.is_silent:
            raise _silent()
        try:
            connection = _Watched.connect(self._url, autocommit=True, **_OPTIONS)
        except psycopg.errors.ConnectionTimeout:
            self._give_up()
            raise _silent() from None
        except psycopg.ProgrammingError:
            # Its own message may quote the password.
            raise SettingError(
                "OPUSGRAPH_DATABASE_URL is not a valid address.",
                remedy="Percent-encode any punctuation in its password.",
            ) from None
        connection.server = self
        if (encoding := connection.info.parameter_status("server_encoding")) != "UTF8":
            connection.close()
            raise StorageError(f"The database is in {encoding}.", remedy="Create it with the encoding UTF8.")
        # A pooler makes up the process id. Behind one, each transaction may get another session, so none is relied on.
        if connection.execute("SELECT pg_backend_pid()").fetchone() == (connection.info.backend_pid,):
            connection.execute(_SESSION)
        else:
            connection.prepare_threshold = None
        return connection

    def check(self) -> None:
        if time.monotonic() > self._next_call:
            self._next_call = time.monotonic() + _OPTIONS["connect_timeout"]
            if not self._answers():
                self._give_up()

    def _answers(self) -> bool:
        """A refusal is an answer too."""
        try:
            psycopg.connect(self._url, **_OPTIONS).close()
        except psycopg.Error as failure:
            return not isinstance(failure, psycopg.errors.ConnectionTimeout)
        return True

    def _give_up(self) -> None:
        if self._silence.acquire(blocking=False):
            threading.Thread(target=self._await_answer, name="database", daemon=True).start()

    def _await_answer(self) -> None:
        try:
            while not self._answers():
                pass
        finally:
            self._silence.release()


class _Watched(psycopg.Connection[Any]):
    """Hangs up on a silent server. Keepalives do not: the kernel of a frozen server still acknowledges them."""

    server: _Server

    def wait(self, gen: Generator[Any, Any, _T], *args: Any, **options: Any) -> _T:
        return super().wait(self._watching(gen), *args, **options)

    def _watching(self, steps: Generator[Any, Any, _T]) -> Generator[Any, Any, _T]:
        """psycopg resumes its steps when the socket is ready, and with nothing ten times a second."""
        ready, heard = None, time.monotonic()
        while True:
            if self.server.is_silent:
                self._hang_up()
            try:
                wanted = steps.send(ready)
            except StopIteration as end:
                result: _T = end.value
                return result
            if ready := (yield wanted):
                heard = time.monotonic()
            elif time.monotonic() > heard + _QUIET_SECONDS:
                self.server.check()

    def _hang_up(self) -> None:
        # The driver then finds the connection lost, and the server undoes its transaction when it wakes.
        with suppress(OSError), socket.socket(fileno=socket.dup(self.fileno())) as line:
            line.shutdown(socket.SHUT_RDWR)


def _silent() -> StorageError:
    return StorageError("The database does not answer.", remedy="Check OPUSGRAPH_DATABASE_URL and the server.")


class _Connection:
    """Reconnects between transactions, and never within one, so that a node outlives a restart of the database."""

    def __init__(self, connection: _Watched) -> None:
        self._connection = connection
        self._in_transaction = False
        self._for_all_rows: dict[str, str | None] = {}

    def execute(self, sql: str, parameters: Sequence[Any] = (), /) -> Rows:
        may_reconnect = not self._in_transaction
        if sql in ("COMMIT", "ROLLBACK"):
            self._in_transaction = False
        try:
            try:
                rows = self._execute(sql, parameters)
            except psycopg.OperationalError:
                if not (may_reconnect and self._connection.broken):
                    raise
                self._connection = self._connection.server.open()
                rows = self._execute(sql, parameters)
        except psycopg.Error as failure:
            raise _explained(failure) from failure
        if sql.startswith("BEGIN"):
            self._in_transaction = True
        return rows

    def end_reading(self) -> None:
        """Nothing depends on the answer, so it is left for the next statement to read."""
        self._in_transaction = False
        with suppress(psycopg.OperationalError):
            self._connection.pgconn.send_query(b"COMMIT")

    def _execute(self, sql: str, parameters: Sequence[Any]) -> Rows:
        connection = self._connection
        if connection.pgconn.transaction_status == TransactionStatus.ACTIVE:
            connection.wait(generators.execute(connection.pgconn))
        return connection.execute(*bound(sql, parameters))

    def executemany(self, sql: str, rows: Iterable[Sequence[Any]], /) -> None:
        if len(rows := list(rows)) < 2:
            for row in rows:
                self.execute(sql, row)
            return
        if sql not in self._for_all_rows:
            self._for_all_rows[sql] = for_all_rows(sql, self._columns_of)
        if statement := self._for_all_rows[sql]:
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                self.execute(statement, (orjson.dumps(rows[start : start + _ROWS_AT_ONCE], default=tuple).decode(),))
        else:
            with self._connection.cursor() as cursor:
                cursor.executemany(marked(sql), rows)

    def _columns_of(self, table: str) -> dict[str, str]:
        sql = """SELECT attname, format_type(atttypid, NULL) FROM pg_attribute
            WHERE attrelid = CAST(? AS regclass) AND attnum > 0 AND NOT attisdropped ORDER BY attnum"""
        return dict(self.execute(sql, (table,)).fetchall())

    def close(self) -> None:
        self._connection.close()

    def __del__(self) -> None:
        # A thread's connection goes when the thread does.
        self.close()


class PostgreSQL(Database):
    dialect = "postgresql"
    begin_reading = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    begin_writing = _locking("write", *_PLANNING)
    any_table = "SELECT 1 FROM pg_tables WHERE schemaname = ANY (current_schemas(false)) LIMIT 1"
    failure = psycopg.Error

    def __init__(self, url: str) -> None:
        super().__init__(url)
        self._server = _Server(url)

    def connect(self) -> _Connection:
        return _Connection(self._server.open())

    def explained(self, failure: Exception) -> OpusgraphError:
        return _explained(failure)

    def _end_reading(self, connection: Connection) -> None:
        assert isinstance(connection, _Connection)
        connection.end_reading()

    def has_writers(self) -> bool:
        return bool(self.connection.execute(_WRITERS).fetchone())

    def is_awaited(self) -> bool:
        assert self._writer is not None
        return bool(self._writer.execute(f"{_WRITERS} AND NOT granted").fetchone())

    @contextmanager
    def exclusive(self, name: str) -> Iterator[None]:
        with self._explaining(), closing(self.connect()) as connection, self._transaction(connection, _locking(name)):
            yield
