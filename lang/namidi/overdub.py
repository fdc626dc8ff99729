"""Adding notes to a piece's text, each at its own time, so that all else plays as it did."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from mutui.lang import controllers as cc
from mutui.lang.compilation import Options
from mutui.lang.job import Job
from mutui.lang.namidi import tree
from mutui.lang.namidi.entry import Rehearsal, rehearse, rehearse_job
from mutui.lang.namidi.interpreter import FIRST_OCTAVE, NamidiInterpreter, State
from mutui.lang.namidi.reader import READER
from mutui.lang.namidi.writer.controls import control_statements
from mutui.lang.namidi.writer.phrase import phrase_text
from mutui.lang.namidi.writer.steps import Step, Style
from mutui.lang.score import CHANNELS, DEFAULT_VELOCITY, DRUM_CHANNEL, Control, Note, Score
from mutui.lang.source import Source

# What may follow a note's name: its velocity and gatetime.
_AMOUNTS = re.compile(r"(?i)(?:[ \t]++(?:[0-9]++(?![ \t]*:)|-(?!-)|(?:V|GT) *= *[0-9]+))*")
_PASSING = (cc.SUSTAIN, cc.SOSTENUTO, *range(cc.ALL_SOUND_OFF, 128))
# The offsets between which text is replaced, and by what.
_Edit = tuple[int, int, str]


class Overdub(NamedTuple):
    text: str
    # Why the notes are not in their own bars on their own channel, if they are not.
    warning: str = ""


def overdub(source: Source, cursor: int, take: Score, channel: int) -> Overdub:
    """The text with the take's notes in it. `cursor` is at the start or the end of a line.

    A channel's time cannot be turned back, so notes that overlap its music go among its steps.
    """
    song = _Song(source, take, channel)
    first_bar = song.score.bars.start_of(song.score.bars.bar_at(song.notes[0].start))
    if not song.up_to(cursor).parsed.unclosed:
        for text in song.merged(cursor):
            if song.gains(text, song.notes):
                return Overdub(text)
        for text, notes, warning in song.set_apart(first_bar):
            if song.gains(text, notes):
                return Overdub(text, warning)
        warning = "The take could not be put in its own bars, so it is at the cursor"
    else:
        # A pattern has no place in time.
        warning = ""
    lines = song.lines(song.notes, first_bar, song.up_to(cursor))
    return Overdub(_edited(source.text, [_insertion(source.text, cursor, lines)]), warning)


@dataclass
class _WrittenStep:
    """A step outside any pattern, with what is in force after its notes."""

    step: tree.Step
    start: int
    state: State
    # Each with its octave, and its length if that depends on the step's.
    notes: list[tuple[tree.Note, int, int | None]] = field(default_factory=list)


class _StepFinder(NamidiInterpreter):
    def steps_of(self, channel: int, body: list[tree.Statement]) -> list[_WrittenStep]:
        steps: list[_WrittenStep] = []
        for statement in body:
            start = self.positions[channel]
            self._play([statement], frozenset())
            state = self.state
            if state.channel != channel:
                continue
            if isinstance(statement, tree.Step):
                steps.append(_WrittenStep(statement, start, state.copy()))
            elif isinstance(statement, tree.Note) and steps:
                last, (extra, plus_step) = steps[-1], state.touch.gatetime
                length = (
                    last.step.ticks + extra if plus_step and statement.gatetime is None else None
                )
                last.notes.append((statement, state.octaves.get(channel, FIRST_OCTAVE), length))
                last.state = state.copy()
        return steps


class _Song:
    def __init__(self, source: Source, take: Score, channel: int) -> None:
        self._source, self._text, self._channel = source, source.text, channel
        self._job = self._new_job(source.text)
        self._whole = rehearse_job(self._job)
        self.score = self._job.builder.finish()
        scale = self._whole.resolution / take.resolution
        self.notes = [
            Note(start, max(1, round(note.end * scale) - start), note.pitch, note.velocity, channel)
            for note in take.notes
            for start in [round(note.start * scale)]
        ]
        self._end = self._whole.interpreter.positions[channel]

    def up_to(self, offset: int) -> Rehearsal:
        return rehearse(READER, self._text[:offset], self._source.path)

    def gains(self, text: str, notes: Sequence[Note]) -> bool:
        """Whether the text plays what this song does and these notes, and no others."""
        rehearse_job(job := self._new_job(text))
        old, new = self.score, job.builder.finish()
        return (
            Counter(note[:5] for note in new.notes) == Counter(n[:5] for n in (*old.notes, *notes))
            and not Counter(c[:5] for c in old.controls) - Counter(c[:5] for c in new.controls)
            and (old.tempos, old.metres, old.markers) == (new.tempos, new.metres, new.markers)
            and job.error_count <= self._job.error_count
        )

    def merged(self, cursor: int) -> Iterator[str]:
        """Texts to try, with the notes that come after the channel's end at the cursor or last."""
        split = bisect_left(self.notes, self._end, key=lambda note: note.start)
        edits = list(self._among_steps(self.notes[:split])) if split else []
        if not (later := self.notes[split:]):
            yield _edited(self._text, edits)
            return
        for place in (cursor, len(self._text)):
            yield _edited(self._text, [*edits, self._section(later, place)])

    def set_apart(self, first_bar: int) -> Iterator[tuple[str, list[Note], str]]:
        """Texts to try for notes that cannot be merged: on a free channel, or else later."""
        channel, bars = self._channel, self.score.bars
        cause = f"Channel {channel} plays a pattern, macro or included file there, so the take is"
        interpreter = self._whole.interpreter
        free = [
            other
            for other in CHANNELS
            if not (
                interpreter.positions[other] or interpreter.events[other] or other == DRUM_CHANNEL
            )
        ]
        if free and channel != DRUM_CHANNEL:
            notes = [note._replace(channel=free[0]) for note in self.notes]
            settings = [c for c in self.score.controls if c.channel == channel]
            sound = _sound_text([c for c in settings if c.tick <= first_bar])
            section = self._section(notes, len(self._text), sound)
            yield _edited(self._text, [section]), notes, f"{cause} on channel {free[0]}"
        start = bars.next_line(max(self._end, first_bar))
        notes = [note._replace(start=note.start + start - first_bar) for note in self.notes]
        text = _edited(self._text, [self._section(notes, len(self._text))])
        yield text, notes, f"{cause} after it, from bar {bars.bar_at(start)}"

    def lines(self, notes: Sequence[Note], start: int, before: Rehearsal) -> str:
        """Steps from the tick `start` to the end of the last note's bar."""
        bars = self.score.bars
        line = bars.next_line(start)
        metres = {0: bars.metre_at(start), line - start: bars.metre_at(line)}
        metres |= {metre.tick - start: metre for metre in self.score.metres if metre.tick > line}
        phrase = Score(
            resolution=self._whole.resolution,
            length=bars.next_line(max(note.end for note in notes)) - start,
            notes=tuple(note._replace(start=note.start - start) for note in notes),
            metres=tuple(metre._replace(tick=tick) for tick, metre in metres.items()),
        )
        state = replace(before.interpreter.state, channel=notes[0].channel)
        return phrase_text(phrase, settings_text(state, phrase.resolution))

    def _new_job(self, text: str) -> Job:
        return Job(Source(self._source.name, text, self._source.path), READER, Options())

    def _section(self, notes: Sequence[Note], place: int, settings: str = "") -> _Edit:
        before, channel = self.up_to(place), notes[0].channel
        heading = "" if before.interpreter.state.channel == channel else f"\nCHANNEL {channel}\n"
        if before.interpreter.state.groove:
            # A take has its own timing.
            heading += "SWING OFF\n"
        start = min(before.interpreter.positions[channel], notes[0].start)
        return _insertion(self._text, place, heading + settings + self.lines(notes, start, before))

    def _among_steps(self, notes: Sequence[Note]) -> Iterator[_Edit]:
        text, job = self._text, self._new_job("")
        steps = _StepFinder(job).steps_of(self._channel, self._whole.parsed.root.body)
        steps = [found for found in steps if found.step.span.source == job.source.name]
        starts = [note.start for note in notes]
        # A note with no octave would take that of a new note before it.
        follows_new_note = False
        for written, following in pairwise([*steps, None]):
            assert written
            if follows_new_note and written.notes:
                follows_new_note, (first, octave, _) = False, written.notes[0]
                if first.name.octave is None:
                    yield first.span.end, first.span.end, str(octave)
            low, high = (bisect_left(starts, written.start + at) for at in (0, written.step.ticks))
            if low < high:
                follows_new_note = True
                limit = following.step.span.start if following else len(text)
                yield from _split(text, written, notes[low:high], limit)


