"""The other headings that a description may have, where the rules turn on something that it does not settle."""

from collections.abc import Iterator
from itertools import filterfalse
from typing import Any, NamedTuple

import orjson

from opusgraph.errors import DescriptionError
from opusgraph.model import Agent, Element, Entity, Expression, Finding, Work, to_json
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.builder import Builder
from opusgraph.rules.family import Doubt
from opusgraph.rules.general.works import own_languages
from opusgraph.rules.name_doubts import is_plain, name_doubts
from opusgraph.rules.romanization import cyrillic_language, romanized

MOST = 3

# The elements whose text can stand in a heading, each with the one that keeps its original as a variant.
_SPELLED = {
    "preferred_title": "variant_title",
    "preferred_name": "variant_name",
    **dict.fromkeys(("numbering_of_part", "distinguishing_characteristic", "subordinate_unit", "fuller_form", "title")),
}


class Alternative(NamedTuple):
    heading: AccessPoint
    description: Entity  # what gives it
    original: Entity
    reason: str
    rule: str

    @property
    def label(self) -> str:
        return self.heading.label

    def changes(self, base_url: str = "") -> dict[str, Any]:
        """The keys that give it, each in place of the description's own. An embedded entity is given whole."""
        before, after = vars(self.original), vars(self.description)
        new = {name: value for name, value in after.items() if value is not (old := before.get(name)) and value != old}
        changes = to_json(self.original.of(new), base_url)
        del changes["type"]
        for name in filterfalse(after.__contains__, before):
            changes[self.original.attributes[name].key] = None
        return changes

    def advice(self) -> str:
        """The changes for a person to read, down to the key within an embedded entity."""
        changes = _innermost(to_json(self.original), to_json(self.description), "")
        return ", ".join(f"{key} = {orjson.dumps(value).decode()}" for key, value in changes)

    def to_json(self, base_url: str = "") -> dict[str, Any]:
        return {"label": self.label, "changes": self.changes(base_url), "reason": self.reason, "rule": self.rule}


def alternatives_for(builder: Builder, entity: Entity) -> tuple[list[Alternative], list[Finding]]:
    """The likeliest other headings of a recorded entity, and the warnings that go with them."""
    alternatives: list[Alternative] = []
    findings: list[Finding] = []
    # What else may differ is asked of the romanized description, since no other will do for a heading.
    script = _script_doubt(builder, entity) if builder.profile.latin_script else None
    doubts = [script, *_doubts(builder, script.otherwise or entity)] if script else _doubts(builder, entity)
    if not doubts:
        return alternatives, findings
    labels = {builder.current(entity).label}
    for otherwise, reason, rule in doubts:
        if otherwise is None:
            findings.append(Finding("warning", reason, None, rule))
        elif len(alternatives) < MOST and (heading := _built(builder, otherwise)) and heading.label not in labels:
            labels.add(heading.label)
            alternatives.append(Alternative(heading, otherwise, entity, reason, rule))
    if alternatives:
        # A program that reads only the findings must not take the heading for certain either.
        message = f"The description leaves the heading open. It may be: {' | '.join(a.label for a in alternatives)}"
        findings.append(Finding("warning", message, "alternatives", alternatives[0].rule))
    return alternatives, findings


def _built(builder: Builder, entity: Entity) -> AccessPoint | None:
    try:
        return builder.authorized(builder.recorded(entity))
    except DescriptionError:
        return None


def _doubts(builder: Builder, entity: Entity) -> list[Doubt]:
    """Its own, then those of the work or whole that is described with it. One in a catalogue has its heading.

    A heading that a record cites is its cataloguer's, and the facts beside a title proper are there for conflicts.
    """
    if entity.established_access_point or entity.provisional or not isinstance(entity, (Work, Expression)):
        return []
    if isinstance(entity, Work):
        name, above, doubts = "part_of", entity.part_of, _of_first_name(builder, entity)
    else:
        name, above, doubts = "work", entity.work, []
    doubts += builder.family(entity).doubts(entity)
    if not above:
        return doubts
    if above.id:
        return [each for each in doubts if not each.otherwise or getattr(each.otherwise, name) is above]
    for otherwise, reason, rule in _doubts(builder, above):
        doubts.append(Doubt(otherwise and entity.replace(**{name: otherwise}), reason, rule))
    return doubts


def _of_first_name(builder: Builder, work: Work) -> list[Doubt]:
    """A name that only a variant has is left alone."""
    for agent in work.creator + work.jurisdiction_governed + work.signatory:
        if not is_plain(agent) and builder.current(work).parts[0].text == builder.current(agent).parts[0].text:
            return list(name_doubts(work, agent))
    return []


def _script_doubt(builder: Builder, entity: Entity) -> Doubt | None:
    if entity.established_field or builder.current(entity).label.isascii():
        return None
    used: list[str] = []
    latin = _in_latin_script(entity, (), used)
    if not used:
        return None
    names = " and ".join(LANGUAGES.names[code] for code in dict.fromkeys(used))
    return Doubt(latin, f"A heading is in the Latin script. This is by the ALA-LC table for {names}.", "5.4")


def _in_latin_script(entity: Entity, languages: tuple[str, ...], used: list[str]) -> Entity:
    """With its Cyrillic romanized, and that of the entities described in it. `used` gains the tables that served."""
    if isinstance(entity, Work):
        languages = (entity.title_language,) if entity.title_language else own_languages(entity)
    elif isinstance(entity, Agent) and entity.language:
        languages = entity.language
    changes: dict[str, Any] = {}
    for name, value in vars(entity).items():
        texts = (value,) if isinstance(value, str) else value
        if name not in _SPELLED or not (language := _table_for(" ".join(texts), languages, entity)):
            continue
        used.append(language)
        latin = tuple(romanized(text, language) for text in texts)
        changes[name] = latin[0] if isinstance(value, str) else latin
        if variants := _SPELLED[name]:
            changes[variants] = (*getattr(entity, variants), value)
        if entity.established_access_point:
            changes["established_access_point"] = romanized(entity.established_access_point, language)
    # A name seldom has a letter that shows its language, so it is taken to be in that of its work.
    told = tuple(used[-1:]) if changes else languages

    def link(element: Element, target: Entity) -> Entity:
        is_fixed = element.citable or target.id or target.established_field
        return target if is_fixed else _in_latin_script(target, told, used)

    return entity.replace(**changes).with_links(link)


def _table_for(text: str, languages: tuple[str, ...], entity: Entity) -> str | None:
    """A name may be in another language than its work."""
    return cyrillic_language(text, languages) or (cyrillic_language(text) if isinstance(entity, Agent) else None)


def _differing(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    return {key: after.get(key) for key in after | before if after.get(key) != before.get(key)}


def _innermost(before: dict[str, Any], after: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, new in _differing(before, after).items():
        old = before.get(key)
        if isinstance(old, list) and isinstance(new, list) and len(old) == len(new) == 1 and isinstance(new[0], dict):
            old, new = old[0], new[0]
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _innermost(old, new, f"{prefix}{key}.")
        else:
            yield prefix + key, new
