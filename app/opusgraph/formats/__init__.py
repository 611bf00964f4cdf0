"""Files in and out: JSON, MARC, RDF and spreadsheets."""

from opusgraph.formats.reading import read
from opusgraph.formats.recognition import recognise_format
from opusgraph.formats.record import Record

__all__ = ["Record", "read", "recognise_format"]
