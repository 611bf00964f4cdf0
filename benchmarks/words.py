"""Made-up words and names, in many scripts, as frequent or as rare as real ones."""

from itertools import accumulate, product
from random import Random

CONSONANTS = "bdgklmnprstv"
VOWELS = "aeiou"
SYLLABLES = ["".join(letters) for letters in product(CONSONANTS, VOWELS)]
# MARC records are decomposed: the mark follows its letter.
MARKS = "\u0301\u0300\u0304\u0308\u030c"
PARTICLES = ("of", "and", "in", "of the", "for", "de", "und", "i")
VOCABULARY = 60_000
SURNAMES = 150_000
FORENAMES = 4_000


def _alphabet(letters: str) -> dict[int, str]:
    table = dict(zip(map(ord, CONSONANTS + VOWELS), letters, strict=True))
    capitals = {ord(chr(latin).upper()): letter.upper() for latin, letter in table.items()}
    return table | capitals | dict.fromkeys(map(ord, MARKS), "")


ALPHABETS = (
    _alphabet("бдгклмнпрстваеиоу"),
    _alphabet("βδγκλμνπρστφαειου"),
    _alphabet("בדגכלמנפרסתואעיהח"),
    _alphabet("بدغكلمنفرستواعيهح"),
    _alphabet("बदगकलमनपरसतव\u093e\u0947\u093f\u094b\u0941"),
)
# Katakana, Han and Hangul: the first code point, and how many to use.
SYLLABARIES = ((0x30A2, 80), (0x4E00, 3000), (0xAC00, 2000))


class Words:
    """Every choice comes from one seeded generator, so a seed always gives the same text."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self._vocabulary = self._coined(VOCABULARY, exponent=1.0)
        self._surnames = self._coined(SURNAMES, exponent=0.7)
        self._forenames = self._coined(FORENAMES, exponent=0.9)

    def _coined(self, count: int, exponent: float) -> tuple[list[str], list[float]]:
        """Words, with the cumulative weights of Zipf's law."""
        words: dict[str, None] = {}
        while len(words) < count:
            word = "".join(self.random.choices(SYLLABLES, k=self.random.choice((2, 3, 3, 4))))
            if self.random.random() < 0.1:
                word = word[:2] + self.random.choice(MARKS) + word[2:]
            words[word + self.random.choice(("", "", "n", "r", "s"))] = None
        return list(words), list(accumulate(rank**-exponent for rank in range(2, count + 2)))

    def _draw(self, source: tuple[list[str], list[float]], count: int = 1) -> list[str]:
        return self.random.choices(source[0], cum_weights=source[1], k=count)

    def phrase(self, least: int, most: int) -> str:
        return " ".join(self._draw(self._vocabulary, self.random.randint(least, most)))

    def title(self) -> str:
        title = self.phrase(1, 3).capitalize()
        if self.random.random() < 0.5:
            return f"{title} {self.random.choice(PARTICLES)} {self.phrase(1, 3)}"
        return title

    def surname(self) -> str:
        return self._draw(self._surnames)[0].capitalize()

    def forename(self) -> str:
        return self._draw(self._forenames)[0].capitalize()

    def in_other_script(self, text: str) -> str:
        choice = self.random.randrange(len(ALPHABETS) + len(SYLLABARIES))
        if choice < len(ALPHABETS):
            return text.translate(ALPHABETS[choice])
        first, count = SYLLABARIES[choice - len(ALPHABETS)]
        return "".join(chr(first + int.from_bytes(text[n : n + 2].encode()) % count) for n in range(0, len(text), 2))
