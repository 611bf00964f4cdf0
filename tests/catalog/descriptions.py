from opusgraph.model import from_json


def save(catalog, **description):
    """Create an entity, and give its id."""
    return catalog.create(from_json(description), by="test").result.description.id


def edit(catalog, entity_id, dry_run=False, **changes):
    entity = catalog.ledger.live(entity_id).entity
    changed = from_json({"type": entity.type, **changes})
    values = {entity.elements[key].name: changed.get(key) for key in changes}
    return catalog.replace(entity_id, entity.replace(**values), by="test", dry_run=dry_run)


def heading(catalog, entity_id):
    return catalog.ledger.live(entity_id).label


def variants(catalog, entity_id):
    return set(catalog.ledger.live(entity_id).entity.variant_access_point)
