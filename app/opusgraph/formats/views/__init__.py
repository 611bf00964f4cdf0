"""An entity in vocabularies other than RDA. A view turns the JSON that is served into self-contained JSON-LD."""

from collections.abc import Callable

from opusgraph.formats.views.bibframe import bibframe
from opusgraph.formats.views.mapping import Json
from opusgraph.formats.views.schema_org import schema_org
from opusgraph.formats.views.skos import skos

__all__ = ["VIEWS", "schema_org"]

VIEWS: dict[str, Callable[[Json], Json]] = {"bibframe": bibframe, "skos": skos, "schema": schema_org}
