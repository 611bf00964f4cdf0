"""Religious works and expressions (6.23-6.25, 6.30)."""

from opusgraph.rules.general import General
from opusgraph.rules.religion.liturgy import Liturgy
from opusgraph.rules.religion.parts import religious_kind, scripture_part
from opusgraph.rules.religion.religious import Creed
from opusgraph.rules.religion.versions import Scripture

__all__ = ["FAMILIES", "religious_kind", "scripture_part"]

FAMILIES: dict[str, type[General]] = {"scripture": Scripture, "creed": Creed, "liturgy": Liturgy}
