"""The elements of religious works and expressions (6.23-6.25)."""

from opusgraph.model.entity import Elements

RELIGIOUS_KINDS = ("scripture", "creed", "liturgy")


class ReligiousWorkElements(Elements):
    pass


class ReligiousExpressionElements(Elements):
    pass
