"""Source records: which one an arrival is a version of, which version stands, and what that says."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import orjson

from opusgraph.catalog.ledger.kept import Delivery, Kept, Received, SourceRecord, Statement, Use, digest_of
from opusgraph.catalog.sources.spelling import loose_title
from opusgraph.catalog.sources.statements import Rank, Said, digest_in, link_to, said_in
from opusgraph.formats.record import CANCELLED_LCCN, MADS, SKOS, Origin
from opusgraph.model import Element, Entity
from opusgraph.rules.naco import fold

# One national record may come in each of these, the fullest first. They stand side by side, and the newest speaks.
FORMS = ("", MADS, SKOS)
REPLACED_BY = "replaced by "  # a deleted record is filed under its successor's LCCN, for that record to find

_NATIONAL = "authority:LCCN "


class Stirred(NamedTuple):
    """What putting a version in force has changed."""

    statements: list[int]  # those that came to life or lost it
    before: Sequence[int] = ()  # all that were in force
    after: Sequence[int] = ()
    is_revised: bool = False  # an authority record differs from the one that it replaces


def origin_in(record: SourceRecord) -> Origin:
    return Origin(*orjson.loads(record.origin))


def in_force(record: SourceRecord | None) -> list[int]:
    return orjson.loads(record.in_force) if record and record.in_force else []


def roots_of(record: SourceRecord) -> list[int]:
    roots: list[int] = orjson.loads(record.roots)
    return roots


def key_for(origin: Origin, digest: int) -> str:
    """The key of a record that replaces no other. Libraries share a bibliographic LCCN among their own records."""
    if origin.lccn and not (origin.kind == "bibliographic" and origin.control_number):
        name = f"LCCN {origin.lccn} {origin.form}".rstrip()
    elif origin.control_number and (owner := origin.source or origin.agency):
        name = f"({owner}){origin.control_number}"
    elif origin.numbers and origin.numbers[0].startswith("(") and not origin.control_number:
        name = origin.numbers[0]
    else:
        name = origin.control_number + _told_by(origin.title if origin.control_number else str(digest))
    return f"{origin.kind}:{name}"


def lccn_of(key: str) -> str:
    """Empty unless it is an authority record's."""
    return key.removeprefix(_NATIONAL).partition(" ")[0] if key.startswith(_NATIONAL) else ""


def keys_of(lccn: str) -> list[str]:
    return [f"{_NATIONAL}{lccn} {form}".rstrip() for form in FORMS]


def _told_by(title: str) -> str:
    return f"#{digest_of(loose_title(title).encode()) % (1 << 64):016x}"


def is_one_record(new: Origin, old: Origin) -> bool:
    """Of two with one control number. Two libraries both have a record 1."""
    if new.kind != old.kind or (new.kind != "bibliographic" and new.lccn and old.lccn and new.lccn != old.lccn):
        return False
    if new.source and old.source:
        return new.source == old.source
    if new.agency and old.agency:
        return new.agency == old.agency and not are_two_books(new, old)
    return agree(new, old)


def are_two_books(new: Origin, old: Origin) -> bool:
    """Real files reuse a 003 and 001. Where the titles and all the other numbers differ, nothing is replaced."""
    if new.kind != "bibliographic" or (new.source and old.source) or agree(new, old):
        return False
    return all(each.lccn or set(each.numbers) - {f"({each.agency}){each.control_number}"} for each in (new, old))


def agree(new: Origin, old: Origin) -> bool:
    """In their titles, or in an identifier other than the control number."""
    shared = (set(new.numbers) & set(old.numbers)) - {f"({new.agency}){new.control_number}"}
    is_one_title = bool(new.title) and loose_title(new.title) == loose_title(old.title)
    return is_one_title or bool(shared) or bool(new.lccn and new.lccn == old.lccn)


def is_older(new: Origin, old: Origin) -> bool:
    return bool(new.stamp) and new.stamp < old.stamp


