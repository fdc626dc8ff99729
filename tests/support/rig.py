"""The engine's logic on a clock that the test turns by hand."""

from mutui.lang import Score
from mutui.lang.reading.builder import ScoreBuilder
from mutui.lang.score.source import NOWHERE
from mutui.midi.engine.protocol import Load
from mutui.midi.engine.sequencer import Sequencer
from mutui.midi.engine.timeline import PULSES, Timeline
from support.jack import still_down
from support.scores import score_of


def timeline(piece):
    """From NAMIDI text or a score."""
    return Timeline(piece if isinstance(piece, Score) else score_of(piece, "nas"))


def beats(count):
    return round(count * PULSES)


def score_from(notes):
    """From (start, length, pitch) in ticks, 480 to the beat."""
    builder = ScoreBuilder(print)
    for start, length, pitch in notes:
        builder.note(start, length, pitch, 100, 1, NOWHERE)
    return builder.finish()


class Rig:
    def __init__(self, song=None):
        self.now = 0.0
        self.timed = []
        self.heard = []
        self.sequencer = Sequencer(
            lambda message: self.timed.append((round(self.now, 4), message)), self.heard.append, 0.0
        )
        if song is not None:
            self.do(Load(timeline(song)))

    def do(self, *commands):
        for command in commands:
            self.sequencer.handle(command, self.now)
        return self

    def until(self, seconds):
        while (deadline := self.sequencer.deadline()) is not None and deadline <= seconds:
            self.now = max(self.now, deadline)
            self.sequencer.advance(self.now)
        self.now = seconds
        return self

    def follow(self):
        self.sequencer.follow(True, self.now)
        return self

    def hear(self, seconds, message):
        """A message from the master, such as 'f8'."""
        self.until(max(self.now, seconds))
        self.sequencer.follower.arrivals.append((bytes.fromhex(message), self.now))
        self.sequencer.advance(self.now)
        return self

    def clocks(self, start, bpm, beats, jitter=lambda: 0):
        """Returns the true time of each clock, and of the one after the last."""
        times = [start + count * 2.5 / bpm for count in range(round(24 * beats) + 1)]
        for time in times[:-1]:
            self.hear(time + jitter(), "f8")
        return times

    def take(self):
        """(seconds, '90 3c 64') for each message since the last call."""
        taken = [(at, message.hex(" ")) for at, message in self.timed[self._taken :]]
        self._taken = len(self.timed)
        return taken

    _taken = 0

    @property
    def onsets(self):
        return [(at, message[1]) for at, message in self.timed if message[0] >> 4 == 9]

    @property
    def sounding(self):
        return still_down(message for _, message in self.timed)

    @property
    def status(self):
        return self.sequencer.status(self.now)
