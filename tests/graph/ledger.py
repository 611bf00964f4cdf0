"""The least ledger that a triple store can follow: a file of changes, shared between processes."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from opusgraph.graph import Delta
from opusgraph.namespaces import expand

BASE = "https://authorities.example/"
TITLE = expand("rdaw:P10223")
TITLES = "SELECT ?title WHERE { ?work rdaw:P10223 ?title }"
RUNAWAY = "SELECT (COUNT(*) AS ?n) {" + "".join(f"VALUES ?v{n} {{0 1 2 3 4 5 6 7 8 9}}" for n in range(12)) + "}"


def triple(title: str, work: object = 1) -> str:
    return f"<{BASE}works/{work}> <{TITLE}> {json.dumps(title, ensure_ascii=False)} .\n"


def titles(store) -> set[str]:
    return set(column(store, TITLES))


def column(store, query: str) -> list[str]:
    rows = json.loads(store.query(query, base_url=BASE).read())["results"]["bindings"]
    return [term["value"] for row in rows for term in row.values()]


def eventually(condition) -> bool:
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def spawn(program: str, *arguments: object) -> subprocess.Popen:
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, text=True)


class Ledger:
    identity = "first"

    def __init__(self, directory: Path) -> None:
        self.path = Path(directory) / "changes"
        self.path.touch()
        self.snapshots = 0

    def write(self, added: str = "", removed: str = "") -> None:
        with self.path.open("a") as file:
            file.write(json.dumps([removed, added]) + "\n")

    def position(self) -> int:
        return self.path.read_bytes().count(b"\n")

    def graph(self, position: int) -> set[str]:
        triples = set()
        for change in self.path.read_text().split("\n")[:position]:
            removed, added = ({line + "\n" for line in text.split("\n") if line} for text in json.loads(change))
            triples -= removed
            triples |= added
        return triples

    def delta(self, after: int, limit: int) -> Delta:
        position = min(after + limit, self.position())
        old, new = self.graph(after), self.graph(position)
        return Delta("".join(sorted(old - new)), "".join(sorted(new - old)), position)

    @contextmanager
    def snapshot(self):
        self.snapshots += 1
        position = self.position()
        yield position, iter(self.graph(position))

    def lock(self) -> FileLock:
        return FileLock(self.path.with_name("lock"))
