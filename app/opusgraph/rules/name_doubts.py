"""Where the name that stands first in a heading does not seem to be in the form of a heading itself."""

import re
from collections.abc import Iterator

from opusgraph.model import Agent, CorporateBody, Person, Work, dates
from opusgraph.rules import places
from opusgraph.rules.family import Doubt
from opusgraph.rules.naco import fold
from opusgraph.rules.name_parsing import agent_from_heading
from opusgraph.rules.name_words import is_a

_SURNAMES_SINCE = 1400  # before which a name often stands in direct order
_INITIALS = re.compile(r"(?:[A-Z]\. ?)+")
_DATES_IN_PARENTHESES = re.compile(r"(.+) \((\d{3,4}-(?:\d{3,4})?)\)")
_SEVERAL = re.compile(r"[^ ,]+, [A-Z][^,]*(?:, [-\d]+)?(?: and| &|;) [^ ,]+, [A-Z]")


def is_plain(agent: Agent) -> bool:
    """True for most names at a glance: a surname, a comma and forenames. A catalogue's agent has its heading."""
    name = agent.preferred_name
    return (
        not name or bool(agent.id) or (name.count(", ") == 1 and not (name.isupper() or name.islower() or ")" in name))
    )


def name_doubts(work: Work, agent: Agent) -> Iterator[Doubt]:
    name = agent.preferred_name or ""
    if heading := places.heading_for(name):
        renamed = agent if isinstance(agent, CorporateBody) else CorporateBody()
        reason = f"{name!r} seems to be a government, which goes by the established name of its place."
        yield Doubt(_with(work, agent, renamed.replace(preferred_name=heading)), reason, "11.2.2")
    elif type(agent) is Agent and is_a("nobody", fold(name).replace(" ", "")):
        reason = f"{name!r} seems to name nobody. A work of unknown origin goes under its title."
        yield Doubt(_with(work, agent, None), reason, "6.27.1.8")
    elif _SEVERAL.match(name) or (type(agent) is Agent and " and " in name):
        yield Doubt(None, f"{name!r} seems to be several names. Give them as a list.", "6.27.1.3")
    elif (person := _as_person(agent, name)) and person.preferred_name != name:
        reason = f"{name!r} stands as it was typed. Most persons are given as Surname, Forename."
        yield Doubt(_with(work, agent, person), reason, "9.2.2")


def _as_person(agent: Agent, name: str) -> Agent | None:
    """None for a body, for an early name, and where the cataloguer has said how the name begins."""
    if agent.established_access_point:
        return None
    if isinstance(agent, Person):
        year = dates.earliest_year(agent.birth_date or agent.death_date or agent.period_of_activity)
        is_early = year is not None and year < _SURNAMES_SINCE
        return None if agent.name_order or is_early else agent.replace(preferred_name=_as_heading(name, agent))
    # Dates in parentheses, or the lack of capitals, make a person's name read as a body's.
    dated = _DATES_IN_PARENTHESES.fullmatch(name)
    retyped = agent_from_heading(bare := _in_upper_and_lower_case(dated[1] if dated else name))
    if type(agent) is not Agent and (isinstance(retyped, CorporateBody) or not (dated or name.islower())):
        return None
    return agent_from_heading(_as_heading(bare, agent) + (f", {dated[2]}" if dated else ""))


def _in_upper_and_lower_case(name: str) -> str:
    if not (name.isupper() or name.islower()):
        return name
    first, *rest = name.title().split()
    return " ".join([first, *(word.lower() if is_a("particle", word) else word for word in rest)])


def _as_heading(name: str, agent: Agent) -> str:
    """Rulers, saints and names that end in an epithet, such as al-Thaqafī, do stand in direct order."""
    name = _in_upper_and_lower_case(re.sub(r",(?=[^\W\d])", ", ", name))
    *before, last = name.split()
    is_titled = isinstance(agent, Person) and (agent.title or agent.numeration)
    if "," in name or not before or not last[0].isupper() or is_titled or agent.designation:
        return name
    if _INITIALS.fullmatch(initials := name.partition(" ")[2]):
        return f"{before[0]}, {initials}"
    if len(before) > 1 and is_a("generation", last):
        return f"{before[-1]}, {' '.join(before[:-1])}, {last}"
    return f"{last}, {' '.join(before)}"


def _with(work: Work, agent: Agent, other: Agent | None) -> Work:
    """The work with another agent, or none, in each role that this one has."""
    changes: dict[str, object] = {}
    for name in filter(work.link_attributes.__contains__, vars(work)):
        value = getattr(work, name)
        if isinstance(value, tuple) and agent in value:
            changes[name] = tuple(filter(None, (other if each == agent else each for each in value)))
        elif value == agent:
            changes[name] = other
    return work.replace(**changes)
