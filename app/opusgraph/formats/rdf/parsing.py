"""Triples from a file. Nothing is fetched, no entity is expanded, and nesting is checked before any parser sees it."""

import re
import tempfile
from collections.abc import Iterator
from itertools import groupby, islice
from typing import IO, Any, NamedTuple, TextIO
from xml.parsers import expat

import orjson
from pyoxigraph import Quad, RdfFormat, parse

from opusgraph.errors import UnreadableError
from opusgraph.formats.decoding import lines_of, mended
from opusgraph.formats.json_members import MAX_DEPTH, members
from opusgraph.model.jsonld import context

# Relative IRIs need a base. This one is recognised later, so that they are not kept as links.
NO_BASE = "file:///"
MAX_FAULTS = 1000
MAX_QUOTED = 1000

_TOGETHER = 500
_QUOTED_TRIPLE = re.compile(r"<<(?![^<>#\"'\n]{0,40}>>)")
_XML_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")


class Fault(NamedTuple):
    position: str
    message: str
    subject: str = ""  # whose description is incomplete because of it


def triples(text: TextIO, name: str, warnings: list[str]) -> Iterator[Quad | Fault]:
    if name == "jsonld":
        yield from _jsonld(text, warnings)
    elif name == "ntriples":
        yield from _ntriples(_without_deep_quotes(_lines(text, warnings)))
    else:
        with tempfile.TemporaryFile() as file:
            lines = (
                _checked_xml(_pieces(text, warnings))
                if name == "rdfxml"
                else _without_deep_quotes(_lines(text, warnings))
            )
            file.writelines(line.encode() for line in lines)
            file.seek(0)
            yield from _whole(file, RdfFormat.RDF_XML, "RDF/XML") if name == "rdfxml" else _turtle(file)


def _lines(text: TextIO, warnings: list[str]) -> Iterator[str]:
    for line in lines_of(text):
        yield mended(line, warnings)
        del warnings[1:]


def _pieces(text: TextIO, warnings: list[str]) -> Iterator[str]:
    """The text is UTF-8 from here on, whatever it declared."""
    yield _XML_DECLARATION.sub("", mended(text.read(65536), warnings))
    while piece := text.read(65536):
        yield mended(piece, warnings)
        del warnings[1:]


def _without_deep_quotes(lines: Iterator[str]) -> Iterator[str]:
    """Triples inside triples are the one nesting that the Turtle parser keeps on its stack."""
    count = 0
    for line in lines:
        if "<<" in line and (count := count + len(_QUOTED_TRIPLE.findall(line))) > MAX_QUOTED:
            raise UnreadableError(f"The file has more than {MAX_QUOTED:,} quoted triples (<<).", remedy="Remove them.")
        yield line


def _ntriples(lines: Iterator[str]) -> Iterator[Quad | Fault]:
    numbered = enumerate(lines, 1)
    while batch := list(islice(numbered, _TOGETHER)):
        try:
            yield from list(parse("".join(line for _, line in batch), RdfFormat.N_TRIPLES, lenient=True))
        except SyntaxError:
            for number, line in batch:
                try:
                    yield from list(parse(line, RdfFormat.TURTLE, lenient=True))
                except SyntaxError as error:
                    reason = re.sub(r"^Parser error [^:]*: ", "", error.msg)
                    yield Fault(f"line {number}", f"Line {number} is not a triple: {reason}.", line.split()[0])


def _turtle(file: IO[bytes]) -> Iterator[Quad | Fault]:
    """The parser resumes at the next statement. The one that it was in the middle of is incomplete."""
    parser = parse(file, RdfFormat.TURTLE, base_iri=NO_BASE, lenient=True)
    subject = ""
    for _ in range(MAX_FAULTS):
        try:
            for triple in parser:
                subject = str(triple.subject)
                yield triple
        except SyntaxError as error:
            yield Fault(f"line {error.lineno}", f"This is not valid Turtle. {error.msg}.", subject)
        else:
            return
    raise UnreadableError(f"The Turtle has more than {MAX_FAULTS:,} errors.", remedy="Check its @prefix lines.")


def _whole(source: IO[bytes] | bytes, syntax: RdfFormat, name: str) -> Iterator[Quad]:
    try:
        yield from parse(source, syntax, base_iri=NO_BASE, lenient=True)
    except (SyntaxError, ValueError) as error:
        raise UnreadableError(f"This is not valid {name}: {error}.") from None


def _checked_xml(pieces: Iterator[str]) -> Iterator[str]:
    depth = 0

    def nest(step: int) -> None:
        nonlocal depth
        if (depth := depth + step) > MAX_DEPTH:
            raise UnreadableError(f"The XML is nested more than {MAX_DEPTH} deep.")

    def refuse_doctype(_name: str, _system: str | None, _public: str | None, has_declarations: bool) -> None:
        if has_declarations:
            message = "The XML has declarations in a DOCTYPE, and entities are never expanded."
            raise UnreadableError(message, remedy="Write them out in full, or save the file as Turtle.")

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = lambda *_: nest(1)
    parser.EndElementHandler = lambda _: nest(-1)
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        for piece in pieces:
            parser.Parse(piece.encode())
            yield piece
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise UnreadableError(f"The XML is damaged or truncated: {error}.") from None


def _jsonld(text: TextIO, warnings: list[str]) -> Iterator[Quad | Fault]:
    for outer, group in groupby(members(text), lambda member: member.context):
        envelope = _resolved({"@context": outer or {}})
        while batch := list(islice(group, _TOGETHER)):
            nodes = []
            for member in batch:
                try:
                    node = member.value(warnings)
                except UnreadableError as error:
                    yield Fault(member.position, str(error))
                else:
                    nodes.append(_resolved(node))
            del warnings[1:]
            try:
                document = orjson.dumps(envelope | {"@graph": nodes})
            except orjson.JSONEncodeError as error:
                raise UnreadableError(f"This is not valid JSON-LD: {error}.") from None
            yield from _whole(document, RdfFormat.JSON_LD, "JSON-LD")


def _resolved(value: Any, is_context: bool = False) -> Any:
    """The JSON with our own context in place of its address."""
    if isinstance(value, dict):
        if "@import" in value:
            raise _remote(value["@import"])
        if is_context and _chain_length(value) > MAX_DEPTH:
            raise UnreadableError(f"The context defines terms by one another more than {MAX_DEPTH} deep.")
        return {key: _resolved(each, key == "@context") for key, each in value.items()}
    if isinstance(value, list):
        return [_resolved(each, is_context) for each in value]
    if is_context and isinstance(value, str):
        if not value.endswith("/context.jsonld"):
            raise _remote(value)
        return context()
    return value


def _chain_length(definitions: dict[str, Any]) -> int:
    """The parser follows a term that is defined by another on its stack."""
    layer = set(definitions)
    for length in range(MAX_DEPTH + 1):
        if not layer:
            return length
        layer = {
            used for term in layer for used in _used(term, definitions[term]) if used in definitions and used != term
        }
    return MAX_DEPTH + 1


def _used(term: str, definition: Any) -> Iterator[str]:
    for name in (term, *(definition.values() if isinstance(definition, dict) else (definition,))):
        if isinstance(name, str):
            yield from (name, name.partition(":")[0])


def _remote(address: Any) -> UnreadableError:
    message = f"The JSON-LD context {str(address)[:200]!r} is remote, and nothing is fetched."
    return UnreadableError(message, remedy="Write the context into the file.")
