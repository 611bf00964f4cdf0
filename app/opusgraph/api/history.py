"""How an entity came to be: its sources, and its versions to read, compare and restore."""

from functools import cache
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from opusgraph.api.conditions import version_edited
from opusgraph.api.editing import DryRun, outcome_reply
from opusgraph.api.replies import json_reply
from opusgraph.api.service import Json, Writer, service_of
from opusgraph.catalog.exports.documents import description
from opusgraph.catalog.exports.sources import sources_document
from opusgraph.catalog.ledger import Version
from opusgraph.catalog.ledger.history import differences, version_of, versions_of


def _summary(version: Version, base_url: str) -> Json:
    return {
        "id": f"{base_url}{version.id}/history/{version.version}",
        "version": version.version,
        "change": version.change,
        "action": version.action,
        "at": version.at,
        "by": version.by,
        "authorizedAccessPoint": version.label,
    }


@cache
def router_for(collection: str) -> APIRouter:
    router = APIRouter(prefix=f"/{collection}/{{id}}", tags=[collection.capitalize()])

    @router.get("/history", name=f"List the versions of one of the {collection}")
    def history(request: Request, id: str) -> Response:
        """Oldest first. A deleted or merged entity keeps its history."""
        service = service_of(request)
        versions = versions_of(service.catalog.ledger, f"{collection}/{id}")
        summaries = [_summary(version, service.base_url) for version in versions]
        return json_reply({"id": f"{service.base_url}{collection}/{id}", "versions": summaries})

    @router.get("/history/{version}", name=f"Read a version of one of the {collection}")
    def read_version(
        request: Request,
        id: str,
        version: int,
        against: Annotated[
            int | None, Query(description="The version to compare with; by default the one before.")
        ] = None,
    ) -> Response:
        """The description as it was, and how it differs from another version."""
        service = service_of(request)
        ledger, entity_id = service.catalog.ledger, f"{collection}/{id}"
        found = version_of(ledger, entity_id, version)
        other = ledger.version(entity_id, version - 1) if against is None else version_of(ledger, entity_id, against)
        changes = differences(other.entity if other else None, found.entity, service.base_url)
        details = {
            "description": found.graph and description(ledger, found.graph, service.base_url),
            "against": other and other.version,
            "differences": [difference._asdict() for difference in changes],
        }
        return json_reply(_summary(found, service.base_url) | details)

    @router.post("/history/{version}/restore", name=f"Restore a version of one of the {collection}")
    def restore(request: Request, id: str, version: int, by: Writer, dry_run: DryRun = False) -> Response:
        """The version's description becomes the current one, as a new version."""
        outcome = service_of(request).catalog.restore(
            f"{collection}/{id}", version, by=by, version=version_edited(request), dry_run=dry_run
        )
        return outcome_reply(request, outcome, dry_run)

    @router.get("/sources", name=f"Read the sources of one of the {collection}")
    def sources(request: Request, id: str, offset: Annotated[int, Query(ge=0)] = 0) -> Response:
        """Its records and edits, which of them gave each value, and the evidence that joined the records."""
        service = service_of(request)
        with service.catalog.reading() as ledger:
            return json_reply(sources_document(ledger, f"{collection}/{id}", service.base_url, offset))

    return router
