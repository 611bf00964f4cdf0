"""Opusgraph builds, explains and publishes RDA access points for works and expressions."""

from opusgraph.errors import DescriptionError, OpusgraphError, ProfileError
from opusgraph.model import Agent, CorporateBody, Entity, Expression, Family, Field, Finding, Person, Work
from opusgraph.rules import AccessPoint, Conflict, Part, Profile, Result, access_points, load_profile
from opusgraph.rules.titles import titles

__all__ = [
    "AccessPoint",
    "Agent",
    "Conflict",
    "CorporateBody",
    "DescriptionError",
    "Entity",
    "Expression",
    "Family",
    "Field",
    "Finding",
    "OpusgraphError",
    "Part",
    "Person",
    "Profile",
    "ProfileError",
    "Result",
    "Work",
    "access_points",
    "load_profile",
    "titles",
]
