"""MARC records, in and out."""
