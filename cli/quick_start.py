"""Most of a command's start goes on imports, which leave no garbage worth collecting."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """Pauses the garbage collector. Whatever is made meanwhile is kept until exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
