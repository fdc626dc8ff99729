"""What the IDE starts with."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mutui.lang import Options
from mutui.lang.reading.registry import Notation
from mutui.lang.score.source import Source
from mutui.session.compiling.background import BackgroundCompiler, EditOrder, Result
from mutui.session.files.document import Document
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import Config
from mutui.session.settings.profiles import Profile

if TYPE_CHECKING:
    from mutui.session.repl.sets.contents import LiveSet


class Setup(NamedTuple):
    """The IDE starts the transport, and its `close` ends all of this."""

    document: Document
    transport: Transport
    compiler: BackgroundCompiler
    config: Config
    options: Options
    profile: Profile | None = None
    live_set: "tuple[Path, LiveSet] | None" = None


class EagerCompiler(BackgroundCompiler):
    """Compiles a document while the IDE is imported, and has that ready for the first request.

    Set `on_result` before making that request.
    """

    def __init__(self, document: Document, options: Options) -> None:
        self._was_asked = threading.Event()
        super().__init__()
        self.on_result = self._hold
        # As `Versions` will ask, with the cursor at the start.
        self._guess = document.source(), document.notation, replace(options, ask=None, tune_at=0)
        self._guess_ticket = super().compile(*self._guess)

    def compile(
        self, source: Source, notation: Notation, options: Options, order: EditOrder | None = None
    ) -> int:
        is_guessed = not self._was_asked.is_set() and (source, notation, options) == self._guess
        self._was_asked.set()
        if is_guessed:
            return self._guess_ticket
        return super().compile(source, notation, options, order)

    def _hold(self, result: Result) -> None:
        self._was_asked.wait()
        self.on_result(result)
