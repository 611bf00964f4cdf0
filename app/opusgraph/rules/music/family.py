"""Conflicts among musical works (6.28.1.9.1, 6.28.1.10), and where a cataloguer's judgment is needed."""

from collections.abc import Iterator, Sequence

from opusgraph.model import Entity, Expression, Finding, Work
from opusgraph.rules.music import forms, numbers, types, words
from opusgraph.rules.music.additions import DETAILS, MEDIUM, NUMBERS
from opusgraph.rules.music.expressions import ARRANGED, changes_sides
from opusgraph.rules.music.medium_terms import read_term
from opusgraph.rules.music.variants import MusicalVariants

_IDENTIFYING = ("dateOfWork", "placeOfOrigin", "distinguishingCharacteristic")


class Music(MusicalVariants):
    """The kind music."""

    def conflict_rule(self, entity: Work | Expression) -> str:
        if isinstance(entity, Expression):
            return super().conflict_rule(entity)
        if entity.part_of:
            return "6.28.2.4"
        return "6.28.1.10" if self.is_distinctive(entity) else "6.28.1.9.1"

    def distinguishers(self, entity: Work | Expression, rivals: Sequence[Entity]) -> Sequence[str]:
        if isinstance(entity, Expression):
            return (*super().distinguishers(entity, rivals), *filter(entity.get, ["arranger"]))
        if entity.part_of:
            return (*DETAILS, "formOfWork", *_IDENTIFYING)
        if forms.is_collective(entity):
            return _IDENTIFYING
        if forms.has_type_title(entity):
            present = {part.element for part in self.additions(entity)}
            return (*_IDENTIFYING, *(key for key in DETAILS if key not in present))
        first = self.shared_addition([entity, *(rival for rival in rivals if isinstance(rival, Work))])
        return tuple(dict.fromkeys((*first, *NUMBERS, "key", *_IDENTIFYING)))

    def leading_addition(self, entity: Work | Expression, rivals: Sequence[Entity]) -> str | None:
        """6.28.1.10.1: a number or key only follows the addition that the namesakes share."""
        if (
            isinstance(entity, Expression)
            or entity.part_of
            or forms.is_collective(entity)
            or forms.has_type_title(entity)
        ):
            return None
        shared = self.shared_addition([entity, *(rival for rival in rivals if isinstance(rival, Work))])
        return next(filter(entity.get, shared), None)

    def shared_addition(self, works: Sequence[Work]) -> tuple[str, ...]:
        """6.28.1.10: the medium for all of them or a descriptive word for all. No medium describes an opera."""
        described: tuple[str, ...] = ("formOfWork",)
        if not any(work.form_of_work for work in works):
            described += ("distinguishingCharacteristic",)
        chosen = {key for work in works for key in work.additions}
        if MEDIUM in chosen or not chosen.isdisjoint(described):
            return (MEDIUM,) if MEDIUM in chosen else described
        terms = (text for work in works for text in (work.form_of_work, *work.distinguishing_characteristic))
        if any(words.find("stage-form", text) for text in terms):
            return described
        media = {self.medium(work) for work in works}
        if all(media):
            return (MEDIUM,) if len(media) > 1 else described
        return described if any(work.get(key) for work in works for key in described) else (MEDIUM, *described)

    def changes_too(self, holder: Work | Expression, newcomer: Entity) -> bool:
        """6.28.1.9.1, 6.28.1.10: each of the works takes an addition."""
        return isinstance(holder, Work) and isinstance(newcomer, Work) and self.builder.family(newcomer) is self

    def findings(self, entity: Work | Expression) -> Iterator[Finding]:
        yield from super().findings(entity)
        for text in entity.medium_of_performance:
            if (term := read_term(text)).medium.term and not term.is_known:
                yield Finding("info", f"{text!r} is not in the table of media, and stays as typed.", MEDIUM, "6.15.1.6")
        if isinstance(entity, Work):
            yield from _work_findings(entity)
        elif entity.work:
            yield from _expression_findings(entity, entity.work)


def _work_findings(work: Work) -> Iterator[Finding]:
    if (number := work.thematic_index_number) and not numbers.indexed(number):
        message = f"{number!r} has no known prefix of a thematic index, and stays as typed."
        yield Finding("info", message, "thematicIndexNumber", "6.16.1.3.3")
    if work.creator and not work.part_of and not forms.composers(work):
        yield Finding("info", "No composer is recorded, so the title stands alone.", "composer", "6.28.1.2")
    name = None if work.part_of else types.named(work.preferred_title)
    if name and not name.is_plural and forms.has_type_title(work):
        message = f"Record {name.type.plural} if the composer wrote more than one."
        yield Finding("info", message, "preferredTitle", "6.14.2.5")
    if any(target.citation for target in work.values("cadenzaComposedFor")):
        message = "A citation gives no variant under the concerto. Describe the work, or give its IRI."
        yield Finding("info", message, "cadenzaComposedFor", "6.28.4.2")


def _expression_findings(expression: Expression, work: Work) -> Iterator[Finding]:
    terms = expression.distinguishing_characteristic
    if ARRANGED in terms and forms.is_popular(work) and changes_sides(expression, work) is None:
        message = "Popular music is called arranged only from vocal to instrumental, or the reverse. Record both media."
        yield Finding("warning", message, MEDIUM, "6.28.3.2.2")
    media = {frozenset(each.medium_of_performance) for each in (expression, work) if each.medium_of_performance}
    if not terms and (len(media) > 1 or expression.values("arranger")):
        message = "This may be an arrangement. If it is, record arranged."
        yield Finding("info", message, "distinguishingCharacteristic", "6.18.1.4")
    if len(expression.language) > 1:
        yield Finding("warning", "Describe an expression for each language.", "language", "6.28.3.6")
