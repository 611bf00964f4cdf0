"""The triple store: a copy of the catalogue that follows the ledger and answers SPARQL."""

from opusgraph.graph.results import GRAPH_FORMATS, TABLE_FORMATS, Result
from opusgraph.graph.source import Delta, Source
from opusgraph.graph.store import TripleStore, open_store

__all__ = ["GRAPH_FORMATS", "TABLE_FORMATS", "Delta", "Result", "Source", "TripleStore", "open_store"]
