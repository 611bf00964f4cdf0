"""What the tables in data/religion/ know of scriptures, their parts and versions, creeds and liturgical books."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold
from opusgraph.rules.religion.numbering import read_number

BIBLE, QURAN = "Bible", "Qur'an"
JEWISH_DAYS = "Jewish liturgy"  # what the table of parts lists the days under, which all the prayer books share

_RABBINIC = ("Talmud", "Talmud Yerushalmi", "Mishnah", "Tosefta")
_MIDRASHIM = ("Midrash ha-gadol", "Midrash rabbah", "Sifrei")
_ORDINALS = {
    word: str(number)
    for number, words in enumerate(("1ST FIRST", "2ND 2D SECOND", "3RD 3D THIRD", "4TH FOURTH"), 1)
    for word in words.split()
}
_LEADING_NUMBER = {"I": "1", "II": "2", "III": "3", "IV": "4"} | _ORDINALS
_LONG_TITLE = re.compile(
    r"(?:THE )?(?:(?P<term>BOOKS?|GOSPEL|EPISTLE|LETTER|TRACTATE|MASEKHET|SEDER) )?"
    r"(?:OF (?:ST |SAINT )?PAUL (?:THE APOSTLE )?)?"
    r"(?:(?P<link>OF|ACCORDING TO|TO) )?(?:THE (?:PROPHET )?|ST |SAINT )?"
)
_AFTER_FIGURE = re.compile(r"(?<=^[1-4])(?=[A-Z]{2})(?!(?:ST|ND|RD|TH) )")
_SURAH_WORDS = re.compile(r"(?:(SURA[TH]?|JUZ) )?(?:[AE](?:[LNRSTDZ]|SH|DH|TH) )?(.*?)H?")
_APOSTROPHES = str.maketrans("ʼʻ’‘`ʾʿ", "'''''''")


class KnownWork(NamedTuple):
    title: str
    kind: str
    under_title: bool
    expressions: str
    languages: tuple[str, ...]
    lc: str


class Division(NamedTuple):
    """A part of a scripture."""

    title: str
    level: str  # testament, group, book, surah or juz
    under: str = ""  # the part that it subdivides, if not the whole scripture
    length: int = 0  # chapters in a book, verses in a surah
    number: int = 0
    called: str = ""
    lc: str = ""


class Selection(NamedTuple):
    """A passage that is known by its own title."""

    title: str
    scripture: str
    passages: tuple[str, ...]


class Version(NamedTuple):
    name: str
    variant: str


def _rows(table: str) -> list[dict[str, str]]:
    return read_table(DATA / "religion" / f"{table}.tsv")


def _names(row: dict[str, str], *columns: str) -> list[str]:
    return [name for column in columns for name in row[column].split("|") if name]


def _key(title: str) -> str:
    return fold(title).replace(" ", "")


@cache
def _works() -> dict[str, KnownWork]:
    return {
        _key(name): KnownWork(
            row["title"],
            row["kind"],
            bool(row["under"]),
            row["expressions"],
            tuple(row["languages"].split()),
            row["lc"],
        )
        for row in _rows("works")
        for name in _names(row, "title", "names")
    }


@lru_cache(maxsize=4096)
def known_work(title: str | None) -> KnownWork | None:
    return _works().get(_key(title)) if title else None


def _numbered(title: str) -> tuple[str, str]:
    """`1 Cor`, `I Cor.`, `First Cor` and `Cor, 1st` all give 1 and COR."""
    words = _AFTER_FIGURE.sub(" ", fold(title), count=1).split()
    if words[:1] == ["THE"]:
        del words[0]
    if "PAULS" in words[:2] and words[0] in ("PAULS", "ST", "SAINT") and "TO" in words:
        del words[: words.index("PAULS") + 1]
    if len(words) > 1 and (words[0] in _LEADING_NUMBER or words[0] in _ORDINALS.values()):
        return _LEADING_NUMBER.get(words[0], words[0]), " ".join(words[1:])
    if len(words) > 1 and words[-1] in _ORDINALS:
        return _ORDINALS[words[-1]], " ".join(words[:-1])
    return "", " ".join(words)


@cache
def _divisions(scripture: str) -> dict[str, Division]:
    if scripture == BIBLE or scripture in _MIDRASHIM:
        rows = [row for row in _rows("bible") if scripture == BIBLE or row["level"] == "book"]
    else:
        groups = (scripture, "rabbinic") if scripture in _RABBINIC else (scripture,)
        rows = [row for row in _rows("parts") if row["scripture"] in groups]
    return {
        "".join(_numbered(name)).replace(" ", ""): Division(
            row["title"],
            row["level"],
            row["under"],
            int(row.get("chapters") or 0),
            called=row.get("called", ""),
            lc=row["lc"],
        )
        for row in rows
        for name in _names(row, "title", "names")
    }


@lru_cache(maxsize=8192)
def division(scripture: str, title: str) -> Division | None:
    """The part of a scripture that a name or an abbreviation stands for."""
    if scripture == QURAN and (surah := _surah(title)):
        return surah
    divisions = _divisions(scripture)
    number, name = _numbered(title)
    if found := divisions.get(number + name.replace(" ", "")):
        return found
    long = _LONG_TITLE.match(name)
    assert long
    brief = number + name[long.end() :].replace(" ", "")
    found = divisions.get(brief)
    if not found and scripture in _sound_changes():
        found = _by_sound(scripture).get(_sound(scripture, brief))
    return found if found and _is_called(found, long["term"], long["link"]) else None


@cache
def _divided() -> tuple[str, ...]:
    listed = dict.fromkeys(row["scripture"] for row in _rows("parts"))
    return *(name for name in listed if known_work(name)), "Mishnah"


@lru_cache(maxsize=4096)
def scriptures_with(title: str) -> tuple[str, ...]:
    """The scriptures, besides the Bible, that have a part of this name."""
    return tuple(dict.fromkeys(scripture for scripture in _divided() if division(scripture, title)))


@lru_cache(maxsize=4096)
def namesakes(scripture: str, title: str) -> list[str]:
    """The parts that have this name, and that a qualifier tells apart."""
    return list(dict.fromkeys(d.title for d in _divisions(scripture).values() if d.title.startswith(f"{title} (")))


def _is_called(division: Division, term: str | None, link: str | None) -> bool:
    """The Gospel of Peter is not his letters, nor the Epistle of Jeremiah his prophecy."""
    if term == "GOSPEL":
        return division.called == "gospel"
    return term not in ("EPISTLE", "LETTER") or division.called == ("epistle to" if link == "TO" else "epistle of")


@cache
def _sound_changes() -> dict[str, list[list[str]]]:
    return {
        scripture: [change.split("=") for change in _names(row, "changes")]
        for row in _rows("sounds")
        for scripture in _names(row, "scriptures")
    }


def _sound(scripture: str, key: str) -> str:
    for old, new in _sound_changes().get(scripture, ()):
        key = key.replace(old, new)
    return re.sub(r"(\D)\1+", r"\1", key)


@cache
def _by_sound(scripture: str) -> dict[str, Division]:
    alike: dict[str, set[Division]] = {}
    for key, each in _divisions(scripture).items():
        alike.setdefault(_sound(scripture, key), set()).add(each)
    return {sound: divisions.pop() for sound, divisions in alike.items() if len(divisions) == 1}


def _surah_key(title: str) -> tuple[bool, str]:
    """Whether it is a juz, and the name without its article, which is spelled as it is spoken or written."""
    match = _SURAH_WORDS.fullmatch(fold(title))
    assert match
    number = read_number(match[2])
    return match[1] == "JUZ", str(number) if number else match[2].replace(" ", "")


@cache
def _surahs() -> dict[tuple[bool, str], Division]:
    return {
        _surah_key(f"{row['term']} {name}"): Division(
            f"{row['term']} {row['name']}",
            "surah" if row["verses"] else "juz",
            length=int(row["verses"] or 0),
            number=int(row["number"]),
        )
        for row in _rows("surahs")
        for name in _names(row, "name", "number", "names")
    }


def _surah(title: str) -> Division | None:
    return _surahs().get(_surah_key(title))


@cache
def _selections() -> dict[str, Selection]:
    return {
        _key(row["title"]): Selection(row["title"], row["scripture"], tuple(_names(row, "passages")))
        for row in _rows("selections")
    }


@lru_cache(maxsize=4096)
def selection(title: str | None) -> Selection | None:
    return _selections().get(_key(title[4:] if title[:4].lower() == "the " else title)) if title else None


def selections() -> Iterable[Selection]:
    return _selections().values()


@cache
def _versions() -> dict[str, Version]:
    return {
        _key(name): Version(row["version"], row["variant"])
        for row in _rows("versions")
        for name in _names(row, "version", "variant", "names")
    }


@lru_cache(maxsize=1024)
def version(name: str) -> Version | None:
    versions = _versions()
    return versions.get(_key(name)) or versions.get(_key(re.sub("(?i)^the | (?:version|bible)$", "", name)))


@lru_cache(maxsize=4096)
def spelled(typed: str, title: str) -> str:
    """A table's title, or what was typed if it differs only in its marks: romanization is the agency's affair."""
    plain, wanted = _unmarked(typed), _unmarked(title)
    return typed if wanted in (plain, plain.replace("'", "")) else title


def as_lc_spells(name: str, known: KnownWork | Division | None) -> str:
    """For a name that is the table's, or was typed without its marks. One with marks of its own is the agency's."""
    if not known or _key(name) != _key(known.title):
        return name
    return (known.lc or known.title) if name == known.title or name.replace("’", "'").isascii() else name


def is_rabbinic(scripture: str) -> bool:
    return scripture in _RABBINIC


def _unmarked(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.translate(_APOSTROPHES))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
