"""Evidence that holds for agents, works and expressions alike: decisions, record numbers and identifiers."""

from collections.abc import Callable, Hashable, Iterable

from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.groups import Difference, Group, Sameness, apart_in, homes
from opusgraph.catalog.sources.statements import Rank


def own_lccns(claim: Claim) -> set[str]:
    """A mention's $0 is too often mistyped to keep two apart."""
    return claim.lccns if claim.is_own else set()


def _established(claim: Claim) -> tuple[str, ...]:
    is_established = claim.said.rank is Rank.AUTHORITY or _is_exported(claim)
    return (claim.forms.exact,) if is_established and not claim.is_past else ()


def _is_exported(claim: Claim) -> bool:
    """The record of a provisional entity in another Opusgraph, which had the books' evidence to keep it apart."""
    # An authority record names its conventions, and a book does not.
    return claim.said.rank is Rank.MENTION and claim.said.is_root and bool(claim.description.conventions)


DECIDED = Difference("a cataloguer keeps them apart", apart_in(homes))
OTHER_LCCNS = Difference("they have different LCCNs", apart_in(own_lccns))
OTHER_HEADINGS = Difference("each has its own established heading", apart_in(_established))
# No heading, however alike, overcomes these.
NEVER = (DECIDED, OTHER_LCCNS, OTHER_HEADINGS)


def _claimed(claim: Claim, _: Group) -> Iterable[Hashable]:
    return claim.cancelled if claim.is_own and claim.said.rank is not Rank.EDITED else ()


def _cancellable(claim: Claim, group: Group) -> Iterable[Hashable]:
    return () if claim.statement.is_apart or claim.said.rank is Rank.EDITED else own_lccns(claim)


def _is_deleted(_: Group, claimant: Group) -> bool:
    """A record that was deleted claims nothing, unless another has taken it over."""
    return claimant.lead.said.rank is Rank.WITHDRAWN


BY_DECISION = Sameness("a cataloguer's change ties them together", lambda claim, _: homes(claim))
BY_RECORDS = (
    BY_DECISION,
    Sameness("they are versions of one record", lambda claim, _: (claim.tied_to or claim.statement.digest,)),
    Sameness("they have one LCCN", lambda claim, _: own_lccns(claim), unless=(DECIDED,)),
    # Twice, for a record whose successor was cancelled in turn.
    *[
        Sameness(
            "one record's number is cancelled in favour of the other",
            _claimed,
            _cancellable,
            (Difference("the other is deleted too", _is_deleted, is_one_way=True),),
        )
    ]
    * 2,
)


def by_record_numbers(forms_of: Callable[[Claim], Iterable[Hashable]]) -> Sameness:
    """For an entity from before records were kept, which has only their numbers."""

    def numbered(claim: Claim) -> Iterable[Hashable]:
        return [(number, form) for number in claim.description.source_record for form in forms_of(claim)]

    return Sameness(
        "it was made from that record",
        lambda claim, _: numbered(claim) if claim.said.rank is Rank.INHERITED else (),
        lambda claim, group: () if group.all(homes) else numbered(claim),
        (OTHER_LCCNS._replace(is_one_way=True),),
    )


def by_identifiers(unlike: Difference) -> tuple[Sameness, ...]:
    """Identifiers get mistyped and reused, so one joins only what the text does not contradict."""

    def identifiers(claim: Claim, _: Group) -> Iterable[Hashable]:
        return sorted(claim.identifiers | claim.cancelled) if claim.is_own else ()

    def cited(claim: Claim, group: Group) -> Iterable[Hashable]:
        return () if group.lead.is_own else sorted(claim.identifiers)

    return (
        Sameness("they have one identifier", identifiers, unless=(DECIDED, OTHER_LCCNS, unlike)),
        Sameness("its identifier is cited", identifiers, cited, (DECIDED, unlike._replace(is_one_way=True))),
    )


def is_movable(group: Group) -> bool:
    """Whether it may be taken for an entity of another heading. One that has a heading of its own may not."""
    lead = group.lead
    return not lead.is_past and (lead.description.provisional or not lead.description.established_access_point)


def by_former_headings(*unless: Difference) -> Sameness:
    def former(claim: Claim, _: Group) -> Iterable[Hashable]:
        return claim.titles if claim.is_past or claim.said.rank is Rank.SUPERSEDED else claim.former

    def current(claim: Claim, group: Group) -> Iterable[Hashable]:
        return claim.titles if is_movable(group) and not claim.is_past else ()

    return Sameness("it has the other's former heading", former, current, (*NEVER, *unless))
