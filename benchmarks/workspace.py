"""The files and catalogues of a run, each made when it is first needed."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import orjson

from benchmarks import records
from benchmarks.commands import ROOT, Ran, opusgraph
from benchmarks.report import BenchmarkError

DEMO = sorted((ROOT / "data" / "demo").glob("*.json"))
_COMPLETE = "complete"


@dataclass(frozen=True)
class Workspace:
    directory: Path
    size: int
    large: int  # 0 if the large size is skipped

    @property
    def sizes(self) -> list[int]:
        return [self.size, self.large] if self.large else [self.size]

    def records(self, count: int) -> Path:
        path = self.directory / f"authorities-{count}.mrc"
        if not path.exists():
            records.write(count, draft := path.with_suffix(".part"))
            draft.replace(path)
        return path

    def emptied(self, name: str) -> Path:
        shutil.rmtree(path := self.directory / name, ignore_errors=True)
        return path

    def import_afresh(self, count: int) -> Ran:
        """The demo catalogue follows, untimed, so that the documented queries have something to find."""
        data = self.emptied(f"catalogue-{count}")
        ran = opusgraph("import", self.records(count), "--data", data, "--json")
        report = orjson.loads(ran.output)
        if (taken := report["created"] + report["updated"]) != count:
            raise BenchmarkError(f"Only {taken:,} of {count:,} records were imported.")
        if not any(data.glob("graph/*/current.json")):
            raise BenchmarkError("The import ended without loading the triple store.")
        opusgraph("import", *DEMO, "--data", data)
        (data / _COMPLETE).touch()
        return ran

    def catalogue(self, count: int) -> Path:
        data = self.directory / f"catalogue-{count}"
        if not (data / _COMPLETE).exists():
            self.import_afresh(count)
        return data
