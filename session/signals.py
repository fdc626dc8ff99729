"""How the workspace announces a change without knowing who shows it."""

from collections.abc import Callable
from typing import Generic, TypeVarTuple

Details = TypeVarTuple("Details")


class Signal(Generic[*Details]):
    """Listeners are called at once, in the order in which they were connected."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[*Details], object]] = []

    def connect(self, listener: Callable[[*Details], object]) -> None:
        self._listeners.append(listener)

    def emit(self, *details: *Details) -> None:
        for listener in self._listeners:
            listener(*details)
