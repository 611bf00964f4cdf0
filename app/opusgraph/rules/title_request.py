"""A request for a preferred title, from JSON. Every refusal names the field."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from opusgraph.errors import DescriptionError, located
from opusgraph.model import Work, from_json
from opusgraph.model.vocabularies import nearest
from opusgraph.rules.title_choice import Candidate, sources

MAX_CANDIDATES = 100

_SYNONYMS = {"transcribedTitle": "title", "text": "title", "titleLanguage": "language"}
_OWN_KEYS = ("title", "language", "candidates", "anonymous")
_CANDIDATE_KEYS = ("title", "source", "language", "romanized", "count")


class TitleRequest(NamedTuple):
    title: str | None
    language: str | None
    candidates: tuple[Candidate, ...]
    anonymous: bool
    work: Work  # the other elements that were given, which pass into the description


def read_request(data: Any) -> TitleRequest:
    given = _members({"title": data} if isinstance(data, str) else data)
    if unknown := [key for key in given if key not in (*_OWN_KEYS, "type", *Work.elements)]:
        raise _unknown(unknown[0], (*_OWN_KEYS, *Work.elements))
    work = from_json({key: value for key, value in given.items() if key not in _OWN_KEYS}, expected=Work)
    assert isinstance(work, Work)
    title = _value(given, "title", "preferredTitle") or work.preferred_title
    listed = given.get("candidates") or []
    if not isinstance(listed, list) or len(listed) > MAX_CANDIDATES:
        raise DescriptionError(f"candidates is a list of at most {MAX_CANDIDATES} titles.", field="candidates")
    if (title and listed) or not (title or listed or (work.repository and work.repository_designation)):
        remedy = 'Send {"title": "..."}, or {"candidates": [{"title": "...", "source": "..."}]}.'
        raise DescriptionError("Either a title or candidates are needed.", field="title", remedy=remedy)
    candidates = []
    for n, candidate in enumerate(listed):
        with located(f"candidates[{n}]"):
            candidates.append(_candidate(candidate))
    language, anonymous = _value(given, "language", "titleLanguage"), _value(given, "anonymous", "uncertainOrigin")
    return TitleRequest(title, language, tuple(candidates), anonymous or work.uncertain_origin, work)


def _candidate(data: Any) -> Candidate:
    given = _members({"title": data} if isinstance(data, str) else data)
    if unknown := [key for key in given if key not in _CANDIDATE_KEYS]:
        raise _unknown(unknown[0], _CANDIDATE_KEYS)
    if not (title := _value(given, "title", "preferredTitle")):
        raise DescriptionError("A candidate needs a title.", field="title")
    named = _value(given, "source", "preferredTitle") or "later edition"
    if not (source := sources().find(named)):
        raise DescriptionError(
            f"{named!r} is not a known source of titles.",
            field="source",
            rule="6.2.2.2",
            remedy=f"Use one of: {', '.join(sources().terms)}.",
        )
    count = given.get("count", 1)
    if type(count) is not int or count < 1:
        raise DescriptionError("count is a whole number, from 1.", field="count")
    language, romanized = _value(given, "language", "titleLanguage"), _value(given, "romanized", "preferredTitle")
    return Candidate(title, source, language, romanized, count)


def _members(data: Any) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise DescriptionError("A request for a title is text or a JSON object.")
    return {_SYNONYMS.get(key, str(key)): value for key, value in data.items()}


def _value(given: Mapping[str, Any], key: str, like: str) -> Any:
    """A member, checked and cleaned as the element `like` is in a description."""
    try:
        return from_json({like: given.get(key)}, expected=Work).get(like)
    except DescriptionError as error:
        error.field, error.message = key, error.message.replace(like, key)
        raise


def _unknown(key: str, known: tuple[str, ...]) -> DescriptionError:
    shown, guess = key[:100].encode(errors="replace").decode(), nearest(key, known)
    remedy = f"Did you mean {guess!r}?" if guess else f"Use {', '.join(known[:5])}."
    return DescriptionError(f"There is no key {shown!r} here.", field=shown, remedy=remedy)
