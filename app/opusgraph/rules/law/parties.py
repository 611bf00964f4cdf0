"""What a role tells about an agent that was given only as a heading."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from opusgraph.model import Agent, CorporateBody, Person, Work
from opusgraph.rules import name_words
from opusgraph.rules.law import terms
from opusgraph.rules.name_recording import recorded_agent
from opusgraph.rules.names import agent_access_point
from opusgraph.rules.places import is_jurisdiction
from opusgraph.rules.profile import Profile

_ANY_PROFILE = Profile()
# All that can be read into a body's heading by taking it for a person's.
_HEADING_ELEMENTS = frozenset(
    {"preferred_name", "established_access_point", "title", "numeration", "fuller_form", "designation", "name_order"}
)


def as_body(agent: Agent) -> Agent:
    """A corporate body, unless the agent is a catalogue's own or has been described as something else."""
    if isinstance(agent, CorporateBody) or not agent.preferred_name or not vars(agent).keys() <= _HEADING_ELEMENTS:
        return agent
    heading = agent.established_access_point or agent_access_point(agent, _ANY_PROFILE).label
    return recorded_agent(CorporateBody(preferred_name=heading))


def as_government(agent: Agent) -> Agent:
    """A jurisdiction, unless its name shows a church, a bank, an organization of states or the like."""
    body = as_body(agent)
    if not isinstance(body, CorporateBody) or body.kind or body.id or body.established_field or body.conference_date:
        return body
    return body.replace(kind="jurisdiction") if _is_unlisted_jurisdiction(body.preferred_name or "") else body


@lru_cache(maxsize=4096)
def _is_unlisted_jurisdiction(name: str) -> bool:
    place = name.partition(" (")[0].partition(". ")[0]
    if not name or is_jurisdiction(name):
        return False
    is_body = terms.mentions("body", place) or name_words.mentions("body", place)
    return not is_body or terms.mentions("tribe", place)


def unless_person(change: Callable[[Agent], Agent]) -> Callable[[Agent], Agent]:
    return lambda agent: agent if isinstance(agent, Person) else change(agent)


def with_agents(work: Work, roles: Iterable[str], change: Callable[[Agent], Agent]) -> Work:
    """The work with the agents in these roles changed, wherever else it names them too."""
    changed = {agent: new for role in roles for agent in work.values(role) if (new := change(agent)) is not agent}
    if not changed:
        return work
    return work.with_links(lambda _, target: changed.get(target, target) if isinstance(target, Agent) else target)
