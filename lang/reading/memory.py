"""What a REPL's lines leave for the next one, so that no line is read twice."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, MutableMapping
from typing import Any

_ABSENT = object()
_Table = dict[Any, Any]


class Names(MutableMapping[Any, Any]):
    """One of a `Memory`'s tables, as a line sees it. What the line sets stays in `changes`."""

    def __init__(self, kept: _Table) -> None:
        self.changes: _Table = {}
        self._kept = kept

    def __contains__(self, name: object) -> bool:
        return self._value(name) is not _ABSENT

    def __getitem__(self, name: Hashable) -> Any:
        if (value := self._value(name)) is _ABSENT:
            raise KeyError(name)
        return value

    def __setitem__(self, name: Hashable, value: Any) -> None:
        self.changes[name] = value

    def __delitem__(self, name: Hashable) -> None:
        self.changes[name] = _ABSENT

    def __iter__(self) -> Iterator[Any]:
        return iter(self.copy())

    def __len__(self) -> int:
        return len(self.copy())

    def copy(self) -> _Table:
        both = self._kept | self.changes
        return {name: value for name, value in both.items() if value is not _ABSENT}

    def _value(self, name: Any) -> Any:
        return self.changes[name] if name in self.changes else self._kept.get(name, _ABSENT)


class Memory:
    """Tables of definitions and settings. Only `keep` and `undo` change them.

    So a line with a mistake, or a loop, is read and then simply not kept. For that to work, a
    reader must never change a value that it has found in a table; it stores a new one.
    """

    def __init__(self) -> None:
        self._tables: defaultdict[str, _Table] = defaultdict(dict)
        # Each line's text, and what its changes replaced.
        self._lines: list[tuple[str, list[tuple[_Table, Any, Any]]]] = []

    @property
    def last_text(self) -> str:
        return self._lines[-1][0] if self._lines else ""

    def names(self, table: str) -> Names:
        return Names(self._tables[table])

    def keep(self, text: str, tables: Mapping[str, Names]) -> None:
        self._lines.append((text, replaced := []))
        for title, names in tables.items():
            table = self._tables[title]
            for name, value in names.changes.items():
                replaced.append((table, name, table.get(name, _ABSENT)))
                _put(table, name, value)

    def undo(self) -> None:
        for table, name, value in self._lines.pop()[1]:
            _put(table, name, value)


def _put(table: _Table, name: Hashable, value: Any) -> None:
    if value is _ABSENT:
        table.pop(name, None)
    else:
        table[name] = value
