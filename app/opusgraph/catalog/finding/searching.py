"""Ranked search by the words of any form of a heading."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from opusgraph.catalog.finding import index, ranking
from opusgraph.catalog.finding.filters import Count, Filters, counts, terms_of
from opusgraph.catalog.finding.index import Entry
from opusgraph.catalog.finding.lookup import SHOWN, Hit, holders, look_up_identifier, looks_numbered, role_of
from opusgraph.catalog.finding.matching import Matcher, Matches
from opusgraph.catalog.finding.wording import Sought, Wording, as_meant, literally
from opusgraph.catalog.finding.words import ends_a_word, is_unspaced, without_any_article, words_in
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.keys import filing_prefixes

WINDOW = 1000  # the matches that one search reads, ranks and counts
FIRST_WINDOW = 200  # those that a type-ahead reads for its first pages
MAX_COMPLETIONS = 48  # of an unfinished word
MAX_SIFTED = 1500  # matches of the other words that are read for an unfinished one with more completions than that
MAX_GROUPED = 20  # the expressions that are given under one work
MAX_READINGS = 3  # that are reported for one mistyped word

Narrowing = list[Collection[str]]


class Group(NamedTuple):
    """The expressions of a work that match as it does."""

    hits: list[Hit]
    total: int


class Correction(NamedTuple):
    typed: str
    read_as: list[str]


class Results(NamedTuple):
    hits: list[Hit]
    total: int  # of hits on all pages, without the expressions that are under them
    is_complete: bool  # if not, there may be more matches, and the total and the counts are lower bounds
    counts: dict[str, list[Count]]
    groups: Mapping[str, Group] = {}  # by the id of the work
    works: Mapping[str, str] = {}  # the id of each expression's work
    corrections: Sequence[Correction] = ()
    ignored: Sequence[str] = ()  # words that were left out, since nothing has them all


def search(
    ledger: Ledger,
    text: str,
    filters: Filters | None = None,
    *,
    limit: int = 20,
    offset: int = 0,
    base_url: str = "",
    is_literal: bool = False,
    is_grouped: bool = True,
) -> Results:
    """Entities whose forms have every word or its like, best first. Without text, all that pass the filters."""
    narrowing = terms_of(ledger, filters or Filters())
    if not text.strip() and not narrowing:
        narrowing = terms_of(ledger, Filters(type=("Work", "Expression", "Agent")))
    numbered = look_up_identifier(ledger, text, base_url) if looks_numbered(text) else []
    hits = [*(Hit(*each, each.label, "authorized") for each in numbered), *_holders(ledger, text)]
    exact = _passing(ledger, hits, narrowing)
    found = _matches_as_meant(ledger, text, narrowing, is_literal, may_mend=not (is_literal or hits))
    ranked = ranking.with_persons_first(ledger, list(exact), ranking.by_fit(found.entries, found.sought), found.sought)
    groups: dict[Entry, list[Entry]] = {entry: [] for entry in ranked}
    if is_grouped and found.sought:
        groups = ranking.grouped(ledger, ranked, found.sought, narrowing, _apart(exact))
    matches, page = set(ranked), list(groups)[offset : offset + limit]
    shown = [*page, *(each for entry in page for each in groups[entry][:MAX_GROUPED])]
    hit = dict(zip(shown, _hits(ledger, shown, exact, found.sought), strict=True))
    for work in set(page) - matches:
        hit[work] = hit[work]._replace(form=hit[groups[work][0]].form, role="variant")
    return Results(
        [hit[entry] for entry in page],
        len(groups),
        found.is_complete,
        counts(ledger, groups, matches),
        {e.id: Group([hit[each] for each in groups[e][:MAX_GROUPED]], len(groups[e])) for e in page if groups[e]},
        {entry.id: entry.work for entry in shown if entry.work},
        [*_corrections(found.named, found.names), *_corrections(ranked, found.sought)],
        found.ignored,
    )


def search_as_typed(ledger: Ledger, text: str, filters: Filters, limit: int, offset: int) -> Results:
    """A search whose last word may be unfinished. It has no counts, and reads further only for a deep page."""
    narrowing = terms_of(ledger, filters)
    exact = _passing(ledger, _holders(ledger, text), narrowing)
    found = _matches_as_typed(ledger, text, narrowing, FIRST_WINDOW)
    entries = list(dict.fromkeys([*exact, *ranking.by_fit(found.entries, found.sought)]))
    if not found.is_complete and offset + limit >= len(entries) >= FIRST_WINDOW:
        # Earlier pages were cut from the first ranking, so what is read now must follow it.
        found = _matches_as_typed(ledger, text, narrowing, WINDOW)
        entries = list(dict.fromkeys([*entries, *ranking.by_fit(found.entries, found.sought)]))
    hits = _hits(ledger, entries[offset : offset + limit], exact, found.sought)
    return Results(hits, len(entries), found.is_complete, {})


def _holders(ledger: Ledger, text: str) -> list[Hit]:
    hits = holders(ledger, text)
    return holders(ledger, rest) if not hits and (rest := without_any_article(text)) else hits


def _passing(ledger: Ledger, hits: Sequence[Hit], narrowing: Narrowing) -> dict[Entry, Hit]:
    entries = {entry.id: entry for entry in index.entries_of(ledger.connection, {hit.id for hit in hits})}
    pairs = ((entries[hit.id], hit) for hit in hits if hit.id in entries)
    return {entry: hit for entry, hit in pairs if entry.has(narrowing)}


def _apart(exact: Mapping[Entry, Hit]) -> set[str]:
    """An expression that was asked for by its own heading or number is the answer, and stands by itself."""
    ids = {hit.id for hit in exact.values()}
    return {hit.id for entry, hit in exact.items() if hit.role == "authorized" and entry.work not in ids}


def _matches_as_meant(ledger: Ledger, text: str, narrowing: Narrowing, is_literal: bool, may_mend: bool) -> Matches:
    def sought_in(text: str) -> list[Sought]:
        return literally(words_in(text)) if is_literal else as_meant(ledger, text)

    matcher, sought = Matcher(ledger, narrowing, WINDOW), sought_in(text)
    if text.strip() and not sought:
        return Matches([], True, [])
    found = matcher.matches(sought)
    if not found.entries and (bare := sought_in(without_any_article(text) or "")):
        found = matcher.matches(sought := bare)
    return (may_mend and not found.entries and sought and matcher.nearest(sought)) or found


def _matches_as_typed(ledger: Ledger, text: str, narrowing: Narrowing, window: int) -> Matches:
    matches = _literal_matches if ends_a_word(text) else _unfinished_matches
    found = Matches([], True, [])
    for words in map(words_in, (text, without_any_article(text) or "")):
        if words and not found.entries:
            found = matches(ledger, words, narrowing, window)
    return found


def _literal_matches(ledger: Ledger, words: list[str], narrowing: Narrowing, window: int) -> Matches:
    terms = [*((word,) for word in dict.fromkeys(words)), *narrowing]
    entries = index.matching(ledger.connection, terms, window + 1)
    return Matches(entries[:window], len(entries) <= window, literally(words))


def _unfinished_matches(ledger: Ledger, words: list[str], narrowing: Narrowing, window: int) -> Matches:
    """The last word stands for its completions. A prefix query would read every match of every one of them."""
    if is_unspaced(words[-1]):
        return _literal_matches(ledger, words, narrowing, window)
    *whole, last = words
    starts = filing_prefixes(last[1:]) if last[0].isdigit() else [last]
    endings = [word for start in starts for word in index.completions(ledger.connection, start, MAX_COMPLETIONS + 1)]
    sought = [*literally(whole), Sought(last, (last,), (Wording((f" {last}",)),))]
    is_cut = len(endings) > MAX_COMPLETIONS
    entries, is_complete = _sifted(ledger, whole, starts, narrowing) if is_cut and whole else ([], False)
    if not is_complete and len(entries) < window:
        found = _literal_matches(ledger, whole, [endings[:MAX_COMPLETIONS], *narrowing], window)
        entries, is_complete = sorted({*entries, *found.entries}), found.is_complete and not is_cut
    return Matches(entries[:window], is_complete and len(entries) <= window, sought)


def _sifted(ledger: Ledger, whole: list[str], starts: list[str], narrowing: Narrowing) -> tuple[list[Entry], bool]:
    """Those matches of the finished words that also have a word with one of these beginnings."""
    found = _literal_matches(ledger, whole, narrowing, MAX_SIFTED)
    has_start = re.compile(f" (?:{'|'.join(starts)})").search
    return [entry for entry in found.entries if has_start(f" {entry.words}")], found.is_complete


def _hits(ledger: Ledger, entries: Sequence[Entry], exact: Mapping[Entry, Hit], sought: Sequence[Sought]) -> list[Hit]:
    summaries = ledger.summaries([entry.id for entry in entries])
    best = {entry: which for entry in entries if entry not in exact and (which := ranking.best_form(entry, sought)[1])}
    headings, hits = ledger.headings_of_all([entry.id for entry in best]), []
    for entry in entries:
        summary = summaries[entry.id]
        hit = exact.get(entry) or Hit(*summary, summary.label, "authorized")
        if entry in best:
            form = [heading for heading in headings[summary.id] if heading.role in SHOWN][best[entry]]
            hit = hit._replace(form=form.label, role=role_of(form.role, form.key))
        hits.append(hit)
    return hits


def _corrections(ranked: Sequence[Entry], sought: Sequence[Sought]) -> list[Correction]:
    """What each mistyped word was taken for, in the best matches."""
    corrections = []
    for each in sought:
        if any(wording.source == "mended" for wording in each.wordings):
            found = (each.found_in(f" {entry.words} ") for entry in ranked)
            mended = (wording.words or each.words[0] for wording in found if wording and wording.source == "mended")
            if readings := list(dict.fromkeys(" ".join(words).lower() for words in mended)):
                corrections.append(Correction(each.typed, readings[:MAX_READINGS]))
    return corrections
