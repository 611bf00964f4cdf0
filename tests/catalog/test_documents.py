from opusgraph.catalog.exports.documents import live_document
from opusgraph.model import from_json


def test_a_change_between_the_two_reads_of_a_document_does_not_mix_two_states(catalog):
    work = catalog.create(from_json({"preferredTitle": "Emma", "creator": "Austin, Jane"}), by="test").stored
    (author,) = work.entity.creator
    ledger, statements = catalog.ledger, []

    def execute(sql, parameters=()):
        statements.append(sql)
        if len(statements) == 2:
            catalog.replace(author.id, from_json({"type": "Person", "preferredName": "Austen, Jane"}), by="test")
        return ledger.connection.execute(sql, parameters)

    ledger.execute = execute
    stored, data = live_document(ledger, work.id, "", None)
    assert stored.version == 2
    assert (data["authorizedAccessPoint"], data["creator"][0]["authorizedAccessPoint"]) == (
        "Austen, Jane. Emma",
        "Austen, Jane",
    )
