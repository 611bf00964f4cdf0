"""Dances, which go under their choreographers, or under their titles as in LC's rule interpretation 25.5B."""

from opusgraph.model import Work, dates
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general import forms
from opusgraph.rules.general.works import short_name, title_part
from opusgraph.rules.punctuation import Join

FORM = "Choreographic work"
ADDITIONS = ("formOfWork", "choreographer")

_REVISED = 2015


def is_presumed_under_title(family: Family, dance: Work) -> bool:
    """One that is described with the term of the older headings, and is old enough to have one."""
    if not (
        family.profile.dances_under_title and dance.choreographer and (dance.form_of_work or "").capitalize() == FORM
    ):
        return False
    is_judged = dance.additions or dance.omissions or dance.established_access_point or dance.provisional
    return not (is_judged or dance.part_of) and (dates.earliest_year(dance.date_of_work) or 0) < _REVISED


def choreographers(family: Family, dance: Work) -> str:
    """25.5B: surnames in alphabetical order but for a principal's, then those whom the dance is after."""
    sources = [source for source in dance.values("choreographicAdaptationOf") if forms.is_choreographic(source)]
    names = (" and ".join(surnames(family, each)) for each in (dance, *sources[:1]))
    return ", after ".join(filter(None, names))


def surnames(family: Family, dance: Work) -> list[str]:
    makers = dance.choreographer or dance.creator[:1]
    return [name for _, name in sorted((m != dance.principal_creator, short_name(family, m)) for m in makers)]


def by_choreographer(family: Family, dance: Work) -> AccessPoint:
    """6.27.4.1, as revised in 2015: Giselle (Choreographic work : Ek)."""
    texts = {"formOfWork": FORM, "choreographer": choreographers(family, dance)}
    qualifiers = [Part(text, key, family.addition_rule, Join.QUALIFIER) for key, text in texts.items() if text]
    return family.no_name.then([title_part(family, dance, "t"), *qualifiers], family.variant_rule)
