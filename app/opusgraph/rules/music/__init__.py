"""Musical works and expressions (6.14-6.18, 6.28)."""

from opusgraph.rules.general import General

FAMILIES: dict[str, type[General]] = {}
