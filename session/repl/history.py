"""What was typed in either front end, kept as one JSON object a line."""

import json
from contextlib import suppress
from pathlib import Path

from mutui.session.files.storage import replacing
from mutui.session.settings.folders import state_folder

KEPT = 1000
_VERSION = 1
_LONGEST_ENTRY = 10_000


class History:
    """If its file cannot be read or written, the REPL carries on without it."""

    def __init__(self) -> None:
        self._path = state_folder() / "history.jsonl"
        stored = _read(self._path)
        # Oldest first.
        self.entries = stored[-KEPT:]
        if len(stored) > 2 * KEPT:
            with suppress(OSError), replacing(self._path) as file:
                file.writelines(map(_line, self.entries))

    def add(self, entry: str) -> None:
        if not entry.strip() or self.entries[-1:] == [entry]:
            return
        self.entries.append(entry)
        if len(entry) <= _LONGEST_ENTRY:
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                # Appending lets two REPLs that are open at once both keep their lines.
                with self._path.open("ab") as file:
                    file.write(_line(entry))


def _line(entry: str) -> bytes:
    return json.dumps({"version": _VERSION, "entry": entry}).encode() + b"\n"


def _read(path: Path) -> list[str]:
    entries = []
    with suppress(OSError):
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, KeyError, TypeError, RecursionError):
                if isinstance(entry := json.loads(line)["entry"], str):
                    entries.append(entry)
    return entries
