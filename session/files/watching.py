"""Noticing that files have changed, by polling: it works the same on every file system."""

from collections.abc import Iterable
from pathlib import Path

POLL_SECONDS = 0.2

# None stands for a file that is not there.
_Stamp = tuple[int, int, int, int] | None


class Watcher:
    """Call `poll` every `POLL_SECONDS`. It costs one `stat` for each path."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._reported: dict[Path, _Stamp] = {}
        self._last_seen: dict[Path, _Stamp] = {}
        self.watch(paths)

    def watch(self, paths: Iterable[Path]) -> None:
        """Watch just these, which need not exist. A change not yet reported is not forgotten."""
        known = self._reported
        self._reported = {path: known[path] if path in known else stamp_of(path) for path in paths}

    def poll(self) -> list[Path]:
        """The paths that were written, replaced, made or removed.

        A change is reported once two polls in a row agree on it, so that a file is not read
        while it is half written, or in the moment when an editor has moved it aside to save.
        """
        seen = {path: stamp_of(path) for path in self._reported}
        changed = [
            path
            for path, stamp in seen.items()
            if stamp != self._reported[path] and (path, stamp) in self._last_seen.items()
        ]
        self._reported.update((path, seen[path]) for path in changed)
        self._last_seen = seen
        return changed


def stamp_of(path: Path) -> _Stamp:
    """Something that changes whenever the file does."""
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