def settings_text(state: State, resolution: int) -> str:
    """A stand-in for the text, includes and all, that left this state, for `phrase_text`."""
    transpose, style = _style(state)
    gatetime = style._replace(velocity=DEFAULT_VELOCITY).statements()
    return "\n".join([f"RESOLUTION {resolution}", f"TRANSPOSE {transpose:+}", *gatetime, ""])


def _sound_text(controls: Sequence[Control]) -> str:
    """Lines that give another channel the sound that these have left, with no pedal down."""
    latest = {(one.kind, one.controller): one for one in controls}
    kept = (
        (one._replace(tick=0), 0)
        for one in controls
        if one.kind != "key_pressure" and one.controller not in _PASSING
        if one is latest[one.kind, one.controller] or one.controller in cc.FOR_PARAMETERS
    )
    return "".join(f"{said.what}\n" for said in control_statements(kept))


def _style(state: State) -> tuple[int, Style]:
    touch = state.touch
    return 0 if touch.percussion else state.transpose, Style(None, None, touch.gatetime)


def _split(text: str, written: _WrittenStep, notes: Sequence[Note], limit: int) -> Iterator[_Edit]:
    """Cut a step where the notes begin. `limit` is where the next step is written."""
    transpose, style = _style(written.state)
    chords: dict[int, list[Note]] = {written.start: []}
    for start, chord in groupby(notes, key=lambda note: note.start):
        chords[start] = [note._replace(pitch=note.pitch - transpose) for note in chord]
    edges = pairwise([*chords, written.start + written.step.ticks])
    first, *later = (style.line(Step(end - start, chords[start])) for start, end in edges)
    ticks, _, added = first.partition(":")
    _, start, end = written.step.span
    if later:
        yield start, end, f"{ticks}:"
    for note, _, length in written.notes:
        amounts = _AMOUNTS.match(text, note.span.end)
        end = amounts.end() if amounts else note.span.end
        if later and length is not None:
            yield end, end, f" GT={max(0, length)}"
    yield end, end, added
    line_end = (text + "\n").index("\n", end)
    place = line_end if line_end <= limit else end
    indent = re.match(r"[ \t]*", text[text.rfind("\n", 0, start) + 1 : start])
    yield place, place, "".join(f"\n{indent[0] if indent else ''}{line}" for line in later)


def _insertion(text: str, place: int, lines: str) -> _Edit:
    is_line_start = not place or text[place - 1] == "\n"
    return place, place, lines if is_line_start else "\n" + lines.rstrip("\n")


def _edited(text: str, edits: list[_Edit]) -> str:
    parts, done = [], 0
    for start, end, new in sorted(edits, key=lambda edit: edit[0]):
        parts += [text[done:start], new]
        done = max(done, end)
    return "".join(parts) + text[done:]
