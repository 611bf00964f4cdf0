"""A statement as the evidence sees it: with its links followed to entities, and the clues that lead to its like."""

import re
from collections.abc import Callable, Iterable
from typing import Any, Generic, NamedTuple, TypeVar

from opusgraph.catalog.identity.foreign_names import other_short_names
from opusgraph.catalog.ledger.kept import Statement, digest_of
from opusgraph.catalog.ledger.keys import cancelled_lccns, identifier_key, lccns
from opusgraph.catalog.sources.spelling import loose_title, outline, skeleton
from opusgraph.catalog.sources.statements import Rank, digest_in, said_in
from opusgraph.model import Entity, Value, Work, dates
from opusgraph.rules import naco

# The entity that a link in a statement stands for, or an empty string if that is not known.
Follow = Callable[[str], str]
Title = tuple[str, str]  # under an agent's id, or a name

_OF_VARIANT, _OF_AUTHORITY = 1, 2  # the last bits of a clue
_DIGIT = re.compile(r"\d")
_ANYONE = "*"
_SHORT = 20  # letters
_NO_LANGUAGE = ("und", "mul", "zxx")
_UNKNOWN = frozenset({"UND", "UNSPECIFIED"})


T = TypeVar("T")


class remembered(Generic[T]):  # noqa: N801
    """A cached property without the lock that functools takes before Python 3.12."""

    def __init__(self, work_out: Callable[[Any], T]) -> None:
        self._work_out = work_out

    def __get__(self, claim: object, _: object = None) -> T:
        value = vars(claim)[self._work_out.__name__] = self._work_out(claim)
        return value


class Clues(NamedTuple):
    filed: list[int]  # under which it is found
    sought: set[int]


