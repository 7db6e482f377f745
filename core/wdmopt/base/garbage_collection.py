"""Keeps the garbage collector from slowing down work that builds many objects."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
_holder = threading.Lock()


@contextmanager
def fewer_collections() -> Iterator[None]:
    """A large design is a million small lists and dicts, with no cycles among them.

    At its usual pace the collector triples the time to build and copy one. Importing all plugins
    suffers likewise. Of blocks that overlap, the first sets the pace and restores it.
    """
    if not _holder.acquire(blocking=False):
        yield
        return
    usual = gc.get_threshold()
    try:
        gc.set_threshold(usual[0] and max(usual[0], _ALLOCATIONS_BETWEEN_COLLECTIONS), *usual[1:])
        yield
    finally:
        gc.set_threshold(*usual)
        _holder.release()
