"""The sorts of work that 6.27 treats apart, told by what is recorded of them or of their wholes."""

from opusgraph.model import Person, Work
from opusgraph.rules.title_terms import class_of_form, names_a_serial

_CONTINUING = ("serial", "integrating resource", "finite integrating resource")
_FORM_FIRST = ("film", "television", "radio", "dance", "software")


def form_class(work: Work) -> str:
    return class_of_form(work.form_of_work) if work.form_of_work else ""


def is_moving_image(work: Work) -> bool:
    if work.kind:
        return work.kind == "moving-image"
    if work.form_of_work:
        return form_class(work) in ("film", "television")
    return bool(work.part_of and is_moving_image(work.part_of))


def programme_of(work: Work) -> Work | None:
    """The television or radio programme that this is, or is a season of. A film, or a cycle of films, is none."""
    if outer := work.part_of and programme_of(work.part_of):
        return outer
    form = form_class(work)
    return work if form in ("television", "radio") or (work.kind == "moving-image" and form != "film") else None


def is_continuing(work: Work) -> bool:
    """A serial or an integrating resource, or a section of one."""
    if work.issuance:
        return work.issuance in _CONTINUING
    if work.unnumbered or form_class(work) == "serial":
        return True
    title = work.preferred_title or ""
    if any(isinstance(agent, Person) for agent in work.creator):
        # A person's Young explorer series is one; a Journal, or A series of unfortunate events, is not.
        title = title.rpartition(" ")[2] if " " in title else ""
    if names_a_serial(title):
        return True
    return bool(work.part_of and is_continuing(work.part_of))


def is_section(part: Work) -> bool:
    """A part of a serial. Where nothing else tells, a numbered part of a whole that has no creator is taken for one."""
    whole = part.part_of
    if not whole or is_continuing(whole):
        return bool(whole)
    is_unknown = not (whole.issuance or whole.kind or whole.form_of_work or whole.part_of or whole.compilation)
    return is_unknown and bool(part.numbering_of_part) and not (whole.creator or part.creator)


def is_choreographic(work: Work) -> bool:
    return form_class(work) == "dance" if work.form_of_work else bool(work.choreographer)


def takes_form_first(work: Work) -> bool:
    """LC's interpretation 25.5B: a film, programme, dance or computer file is qualified by its form before all else."""
    return bool(work.form_of_work) and (work.kind == "moving-image" or form_class(work) in _FORM_FIRST)
