"""Changing works, expressions and agents."""

from functools import cache
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Depends, Query, Request, Response

from opusgraph.api.bodies import check_batch, json_body
from opusgraph.api.conditions import as_uri, etag, version_edited
from opusgraph.api.parameters import refuse_dry_run_among
from opusgraph.api.replies import json_reply
from opusgraph.api.representations import with_context
from opusgraph.api.service import Json, Writer, service_of
from opusgraph.catalog import Changed, Outcome
from opusgraph.catalog.exports.documents import document
from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.headings.typed import work_with_creator
from opusgraph.model import Agent, Entity, Expression, Work, from_json
from opusgraph.model.ids import relative

_TYPES: dict[str, type[Entity]] = {"works": Work, "expressions": Expression, "agents": Agent}


async def _body(request: Request) -> Any:
    data = await json_body(request)
    refuse_dry_run_among(data if isinstance(data, dict) else ())
    return data


Body = Annotated[Any, Depends(_body)]
DryRun = Annotated[bool, Query(alias="dry-run", description="Show what would change, and change nothing.")]
Warn = Annotated[bool, Query(description="Report likely duplicates and links. It is quicker without.")]
Rename = Annotated[
    bool, Query(description="Replace an established heading by what the rules build, here and in those beneath it.")
]


def changed_json(changed: Changed, base_url: str) -> Json:
    return changed._replace(id=base_url + changed.id)._asdict()


def outcome_json(outcome: Outcome, base_url: str) -> Json:
    result = outcome.result
    return {
        "findings": [finding.to_json() for finding in result.findings] if result else [],
        "conflicts": [conflict.to_json(base_url) for conflict in result.conflicts] if result else [],
        "changed": [changed_json(changed, base_url) for changed in outcome.changed],
        **(outcome.outlook.to_json(base_url) if outcome.outlook else {}),
    }


def outcome_reply(request: Request, outcome: Outcome, dry_run: bool) -> Response:
    """The entity as it now stands, with the findings, the conflicts, and every heading that changed."""
    service = service_of(request)
    report = outcome_json(outcome, service.base_url)
    if dry_run or not outcome.result:
        result = outcome.result.to_json(service.base_url) if outcome.result else {}
        return json_reply(result | report | {"dryRun": dry_run})
    assert outcome.stored is not None
    with service.catalog.reading() as ledger:
        entity = with_context(service, document(ledger, outcome.stored, service.base_url))
    headers = {"ETag": etag(outcome.stored.version, orjson.dumps(entity))}
    is_new = outcome.stored.version == 1 and any(changed.id == outcome.stored.id for changed in outcome.changed)
    headers["Location" if is_new else "Content-Location"] = as_uri(entity["id"])
    return json_reply(entity | report, 201 if is_new else 200, headers, "application/ld+json")


@cache
def router_for(collection: str) -> APIRouter:
    router = APIRouter(prefix=f"/{collection}", tags=[collection.capitalize()])

    def described(request: Request, data: Any) -> Entity:
        base_url = service_of(request).base_url
        entity = from_json(data, expected=_TYPES[collection], base_url=base_url, headings=work_with_creator)
        # Former headings outlast an edit that does not mention them, but an empty list removes them.
        return entity.of(vars(entity) | {"former_field": ()}) if data.get("formerField") == [] else entity

    @router.post("", status_code=201, name=f"Add to the {collection}")
    def create(request: Request, by: Writer, data: Body, dry_run: DryRun = False, duplicates: Warn = True) -> Response:
        """An embedded agent or work is linked to the one that has its heading, or else created too."""
        outcome = service_of(request).catalog.create(described(request, data), by=by, dry_run=dry_run, warn=duplicates)
        return outcome_reply(request, outcome, dry_run)

    @router.put("/{id}", name=f"Replace one of the {collection}")
    def replace(
        request: Request, id: str, by: Writer, data: Body, dry_run: DryRun = False, rename: Rename = False
    ) -> Response:
        """Every heading that is built from the entity follows, in the same transaction."""
        entity, version = described(request, data), version_edited(request)
        outcome = service_of(request).catalog.replace(
            f"{collection}/{id}", entity, by=by, version=version, dry_run=dry_run, rename=rename
        )
        return outcome_reply(request, outcome, dry_run)

    @router.delete("/{id}", status_code=204, name=f"Delete one of the {collection}")
    def delete(request: Request, id: str, by: Writer, dry_run: DryRun = False) -> Response:
        """Refused while other entities link to it."""
        catalog = service_of(request).catalog
        outcome = catalog.delete(f"{collection}/{id}", by=by, version=version_edited(request), dry_run=dry_run)
        return outcome_reply(request, outcome, dry_run) if dry_run else Response(status_code=204)

    @router.post("/{id}/merge", name=f"Merge one of the {collection} into another")
    def merge(request: Request, id: str, by: Writer, data: Body, dry_run: DryRun = False) -> Response:
        """Identifiers, variants and dependents move to the survivor, and this IRI answers 301 from then on.

        With `"works": true`, the like-titled works and expressions beneath the two are merged in the same step.
        """
        service = service_of(request)
        if not isinstance(data, dict) or not isinstance(data.get("into"), str):
            raise DescriptionError("The survivor is not named.", field="into", remedy='Send {"into": "ITS IRI"}.')
        into = relative(data["into"].strip(), service.base_url)
        if not isinstance(with_works := data.get("works", False), bool):
            raise DescriptionError("It is true or false.", field="works")
        outcome = service.catalog.merge(
            f"{collection}/{id}", into, by=by, with_works=with_works, version=version_edited(request), dry_run=dry_run
        )
        return outcome_reply(request, outcome, dry_run)

    @router.post("/{id}/unmerge", name=f"Bring back one of the {collection} that was merged away")
    def unmerge(request: Request, id: str, by: Writer, dry_run: DryRun = False) -> Response:
        """Its IRI answers 200 again, with its own identifiers, variants and dependents."""
        catalog = service_of(request).catalog
        outcome = catalog.unmerge(f"{collection}/{id}", by=by, version=version_edited(request), dry_run=dry_run)
        return outcome_reply(request, outcome, dry_run)

    @router.post("/{id}/split", status_code=201, name=f"Split records off one of the {collection}")
    def split(request: Request, id: str, by: Writer, data: Body, dry_run: DryRun = False) -> Response:
        """The records, by their control numbers or as /sources names them, become an entity of their own."""
        records = data.get("records") if isinstance(data, dict) else None
        if not isinstance(records, list) or not all(isinstance(each, str) for each in records):
            raise DescriptionError(
                "The records are not named.", field="records", remedy='Send {"records": ["ITS 001"]}.'
            )
        check_batch(request, records)
        outcome = service_of(request).catalog.split(
            f"{collection}/{id}", records, by=by, version=version_edited(request), dry_run=dry_run
        )
        return outcome_reply(request, outcome, dry_run)

    if collection == "works":

        @router.post("/{id}/revise", name="Record that a work has changed over time")
        def revise(
            request: Request, id: str, by: Writer, data: Body, major: bool | None = None, dry_run: DryRun = False
        ) -> Response:
            """By 6.1.3 this makes a new, linked work (201) or revises the heading (200).

            `major` is your judgment of a serial's change of title, in place of the mechanical test.
            """
            outcome = service_of(request).catalog.revise(
                f"works/{id}",
                described(request, data),
                by=by,
                is_major=major,
                version=version_edited(request),
                dry_run=dry_run,
            )
            return outcome_reply(request, outcome, dry_run)

    return router
