"""Initial articles (6.2.1.7)."""

import re
from functools import cache

from opusgraph.resources import DATA, read_table


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    def pattern(article: str) -> str:
        # An elided or prefixed article runs into its word; any other is followed by a space.
        return re.escape(article).replace("'", "['’]") + ("" if article[-1] in "'-" else " ")

    rows = read_table(DATA / "articles.tsv")
    return {
        row["language"]: re.compile(rf"(?:{'|'.join(map(pattern, row['articles'].split('|')))})(?=.*\w)", re.I)
        for row in rows
    }


def article_length(title: str, language: str) -> int:
    """How many characters the title's initial article takes, with the space after it."""
    match = language in _patterns() and _patterns()[language].match(title)
    return match.end() if match else 0


def without_article(title: str, language: str) -> str:
    if not (length := article_length(title, language)):
        return title
    return title[length].upper() + title[length + 1 :]
