"""An import's changes as one page that needs no server: what a cataloguer must act on comes first."""

import shutil
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO

from markupsafe import Markup

from opusgraph.catalog.exports.differences import Altered
from opusgraph.catalog.imports.effects import Effect

MAX_ROWS = 5000  # of the new entities and of the other changes. The spreadsheet has them all

# Each with its title and its columns.
_SECTIONS = {
    "heading": ("Headings changed", "Before", "Now", "Bibliographic records"),
    "merge": ("Merged", "Heading", "Merged into", "Bibliographic records"),
    "withdraw": ("Deleted at the source, and still in use here", "Heading", "Bibliographic records"),
    "delete": ("Deleted", "Heading", "Bibliographic records"),
    "update": ("Other changes", "Heading", "What changed"),
    "create": ("New", "Heading"),
}
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="generator" content="Opusgraph">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>Changes to headings</title>
<style>
body { font: 1rem/1.45 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; width: 100%; table-layout: fixed; }
th, td { border-bottom: 1px solid #ccc; padding: .4rem .8rem .4rem 0; text-align: left; vertical-align: top; }
th, td { overflow-wrap: anywhere; } h2 { margin-top: 2.5rem; } td p { margin: 0; } ins { text-decoration: none; }
</style>
<main><h1>Changes to headings</h1>
"""


def write_page(effects: Iterable[Effect], output: IO[bytes], base_url: str) -> None:
    counts: Counter[str] = Counter()
    with ExitStack() as stack:
        rows = {name: stack.enter_context(SpooledTemporaryFile(1 << 20)) for name in _SECTIONS}
        for effect in effects:
            name = "heading" if effect.action == "update" and effect.before != effect.after else effect.action
            counts[name] += 1
            if not _is_cut(name, counts[name]):
                cells = Markup("").join(Markup("<td>{}</td>").format(each) for each in _cells(effect, name, base_url))
                rows[name].write(f"<tr>{cells}</tr>\n".encode(errors="replace"))
        listed = [name for name in _SECTIONS if counts[name]]
        items = "".join(f'<li><a href="#{name}">{_SECTIONS[name][0]}</a>: {counts[name]:,}</li>' for name in listed)
        output.write((_HEAD + (f"<ul>{items}</ul>\n" if items else "<p>Nothing changed.</p>\n")).encode())
        for name in listed:
            title, *columns = _SECTIONS[name]
            header = "".join(f'<th scope="col">{column}</th>' for column in columns)
            output.write(f'<h2 id="{name}">{title}</h2>\n<table><thead><tr>{header}</tr></thead><tbody>\n'.encode())
            rows[name].seek(0)
            shutil.copyfileobj(rows[name], output)
            output.write(b"</tbody></table>\n")
            if _is_cut(name, counts[name]):
                output.write(f"<p>These are the first {MAX_ROWS:,}. The spreadsheet has them all.</p>\n".encode())
        output.write(b"</main></html>\n")


def _is_cut(name: str, count: int) -> bool:
    return name in ("update", "create") and count > MAX_ROWS


def _cells(effect: Effect, name: str, base_url: str) -> list[Markup]:
    old = Markup("<bdi>{}</bdi>").format(effect.before or "")
    new = Markup('<a href="{}"><bdi>{}</bdi></a>').format(
        base_url + (effect.into or effect.id), effect.into_heading or effect.after or ""
    )
    records = Markup(", ").join(Markup("<bdi>{}</bdi>").format(each) for each in effect.records) or Markup("none")
    if name == "update":
        return [new, Markup("").join(map(_altered, effect.elements)) or Markup("Other fields of its MARC record")]
    return {"create": [new], "delete": [old, records], "withdraw": [new, records]}.get(name, [old, new, records])


def _altered(altered: Altered) -> Markup:
    removed = [Markup("<del><bdi>{}</bdi></del>").format(each) for each in altered.removed]
    added = [Markup("<ins><bdi>{}</bdi></ins>").format(each) for each in altered.added]
    return Markup("<p><b>{}:</b> {}</p>").format(altered.element.label, Markup("; ").join([*removed, *added]))
