"""Saving and finding: validation, conflicts, cascades, history and search."""

from opusgraph.catalog.catalog import Catalog, Changed, Outcome

__all__ = ["Catalog", "Changed", "Outcome"]
