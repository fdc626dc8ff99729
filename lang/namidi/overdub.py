"""A take as steps. A channel's time cannot go back, so overlapping notes go among its own."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise
from statistics import mode
from textwrap import wrap

from mutui.lang.namidi.annotator import NamidiInForce
from mutui.lang.namidi.entry import Rehearsal, rehearse
from mutui.lang.namidi.interpreter import State
from mutui.lang.namidi.notes import MIDDLE_C_OCTAVE
from mutui.lang.namidi.rewriter.note_text import NoteText, line_start
from mutui.lang.namidi.rewriter.pitches import name_text, new_name
from mutui.lang.namidi.rewriter.step_map import StepMap, reading
from mutui.lang.namidi.rewriter.steps import Arrival, StepEditor
from mutui.lang.namidi.writer.controls import control_statements, target_text, value_text
from mutui.lang.namidi.writer.steps import Style
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import CHANNELS, DEFAULT_VELOCITY, DRUM_CHANNEL, Control
from mutui.lang.score.written import Spelling
from mutui.lang.sheet.engraving import ONE_VOICE, Means
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.overdubber import Overdubber, Place, Spot
from mutui.lang.writing.passage import PEDAL_DOWN, PEDAL_UP, Passage, Played, Sounded, TakenBar
from mutui.lang.writing.song import Song

_PASSING = (cc.SUSTAIN, cc.SOSTENUTO, *range(cc.ALL_SOUND_OFF, 128))
_PEDAL = {PEDAL_DOWN: "SUSTAIN ON", PEDAL_UP: "SUSTAIN OFF"}
_WIDTH = 76


class NamidiOverdubber(Overdubber):
    holds_notes = marks_pedal = True
    in_the_way = "The channel plays a pattern, macro or included file there"

    @cached_property
    def means(self) -> Means:
        return replace(ONE_VOICE, chords=True, drums=True, voices=8)

    def control_text(self, control: Control) -> str | None:
        return f"{target_text(control)} {value_text(control)}"

    def timeless_spot(self) -> Spot | None:
        if not self._up_to(self.cursor).parsed.unclosed:
            return None
        take, state = self.take, self.song.in_force(self.cursor)
        start = Fraction(take.bars.start_of(take.bars.bar_at(take.notes[0].start)), take.resolution)
        return Spot(self._place(self.cursor, ""), start, self.channel, state)

    def own_places(self) -> Iterator[Place]:
        for offset in (self.cursor, len(self.song.source.text)):
            yield self._place(offset, self._heading(offset, self.channel))

    def places_apart(self) -> Iterator[Place]:
        """A free channel, with the same sound."""
        end = len(self.song.source.text)
        whole = self._up_to(end).interpreter
        used = {
            DRUM_CHANNEL,
            *(one for one in CHANNELS if whole.positions[one] or whole.events[one]),
        }
        if self.channel != DRUM_CHANNEL and (free := set(CHANNELS) - used):
            start = self.song.ticks(Fraction(self.take.notes[0].start, self.take.resolution))
            own = (one for one in self.song.score.controls if one.channel == self.channel)
            sound = _sound_text([one for one in own if one.tick <= start])
            yield self._place(end, self._heading(end, min(free)) + sound)

    def places_for_controls(self) -> Iterator[Place]:
        """A curve takes no time, so it can stand before any earlier line of its channel."""
        song, text = self.song, self.song.source.text
        first = song.score.bars.start_of(self.take.bars.bar_at(self.take.controls[0].tick))
        spans = [
            (*written.calls, note.span)[0]
            for note, written in zip(song.score.notes, song.written.notes, strict=True)
            if note.channel == self.channel and note.start <= first
        ]
        offsets = [
            line_start(text, one.start) for one in spans[-1:] if one.source == song.source.name
        ]
        for one in song.written.statements:
            if one[:2] == ("channel", self.channel) and one.span.source == song.source.name:
                offsets.append((text + "\n").index("\n", one.span.end))
        yield from (self._place(offset, "") for offset in (*offsets[:4], 0))
        yield self._place(len(text), self._heading(len(text), self.channel))

    def trial_note(self, song: Song, place: Place) -> str:
        return "1: C3 GT=1"

    def woven(self, notes: Sequence[Played]) -> Draft:
        """The take's usual velocity becomes the channel's, so that only accents need their own."""
        if not notes:
            return self.draft
        draft = self.draft.rewritten(self._octaves_after(notes))
        step_map = StepMap(draft.song, written=True)
        editor, usual = StepEditor(draft.song, step_map), mode(one.velocity for one in notes)
        outer = {id(statement) for statement in step_map.parsed.root.body}
        for start, beats, pitch, velocity, channel in notes:
            tick, end = (round(time * step_map.resolution) for time in (start, start + beats))
            played = step_map.step_at(channel, tick)
            if not (played and id(played.step) in outer):
                raise Refusal(self.in_the_way)
            if groove := played.groove:
                straight = range(end + groove.pair)
                tick, end = (bisect_left(straight, at, key=groove.swung) for at in (tick, end))
            own = None if velocity == usual else played.touch.velocity + velocity - usual
            text = NoteText(0, 0, new_name(pitch - played.transposition, played.sharps), "")
            text = text.with_velocity(own if own is None else min(max(own, 1), 127))
            editor.put(channel, tick, Arrival(text, max(1, end - tick)))
        return draft.rewritten(editor.replacements())

    def _octaves_after(self, notes: Sequence[Played]) -> Iterator[Replacement]:
        """A note with no octave would take that of a new note before it."""
        song, step_map = self.song, StepMap(self.song, written=True)
        steps = [one for one in step_map.steps.get(self.channel, ()) if one.notes]
        for note in notes:
            tick = round(note.start * step_map.resolution)
            place = bisect_right(steps, tick, key=lambda one: one.start)
            for following, _ in steps[place].notes[:1] if place < len(steps) else ():
                source, start, end = following.span
                own = song.in_force(start).own
                is_bare = following.name.octave is None and source == song.source.name
                if is_bare and isinstance(own, NamidiInForce):
                    yield Replacement(end, end, str(own.octave))

    def text(self, bars: Passage, spot: Spot) -> str:
        return "\n".join(_Steps(bars, spot, self.channel == DRUM_CHANNEL).lines())

    def controls_text(self, spot: Spot) -> str:
        take, resolution, lines = self.take, _own(spot).resolution, []
        for target, curve in groupby(sorted(take.controls, key=target_text), target_text):
            for bar, controls in groupby(curve, lambda one: take.bars.bar_at(one.tick)):
                line = max(spot.time, Fraction(take.bars.start_of(bar), take.resolution))
                points = (
                    f"{value_text(one)}@{round((beat - line) * resolution)}"
                    for one in controls
                    for beat in [Fraction(one.tick, take.resolution)]
                )
                start = round((line - spot.time) * resolution)
                words = ["CURVE", target, *[f"FROM {start}"] * bool(start), *points]
                rows = wrap(" ".join(words), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
                lines.append(" \\\n".join(rows) + f"  // bar {bar}")
        return "\n".join(lines)

    def _up_to(self, offset: int) -> Rehearsal:
        return rehearse(self.reader, self.song.source.text[:offset], self.song.source.path)

    def _heading(self, offset: int, channel: int) -> str:
        state = self._up_to(offset).interpreter.state
        # A take has its own timing.
        straight = "SWING OFF\n" if state.groove else ""
        return f"\nCHANNEL {channel}\n" * (state.channel != channel) + straight

    def _place(self, offset: int, heading: str) -> Place:
        if self.song.source.text[:offset].rpartition("\n")[2]:
            return Place(offset, f"\n{heading}")
        return Place(offset, heading, "\n")


class _Steps:
    def __init__(self, bars: Passage, spot: Spot, is_drums: bool) -> None:
        self._bars, self._sharps = bars.bars, spot.state.sharps
        self._resolution, _, self._touch = _own(spot)
        self._is_drums = is_drums or self._touch.percussion
        self._chords: defaultdict[Fraction, list[Sounded]] = defaultdict(list)
        for note in bars.notes():
            self._chords[note.start].append(note)

    def lines(self) -> Iterator[str]:
        if not (self._touch.gatetime.plus_step or self._is_drums):
            yield "GATETIME STEP"
        for is_silent, group in groupby(self._bars, lambda bar: bar.is_silent):
            bars = list(group)
            if not is_silent:
                for bar in bars:
                    yield from self._bar(bar)
                continue
            first, last = bars[0], bars[-1]
            yield f"// bars {first.number}-{last.number}" if bars[1:] else f"// bar {first.number}"
            yield f"{self._ticks(first.start, last.start + last.bar.beats)}:"

    def _bar(self, bar: TakenBar) -> Iterator[str]:
        yield f"// bar {bar.number}"
        end = bar.start + bar.bar.beats
        pedal = {at: [_PEDAL[m] for m in event.marks if m in _PEDAL] for at, event in bar.timed()}
        struck = [at for at in self._chords if bar.start <= at < end]
        times = {bar.start, end, *struck, *(at for at in pedal if pedal[at])}
        # A chord that ends before the next one is followed by a rest.
        times |= {min(end, at + max(note.beats for note in self._chords[at])) for at in struck}
        if velocities := [self._chords[at][0].velocity for at in struck]:
            velocities += [self._touch.velocity] * (len(struck) > 1)
            if (usual := mode(velocities)) != self._touch.velocity:
                self._touch = self._touch._replace(velocity=usual)
                yield f"VELOCITY {usual}"
        for start, following in pairwise(sorted(times)):
            ticks = self._ticks(start, following)
            notes = " ".join(self._note(note, ticks) for note in self._chords.get(start, ()))
            yield f"{ticks}: {'; '.join(filter(None, [notes, *pedal.get(start, ())]))}".rstrip()

    def _note(self, note: Sounded, step: int) -> str:
        letter, alteration, octave = note.pitch
        text = name_text(Spelling(letter, alteration), octave - 4 + MIDDLE_C_OCTAVE, self._sharps)
        if note.velocity != self._touch.velocity:
            text += f" V={note.velocity}"
        length = self._ticks(note.start, note.start + note.beats / (1 + note.is_staccato))
        return text if length == step or self._is_drums else f"{text} GT={max(1, length)}"

    def _ticks(self, start: Fraction, end: Fraction) -> int:
        return round(end * self._resolution) - round(start * self._resolution)


def _own(spot: Spot) -> NamidiInForce:
    return spot.state.own if isinstance(spot.state.own, NamidiInForce) else NamidiInForce()


def settings_text(state: State, resolution: int) -> str:
    """A stand-in for the text, includes and all, that left this state, for `phrase_text`."""
    touch, _, transpose = reading(state)
    gatetime = Style(None, DEFAULT_VELOCITY, touch.gatetime).statements()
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


OVERDUBBER = NamidiOverdubber
