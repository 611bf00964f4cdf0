"""Whether the name of a type of composition is singular or plural (6.14.2.5)."""

from collections.abc import Callable, Iterable

from opusgraph.model import Entity, Expression, Work
from opusgraph.rules.music import forms, numbers, types

# Given a work, the other works of its composer.
OtherWorks = Callable[[Work], Iterable[Work]]


def undecided_type(work: Work) -> types.Type | None:
    """The type, where the title names it in the singular and nobody has said that the composer wrote only one."""
    name = None if work.part_of or work.only_of_type else types.named(work.preferred_title)
    return name.type if name and not name.is_plural and forms.has_type_title(work) else None


def is_one_of_many(work: Work) -> bool:
    """A number within an opus, or in the index of a composer prolific enough to be cited by one."""
    index = numbers.index_of(work.thematic_index_number or "", forms.composer_name(work))
    return bool(index and not index.use) or ", no. " in (work.opus_number or "")


def likely_plural(work: Work) -> str | None:
    if not (kind := undecided_type(work)) or kind.is_seldom_repeated:
        return None
    # Those who numbered their works and wrote in keys mostly came back to a type, unless it is a large one.
    is_usual = work.opus_number and work.key and not kind.implies
    is_repeated = is_usual or (kind.is_seldom_alone and _is_told_apart(work))
    return kind.plural if is_repeated or is_one_of_many(work) else None


def _is_told_apart(work: Work) -> bool:
    return bool(work.opus_number or work.thematic_index_number or work.key or work.medium_of_performance)


def among(entity: Entity, other_works: OtherWorks) -> Entity:
    """The entity with its title, or its whole's, in the plural if the composer is known to have used the type again."""
    if not isinstance(entity, Expression | Work) or entity.established_access_point:
        return entity
    name = "work" if isinstance(entity, Expression) else "part_of"
    if (above := getattr(entity, name)) and not above.id:
        settled = among(above, other_works)
        return entity if settled is above else entity.replace(**{name: settled})
    if isinstance(entity, Work) and entity.kind == "music" and (kind := undecided_type(entity)):
        is_repeated = any(_is_another(entity, other, kind) for other in other_works(entity))
        return entity.replace(preferred_title=kind.plural) if is_repeated else entity
    return entity


def _is_another(work: Work, other: Work, kind: types.Type) -> bool:
    """The same work may be described twice, so one of the two must have what the other contradicts."""
    name = None if other.part_of else types.named(other.preferred_title)
    if not name or name.type != kind or not forms.has_type_title(other):
        return False
    if name.is_plural:
        return True
    keys = ("opusNumber", "thematicIndexNumber", "key", "mediumOfPerformance", "dateOfWork")
    return any(work.get(key) and other.get(key) and set(work.values(key)) != set(other.values(key)) for key in keys)
