"""Keeping what C libraries print off the screen."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path


@contextmanager
def quiet() -> Iterator[None]:
    """Discard `print`, and whatever any thread writes to file descriptor 2."""
    with ExitStack() as restore, Path(os.devnull).open("wb") as nowhere:
        restore.enter_context(redirect_stdout(io.StringIO()))
        with suppress(OSError):  # The descriptor may be closed already.
            saved = os.dup(2)
            restore.callback(os.close, saved)
            restore.callback(os.dup2, saved, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
