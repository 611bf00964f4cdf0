"""The ledger as harvesters read it: a feed of changes, entities by date, and whole states."""
