"""A real Virtuoso on loopback, as the external triple store of tests."""

import shutil
import socket
import subprocess
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import pytest

ROW_LIMIT = 1000
_INI = """\
[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
NumberOfBuffers = 10000
[HTTPServer]
ServerPort = 127.0.0.1:{http_port}
ServerThreads = 20
MaxKeepAlives = 20
[SPARQL]
ResultSetMaxRows = {row_limit}
"""
_GRANT = """grant SPARQL_UPDATE to "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7); checkpoint;"""


class Virtuoso:
    def __init__(self, directory: Path, row_limit: int = ROW_LIMIT) -> None:
        self.directory = directory
        self.sql_port, http_port = free_ports(2)
        self.url = f"http://127.0.0.1:{http_port}/sparql"
        ini = _INI.format(sql_port=self.sql_port, http_port=http_port, row_limit=row_limit)
        (directory / "virtuoso.ini").write_text(ini)

    def settings(self) -> dict[str, str]:
        """Keywords for `Settings`, with a graph that no other test uses."""
        graph = f"urn:uuid:{uuid.uuid4()}"
        return {"sparql_query_url": self.url, "sparql_update_url": self.url, "sparql_graph": graph}

    def start(self) -> None:
        command = ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"]
        self.process = subprocess.Popen(
            command, cwd=self.directory, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if httpx.get(self.url, params={"query": "ASK {}"}, trust_env=False).is_success:
                    return
            time.sleep(0.1)
        self.stop()
        pytest.fail("Virtuoso did not start:\n" + (self.directory / "virtuoso.log").read_text())

    def sql(self, statements: str) -> None:
        """Run SQL as the administrator of this new database, who still has the factory password."""
        command = ["isql-vt", f"127.0.0.1:{self.sql_port}", "dba", "dba", f"exec={statements}"]
        subprocess.run(command, check=True, capture_output=True)

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    @contextmanager
    def down(self) -> Iterator[None]:
        """Kill the server for the length of the block."""
        self.stop()
        try:
            yield
        finally:
            self.start()


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        listeners = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in listeners]


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Virtuoso]:
    if not shutil.which("virtuoso-t"):
        pytest.skip("Virtuoso is not installed (Debian: virtuoso-opensource-7-bin)")
    server = Virtuoso(tmp_path_factory.mktemp("virtuoso"))
    server.start()
    try:
        server.sql(_GRANT)
        yield server
    finally:
        server.stop()
