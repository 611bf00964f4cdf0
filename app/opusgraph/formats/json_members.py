"""The members of a JSON file, one at a time: an object, a list, lines, or a JSON-LD `@graph`."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, TextIO

from opusgraph.errors import UnreadableError
from opusgraph.formats.decoding import MAX_RECORD, mended

MAX_DEPTH = 64

_TOKEN = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?|[\[\]{},:]')
_GAP = re.compile(r"[\s,\ufeff\x1a\x1e]*")
_KEY = re.compile(r'[\s,]*"(@context|@id|id|@graph)"\s*:\s*')
_LINES = re.compile(r"\s*+\{[^\r\n]*+[\r\n]\s*?(?<=[\r\n])\{")
_LINE = re.compile(r"[^\r\n]*")


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, value in pairs:
            if members[key] is not value and members[key] != value:
                raise ValueError(f"the key {key!r} is given twice")
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_unrepeated)


class Member(NamedTuple):
    position: str
    text: str
    context: Any = None  # of the document whose graph it is in

    def value(self, warnings: list[str]) -> Any:
        text = mended(self.text, warnings)
        if text.count("{") + text.count("[") > MAX_DEPTH:
            _end_of_value(text, 0)
        try:
            return _DECODER.decode(text)
        except json.JSONDecodeError as error:
            near = text[max(0, error.pos - 20) : error.pos + 20]
            raise UnreadableError(f"This is not valid JSON: {error.msg.removesuffix(' at')}, near {near!r}.") from None
        except (ValueError, RecursionError) as error:
            raise UnreadableError(f"This JSON cannot be used: {error}.") from None


def _end_of_value(text: str, start: int, opened: str = "") -> int:
    """Where a value ends, even one that lacks a bracket or a quotation mark. `opened` has the brackets before it."""
    inside = list(opened)
    previous = ""
    for token in _TOKEN.finditer(text, start):
        mark = token[0][0]
        if not inside and mark in ",]}":
            return max(token.start(), start + 1)
        # An object where a key belongs is the next member.
        if inside == ["{"] and (mark == "]" or (mark == "{" and previous != ":")):
            return token.start()
        if mark in "[{":
            inside.append(mark)
            if len(inside) > MAX_DEPTH:
                raise UnreadableError(f"The JSON is nested more than {MAX_DEPTH} deep.")
        elif mark in "]}":
            inside.pop()
            if not inside:
                return token.end()
        previous = mark
    return len(text)


class _Window:
    """The text ahead. It holds a whole record, unless that is too long."""

    def __init__(self, source: TextIO) -> None:
        self._source: TextIO | None = source
        self._line, self._counted = 1, 0
        self.fault: UnreadableError | None = None
        self.text, self.at = "", 0

    def next_mark(self) -> str:
        while True:
            if self._source and len(self.text) - self.at < MAX_RECORD:
                self._fill(self._source)
            gap = _GAP.match(self.text, self.at)
            if not gap or gap.end() == self.at:
                return self.text[self.at : self.at + 1]
            self.at = gap.end()

    def _fill(self, source: TextIO) -> None:
        self.line()
        pieces, size = [self.text[self.at :]], len(self.text) - self.at
        try:
            while size < MAX_RECORD * 1.25 and (piece := source.read(2048)):
                pieces.append(piece)
                size += len(piece)
        except UnreadableError as error:
            self.fault = error
        self._source = source if size >= MAX_RECORD * 1.25 else None
        self.text, self.at, self._counted = "".join(pieces), 0, 0

    def line(self) -> int:
        self._line += self.text.count("\n", self._counted, self.at)
        self._counted = self.at
        return self._line

    def take(self, end: int) -> str:
        if end - self.at >= MAX_RECORD:
            message = f"Line {self.line()} begins a record of more than {MAX_RECORD:,} characters."
            raise UnreadableError(message, remedy="Give a list, or put @context before @graph.")
        if self.fault and end == len(self.text):
            raise self.fault
        taken, self.at = self.text[self.at : end], end
        return taken

    def take_value(self) -> str:
        return self.take(_end_of_value(self.text, self.at))

    def enter_graph(self) -> Any:
        """The context, if the object here is a context and then a graph. The window then stands inside that list."""
        at, context = self.at + 1, None
        while key := _KEY.match(self.text, at):
            if key[1] == "@graph" and context and self.text.startswith("[", key.end()):
                self.at = key.end() + 1
                return context
            if key[1] == "@graph":
                break
            at = _end_of_value(self.text, key.end())
            if key[1] == "@context":
                context = Member("", self.text[key.end() : at]).value([])
        return None


def members(source: TextIO) -> Iterator[Member]:
    window = _Window(source)
    window.next_mark()
    is_lines = _LINES.match(window.text) and '"@graph"' not in window.text[: window.text.find("\n")]
    yield from _lines(window) if is_lines else _values(window)
    if window.fault:
        raise window.fault


def _lines(window: _Window) -> Iterator[Member]:
    while window.next_mark() and (line := _LINE.match(window.text, window.at)):
        yield Member(f"line {window.line()}", window.take(line.end()).rstrip(", \t"))


def _values(window: _Window) -> Iterator[Member]:
    number, in_list, context = 0, False, None
    while mark := window.next_mark():
        if mark == ("]" if in_list else "["):
            window.at += 1
            in_list = not in_list
            if context:
                window.at = _end_of_value(window.text, window.at, "{")
                context = None
        elif not in_list and mark == "{" and (context := window.enter_graph()):
            in_list = True
        else:
            number += 1
            yield Member(f"record {number} (line {window.line()})", window.take_value(), context)
    if in_list and not window.fault:
        raise UnreadableError("The JSON list is never closed.", remedy="The file may be truncated.")
