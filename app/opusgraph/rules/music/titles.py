"""A work's elements from a music title in English, German, French, Italian or Spanish (6.14.2.4-6.14.2.6)."""

import re
from functools import cache, lru_cache
from typing import Any

from opusgraph.model import Finding, Work
from opusgraph.rules import articles
from opusgraph.rules.music import keys, numbers, types, words
from opusgraph.rules.music.medium_terms import KEYBOARDS, is_vocal, read_term
from opusgraph.rules.music.title_medium import read_phrase, split_compound
from opusgraph.rules.title_steps import Reading, Step

# Longer text is no title of a piece of music, and would be slow to search.
MAX_LENGTH = 500

_LANGUAGES = ("eng", "ger", "fre", "ita", "spa")
# Words of these families have other senses, as in Fishing for bass.
_EVERYDAY = ("voice", "other", "electronic", "group")
_RANGE = r"\d+[a-z]?(?:[-–]\d+[a-z]?)?(?!\w)"
_INDEX_NUMBER = rf"(?:Anh\.? ?)?(?:[IVX]+[a-z]?(?:[:/,] ?| )(?:(?:no|Nr)\. ?)?|[A-Z] ?)?{_RANGE}(?::\w+|/\d+\w?)?"


def music_title(text: str, language: str | None) -> Reading | None:
    """None when nothing in the text marks it as music, or when it is the title of several works."""
    if len(text) > MAX_LENGTH or not _has_sign_of_music(text) or names_several_works(text):
        return None
    return _Title(text, language).reading()


def _has_sign_of_music(text: str) -> bool:
    """Reading a title is slow, and finds nothing without a type, a number, a mode or the word before a medium."""
    return any(map(types.may_end_in_type, words.fold(text).split())) or bool(_signs().search(text.lower()))


@cache
def _signs() -> re.Pattern[str]:
    modes, before_medium = words.either("mode", "german-mode").lower(), words.either("for")
    return re.compile(rf"\d|post|{modes}(?!\w)| {before_medium} ")


@lru_cache(maxsize=4096)
def bare_type(title: str, language: str | None) -> Work | None:
    """The elements of a title that is a type of composition with only a number before it or a medium in it."""
    counted = _without_number(title)[1]
    is_bare = len(title) < MAX_LENGTH and (types.all_named(counted) or split_compound(counted))
    reading = music_title(title, language) if is_bare else None
    return _in_number_as_typed(reading) if reading else None


@lru_cache(maxsize=4096)
def type_with_details(title: str, language: str | None, has_medium: bool) -> Work | None:
    """The elements of Symphony no. 3 in E flat, or of Sonata for oboe and piano, if they account for every word."""
    if len(title) > MAX_LENGTH or not _signs().search(title.lower()) or names_several_works(title):
        return None
    text = _Title(title, language)
    reading = text.reading()
    if not reading or len(text.segments()) > 1 or " / " in title or " = " in title:
        return None
    work = reading.work
    is_scored = work.medium_of_performance and all(read_term(text).is_known for text in work.medium_of_performance)
    is_detailed = work.serial_number or work.opus_number or work.thematic_index_number or work.key or is_scored
    # What a title leaves to be presumed, such as the orchestra of a concerto, is only offered as an alternative.
    doubted = {finding.field for finding in reading.findings}
    presumes = "key" in doubted or ("mediumOfPerformance" in doubted and not has_medium)
    if presumes or not (is_detailed and types.all_named(work.preferred_title)):
        return None
    return _in_number_as_typed(reading)


def _in_number_as_typed(reading: Reading) -> Work:
    """Whether there are others of its type is then decided as for any other description."""
    name = types.named(reading.work.preferred_title)
    is_singular = any(finding.rule == "6.14.2.5" for finding in reading.findings)
    return reading.work.replace(preferred_title=name.type.singular) if name and is_singular else reading.work


