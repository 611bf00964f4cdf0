"""Graphs that are written in the same properties as ours, so that the shapes apply to them as they stand."""

import io
import re
from typing import BinaryIO

from opusgraph.formats.decoding import codec_of, text_of
from opusgraph.formats.recognition import RDF, recognise_format
from opusgraph.formats.streams import Rejoined, opened
from opusgraph.namespaces import PREFIXES

MAX_BYTES = 16 << 20

_OTHER_SPELLING = re.compile(r"^\S+ <https?://rdaregistry\.info/Elements/[wea]/(?!P\d+>)", re.M)


def canonical_graph(stream: BinaryIO, encoding: str | None = None) -> tuple[str | None, BinaryIO]:
    """The file as N-Triples, if it is such a graph, sound, and small enough for memory; and its content, unread."""
    head, content = opened(stream)
    if (name := recognise_format(head)) not in RDF:
        return None, content
    from opusgraph.formats.rdf.parsing import Fault, triples

    start = content.read(MAX_BYTES + 1)
    if len(start) > MAX_BYTES:
        return None, io.BufferedReader(Rejoined(start, content.read))
    parsed = list(triples(text_of(io.BytesIO(start), codec_of(head, encoding)), name, []))
    lines = [f"{each.triple} .\n" for each in parsed if not isinstance(each, Fault)]
    graph = "".join(lines)
    is_canonical = len(lines) == len(parsed) and PREFIXES["rdac"] in graph and not _OTHER_SPELLING.search(graph)
    return graph if is_canonical else None, io.BytesIO(start)
