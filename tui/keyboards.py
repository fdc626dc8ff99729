"""Playing into the IDE, on a MIDI keyboard or the computer's: step entry and recording."""

from collections.abc import Sequence
from time import monotonic
from typing import TYPE_CHECKING

from textual.timer import Timer

from mutui.midi import messages
from mutui.midi.engine.protocol import Heard, Status
from mutui.session.errors import UserError
from mutui.session.key_piano import KeyPiano
from mutui.session.recording import DEFAULT_GRID, GRIDS, Recording
from mutui.session.step_entry import StepEntry
from mutui.tui.dialogs.pick import Pick

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp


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
        # The song's beat at which the take begins, once the engine has said; and the latest.
        self._origin: float | None = None
        self._beat = 0.0

    def toggle_piano(self) -> None:
        self._is_piano = not self._bar.has_focus
        self._show()
        if self._is_piano:
            self._app.screen.set_focus(self._bar)
        else:
            self._app.panes.go_to("editor")

    def toggle_step_entry(self) -> None:
        self._steps = None if self._steps else StepEntry()
        self._open_piano_if_needed(bool(self._steps))

    def toggle_recording(self) -> None:
        if self._take:
            self._transport.pause()
            self._open_piano_if_needed(False)
            return
        if self._app.files.document.notation.name != "nas":
            raise UserError("A recording is written as NAMIDI; open a .nas file, or use step entry")
        score, tick = self._transport.score, self._transport.tick
        self._take = Recording(GRIDS[self._grid], score.bars.metre_at(tick), score.resolution)
        self._origin = None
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
            if self._origin is not None:
                self._take.feed(heard.message, heard.beat - self._origin)
        elif self._steps and not heard.is_touch and len(self._app.screen_stack) == 1:
            chord = self._steps.feed(heard.message, monotonic())
            if chord is not None:
                self._write(chord)

    def follow(self, status: Status) -> None:
        if not self._take:
            return
        if status.state in ("counting", "recording"):
            self._beat = status.beat
            if self._origin is None:
                self._origin = status.beat
        elif self._origin is not None:
            self.finish_take()

    def finish_take(self) -> None:
        """Write what has been recorded so far, if anything, into the text."""
        take, self._take = self._take, None
        if take and self._origin is not None:
            editor = self._app.panes.editor
            editor.leave_line()
            if text := take.text(self._beat - self._origin, editor.text[: editor.cursor_offset]):
                editor.insert_lines(text)
            else:
                self._app.tell("Nothing was played, so nothing was written")
        self._show()

    def _open_piano_if_needed(self, is_entering: bool) -> None:
        """With no MIDI keyboard, the computer's is the one to play on."""
        if self._transport.status.connections.input or self._bar.has_focus == is_entering:
            self._show()
        else:
            self.toggle_piano()

    def _strike(self, pitch: int, velocity: int, seconds: float) -> None:
        channel = self._app.repl.channel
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

    def _show(self) -> None:
        modes = {"RECORD": self._take, "STEP ENTRY": self._steps, "PIANO": self._is_piano}
        mode = next((name for name, is_on in modes.items() if is_on), "")
        octave = self._app.files.document.notation.reader.middle_c_octave
        settings = f"{self._piano.describe(octave)}  ch {self._app.repl.channel}"
        self._bar.show(mode, f"{settings}  grid {self._grid}" if self._take else settings)
