"""Agents in the form they are stored in: a heading given as a name is taken apart, and keeps its label."""

import re
from functools import lru_cache

from opusgraph.model import Agent, CorporateBody, Family, Field, Person
from opusgraph.rules.naco import fold
from opusgraph.rules.name_parsing import agent_from_heading, corporate_body_from_heading, person_from_heading
from opusgraph.rules.name_words import is_among
from opusgraph.rules.names import agent_access_point
from opusgraph.rules.profile import Profile

_DATED = re.compile(r"[,.] .*\d")
_SURNAME_FIRST = re.compile(r"[^ ,()]+, ([A-Z][^ ,()]*)(?: [A-Z][^ ,()]*)*")
_SPELLINGS = (Profile(active_dates=False), Profile(active_dates=True))
_PERSONAL_ADDITIONS = frozenset(
    {"birth_date", "death_date", "period_of_activity", "fuller_form", "title", "numeration"}
)
_CORPORATE_ADDITIONS = frozenset({"subordinate_unit", "conference_number", "conference_date", "conference_place"})


def recorded_agent(agent: Agent) -> Agent:
    name, recorded = agent.preferred_name, agent.__dict__
    if heading := agent.established_access_point:
        return agent if name else _typed(heading, type(agent)).replace(**recorded)
    if not name:
        return agent
    if type(agent) is Agent:
        return _from_heading(name, Agent) if len(recorded) == 1 else agent
    if isinstance(agent, Person):
        surname, _, forename = name.partition(", ")
        is_plain = surname.isalpha() and forename.isalpha() and forename[0].isupper() and not _is_title(forename)
        if is_plain or agent.name_order or not _holds_more(name, bool(agent.title)):
            return agent
        if _PERSONAL_ADDITIONS.isdisjoint(recorded):
            return _merged(_from_heading(name, Person), agent)
        return _merged(person_from_heading(name, is_titled=bool(agent.title)), agent)
    if isinstance(agent, CorporateBody) and not agent.kind and _CORPORATE_ADDITIONS.isdisjoint(recorded):
        return agent if agent.designation else _merged(_from_heading(name, CorporateBody), agent)
    if isinstance(agent, Family) and name.endswith(")"):
        return _merged(_from_heading(name, Family), agent)
    return agent


def coded_heading(heading: str, cls: type[Agent]) -> Field:
    """The MARC coding of a heading in plain text. Its label is always the text."""
    agent = _typed(heading, cls)
    built = agent_access_point(agent, _SPELLINGS[0]).marc
    if built.label == heading:
        return built
    # Only the dates are spelled otherwise, so the subfields before them stand.
    codes = [code for code, _ in built.subfields]
    before = built.subfields[: codes.index("d")] if "d" in codes else ()
    start = " ".join(text for _, text in before)
    for subfields, opening in ((before, start), (_without_last_comma(before), start.removesuffix(","))):
        if before and heading.startswith(f"{opening} "):
            return built._replace(subfields=(*subfields, ("d", heading[len(opening) + 1 :])))
    return built._replace(subfields=(("a", heading),))


@lru_cache(maxsize=8192)
def _holds_more(name: str, is_titled: bool) -> bool:
    """Whether a person's name has dates or a qualifier in it, or is a forename with a numeral or a title."""
    if name[-1] in "-)" or _DATED.search(name):
        return True
    if (plain := _SURNAME_FIRST.fullmatch(name)) and not _is_title(plain[1]):
        return False
    person = person_from_heading(name, is_titled)
    return person.preferred_name != name and "," not in (person.preferred_name or "")


@lru_cache(maxsize=8192)
def _is_title(word: str) -> bool:
    folded = fold(word)
    return is_among("title", folded) or is_among("rank", folded)


def _without_last_comma(subfields: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    return (*subfields[:-1], *((code, text.removesuffix(",")) for code, text in subfields[-1:]))


def _typed(heading: str, cls: type[Agent]) -> Agent:
    if cls is Person:
        return person_from_heading(heading)
    if cls is CorporateBody:
        return corporate_body_from_heading(heading)
    parsed = agent_from_heading(heading)
    return parsed if isinstance(parsed, cls) else cls(preferred_name=heading)


@lru_cache(maxsize=8192)
def _from_heading(heading: str, cls: type[Agent]) -> Agent:
    """A heading that some profile would spell otherwise stays as it was given."""
    agent = _typed(heading, cls)
    labels = {agent_access_point(agent, profile).label.rstrip(".") for profile in _SPELLINGS}
    if labels == {heading.replace("–", "-").rstrip(". ")}:
        return agent
    return agent.replace(established_access_point=heading)


def _merged(parsed: Agent, given: Agent) -> Agent:
    """The elements read from the name, under those that were given beside it."""
    if len(vars(parsed)) == 1:
        return given
    return parsed.replace(**(vars(given) | {"preferred_name": parsed.preferred_name}))
