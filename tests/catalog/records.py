"""MARC records typed as lines, and a catalogue's state in a form that can be compared."""

import io

from opusgraph.catalog.audit.queue import audit
from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.exports.files import export
from opusgraph.catalog.imports.ahead import read_ahead
from opusgraph.catalog.imports.importer import Importer
from opusgraph.catalog.imports.undo import undo
from opusgraph.model import to_json
from tests.faults.checks import until


def _record(leader, controls, lines):
    """A line is like `100 1# $aHomer`, with # for a blank indicator."""
    fields = [f"={tag}  {data}" for tag, data in controls.items() if data]
    fields += [f"={line[:3]}  {line[4:6].replace('#', chr(92))}{line[7:]}" for line in lines]
    return "\n".join([f"=LDR  {leader}", *fields, "", ""])


def authority(number, *lines, status="n", year=2020, cancels=()):
    lccn = f"n{number:08}"
    coded = "200101n| azannaabn          |a aaa      ".replace(" ", "\\")
    controls = {"001": lccn, "003": "DLC", "005": f"{year}0101000000.0", "008": coded}
    cancelled = "".join(f"$zn{each:08}" for each in cancels)
    own = [f"010 ## $a{lccn}{cancelled}", "040 ## $aDLC$beng$erda$cDLC"]
    return _record(f"00000{status}z  a2200000n  4500", controls, [*own, *lines])


def book(number, *lines, status="n", year=None, language="eng", published=1990, agency="XX", kind="am", form=""):
    coded = f"900101s{published}{chr(92) * 22}{form or chr(92)}\\{language}\\d"
    controls = {"001": number, "003": agency, "005": year and f"{year}0101000000.0", "008": coded}
    return _record(f"00000{status}{kind} a2200000 i 4500", controls, lines)


def bring(catalog, *records, source="", name="records.mrk"):
    importer = Importer(catalog, "test", name=name, source=source)
    return importer.take(read_ahead(io.BytesIO("".join(records).encode()), importer.reading, catalog.database))


def upload(client, *records):
    address = client.post("imports", content="".join(records), params={"name": "a.mrk"}).headers["location"]
    return until(lambda: (job := client.get(address).json())["state"] == "done" and job, "the import was done")


def take_back(catalog, report):
    return undo(catalog, report.import_id, by="test")


def labels(catalog, collection=""):
    return sorted(each.label for each in catalog.ledger.entities() if each.id.startswith(collection))


def called(catalog, label, collection=("works", "agents")):
    (found,) = (each.id for each in catalog.ledger.entities() if each.label == label and each.id.startswith(collection))
    return found


def numbered(catalog, number):
    """The entities that an LCCN leads to."""
    return [each.id for each in catalog.ledger.identified(f"n{number:08}")]


def state(catalog):
    return {each.id: each.entity for each in catalog.ledger.entities()}


def without_ids(catalog):
    """What two catalogues that were filled apart can agree in."""
    entities = state(catalog)

    def plain(entity):
        named = entity.with_links(
            lambda _, each: each.of({"citation": entities[each.id].authorized_access_point}) if each.id else each
        )
        data = to_json(named.replace(id=None, identifier=entity.identifier[1:]))
        return sorted(
            (key, str(sorted(map(str, value)) if isinstance(value, list) else value)) for key, value in data.items()
        )

    return sorted(map(plain, entities.values()))


def items(catalog, kind):
    return [item for item in audit(catalog) if item.kind == kind]


def exported(catalog, name):
    output = io.BytesIO()
    export(catalog, name, output)
    return output.getvalue()


def assert_is_composed(catalog):
    """Identifying every statement and composing every entity again changes nothing."""
    with catalog.reading() as ledger:
        change = Change(ledger, "test", "import")
        digests = [row[0] for row in ledger.execute("SELECT digest FROM statements WHERE is_live = 1")]
        ids = [each.id for each in ledger.entities()]
        change.settle(entities=[*ids, *change.identifier.identify(digests)], rebuilt=ids)
        assert [(each.before, each.after) for each in change.draft.writes() if each.action] == []
