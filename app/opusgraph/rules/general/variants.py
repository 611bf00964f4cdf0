"""The variant access points that every kind of work has (6.27.4)."""

from collections.abc import Iterator

from opusgraph.model import Expression, Work
from opusgraph.rules import title_terms
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.general.expressions import Expressions
from opusgraph.rules.general.recording import close_up_initials


class Variants(Expressions):
    variant_rule = "6.27.4.1"
    expression_variant_rule = "6.27.4.5"

    def work_variants(self, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        """6.27.4.1: by each variant title, and by the preferred title alone."""
        for title in work.variant_title:
            yield self.with_variant_title(work, title)
        if not (work.preferred_title and self.is_distinctive(work)):
            return
        if work.part_of:
            yield from self.part_variants(work, work.part_of)
        if self.profile.title_variant and authorized.tag != "130":
            yield self.entitled(self.no_name.then((), self.variant_rule), work, "t")

    def with_variant_title(self, work: Work, title: str) -> AccessPoint:
        """6.27.4.1, 6.27.4.4. A compilation's own title already says that it is a selection."""
        is_compilation = title_terms.is_collective(work.preferred_title or "")
        is_qualified = title.endswith(")") and "dateOfWork" not in work.additions
        retitled = work.replace(
            additions=() if is_qualified else work.additions,
            preferred_title=close_up_initials(title),
            title_language=_language_of(title, work.title_language),
            selections=work.selections and (not is_compilation or title_terms.is_collective(title)),
            numbering_of_part=work.numbering_of_part != work.preferred_title and work.numbering_of_part,
        )
        return self.work(retitled).then((), "6.27.4.4" if is_compilation else self.variant_rule)

    def part_variants(self, part: Work, whole: Work) -> Iterator[AccessPoint]:
        """6.27.4.3: a part both on its own and under its whole."""
        if self.follows_whole(part):
            yield self.entitled(self.builder.current(whole).name().then((), "6.27.4.3"), part, "t")
        else:
            yield self.under_whole(part.replace(additions=()), whole).then((), "6.27.4.3")

    def expression_variants(self, expression: Expression, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        """6.27.4.5: the title that this expression goes by."""
        language = expression.language[0] if expression.language else None
        for title in expression.variant_title:
            titled = Work.of({"preferred_title": title, "title_language": _language_of(title, language)})
            part = self.title_part(titled, "t")._replace(element="variantTitle", rule="6.2.3")
            yield authorized.name().then([part], self.expression_variant_rule)


def _language_of(variant_title: str, presumed: str | None) -> str | None:
    """A variant title may be in any language, and no other language has the word The."""
    return "eng" if variant_title.startswith("The ") else presumed
