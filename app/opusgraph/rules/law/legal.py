"""What all legal works share: titles (6.19), additions (6.29.1.34), expressions (6.29.2) and variants (6.29.3)."""

from collections.abc import Iterator, Sequence

from opusgraph.model import Agent, Expression, Finding, Work, dates
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.general import General
from opusgraph.rules.law import terms
from opusgraph.rules.law.parties import as_government, with_agents
from opusgraph.rules.punctuation import Join

_GOVERNMENTS = ("enactingGovernment", "jurisdictionGoverned", "signatory", "soleParty", "courtGoverned", "court")


class Legal(General):
    """6.29.1.1.4: a legal work of no special type follows the general instructions."""

    title_rule = "6.19.2"
    addition_rule = "6.29.1.34"
    expression_rule = "6.29.2"
    variant_rule = "6.29.3.1"
    expression_variant_rule = "6.29.3.4"

    first_role = ""  # the role whose first holder stands first, for the kinds where that is the whole instruction
    first_rule = "6.29.1.1.4"

    def record_work(self, work: Work) -> Work:
        work = with_agents(super().record_work(work), _GOVERNMENTS, as_government)
        conventional = terms.find("collective", work.preferred_title or "")
        return work.replace(preferred_title=conventional) if conventional else work

    def findings(self, entity: Work | Expression) -> Iterator[Finding]:
        yield from super().findings(entity)
        role = self.first_role
        if role and isinstance(entity, Work) and not entity.compilation and not self.holders(entity, role):
            message = f"The {entity.elements[role].label} should stand first in the heading, but none is recorded."
            yield Finding("warning", message, role, self.first_rule)

    def creator(self, work: Work) -> AccessPoint:
        if self.first_role and (holders := self.holders(work, self.first_role)):
            return self.named(holders[0], self.first_rule)
        return super().creator(work).then((), self.first_rule)

    def holders(self, work: Work, role: str) -> Sequence[Agent]:
        """Those in a role. A plain creator is taken to have it, and a part has those of its whole."""
        return work.values(role) or work.creator or (self.holders(work.part_of, role) if work.part_of else ())

    def is_distinctive(self, work: Work) -> bool:
        title = work.preferred_title or ""
        is_general = terms.find("collective", title) or (work.part_of and terms.is_division(title))
        return work.distinctive_title or (not is_general and super().is_distinctive(work))

    def title(self, work: Work, code: str) -> list[Part]:
        """An article, a schedule or an amendment that goes by its number is coded as a number."""
        parts = super().title(work, code)
        is_number = code == "p" and len(parts) == 1 and terms.is_division(parts[0].text)
        return [parts[0]._replace(code="n")] if is_number else parts

    def expression_additions(self, expression: Expression, keys: Sequence[str]) -> list[Part]:
        """A text is told by the day on which it was issued, where that is recorded (6.29.3.4)."""
        parts = super().expression_additions(expression, keys)
        date = expression.date_of_expression
        if not date or (day := dates.in_full(date)) == dates.years(date):
            return parts
        dated = Part(day, "dateOfExpression", "6.10", Join.QUALIFIER)
        return [dated if part.element == dated.element else part for part in parts]

    def work_variants(self, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        yield from super().work_variants(work, authorized)
        if authorized.tag == "130" and not work.part_of:
            for agent in self.associated(work):
                yield self.entitled(self.named(agent, self.variant_rule), work, "t")

    def expression_variants(self, expression: Expression, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        """6.29.3.4, 6.31.3.2: editions that are told apart by date may share a title, so it takes the date too."""
        is_dated = "dateOfExpression" in expression.additions
        date = self.qualifiers(expression, "dateOfExpression", "6.27.1.9") if is_dated else []
        for variant in super().expression_variants(expression, work, authorized):
            yield variant.then(date) if variant.parts[-1].element == "variantTitle" else variant

    def associated(self, work: Work) -> Sequence[Agent]:
        """6.29.3.1: those by whom a work entered under its title may be sought."""
        roles = ("jurisdictionGoverned", "courtGoverned", "court", "reporter", "creator")
        return [agent for role in roles for agent in work.values(role)]
