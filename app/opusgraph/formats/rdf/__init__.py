"""RDA/RDF, ours or written by others."""

from opusgraph.formats.rdf.reading import read_rdf

__all__ = ["read_rdf"]
