"""Where the notes of a MIDI keyboard or the computer's keys go, and the channel they sound on."""

import asyncio
from time import monotonic

from mutui.midi import messages
from mutui.midi.engine.protocol import Heard, Status
from mutui.session.compiling.versions import Versions
from mutui.session.editing.open_document import OpenDocument
from mutui.session.host import Host
from mutui.session.input.key_piano import KeyPiano
from mutui.session.input.recorder import Recorder
from mutui.session.input.step_entry import StepEntry
from mutui.session.input.step_writer import StepWriter
from mutui.session.playing.transport import Transport
from mutui.session.signals import Signal

# How many seconds `written` waits for the compiler, before it writes chords the slow way.
_PATIENCE = 0.5


class Keyboards:
    def __init__(
        self, document: OpenDocument, versions: Versions, transport: Transport, host: Host
    ) -> None:
        self.piano = KeyPiano()
        self.recorder = Recorder(document, versions, transport, host)
        # The channel that notes are being written to, and so are heard on.
        self.written_channel: int | None = None
        # The mode, the channel or the piano's settings may have changed.
        self.changed: Signal[()] = Signal()
        self._text = document.text
        self._versions = versions
        self._transport = transport
        self._host = host
        self._steps: StepEntry | None = None
        self._writer = StepWriter(document, versions, host)
        self._releases: dict[bytes, asyncio.TimerHandle] = {}
        self._thru_channel_before: int | None = None

    @property
    def is_stepping(self) -> bool:
        return self._steps is not None

    def toggle_step_entry(self) -> None:
        self._steps = None if self._steps else StepEntry()
        self._versions.keep_written(self, self.is_stepping)
        self._follow_channel()

    def toggle_recording(self) -> None:
        """Once it has begun, a take ends when the engine reports the pause, so no note is lost."""
        if self.recorder.is_on:
            self._transport.pause()
            if not self.recorder.is_listening:
                # One report may cover both keys, and then show neither a count-in nor its end.
                self.recorder.end()
        else:
            self.recorder.begin()
        self._follow_channel()

    def press(self, character: str, usual_channel: int) -> None:
        """Play one of the computer's keys: on `usual_channel`, unless notes are being written."""
        if stroke := self.piano.press(character, monotonic()):
            seconds = float(stroke.beats) * 60 / self._transport.bpm
            for pitch in stroke.pitches:
                self._strike(self.written_channel or usual_channel, pitch, stroke.velocity, seconds)
            if self._steps and not self.recorder.is_on:
                self._writer.write(stroke.pitches, stroke.beats)
        self.changed.emit()

    def hear(self, heard: Heard) -> None:
        if self.recorder.is_on:
            self.recorder.hear(heard)
        elif self._steps and not heard.is_touch and not self._host.is_asking:
            chord = self._steps.feed(heard.message, monotonic())
            if chord is not None:
                self._writer.write(chord, self.piano.beats)

    def follow_status(self, status: Status) -> None:
        if self.recorder.is_on:
            self.recorder.follow(status)
            if not self.recorder.is_on:
                self._follow_channel()

    def follow_version(self) -> None:
        self.recorder.find_channels()
        self.follow_cursor()

    def follow_cursor(self) -> None:
        if self._steps or self.recorder.is_on:
            self._follow_channel()

    async def written(self) -> None:
        """Returns once every chord, and every take that has ended, is in the text."""
        if self._writer.is_waiting:
            await self._writer.written(_PATIENCE)
        await self.recorder.written()

    async def finish(self) -> None:
        """End any take, and wait until all that has been played is in the text."""
        self.recorder.end()
        self._follow_channel()
        await self.written()

    def _follow_channel(self) -> None:
        if self.recorder.is_on:
            self._hear_on(self.recorder.channel or self.written_channel)
        elif not self._steps:
            self._hear_on(None)
        elif self._versions.is_current:
            state = self._versions.in_force(self._text.cursor_offset)
            self._hear_on(state.channel if state else None)
        self.changed.emit()

    def _hear_on(self, channel: int | None) -> None:
        """With None, the keyboards go back to the channel that they had."""
        thru = self._transport.playback.thru_channel
        if self.written_channel is None or thru != self.written_channel:
            self._thru_channel_before = thru
        self.written_channel = channel
        if thru != (wanted := channel or self._thru_channel_before):
            self._transport.adjust(thru_channel=wanted)

    def _strike(self, channel: int, pitch: int, velocity: int, seconds: float) -> None:
        release = messages.note_off(channel, pitch)
        if earlier := self._releases.get(release):
            earlier.cancel()
        self._transport.touch(messages.note_on(channel, pitch, velocity))
        loop = asyncio.get_running_loop()
        self._releases[release] = loop.call_later(seconds, self._transport.touch, release)
