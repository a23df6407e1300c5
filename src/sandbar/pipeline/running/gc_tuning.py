"""At its default, Python's collector spends a fifth of a long command walking the libraries again and again."""

import atexit
import gc


def relax_garbage_collection() -> None:
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)
