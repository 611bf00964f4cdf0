"""Who stands first in a work's access point (6.27.1.2-6.27.1.8)."""

from collections.abc import Sequence

from opusgraph.model import Agent, CorporateBody, Work
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general.forms import is_moving_image
from opusgraph.rules.punctuation import Join

_ADAPTATIONS = frozenset(
    name
    for name, element in Work.attributes.items()
    if element.group == "derivative" and name.endswith(("_of", "_based_on"))
)
# Without any of these, a sole creator simply stands first.
_MODIFIERS = _ADAPTATIONS | {"commentary_on", "part_of", "compilation", "uncertain_origin", "principal_creator"}


def first_creator(family: Family, work: Work) -> AccessPoint:
    """Who stands first, if anyone does."""
    if is_moving_image(work):
        return family.unnamed("6.27.1.3")
    if _MODIFIERS.isdisjoint(work.__dict__) and len(creators := family.creators(work)) == 1:
        return family.named(creators[0], "6.27.1.2")
    creators, credited = family.creators(work), _credited(work) if work.part_of else work
    if credited.compilation and is_anthology(credited):
        return family.unnamed("6.27.1.4")
    if credited.uncertain_origin or work.uncertain_origin or not (creators or credited.principal_creator):
        return family.unnamed("6.27.1.8")
    if len(creators) == 1 and not credited.principal_creator:
        return family.named(creators[0], _sole_creator_rule(work))
    if family.profile.all_creators and creators:
        return all_named(family, creators)
    return family.named(_principal(credited, creators), "6.27.1.3")


def creators_of(family: Family, work: Work) -> Sequence[Agent]:
    """A part that names none has the creators of its whole, unless that is a compilation of several people's."""
    if work.creator or not work.part_of or is_anthology(work.part_of):
        return work.creator
    return family.creators(work.part_of)


def all_named(family: Family, creators: Sequence[Agent]) -> AccessPoint:
    """6.27.1.3, the alternative."""
    others = (family.current(creator).label for creator in creators[1:])
    return family.named(creators[0], "6.27.1.3").then(Part(n, "creator", "6.27.1.3", Join.SEMICOLON) for n in others)


def is_anthology(work: Work) -> bool:
    """6.27.1.4: a compilation of works by different agents. Its compiler did not create them."""
    return work.compilation and (len(work.creator) != 1 or work.creator == work.values("compiler"))


def _credited(work: Work) -> Work:
    """The work, or else the nearest whole, that says who is responsible."""
    while work.part_of and not (work.creator or work.principal_creator or is_anthology(work.part_of)):
        work = work.part_of
    return work


def _sole_creator_rule(work: Work) -> str:
    """An adaptation or a commentary that is described as a work goes under its own creator."""
    recorded = work.__dict__
    if not _ADAPTATIONS.isdisjoint(recorded):
        return "6.27.1.5"
    return "6.27.1.6" if "commentary_on" in recorded else "6.27.1.2"


def _principal(work: Work, creators: Sequence[Agent]) -> Agent:
    """6.27.1.3: the one with principal responsibility, a corporate creator before a person, or the first named."""
    if work.principal_creator:
        return work.principal_creator
    # An academic disputation is the praeses's, unless the respondent is known to be its author (2006 draft, 7.12.1).
    if work.praeses:
        return (work.author or work.praeses)[0]
    return next((creator for creator in creators if isinstance(creator, CorporateBody)), creators[0])
