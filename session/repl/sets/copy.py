"""The copy of a set that has not been saved. It is a set's file like any other."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mutui.session.files.copies import Copies
from mutui.session.files.set_names import EXTENSION
from mutui.session.files.storage import replacing
from mutui.session.settings.folders import state_folder

# So many of the sets that the user has walked away from are kept.
_MOST_PUT_ASIDE = 10


class SetCopy(Copies[str]):
    """One that a crash leaves is announced. One that was quit or replaced is only put aside."""

    def __init__(self, text: Callable[[], str | None], on_error: Callable[[str], object]) -> None:
        self._text = text
        super().__init__(state_folder() / "sets", EXTENSION, "the set", on_error)

    def note(self) -> None:
        self._wake.set()

    def notice(self) -> str | None:
        if not (left := self._left_behind()):
            return None
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(_age(left[-1])))
        return f"loops from {when} were never saved; :recover brings them back"

    def newest(self) -> Path | None:
        return next(reversed(self._left_behind() or self._put_aside()), None)

    def taken_over(self, file: Path) -> None:
        if self.flush():
            self._discard(file)

    def discard_left(self) -> int:
        for file in (left := self._left_behind()):
            self._discard(file)
        return len(left)

    def put_aside(self) -> bool:
        """Whether there was anything unsaved, and it is safe now."""
        if not (text := self._text()):
            return False
        folder = self._folder / "earlier"
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with replacing(folder / f"{time.time_ns()}{EXTENSION}") as file:
                file.write(self._encoded(text))
            for old in self._put_aside()[:-_MOST_PUT_ASIDE]:
                old.unlink(missing_ok=True)
        except OSError:
            return False
        return True

    def end(self, is_wanted_end: bool, keeps_last: bool) -> None:
        if is_wanted_end and (not keeps_last or self.put_aside()):
            self._text = lambda: None
        self.close()

    def _discard(self, file: Path) -> None:
        with suppress(OSError):
            self._lock(file)
            self._remove(file)

    def _latest(self) -> str | None:
        return self._text()

    def _encoded(self, wanted: str) -> bytes:
        return wanted.encode("utf-8", "replace")

    def _left_behind(self) -> list[Path]:
        left = []
        for file in self._folder.glob(f"*{EXTENSION}"):
            if file != self._file:
                with suppress(OSError):
                    self._lock(file)
                    self._release(file)
                    left.append(file)
        return sorted(left, key=_age)

    def _put_aside(self) -> list[Path]:
        return sorted((self._folder / "earlier").glob(f"*{EXTENSION}"))


def _age(file: Path) -> float:
    try:
        return file.stat().st_mtime
    except OSError:
        return 0
