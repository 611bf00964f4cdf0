"""The titles of a claim, as the values by which the rules for works bring claims together."""

from collections.abc import Callable, Hashable, Iterable

from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.differences import form_of, is_weak, uniform_titles, work_in
from opusgraph.catalog.identity.groups import Group, Values
from opusgraph.catalog.identity.records import is_movable

Titles = Callable[[Claim], Iterable[str]]


def own_titles(claim: Claim) -> Iterable[str]:
    return claim.forms.own


def main_titles(claim: Claim) -> Iterable[str]:
    return filter(None, [claim.forms.main])


def short_titles(claim: Claim) -> Iterable[str]:
    """Without a subtitle that does not say which work it is."""
    return () if claim.evidence.is_distinct else main_titles(claim)


def plain_titles(claim: Claim) -> Iterable[str]:
    return (*claim.forms.own, *short_titles(claim))


def published(claim: Claim) -> Iterable[str]:
    """Those under which it has been published. A collective title names many."""
    return (*(() if claim.forms.is_common else plain_titles(claim)), *claim.forms.titles)


def other_titles(claim: Claim) -> Iterable[str]:
    return (*claim.forms.titles, *claim.forms.others)


def novel_titles(claim: Claim) -> Iterable[str]:
    """Without a qualifier that only tells a novel from what was made of it."""
    work = work_in(claim)
    is_novel = claim.forms.unqualified and work.additions == ("formOfWork",) and work.form_of_work == "Novel"
    return filter(None, [claim.forms.unqualified]) if is_novel else ()


def any_titles(claim: Claim) -> Iterable[str]:
    forms = claim.forms
    others = (title for _, title in (*forms.variants, *forms.former))
    return [*forms.own, *main_titles(claim), *other_titles(claim), *others, *filter(None, [forms.unqualified])]


def under_creator(titles: Titles, by_name: bool = True) -> Values:
    """Under its agent, and with `by_name` under what a person's name has in any form. A name alone joins nothing."""

    def values(claim: Claim, _: Group) -> Iterable[Hashable]:
        if claim.is_past or is_weak(claim):
            return ()
        names = claim.names if by_name and claim.forms.person and not claim.forms.is_common else ()
        return [(under, title) for title in titles(claim) for under in (claim.agent or claim.forms.name, *names)]

    return values


def headings(claim: Claim, _: Group | None = None) -> list[Hashable]:
    """A part is also known by what it adds to its whole."""
    if claim.is_past:
        return []
    titles: list[Hashable] = [(claim.agent or claim.forms.name, title) for title in claim.forms.own]
    return [*titles, (claim.whole, claim.forms.part)] if claim.whole and claim.forms.part else titles


def in_one_form(values: Values) -> Values:
    return lambda claim, group: [(value, form_of(claim)) for value in values(claim, group)]


def only(is_fit: Callable[[Claim, Group], object], values: Values) -> Values:
    return lambda claim, group: values(claim, group) if is_fit(claim, group) else ()


def is_transcribed(_: Claim, group: Group) -> bool:
    return not group.all(uniform_titles) and is_movable(group)
