"""Gives notes, chords, tuplets and repeats their times."""

from collections.abc import Iterable
from fractions import Fraction

from mutui.lang import limits
from mutui.lang.builder import Ticks
from mutui.lang.job import Job
from mutui.lang.mml.cues import Cues
from mutui.lang.mml.settings import Settings
from mutui.lang.mml.ties import Ties
from mutui.lang.mml.tokens import Token
from mutui.lang.mml.tree import Chord, Node, Repeat, Tuplet, takes_time
from mutui.lang.open_note import OpenNote
from mutui.lang.source import Span

# A time between two ticks is far slower to work with than a whole one.
_STEPS_A_FRACTION = 25


class MmlInterpreter:
    def __init__(self, job: Job) -> None:
        self.now: Ticks = 0
        self.settings = Settings(job)
        self.ties = Ties(job.builder)
        self._cues = Cues(job.builder)
        self._job = job
        self._builder = job.builder

    def song(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if isinstance(node, Repeat):
                span = _culprit(node).span
                self._builder.expect_notes(node.cost.notes, span)
                self._job.spend(node.cost.steps, span)
            self._play(node)

    def end_track(self) -> None:
        self.ties.end_track()
        self._cues.move_to((), self.now)
        self.now = 0

    def _play(self, node: Node, share: Ticks | None = None) -> None:
        """`share` is the time that a tuplet gives the node."""
        if isinstance(node, Token):
            if node.name == "note" or node.name == "r":
                self._begin(node)
                ticks = self.settings.ticks(node.length) if share is None else share
                if node.name == "note":
                    self._sound(node, self.now, ticks)
                self._move_to(self.now + ticks, node.span)
            elif node.name == "&":
                self.ties.pending = True
            elif node.name == ";":
                self.end_track()
            else:
                self.settings.apply(node, self.now)
        elif isinstance(node, Chord):
            self._chord(node, share)
        elif isinstance(node, Tuplet):
            self._tuplet(node, share)
        else:
            self._repeat(node)

    def _begin(self, token: Token) -> None:
        self.ties.begin()
        if token.calls is not self._cues.calls:
            self._cues.move_to(token.calls, self.now)

    def _move_to(self, tick: Ticks, span: Span) -> None:
        if type(tick) is not int:
            self._job.spend(_STEPS_A_FRACTION, span)
            if tick.denominator == 1:
                tick = tick.numerator
        self.now = tick
        if tick > self._builder.end:
            self._builder.reach(tick, span)

    def _sound(self, note: Token, start: Ticks, ticks: Ticks) -> None:
        settings = self.settings
        length, pitch = settings.sounding(ticks), settings.pitch(note.number)
        if not length and ticks and settings.is_cut_short:
            self._job.warning(note.span, "@q leaves nothing of this note; write a smaller @q")
        held = OpenNote(start, length, pitch, settings.velocity, settings.channel, note.span)
        self.ties.sound(held, until=start + ticks, since=self.now)

    def _chord(self, chord: Chord, share: Ticks | None) -> None:
        """A rest delays the notes after it, and the chord lasts until its last note ends."""
        self._begin(chord.opening)
        start = end = self.now
        for token in chord.items:
            assert isinstance(token, Token)
            if not takes_time(token):
                self.settings.apply(token, start)
                continue
            ticks = self.settings.ticks(token.length) if share is None else share
            if token.name == "r":
                start += ticks
            else:
                self._sound(token, start, ticks)
                end = max(end, start + ticks)
        self._move_to(end if share is None else self.now + share, chord.opening.span)

    def _tuplet(self, tuplet: Tuplet, share: Ticks | None) -> None:
        ticks = self.settings.ticks(tuplet.length) if share is None else share
        start, count, done = self.now, sum(map(takes_time, tuplet.items)), 0
        if not count:
            self._begin(tuplet.opening)
        for node in tuplet.items:
            if takes_time(node):
                done += 1
                # Whole ticks keep the timebase; they are given up only if a note would get none.
                elapsed = ticks * done // count if ticks >= count else Fraction(ticks * done, count)
                self._play(node, start + elapsed - self.now)
            else:
                self._play(node)
        self._move_to(start + ticks, tuplet.opening.span)

    def _repeat(self, repeat: Repeat) -> None:
        for passes_left in reversed(range(repeat.times)):
            for node in repeat.items:
                self._play(node)
            if passes_left:
                for node in repeat.between:
                    self._play(node)


def _culprit(repeat: Repeat) -> Repeat:
    """The innermost repeat that is over a limit by itself, or else this one."""
    for node in (*repeat.items, *repeat.between):
        if isinstance(node, Repeat) and (
            node.cost.notes > limits.MAX_NOTES or node.cost.steps > limits.MAX_STEPS
        ):
            return _culprit(node)
    return repeat
