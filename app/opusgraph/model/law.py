"""The elements of legal works and official communications (6.19-6.22, 6.26)."""

from typing import Any

from opusgraph.model.agent import Agent
from opusgraph.model.elements import Value, flag, one, sequence
from opusgraph.model.entity import Elements

LEGAL_KINDS = (
    "law",
    "ancient-law",
    "bill",
    "regulation",
    "court-rules",
    "charter",
    "treaty",
    "agreement",
    "law-reports",
    "digest",
    "criminal-proceedings",
    "civil-proceedings",
    "jury-charge",
    "decision",
    "opinion",
    "brief",
    "argument",
    "legal",
    "official",
)


def _role(label: str, rule: str, definition: str) -> Any:
    """A role that the Registry does not have for works."""
    return sequence("", label, rule, Value.AGENT, group="role", definition=definition)


def _deprecated_role(term: str, reciprocal: str, label: str, rule: str, relator: str, who: str) -> Any:
    definition = f"{who} The Registry has deprecated this term, but has no other that takes any type of agent."
    return sequence(
        term, label, rule, Value.AGENT, reciprocal=reciprocal, group="role", relator=relator, definition=definition
    )


class LegalWorkElements(Elements):
    jurisdiction_governed: tuple[Agent, ...] = sequence(
        "rdaw:P10018",
        "jurisdiction governed",
        "6.29.1.2",
        Value.AGENT,
        reciprocal="rdaa:P50069",
        group="role",
        relator="jug",
        definition="Where a law applies, if another government enacted it. The Registry has deprecated this term.",
    )
    includes_laws: bool = flag(
        "includes laws", "6.29.1.8", "The regulations are issued with, and named before, the laws they derive from."
    )

    signatory: tuple[Agent, ...] = sequence(
        "rdaw:P10292", "signatory", "6.22", Value.AGENT, reciprocal="rdaa:P50264", group="role"
    )
    sole_party: Agent | None = one(
        "",
        "sole party",
        "6.29.1.15",
        Value.AGENT,
        definition="The signatory that is alone on one side of a treaty, with several on the other.",
    )
    bilateral: bool = flag("bilateral", "6.22", "The treaty has two parties, so both must be recorded.")
    first_signatory_unknown: bool = flag(
        "first signatory unknown", "6.29.1.15", "No source shows which party to the treaty is named first."
    )

    court: tuple[Agent, ...] = _role("court", "6.29.1.21", "A court that heard the case, or whose cases are reported.")
    reporter: tuple[Agent, ...] = _role("reporter", "6.29.1.21", "A person to whom law reports are ascribed.")
    plaintiff: tuple[Agent, ...] = _deprecated_role(
        "rdaw:P10039", "rdaa:P50089", "plaintiff", "6.29.1.25", "ptf", "Who brought the action."
    )
    defendant: tuple[Agent, ...] = _deprecated_role(
        "rdaw:P10040", "rdaa:P50090", "defendant", "6.29.1.24", "dfd", "Who was prosecuted or sued."
    )
    appellant: tuple[Agent, ...] = _deprecated_role(
        "rdaw:P10038", "rdaa:P50088", "appellant", "6.29.1.25", "apl", "Who appealed."
    )
    appellee: tuple[Agent, ...] = _deprecated_role(
        "rdaw:P10037", "rdaa:P50087", "appellee", "6.29.1.25", "ape", "Against whom the appeal was taken."
    )
    filing_party: tuple[Agent, ...] = _role("filing party", "6.29.1.30.1", "The party whose brief or plea this is.")
    counsel: tuple[Agent, ...] = _role("counsel", "6.29.1.30.2", "A lawyer who argued the case or drew the brief.")

    transmitted_for: tuple[Agent, ...] = _role(
        "transmitted for", "6.31.1.3", "The body responsible for the document that a communication merely transmits."
    )