def names_several_works(text: str) -> bool:
    """Concerto, op. 4, no. 6 ; Concerto, op. 4, no. 5. The numbers of two works must never be taken for one's."""
    opus, number = words.either("opus"), words.either("number")
    within = rf"(?i)(?<!\w){opus} ?(\d+)((?:,? ?{number} ?\d+)*)"
    opera = re.findall(within, text)
    indexed = [
        pair for pair in re.findall(r"\b([A-Z][A-Za-z]{0,4})\.? ?(\d+)", text) if numbers.indexed(" ".join(pair))
    ]
    numberings = (
        [each for each, _ in opera],
        re.findall(r"\d+", " ".join(each for _, each in opera)),
        re.findall(rf"(?i)(?<!\w){number} ?(\d+)", re.sub(within, "", text)),
        *([each for other, each in indexed if other == prefix] for prefix, _ in indexed),
    )
    if any(len(set(each)) > 1 for each in numberings):
        return True
    is_listed = re.search(
        r"(?:\. ?|[A-Z] )\d+(?:, | ?[&+] ?| (?:and|und|et) )\d{1,3}(?= ?[,.:;&(/]| ?$| (?:and|in) )", text
    )
    first, *others = re.split(r" ?; | (?:&|and|und|et) (?=[A-Z]\w{3})", re.split(r" [=/] ", text)[0])
    is_numbered = re.compile(rf"(?i:(?<!\w)(?:{opus}|{number}) ?\d)|\b[A-Z][A-Za-z]{{0,3}}\.? ?\d").search
    if ";" in text:
        return bool(is_listed) or any(re.match(r"[A-ZÀ-Þ\d]\w*[a-z]{2}|\d+ [a-z]{4}", each) for each in others)
    # In a sonata for Violine und Klavier, op. 78, the conjunction only joins two instruments.
    works = [each for each in others if not read_term(re.split("[ ,]", each)[0]).is_known]
    return bool(is_listed or (is_numbered(first) and any(map(is_numbered, works))))


