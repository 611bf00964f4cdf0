"""The general instructions, 6.27. The other families subclass `General` and override where their own differ."""

from opusgraph.rules.articles import capitalized
from opusgraph.rules.general.distinction import Distinction
from opusgraph.rules.general.expressions import is_translation, languages
from opusgraph.rules.general.works import selections

__all__ = ["General", "capitalized", "is_translation", "languages", "selections"]


class General(Distinction):
    """Creators, works, expressions, variants and conflicts: each module here builds on the one before."""
