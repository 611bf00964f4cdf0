"""Titles and names with the differences taken out that do not make them other titles and names."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from opusgraph.resources import DATA, read_table
from opusgraph.rules import articles
from opusgraph.rules.naco import fold

_FIRST_WORD = re.compile(r"\W*([^\W\d_]+)")
LONG = 10  # letters

_SOUNDS = dict.fromkeys(("TSCH", "TSJ", "TCH", "CH", "ZH", "ZJ"), "C") | dict.fromkeys(("SCH", "SH", "SJ"), "S")
_SOUNDS |= {"KH": "H", "PH": "F", "TH": "T"}
_DIGRAPH = re.compile("|".join(_SOUNDS))
_LETTERS = str.maketrans("JYWKQZ", "IIVCCC")
_OUTLINE = str.maketrans("C", "S", "AEIOUHX")
_DOUBLED = re.compile(r"([A-Z])\1+")
_OLD_X = re.compile(r"(?<=[AEIOU])X(?=[AEO])")
_NUMERAL = re.compile(r"II+|XX+")
_ENDING = re.compile(r"[AEIOU]+[NRS]?$")
_THOUSANDS = re.compile(r"(?<=\d)[ ,.](?=000\b)")


@cache
def _spellings() -> dict[str, str]:
    rows = read_table(DATA / "title-spellings.tsv")
    return {fold(word): row["as"] for row in rows for word in row["words"].split("|")}


@cache
def _numbering() -> tuple[frozenset[str], dict[str, str]]:
    """The captions, and the numbers that are only numbers beside one."""
    rows = [
        (row["as"], fold(word)) for row in read_table(DATA / "volume-words.tsv") for word in row["words"].split("|")
    ]
    numbers = {_spellings().get(word, word): meaning for meaning, word in rows if meaning.isdigit()}
    return frozenset(word for meaning, word in rows if meaning == "caption"), numbers


@cache
def _first_words_of_articles() -> frozenset[str]:
    rows = read_table(DATA / "articles.tsv")
    spelled = (article for row in rows for article in f"{row['articles']}|{row['numerals']}".split("|"))
    return frozenset(match[1].lower() for match in map(_FIRST_WORD.match, spelled) if match)


@lru_cache(maxsize=16384)
def loose_title(title: str) -> str:
    """Blind to an initial article in any language, to & against and, to numbers in words, and to spacing."""
    words = title_words(title)
    # Numbers stay apart: no. 1, op. 23 is not no. 12, op. 3.
    return "".join(f"{word}." if word[-1].isdigit() else word for word in words)


@lru_cache(maxsize=16384)
def title_words(title: str) -> Sequence[str]:
    return spelled(_without_articles(title))


def _with_plain_numbering(words: list[str]) -> list[str]:
    """A title that ends with Book two, Part II or Andre bok ends with 2."""
    captions, numbers = _numbering()
    if len(words) > 1 and not captions.isdisjoint(last := words[-2:]):
        number = last[last[0] in captions]
        if number := number if number.isdigit() else numbers.get(number, ""):
            return [*words[:-2], number]
    return words


def spelled(text: str) -> list[str]:
    spellings = _spellings()
    words: list[str] = []
    is_spelled = False
    for word in fold(_THOUSANDS.sub("", text)).split():
        plain = spellings.get(word, word)
        was_spelled, is_spelled = is_spelled, plain != word and plain.isdigit()
        if was_spelled and is_spelled and (number := _compound(int(words[-1]), int(plain))):
            words[-1] = str(number)
        else:
            words.append(plain)
    return _with_plain_numbering(words)


def _compound(first: int, second: int) -> int | None:
    """Twenty thousand, quatre-vingts, twenty-one. Nineteen eighty is two numbers, and closes up as 1980 does."""
    if second in (100, 1000) or (first, second) == (4, 20):
        return first * second
    if first % 10 == 0 and second < min(first, 100):
        return first + second
    return first * 100 + second if 10 < first < 21 and second >= 10 else None


def has_article(title: str) -> bool:
    return _without_articles(title) != title


def _without_articles(title: str) -> str:
    """Twice, since what is left when a cataloguer has dropped one may look like another: The A team."""
    for _ in range(2):
        first = _FIRST_WORD.match(title)
        if not first or first[1].lower() not in _first_words_of_articles():
            break
        if languages := articles.languages_with_article(title):
            title = title[articles.article_length(title, languages[0]) :]
    return title


@lru_cache(maxsize=16384)
def short_name(name: str, is_personal: bool) -> str:
    """What every form of a name has: of a person's, the sound of the surname's start and of the first initial."""
    if not is_personal:
        return fold(name)
    surname, _, forenames = name.partition(",")
    words = fold(surname).split()
    word = next((word for word in words if len(word) > 3), "".join(words))
    return f"{sound(word)[:4]},{sound(fold(forenames))[:1]}"


@lru_cache(maxsize=16384)
def sound(folded: str) -> str:
    """What romanizations and older spellings have in common: Voĭna and Vojna, paa and på."""
    return _DOUBLED.sub(r"\1", _DIGRAPH.sub(lambda letters: _SOUNDS[letters[0]], folded).translate(_LETTERS))


@lru_cache(maxsize=16384)
def spoken(title: str) -> str:
    """A loose title as it sounds: Quixote is Quijote, and Snoemannen is Snømannen. Richard II is not Richard III."""
    respelled = _OLD_X.sub("J", title).replace("AE", "E").replace("OE", "O").replace("UE", "U")
    return " ".join((sound(respelled), *_NUMERAL.findall(title)))


@lru_cache(maxsize=16384)
def stem(folded: str) -> str:
    """What a word keeps in another language: Aeschylus and Esquilo, Idioten and idiota."""
    word = sound(folded.replace("AE", "E").replace("QU", "K").replace("SCH", "SK"))
    return word[:3] + _ENDING.sub("", word[3:])


def skeleton(title: str) -> str:
    """What a loose title keeps where translation only changes its vowels and its ending."""
    return _DOUBLED.sub(r"\1", sound(title).translate(_OUTLINE)).rstrip("NRST")


@lru_cache(maxsize=16384)
def outline(title: str) -> str:
    """What a loose title keeps when it is spelled a little otherwise. A long one may lose more."""
    title = sound(title)
    is_long = len(title) >= LONG - 1 and title.isascii()
    return _DOUBLED.sub(r"\1", title.translate(_OUTLINE)).removesuffix("S") if is_long else title