class _Title:
    """Each element that is found leaves a colon in its place, so that the title is what precedes the first."""

    def __init__(self, text: str, language: str | None) -> None:
        self.text = " ".join(re.split(r" [=/] ", text)[0].split()).replace("’", "'")
        self.language = language
        self.elements: dict[str, Any] = {}
        self.steps: list[Step] = []
        self.findings: list[Finding] = []
        # Otherwise No. 5, K 2 and in A are as likely to be something else.
        self.names_a_type = any(
            _has_type(word) for word in re.findall(r"[^\W\d]{3,}", self.text.partition(" : ")[0])[:4]
        )

    def reading(self) -> Reading | None:
        self.take_opus_number()
        self.take_thematic_number()
        self.take_key()
        self.take_date()
        self.take_serial_number()
        self.take_medium()
        title = self.bare_title()
        is_marked = self.elements.keys() - {"serial_number", "date_of_work", "title_language"}
        if not title or not (is_marked or types.is_type_of_composition(title)):
            return None
        work = Work(kind="music", preferred_title=self.preferred(title), **self.elements)
        return Reading(work.replace(), tuple(self.steps), tuple(self.findings))

    def take(self, match: re.Match[str], name: str, value: Any, rule: str) -> None:
        self.elements[name] = value
        self.text = f"{self.text[: match.start()].rstrip()} : {self.text[match.end() :].lstrip()}"
        self.note(rule, f"Recorded the {Work.attributes[name].label}", " : ".join(self.segments()))

    def note(self, rule: str, action: str, text: str) -> None:
        self.steps.append(Step(rule, action, text))

    def segments(self) -> list[str]:
        pieces = (re.sub(r"\( *\)|^ *\)|\( *$", "", piece).strip(" ,;-–") for piece in re.split(r" ?: | :", self.text))
        return [piece for piece in pieces if piece.strip(".")]

    def take_opus_number(self) -> None:
        within = rf"(?:(?:,? ?{words.either('number')} ?|/){_RANGE})?"
        opus = rf"(?i)(?<!\w){words.either('opus')} ?(?:posth?\w*\.?(?: ?{_RANGE})?|(?!\d{{4}}){_RANGE}){within}"
        if match := re.search(opus, self.text):
            self.take(match, "opus_number", numbers.recorded_opus_number(match[0]), "6.16.1.3.2")

    def take_thematic_number(self) -> None:
        for match in re.finditer(rf"(?<![\w.])(?=(([A-Z][\w.-]{{0,9}}?)\.? ?{_INDEX_NUMBER}))", self.text):
            is_plain = self.names_a_type or self.elements or match[2].endswith(("V", "WoO", "Hob"))
            if is_plain and numbers.indexed(match[1]) and (found := re.search(re.escape(match[1]), self.text)):
                self.take(found, "thematic_index_number", numbers.recorded_thematic_number(match[1]), "6.16.1.3.3")
                return

    def take_key(self) -> None:
        ends = rf"(?= ?[,.:;()]| ?$| (?:{words.either('for', 'with', 'number')})(?![a-z]))"
        for match in re.finditer(rf"(?i)(?<![\w'-])(?P<lead>(?:in|en) )?{keys.pattern()}{ends}", self.text):
            has_signs = match["lead"] and (match["accidental"] or match["pitch"].istitle() or len(match["pitch"]) > 1)
            is_sure = match["mode"] and (self.names_a_type or match["lead"] or "-" in match[0])
            if match.start() and (is_sure or (has_signs and self.names_a_type)):
                is_german = self.language == "ger" or (not self.language and " für " in self.text)
                self.take(match, "key", keys.key_of(match, "ger" if is_german else None), "6.17.1.3")
                if not match["mode"]:
                    message = "The title names no mode. Add major or minor if the work is in one."
                    self.findings.append(Finding("warning", message, "key", "6.17.1.3"))
                return

    def take_date(self) -> None:
        if match := re.search(r"(?:\(|[,:] )((?:1[2-9]|20)\d\d)(?:[-/]\d{2,4})?(?:\)|(?= ?[,:]|\.?$))", self.text):
            self.take(match, "date_of_work", match[1], "6.14.2.4")

    def take_serial_number(self) -> None:
        if match := re.search(rf"(?i)(?<=[\w,.:] ){words.either('number')} ?{_RANGE}", self.text):
            self.take(match, "serial_number", numbers.recorded_serial_number(match[0]), "6.16.1.3.1")

    def take_medium(self) -> None:
        first = _without_number(next(iter(self.segments()), ""))[1]
        # In Trio avec piano the medium is more than the words after the preposition.
        start = self.text.find(first) + len(first) if split_compound(first) else 0
        for match in re.compile(rf"(?i)(?<=\S) +({words.either('for', 'with')}) (?=([^:]+))").finditer(
            self.text, start
        ):
            before = _without_epithet(_without_number(self.text[: match.start()].partition(" :")[0])[1])
            follows_type = bool(types.all_named(before) or split_compound(before))
            is_for = bool(words.find("for", match[1]))
            is_music = is_for and (follows_type or bool(self.elements))
            terms = read_phrase(match[2], is_music) if is_for or follows_type else ()
            terms = _as_type_has_them(terms, before, is_french=match[1].lower() == "pour")
            if not (is_music or follows_type) and all(read_term(t).medium.family in _EVERYDAY for t in terms):
                continue
            if terms and (phrase := re.compile("[^:]+").match(self.text, match.start())):
                self.take(phrase, "medium_of_performance", terms, "6.15.1.3")
                return

    def bare_title(self) -> str:
        """6.14.2.4: without article, number, epithet or a medium that is part of a compound."""
        whole = next(iter(self.segments()), "").removesuffix(".")
        title = self.without_article(whole)
        number, counted = _without_number(title)
        for candidate in dict.fromkeys((counted, _without_epithet(counted))):
            trailing = re.fullmatch(rf"(.+) ({numbers.ROMAN}|\d{{1,3}})", candidate)
            name = trailing[1] if trailing else candidate
            name, medium = split_compound(name) or (name, ())
            if types.all_named(name):
                self.record_compound(trailing[2] if trailing else number, medium, name)
                return articles.capitalized(name)
        if number is not None:
            message = "The title begins with a number. Omit it unless it is an integral part of the title."
            self.findings.append(Finding("warning", message, "preferredTitle", "6.14.2.4"))
        self.elements["title_language"] = self.language
        return whole

    def without_article(self, title: str) -> str:
        languages = (self.language,) if self.language else _LANGUAGES
        found = (articles.without_article(title, code) for code in languages if articles.article_length(title, code))
        return next(found, title)

    def record_compound(self, number: str | None, medium: tuple[str, ...], name: str) -> None:
        if number:
            self.elements.setdefault("serial_number", numbers.recorded_serial_number(number))
            self.note("6.16.1.3.1", "Recorded the serial number", name)
        elif number is not None:
            self.note("6.14.2.4", "Omitted the number of pieces", name)
        stated = self.elements.get("medium_of_performance", ())
        if not medium or (stated and (len(stated) > 1 or read_term(medium[0]).medium.family == "group")):
            return
        self.elements["medium_of_performance"] = tuple(dict.fromkeys((*medium, *stated)))
        self.note("6.15.1.3", "Recorded the medium of performance", name)
        if not stated:
            self.complete_medium(medium, name)

    def complete_medium(self, medium: tuple[str, ...], title: str) -> None:
        """A violin concerto has an orchestra. Whether a violin sonata has a piano, the title does not say."""
        name, family = types.named(title), read_term(medium[0]).medium.family
        if name and name.type.implies == "song":
            self.elements["medium_of_performance"] = ("voice", *medium)
        if not name or family in ("group", "ensemble"):
            return
        if name.type.singular == "Concerto":
            self.elements["medium_of_performance"] = (*medium, "orchestra")
            message = "An orchestra is presumed. Change it if the accompaniment is another, such as string orchestra."
        elif name.type.performers or (name.type.singular.startswith("Sonat") and family not in KEYBOARDS):
            message = "The title may name only the leading instrument. Record any others."
        else:
            return
        self.findings.append(Finding("warning", message, "mediumOfPerformance", "6.15.1.3"))

    def preferred(self, title: str) -> str:
        """6.14.2.5, 6.14.2.6."""
        if not (name := types.named(title)):
            self.note("6.14.2.4", "Kept the rest as the title", title)
            return title
        rule = "6.14.2.6" if name.type.performers == 2 else "6.14.2.5"
        self.note(rule, "Took the accepted name of the type of composition", name.type.plural)
        if not (name.is_plural or "serial_number" in self.elements):
            message = f"Record {name.type.singular} instead if the composer wrote only one."
            self.findings.append(Finding("warning", message, "preferredTitle", "6.14.2.5"))
        return name.type.plural


