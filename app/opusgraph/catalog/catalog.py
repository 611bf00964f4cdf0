"""A catalogue: the one door through which entities are read and changed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import orjson

from opusgraph.catalog import schema, succession
from opusgraph.catalog.committing import Write, commit
from opusgraph.catalog.database import Database, SQLite
from opusgraph.catalog.draft import Draft
from opusgraph.catalog.editor import Editor
from opusgraph.catalog.ledger import Ledger, Stored
from opusgraph.catalog.publishing import LedgerSource
from opusgraph.catalog.tokens import Tokens
from opusgraph.catalog.validation import Descriptions, check_stored, has_violation
from opusgraph.errors import (
    ConflictError,
    DescriptionError,
    NotFoundError,
    ProfileError,
    SettingError,
    ShapeError,
    StorageError,
    located,
)
from opusgraph.model import Entity, Finding, Work
from opusgraph.rules.builder import Builder, builder_for
from opusgraph.rules.profile import DEFAULT_PROFILE, Profile, load_profile, named_profile, profile_from, profile_names
from opusgraph.rules.result import Result, result_for
from opusgraph.settings import Settings

LEDGER_FILE = "ledger.sqlite"
DEFAULT_BASE_URL = "http://127.0.0.1:8000/"


class Changed(NamedTuple):
    id: str
    action: str
    before: str | None  # its heading
    after: str | None


@dataclass(frozen=True)
class Outcome:
    """What a change did, or in a dry run would do."""

    result: Result | None  # for the entity that the change was about, unless that is gone
    changed: list[Changed]
    stored: Stored | None = None  # that entity as it was committed


class Catalog:
    """Safe to share between threads. Methods that change it take the name to record, and can be dry runs."""

    def __init__(self, database: Database, base_url: str = "") -> None:
        schema.prepare(database)
        self.database = database
        self.tokens = Tokens(database)
        self.base_url = base_url or self.ledger.setting("base URL") or DEFAULT_BASE_URL

    @classmethod
    def open(cls, settings: Settings, *, create: bool = True) -> Self:
        catalog = cls(database_for(settings, create), settings.base_url)
        if settings.profile:
            catalog._adopt(load_profile(settings.profile))
        return catalog

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Reading

    @property
    def ledger(self) -> Ledger:
        """Each call on it sees the latest commit. Use `reading` where several must agree."""
        return Ledger(self.database.connection)

    @contextmanager
    def reading(self) -> Iterator[Ledger]:
        with self.database.reading() as connection:
            yield Ledger(connection)

    @contextmanager
    def snapshot(self) -> Iterator[Ledger]:
        """For a long read, such as an export."""
        with self.database.snapshot() as connection:
            yield Ledger(connection)

    @property
    def profile(self) -> Profile:
        return profile_of(self.ledger)

    def source(self) -> LedgerSource:
        return LedgerSource(self.database, self.base_url)

    def explain(self, entity_id: str) -> Result:
        """An entity's access points, built afresh, with their parts and instructions."""
        with self.reading() as ledger:
            ledger.live(entity_id)
            return editor_for(ledger).placer.explained(entity_id)

    def prepared(self, descriptions: Sequence[Entity], builder: Builder) -> list[Entity]:
        """Descriptions with the catalogue's entities in place of references to them."""
        with self.reading() as ledger:
            editor = Editor(Draft(ledger), builder)
            prepared = []
            for n, description in enumerate(descriptions):
                with located(f"[{n}]" if len(descriptions) > 1 else ""):
                    prepared.append(editor.prepared(description))
            return prepared

    def check(self, descriptions: Sequence[Entity], builder: Builder | None = None) -> list[Result]:
        """The access points that each would get if all were saved in turn. One with an id replaces that entity."""
        with self.reading() as ledger:
            editor = Editor(Draft(ledger), builder or builder_for(profile_of(ledger)))
            results = []
            for n, description in enumerate(descriptions):
                with located(f"[{n}]" if len(descriptions) > 1 else ""):
                    results.append(_trial(editor, editor.prepared(description)))
            return [_as_unsaved(editor, result) for result in results]

    # Changing

    def create(self, description: Entity, *, by: str, dry_run: bool = False) -> Outcome:
        return self._change(lambda editor: editor.create(_valid(editor, description)), by, dry_run)

    def replace(
        self, entity_id: str, description: Entity, *, by: str, version: int | None = None, dry_run: bool = False
    ) -> Outcome:
        """`version` is the one that was edited: if there is a later one, the change is refused."""

        def change(editor: Editor) -> Result:
            old = _current(editor, entity_id, version)
            return editor.replace(entity_id, _valid(editor, _carrying_over(old, description)))

        return self._change(change, by, dry_run)

    def revise(
        self,
        entity_id: str,
        description: Entity,
        *,
        by: str,
        is_major: bool | None = None,
        version: int | None = None,
        dry_run: bool = False,
    ) -> Outcome:
        """Record that a work has changed over time (6.1.3). The result is a new work, or the same one revised."""

        def change(editor: Editor) -> Result:
            stored = _current(editor, entity_id, version)
            old, new = editor.draft.resolved(entity_id), _valid(editor, _carrying_over(stored, description))
            if not (isinstance(old, Work) and isinstance(new, Work)):
                raise DescriptionError("Only a work changes over time.", field="type", rule="6.1.3")
            new = new.replace(issuance=new.issuance or old.issuance)
            if reason := succession.reason_for_new_work(editor.builder, old, new, is_major):
                rule, message = reason[0], f"{reason[1]} It is a new work, linked to the old one."
                result = editor.create(succession.successor(old, new))
            else:
                rule, message = "6.1.3.3", "It is the same work. A former heading is kept as a variant."
                result = editor.replace(entity_id, new)
            result.findings.append(Finding("info", message, None, rule))
            return result

        return self._change(change, by, dry_run)

    def delete(self, entity_id: str, *, by: str, version: int | None = None, dry_run: bool = False) -> Outcome:
        def change(editor: Editor) -> None:
            _current(editor, entity_id, version)
            editor.delete(entity_id)

        return self._change(change, by, dry_run)

    def merge(
        self, entity_id: str, into: str, *, by: str, version: int | None = None, dry_run: bool = False
    ) -> Outcome:
        def change(editor: Editor) -> Result:
            _current(editor, entity_id, version)
            if editor.draft.get(into) is None:
                raise DescriptionError(f"{into} is not in this catalogue.", field="into")
            return editor.merge(entity_id, into)

        return self._change(change, by, dry_run)

    def restore(
        self, entity_id: str, to_version: int, *, by: str, version: int | None = None, dry_run: bool = False
    ) -> Outcome:
        """Make an earlier version the current one. That also brings back a deleted entity, but not a merged one."""

        def change(editor: Editor) -> Result:
            ledger = editor.draft.ledger
            if not (stored := ledger.find(entity_id)) or stored.state == "merged":
                ledger.live(entity_id)
            editor.check_version(entity_id, version)
            if not (earlier := ledger.version(entity_id, to_version)) or not (entity := earlier.entity):
                raise NotFoundError(f"{entity_id} has no description at version {to_version}.", field="version")
            if current := editor.draft.get(entity_id):
                entity = entity.replace(former_field=tuple(dict.fromkeys(entity.former_field + current.former_field)))
            return editor.replace(entity_id, _valid(editor, entity), "restore", is_settled=True)

        return self._change(change, by, dry_run)

    def change_profile(self, profile: Profile, *, by: str, dry_run: bool = False) -> Outcome:
        """Rebuild every heading under another profile, or refuse the change whole."""

        def change(editor: Editor) -> None:
            editor.placer.rebuild(stored.id for stored in editor.draft.ledger.entities())
            if not dry_run:
                editor.draft.ledger.set_setting("profile", _stored_profile(profile))

        return self._change(change, by, dry_run, builder_for(profile))

    def remember_base_url(self) -> None:
        """Commands that run without a server then use the IRIs that it serves."""
        if self.ledger.setting("base URL") != self.base_url:
            with self.database.writing() as connection:
                Ledger(connection).set_setting("base URL", self.base_url)

    def _change(
        self, change: Callable[[Editor], Result | None], by: str, dry_run: bool, builder: Builder | None = None
    ) -> Outcome:
        with self.database.reading() if dry_run else self.database.writing() as connection:
            ledger = Ledger(connection)
            editor = Editor(Draft(ledger), builder) if builder else editor_for(ledger)
            result = change(editor)
            writes = list(editor.draft.writes())
            if has_violation(findings := check_stored(write.after for write in writes if write.after)):
                raise ShapeError(findings)
            if not dry_run:
                commit(ledger, writes, by)
            stored = ledger.find(result.description.id or "") if result and not dry_run else None
        if result:
            result.findings += editor.findings
        return Outcome(result, [_changed(write) for write in writes if write.action], stored)

    def _adopt(self, profile: Profile) -> None:
        if profile == self.profile:
            return
        with self.database.writing() as connection:
            ledger = Ledger(connection)
            if profile != (own := profile_of(ledger)) and any(ledger.counts().values()):
                raise ProfileError(
                    f"This catalogue follows the profile {own.name}, and {profile.name} would change its headings.",
                    remedy="Leave out the profile, or change it with: opusgraph profile NAME",
                )
            ledger.set_setting("profile", _stored_profile(profile))


