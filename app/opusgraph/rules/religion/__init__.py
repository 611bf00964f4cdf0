"""Religious works and expressions (6.23-6.25, 6.30)."""

from opusgraph.rules.general import General

FAMILIES: dict[str, type[General]] = {}