def _as_type_has_them(terms: tuple[str, ...], title: str, is_french: bool) -> tuple[str, ...]:
    """The French alto of a sonata is a viola, and the strings behind a concerto's soloist are an orchestra."""
    name = types.named(title)
    if not name or name.type.implies in ("song", "voices"):
        return terms
    meanings = {"alto": "viola"} if is_french and not is_vocal(tuple(t for t in terms if t != "alto")) else {}
    if name.type.singular == "Concerto":
        meanings["strings"] = "string orchestra"
    return tuple(meanings.get(term, term) for term in terms)


def _has_type(word: str) -> bool:
    return bool(types.named(word) or split_compound(word))


def _without_epithet(title: str) -> str:
    """Concertant is one, by LC's music decision 25.28."""
    return re.sub(rf"(?i)^{words.either('epithet')} | (?:{words.either('epithet')}|concertant(?:i|e?s?))$", "", title)


def _without_number(title: str) -> tuple[str | None, str]:
    """The leading number, which is empty if it only counts the pieces, and the rest."""
    first, _, rest = title.strip(" ,:").partition(" ")
    if rest and (words.find("ordinal", first) or re.fullmatch(rf"\d+{numbers.ORDINAL_ENDING}", first)):
        return first, rest
    if rest and (words.find("cardinal", first) or re.fullmatch(rf"\d{{1,3}}|{numbers.ROMAN}", first)):
        return "", rest
    return None, title.strip(" ,:")
