"""Religious works and expressions (6.23-6.25, 6.30)."""

from opusgraph.rules.general import General
from opusgraph.rules.religion.parts import religious_kind, scripture_part

__all__ = ["FAMILIES", "religious_kind", "scripture_part"]

FAMILIES: dict[str, type[General]] = {}