def database_for(settings: Settings, create: bool = True) -> Database:
    if url := settings.database_url:
        if not url.startswith(("postgresql://", "postgres://", "postgresql+psycopg://")):
            raise SettingError("OPUSGRAPH_DATABASE_URL must begin with postgresql://. Leave it unset for SQLite.")
        try:
            from opusgraph.catalog.postgres import PostgreSQL
        except ImportError:
            raise SettingError(
                "PostgreSQL needs psycopg.", remedy="Install Opusgraph with its postgres extra."
            ) from None
        return PostgreSQL(url.replace("+psycopg", "", 1))
    path = settings.data / LEDGER_FILE
    if not create and not path.exists():
        raise NotFoundError(f"There is no catalogue in {settings.data}.", remedy="Name its directory with --data.")
    try:
        settings.data.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"The data directory {settings.data} cannot be made: {error.strerror}.") from None
    return SQLite(path)


def profile_of(ledger: Ledger) -> Profile:
    return _read_profile(ledger.setting("profile") or DEFAULT_PROFILE)


def editor_for(ledger: Ledger, *, enrich: bool = False) -> Editor:
    return Editor(Draft(ledger), builder_for(profile_of(ledger)), enrich=enrich)


def _stored_profile(profile: Profile) -> str:
    """An agency's own profile is stored whole, so the catalogue does not need its file."""
    is_ours = profile.name in profile_names() and profile == named_profile(profile.name)
    return profile.name if is_ours else orjson.dumps(profile.to_json()).decode()


