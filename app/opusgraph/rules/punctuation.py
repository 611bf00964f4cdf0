"""All the punctuation between the parts of an access point (RDA appendix E)."""

from collections.abc import Sequence
from enum import Enum


class Join(Enum):
    """How a part is attached to the one before it."""

    STOP = "."
    COMMA = ","
    SEMICOLON = ";"
    SPACE = ""
    AMPERSAND = " &"
    QUALIFIER = " :"  # in parentheses, which it shares with a qualifier just before it
    OWN_QUALIFIER = "("  # in parentheses that it opens itself
    SEPARATE_QUALIFIER = "()"  # in parentheses that it shares with nothing


_STOP, _COMMA, _QUALIFIER, _SEPARATE = Join.STOP, Join.COMMA, Join.QUALIFIER, Join.SEPARATE_QUALIFIER
_OPENERS = (_QUALIFIER, Join.OWN_QUALIFIER)


def punctuate(
    parts: Sequence[tuple[str, str, str, Join, str, int]], stop_after_open_date: bool
) -> list[tuple[str, str]]:
    """The parts as MARC subfields. A mark stays at the end of the subfield that it follows."""
    subfields: list[tuple[str, str]] = []
    code, text = "a", ""
    in_parentheses = False
    for addition, _, _, join, opened, _ in parts:
        if not text and join is _STOP:
            code, text = opened or code, addition
            continue
        if in_parentheses and join is not _QUALIFIER:
            text, in_parentheses = text + _closing(text), False
        if join is _STOP:
            text += "." if text[-1].isalnum() else _full_stop(text, stop_after_open_date)
        elif join is _COMMA:
            if text and text[-1] != ",":
                text += ","
        elif in_parentheses:
            text += " :"
        elif join is _SEPARATE:
            addition = f"({addition})"
        elif join in _OPENERS:
            addition, in_parentheses = "(" + addition, True
        elif text and not text.endswith(join._value_):
            text += join._value_
        if not text:
            code, text = opened or code, addition
        elif opened:
            subfields.append((code, text))
            code, text = opened, addition
        else:
            text += " " + addition
    subfields.append((code, text + _closing(text) if in_parentheses else text))
    return subfields


def _closing(text: str) -> str:
    """An open date keeps a space for its end: (2005- )."""
    return " )" if text[-1] == "-" and text[-2:-1].isdigit() else ")"


def _full_stop(text: str, stop_after_open_date: bool) -> str:
    if text[-1] in ".?!。" or text.endswith(('."', '?"', '!"', ".”")):
        return ""
    if text[-1] == "-":
        return " ." if stop_after_open_date else ""
    return "."
