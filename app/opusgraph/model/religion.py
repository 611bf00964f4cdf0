"""The elements of religious works and expressions (6.23-6.25).

Chapter and verse are the numbering of a part, and a version is a distinguishing characteristic.
"""

from opusgraph.model.elements import Value, flag, one
from opusgraph.model.entity import Elements

RELIGIOUS_KINDS = ("scripture", "creed", "liturgy")


class ReligiousWorkElements(Elements):
    single_selection: bool = flag(
        "single selection", "6.23.2.9.5", "The passage of scripture is known by a title of its own."
    )
    occasion: str | None = one(
        "", "liturgical occasion", "6.23.2.20.2", definition="The day, feast or saint that an Office or Mass is for."
    )


class ReligiousExpressionElements(Elements):
    rite: str | None = one("", "rite", "6.30.3.5", definition="The special rite of a liturgical text.")
    institution_of_use: str | None = one(
        "", "institution of use", "6.30.3.5", definition="The monastery or other house that uses a liturgical text."
    )
    place_of_use: str | None = one(
        "", "place of use", "6.30.3.5", definition="The country, diocese or town that uses a liturgical text."
    )
    religious_order: str | None = one(
        "", "religious order", "6.30.3.5", definition="The order that uses a liturgical text."
    )
    manuscript_name: str | None = one(
        "", "name of the manuscript", "6.30.4", definition="The owner's name, or other name, that a manuscript goes by."
    )
    manuscript_repository: str | None = one(
        "", "repository of the manuscript", "6.30.4", definition="The brief name of the library that holds it."
    )
    manuscript_designation: str | None = one(
        "", "designation of the manuscript", "6.30.4", definition="The repository's shelfmark for it."
    )
    date_of_original: str | None = one(
        "",
        "date of the original",
        "6.24.1.4",
        Value.DATE,
        definition="When the Bible that a facsimile reproduces was published.",
    )
