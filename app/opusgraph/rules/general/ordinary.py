"""What holds only for works of no special kind: their recorded titles, manuscripts, dances and further variants."""

import re
from collections.abc import Iterator, Sequence

from opusgraph.model import Agent, Entity, Expression, Finding, Work, dates
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.general import General, forms, librettos, recording
from opusgraph.rules.general.creators import is_anthology
from opusgraph.rules.punctuation import Join

_OFFICIAL = re.compile(r".+\. [^.(]+ \(\d{3,4}-\d* ?: .+\)")


class Ordinary(General):
    """The kinds general and moving-image."""

    def record_work(self, work: Work) -> Work:
        work = recording.with_selections_apart(super().record_work(work))
        if work.repository_designation and work.repository and recording.has_manuscript_title(work):
            return work.replace(preferred_title=recording.manuscript_title(work))
        if work.part_of:
            return recording.with_part_title(work)
        return work if work.preferred_title else recording.with_collective_title(work)

    def findings(self, entity: Work | Expression) -> Iterator[Finding]:
        yield from super().findings(entity)
        if not isinstance(entity, Work):
            return
        if librettos.is_set_to_music(entity):
            yield from librettos.findings(entity)
        if entity.additions and entity.kind == "moving-image" and not entity.form_of_work:
            message = "A film or programme with an addition takes its form first. Record it, such as Motion picture."
            yield Finding("warning", message, "formOfWork", self.addition_rule)
        whole = entity.part_of
        if whole and not whole.issuance and forms.is_section(entity) and self.is_distinctive(entity):
            message = "The whole is taken for a serial, so the part follows it. If it is none, record its issuance."
            yield Finding("info", message, "partOf", self.part_rule)

    # Manuscripts

    def creator(self, work: Work) -> AccessPoint:
        if work.repository and recording.has_manuscript_title(work):
            return self.named(work.repository, self.manuscript_rule)
        return super().creator(work)

    @property
    def manuscript_rule(self) -> str:
        return "6.2.2.6.2" if self.profile.works_without_titles else "6.2.2.7"

    def title(self, work: Work, code: str) -> list[Part]:
        """A title devised from a shelfmark is coded as LC's rule interpretation 25.13 shows."""
        if code != "t" or not (work.preferred_title and recording.has_manuscript_title(work)):
            return super().title(work, code)
        term, _, shelfmark = work.preferred_title.partition(". ")
        texts = (("k", term), ("n", shelfmark))
        return [Part(text, "preferredTitle", self.manuscript_rule, code=code) for code, text in texts if text]

    def is_distinctive(self, work: Work) -> bool:
        return not recording.has_manuscript_title(work) and super().is_distinctive(work)

    # Choreographic works and official communications

    def qualifiers(self, entity: Entity, key: str, rule: str) -> list[Part]:
        if key == "choreographer" and isinstance(entity, Work) and entity.choreographer:
            return [Part(self.choreographers(entity), key, rule, Join.QUALIFIER)]
        if key == "dateOfWork" and isinstance(entity, Work) and entity.date_of_work and self.is_official(entity):
            return [Part(dates.in_full(entity.date_of_work), key, rule, Join.QUALIFIER)]
        return super().qualifiers(entity, key, rule)

    def is_official(self, work: Work) -> bool:
        """6.31.1.2: a communication of one holder of an office is dated by its day."""
        return any(_OFFICIAL.fullmatch(self.builder.current(agent).label) for agent in work.creator[:1])

    def choreographers(self, dance: Work) -> str:
        """25.5B: surnames in alphabetical order but for a principal's, then those whom the dance is after."""
        sources = [source for source in dance.values("choreographicAdaptationOf") if forms.is_choreographic(source)]
        names = (" and ".join(self.surnames(each)) for each in (dance, *sources[:1]))
        return ", after ".join(filter(None, names))

    def surnames(self, dance: Work) -> list[str]:
        makers = dance.choreographer or dance.creator[:1]
        return [name for _, name in sorted((m != dance.principal_creator, self.short_name(m)) for m in makers)]

    # Expressions

    def expression(self, expression: Expression, work: Work) -> AccessPoint:
        """A version of a film or a dance is qualified by the form first, as the work would be."""
        heading = super().expression(expression, work)
        if work.additions or work.established_access_point or not forms.takes_form_first(work):
            return heading
        own = heading.parts[len(self.builder.current(work).parts) :]
        if own and own[0].join is Join.QUALIFIER:
            return super().expression(expression, work.replace(additions=("formOfWork",)))
        return heading

    # Variants

    def work_variants(self, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        yield from super().work_variants(work, authorized)
        if librettos.is_set_to_music(work):
            yield from librettos.under_music(self.builder, work)
        if work.repository and work.repository_designation and not work.values("artist"):
            yield self.under_repository(work, work.repository)
        others = self.others_responsible(work, authorized)
        is_dance = authorized.tag != "130" and forms.is_choreographic(work)
        if not (others or is_dance) or not self.is_distinctive(work) or (work.part_of and self.follows_whole(work)):
            return
        # Under a name, a title no longer needs what told it from other titles.
        plain = work.replace(additions=()) if authorized.tag == "130" else work
        for agent in others:
            yield self.entitled(self.named(agent, self.variant_rule), plain, "t")
        if is_dance:
            yield self.by_choreographer(work)

    def others_responsible(self, work: Work, authorized: AccessPoint) -> Sequence[Agent]:
        """6.27.4.1: collaborators, those to whom the work is attributed, and the issuing bodies of a title."""
        if authorized.tag == "130":
            return (*(() if is_anthology(work) else work.creator), *work.issuing_body)
        return work.creator if len(work.creator) > 1 else ()

    def under_repository(self, work: Work, repository: Agent) -> AccessPoint:
        """6.2.2.7, 6.27.4.1: a work that has a title is sought by its manuscript's shelfmark too."""
        shelved = Work(preferred_title=recording.manuscript_title(work))
        return self.entitled(self.named(repository, self.variant_rule), shelved, "t")

    def by_choreographer(self, dance: Work) -> AccessPoint:
        """6.27.4.1, as revised in 2015: Giselle (Choreographic work : Ek)."""
        texts = {"formOfWork": "Choreographic work", "choreographer": self.choreographers(dance)}
        qualifiers = [Part(text, key, self.addition_rule, Join.QUALIFIER) for key, text in texts.items() if text]
        return self.no_name.then([self.title_part(dance, "t"), *qualifiers], self.variant_rule)

    def part_variants(self, part: Work, whole: Work) -> Iterator[AccessPoint]:
        """6.27.4.3: also under the whole without its number, and an episode with the name of its programme."""
        yield from super().part_variants(part, whole)
        if part.numbering_of_part and not self.follows_whole(part):
            yield from super().part_variants(part.replace(numbering_of_part=None), whole)
        # A record's own variant may name the programme with an article that its heading has lost.
        if any(" : Episode of " in line for line in part.variant_field):
            return
        if (programme := forms.programme_of(whole)) and programme.form_of_work and programme.preferred_title:
            form = self.qualifiers(programme, "formOfWork", self.addition_rule)
            episode = Part(f"Episode of {programme.preferred_title}", "partOf", self.addition_rule, Join.QUALIFIER)
            yield self.no_name.then([self.title_part(part, "t"), *form, episode], "6.27.4.3")

    def expression_variants(self, expression: Expression, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        """6.27.4.5: a translation's title keeps what tells it from the others. 6.27.4.2: a translated libretto."""
        keys = [key for key in expression.additions if key not in ("language", "contentType")]
        qualifiers = [part for key in keys for part in self.qualifiers(expression, key, self.addition_rule)]
        for variant in super().expression_variants(expression, work, authorized):
            yield variant.then(qualifiers)
        if librettos.is_set_to_music(work):
            additions = self.expression_additions(expression, self.expression_keys(expression, work))
            for variant in librettos.under_music(self.builder, work) if additions else ():
                yield variant.then(additions)
