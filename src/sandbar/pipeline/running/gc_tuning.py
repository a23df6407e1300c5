"""At its default, Python's garbage collector spends a fifth of a long command walking the libraries' objects."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# Allocations between collections of the youngest generation, then collections between those of each older one.
_THRESHOLDS = (200_000, 50, 100)

# dbt calls one plugin before it parses the project, and another at the end of the run. This spans the two.
until_the_run_ends = ExitStack()


def relax_garbage_collection() -> None:
    """Collects less often from now on. It suits a worker process, which ends with its work."""
    gc.set_threshold(*_THRESHOLDS)
    # The last collection, as Python exits, takes a second and frees nothing that the system would not.
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """Collects less often within the block."""
    usual_thresholds = gc.get_threshold()
    relax_garbage_collection()
    try:
        yield
    finally:
        gc.set_threshold(*usual_thresholds)
