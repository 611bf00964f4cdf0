"""Breaking conflicts with the fewest additions that distinguish. Nothing here invents an addition."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from opusgraph.model import Entity, Expression, Work
from opusgraph.model.ids import absolute
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.builder import Builder

IsFree = Callable[[AccessPoint], bool]

_AGENT_HELP = {
    "Person": ("birthDate", "deathDate", "fullerForm", "periodOfActivity", "designation"),
    "Family": ("periodOfActivity", "associatedPlace", "prominentMember"),
}


class Conflict(NamedTuple):
    """Another entity with the same heading, and what was done about it."""

    label: str  # the other entity's heading
    rule: str
    resolved: bool
    additions: tuple[str, ...] = ()  # the elements that were added
    would_help: tuple[str, ...] = ()  # the elements to record, where none could be
    id: str | None = None  # the other entity, in a catalogue
    position: int | None = None  # its place, in a list

    def to_json(self, base_url: str = "") -> dict[str, Any]:
        return {
            "id": self.id and absolute(self.id, base_url),
            "position": self.position,
            "label": self.label,
            "rule": self.rule,
            "resolved": self.resolved,
            "additions": list(self.additions),
            "wouldHelp": list(self.would_help),
        }


def report(builder: Builder, before: Entity, after: Entity | None, rivals: Sequence[Entity]) -> Conflict:
    """What became of an entity that had rivals; `after` is None if nothing distinguished it."""
    if isinstance(before, Work | Expression):
        family = builder.family(before)
        rule, helpful = family.conflict_rule(before), tuple(family.distinguishers(before, rivals))
    else:
        rule, helpful = "8.6", _AGENT_HELP.get(before.type, ("designation",))
    if after is None:
        return Conflict("", rule, resolved=False, would_help=helpful)
    return Conflict("", rule, resolved=True, additions=tuple(k for k in after.additions if k not in before.additions))


def same_heading(one: AccessPoint, other: AccessPoint) -> bool:
    """Equal by the NACO rules, or differing only in subfields, which a reader does not see."""
    return one.key == other.key or one.label == other.label


def may_share(builder: Builder, one: Entity, other: Entity) -> bool:
    """An expression may be known by the heading of its work, and in some profiles by that of a sibling."""
    works = [entity.work if isinstance(entity, Expression) else entity for entity in (one, other)]
    expressions = isinstance(one, Expression) + isinstance(other, Expression)
    if not expressions or not works[0] or not works[1]:
        return False
    is_one_work = works[0].id == works[1].id if works[0].id and works[1].id else _is_same(builder, works[0], works[1])
    return is_one_work and (expressions == 1 or builder.profile.expressions_share_headings)


def _is_same(builder: Builder, one: Entity, other: Entity) -> bool:
    return one.type == other.type and same_heading(builder.current(one), builder.current(other))


def unqualified(builder: Builder, entity: Entity) -> AccessPoint | None:
    """The heading that a qualified work would have had. Another work with it is similar, if not the same."""
    if isinstance(entity, Work) and entity.additions:
        return builder.authorized(entity.replace(additions=()))
    return None


def distinguished(builder: Builder, entity: Entity, rivals: Sequence[Entity], is_free: IsFree) -> Entity | None:
    """The entity with the fewest additions that tell it from its rivals, if any do."""
    if entity.established_access_point or not isinstance(entity, Work | Expression):
        return None
    peers = [rival for rival in rivals if rival.type == entity.type]
    own = builder.authorized(entity)
    for candidate in with_each_choice(builder, entity, rivals):
        heading = builder.authorized(candidate)
        if same_heading(heading, own) or not is_free(heading):
            continue
        # An addition that is just as true of a rival would make a unique heading that identifies nothing.
        alike = (builder.authorized(peer.replace(additions=candidate.additions)) for peer in peers)
        if not any(same_heading(heading, other) for other in alike):
            return candidate
    return None


def with_each_choice(builder: Builder, entity: Work | Expression, rivals: Sequence[Entity]) -> Iterator[Entity]:
    """The entity with each set of additions that it could take, the fewest first."""
    return (entity.replace(additions=entity.additions + keys) for keys in _choices(builder, entity, rivals))


def is_duplicate(builder: Builder, entity: Entity, rival: Entity) -> bool:
    """Whether the additions that distinguish a rival are just as true of this entity."""
    if rival.type != entity.type:
        return False
    return same_heading(builder.authorized(entity.replace(additions=rival.additions)), builder.authorized(rival))


def qualified_variant(builder: Builder, entity: Entity, variant: AccessPoint, is_free: IsFree) -> AccessPoint | None:
    """A variant that is another entity's authorized form, with the fewest additions that free it."""
    if not isinstance(entity, Work | Expression):
        return None
    family = builder.family(entity)
    rule = family.conflict_rule(entity)
    present = {part.element for part in variant.parts}
    for keys in _choices(builder, entity.replace(additions=()), ()):
        if present.isdisjoint(keys):
            parts = [part for key in keys for part in family.qualifiers(entity, key, rule)]
            if is_free(candidate := variant.then(parts, rule).as_variant()):
                return candidate
    return None


def _choices(builder: Builder, entity: Work | Expression, rivals: Sequence[Entity]) -> Iterator[tuple[str, ...]]:
    family = builder.family(entity)
    keys = [key for key in family.distinguishers(entity, rivals) if entity.get(key) and key not in entity.additions]
    choices = (choice for size in range(1, len(keys) + 1) for choice in combinations(keys, size))
    leading = family.leading_addition(entity, rivals)
    return (choice for choice in choices if leading in choice or leading not in keys)
