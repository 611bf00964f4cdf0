"""Legal works and official communications (6.19-6.22, 6.26, 6.29, 6.31)."""

from opusgraph.rules.general import General

FAMILIES: dict[str, type[General]] = {}
