"""One voice: its settings, and the notes that commands and tones make in it."""

from bisect import bisect_right
from fractions import Fraction
from math import log2
from operator import itemgetter

from mutui.lang.ansi.commands import HIGHEST_OCTAVE, LOUDEST, Command
from mutui.lang.reading.builder import Ticks, quarter_microseconds
from mutui.lang.reading.job import Job
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote

MIDDLE_C_OCTAVE = 2
# O0 C, which is also N1.
LOWEST_PITCH = 36
PITCHES = range(LOWEST_PITCH, LOWEST_PITCH + 12 * (HIGHEST_OCTAVE + 1))

_FIRST_TEMPO = 120
# Each step of V is 2 dB, and General MIDI's loudness goes with the square of velocity.
VELOCITIES = [0, *(round(DEFAULT_VELOCITY * 10 ** (-step / 20)) for step in range(LOUDEST)[::-1])]
_LOWEST_HERTZ = 37
# Listings rest by asking for a tone that nobody can hear.
_INAUDIBLE_HERTZ = 20_000
_BEND_A_SEMITONE = 4096
# Whole numbers of hertz miss the scale by about this part of a semitone.
_IN_TUNE = 0.05
_STEPS_A_FRACTION = 25

# The tick of each change of the score's tempo, and the new tempo.
Tempos = list[tuple[Ticks, int]]


class SpeakerVoice:
    """Each voice has a tempo of its own. The score has the first one's, which must play first."""

    def __init__(self, job: Job, channel: int, tempos: Tempos) -> None:
        self.channel = channel
        self.now: Ticks = 0
        self.octave = 4
        self.length = 4
        self.first_note_at: Ticks | None = None
        self._articulation = 7
        self._tempo = _FIRST_TEMPO
        self._volume = LOUDEST
        self._bend = 0
        job.carry(f"voice {channel}", self, *vars(self))
        if channel == 1:
            tempos.append((0, self._tempo))
        self._tempos = tempos
        self._job = job
        self._builder = job.builder

    def obey(self, command: Command, span: Span, written: WrittenNote | None = None) -> None:
        kind, value, length, dots, _ = command
        match kind:
            case "note" | "numbered" | "rest":
                ticks = 4 * self._builder.resolution // (length or self.length)
                if dots:
                    ticks = 2 * ticks - (ticks >> dots)
                if kind != "rest":
                    pitch = LOWEST_PITCH + value + (12 * self.octave if kind == "note" else 0)
                    end = self._after((ticks >> 3) * self._articulation, span)
                    self._note(end, pitch, 0, self._volume, span, written)
                self.now = self._after(ticks, span)
                self._builder.reach(self.now, span)
            case "octave":
                self.octave = value
            case "shift":
                self.octave = min(max(self.octave + value, 0), HIGHEST_OCTAVE)
            case "length":
                self.length = value
            case "articulation":
                self._articulation = value
            case "volume":
                self._volume = value
            case "tempo" if value != self._tempo:
                self._tempo = value
                if self.channel == 1:
                    self._tempos.append((self.now, value))
                    self._builder.tempo(self.now, value, span)
            case "tempo" if self.channel == 1 and self._builder.written:
                self._builder.written.statement(
                    "tempo", quarter_microseconds(value), span, self.now
                )

    def tone(
        self, hertz: int, seconds: float, volume: int, span: Span, written: WrittenNote | None
    ) -> None:
        """The nearest note, bent to the frequency."""
        end = self._after(self.beats_in(seconds) * self._builder.resolution, span)
        if hertz and hertz < _INAUDIBLE_HERTZ:
            exact = 69 + 12 * log2(max(hertz, 1) / 440)
            pitch = round(exact)
            if hertz < _LOWEST_HERTZ or pitch > 127:
                message = f"SOUND rests here, as {hertz} Hz is out of range; write 37 to 12900"
                self._job.warning(span, message)
            else:
                off = exact - pitch if abs(exact - pitch) > _IN_TUNE else 0
                self._note(end, pitch, round(off * _BEND_A_SEMITONE), volume, span, written)
        self.now = end
        self._builder.reach(end, span)

    def beats_in(self, seconds: float) -> Fraction:
        return Fraction(round(seconds * 1_000_000) * self._tempo, 60_000_000)

    def _note(
        self,
        end: Ticks,
        pitch: int,
        bend: int,
        volume: int,
        span: Span,
        written: WrittenNote | None,
    ) -> None:
        if bend != self._bend:
            self._bend = bend
            self._builder.bend(self.now, self.channel, bend, span)
        if self.first_note_at is None:
            self.first_note_at = self.now
        self._builder.note(
            self.now, end - self.now, pitch, VELOCITIES[volume], self.channel, span, written
        )

    def _after(self, ticks: Ticks, span: Span) -> Ticks:
        """The score's tick when so many have passed at this voice's own tempo."""
        now, tempos = self.now, self._tempos
        if self.channel == 1 or (tempos[-1][0] <= now and tempos[-1][1] == self._tempo):
            return now + ticks
        place = bisect_right(tempos, now, key=itemgetter(0))
        while True:
            self._job.spend(_STEPS_A_FRACTION, span)
            pace = Fraction(tempos[place - 1][1], self._tempo)
            end = now + ticks * pace
            if place == len(tempos) or end <= tempos[place][0]:
                return end.numerator if end.denominator == 1 else end
            ticks -= (tempos[place][0] - now) / pace
            now = tempos[place][0]
            place += 1
