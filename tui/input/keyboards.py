"""Playing into the IDE, on a MIDI keyboard or the computer's: step entry and recording."""

from collections.abc import Sequence
from time import monotonic
from typing import TYPE_CHECKING

from textual.timer import Timer

from mutui.lang import Score
from mutui.midi import messages
from mutui.midi.engine.protocol import Heard, Status
from mutui.session.errors import UserError
from mutui.session.input.key_piano import KeyPiano
from mutui.session.input.recording import DEFAULT_GRID, GRIDS, Recording
from mutui.session.input.step_entry import Spot, StepEntry
from mutui.tui.dialogs.pick import Pick
from mutui.tui.editor.buffer import differing_part

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp

_CURSOR_REST_SECONDS = 0.1


class Keyboards:
    def __init__(self, app: "MutuiApp") -> None:
        self._app = app
        self._transport = app.transport
        self._bar = app.panes.piano
        self._piano = KeyPiano()
        self._is_piano = False
        self._releases: dict[bytes, Timer] = {}
        self._steps: StepEntry | None = None
        self._grid = DEFAULT_GRID
        self._take: Recording | None = None
        # The song's tick at which the take begins, once the count-in is over.
        self._start: int | None = None
        # The song's latest beat, once the engine has begun to count in.
        self._beat: float | None = None
        # The cursor's offset and the editor's revision when the take began.
        self._take_place = (0, 0)
        # The channel that notes are being written to, and so are heard on.
        self._written_channel: int | None = None
        self._thru_channel_before: int | None = None
        self._entered_to: int | None = None
        self._channel_check: Timer | None = None

    def toggle_piano(self) -> None:
        self._is_piano = not self._bar.has_focus
        self._show()
        if self._is_piano:
            self._app.screen.set_focus(self._bar)
        else:
            self._app.panes.go_to("editor")

    def toggle_step_entry(self) -> None:
        self._steps = None if self._steps else StepEntry()
        self._follow_channel()
        self._open_piano_if_needed(bool(self._steps))

    def follow_cursor(self) -> None:
        """Finding the channel takes a compilation, so it waits for the cursor to come to rest."""
        if self._steps and self._app.panes.editor.cursor_offset != self._entered_to:
            self._entered_to = None
            if self._channel_check:
                self._channel_check.stop()
            self._channel_check = self._app.set_timer(_CURSOR_REST_SECONDS, self._follow_channel)

    def toggle_recording(self) -> None:
        if self._take:
            self._transport.pause()
            self._open_piano_if_needed(False)
            return
        if self._app.files.document.notation.name != "nas":
            raise UserError("A recording is written as NAMIDI; open a .nas file, or use step entry")
        editor = self._app.panes.editor
        editor.leave_line()
        self._take_place = editor.cursor_offset, editor.revision
        spot = self._spot()
        self._hear_on(spot.channel() or spot._replace(rest="").channel() or 1)
        self._take = Recording(GRIDS[self._grid], self._transport.score.resolution)
        self._start = self._beat = None
        self._transport.record()
        self._open_piano_if_needed(True)

    async def pick_grid(self) -> None:
        items = [(name, name.replace("T", " triplets")) for name in GRIDS]
        self._grid = await self._app.ask(Pick("Grid", items, current=self._grid)) or self._grid
        self._show()

    def press(self, character: str) -> None:
        if stroke := self._piano.press(character, monotonic()):
            seconds = float(stroke.beats) * 60 / self._transport.bpm
            for pitch in stroke.pitches:
                self._strike(pitch, stroke.velocity, seconds)
            if self._steps and not self._take:
                self._write(stroke.pitches)
        self._show()

    def hear(self, heard: Heard) -> None:
        if self._take:
            if self._beat is not None:
                self._take.feed(heard.message, heard.beat)
        elif self._steps and not heard.is_touch and len(self._app.screen_stack) == 1:
            chord = self._steps.feed(heard.message, monotonic())
            if chord is not None:
                self._write(chord)

    def follow(self, status: Status) -> None:
        if not self._take:
            return
        if status.state in ("counting", "recording"):
            self._beat = status.beat
            if self._start is None and status.state == "recording":
                score = self._transport.score
                tick = round(status.beat * score.resolution)
                self._start = score.bars.start_of(score.bars.bar_at(tick))
        elif self._beat is not None:
            self.finish_take()

    def finish_take(self) -> None:
        """Write what has been recorded so far, if anything, into the text."""
        take, self._take = self._take, None
        if take and self._beat is not None:
            self._write_take(
                Score() if self._start is None else take.score(self._beat, self._start)
            )
        if take:
            self._follow_channel()

    def _write_take(self, take: Score) -> None:
        from mutui.lang.namidi.overdub import overdub

        if not take.notes:
            self._app.tell("Nothing was played, so nothing was written")
            return
        editor, source = self._app.panes.editor, self._app.files.current().source()
        editor.go_to(editor.offset_now(*self._take_place))
        editor.leave_line()
        text, warning = overdub(source, editor.cursor_offset, take, self._channel)
        editor.replace_offsets(*differing_part(source.text, text))
        if warning:
            self._app.tell(warning, "warning")

    @property
    def _channel(self) -> int:
        return self._written_channel or self._app.repl.channel

    def _spot(self) -> Spot:
        document, at = self._app.files.current(), self._app.panes.editor.cursor_offset
        text = document.text
        return Spot(document.notation, text[:at], text[at:], document.source().path)

    def _follow_channel(self) -> None:
        if not self._take:
            self._hear_on(self._spot().channel() if self._steps else None)
        self._show()

    def _hear_on(self, channel: int | None) -> None:
        """With None, the keyboards go back to the channel that they had."""
        thru = self._transport.playback.thru_channel
        if self._written_channel is None or thru != self._written_channel:
            self._thru_channel_before = thru
        self._written_channel = channel
        self._transport.adjust(thru_channel=channel or self._thru_channel_before)

    def _open_piano_if_needed(self, is_entering: bool) -> None:
        """With no MIDI keyboard, the computer's is the one to play on."""
        if self._transport.status.connections.input or self._bar.has_focus == is_entering:
            self._show()
        else:
            self.toggle_piano()

    def _strike(self, pitch: int, velocity: int, seconds: float) -> None:
        channel = self._channel
        release = messages.note_off(channel, pitch)
        if earlier := self._releases.get(release):
            earlier.stop()
        self._transport.touch(messages.note_on(channel, pitch, velocity))
        self._releases[release] = self._app.set_timer(
            seconds, lambda: self._transport.touch(release)
        )

    def _write(self, pitches: Sequence[int]) -> None:
        editor, reader = self._app.panes.editor, self._app.files.document.notation.reader

        def spelled() -> str:
            return reader.spell(pitches, self._piano.beats, editor.text[: editor.cursor_offset])

        try:
            if "\n" in spelled():
                editor.leave_line()
            text = spelled()
        except ValueError as error:
            self._app.tell(str(error), "warning")
        else:
            editor.insert_block(text)
            self._entered_to = editor.cursor_offset

    def _show(self) -> None:
        modes = {"RECORD": self._take, "STEP ENTRY": self._steps, "PIANO": self._is_piano}
        mode = next((name for name, is_on in modes.items() if is_on), "")
        octave = self._app.files.document.notation.reader.middle_c_octave
        settings = f"{self._piano.describe(octave)}  ch {self._channel}"
        self._bar.show(mode, f"{settings}  grid {self._grid}" if self._take else settings)
