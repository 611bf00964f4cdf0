"""What the leader and the coded fields of a bibliographic record say of its work and expression."""

import re
from typing import NamedTuple

from opusgraph.formats.marc.fields import MarcRecord
from opusgraph.formats.marc.headings.entries import ADDED, SERIES, plain
from opusgraph.formats.marc.headings.expressions import unknown_languages
from opusgraph.model.vocabularies import CONTENT_TYPES, LANGUAGES
from opusgraph.resources import DATA, read_table

_TYPES = {row["type"]: row for row in read_table(DATA / "marc-record-types.tsv")}
_ISSUANCE = {"s": "serial", "i": "integrating resource"}
_CONTINUING_FORMS = {"s": "Serial", "i": "Integrating resource"}
_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
_OCLC = re.compile(r"\(OCoLC\) ?(?:ocm|ocn|on)?0*(\d{1,20})\b")
_ISBN = re.compile(r"(?:978)?(\d{9})[\dX](?!\d)|(979\d{9})\d")
_RELEASE = re.compile(
    r"(?i:originally|first) (?:produced|released|broadcast|aired|made|issued|filmed)\D{0,60}((?:18|19|20)\d\d)"
)
FIRST_VIDEOS = "1976"
_CODE = re.compile("[a-z]{3}")
_NO_LANGUAGE = ("und", "mul", "zxx")


class Languages(NamedTuple):
    expressed: tuple[str, ...]
    original: tuple[str, ...]  # empty unless the record says that it is of a translation

    @property
    def known(self) -> tuple[str, ...]:
        return tuple(code for code in self.expressed if code not in _NO_LANGUAGE)


def languages(record: MarcRecord) -> Languages:
    main = _codes([record.control("008")[35:38]])
    field = record.first("041")
    if not field:
        return Languages(main or ("und",), ())
    text = _codes(field.values("a") or field.values("d")) or main
    # Before 2001 some cataloguers ran the original's code on after the translation's.
    original = _codes(field.values("h")) or (text[1:] if field.ind1 == "1" and len(text) == 2 else ())
    if not field.values("h") and original:
        text = text[:1]
    if main and main[0] not in (*text, *_NO_LANGUAGE):
        text = main
    return Languages(text or ("und",), tuple(code for code in original if code not in _NO_LANGUAGE))


def language_warnings(record: MarcRecord) -> list[str]:
    """For the codes and names that are not understood. Blanks, fill characters and N/A say that there is none."""
    coded = [("008", record.control("008")[35:38])]
    coded += [("041", text) for field in record.get("041") if field.ind2 != "7" for text in field.values("adh")]
    unknown = ((tag, code) for tag, text in coded for code in _CODE.findall(text.lower()) if not _language(code))
    warnings = [f"Field {tag}: the language code {code!r} is not known, and was left out." for tag, code in unknown]
    return warnings + unknown_languages(record.get("130", "240", *ADDED, *SERIES))


def _codes(texts: list[str]) -> tuple[str, ...]:
    codes = (code for text in texts for code in _CODE.findall(text.lower()))
    return tuple(dict.fromkeys(filter(None, map(_language, codes))))


def _language(code: str) -> str | None:
    return code if code in LANGUAGES.names else LANGUAGES.synonyms.get(code)


def content_types(record: MarcRecord) -> tuple[str, ...]:
    """From 336, but not of accompanying material ($3) if there is other; or else from the leader."""
    fields = record.get("336")
    fields = [field for field in fields if not field.first("3")] or fields
    terms = (CONTENT_TYPES.find(text) for field in fields for text in field.values("ab"))
    if found := tuple(dict.fromkeys(filter(None, terms))):
        return found
    if record.leader[6] == "a" and record.control("008")[23:24] == "f":
        return ("tactile text",)
    return (_type(record, "content") or "unspecified",)


def kind(record: MarcRecord) -> str:
    return _type(record, "kind")


def form(record: MarcRecord) -> str:
    return _CONTINUING_FORMS.get(record.leader[7]) or _type(record, "form")


def is_literature(record: MarcRecord) -> bool:
    """A book that is coded as fiction, a novel, a play or poetry."""
    return record.leader[6:8] == "am" and record.control("008")[33:34] in ("1", "f", "d", "p")


def issuance(record: MarcRecord) -> str | None:
    return _ISSUANCE.get(record.leader[7])


def _type(record: MarcRecord, column: str) -> str:
    return _TYPES.get(record.leader[6], {}).get(column, "")


def first_year(record: MarcRecord) -> str | None:
    """Of the original, where the record is of a reprint or a later release."""
    fixed = record.control("008")
    dates = [fixed[11:15]] if fixed[6:7] in ("r", "p") else []
    dates += [fixed[7:11], *(field.first("c") for field in record.get("260", "264"))]
    return next((year[0] for year in map(_YEAR.search, dates) if year), None)


def film_year(record: MarcRecord) -> str | None:
    """A video's year of publication is not the film's, but nothing was published on video before there was any."""
    fixed, published = record.control("008"), first_year(record)
    stated = [text for field in record.get("046") for text in field.values("k")]
    stated += [fixed[11:15]] if fixed[6:7] in ("r", "p") else []
    stated += [
        found[1]
        for field in record.get("500", "518", "534")
        if (found := _RELEASE.search(" ".join(field.values("apc"))))
    ]
    stated += [published] if published and (published < FIRST_VIDEOS or fixed[33:34] == "m") else []
    return next((year[0] for year in map(_YEAR.search, stated) if year), None)


def place(record: MarcRecord) -> str | None:
    """The town alone, since records spell its state in many ways."""
    field = record.first("260", "264")
    town = re.split(r"[,:;(]| \[", plain(field.first("a")) if field else "")[0].strip(" []?.")
    is_unknown = town.lower() in ("s.l", "s. l", "n.p") or "not identified" in town
    return town if 0 < len(town) < 100 and not is_unknown else None


def control_numbers(record: MarcRecord) -> tuple[str, ...]:
    """The record's own, and OCLC's for it."""
    agency, number = plain(record.control("003"))[:50], plain(record.control("001"))[:100]
    numbers = [f"({agency}){number}" if agency and not number.startswith("(") else number] if number else []
    oclc = (_OCLC.match(field.first("a")) for field in record.get("035"))
    numbers += [f"(OCoLC){match[1]}" for match in oclc if match][:1]
    return tuple(dict.fromkeys(f"(OCoLC){m[1]}" if (m := _OCLC.fullmatch(each)) else each for each in numbers))


def isbn(text: str) -> str | None:
    """Without the prefix 978 and the check digit, so that both lengths compare equal."""
    match = _ISBN.match(text.strip().upper().replace("-", ""))
    return f"ISBN: {match[1] or match[2]}" if match else None


def isbns(record: MarcRecord) -> list[str]:
    return list(dict.fromkeys(filter(None, (isbn(field.first("a")) for field in record.get("020")))))


def shared_number(text: str) -> str | None:
    """A record's number at OCLC or LC, by which other libraries' records cite it."""
    if oclc := _OCLC.match(text.strip()):
        return f"(OCoLC){oclc[1]}"
    return "".join(text.split()).partition("/")[0][:30] if text.strip().startswith("(DLC)") else None


def shared_numbers(record: MarcRecord) -> list[str]:
    numbers = [
        *control_numbers(record),
        *(f"(DLC){field.first('a')}" for field in record.get("010") if field.first("a")),
    ]
    return list(dict.fromkeys(filter(None, map(shared_number, numbers))))
