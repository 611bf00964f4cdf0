"""N-Triples, rewritten in the other RDF formats."""

from collections.abc import Iterable
from typing import IO

from pyoxigraph import RdfFormat, parse, serialize

from opusgraph.namespaces import PREFIXES

_FORMATS = {"turtle": RdfFormat.TURTLE, "rdfxml": RdfFormat.RDF_XML, "jsonld": RdfFormat.JSON_LD}


def to_rdf(ntriples: str, name: str, prefixes: dict[str, str] = PREFIXES) -> bytes:
    """One small graph, with each subject's triples together, declaring only the prefixes that it uses."""
    if name == "ntriples":
        return ntriples.encode()
    subjects: dict[str, list[str]] = {}
    for line in filter(None, ntriples.split("\n")):
        subjects.setdefault(line.partition(" ")[0], []).append(line + "\n")
    grouped = "".join(line for lines in subjects.values() for line in lines)
    used = {prefix: namespace for prefix, namespace in prefixes.items() if f"<{namespace}" in ntriples}
    return serialize(parse(grouped, RdfFormat.N_TRIPLES), None, _FORMATS[name], prefixes=used) or b""


def write_rdf(chunks: Iterable[str], name: str, output: IO[bytes]) -> None:
    if name == "ntriples":
        output.writelines(chunk.encode() for chunk in chunks)
    else:
        triples = (triple for chunk in chunks for triple in parse(chunk, RdfFormat.N_TRIPLES))
        serialize(triples, output, _FORMATS[name], prefixes=PREFIXES)