class Records:
    def __init__(self, kept: Kept) -> None:
        self._kept = kept

    def fetch(self, keys: Collection[str]) -> None:
        """Read ahead for putting these in force."""
        kept, lccns = self._kept, list(filter(None, map(lccn_of, keys)))
        kept.edits.fetch("subject", keys)
        keys = {*keys, *(key for lccn in lccns for key in keys_of(lccn))}
        kept.records.fetch("key", keys)
        kept.records.fetch("control_number", (REPLACED_BY + lccn for lccn in lccns))
        versions = [version for key in keys for version in kept.records.where("key", key)]
        kept.deliveries.fetch("record", (version.number for version in versions))
        kept.statements.fetch("digest", (digest for each in versions for digest in (*roots_of(each), *in_force(each))))

    def current(self, key: str) -> SourceRecord | None:
        return next((each for each in self._kept.records.where("key", key) if each.in_force is not None), None)

    def standing(self, key: str) -> list[SourceRecord]:
        """The current record in each of its forms, the one that speaks for them first."""
        found = list(filter(None, map(self.current, keys_of(lccn) if (lccn := lccn_of(key)) else [key])))
        return sorted(found, key=lambda each: each is not _newest(found))

    def replaced_by(self, lccn: str) -> list[str]:
        """The LCCNs of the deleted records that name this one as their successor."""
        named = self._kept.records.where("control_number", REPLACED_BY + lccn)
        return sorted({lccn_of(each.key) for each in named if each.in_force is not None and self._still_says(each)})

    def _still_says(self, deletion: SourceRecord) -> bool:
        return origin_in(self.standing(deletion.key)[0]).is_deleted

    def key_of(self, origin: Origin, digest: int) -> str:
        """That of the record that it is a version of, or else a new one."""
        key = key_for(origin, digest)
        held = self.current(key)
        if not origin.control_number or (held and not are_two_books(origin, origin_in(held))):
            return key
        for each in self._kept.records.where("control_number", origin.control_number):
            if each.in_force is not None and is_one_record(origin, origin_in(each)):
                return each.key
        return f"{key}{_told_by(origin.title)}" if held else key

    def add(
        self, key: str, digest: int, origin: Origin, statements: Iterable[Statement], roots: Sequence[int], marc: str
    ) -> SourceRecord:
        """A version that is not yet in force."""
        kept = self._kept
        for statement in statements:
            if not kept.statements.find(statement.digest):
                kept.statements.put(statement)
        number = kept.records.next_number()
        kept.deliveries.has_none("record", number)
        if marc:
            kept.received.put(Received(number, marc))
        texts = (orjson.dumps(tuple(values)).decode() for values in (origin, roots))
        filed = REPLACED_BY + origin.successor if origin.successor and lccn_of(key) else origin.control_number
        return kept.records.put(SourceRecord(number, key, filed, digest, next(texts), next(texts), None))

    def deliver(self, record: SourceRecord, import_number: int, turn: int) -> None:
        self._kept.deliveries.put(Delivery(record.number, import_number, turn))

    def imports_of(self, record: SourceRecord) -> set[int]:
        return {delivery.import_number for delivery in self._kept.deliveries.where("record", record.number)}

    def enforce(self, key: str) -> Stirred:
        """Put in force the version that the deliveries leave standing, under the decisions about it."""
        if not (lccn := lccn_of(key)):
            return self._enforce(key, versions := self._delivered(key), _latest(versions))
        stirred = self._enforce_forms(key)
        # A record that names its successor has the effect of a 010 $z in that successor, and so on down the line.
        numbers = [lccn]
        for number in numbers:
            versions = [each for form in keys_of(number) for each in self._kept.records.where("key", form)]
            named = {each.control_number for each in versions if each.control_number.startswith(REPLACED_BY)}
            for successor in sorted({each.removeprefix(REPLACED_BY) for each in named}.difference(numbers)):
                numbers.append(successor)
                stirred.statements.extend(self._enforce_forms(keys_of(successor)[0]).statements)
        return stirred

    def _enforce_forms(self, key: str) -> Stirred:
        where = self._kept.records.where
        delivered = {form: self._delivered(form) for form in keys_of(lccn_of(key)) if where("key", form)}
        latest = {form: _latest(versions) for form, versions in delivered.items()}
        newest = _newest(list(filter(None, latest.values())))
        found = {form: self._enforce(form, delivered[form], latest[form], newest) for form in delivered}
        if len(found) < 2:
            return next(iter(found.values()), Stirred([]))
        own, others = found[key] if key in found else Stirred([]), found.values()
        before = own.before or next((each.before for each in others if each.before), ())
        after = own.after or next((each.after for each in others if each.after), ())
        # The MARC record that is exported may have come or gone, though no element has changed.
        is_revised = own.is_revised or bool(before and found.get(keys_of(lccn_of(key))[0], Stirred([])).statements)
        return Stirred([digest for each in others for digest in each.statements], before, after, is_revised)

    def _enforce(
        self, key: str, versions: Sequence[SourceRecord], new: SourceRecord | None, newest: SourceRecord | None = None
    ) -> Stirred:
        kept, old = self._kept, self.current(key)
        before, after = in_force(old), self._statements(new, versions, newest or new) if new else []
        if old:
            kept.records.put(old._replace(in_force=None))
            for digest in before:
                kept.uses.remove(Use(digest, old.number))
        if new:
            kept.records.put(new._replace(in_force=orjson.dumps(after).decode()))
            for digest in after:
                kept.uses.put(Use(digest, new.number))
        going = [kept.statements[digest] for digest in before if digest not in after]
        ended = [each for each in going if not kept.uses.where("statement", each.digest)]
        begun = [each for digest in after if not (each := kept.statements[digest]).is_live]
        for statement in ended:
            kept.statements.put(_ended(statement))
        for statement in begun:
            is_own = bool(before) and statement.digest == after[0]
            kept.statements.put(_revived(statement, going, kept.statements[before[0]] if is_own else None))
        is_revised = bool(old and new and old.number != new.number and self._marc(old) != self._marc(new))
        return Stirred([each.digest for each in (*ended, *begun)], before, after, is_revised)

    def _marc(self, record: SourceRecord) -> str:
        return received.marc if (received := self._kept.received.find(record.number)) else ""

    def _delivered(self, key: str) -> list[SourceRecord]:
        kept = self._kept
        versions = kept.records.where("key", key)
        turns = [
            (each.turn, version) for version in versions for each in kept.deliveries.where("record", version.number)
        ]
        return [version for _, version in sorted(turns)]

    def _statements(self, record: SourceRecord, versions: Sequence[SourceRecord], newest: SourceRecord) -> list[int]:
        """Its own entity's comes first. `newest` is the form of the record that speaks for all."""
        statements, is_authority = self._kept.statements, record.key.startswith("authority:")
        if record.key != newest.key and _is_no_news(origin_in(record), origin_in(newest)):
            # The names that were guessed from its label must not stand beside the coded ones.
            record, versions = newest, self._delivered(newest.key)
        roots, former = roots_of(record), []
        if is_authority and len(versions) > 1:
            earlier = [said_in(statements[each[0]]) for each in map(roots_of, versions) if each]
            if origin_in(record).is_deleted and earlier:
                roots = [self._stored(earlier[-1]._replace(rank=Rank.WITHDRAWN, is_root=False))]
            former = list({said.forms.exact: said for said in earlier}.values())
        if roots and (lccn := lccn_of(record.key)):
            roots[0] = self._among_forms(roots[0], lccn, origin_in(newest) if newest.key != record.key else None)
        if splits := self._kept.edits.where("subject", record.key):
            decided = [(edit.entity, orjson.loads(edit.body)) for edit in splits if edit.kind == "split"]
            roots = [self._split_off(root, decided, root == roots[0] and is_authority) for root in roots]
        found = list(roots)
        for digest in found:
            found += [each for each in said_in(statements[digest]).linked_statements() if each not in found]
        for said in former if roots else ():
            own = said_in(statements[roots[0]])
            if said.forms.exact != own.forms.exact and said.description.collection == own.description.collection:
                found.append(self._stored(said._replace(rank=Rank.FORMER, is_root=False, tie=link_to(roots[0]))))
        return list(dict.fromkeys(found))

    def _among_forms(self, digest: int, lccn: str, newer: Origin | None) -> int:
        """What a national record says, given a newer form of it and the records that were deleted in its favour."""
        numbers = [lccn]
        for number in numbers:
            numbers += [each for each in self.replaced_by(number) if each not in numbers]
        if not newer and len(numbers) == 1:
            return digest
        said = said_in(self._kept.statements[digest])
        if newer:
            said = said._replace(rank=Rank.WITHDRAWN if newer.is_deleted else Rank.SUPERSEDED, is_root=False)
        identifiers = dict.fromkeys((*said.description.identifier, *(CANCELLED_LCCN + each for each in numbers[1:])))
        return self._stored(said._replace(description=said.description.replace(identifier=tuple(identifiers))))

    def _split_off(self, digest: int, decided: Sequence[tuple[str, dict[str, list[str]]]], is_own: bool) -> int:
        """A copy of the statement for this record alone, if a split bears on it or on one that it rests on."""
        said = said_in(self._kept.statements[digest])

        def copied(link: str) -> str:
            return link if (linked := digest_in(link)) is None else link_to(self._split_off(linked, decided, False))

        def relinked(_: Element, target: Entity) -> Entity:
            return target.replace(id=copied(target.id)) if target.id else target

        homes = [
            home
            for home, split in decided
            if home.startswith(said.description.collection)
            and ((is_own and split["own"]) or mark_of(said) in split["marks"])
        ]
        home = max(homes, key=lambda each: each[-12:], default=None)
        copy = said._replace(
            description=said.description.with_links(relinked), agent=copied(said.agent), tie=home or ""
        )
        if copy == said:
            return digest
        made = copy.statement()
        if not self._kept.statements.find(made.digest):
            self._kept.statements.put(made._replace(entity=home, home=home, is_apart=int(bool(home))))
        return made.digest

    def _stored(self, said: Said) -> int:
        if not self._kept.statements.find((statement := said.statement()).digest):
            self._kept.statements.put(statement)
        return statement.digest


