"""Uploading a file, and following its import."""

import shutil
import tempfile
from pathlib import Path
from typing import Literal

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from opusgraph.api.conditions import as_uri
from opusgraph.api.editing import DryRun
from opusgraph.api.parameters import refuse_dry_run_among
from opusgraph.api.replies import file_reply, json_reply
from opusgraph.api.service import Json, Writer, service_of
from opusgraph.catalog.imports.effects import effects, write_effects
from opusgraph.catalog.ledger import imports
from opusgraph.catalog.ledger.imports import Job
from opusgraph.errors import DiskFullError, UnreadableError
from opusgraph.formats.tables import MEDIA_TYPES

router = APIRouter(prefix="/imports", tags=["Imports"])


def _job_json(job: Job, base_url: str) -> Json:
    address = f"{base_url}imports/{job['id']}"
    return job | {"id": address, "rejectsFile": f"{address}/rejects"}


def file_name(given: str) -> str:
    return "".join(filter(str.isprintable, given.replace("\\", "/").rpartition("/")[2]))[:200] or "upload"


async def start_import(
    request: Request,
    by: str,
    name: str = "",
    *,
    dry_run: bool = False,
    encoding: str | None = None,
    source: str = "",
    only: str = "",
) -> Job:
    """The file is the body itself, or the one file of a form."""
    with tempfile.NamedTemporaryFile(prefix="opusgraph-upload-", delete=False) as copy:
        path = Path(copy.name)
        try:
            if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
                form = await request.form(max_files=1)
                refuse_dry_run_among(() if dry_run else form)
                if not (upload := next((v for v in form.values() if isinstance(v, UploadFile)), None)):
                    raise UnreadableError("The form has no file.", field="file", remedy="Choose one to upload.")
                name = name or upload.filename or ""
                await run_in_threadpool(shutil.copyfileobj, upload.file, copy)
                await form.close()
            else:
                async for chunk in request.stream():
                    copy.write(chunk)
            copy.flush()
            if not copy.tell():
                raise UnreadableError("The file is empty.", remedy="Send it as the body, or as a form's file.")
            shown = file_name(name)
            jobs = service_of(request).jobs
            return await run_in_threadpool(
                jobs.start, path, shown, by, dry_run=dry_run, encoding=encoding or None, source=source, only=only
            )
        except BaseException as error:
            path.unlink()
            if isinstance(error, OSError):
                raise DiskFullError(f"The upload cannot be stored: {error.strerror}.") from None
            raise


@router.post("", status_code=202)
async def upload_file(
    request: Request,
    by: Writer,
    name: str = "",
    encoding: str | None = None,
    source: str = "",
    only: Literal["held", "works"] | None = None,
    dry_run: DryRun = False,
) -> Response:
    """Start importing a file of any format that `opusgraph import` reads. Follow `Location` for the report."""
    job = _job_json(
        await start_import(request, by, name, dry_run=dry_run, encoding=encoding, source=source, only=only or ""),
        service_of(request).base_url,
    )
    return json_reply(job, 202, {"Location": as_uri(job["id"])})


@router.get("")
def list_imports(request: Request, _: Writer) -> Response:
    """The latest imports, newest first."""
    service = service_of(request)
    return json_reply({"imports": [_job_json(job, service.base_url) for job in service.jobs.recent()]})


@router.get("/{id}")
def read_import(request: Request, id: str) -> Response:
    """An import's state (running, done or failed), its progress from 0 to 1, and its report so far."""
    service = service_of(request)
    return json_reply(_job_json(service.jobs.get(id), service.base_url), headers={"Cache-Control": "no-store"})


@router.get("/{id}/rejects")
def read_rejects(request: Request, id: str) -> Response:
    """The rejected records of an import that has ended, a line of JSON each."""
    return Response(service_of(request).jobs.rejects(id), media_type="application/x-ndjson")


@router.post("/{id}/undo")
def undo_import(request: Request, id: str, by: Writer, dry_run: DryRun = False) -> Response:
    """Take an import back, whenever it was made. Later edits and other imports stay."""
    service = service_of(request)
    undone = service.jobs.undo(id, by, dry_run)
    return json_reply({"import": id, **undone.to_json(service.base_url), "dryRun": dry_run})


@router.get("/{id}/changes")
def read_changes(request: Request, id: str, format: Literal["csv", "xlsx", "json", "html"] = "json") -> Response:
    """Each entity that the import changed, before and after, element by element. `html` is a page to read."""
    service, file = service_of(request), tempfile.TemporaryFile()  # noqa: SIM115
    with service.catalog.snapshot() as ledger:
        number = imports.find(ledger, id).number
        write_effects(effects(ledger, [number] if number else []), format, file, service.base_url)
    headers = {"Content-Disposition": f'attachment; filename="changes.{format}"'}
    if format == "html":
        headers = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return file_reply(file, MEDIA_TYPES.get(format, "text/html"), headers)
