"""The result for one description, and for a list whose members may conflict."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from opusgraph.errors import located
from opusgraph.model import Entity, Finding, to_json
from opusgraph.rules import conflicts
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.builder import Builder
from opusgraph.rules.conflicts import Conflict

# A long run of one title would otherwise cost, and report, the square of its length.
MAX_RIVALS = 50


@dataclass(slots=True)
class Result:
    description: Entity
    authorized: AccessPoint  # always what the rules build
    variants: list[AccessPoint]
    established: AccessPoint | None = None
    conflicts: list[Conflict] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def heading(self) -> AccessPoint:
        """The access point in use."""
        return self.established or self.authorized

    def to_json(self, base_url: str = "") -> dict[str, Any]:
        return {
            "description": to_json(self.description, base_url),
            "authorized": self.authorized.to_json(),
            "variants": [variant.to_json() for variant in self.variants],
            "established": self.established and self.established.to_json(),
            "conflicts": [conflict.to_json(base_url) for conflict in self.conflicts],
            "findings": [finding.to_json() for finding in self.findings],
        }


def result_for(builder: Builder, entity: Entity) -> Result:
    """`entity` is in its recorded form."""
    authorized, established = builder.authorized(entity), builder.established(entity)
    variants = builder.variants(entity, established or authorized)
    return Result(entity, authorized, variants, established, [], builder.findings(entity, authorized, established))


def results_for(builder: Builder, entities: Sequence[Entity]) -> list[Result]:
    """The results for recorded entities, with the conflicts among them resolved."""
    if len(entities) == 1:
        return [result_for(builder, entities[0])]
    results = []
    for n, entity in enumerate(entities):
        with located(f"[{n}]"):
            results.append(result_for(builder, entity))
    return resolve_among(builder, results)


def resolve_among(builder: Builder, results: Sequence[Result]) -> list[Result]:
    """The results with the conflicts among them broken. None holds its heading yet, so all may be qualified."""
    results = list(results)
    holders: dict[str, list[int]] = defaultdict(list)
    similar: dict[str, list[int]] = defaultdict(list)
    for n, result in enumerate(results):
        holders[result.heading.key].append(n)
        if builder.profile.similar_headings_conflict and (base := conflicts.unqualified(builder, result.description)):
            similar[base.key].append(n)
    taken = set(holders)
    for key, members in holders.items():
        if len(members) > 1 or key in similar:
            _resolve_group(builder, results, members, similar.get(key, []), taken)
    for result in results:
        settle_variants(builder, result, lambda heading: heading.key not in taken)
    return results


def _resolve_group(
    builder: Builder, results: list[Result], members: list[int], similar: list[int], taken: set[str]
) -> None:
    entities = {n: results[n].description for n in members + similar}
    rivals = {
        n: [
            m
            for m in list(entities)[: MAX_RIVALS + 1]
            if m != n and not conflicts.may_share(builder, entities[n], entities[m])
        ]
        for n in members
    }
    key = results[members[0]].heading.key
    for n in filter(rivals.__getitem__, members):
        others = [entities[m] for m in rivals[n]]
        if qualified := conflicts.distinguished(builder, entities[n], others, lambda heading: heading.key not in taken):
            results[n] = result_for(builder, qualified)
            taken.add(results[n].heading.key)
    if all(results[n].heading.key != key for n in members):
        taken.discard(key)
    for n in members:
        result, others = results[n], [entities[m] for m in rivals[n]]
        for m in rivals[n]:
            is_settled = result.heading.key != results[m].heading.key
            if is_settled and m in similar and result.description is entities[n]:
                continue
            conflict = conflicts.report(builder, entities[n], result.description if is_settled else None, others)
            result.conflicts.append(conflict._replace(label=results[m].heading.label, position=m))


def settle_variants(builder: Builder, result: Result, is_free: conflicts.IsFree) -> None:
    """Qualify each variant that is another entity's authorized form, or withhold it."""
    blocked = [variant for variant in result.variants if not is_free(variant)]
    for variant in blocked:
        qualified = conflicts.qualified_variant(builder, result.description, variant, is_free)
        others = [result.heading, *result.variants]
        if qualified and not any(conflicts.same_heading(qualified, other) for other in others):
            result.variants[result.variants.index(variant)] = qualified
            continue
        result.variants.remove(variant)
        if not qualified:
            message = (
                f"The variant {variant.label!r} is withheld, because it is another entity's authorized access point."
                " Record an element that distinguishes the two."
            )
            result.findings.append(Finding("warning", message, "variantAccessPoint", "6.27.4.1"))
