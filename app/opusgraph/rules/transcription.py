"""From a title as it was transcribed to the title of the work (6.2.1, 6.2.2.4, 6.2.2.8). It does not guess."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from opusgraph.model import Finding, Work
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules import articles, title_terms
from opusgraph.rules.general.recording import close_up_initials
from opusgraph.rules.name_words import is_a
from opusgraph.rules.profile import Profile
from opusgraph.rules.title_steps import Reading, Step

_MATERIAL = re.compile(
    r" ?\[(?:(?:sound |video)recording|electronic resource|computer file|microform|motion picture|kit|braille)\]"
)
_SPACED_LETTERS = re.compile(r"(?<!\S)[^\W\d_](?: [^\W\d_])+(?![\w.'’-])")
_LAST_WORD = re.compile(r"(?<![\w.])(\w+)\.$")


@dataclass
class Transcription:
    """A title on its way to the recorded form. Each method is one instruction."""

    text: str
    language: str | None
    profile: Profile
    others: list[str] = field(default_factory=list)  # parallel and alternative titles
    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def title_proper(self) -> str:
        """Without what ISBD punctuation shows to be no part of it."""
        self._step("2.3.2", "Dropped the general material designation", _MATERIAL.sub("", self.text))
        self._drop_responsibility()
        proper, *parallel = self.text.split(" = ")
        self.others += [title.partition(" : ")[0] for title in parallel]
        self._step("2.3.3", "Set the parallel title apart, as a variant title", proper)
        self._drop_alternative()
        self._step("2.3.4", "Dropped other title information", self.text.partition(" : ")[0])
        self._step("1.7.3", "Dropped the closing punctuation", _without_closing_mark(self.text))
        return self.text

    def reading(self) -> Reading:
        """The rest of the way, from the title proper."""
        self._step("6.2.1.8", "Closed up the initials", _SPACED_LETTERS.sub(_acronym, close_up_initials(self.text)))
        keeps_article = self._omit_article()
        self._note_doubts()
        work = Work(
            preferred_title=self.text,
            title_language=self.language,
            keep_article=keeps_article,
            variant_title=tuple(filter(None, map(_without_closing_mark, self.others))),
        )
        return Reading(work, tuple(self.steps), tuple(self.findings))

    def _drop_responsibility(self) -> None:
        before, slash, after = self.text.rpartition(" / ")
        if not slash:
            return
        # A title may have a slash of its own: Either / or.
        if after[:1].islower() and not title_terms.find("responsibility", after.split()[0]) and " / " not in before:
            message = f"{after!r} is kept. If it is a statement of responsibility, leave it out."
            self._find("warning", message, "2.4.2")
        else:
            self._step("2.4.2", "Dropped the statement of responsibility", before)

    def _drop_alternative(self) -> None:
        rule = "6.2.2.8" if self.profile.works_without_titles else "6.2.2.4"
        proper = re.sub(r" : (?=\w+,)", ", ", self.text, count=1).partition(" : ")[0]
        for link in _links().finditer(proper):
            before, after = proper[: link.start()], proper[link.end() :]
            is_marked = bool(link["before"] and link["after"]) or (link["before"] or ",") != ","
            is_likely = bool(link["before"] or link["after"]) and not after[:1].islower() and "," not in before
            if is_marked or (is_likely and link["word"].islower() and self._is_conjunction(link["word"])):
                self.others.append(articles.capitalized(after))
                self._step(rule, "Set the alternative title apart, as a variant title", before)
                return
            if link["word"].lower() in ("or", "ou", "oder") and (link["before"] or self._has_article(after)):
                self._find("warning", f"{after!r} is kept. If it is an alternative title, leave it out.", rule)
                return

    def _is_conjunction(self, word: str) -> bool:
        """With half the punctuation, a word that also means something else in English is not enough."""
        return word != "of" or self.language in ("dut", "afr")

    def _has_article(self, title: str) -> bool:
        return bool(articles.article_length(title, self.language or self.profile.language))

    def _omit_article(self) -> bool:
        """6.2.1.7. Returns whether what is left only looks as if it began with another article."""
        if self._has_article(self.text):
            if not self.profile.omit_initial_articles:
                self.steps.append(Step("6.2.1.7", "Kept the initial article", self.text))
                return False
            rest = articles.without_article(self.text, self.language or self.profile.language)
            self._step("6.2.1.7", "Omitted the initial article", rest)
            return self._has_article(rest)
        others = [] if self.language else articles.languages_with_article(self.text)
        if others and self.profile.omit_initial_articles:
            names = " and ".join(LANGUAGES.names[code] for code in others) if len(others) < 3 else "other languages"
            message = f"The first word is kept, but it is an article in {names}. Give the language of the title."
            self._find("warning", message, "6.2.1.7", "language")
        return False

    def _note_doubts(self) -> None:
        if ": " in self.text:
            self._find("info", "If what follows the colon is other title information, leave it out.", "2.3.4")
        if " ; " in self.text:
            self._find("warning", "A semicolon may part the titles of several works. Take each by itself.", "6.27.1.4")
        if self.text.isupper() and " " in self.text:
            self._find("warning", "The title is in capitals. Only a cataloguer can tell which to keep.", "6.2.1.4")

    def _step(self, rule: str, action: str, text: str) -> None:
        if (text := text.strip()) and text != self.text:
            self.text = text
            self.steps.append(Step(rule, action, text))

    def _find(self, severity: Literal["warning", "info"], message: str, rule: str, key: str = "title") -> None:
        self.findings.append(Finding(severity, message, key, rule))


@cache
def _links() -> re.Pattern[str]:
    words = "|".join(map(re.escape, sorted(title_terms.spellings("alternative"), key=len, reverse=True)))
    return re.compile(rf"(?: ?(?P<before>[,;:]))? (?P<word>{words})(?: ?(?P<after>[,:]))? (?=\S)", re.IGNORECASE)


def _acronym(letters: re.Match[str]) -> str:
    """6.2.1.8: A B C is ABC. Of two capitals, one may be a word: A C primer."""
    text = letters[0]
    is_acronym = text.isupper() and not letters.string.isupper() and (len(text) > 3 or text[0] not in "AIO")
    return text.replace(" ", "") if is_acronym else text


def _without_closing_mark(text: str) -> str:
    """A full stop stays after an initial or an abbreviation, and in a mark of omission."""
    text = text.rstrip(" /:;=,")
    last = _LAST_WORD.search(text)
    if last and (last[1].isdigit() or (len(last[1]) > 1 and not _is_abbreviation(last[1]))):
        return text[:-1]
    return text[:-1] if text.endswith((").", "].", "?.", "!.", '".')) else text


def _is_abbreviation(word: str) -> bool:
    return is_a("abbreviation", word) or bool(title_terms.find("abbreviation", word))
