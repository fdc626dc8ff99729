"""Telling the user, once each time, that a device has been unplugged or is back."""

from collections.abc import Callable, Collection

from mutui.midi.engine.protocol import Notice
from mutui.midi.ports.names import Port


class Absences:
    def __init__(self, notify: Callable[[Notice], None]) -> None:
        self._notify = notify
        # By name, so that a device's input and output are one.
        self._absent: set[str] = set()
        self._loose: set[str] = set()

    def compare(
        self, used: Collection[Port], before: Collection[Port], now: Collection[Port]
    ) -> None:
        """Tell of the ports in use that were listed before, and are not now."""
        for port in [port for port in before if port not in now]:
            name = port.stable_name
            if port in used and name not in self._absent:
                self._absent.add(name)
                self._warn(f"{name} was unplugged; waiting for it to come back")
            elif port not in used and any(port.may_be(one) for one in used if one in now):
                self._warn(f"one {name} was unplugged, and the system does not say which")

    def came_loose(self, port: Port) -> None:
        """It is connected again at once, so that is not told, unless it then leaves the list."""
        self._loose.add(port.stable_name)

    def opened(self, port: Port) -> None:
        if port.stable_name in self._absent | self._loose:
            self._absent.discard(port.stable_name)
            self._loose.discard(port.stable_name)
            self._notify(Notice(f"{port.stable_name} is back"))

    def _warn(self, text: str) -> None:
        self._notify(Notice(text, "warning"))
