"""Warnings about values that a heading can be built from, but that are probably not what was meant."""

from collections.abc import Iterator
from functools import cache

from opusgraph.model import Entity, Expression, Finding, Person, Value, Work, dates
from opusgraph.model.reading import TYPES
from opusgraph.resources import DATA, read_table
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.romanization import is_in_latin_script


@cache
def _dates(entity_type: str) -> frozenset[str]:
    return frozenset(name for name, element in TYPES[entity_type].attributes.items() if element.value is Value.DATE)


def odd_dates(entity: Entity) -> list[Finding]:
    values = entity.__dict__
    # A bare year, which most dates are, can be at odds only with another.
    for name in _dates(entity.type):
        if name in values and ("death_date" in values or not str(values[name]).isdigit()):
            return list(_odd_dates(entity))
    return []


def _odd_dates(entity: Entity) -> Iterator[Finding]:
    for name in filter(_dates(entity.type).__contains__, entity.__dict__):
        element = entity.attributes[name]
        for date in entity.values(element.key):
            if date.isdigit():
                continue
            if not any(map(str.isdigit, date)):
                message = f"{date!r} has no year in it, and is used as it stands."
                yield Finding("warning", message, element.key, element.rule)
            elif _runs_backwards(*dates.years(date).partition("-")[::2]):
                yield Finding("warning", f"{date!r} ends before it begins.", element.key, element.rule)
    is_dated = isinstance(entity, Person) and entity.birth_date and entity.death_date
    if is_dated and _runs_backwards(dates.years(entity.get("birthDate")), dates.years(entity.get("deathDate"))):
        yield Finding("warning", "The date of death is before the date of birth.", "deathDate", "9.3.3")


@cache
def _idle(entity_type: str, kind: str) -> dict[str, tuple[str, str, str]]:
    """By attribute, each key that this kind never reads, with the kinds that do and their instruction."""
    elements = TYPES[entity_type].elements
    return {
        elements[key].name: (key, " or ".join(row["kinds"].split()[:3]), row["rule"])
        for row in read_table(DATA / "kind-keys.tsv")
        for key in row["keys"].split()
        if key in elements and kind not in row["kinds"].split()
    }


def idle_keys(entity: Work | Expression) -> list[Finding]:
    """Keys that the rules for its kind never read, and those of the work or whole that is described with it."""
    work, above = (entity, entity.part_of) if isinstance(entity, Work) else (entity.work, entity.work)
    while work and not work.kind:
        work = work.part_of
    kind = work.kind if work and work.kind and work.kind != "moving-image" else "general"
    values = entity.__dict__
    is_in_use = "numbering_of_part" not in values and _idle(entity.type, kind).keys().isdisjoint(values)
    findings = [] if is_in_use else list(_unused(entity, kind))
    return findings + idle_keys(above) if above and not above.id else findings


def _unused(entity: Work | Expression, kind: str) -> Iterator[Finding]:
    """A key that the cataloguer has added or omitted is in use."""
    unread = _idle(entity.type, kind)
    idle: dict[tuple[str, str], list[str]] = {}
    for name in filter(unread.__contains__, entity.__dict__):
        key, named, rule = unread[name]
        if key not in (*entity.additions, *entity.omissions):
            idle.setdefault((named, rule), []).append(key)
    for (named, rule), keys in idle.items():
        message = f"No heading of this kind of work uses {', '.join(keys)}. For them to count, set kind to {named}."
        yield Finding("warning", message, "kind", rule)
    if isinstance(entity, Work) and entity.numbering_of_part and not entity.part_of:
        is_judged = "numberingOfPart" in (*entity.additions, *entity.omissions) or kind in ("scripture", "liturgy")
        if not is_judged:
            yield Finding("warning", "numberingOfPart has no effect without partOf.", "numberingOfPart", "6.2.2.9")


def other_scripts(heading: AccessPoint) -> Iterator[Finding]:
    for part in heading.parts:
        if not part.text.isascii() and not is_in_latin_script(part.text):
            message = (
                f"{part.text!r} is not in the Latin script. Record its ALA-LC romanization, and this as a variant."
            )
            yield Finding("warning", message, part.element, "5.4")


def _runs_backwards(first: str, last: str) -> bool:
    """A second year of fewer figures is an abbreviated one, as in 1914-18."""
    return first.isdigit() and last.isdigit() and len(first) == len(last) and last < first
