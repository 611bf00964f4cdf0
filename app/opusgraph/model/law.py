"""The elements of legal works and official communications (6.19-6.22, 6.26)."""

from opusgraph.model.agent import Agent
from opusgraph.model.elements import Value, sequence
from opusgraph.model.entity import Elements

LEGAL_KINDS = ("law", "treaty", "official")


class LegalWorkElements(Elements):
    signatory: tuple[Agent, ...] = sequence(
        "rdaw:P10292", "signatory", "6.22", Value.AGENT, reciprocal="rdaa:P50264", group="role"
    )