class Claim:
    def __init__(self, statement: Statement, follow: Follow) -> None:
        self.statement = statement
        self.said = said = said_in(statement)
        self.description, self.forms, self.evidence = said.description, said.forms, said.evidence
        self.collection = said.description.collection
        self.agent, self.whole = follow(said.agent), follow(said.whole)
        self._follow = follow
        # It was once true of the entity, and still leads to it where nothing better does.
        self.is_past = not statement.is_live or said.rank is Rank.FORMER
        self.is_own = not said.description.provisional and not self.is_past

    @remembered
    def lccns(self) -> set[str]:
        return lccns(self.description)

    @remembered
    def cancelled(self) -> set[str]:
        return set() if self.is_past else cancelled_lccns(self.description)

    @remembered
    def identifiers(self) -> set[str]:
        described = self.description
        # A $0 cites an authority record by its agency and number.
        numbers = described.source_record if self.said.rank is Rank.AUTHORITY else described.identifier
        cited = (each for each in numbers if each.startswith("(") and not each.startswith("(DLC)"))
        return set() if self.is_past else self.lccns.union(map(identifier_key, (*described.same_as, *cited)))

    @remembered
    def facts(self) -> dict[str, set[str]]:
        found = {} if self.is_past else {key: facts_of(self.description, key, self._follow) for key in self.forms.facts}
        return {key: values for key, values in found.items() if values}

    @remembered
    def titles(self) -> list[Title]:
        """What it is called: for an agent a name, and for an expression what it adds to its work."""
        return [title for form in self.forms.own for title in self.under(self.forms.name, form)]

    @remembered
    def variants(self) -> list[Title]:
        return [title for name, form in self.forms.variants for title in self.under(name, form)]

    @remembered
    def former(self) -> list[Title]:
        return [title for name, form in self.forms.former for title in self.under(name, form)]

    @remembered
    def names(self) -> list[str]:
        """What its creator's name has in common with that name in other forms: its short form, and a span of life."""
        years = list(filter(None, self.forms.person[3:]))
        return [self.forms.name, "-".join(years)] if len(years) == 2 else [self.forms.name]

    @remembered
    def is_translation(self) -> bool:
        """Its record is in another language than its work, or has another title."""
        work, language = self.description, self.evidence.language
        if not (language and isinstance(work, Work)):
            return False
        is_retitled = bool(self.forms.titles) and not work.transcribed_title
        return is_retitled or language not in (*work.original_language, *_NO_LANGUAGE)

    @remembered
    def foreign_names(self) -> list[str]:
        """What a translation's creator may stand under elsewhere. Any two translations of one title are compared."""
        is_fit = self.forms.person and not self.forms.is_common and self.is_translation
        return [_ANYONE, *other_short_names(tuple(self.forms.person))] if is_fit else []

    @remembered
    def skeleton(self) -> str | None:
        """Of a short title by a person, which a translation may leave nearly as it is."""
        forms, title = self.forms, self.forms.main or "".join(self.forms.own[:1])
        if len(title) > _SHORT or not (self.evidence.language and forms.person) or self.description.get("kind"):
            return None
        return None if forms.is_common or forms.part or forms.unqualified else f"{forms.name} {skeleton(title)}"

    @remembered
    def issns(self) -> set[str]:
        return {each for each in self.description.identifier if each.startswith("ISSN")}

    @remembered
    def known_by(self) -> list[Title]:
        forms = self.forms
        others = (
            title for form in filter(None, (forms.unqualified, forms.main)) for title in self.under(forms.name, form)
        )
        return [*self.titles, *self.variants, *self.former, *others]

    def under(self, name: str, form: str) -> list[Title]:
        if self.collection == "expressions":
            return [(self.whole, form)]
        if not self.agent or name != self.forms.name:
            return [(name, form)]
        return [(each, form) for each in (*self.names, self.agent)]

    @remembered
    def clues(self) -> Clues:
        """Two that share only a variant never meet, nor do two authority records that share less than a heading.

        Without that, chains of common titles would connect a whole national file.
        """
        described, evidence, letter = self.description, self.evidence, self.collection[0]
        is_authority = self.said.rank is Rank.AUTHORITY and not self.is_past
        numbers = [*self.identifiers, *self.cancelled, *self.issns, *evidence.numbers, *evidence.cited]
        filed = _hashed(letter + "= ", [*numbers, self.forms.exact] if is_authority else numbers)
        filed += _hashed("~ ", [self.skeleton]) if self.skeleton else ()
        sought = set(filed)
        own, others = self._titled_clues()
        mark, of_others = (_OF_AUTHORITY, (0,)) if is_authority else (0, (0, _OF_AUTHORITY))
        for clue in _hashed(letter, own):
            filed.append(clue | mark)
            for other in of_others:
                sought.update((clue | other, clue | other | _OF_VARIANT))
        for clue in _hashed(letter, others):
            filed.append(clue | mark | _OF_VARIANT)
            sought.update([clue | other for other in of_others])
        # An entity from before records were kept knows only their numbers.
        records = _hashed(letter + "# ", described.source_record)
        (filed.extend if self.said.rank is Rank.INHERITED else sought.update)(records)
        return Clues(filed, sought)

    def clues_to_doubts(self) -> set[int]:
        """An authority record without an LCCN may be a second one of its entity, under another heading."""
        sought = self.clues.sought
        if self.evidence.unplaced:
            sought = sought.union(_hashed("w", [f"{self.forms.name} {outline(loose_title(self.evidence.unplaced))}"]))
        return sought if self.lccns else sought | {clue | _OF_AUTHORITY for clue in sought}

    def _titled_clues(self) -> tuple[list[str], list[str]]:
        """From its own titles or names, and from its others."""
        forms = self.forms
        if self.collection == "expressions":
            return [self.whole], []
        if self.collection == "agents":
            born = [" ".join((*forms.person[:2], forms.person[3]))] if forms.person and forms.person[3] else []
            # Only a name with dates is ever found by a variant.
            dated = [form for _, form in forms.variants if has_digits(form)]
            return [*forms.own, *born], [*dated, *[form for _, form in forms.former]]
        # A title such as Poems joins nothing under a name in another form.
        names = [forms.name] if not self.agent else [self.agent] if forms.is_common else [*self.names, self.agent]
        titles = {outline(title) for title in (*forms.own, *filter(None, [forms.main]), *forms.titles)}
        own = [f"{name} {title}" for title in titles for name in names]
        own += [f"{name} {outline(forms.own[0])}" for name in self.foreign_names]
        own += [f"{self.whole} {forms.part}"] if forms.part and self.whole else []
        others = [(forms.name, title) for title in (*filter(None, [forms.unqualified]), *forms.others)]
        others += [(name, title) for name, title in forms.variants if name or not forms.name]
        return own, [
            f"{name} {outline(title)}"
            for under, title in (*others, *forms.former)
            for name in (names if under == forms.name else (under,))
        ]

    @property
    def settled_in(self) -> str:
        """The entity that a cataloguer's changes put it in, merges included."""
        return self._follow(self.statement.home or "")

    @property
    def tied_to(self) -> int | None:
        return digest_in(self.said.tie)


def _hashed(prefix: str, clues: Iterable[str]) -> list[int]:
    return [digest_of((prefix + clue).encode()) & ~(_OF_VARIANT | _OF_AUTHORITY) for clue in clues]


def has_digits(text: str) -> bool:
    return _DIGIT.search(text) is not None


def facts_of(entity: Entity, key: str, follow: Follow = str) -> set[str]:
    """An element's values as they are compared. Those that are in order make one fact together."""
    element, values = entity.elements[key], entity.values(key)
    if element.is_link:
        facts = [follow(target.id) or target.id if target.id else target.citation for target in values]
    else:
        facts = [naco.fold(dates.years(value) if element.value is Value.DATE else str(value)) for value in values]
    known = set(facts) - _UNKNOWN
    return {" ".join(sorted(known))} if known and element.ordered and key != "contentType" else known


def contradict(one: Entity, other: Entity, key: str) -> bool:
    """Whether both record an element, and have no value of it in common."""
    if key not in one.elements or key not in other.elements:
        return False
    mine, theirs = facts_of(one, key), facts_of(other, key)
    return bool(mine and theirs) and mine.isdisjoint(theirs)
