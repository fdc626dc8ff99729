"""Playing a song that is open in another editor, with its edits taken up as in the IDE."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from typing import NamedTuple

from mutui.lang import Compilation
from mutui.session.compiling.versions import CANNOT_PLAY
from mutui.session.editing import navigation
from mutui.session.errors import UserError
from mutui.session.other_editors.song import Song
from mutui.session.other_editors.songs import Songs
from mutui.session.playing.song_player import NOTHING_FROM_HERE, play_from, take_up_edit
from mutui.session.playing.transport import Transport


class _Playing(NamedTuple):
    song: Song
    # Its last version without errors.
    piece: Compilation


class Player:
    """Places are offsets in a song's text. The methods that play raise `UserError`."""

    def __init__(
        self, songs: Songs, connect: Callable[[], AbstractContextManager[Transport]]
    ) -> None:
        """`connect` opens the output. It is not called until something is to be played."""
        self._songs = songs
        self._connect = connect
        self._connection = ExitStack()
        self._transport: Transport | None = None
        self._playing: _Playing | None = None

    def play(self, song: Song, offset: int) -> None:
        """The whole song, or of a book the tune at the offset."""
        self._start(song, self._songs.at(song, offset)[0].piece, 0)

    def play_from(self, song: Song, offset: int) -> None:
        compiled, source = self._songs.at(song, offset)
        start = navigation.start_of_text(compiled.index, source, offset, len(song.source.text))
        self._start(song, compiled.piece, start)

    def loop(self, song: Song, start: int, end: int) -> None:
        compiled, source = self._songs.at(song, start)
        looped = navigation.ticks_of_text(compiled.index, source, start, end)
        if compiled.piece.ok and not looped:
            raise UserError("No note is written in the selected text")
        self._start(song, compiled.piece, looped[0] if looped else None, looped)

    def stop(self) -> None:
        self._playing = None
        if self._transport:
            self._transport.stop()

    def forget(self, song: Song) -> None:
        """It has been closed, so its editor no longer offers a way to stop it."""
        if self._playing and self._playing.song is song:
            self.stop()

    def follow_edits(self) -> None:
        if not (self._playing and self._transport):
            return
        song, before = self._playing
        piece = song.at(_start_of_same_tune(song, before)).piece
        if piece is not before and piece.ok:
            self._playing = _Playing(song, piece)
            take_up_edit(self._transport, piece.score)

    def close(self) -> None:
        """Waits until every note has ended."""
        self._connection.close()

    def _start(
        self,
        song: Song,
        piece: Compilation,
        tick: int | None,
        looped: tuple[int, int] | None = None,
    ) -> None:
        if not piece.ok:
            raise UserError(f"{CANNOT_PLAY}: {piece.errors[0]}")
        if tick is None:
            raise UserError(NOTHING_FROM_HERE)
        transport = self._transport or self._connection.enter_context(self._connect())
        whole = song if song.source.name == next(iter(piece.sources)) else self._songs.whole(song)
        self._transport, self._playing = transport, _Playing(whole, piece)
        transport.pause()
        transport.adjust(loop=None)
        transport.load(piece.score)
        play_from(transport, tick, looped)


def _start_of_same_tune(song: Song, before: Compilation) -> int:
    """Tunes may have been added above it, and its number or its title may have been edited."""
    if not (before.tune and song.tunes):
        return 0
    (number, title, _), place = before.tune, before.tunes.index(before.tune)
    unlikeness = {
        tune.span.start: ((tune.number != number) + (tune.title != title), abs(now - place))
        for now, tune in enumerate(song.tunes)
    }
    return min(unlikeness, key=unlikeness.__getitem__)
