"""The result for one description, and for a list whose members may conflict."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import TYPE_CHECKING, Any

from opusgraph.errors import located
from opusgraph.model import Entity, Expression, Finding, Work, to_json
from opusgraph.rules import conflicts
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.alternatives import Alternative, alternatives_for
from opusgraph.rules.builder import Builder
from opusgraph.rules.conflicts import Conflict
from opusgraph.rules.music import forms, plurals, types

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
    alternatives: list[Alternative] = field(default_factory=list)
    _builder: Builder | None = field(default=None, repr=False, compare=False)

    @property
    def heading(self) -> AccessPoint:
        """The access point in use."""
        return self.established or self.authorized

    if not TYPE_CHECKING:  # or a misspelt attribute would pass the type check

        def __getattr__(self, name: str) -> Any:
            """An import or a cascade never reads the advice, so `result_for` leaves it until it is asked for."""
            if name not in ("findings", "alternatives"):
                raise AttributeError(f"'Result' object has no attribute {name!r}")
            self._advise()
            return getattr(self, name)

    def _advise(self) -> None:
        builder, self._builder = self._builder, None
        assert builder
        self.alternatives, warnings = alternatives_for(builder, self.description)
        try:
            object.__getattribute__(self, "findings")  # a caller may have set its own
        except AttributeError:
            self.findings = builder.findings(self.description, self.authorized, self.established) + warnings

    def to_json(self, base_url: str = "") -> dict[str, Any]:
        if self._builder:
            self._advise()
        return {
            "description": to_json(self.description, base_url),
            "authorized": self.authorized.to_json(),
            "variants": list(map(AccessPoint.to_json, self.variants)),
            "established": self.established and self.established.to_json(),
            "conflicts": list(map(Conflict.to_json, self.conflicts, repeat(base_url))) if self.conflicts else [],
            "findings": list(map(Finding.to_json, self.findings)),
            "alternatives": list(map(Alternative.to_json, self.alternatives, repeat(base_url))),
        }


def result_for(builder: Builder, entity: Entity) -> Result:
    """`entity` is in its recorded form."""
    result = object.__new__(Result)
    result.description, result.conflicts, result._builder = entity, [], builder
    result.authorized = authorized = builder.authorized(entity)
    result.established = established = builder.established(entity) if entity.established_access_point else None
    result.variants = builder.variants(entity, established or authorized)
    return result


def with_fresh_alternatives(builder: Builder, result: Result) -> Result:
    """For a result whose description has been replaced, since `changes` must fit the one that it shows."""
    kept = [finding for finding in result.findings if finding.field != "alternatives"]
    result.alternatives, warnings = alternatives_for(builder, result.description)
    result.findings = list(dict.fromkeys(kept + warnings))
    return result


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
    results = _among_their_composers_works(builder, results)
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


def _among_their_composers_works(builder: Builder, results: Sequence[Result]) -> list[Result]:
    """6.14.2.5: two sonatas of one composer show that each is one of the Sonatas."""

    def composer_and_type(work: Work) -> tuple[object, ...]:
        name = types.named(work.preferred_title)
        return (*(builder.current(agent).key for agent in forms.composers(work)[:1]), name and name.type)

    alike: dict[tuple[object, ...], list[Work]] = defaultdict(list)
    for result in results:
        entity = result.description
        work = entity.work if isinstance(entity, Expression) else entity
        while isinstance(work, Work) and work.part_of:
            work = work.part_of
        if isinstance(work, Work) and work.kind == "music" and forms.composers(work):
            alike[composer_and_type(work)].append(work)
    settled = (
        plurals.among(each.description, lambda work: alike[composer_and_type(work)][:MAX_RIVALS]) for each in results
    )
    return [
        each if new is each.description else result_for(builder, new)
        for each, new in zip(results, settled, strict=True)
    ]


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
