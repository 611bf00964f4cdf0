"""What all legal works share: titles (6.19), additions (6.29.1.34), expressions (6.29.2) and variants (6.29.3)."""

from collections.abc import Iterator, Sequence

from opusgraph.model import Agent, Expression, Finding, Work, dates
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general.creators import first_creator
from opusgraph.rules.general.expressions import expression_additions, wanted
from opusgraph.rules.general.variants import expression_variants, work_variants
from opusgraph.rules.general.works import is_distinctive, record_work, title_parts, unrecorded_additions
from opusgraph.rules.law import terms
from opusgraph.rules.law.parties import as_government, with_agents
from opusgraph.rules.punctuation import Join

_GOVERNMENTS = ("enactingGovernment", "jurisdictionGoverned", "signatory", "soleParty", "courtGoverned", "court")
_GOVERNMENT_KEYS = {Work.elements[key].name: key for key in _GOVERNMENTS}


def record_legal_work(family: Family, work: Work) -> Work:
    work = record_work(family, work)
    if roles := [key for name, key in _GOVERNMENT_KEYS.items() if name in work.__dict__]:
        work = with_agents(work, roles, as_government)
    conventional = terms.find("collective", work.preferred_title or "")
    return work.replace(preferred_title=conventional) if conventional else work


def missing_first_role(family: Family, entity: Work | Expression) -> Iterator[Finding]:
    yield from unrecorded_additions(family, entity)
    role = family.first_role
    if role and isinstance(entity, Work) and not entity.compilation and not holders(entity, role):
        message = f"The {entity.elements[role].label} should stand first in the heading, but none is recorded."
        yield Finding("warning", message, role, family.first_rule)


def first_in_role(family: Family, work: Work) -> AccessPoint:
    if family.first_role and (held := holders(work, family.first_role)):
        return family.named(held[0], family.first_rule)
    return first_creator(family, work).then((), family.first_rule)


def holders(work: Work, role: str) -> Sequence[Agent]:
    """Those in a role. A plain creator is taken to have it, and a part has those of its whole."""
    return work.values(role) or work.creator or (holders(work.part_of, role) if work.part_of else ())


def is_distinctive_in_law(family: Family, work: Work) -> bool:
    title = work.preferred_title or ""
    is_general = terms.find("collective", title) or (work.part_of and terms.is_division(title))
    return work.distinctive_title or (not is_general and is_distinctive(family, work))


def legal_title(family: Family, work: Work, code: str) -> list[Part]:
    """An article, a schedule or an amendment that goes by its number is coded as a number."""
    parts = title_parts(family, work, code)
    is_number = code == "p" and len(parts) == 1 and terms.is_division(parts[0].text)
    return [parts[0].coded("n")] if is_number else parts


def dated_text_additions(family: Family, expression: Expression, keys: Sequence[str]) -> list[Part]:
    """A text is told by the day on which it was issued, where that is recorded (6.29.3.4)."""
    parts = expression_additions(family, expression, keys)
    date = expression.date_of_expression
    if not date or (day := dates.in_full(date)) == dates.years(date):
        return parts
    dated = Part(day, "dateOfExpression", "6.10", Join.QUALIFIER)
    return [dated if part.element == dated.element else part for part in parts]


def legal_variants(family: Family, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
    yield from work_variants(family, work, authorized)
    if authorized.tag == "130" and not work.part_of:
        for agent in associated(work):
            yield family.entitled(family.named(agent, family.variant_rule), work, "t")


def legal_expression_variants(
    family: Family, expression: Expression, work: Work, authorized: AccessPoint
) -> Iterator[AccessPoint]:
    """6.29.3.4, 6.31.3.2: editions that are told apart by date may share a title, so it takes the date too."""
    is_dated = "dateOfExpression" in expression.additions
    date = family.qualifiers(expression, "dateOfExpression", "6.27.1.9") if is_dated else []
    for variant in expression_variants(family, expression, work, authorized):
        yield variant.then(date) if variant.parts[-1].element == "variantTitle" else variant
    if expression.additions and not is_dated and wanted(expression, "dateOfExpression"):
        dated = expression.replace(additions=("dateOfExpression",))
        yield family.expression(dated, work).then((), family.expression_variant_rule)


def associated(work: Work) -> Sequence[Agent]:
    """6.29.3.1: those by whom a work entered under its title may be sought."""
    roles = ("jurisdictionGoverned", "courtGoverned", "court", "reporter", "creator")
    return [agent for role in roles for agent in work.values(role)]
