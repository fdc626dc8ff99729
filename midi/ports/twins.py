"""Numbering ports that Windows or macOS lists under one name.

When one of two goes, the list does not say which. So a connection that works is kept, and one
that has failed is never opened again on the port that is left.
"""

from collections import Counter
from collections.abc import Mapping

from mutui.midi.ports.names import WINDOWS_API, Port, shared_name


class Twins:
    def __init__(self, api: str) -> None:
        self._api = api
        # How many ports each name has had, since it last had none.
        self._most: Counter[str] = Counter()
        self._failed: set[Port] = set()

    def ports(self, names: list[str], works: Mapping[Port, bool]) -> list[Port]:
        """A port for each name. `works` says of each open one whether it still takes messages."""
        shared = [shared_name(name, self._api) for name in names]
        counts = Counter(shared)
        self._most = Counter({name: max(counts[name], self._most[name]) for name in counts})
        self._failed |= {port for port in works if not works[port]}
        self._failed = {port for port in self._failed if self._is_short(port, counts)}

        def absence(name: str, twin: int) -> tuple[bool, bool]:
            port = self._port(name, twin)
            return port in self._failed, port not in works

        numbers = {
            group: iter(sorted(ranked[: counts[group]]))
            for group, name in dict(zip(shared, names, strict=True)).items()
            for ranked in [sorted(range(self._most[group]), key=lambda n: absence(name, n))]
        }
        pairs = zip(names, shared, strict=True)
        return [self._port(name, next(numbers[group])) for name, group in pairs]

    def _is_short(self, port: Port, counts: Counter[str]) -> bool:
        group = shared_name(port.name, self._api)
        return counts[group] < self._most[group]

    def _port(self, name: str, twin: int) -> Port:
        # On Windows, RtMidi has made each name different already.
        needs_number = self._api != WINDOWS_API and self._most[shared_name(name, self._api)] > 1
        return Port(f"{name} (no. {twin + 1})" if needs_number else name, self._api, twin=twin)
