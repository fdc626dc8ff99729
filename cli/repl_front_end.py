"""What the REPL has in place of the IDE around it: a song, and no editor."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mutui.lang import Compilation, Options
from mutui.lang.reading.registry import Notation, by_extension
from mutui.lang.reading.text import counted
from mutui.lang.score.source import Source
from mutui.lang.score.timing import format_time
from mutui.session.errors import UserError
from mutui.session.files.loading import load
from mutui.session.playing.transport import Transport
from mutui.session.repl.replies import Reply, reply
from mutui.session.settings.profiles import Profile

_MOST_DIAGNOSTICS = 10
_NO_EDITOR = "there is no editor here; :save FILE writes what was entered"


class StandAlone:
    def __init__(self, transport: Transport, options: Options, lang: str | None) -> None:
        self.has_quit = False
        self._transport = transport
        self.options = options
        # Once there is a REPL, the profile that is chosen in it.
        self.profile: Callable[[], Profile | None] = lambda: None
        self._lang = lang
        self._song: Compilation | None = None
        self._path: Path | None = None

    def song(self) -> Compilation | None:
        return self._song

    def open(self, path: Path) -> Compilation:
        """A new version of the song that is playing takes over at the next bar."""
        # --tune is for the file on the command line, and --lang for one that does not tell its own.
        options = self.options if self._path in (None, path) else replace(self.options, tune=None)
        if profile := self.profile():
            options = replace(options, names=profile.names.for_songs)
        piece = load(path, None if by_extension(path) else self._lang, options)
        if piece.ok:
            if path != self._path:
                if self._transport.status.playing:
                    self._transport.pause()
                self._transport.seek(0)
                self._transport.set_speed(1)
            self._transport.load(piece.score)
            self._song, self._path = piece, path
        return piece

    def load(self, path: Path) -> list[Reply]:
        piece = self.open(path)
        replies = [
            reply(
                found.severity, f"{found.span.source}:{found.line}:{found.column}: {found.message}"
            )
            for found in (piece.errors or piece.diagnostics)[:_MOST_DIAGNOSTICS]
        ]
        if piece.ok:
            score = piece.score
            size = f"{counted(len(score.notes), 'note')} · {format_time(score.duration)}"
            replies.append(reply("echo", f"{score.title or path.name} · {size} · :play plays it"))
        return replies

    def place_for_lines(self) -> tuple[Source, Notation, int]:
        raise UserError(_NO_EDITOR)

    def rewrite(self, old: str, new: str, cursor: int) -> None:
        raise UserError(_NO_EDITOR)

    def quit(self) -> None:
        self.has_quit = True