@lru_cache(maxsize=8)
def _read_profile(stored: str) -> Profile:
    return profile_from(orjson.loads(stored)) if stored.startswith("{") else named_profile(stored)


def _current(editor: Editor, entity_id: str, version: int | None) -> Entity:
    entity = editor.draft.ledger.live(entity_id).entity
    editor.check_version(entity_id, version)
    return entity


def _valid(editor: Editor, description: Entity) -> Entity:
    """The description prepared, once the shapes have passed it. Their warnings go with the result."""
    prepared = editor.prepared(description)
    findings = Descriptions([prepared]).findings()[0]
    if has_violation(findings):
        raise ShapeError(findings)
    editor.findings += findings
    return prepared


def _carrying_over(old: Entity, new: Entity) -> Entity:
    """What an edit keeps without saying so, and what it need not repeat."""
    if "former_field" not in vars(new):
        new = new.replace(former_field=old.former_field)
    if isinstance(old, Work) and isinstance(new, Work) and _ids(new.creator)[: len(old.creator)] == _ids(old.creator):
        # A client that changes only the composer sends the old one back as creator.
        old_roles, new_roles = _role_holders(old), _role_holders(new)
        if new_roles and new_roles != old_roles:
            replaced = [agent for agent in old_roles if agent not in new_roles]
            new = new.replace(creator=tuple(agent for agent in new.creator if agent.id not in replaced or not agent.id))
    return new.replace(provisional=False)


def _ids(entities: Sequence[Entity]) -> list[str | None]:
    return [entity.id for entity in entities]


def _role_holders(work: Work) -> set[str | None]:
    return {agent.id for element, agents in work.recorded() if element.general for agent in agents}


def _trial(editor: Editor, entity: Entity) -> Result:
    mark, noted = len(editor.draft.journal), len(editor.findings)
    try:
        is_known = entity.id and editor.draft.get(entity.id)
        result = editor.replace(entity.id, entity) if entity.id and is_known else editor.create(entity)
    except ConflictError as error:
        editor.draft.undo(mark)
        result = result_for(editor.builder, entity)
        result.conflicts = list(error.conflicts)
    result.findings += editor.findings[noted:]
    return result


def _as_unsaved(editor: Editor, result: Result) -> Result:
    """The result as the later ones left it, without the ids that the trial made up."""
    if (entity_id := result.description.id) and entity_id in editor.draft.staged:
        latest = editor.placer.explained(entity_id)
        result.description, result.authorized, result.variants = latest.description, latest.authorized, latest.variants

    def unsaved(entity: Entity) -> Entity:
        entity = entity.with_links(lambda _, target: unsaved(target))
        if not entity.id or not editor.draft.is_new(entity.id):
            return entity
        described = editor.draft.resolved(entity.id) if entity.is_reference else entity
        return described.replace(
            id=None, identifier=described.identifier[1:], authorized_access_point=None, variant_access_point=()
        )

    result.description = unsaved(result.description)
    result.conflicts = [c._replace(id=None) if c.id and editor.draft.is_new(c.id) else c for c in result.conflicts]
    return result


def _changed(write: Write) -> Changed:
    labels = (entity.authorized_access_point if entity else None for entity in (write.before, write.after))
    return Changed(write.id, write.action or "", *labels)
