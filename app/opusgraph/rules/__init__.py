"""RDA chapter 6 as pure functions: descriptions in, access points out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, overload

from opusgraph.errors import located
from opusgraph.model import Entity, from_json
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.builder import Builder, builder_for
from opusgraph.rules.conflicts import Conflict
from opusgraph.rules.profile import DEFAULT_PROFILE, Profile, load_profile
from opusgraph.rules.result import Result, resolve_among, result_for

__all__ = ["AccessPoint", "Conflict", "Part", "Profile", "Result", "access_points", "load_profile"]

Description = Entity | Mapping[str, Any]


@overload
def access_points(description: Description, profile: str | Path | Profile = ...) -> Result: ...
@overload
def access_points(description: Sequence[Description], profile: str | Path | Profile = ...) -> list[Result]: ...
def access_points(
    description: Description | Sequence[Description], profile: str | Path | Profile = DEFAULT_PROFILE
) -> Result | list[Result]:
    """Build the authorized and variant access points for a description.

    A list gives a list, with the conflicts among its members resolved.
    """
    if not isinstance(profile, Profile):
        profile = load_profile(profile)
    builder = builder_for(profile)
    if isinstance(description, list | tuple):
        return resolve_among(builder, [_result(builder, each, f"[{n}]") for n, each in enumerate(description)])
    return _result(builder, description, "")


def _result(builder: Builder, description: Any, at: str) -> Result:
    entity = description.with_general_roles() if isinstance(description, Entity) else from_json(description, at=at)
    with located(at):
        return result_for(builder, builder.recorded(entity))
