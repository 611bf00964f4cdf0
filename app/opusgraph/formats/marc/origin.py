"""What tells a MARC record from others, and one version of it from the next."""

import re

from opusgraph.formats.marc.authority.reader import normalized_lccn
from opusgraph.formats.marc.bibliographic.coded_data import control_numbers, isbns
from opusgraph.formats.marc.fields import MarcRecord
from opusgraph.formats.marc.headings.entries import issns, plain
from opusgraph.formats.record import Origin

MAX_NUMBERS = 20

_STAMP = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d\d{0,6}")
_NO_DIGIT = re.compile(r"[^0-9]")
_WITH_AGENCY = re.compile(r"\([^()]+\) ?\S+")


def origin_of(record: MarcRecord) -> Origin:
    lccn = next((normalized_lccn(plain(field.first("a"))[:50]) for field in record.get("010")), "")
    if record.is_authority:
        heading = next((field for field in record.fields if field.tag.startswith("1")), None)
        title = " ".join(heading.values("abcdfghjklmnopqrst")) if heading else ""
    else:
        title = " ".join(text for field in record.get("245") for text in field.values("anp"))
    return Origin(
        "authority" if record.is_authority else "bibliographic",
        lccn if any(map(str.isdigit, lccn)) else "",
        plain(record.control("001"))[:100],
        plain(record.control("003"))[:50],
        numbers=_numbers(record),
        title=plain(title)[:300],
        stamp=stamp_in(record.control("005")),
        is_deleted=record.leader[5] in ("dsx" if record.is_authority else "d"),
    )


def _numbers(record: MarcRecord) -> list[str]:
    others = (plain(field.first("a"))[:100] for field in record.get("035"))
    numbers = [*control_numbers(record), *(each for each in others if not each.startswith("(OCoLC)"))]
    numbers = [number for number in numbers if _WITH_AGENCY.fullmatch(number)]
    numbers += [*isbns(record), *issns([field.first("a") for field in record.get("022")])]
    return list(dict.fromkeys(numbers))[:MAX_NUMBERS]


def stamp_in(text: str) -> str:
    """Empty unless it is a date, since it decides which version stands."""
    match = _STAMP.match(_NO_DIGIT.sub("", text))
    return match[0].ljust(14, "0") if match else ""
