"""Spreadsheets: CSV, TSV and xlsx, an entity to a row."""

from opusgraph.formats.sheets.cells import as_text
from opusgraph.formats.sheets.writing import template, write_csv

__all__ = ["as_text", "template", "write_csv"]
