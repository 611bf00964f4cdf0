"""The titles that a record gives for its work besides its own: in notes, 246, 534, 765 and 7XX."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

from rapidfuzz import fuzz

from opusgraph.formats.marc.bibliographic.subtitles import has_word, parted
from opusgraph.formats.marc.bibliographic.title_statement import parallel_titles, title_field, without_any_article
from opusgraph.formats.marc.fields import MarcField, MarcRecord
from opusgraph.formats.marc.headings.entries import plain, without_closing_mark
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold

NOTES = ("500", "503", "509", "546", "574", *map(str, range(590, 600)))
TAGS = (*NOTES, "246", "490", "534", "740")
MAX_NOTE = 600  # characters that are looked at
LIKE = 70  # of 100, at which two titles are taken for one in two languages

_ANY = {"?": r"\S+ ", "*": r"(?:\S+ ){0,8}?"}
_WORD = re.compile(r"[^\s.,:;()\"“”«»]+")
_SENTENCE = re.compile(r"(?<=[.;)]) +(?:[-–—]+ +)?(?=\w)")
_QUOTED = re.compile(r"[\"“«„]\s*(.+?)\s*[\"”»“]")
_ASIDE = re.compile(
    r"\"?\.? ?(?:--|[-–—] )(?=\s*\S)(?<=[\". ]--)|\"?\.? +[-–—]+ | / |\s*[(\[][^()]*\d{4}|,? ©|, (?:c ?)?\d{4}\b"
)
_CIRCUMSTANCE = re.compile(
    r"[,;.]? (?:in (?:Great Britain|the (?:U|United)|\d{4})|by [A-Z]\w+,? (?:& |[A-Z])"
    r"|(?i:first |originally |previously )?published\b|\d+\. (?:\w+ )?(?:utg|udg|oppl)\b)"
)
_IMPRINT = re.compile(r"(?:\. | : |: )(?=[^.:]{2,40} ?: [^:]+, \[?c?\d{4})")
_STOP = re.compile(r"(?<=\w{3})(?<!Mrs)\. (?=\S)")
_PUBLICATION = re.compile(
    r"\b(?:1[5-9]|20)\d\d\b|\b(?:ed|éd|utg|udg|oppl|aufl|publ\w*|transl\w*|trad\w*|overs\w*|includes|reprint\w*)\b"
    r"|\bt[ií]t\w*\.?:|^(?:with an?|contiene|innhold|bibliogr\w+)\b",
    re.I,
)
_HAS_PART = re.compile(r"\w{3}\. \S|\d$")
_VOLUME_OF = re.compile(r"(?:V|Vols?|Volumes?|Pt|Parts?|Books?)\.? \S+ of ")
_BY = frozenset({"BY", "POR", "PAR", "PER", "DOOR", "VED"})
_LEADING = frozenset({"OF", "FROM", "AS", "TITLE", "TITLED", "ENTITLED", "DE", "DI", "AV", "AF", "VON", "VAN"})
_EDITION = frozenset(
    {"ED", "EDITION", "EDICION", "UTG", "UDG", "AUFL", "ORIGINAL", "ORIGINALEN", "OBRA", "UTGAVE", "UTGAVEN"}
)
_CREDIT = re.compile(r"(?:[A-ZÀ-Þ][^\s,:]* ){1,3}[A-ZÀ-Þ][\w'-]+(?:[.\"”]|$)")
_LANGUAGES = frozenset(LANGUAGES.names.values())
_QUALIFYING = frozenset({"A", "AN", "REV", "REVISED", "NEW", "ABRIDGED", "AUTHORIZED", "AUTHORISED", "ES"})


class OtherTitle(NamedTuple):
    # As in data/original-titles.tsv; unnamed, for one that a translation may give as its original's; or unplaced, for
    # an original title that may be a volume's own or its whole's.
    kind: str
    text: str

    @property
    def is_several(self) -> bool:
        """A semicolon may also lead to an alternative title."""
        return any(not each[:1].islower() for each in self.text.split("; ")[1:])


@cache
def _phrases() -> re.Pattern[str]:
    """It is matched against folded words, each followed by a space."""

    def pattern(phrase: str) -> str:
        return "".join(_ANY.get(word) or f"{re.escape(fold(word))} " for word in phrase.split())

    kinds: dict[str, list[str]] = {}
    for row in read_table(DATA / "original-titles.tsv"):
        kinds.setdefault(row["kind"], []).extend(sorted(row["phrases"].split("|"), key=len, reverse=True))
    return re.compile("|".join(f"(?P<{kind}>{'|'.join(map(pattern, phrases))})" for kind, phrases in kinds.items()))


def other_titles(record: MarcRecord) -> list[OtherTitle]:
    """The surest first. Where one has several titles in it, they are parted by a semicolon."""
    found = [each for field in record.get("246", "740") for each in _in_title_field(field)]
    found = [each for each in found if each.kind != "unnamed" or not _is_of_another(each.text, record)]
    found += [OtherTitle("parallel", each) for field in record.get("245") for each in parallel_titles(field)]
    for field in record.get("765", "534"):
        if title := field.first("s") or field.first("t"):
            is_translated = (
                field.tag == "765"
                or has_word("translated", field.first("p"))
                or _kinds(field.first("p")) == ["original"]
            )
            found.append(OtherTitle("original" if is_translated else "earlier", _title_in(plain(title))))
    found += [each for field in record.get(*NOTES) for each in _in_note(field)]
    return (
        _with_one_original([each for each in found if each.text and not _is_a_name(each.text, record)]) if found else []
    )


def with_parts(original: str, statement: MarcField) -> MarcField | None:
    """An original title as a 245, with the record's parts if it is its whole's. None if nothing shows whose it is."""
    parts = [pair for pair in statement.subfields if pair[0] in "np"]
    if not parts or _HAS_PART.search(original):
        return title_field(original)
    own, whole, names = _key(original), _key(statement.first("a")), statement.values("p")
    is_like_volume = bool(names) and fuzz.ratio(own, _key(names[-1])) >= LIKE
    # Harry Potter and the chamber of secrets, under Harry Potter.
    is_longer = own.startswith(f"{whole} ") and parted(original)[0] == original
    if own != whole and (is_like_volume or is_longer):
        return title_field(original)
    return title_field(original, *parts) if not names or fuzz.ratio(own, whole) >= LIKE else None


def _is_a_name(title: str, record: MarcRecord) -> bool:
    """Traducción de may introduce the translator."""
    names = [text for field in record.get("245") for text in field.values("c")]
    names += [" ".join(field.first("a").split(",")[::-1]) for field in record.get("700")]
    return " " in title and fold(title) in fold(" ".join(names))


def _is_of_another(title: str, record: MarcRecord) -> bool:
    """An added title without a label may be that of its series, of its whole, or of one of its contents."""
    texts = [text for field in record.get("440", "490", "800", "830") for text in field.values("at")]
    texts += [text for field in record.get("245") for text in field.values("b") if text.lstrip(" :")[:1].islower()]
    added = [field for field in record.get("740") if field.ind2 != "2"]
    is_one_of_several = len(added) > 1 and any(_key(title) == _key(field.first("a")) for field in added)
    return is_one_of_several or any(f" {_key(title)} " in f" {fold(text)} " for text in texts)


def _with_one_original(found: list[OtherTitle]) -> list[OtherTitle]:
    """Several originals are its contents, and none is its own. Beside an original, it was translated from another."""
    kind = "original" if any(each.kind == "original" for each in found) else "translation"
    originals: dict[str, OtherTitle] = {}
    for each in found:
        if each.kind == kind:
            originals.setdefault(_key(each.text), each)
    own = [each.text for key, each in originals.items() if not any(key.startswith(f"{other} ") for other in originals)]
    others = (each._replace(kind=each.kind.replace("translation", "parallel")) for each in found if each.kind != kind)
    return [*[OtherTitle("original", "; ".join(own))] * bool(own), *dict.fromkeys(others)]


def _key(title: str) -> str:
    return fold(without_any_article(title))


def _kinds(label: str) -> list[str]:
    """More words may follow, as in Título original en noruego, unless they name a part or a series."""
    words = f"{fold(label)} "
    match = _phrases().fullmatch(words) or (not has_word("portion", label) and _phrases().match(words))
    return [match.lastgroup or ""] if match else []


def _in_title_field(field: MarcField) -> Iterator[OtherTitle]:
    text = plain(field.first("a"))
    if label := field.first("i"):
        kinds = _kinds(label)
    elif introduced := list(_introduced(text)):
        yield from introduced
        return
    else:
        # A portion of the title, or one from the cover or spine, may be the series' or anything.
        kinds = ["unnamed"] if field.ind2 in (" 13" if field.tag == "246" else " 0") else []
    if subtitle := plain(field.first("b")).lstrip(" :"):
        text = f"{text.rstrip(' :')} : {subtitle}"
    if kinds == ["parallel"] and _names_a_language(text.rpartition(": ")[2]):
        text = text.rpartition(": ")[0]
    parts = "".join(f". {without_closing_mark(each)}" for each in field.values("np") if not _names_a_language(each))
    yield from (OtherTitle(kind, without_closing_mark(text) + parts if parts else _title_in(text)) for kind in kinds)


def _names_a_language(text: str) -> bool:
    """Swedish; German section. That names the expression, and no part."""
    words = text.strip(" .").split()
    return 0 < len(words) < 3 and bool(LANGUAGES.find(words[0])) and len(words[0]) > 3


def _in_note(field: MarcField) -> Iterator[OtherTitle]:
    note = plain(" ".join(field.values("iat")))[:MAX_NOTE].lstrip('"“')
    found = [each for start in (0, *(m.end() for m in _SENTENCE.finditer(note))) for each in _introduced(note[start:])]
    # In NORMARC the field itself says what it holds.
    yield from found[:1] or [OtherTitle("original", _title_in(note))] * (field.tag == "574" and ":" not in note)


_folded = lru_cache(maxsize=4096)(fold)


def _introduced(text: str) -> Iterator[OtherTitle]:
    words = list(islice((each for each in _WORD.finditer(text[:200]) if _folded(each[0])), 14))
    folded = [_folded(each[0]).replace(" ", "") for each in words]
    match = None
    while not match and len(words) > 2 and ((is_language := words[0][0] in _LANGUAGES) or folded[0] in _QUALIFYING):
        if not (match := is_language and _phrases().match(" ".join(["LANGUAGE", *folded[1:], ""]))):
            del words[0], folded[0]
    if not (match := match or _phrases().match(" ".join(folded) + " ")):
        return
    kind, count = match.lastgroup or "", match[0].count(" ")
    rest = text[words[count - 1].end() :].lstrip(". ")
    # A few more words may stand before a colon: Translation of the 2nd ed. of.
    between, colon, after = rest.partition(":")
    described = fold(between).split()
    is_aside = between[:1].islower() or between in _LANGUAGES
    is_described = is_aside and len(described) < 8 and _BY.isdisjoint(described)
    if colon and is_described and has_word("portion", between):
        return
    if colon and (not described or (is_described and _leads_to_title(between))):
        rest = after
    elif kind == "translation" or (colon and _CREDIT.match(after.strip())):
        return  # Translation of the appendix: Edith Palmer
    title = _title_in(rest.strip(" ,"))
    if title and not (title[0].islower() or LANGUAGES.find(title) or _VOLUME_OF.match(title)):
        yield OtherTitle(kind, title)


def _leads_to_title(words: str) -> bool:
    """They name the original's language or edition, and not what was translated of it."""
    names_language = any(LANGUAGES.find(word) for word in re.findall(r"\w{4,}", words))
    return names_language or fold(words).split()[-1] in _LEADING or not _EDITION.isdisjoint(fold(words).split())


def _title_in(text: str) -> str:
    """Without the imprint or the next sentence. What follows a full stop may be a part, and then it stays."""
    if (quoted := _QUOTED.match(text)) and not text[quoted.end() :][:2].strip().isalpha():
        text = quoted[1]
    for ending in (_IMPRINT, _ASIDE, _CIRCUMSTANCE):
        text = ending.split(text, maxsplit=1)[0]
    for stop in _STOP.finditer(text):
        if _PUBLICATION.search(text[stop.end() :].partition(". ")[0]):
            text = text[: stop.start()]
            break
    return without_closing_mark(text.strip(' "”').replace(" : ", ": ")) if any(map(str.isalnum, text)) else ""
