"""Most of a command's start goes on imports. This makes them cheaper, in mutui's own process."""

import dataclasses
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

# Before Python 3.13, a dataclass has this compile each of its methods.
_MAKER = "_create_fn"


@contextmanager
def importing() -> Iterator[None]:
    """For imports, and for making whatever else lasts until exit and so needs no collecting."""
    gc.disable()
    try:
        with _without_tls(), _lazy_dataclasses():
            yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _without_tls() -> Iterator[None]:
    """asyncio loads OpenSSL if it can. With None in a module's place, importing that fails."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault("ssl", None)
    try:
        yield
    finally:
        if modules["ssl"] is None:
            del modules["ssl"]


@contextmanager
def _lazy_dataclasses() -> Iterator[None]:
    """Most of their methods, such as `__repr__`, are never called. So compile each on first use."""
    if not (make := vars(dataclasses).get(_MAKER)):
        yield
        return

    def make_lazily(name: str, *parts: object, **options: object) -> Callable[..., object]:
        method = cache(partial(make, name, *parts, **options))

        def stand_in(self: object, /, *arguments: object, **named: object) -> object:
            for owner in type(self).__mro__:
                if vars(owner).get(name) is stand_in:
                    setattr(owner, name, method())
            return method()(self, *arguments, **named)

        stand_in.__name__ = name
        return stand_in

    setattr(dataclasses, _MAKER, make_lazily)
    try:
        yield
    finally:
        setattr(dataclasses, _MAKER, make)
