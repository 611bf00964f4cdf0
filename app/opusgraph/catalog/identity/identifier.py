"""Keeps each statement with its entity. Whatever a change could bear on is grouped again, from the evidence."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from opusgraph.catalog.headings.draft import Draft
from opusgraph.catalog.identity import agents, expressions, works
from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.groups import Group, Grouping, homes, together
from opusgraph.catalog.identity.iris import Iris
from opusgraph.catalog.identity.records import BY_DECISION
from opusgraph.catalog.ledger.kept import Kept, Move, Statement
from opusgraph.catalog.sources.provenance import merged_into
from opusgraph.catalog.sources.records import in_force
from opusgraph.catalog.sources.statements import Rank, Said, digest_in, link_to, said_in
from opusgraph.model.ids import is_local

RULES = {"agents": agents.RULES, "works": works.RULES, "expressions": expressions.RULES}

_LAYERS = {"agents": 0, "works": 1, "expressions": 2}
MAX_PASSES = 8  # over one statement. Only parts that are each other's wholes could need more


class Identifier:
    def __init__(self, kept: Kept, draft: Draft) -> None:
        self._kept, self._draft = kept, draft
        self._iris = Iris(kept, draft)

    def identify(
        self, stirred: Iterable[int], redirected: Iterable[str] = (), back: Sequence[Move] = ()
    ) -> dict[str, None]:
        """For statements that came, went or were tied, and ids that were merged or parted. Gives the entities affected.

        Agents come first, then works by their depth, then expressions: each is known by those before it.
        Moves that are taken `back` come the latest first.
        """
        statements, redirected = self._kept.statements, list(redirected)
        moved = self._move_back(back)
        affected = dict.fromkeys(filter(None, (each.entity for each in moved)))
        # A record that fitted both of two may join them once they are merged, and not once they are parted.
        changed = (*affected, *redirected)
        left = [each.digest for one in changed for each in statements.where("entity", one) if _counts(each)]
        pending = dict.fromkeys((*stirred, *(each.digest for each in moved), *left))
        self._follow_move(moved, [*redirected, *self._lead_on(moved)], pending, affected)
        passes: Counter[int] = Counter()
        while pending:
            layers = {digest: _layer(said_in(statements[digest])) for digest in pending}
            lowest = min(layers.values())
            seeds = [statements[digest] for digest, layer in layers.items() if layer == lowest]
            pending = {digest: None for digest, layer in layers.items() if layer != lowest}
            passes.update(each.digest for each in seeds)
            affected.update((entity_id, None) for each in seeds if (entity_id := each.last_entity))
            self._regroup([each for each in seeds if passes[each.digest] <= MAX_PASSES], pending, affected)
        return affected

    def _move_back(self, moves: Sequence[Move]) -> list[Statement]:
        """Unless a cataloguer has tied them since. Gives them as they were."""
        statements, found = self._kept.statements, []
        statements.fetch("digest", (move.statement for move in moves))
        for move in {move.statement: move for move in moves}.values():
            statement = statements[move.statement]
            if _counts(statement) and statement.home == move.home and statement.entity != move.entity:
                statements.put(statement._replace(entity=move.entity, earlier=move.earlier))
                found.append(statement)
        return found

    def _lead_on(self, moved: Sequence[Statement]) -> Iterator[str]:
        """Each id that they have all left now leads to where they went."""
        draft, statements = self._draft, self._kept.statements
        for each in moved:
            old, new = each.entity or "", draft.survivor(statements[each.digest].entity or "")
            is_left = old and draft.get(old) and not any(map(_counts, statements.where("entity", old)))
            if is_left and new != old and not draft.successor(old):
                draft.redirect(old, new)
                yield old

    def neighbours(self, statement: Statement) -> list[Claim]:
        return self._neighbours([statement], files=False)[0]

    def group_of(self, entity_id: str) -> Group:
        """All that is said of an entity."""
        held = (
            each for one in merged_into(self._kept, entity_id) for each in self._kept.statements.where("entity", one)
        )
        return together(map(self.claim, held))

    def evidence_for(self, entity_id: str) -> list[str]:
        """Why an entity's statements are together. A cataloguer's change is named only where nothing else is."""
        ids = set(merged_into(self._kept, entity_id))
        held = [each for one in ids for each in self._kept.statements.where("entity", one) if each.is_live]
        claims, _ = self._neighbours(held, files=False)
        free = [self.claim(each.statement._replace(home=None)) for each in claims if each.said.rank is not Rank.EDITED]
        groups = [group for group in grouped(free) if any(each.statement.entity in ids for each in group.claims)]
        reasons = [reason for group in groups for reason in group.reasons]
        return list(dict.fromkeys(reasons + [BY_DECISION.reason] * (len(groups) > 1)))

    def claim(self, statement: Statement) -> Claim:
        return Claim(statement, self.follow)

    def file(self, statement: Statement) -> None:
        """Let others find a statement whose entity is already decided."""
        self._kept.clues.file(self.claim(statement).clues.filed, statement.digest)

    def _regroup(self, seeds: Sequence[Statement], pending: dict[int, None], affected: dict[str, None]) -> None:
        statements = self._kept.statements
        claims, ghosts = self._neighbours(seeds, files=True)
        # New ids follow the order of the file.
        places = {claim: place for place, claim in enumerate(claims)}
        groups = sorted(grouped(claims), key=lambda group: min(map(places.__getitem__, group.claims)))
        ids, absorbed = self._iris.assign(groups, lambda group: self._haunting(group, ghosts))
        moved, left = [], dict.fromkeys(absorbed)
        for entity_id, successor in absorbed.items():
            if not self._draft.successor(entity_id) and self._draft.survivor(successor) != entity_id:
                self._draft.redirect(entity_id, successor)
        for group, entity_id in ids.items():
            if (host := self._draft.successor(entity_id)) and not self._is_merged_by_decision(entity_id):
                self._draft.redirect(entity_id, None)
                left[self._draft.survivor(host)] = None
            for claim in group.claims:
                if (statement := claim.statement).entity != entity_id:
                    statements.put(_moved(statement, entity_id))
                    affected.update((each, None) for each in (statement.entity, entity_id) if each)
                    moved += [statement] if statement.entity else []
                elif claim.said.rank is Rank.INHERITED:
                    affected[entity_id] = None
        self._follow_move(moved, left, pending, affected)

    def _is_merged_by_decision(self, entity_id: str) -> bool:
        return any(edit.kind == "merge" for edit in self._kept.edits.where("entity", entity_id))

    def _follow_move(
        self, moved: Sequence[Statement], ids: Collection[str], pending: dict[int, None], affected: dict[str, None]
    ) -> None:
        """What links to these statements or ids is now known by other entities."""
        kept = self._kept
        kept.edits.fetch("subject", ids)
        redirected = (each for entity_id in ids for each in merged_into(kept, entity_id))
        moved = [*moved, *(statement for each in redirected for statement in kept.statements.where("entity", each))]
        links = {link_to(each.digest) for each in moved}
        kept.uses.fetch("statement", (each.digest for each in moved))
        numbers = dict.fromkeys(use.record for each in moved for use in kept.uses.where("statement", each.digest))
        kept.records.fetch("number", numbers)
        digests = dict.fromkeys(digest for number in numbers for digest in in_force(kept.records[number]))
        kept.statements.fetch("digest", digests)
        for digest in digests:
            said = said_in(kept.statements[digest])
            if said.agent in links or not links.isdisjoint(said.references()):
                pending[digest] = None
        linking = list(dict.fromkeys(source for entity_id in ids for source in self._draft.sources(entity_id)))
        affected.update(dict.fromkeys((*ids, *linking)))
        kept.statements.fetch("entity", linking)
        for each in (each for source in linking for each in kept.statements.where("entity", source) if _counts(each)):
            if any(map(is_local, said_in(each).references())):
                pending[each.digest] = None

    def _neighbours(self, seeds: Sequence[Statement], files: bool) -> tuple[list[Claim], dict[int, list[Statement]]]:
        """Every statement that a chain of clues and entities leads to, and by clue those that no longer count."""
        kept, statements = self._kept, self._kept.statements
        claims: list[Claim] = []
        ghosts: dict[int, list[Statement]] = defaultdict(list)
        seen = {each.digest for each in seeds}
        asked: set[int | str] = set()  # clues and ids
        wave, is_first = list(seeds), True
        while wave:
            statements.fetch("digest", (digest for each in wave for digest in _linked(said_in(each))))
            fresh = list(map(self.claim, wave))
            for claim in fresh:
                if _counts(claim.statement):
                    claims.append(claim)
                    kept.clues.file(claim.clues.filed if files and is_first else (), claim.statement.digest)
                else:
                    for clue in claim.clues.filed:
                        ghosts[clue].append(claim.statement)
            sought = {clue for claim in fresh for clue in claim.clues.sought if clue not in asked}
            ids = {each.entity for each in wave if each.entity and each.entity not in asked}
            asked |= sought | ids
            rows = [(clue, digest) for clue, digest in kept.clues.under(sought) if digest not in seen]
            statements.fetch("entity", ids)
            statements.fetch("digest", (digest for _, digest in rows))
            found = [each for entity_id in ids for each in statements.where("entity", entity_id)]
            found += [statements[claim.tied_to] for claim in fresh if claim.tied_to]
            for clue, digest in rows:
                if each := statements.find(digest):
                    (found if _counts(each) else ghosts[clue]).append(each)
            wave = list({each.digest: each for each in found if each.digest not in seen and _counts(each)}.values())
            seen.update(each.digest for each in wave)
            is_first = False
        return claims, ghosts

    def _haunting(self, group: Group, ghosts: dict[int, list[Statement]]) -> Iterator[str]:
        """An entity that has lost its statements goes to a group that they would have joined."""
        clues = (clue for claim in group.claims for clue in claim.clues.sought & ghosts.keys()) if ghosts else ()
        found = {each.digest: each for clue in clues for each in ghosts[clue]}
        for ghost in sorted(found.values(), key=lambda each: (each.entity or "")[-12:]):
            pair = [self.claim(ghost._replace(is_live=1)), group.lead]
            if ghost.entity and self._draft.get(ghost.entity) and len(grouped(pair)) == 1:
                yield ghost.entity

    def follow(self, link: str) -> str:
        if (digest := digest_in(link)) is not None:
            link = self._kept.statements[digest].entity or ""
        return self._draft.survivor(link) if link else ""


def grouped(claims: Sequence[Claim]) -> list[Group]:
    """Only those that a chain of clues connects are compared. Most are alone, and no rule need look at those."""
    filed: dict[object, list[Claim]] = {}
    for claim in claims:
        for clue in (*claim.clues.filed, *_ties(claim)):
            filed.setdefault(clue, []).append(claim)
    circles = {claim: [claim] for claim in claims}
    for claim in claims:
        for clue in filed.keys() & (*claim.clues.sought, *_ties(claim)):
            for other in filed[clue]:
                if circles[other] is not circles[claim]:
                    small, large = sorted((circles[other], circles[claim]), key=len)
                    large += small
                    circles.update(dict.fromkeys(small, large))
            del filed[clue][1:]  # they are one circle now
    return [
        group
        for circle in {id(each): each for each in circles.values()}.values()
        for group in (Grouping(circle).by(RULES[circle[0].collection]) if len(circle) > 1 else [Group(circle[0], 0)])
    ]


def _ties(claim: Claim) -> tuple[object, ...]:
    return claim.tied_to or claim.statement.digest, *homes(claim)


def _counts(statement: Statement) -> bool:
    """One that is tied to an entity still leads to it when no record makes it any more."""
    return bool(statement.is_live or statement.home)


def _layer(said: Said) -> tuple[int, int]:
    return _LAYERS[said.description.collection], said.depth if said.description.collection == "works" else 0


def _linked(said: Said) -> list[int]:
    return [*said.linked_statements(), *filter(None, [digest_in(said.agent)])]


def _moved(statement: Statement, entity_id: str) -> Statement:
    earlier = statement.earlier.split()
    if entity_id in earlier:
        earlier = earlier[: earlier.index(entity_id)]
    elif statement.entity:
        earlier.append(statement.entity)
    return statement._replace(entity=entity_id, earlier=" ".join(earlier))
