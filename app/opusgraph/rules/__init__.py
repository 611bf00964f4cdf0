"""RDA chapter 6 as pure functions: descriptions in, access points out."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, overload

from opusgraph.errors import located
from opusgraph.model import Entity, from_json
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.builder import Builder, builder_for
from opusgraph.rules.conflicts import Conflict
from opusgraph.rules.profile import DEFAULT_PROFILE, Profile, load_profile, profile_names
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
    builder = _named_builder(profile) if type(profile) is str and profile in profile_names() else _builder(profile)
    if isinstance(description, (list, tuple)):
        return resolve_among(builder, [_member(builder, each, f"[{n}]") for n, each in enumerate(description)])
    entity = description.with_general_roles() if isinstance(description, Entity) else from_json(description)
    return result_for(builder, builder.recorded(entity))


def _builder(profile: str | Path | Profile) -> Builder:
    return builder_for(profile if isinstance(profile, Profile) else load_profile(profile))


_named_builder = cache(_builder)  # an agency's own file may change between two calls


def _member(builder: Builder, description: Any, at: str) -> Result:
    entity = description.with_general_roles() if isinstance(description, Entity) else from_json(description, at=at)
    with located(at):
        return result_for(builder, builder.recorded(entity))
