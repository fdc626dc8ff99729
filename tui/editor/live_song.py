"""Keeps the text and its music one thing: it recompiles each edit, and ties text to notes."""

import asyncio
from bisect import bisect_right
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from mutui.lang import Compilation, Diagnostic, Note, Options, Score, Span
from mutui.lang.compilation import Tune
from mutui.lang.text import counted
from mutui.session.compiling.background import BackgroundCompiler, Result
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.editing import navigation
from mutui.session.listing.events import note_name, position_of
from mutui.tui.dialogs.ask import Ask
from mutui.tui.dialogs.pick import Item, Pick

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp

CANNOT_PLAY = "Nothing can play until the errors are mended"

# Marking the notes of a larger selection would make each keystroke wait.
_LONGEST_MARKED_TEXT = 20_000
_MOST_MARKED_NOTES = 4_000


class Version(NamedTuple):
    """A compiled text. Its spans are offsets in the editor's text at `revision`."""

    piece: Compilation
    notes: ScoreIndex
    revision: int
    source: str


class LiveSong:
    """`latest` may have errors. `good` is the last version without any: the one that plays."""

    def __init__(self, app: "MutuiApp", compiler: BackgroundCompiler, options: Options) -> None:
        self.latest: Version | None = None
        self.good: Version | None = None
        self.is_following = False
        self._app = app
        self._panes = app.panes
        self._compiler = compiler
        self._options = replace(options, ask=None)
        # The editor's revision for each ticket that is out.
        self._asked: dict[int, int] = {}
        self._is_current = asyncio.Event()
        self._requested_revision: int | None = None
        self._may_ask = False
        self._followed = 0

    def begin(self, is_first: bool) -> None:
        """Start on the document that has just been put into the editor."""
        if not is_first:
            self._options = Options(accompany=self._options.accompany)
            self._app.player.forget_song()
            self._show(ScoreIndex(Score()), is_another=True)
        self.latest = self.good = None
        self._asked.clear()
        self._may_ask = True
        self.recompile()

    def follow_edit(self) -> None:
        if self._requested_revision != self._panes.editor.revision:
            self.recompile()

    def recompile(self) -> None:
        document, editor = self._app.files.current(), self._panes.editor
        options = replace(self._options, tune_at=self._tune_offset())
        ticket = self._compiler.compile(document.source(), document.notation, options)
        self._asked[ticket] = self._requested_revision = editor.revision
        self._is_current.clear()

    @property
    def is_current(self) -> bool:
        return not self._asked and self._requested_revision == self._panes.editor.revision

    @property
    def can_play(self) -> bool:
        """Whether there is a good version of the tune that the cursor is in."""
        good, latest = self.good, self.latest
        if good and latest and latest.piece.tune:
            return _tune_place(good.piece) == _tune_place(latest.piece)
        return good is not None

    async def compiled(self, patience: float | None = None) -> None:
        """Wait until `latest` is of the text as it stands, or so many seconds."""
        self.follow_edit()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._is_current.wait(), patience)

    def take(self, result: Result) -> None:
        if result.ticket not in self._asked:
            return
        revision, piece, editor = self._asked[result.ticket], result.piece, self._panes.editor
        self._asked = {ticket: at for ticket, at in self._asked.items() if ticket > result.ticket}
        source = next(iter(piece.sources))
        version = self.latest = Version(piece, result.score_index, revision, source)
        if piece.ok:
            before, self.good = self.good, version
            is_another = before is None or _tune_place(before.piece) != _tune_place(piece)
            self._app.player.take(piece.score, result.timeline, before is not None and is_another)
            self._show(version.notes, is_another)
        editor.show_diagnostics(piece.diagnostics, revision, source)
        editor.set_symbols(piece.symbols, revision, source)
        self._panes.problems.show(piece.diagnostics, source)
        self._app.files.watch(piece.dependencies)
        if self._options.tune is not None:
            # From here on, the cursor says which tune it is.
            self._options = replace(self._options, tune=None)
            if piece.tune:
                editor.go_to(piece.tune.span.start, revision=revision)
            elif piece.tunes:
                self._app.tell(piece.errors[0].message, "warning")
        self._app.files.show_title()
        self.follow_cursor()
        if not self._asked:
            self._is_current.set()
            if self._may_ask:
                self._may_ask = False
                self._app.start(self.ask_questions())

    # Text to notes

    def follow_cursor(self) -> None:
        editor, latest = self._panes.editor, self.latest
        if latest and self.is_current and self._tune_at_cursor() not in (None, latest.piece.tune):
            self.recompile()
        self._app.keys.follow_cursor()
        notes = self._notes_at_cursor()
        self._panes.roll.set_marked(notes[:_MOST_MARKED_NOTES])
        row, column = editor.cursor_location
        notation = self._app.files.document.notation
        self._panes.status.show(self._explain(notes), f"{notation.title}  {row + 1}:{column + 1}")

    def start_at_cursor(self) -> int | None:
        if not self.good:
            return None
        length = len(self.good.piece.sources[self.good.source].text)
        offset = self._selected(self.good)[0]
        return navigation.start_of_text(self.good.notes, self.good.source, offset, length)

    def selected_ticks(self) -> tuple[int, int] | None:
        good = self.good
        return good and navigation.ticks_of_text(good.notes, good.source, *self._selected(good))

    # Notes to text

    def light(self, tick: int | None) -> None:
        """Light the text that sounds at a tick, or none."""
        good, editor = self.good, self._panes.editor
        if tick is None or good is None:
            editor.show_sounding(())
            return
        notes, cues = good.notes.sounding(tick)
        silences = self._app.transport.playback.silences
        heard = [note.span for note in notes if not silences(note.channel)]
        own = [span[1:] for span in heard if span.source == good.source]
        calls = [cue.span[1:] for cue in cues if cue.span.source == good.source]
        editor.show_sounding(own + calls, good.revision)
        if self.is_following and (places := own or calls):
            # Of several parts, stay with the nearest, so that the text does not jump about.
            self._followed = min(places, key=lambda place: abs(place[0] - self._followed))[0]
            editor.reveal(self._followed, good.revision)

    def go_to_played(self, span: Span) -> None:
        if self.good and span.source == self.good.source:
            self._panes.editor.go_to(span.start, revision=self.good.revision)
        else:
            self._app.tell(f"That is written in {span.source}")

    def go_to_problem(self, diagnostic: Diagnostic) -> None:
        latest, span = self.latest, diagnostic.span
        if latest and span.source == latest.source:
            self._panes.editor.go_to(span.start, revision=latest.revision)
            self._panes.go_to("editor")
        else:
            self._app.start(self._app.files.open_at(span))

    # What the notations can be asked

    def toggle_following(self) -> None:
        self.is_following = not self.is_following
        self._followed = self._panes.editor.cursor_offset
        self._app.tell(
            f"The editor {'follows' if self.is_following else 'stays'} as the song plays"
        )

    def toggle_accompaniment(self) -> None:
        self._options = replace(self._options, accompany=not self._options.accompany)
        self._app.tell(f"Chord symbols are {'played' if self._options.accompany else 'silent'}")
        self.recompile()

    async def pick_tune(self) -> None:
        await self.compiled()
        latest = self.latest
        if not (latest and latest.piece.tunes):
            self._app.tell("This is not a tune book")
            return
        items = [
            Item(tune, tune.title or "Untitled", f"X:{tune.number}") for tune in latest.piece.tunes
        ]
        if tune := await self._app.ask(Pick("Tunes", items, current=latest.piece.tune)):
            self._panes.editor.go_to(tune.span.start, revision=latest.revision)

    async def ask_again(self) -> None:
        self._options = replace(self._options, inputs=())
        self.recompile()
        await self.ask_questions()

    async def ask_questions(self) -> None:
        """Get the answers that the piece lacks. They are kept while its text is edited."""
        await self.compiled()
        complaint = ""
        while self.latest and (prompt := self.latest.piece.question) is not None:
            asking = [
                error.span for error in self.latest.piece.errors if error.kind == "unanswered"
            ]
            answer = await self._app.ask(
                Ask("The piece asks", f"{complaint}{prompt or 'A value:'}")
            )
            if answer is None:
                return
            known = self._options.inputs
            await self._answer_with((*known, answer))
            piece = self.latest.piece
            wrong = [e for e in piece.errors if e.span in asking and e.kind != "unanswered"]
            complaint = f"{wrong[0].message}\n" if wrong else ""
            if wrong:
                await self._answer_with(known)

    async def _answer_with(self, inputs: tuple[str, ...]) -> None:
        self._options = replace(self._options, inputs=inputs)
        self.recompile()
        await self.compiled()

    def _show(self, index: ScoreIndex, is_another: bool) -> None:
        octave = self._app.files.document.notation.reader.middle_c_octave
        self._panes.roll.show(index, octave, fit=is_another)
        self._panes.events.show(index, octave)
        self._panes.mixer.show(index)

    def _tune_at_cursor(self) -> Tune | None:
        if not (self.latest and (tunes := self.latest.piece.tunes)):
            return None
        editor = self._panes.editor
        offset = editor.offset_then(editor.cursor_offset, self.latest.revision)
        tune = tunes[max(0, bisect_right(tunes, offset, key=lambda tune: tune.span.start) - 1)]
        is_on_blank_line = not editor.document[editor.cursor_location[0]].strip()
        return tune if tune.span.start <= offset <= tune.span.end and not is_on_blank_line else None

    def _tune_offset(self) -> int:
        """Between two tunes, the one that is playing stays."""
        editor, latest = self._panes.editor, self.latest
        if latest and latest.piece.tune and not self._tune_at_cursor():
            return editor.offset_now(latest.piece.tune.span.start, latest.revision)
        return editor.cursor_offset

    def _selected(self, version: Version) -> tuple[int, int]:
        editor = self._panes.editor
        start, end = (editor.offset_then(at, version.revision) for at in editor.selected_offsets)
        return start, end

    def _notes_at_cursor(self) -> list[Note]:
        if not (good := self.good):
            return []
        start, end = self._selected(good)
        return good.notes.written_at(
            good.source, start, min(end, start + _LONGEST_MARKED_TEXT)
        ).notes

    def _explain(self, notes: list[Note]) -> str:
        if not (self.good and self.can_play):
            return CANNOT_PLAY if self.latest else ""
        score = self.good.piece.score
        if self.latest is not self.good and not notes:
            return "The last version without errors is the one that plays"
        if not notes:
            return " ".join(score.description.split())
        first = notes[0]
        octave = self._app.files.document.notation.reader.middle_c_octave
        chord = [note for note in notes[:12] if note.start == first.start]
        beats = Fraction(first.length, score.resolution)
        length = f"{beats}" if beats.denominator <= 16 else f"{float(beats):.3g}"
        facts = [
            " ".join(note_name(note, octave) for note in chord),
            f"at {position_of(first.start, score)}",
            f"{length} {'beats' if beats > 1 else 'beat'}",
            f"velocity {first.velocity}",
            f"ch {first.channel}",
        ]
        if len(notes) > len(chord):
            facts.append(f"+{counted(len(notes) - len(chord), 'note')}")
        return " · ".join(facts)


def _tune_place(piece: Compilation) -> int:
    return piece.tunes.index(piece.tune) if piece.tune in piece.tunes else 0
