"""All the texts that are open in another editor. One of them may include another."""

from dataclasses import replace
from pathlib import Path

from mutui.lang import Options
from mutui.lang.reading import registry
from mutui.lang.score.source import Source
from mutui.session.files.watching import Watcher
from mutui.session.other_editors.song import Compiled, Problem, Song, identity


class Songs:
    def __init__(self, options: Options, lang: str | None = None) -> None:
        """`lang` is the notation of them all, if the user has named one."""
        self._options = replace(options, ask=None, tune=None)
        self.names = options.names
        self._lang = lang
        # The one that was edited last is last.
        self._open: list[Song] = []
        self._watcher = Watcher()

    def open(self, source: Source, lang: str = "") -> Song:
        """`lang` is the editor's name for the text's language, which may mean nothing to mutui."""
        notation = (
            registry.NOTATIONS.get(self._lang or lang)
            or registry.by_extension(source.path)
            or registry.by_content(source.text)
            or registry.DEFAULT
        )
        song = Song(source, notation, self._options_now)
        self._open.append(song)
        self._changed(song.identity)
        return song

    def edit(self, song: Song, text: str) -> None:
        song.edit(text)
        self._open.remove(song)
        self._open.append(song)
        self._changed(song.identity)

    def close(self, song: Song) -> None:
        self._open.remove(song)
        self._changed(song.identity)

    def poll(self) -> None:
        """Notice included files that have changed on disk. Call it every `POLL_SECONDS`."""
        for path in self._watcher.poll():
            self._changed(str(path))

    def unchecked(self) -> Song | None:
        """The song that should have its `check_next` called first."""
        waiting = (song for song in reversed(self._open) if not song.is_checked)
        return min(waiting, key=lambda song: song.is_compiled, default=None)

    @property
    def are_compiled(self) -> bool:
        return all(song.is_compiled for song in self._open)

    def watch_includes(self) -> None:
        self._watcher.watch(Path(path) for song in self._open for path in song.includes)

    def problems(self) -> dict[str, list[Problem]]:
        """By the `identity` of their text. The tunes of a book share those in its header."""
        found: dict[str, dict[object, Problem]] = {song.identity: {} for song in self._open}
        identities: dict[str, str] = {}
        for song in self._open:
            for one, source in song.problems() if self.whole(song) is song else ():
                if source.name not in identities:
                    identities[source.name] = identity(source)
                found.setdefault(identities[source.name], {})[one.span[1:], one.message] = (
                    one,
                    source,
                )
        return {text: [*problems.values()] for text, problems in found.items()}

    def whole(self, part: Song) -> Song:
        """The song that includes a text, or else itself. Alone, a part may lack definitions."""
        including = (
            song
            for song in self._open
            if part.identity in song.includes and song.identity not in part.includes
        )
        return max(including, key=lambda song: len(song.includes), default=part)

    def at(self, song: Song, offset: int) -> tuple[Compiled, str]:
        """The piece that a place belongs to, and the name that the piece has for that text."""
        for one in self._open:
            if not one.is_compiled:
                one.check_next()
        if (whole := self.whole(song)) is not song:
            for compiled in whole.between(0, len(whole.source.text)):
                if name := compiled.source_names.get(song.identity):
                    return compiled, name
        return song.at(offset), song.source.name

    def _changed(self, file: str) -> None:
        for song in self._open:
            if file in song.includes:
                song.forget()

    def _options_now(self) -> Options:
        texts = {song.identity: song.source.text for song in self._open}
        return replace(self._options, open_files=texts)
