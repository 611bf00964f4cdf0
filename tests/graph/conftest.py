from contextlib import ExitStack, closing

import pytest

from opusgraph.graph import open_store
from opusgraph.settings import Settings
from tests.graph.ledger import Ledger


@pytest.fixture
def ledger(tmp_path):
    return Ledger(tmp_path)


@pytest.fixture
def new_store(tmp_path, ledger):
    """Opens stores on one data directory, and closes them after the test."""
    with ExitStack() as stack:

        def opened(source=ledger, **settings):
            return stack.enter_context(closing(open_store(Settings(data=tmp_path, **settings), source)))

        yield opened
