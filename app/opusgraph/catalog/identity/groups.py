"""Claims gathered into groups, one for each entity. The result depends on the claims, and never on their order.

Each rule joins what its evidence shows to be the same, unless a difference forbids it. Differences are tested between
whole groups, so joining A to B and B to C cannot join an A and a C that differ. A claim that could belong to either
of two groups joins neither.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.sources.composition import precedence
from opusgraph.catalog.sources.statements import Rank

T = TypeVar("T")
Values = Callable[[Claim, "Group"], Iterable[Hashable]]

FEW = 8


class Group:
    def __init__(self, claim: Claim, place: int) -> None:
        self.claims = [claim]
        self.lead = claim  # the best of them
        self.place = place  # of that one, among all
        self.reasons: dict[str, None] = {}  # the evidence that joined them
        self._gathered: dict[Callable[[Claim], Iterable[Any]], set[Any]] = {}
        self._facts: dict[str, set[str]] | None = None

    def all(self, values_of: Callable[[Claim], Iterable[T]]) -> set[T]:
        """What any of its claims has."""
        if (values := self._gathered.get(values_of)) is None:
            values = self._gathered[values_of] = {value for claim in self.claims for value in values_of(claim)}
        return values

    @property
    def facts(self) -> dict[str, set[str]]:
        if self._facts is None:
            self._facts = {}
            self._add_facts(self.claims)
        return self._facts

    def take(self, other: "Group") -> None:
        self.claims += other.claims
        self.reasons |= other.reasons
        if other.place < self.place:
            self.lead, self.place = other.lead, other.place
        for values_of, values in self._gathered.items():
            values |= other.all(values_of)
        self._add_facts(other.claims)

    def _add_facts(self, claims: Sequence[Claim]) -> None:
        for claim in claims if self._facts is not None else ():
            for key, values in claim.facts.items():
                self.facts.setdefault(key, set()).update(values)


def together(claims: Iterable[Claim]) -> Group:
    first, *others = (Group(claim, place) for place, claim in enumerate(sorted(claims, key=_standing)))
    for other in others:
        first.take(other)
    return first


class Difference(NamedTuple):
    """Evidence that two are different."""

    reason: str
    shows: Callable[[Group, Group], bool]
    is_one_way: bool = False  # it concerns a seeker and its host, and says nothing of two seekers


class Sameness(NamedTuple):
    """Evidence that two are the same: both give one value or, with `seeks`, one seeks what the other gives."""

    reason: str
    gives: Values
    seeks: Values | None = None
    unless: Sequence[Difference] = ()  # a seeker is the first of the two


def apart_in(values_of: Callable[[Claim], Iterable[Hashable]]) -> Callable[[Group, Group], bool]:
    """Both have some values, and none in common."""

    def shows(one: Group, other: Group) -> bool:
        mine = one.all(values_of)
        return bool(mine and (theirs := other.all(values_of)) and mine.isdisjoint(theirs))

    return shows


def _have_other_facts(one: Group, other: Group) -> bool:
    theirs = other.facts
    return any(key in theirs and values.isdisjoint(theirs[key]) for key, values in one.facts.items())


OTHER_FACTS = Difference("their recorded facts differ", _have_other_facts)


class Grouping:
    def __init__(self, claims: Iterable[Claim]) -> None:
        self._claims = sorted(claims, key=_standing)
        self._groups = {claim: Group(claim, place) for place, claim in enumerate(self._claims)}
        self._count = len(self._claims)

    def by(self, rules: Sequence[Sameness]) -> list[Group]:
        for rule in rules:
            if self._count < 2:
                break
            if given := self._giving(rule.gives):
                if rule.seeks:
                    self._attach(rule, given, rule.seeks)
                else:
                    for claims in given.values():
                        if len(claims) > 1:
                            self._gather(rule, claims)
        return self._distinct(self._claims)

    def _giving(self, values_of: Values) -> dict[Hashable, list[Claim]]:
        given: dict[Hashable, list[Claim]] = {}
        for claim, group in self._groups.items():
            for value in values_of(claim, group):
                given.setdefault(value, []).append(claim)
        return given

    def _distinct(self, claims: Iterable[Claim]) -> list[Group]:
        return list(dict.fromkeys([self._groups[claim] for claim in claims]))

    def _gather(self, rule: Sameness, claims: Sequence[Claim]) -> None:
        """Those of which most is known go first, so that a vague one sees every group that it might belong to."""
        if len(groups := self._distinct(claims)) < 2:
            return
        by_facts = OTHER_FACTS in rule.unless
        groups.sort(
            key=lambda group: (-len(group.facts) * by_facts, -len(group.all(_known)), not group.all(homes), group.place)
        )
        kept = _Kept(by_facts)
        for group in groups:
            fitting = [other for other in kept.like(group) if not _differ(rule, group, other)]
            if len(fitting) > 1 and by_facts:
                fitting = [other for other in fitting if other.facts == group.facts] or fitting
            # Those that were left over for one reason are still the same as each other.
            if host := _preferred(group, fitting) or next((each for each in fitting if each in kept.doubtful), None):
                self._join(host, group, rule)
            else:
                kept.add(group, is_doubtful=bool(fitting))

    def _attach(self, rule: Sameness, given: dict[Hashable, list[Claim]], seeks: Values) -> None:
        hosts_of: dict[Hashable, list[Group]] = {}
        sought: dict[Group, dict[Hashable, None]] = defaultdict(dict)
        for claim, group in self._groups.items():
            for value in seeks(claim, group):
                if value in given:
                    sought[group][value] = None
                    hosts_of[value] = hosts_of.get(value) or self._distinct(given[value])
        suitors: dict[Group, list[Group]] = defaultdict(list)
        for group, values in sought.items():
            hosts = dict.fromkeys([host for value in values for host in hosts_of[value]])
            fitting = [] if group in hosts else [host for host in hosts if not _differ(rule, group, host)]
            if host := _preferred(group, fitting):
                suitors[host].append(group)
        mutual = rule._replace(unless=[each for each in rule.unless if not each.is_one_way])
        for host, groups in suitors.items():
            agreed = [g for g in groups if not any(other is not g and _differ(mutual, g, other) for other in groups)]
            for claim, hosting in [(group.lead, host.lead) for group in agreed]:
                one, other = self._groups[claim], self._groups[hosting]
                if one is not other and not _differ(mutual, one, other):
                    self._join(other, one, rule)

    def _join(self, host: Group, group: Group, rule: Sameness) -> None:
        host.take(group)
        self._count -= 1
        host.reasons[rule.reason] = None
        for claim in group.claims:
            self._groups[claim] = host


class _Kept:
    """Groups that stay apart. Of a thousand namesakes, only those that share a fact or lack it are compared."""

    def __init__(self, by_facts: bool) -> None:
        self.doubtful: set[Group] = set()
        self._all: list[Group] = []
        self._by_facts = by_facts
        self._having: dict[tuple[str, str], list[Group]] = defaultdict(list)
        self._by_keys: dict[frozenset[str], list[Group]] = defaultdict(list)

    def add(self, group: Group, is_doubtful: bool) -> None:
        self._all.append(group)
        if is_doubtful:
            self.doubtful.add(group)
        if self._by_facts:
            self._by_keys[frozenset(group.facts)].append(group)
            for key, values in group.facts.items():
                for value in values:
                    self._having[key, value].append(group)

    def like(self, group: Group) -> Iterable[Group]:
        if not (self._by_facts and group.facts and len(self._all) > FEW):
            return self._all
        choices = (
            [*(self._having.get((key, value), []) for value in values), *self._lacking(key)]
            for key, values in group.facts.items()
        )
        fewest = min(choices, key=lambda lists: sum(map(len, lists)))
        return dict.fromkeys([other for others in fewest for other in others])

    def _lacking(self, key: str) -> list[list[Group]]:
        return [groups for keys, groups in self._by_keys.items() if key not in keys]


def _standing(claim: Claim) -> tuple[Any, ...]:
    return claim.is_past, claim.said.rank is Rank.EDITED, precedence(claim.said), claim.statement.body


def _known(claim: Claim) -> Iterable[Hashable]:
    """The kinds of thing that could tell it from a namesake."""
    named = (n for n, value in enumerate(claim.forms.person) if value)
    return (*named, *(kind for kind, _ in claim.evidence.marks), *["ISSN"] * bool(claim.issns), *["own"] * claim.is_own)


def homes(claim: Claim) -> tuple[str, ...]:
    return (claim.statement.home,) if claim.statement.home else ()


def _differ(rule: Sameness, one: Group, other: Group) -> bool:
    return any(difference.shows(one, other) for difference in rule.unless)


def _preferred(group: Group, fitting: Sequence[Group]) -> Group | None:
    """The one that fits. Of several, one that was not split off or withdrawn, or that has the very same heading."""
    for is_better in (
        lambda each: not any(claim.statement.is_apart for claim in each.claims),
        lambda each: each.lead.said.rank is not Rank.WITHDRAWN and not each.lead.is_past,
        lambda each: each.lead.forms.exact == group.lead.forms.exact,
    ):
        if len(fitting) > 1:
            fitting = list(filter(is_better, fitting)) or fitting
    if len(fitting) > 1 and _are_merged(fitting):
        return min(fitting, key=lambda each: (each.all(homes) != each.all(_settled), each.place))
    return fitting[0] if len(fitting) == 1 else None


def _settled(claim: Claim) -> Iterable[str]:
    return filter(None, [claim.settled_in])


def _are_merged(groups: Sequence[Group]) -> bool:
    """What a cataloguer has merged keeps its own statements, so that it can be parted again. It is still one choice."""
    first = groups[0].all(_settled)
    return bool(first) and all(each.all(_settled) == first for each in groups[1:])
