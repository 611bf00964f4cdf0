"""Warnings about values that a heading can be built from, but that are probably not what was meant."""

from collections.abc import Iterator

from opusgraph.model import Entity, Finding, Person, Value, Work, dates

_MUSICAL = ("mediumOfPerformance", "opusNumber", "thematicIndexNumber", "key")


def doubts(entity: Entity) -> Iterator[Finding]:
    attributes = entity.attributes
    for name, value in vars(entity).items():
        if (element := attributes.get(name)) and element.value is Value.DATE and value:
            for date in value if element.many else (value,):
                if not any(map(str.isdigit, date)):
                    message = f"{date!r} has no year in it, and is used as it stands."
                    yield Finding("warning", message, element.key, element.rule)
                elif _runs_backwards(*dates.years(date).partition("-")[::2]):
                    yield Finding("warning", f"{date!r} ends before it begins.", element.key, element.rule)
    is_dated = isinstance(entity, Person) and entity.birth_date and entity.death_date
    if is_dated and _runs_backwards(dates.years(entity.get("birthDate")), dates.years(entity.get("deathDate"))):
        yield Finding("warning", "The date of death is before the date of birth.", "deathDate", "9.3.3")


def unused_musical_elements(work: Work) -> Iterator[Finding]:
    """For a work that has no kind."""
    if unused := [key for key in _MUSICAL if work.get(key)]:
        message = f"Only the rules for music use {', '.join(unused)}. For a musical work, set kind to music."
        yield Finding("warning", message, "kind", "6.28.1")


def _runs_backwards(first: str, last: str) -> bool:
    """A second year of fewer figures is an abbreviated one, as in 1914-18."""
    return first.isdigit() and last.isdigit() and len(first) == len(last) and last < first
