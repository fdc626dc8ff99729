"""Gives notes, chords, tuplets and repeats their times."""

from collections.abc import Iterable
from fractions import Fraction

from mutui.lang.mml.cues import Cues
from mutui.lang.mml.settings import Settings
from mutui.lang.mml.ties import Ties
from mutui.lang.mml.tokens import Token
from mutui.lang.mml.tree import Chord, Node, Repeat, Tuplet, remove_places, takes_time
from mutui.lang.reading import limits
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote, beats_of

# A time between two ticks is far slower to work with than a whole one.
_STEPS_A_FRACTION = 25
_NOT_SETTINGS = frozenset(("note", "r", "&", ";"))


class MmlInterpreter:
    def __init__(self, job: Job) -> None:
        self.now: Ticks = 0
        self.settings = Settings(job)
        self.ties = Ties(job.builder)
        self._cues = Cues(job.builder)
        self._job = job
        self._builder = job.builder
        # For the written layer: the track's number, and the exact ticks that each note of the open
        # tuplet has.
        self._track = "1"
        self._exact_share: Ticks | None = None
        # Whether text has been played in this dialect. A REPL's later lines are then in it too.
        self.is_own_dialect = False
        job.carry("track", self, "now", "is_own_dialect")
        job.carry("settings", self.settings, *Settings.CARRIED)
        job.carry("tie", self.ties, "pending")

    def song(self, nodes: Iterable[Node]) -> None:
        self.is_own_dialect = True
        for node in nodes:
            if type(node) is Repeat:
                span = _culprit(node).span
                self._builder.expect_notes(node.cost.notes, span)
                self._job.spend(node.cost.steps, span)
            self._play(node)

    def end_track(self) -> None:
        self.ties.end_track()
        self._cues.move_to((), self.now)
        self.now = 0
        self._track = str(int(self._track) + 1)

    def _play(self, node: Node, share: Ticks | None = None) -> None:
        """`share` is the time that a tuplet gives the node."""
        if isinstance(node, Token):
            if (name := node.name) not in _NOT_SETTINGS:
                self.settings.apply(node, self.now)
            elif name == "&":
                self.ties.pending = True
            elif name == ";":
                self.end_track()
            else:
                self._begin(node)
                ticks = self.settings.ticks(node.length) if share is None else share
                if name == "note":
                    self._sound(node, self.now, ticks)
                self._move_to(self.now + ticks, node.span)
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
        written = self._written_note(note, ticks) if note.spelling else None
        channel, velocity = settings.channel, settings.velocity
        held = OpenNote(start, length, pitch, velocity, channel, note.span, written)
        self.ties.sound(held, start + ticks, self.now)

    def _written_note(self, note: Token, ticks: Ticks) -> WrittenNote:
        length = note.length_at
        if self._exact_share is not None:
            length, ticks = None, self._exact_share
        beats = beats_of(ticks, self._builder.resolution)
        if not note.written or note.written.beats is not beats:
            voice = self._track
            note.written = WrittenNote(note.head, length, beats, note.spelling, voice, note.calls)
        return note.written

    def _chord(self, chord: Chord, share: Ticks | None) -> None:
        """A rest delays the notes after it, and the chord lasts until its last note ends."""
        self._begin(chord.opening)
        start = end = self.now
        for token in chord.items:
            assert isinstance(token, Token)
            if token.name not in ("note", "r"):
                self.settings.apply(token, start)
                continue
            ticks = self.settings.ticks(token.length) if share is None else share
            if token.name == "r":
                start += ticks
            else:
                self._sound(token, start, ticks)
                if start + ticks > end:
                    end = start + ticks
        self._move_to(end if share is None else self.now + share, chord.opening.span)

    def _tuplet(self, tuplet: Tuplet, share: Ticks | None) -> None:
        ticks = self.settings.ticks(tuplet.length) if share is None else share
        start, count, done = self.now, sum(map(takes_time, tuplet.items)), 0
        if not count:
            self._begin(tuplet.opening)
        outer_share = self._exact_share
        if count and self._builder.written:
            self._exact_share = Fraction(ticks if outer_share is None else outer_share, count)
        for node in tuplet.items:
            if takes_time(node):
                done += 1
                # Whole ticks keep the timebase; they are given up only if a note would get none.
                elapsed = ticks * done // count if ticks >= count else Fraction(ticks * done, count)
                self._play(node, start + elapsed - self.now)
            else:
                self._play(node)
        self._exact_share = outer_share
        self._move_to(start + ticks, tuplet.opening.span)

    def _repeat(self, repeat: Repeat) -> None:
        for passes_left in reversed(range(repeat.times)):
            for node in repeat.items:
                self._play(node)
            if passes_left:
                for node in repeat.between:
                    self._play(node)
            if self._builder.written and passes_left == repeat.times - 1:
                remove_places(repeat.items)
                remove_places(repeat.between)


def _culprit(repeat: Repeat) -> Repeat:
    """The innermost repeat that is over a limit by itself, or else this one."""
    for node in (*repeat.items, *repeat.between):
        if isinstance(node, Repeat) and (
            node.cost.notes > limits.MAX_NOTES or node.cost.steps > limits.MAX_STEPS
        ):
            return _culprit(node)
    return repeat