def _latest(versions: Iterable[SourceRecord]) -> SourceRecord | None:
    """Of one record's versions, in the order of their deliveries."""
    new = None
    for version in versions:
        new = new if new and is_older(origin_in(version), origin_in(new)) else version
    return new


def _newest(forms: Sequence[SourceRecord]) -> SourceRecord | None:
    """Of one record's forms, the fullest that is not known to be out of date."""
    if len(forms) < 2:
        return next(iter(forms), None)
    origins = [origin_in(each) for each in forms]
    return next(each for each, own in zip(forms, origins, strict=True) if not any(_outdates(o, own) for o in origins))


def _outdates(new: Origin, old: Origin) -> bool:
    return is_older(old, new) and not _is_no_news(new, old)


def _is_no_news(new: Origin, old: Origin) -> bool:
    """SKOS has no coding and no facts, so it takes over only with another heading."""
    return new.form == SKOS and new.is_deleted == old.is_deleted and fold(new.title) == fold(old.title)


def mark_of(said: Said) -> str:
    """What stays the same in a statement when its record is revised in other ways."""
    return f"{said.description.collection} {said.forms.exact} {said.forms.part}"


def _ended(statement: Statement) -> Statement:
    """One that came back and went again, before its entity was found, is still last of the one that it had."""
    earlier = statement.earlier if statement.entity else statement.earlier.rpartition(" ")[0]
    return statement._replace(is_live=0, entity=statement.last_entity, earlier=earlier)


def _revived(statement: Statement, going: Sequence[Statement], own: Statement | None) -> Statement:
    """It takes the place of the one that the record made before. Otherwise its entity is yet to be found."""
    statement = statement._replace(is_live=1)
    if statement.home or not (going or statement.entity):
        return statement
    said = said_in(statement)
    if own and said.rank is not Rank.MENTION and said_in(own).description.collection == said.description.collection:
        predecessor: Statement | None = own
    else:
        predecessor = next((each for each in going if mark_of(said_in(each)) == mark_of(said)), None)
    if predecessor and predecessor.entity:
        return predecessor._replace(digest=statement.digest, body=statement.body, is_live=1)
    return statement.adrift()
