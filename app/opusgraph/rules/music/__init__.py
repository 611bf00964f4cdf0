"""Musical works and expressions (6.14-6.18, 6.28)."""

from opusgraph.rules.general import General
from opusgraph.rules.music.family import Music
from opusgraph.rules.music.forms import is_musical_collective_title
from opusgraph.rules.music.medium_terms import split_medium
from opusgraph.rules.music.numbers import split_numbers
from opusgraph.rules.music.types import is_type_of_composition

__all__ = ["FAMILIES", "is_musical_collective_title", "is_type_of_composition", "split_medium", "split_numbers"]

FAMILIES: dict[str, type[General]] = {"music": Music}
