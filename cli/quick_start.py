"""Most of a command's start goes on imports. These make them cheaper, for mutui's own process."""

import dataclasses
import gc
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any


def begin_imports() -> None:
    """What is made from here until `end_imports` lasts until exit, so it needs no collecting."""
    gc.disable()
    if sys.version_info < (3, 13):
        vars(dataclasses)["_create_fn"] = _method_on_first_call


def end_imports() -> None:
    if sys.version_info < (3, 13):
        vars(dataclasses)["_create_fn"] = _compiled_method
    gc.freeze()
    gc.enable()


_compiled_method: Any = vars(dataclasses).get("_create_fn")


def _method_on_first_call(name: str, *parts: object, **options: object) -> Callable[..., Any]:
    """Before Python 3.13, a dataclass compiles up to six methods, of which few are ever called."""
    method = cache(partial(_compiled_method, name, *parts, **options))

    def stand_in(*arguments: object) -> object:
        return method()(*arguments)

    stand_in.__name__ = name
    return method() if name == "__init__" else stand_in
