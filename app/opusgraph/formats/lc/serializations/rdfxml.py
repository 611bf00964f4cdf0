"""RDF/XML: one document, or many in a row."""

import re
from collections.abc import Iterator
from contextlib import closing
from typing import TextIO

from lxml import etree
from pyoxigraph import RdfFormat, parse

from opusgraph.errors import UnreadableError
from opusgraph.formats.decoding import MAX_RECORD, mended
from opusgraph.formats.json_members import MAX_DEPTH
from opusgraph.formats.lc.graph import PREFIXES, joined, nodes_of
from opusgraph.formats.lc.records import (
    is_record,
)
from opusgraph.formats.lc.serializations.pieces import Parsed
from opusgraph.formats.lc.serializations.spool import Spool
from opusgraph.formats.rdf.parsing import NO_BASE
from opusgraph.formats.record import Piece, Read, Record

_RDF = f"{{{PREFIXES['rdf']}}}"
_DECLARATION = re.compile(r"\ufeff?<\?xml\s[^<>]*\?>")
_DOCTYPE = re.compile(r"<!DOCTYPE[^<>\[]*>")


def pieces(text: TextIO) -> Iterator[Piece]:
    with closing(Spool()) as spool:
        for element in _descriptions(text, spool.warnings):
            raw, position = etree.tostring(element, encoding="utf-8", with_tail=False), f"line {element.sourceline}"
            try:
                wrapped = b'<r:RDF xmlns:r="%b">%b</r:RDF>' % (PREFIXES["rdf"].encode(), raw)
                nodes = joined(nodes_of(parse(wrapped, RdfFormat.RDF_XML, base_iri=NO_BASE, lenient=True)))
            except (SyntaxError, ValueError) as error:
                yield Read(Record(position, error=f"This is not valid RDF/XML: {error}.", raw=raw))
                continue
            if b":nodeID=" not in raw and (subjects := [node for node in nodes.values() if is_record(node)]):
                yield from (Parsed(position, nodes, each, raw, list(spool.warnings)) for each in subjects)
                spool.warnings.clear()
            else:
                spool.add(nodes.values())
        yield from spool.drained()


def _descriptions(text: TextIO, warnings: list[str]) -> Iterator[etree._Element]:
    """The elements at the top, of one document or of many that follow each other. No entity is ever declared."""
    parser = etree.XMLPullParser(("start", "end"), resolve_entities=False, no_network=True, remove_comments=True)
    depth = size = 0
    try:
        for piece in _within_one_root(text, warnings):
            if (size := size + len(piece)) > MAX_RECORD:
                raise UnreadableError(f"The XML has a record of more than {MAX_RECORD:,} characters.")
            parser.feed(piece)
            for event, element in parser.read_events():
                assert isinstance(element, etree._Element)
                if (depth := depth + (1 if event == "start" else -1)) > MAX_DEPTH:
                    raise UnreadableError(f"The XML is nested more than {MAX_DEPTH} deep.")
                if event == "end" and 0 < depth < 3 and (parent := element.getparent()) is not None:
                    if element.tag != f"{_RDF}RDF" and (depth == 1 or parent.tag == f"{_RDF}RDF"):
                        yield element
                    elif depth == 2:
                        continue
                    # The parser may still be writing the text after it, so only those before it may go.
                    del parent[: parent.index(element)]
                    size = 0
        parser.close()
    except etree.XMLSyntaxError as error:
        raise UnreadableError(f"The XML is damaged or truncated: {error.msg}.") from None


def _within_one_root(text: TextIO, warnings: list[str]) -> Iterator[str]:
    yield "<file>"
    rest = ""
    while more := text.read(65536):
        piece, bracket, tail = (rest + more).rpartition("<")
        if len(rest := bracket + tail) > MAX_RECORD:
            raise UnreadableError(f"The XML has a text of more than {MAX_RECORD:,} characters.")
        if "<!DOCTYPE" in (piece := _DOCTYPE.sub("", _DECLARATION.sub("", piece))):
            message = "The XML has declarations in a DOCTYPE, and entities are never expanded."
            raise UnreadableError(message, remedy="Write them out in full.")
        yield mended(piece, warnings)
        del warnings[1:]
    yield f"{mended(rest, warnings)}</file>"
