"""Imports of uploaded files. Each runs in a process of its own, and reports through the ledger to every node."""

import io
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import Any, BinaryIO

from opusgraph.catalog.backups import trial_copy
from opusgraph.catalog.catalog import Catalog
from opusgraph.catalog.headings.profiles import builder_of
from opusgraph.catalog.imports import staging
from opusgraph.catalog.imports.ahead import share_read
from opusgraph.catalog.imports.arrivals import Arrival, Reading, arrivals
from opusgraph.catalog.imports.garbage import collect_garbage_rarely
from opusgraph.catalog.imports.importer import Importer, checked_source
from opusgraph.catalog.imports.preview import Preview
from opusgraph.catalog.imports.rejects import reject_line
from opusgraph.catalog.imports.report import Report
from opusgraph.catalog.imports.sieve import rounds_of
from opusgraph.catalog.imports.undo import Undone, check_undoable, undo
from opusgraph.catalog.ledger import Ledger, imports
from opusgraph.catalog.ledger.imports import Job
from opusgraph.errors import DiskFullError, OpusgraphError, RateError, StaleError
from opusgraph.formats.record import Record
from opusgraph.formats.sheets.layouts import Layout
from opusgraph.settings import Settings

MAX_RUNNING = 2  # on each server process; imports take turns at the ledger anyway
MAX_LISTED = 1000
MAX_REJECTS_BYTES = 16 << 20
_INTERRUPTED = "The import was interrupted. What it saved is whole: upload the file again to finish."


class Jobs:
    def __init__(self, catalog: Catalog, settings: Settings) -> None:
        self._catalog = catalog
        self._settings = replace(settings, base_url=catalog.base_url, profile="")
        self._running: dict[str, tuple[subprocess.Popen[bytes], threading.Thread]] = {}
        self._lock = threading.Lock()

    def start(
        self,
        upload: Path,
        name: str,
        by: str,
        *,
        dry_run: bool = False,
        encoding: str | None = None,
        source: str = "",
        only: str = "",
        staged: Mapping[str, Any] = {},
    ) -> Job:
        """Import a file, and delete it afterwards. `staged` has the `stage` that it came from, and its `columns`."""
        with self._lock:
            if len(self._running) >= MAX_RUNNING:
                raise RateError(f"{MAX_RUNNING} imports are running already.", remedy="Upload it when one has ended.")
            with self._catalog.database.writing() as connection:
                details: dict[str, Any] = {
                    "encoding": encoding,
                    "source": checked_source(source),
                    "only": only,
                    "report": Report().to_json(),
                    **staged,
                }
                job = imports.begin(Ledger(connection), name, by, dry_run=dry_run, **details).job
            command = [sys.executable, "-P", "-m", __name__, str(job["id"]), str(upload)]
            # A job that is stopped or killed cannot remove its trial copy of the catalogue, so its server does.
            scratch = TemporaryDirectory(prefix="opusgraph-import-", ignore_cleanup_errors=True)
            process = subprocess.Popen(
                command, env={**os.environ, **self._settings.environment(), "TMPDIR": scratch.name}
            )
            watcher = threading.Thread(target=self._watch, args=(job["id"], process, upload, scratch), daemon=True)
            self._running[str(job["id"])] = process, watcher
            watcher.start()
        return job

    def preview(self, stage_id: str, by: str, layouts: Sequence[Layout] = ()) -> Job:
        """Try a staged file on a copy of the catalogue."""
        ledger = self._catalog.ledger
        if (stage := staging.find(ledger, stage_id)).is_sheet:
            staging.check_layouts(layouts)
        stage = stage._replace(layouts=layouts, job="", position=ledger.position())
        self._restage(stage)
        job = self._start_staged(stage, by, dry_run=True)
        self._restage(stage._replace(job=job["id"]))
        return job

    def confirm(self, stage_id: str, previewed: str, by: str) -> Job:
        """Import a staged file just as one preview showed it, and once."""
        with self._catalog.database.writing() as connection:
            stage = staging.find(ledger := Ledger(connection), stage_id)
            if not previewed or stage.job != previewed or self.get(previewed)["state"] != "done":
                raise StaleError("That is not this file's latest finished preview.", remedy="Preview it again.")
            staging.put(ledger, stage._replace(job=""))
        try:
            job = self._start_staged(stage, by, dry_run=False)
        except OpusgraphError:
            self._restage(stage)
            raise
        self.discard(stage_id)
        return job

    def discard(self, stage_id: str) -> None:
        with self._catalog.database.writing() as connection:
            staging.remove(ledger := Ledger(connection), staging.find(ledger, stage_id).id)

    def _restage(self, stage: staging.Stage) -> None:
        with self._catalog.database.writing() as connection:
            if stage.id in staging.waiting(ledger := Ledger(connection)):
                staging.put(ledger, stage)

    def _start_staged(self, stage: staging.Stage, by: str, dry_run: bool) -> Job:
        staged = {"stage": stage.id, "columns": [each._asdict() for each in stage.layouts]}
        with NamedTemporaryFile(prefix="opusgraph-upload-", delete=False) as copy:
            path = Path(copy.name)
        try:
            path.write_bytes(staging.content_of(self._catalog.ledger, stage.id))
            return self.start(
                path, stage.file, by, dry_run=dry_run, encoding=stage.encoding, source=stage.source, staged=staged
            )
        except BaseException as error:
            path.unlink()
            if isinstance(error, OSError):
                raise DiskFullError(f"The upload cannot be stored: {error.strerror}.") from None
            raise

    def get(self, job_id: str) -> Job:
        return imports.find(self._catalog.ledger, job_id).job

    def rejects(self, job_id: str) -> str:
        return imports.rejects_of(self._catalog.ledger, job_id)

    def recent(self) -> list[Job]:
        return [each.job for each in imports.latest(self._catalog.ledger, MAX_LISTED)]

    def undo(self, job_id: str, by: str, dry_run: bool = False) -> Undone:
        check_undoable(self._catalog.ledger, job_id)
        with trial_copy(self._settings) if dry_run else nullcontext(self._catalog) as catalog:
            return undo(catalog, job_id, by=by)

    def close(self) -> None:
        for process, watcher in list(self._running.values()):
            process.terminate()
            watcher.join()

    def _watch(
        self, job_id: str, process: subprocess.Popen[bytes], upload: Path, scratch: TemporaryDirectory[str]
    ) -> None:
        try:
            process.wait()
            scratch.cleanup()
            upload.unlink(missing_ok=True)
            with suppress(OpusgraphError):  # Without the ledger, the job's silence says the same later.
                if self.get(job_id)["state"] == "running":
                    _save(self._catalog, job_id, state="failed", error=_INTERRUPTED)
        finally:
            del self._running[job_id]


