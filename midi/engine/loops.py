"""A live loop: a phrase that repeats in step with the bar lines."""

from mutui.midi.engine.protocol import LoopMix, Playback
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.swing import Swing
from mutui.midi.engine.timeline import Timeline
from mutui.midi.engine.track import Track
from mutui.midi.engine.voices import Voices


class LiveLoop:
    def __init__(self, pulse: Pulse, voices: Voices) -> None:
        self.mix = LoopMix()
        # How it is played, given its own mix and that of everything else.
        self.playback = Playback()
        self._pulse = pulse
        self._voices = voices
        self._track: Track | None = None
        self._start = 0
        # What plays from the first bar line at or after `_changing`; nothing, to end the loop.
        self._next: Timeline | None = None
        self._changing: int | None = None

    @property
    def ended(self) -> bool:
        return self._track is None and self._changing is None

    def position(self, pulse: int) -> int | None:
        return pulse - self._start if self._track else None

    def change(self, timeline: Timeline | None, pulse: int) -> None:
        self._next = timeline if timeline and timeline.length else None
        self._changing = pulse

    def start_again(self, pulse: int) -> None:
        """Wait for the next bar line, because the bar lines have moved."""
        if self._changing is None and self._track:
            self._next = self._track.timeline
        self._track, self._changing = None, pulse
        self._voices.dismiss(self)

    def go_on(self, pulse: int, shift: int | None) -> None:
        """After a master's Stop, with its place now so many pulses later; or else from the top."""
        if self._changing is not None:
            self._track, self._changing = None, pulse
        elif self._track:
            timeline = self._track.timeline
            into = 0 if shift is None else (pulse - self._start - shift) % timeline.length
            self._begin(timeline, pulse - into, into)

    def change_swing(self, swing: Swing, pulse: int) -> None:
        if self._track:
            self._track.swing(swing, pulse - self._start, self._pulse.into_bar(self._start))

    def due(self, earliest: int) -> int | None:
        stops = [self._start + self._track.next_position()] if self._track else []
        if self._changing is not None:
            stops.append(self._pulse.next_bar(max(self._changing, earliest)))
        return min(stops, default=None)

    def advance(self, pulse: int) -> None:
        playback = self.playback
        if self._changing is not None and self._changing <= pulse == self._pulse.next_bar(pulse):
            self._voices.dismiss(self)
            self._begin(self._next, pulse)
            self._changing = None
        elif self._track and pulse - self._start >= self._track.timeline.length:
            self._track.play(pulse - self._start, playback)
            self._begin(self._track.timeline, pulse)
        if self._track:
            self._track.play(pulse - self._start, playback)

    def _begin(self, timeline: Timeline | None, pulse: int, into: int = 0) -> None:
        self._track = Track(timeline, self._voices, self, into) if timeline else None
        self._start = pulse
        if self._track:
            self._track.start_swung(self.playback.swing, self._pulse.into_bar(pulse))
