"""Collecting garbage in a process that only imports. A batch holds many objects and few cycles."""

import gc

_MAX_UNCOLLECTED = 2_000_000  # objects


def collect_garbage_rarely() -> None:
    gc.freeze()
    gc.set_threshold(5 * _MAX_UNCOLLECTED, 10, 10)


def collect_garbage_if_due() -> None:
    """Between two batches, when there is least to look through."""
    if gc.get_count()[0] > _MAX_UNCOLLECTED:
        gc.collect()