def _save(catalog: Catalog, job_id: str, rejects: str | None = None, **changes: Any) -> None:
    with catalog.database.writing() as connection:
        imports.update(Ledger(connection), job_id, rejects, **changes)


def _mapped(
    stream: BinaryIO,
    layouts: Sequence[Layout],
    catalog: Catalog,
    reading: Reading,
    on_progress: Callable[[int], object],
) -> Iterator[Arrival]:
    from opusgraph.formats.sheets.reading import read_mapped

    records = read_mapped(stream, layouts, reading.base_url, reading.encoding)
    for count, arrival in enumerate(arrivals(records, builder_of(catalog.ledger), reading)):
        on_progress(count)
        yield arrival


def _run(job_id: str, upload: Path) -> None:
    settings, server = Settings.load(), os.getppid()
    rejects, due = io.BytesIO(), 0.0
    with ExitStack() as stack:
        stack.callback(upload.unlink, missing_ok=True)
        catalog = stack.enter_context(Catalog.open(settings))
        job = (begun := imports.find(catalog.ledger, job_id)).job

        def reject(record: Record) -> None:
            if rejects.tell() < MAX_REJECTS_BYTES:
                rejects.write(reject_line(job["file"], record))

        def report() -> dict[str, Any]:
            return importer.report.to_json() | {"import": None if job["dryRun"] else job_id}

        def show_progress(_: int) -> None:
            nonlocal due
            if time.monotonic() > due:
                if os.getppid() != server:
                    raise OpusgraphError(_INTERRUPTED)
                _save(catalog, job_id, progress=round(share_read(stream), 3), report=report())
                due = time.monotonic() + 1

        stream = stack.enter_context(upload.open("rb"))
        target = stack.enter_context(trial_copy(settings)) if job["dryRun"] else catalog
        importer = Importer(
            target,
            job["by"],
            reject,
            encoding=job["encoding"],
            source=job["source"],
            only=job["only"],
            begun=None if job["dryRun"] else begun,
        )
        collect_garbage_rarely()
        try:
            rounds: Iterable[Iterable[Arrival]] = rounds_of(stream, target, importer, show_progress)
            if layouts := [Layout(**each) for each in job.get("columns", ())]:
                rounds = [_mapped(stream, layouts, target, importer.reading, show_progress)]
            preview = Preview(target.ledger) if job["dryRun"] and "stage" in job else None
            useless = importer.take_rounds(map(preview.watching, rounds) if preview else rounds).uselessness
            if preview and importer.number:
                shown = preview.to_json(importer.number)
                with catalog.database.writing() as connection:
                    staging.keep_preview(Ledger(connection), job["stage"], job_id, shown)
            end = {"state": "failed" if useless else "done", "error": useless, "progress": 1.0}
        except OpusgraphError as error:
            end = {"state": "failed", "error": str(error)}
        _save(catalog, job_id, rejects.getvalue().decode(), **end, report=report())


if __name__ == "__main__":
    _run(sys.argv[1], Path(sys.argv[2]))
