"""Liturgical works, their parts and their special texts (6.30.1.5-6.30.1.7, 6.30.2.3, 6.30.3.5)."""

from collections.abc import Iterator, Sequence

from opusgraph.model import CorporateBody, Entity, Expression, Work
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.law.parties import as_body, unless_person, with_agents
from opusgraph.rules.punctuation import Join
from opusgraph.rules.religion import canon
from opusgraph.rules.religion.numbering import read_number, roman
from opusgraph.rules.religion.parts import outermost
from opusgraph.rules.religion.religious import USE_KEYS, Religious, wanted

_WIDEST_FIRST = ("rite", "religiousOrder", "institutionOfUse", "placeOfUse")
_FURTHER_TERMS = ("distinguishingCharacteristic", "editor", "dateOfExpression")


class Liturgy(Religious):
    part_rule = "6.30.2.3"
    addition_rule = "6.30.1.5.5"

    def record_work(self, work: Work) -> Work:
        return with_agents(super().record_work(work), ("creator",), unless_person(as_body))

    def creator(self, work: Work) -> AccessPoint:
        """The church that the work pertains to (6.30.1.5.2, 6.30.1.6), unless the work is Jewish (6.30.1.7)."""
        known = canon.known_work(outermost(work).preferred_title)
        if known and known.under_title:
            return self.no_name.then((), "6.30.1.7")
        churches = [agent for agent in self.creators(work) if isinstance(agent, CorporateBody)]
        if churches:
            return self.named(churches[0], self.part_rule if work.part_of else "6.30.1.5.2")
        # 6.30.1.5.4: what no church sanctions follows the general instructions.
        return super().creator(work).then((), "6.30.1.5.4") if work.creator else self.no_name.then((), "6.30.1.7")

    def is_distinctive(self, work: Work) -> bool:
        return bool(work.occasion) or _plainsong_number(work) is not None or super().is_distinctive(work)

    def title(self, work: Work, code: str) -> list[Part]:
        """6.23.2.20.2, 6.23.2.20.3: an Office or Mass is followed by its day, or by its number in the Gradual."""
        if number := _plainsong_number(work):
            return [self.title_part(work, code), Part(roman(number), "numberingOfPart", "6.23.2.20.3", Join.SPACE)]
        occasion = [Part(work.occasion, "occasion", "6.23.2.20.2", Join.COMMA)] if work.occasion else []
        return super().title(work, code) + occasion

    def additions(self, work: Work) -> list[Part]:
        in_title = ("occasion", "numberingOfPart") if _plainsong_number(work) else ("occasion",)
        return [part for part in super().additions(work) if part.element not in in_title]

    def with_variant_title(self, work: Work, title: str) -> AccessPoint:
        return super().with_variant_title(work.replace(occasion=None), title)

    # Expressions

    def text_additions(self, expression: Expression, work: Work) -> list[Part]:
        """6.30.3.5: the first of rite, place of use and order; then whatever else tells the text from others."""
        manuscript = super().text_additions(expression, work)
        preferred = [] if manuscript else [key for key in USE_KEYS if wanted(expression, key)][:1]
        keys = [key for key in USE_KEYS if key in preferred or key in expression.additions]
        parts = _uses(expression, keys) + manuscript
        keys = ["distinguishingCharacteristic"] * wanted(expression, "distinguishingCharacteristic")
        if parts or keys:
            keys += [key for key in expression.additions if key in _FURTHER_TERMS and key not in keys]
        return parts + [part for key in keys for part in self.qualifiers(expression, key, "6.30.3.5")]

    def expression_variants(self, expression: Expression, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        """6.30.5.3: the text's own titles, with any term that narrows its rite; and all its uses together."""
        further = [part for part in authorized.parts if part.rule == "6.30.3.5" and part.element in USE_KEYS][1:]
        for variant in super().expression_variants(expression, work, authorized):
            yield variant.then(further) if variant.parts[-1].element == "variantTitle" else variant
        if len(uses := _uses(expression, _WIDEST_FIRST)) > 1:
            yield self.builder.current(work).then(uses, self.expression_variant_rule)

    def distinguishers(self, entity: Work | Expression, rivals: Sequence[Entity]) -> Sequence[str]:
        keys = super().distinguishers(entity, rivals)
        return tuple(dict.fromkeys((*USE_KEYS, "editor", *keys))) if isinstance(entity, Expression) else keys


def _uses(expression: Expression, keys: Sequence[str]) -> list[Part]:
    """An institution and its place make one term."""
    terms = {key: expression.get(key) for key in keys if expression.get(key)}
    if "institutionOfUse" in terms and "placeOfUse" in terms:
        terms["institutionOfUse"] += f", {terms.pop('placeOfUse')}"
    return [Part(term, key, "6.30.3.5", Join.QUALIFIER) for key, term in terms.items()]


def _plainsong_number(work: Work) -> int | None:
    return read_number(work.numbering_of_part or "") if work.preferred_title == "Mass" else None
