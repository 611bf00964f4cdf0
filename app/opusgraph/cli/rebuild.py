import argparse
from contextlib import closing

from opusgraph.catalog import Catalog
from opusgraph.cli import options as shared
from opusgraph.graph import open_store


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)


def run(options: argparse.Namespace) -> int:
    settings = shared.settings_from(options)
    with Catalog.open(settings, create=False) as catalog, closing(open_store(settings, catalog.source())) as store:
        store.rebuild()
        shared.tell(f"The triple store holds {shared.holdings(catalog.ledger.counts())}.")
    return 0
