"""A take as steps. A channel's time cannot go back, so overlapping notes go among its own."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from statistics import mode

from mutui.lang.namidi.entry import Rehearsal, rehearse
from mutui.lang.namidi.note_text import own_part
from mutui.lang.namidi.printer import NamidiPrinter
from mutui.lang.namidi.reader import READER
from mutui.lang.namidi.rewriter.step_map import StepMap
from mutui.lang.namidi.writer.controls import control_statements, target_text, value_text
from mutui.lang.namidi.writer.curves import continued
from mutui.lang.namidi.writer.steps import WHOLE_STEP
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import CHANNELS, DRUM_CHANNEL, Control
from mutui.lang.sheet.engraving import ONE_VOICE, Means
from mutui.lang.writing.arranging import added
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.overdubber import Overdubber, Place, Spot
from mutui.lang.writing.passage import Passage, Played
from mutui.lang.writing.printer import Part
from mutui.lang.writing.rewriter import NewNote
from mutui.lang.writing.text_lines import line_end, line_start

_PASSING = (cc.SUSTAIN, cc.SOSTENUTO, *range(cc.ALL_SOUND_OFF, 128))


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
        return Spot(self._place(self.cursor, ""), start, self.channel, state, self.song)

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
                offsets.append(line_end(text, one.span.end))
        yield from (self._place(offset, "") for offset in (*offsets[:4], 0))
        yield self._place(len(text), self._heading(len(text), self.channel))

    def trial_note(self, place: Place) -> str:
        return "1: C3 GT=1"

    def woven(self, notes: Sequence[Played]) -> list[Replacement]:
        """The take's usual velocity becomes the channel's, so that only accents need their own."""
        step_map, news = StepMap(self.song), []
        usual = mode(one.velocity for one in notes) if notes else 0
        outer = {id(statement) for statement in step_map.parsed.root.body}
        for start, beats, pitch, velocity, channel in notes:
            tick, end = (round(time * step_map.resolution) for time in (start, start + beats))
            played = step_map.step_at(channel, tick)
            if not (played and id(played.step) in outer):
                raise Refusal(self.in_the_way)
            if groove := played.groove:
                straight = range(end + groove.pair)
                tick, end = (bisect_left(straight, at, key=groove.swung) for at in (tick, end))
            level, gate, _ = own_part(self.song.in_force(played.step.span.start)).touch
            # The printer adds what `GATETIME STEP` does, and these notes have their own lengths.
            end -= gate.ticks * gate.plus_step
            start, beats = (
                Fraction(one, step_map.resolution) for one in (tick, max(1, end - tick))
            )
            velocity = min(max(level + velocity - usual, 1), 127)
            news.append(NewNote(start, beats, pitch, channel, velocity))
        return added(self.rewriter, news)

    def text(self, bars: Passage, spot: Spot) -> str:
        printer = NamidiPrinter(spot.state)
        printer.may_round, lines = True, []
        is_drums = self.channel == DRUM_CHANNEL or printer.touch.percussion
        if not (printer.touch.gatetime.plus_step or is_drums):
            lines.append("GATETIME STEP")
            printer.touch = printer.touch._replace(gatetime=WHOLE_STEP)
        rows = zip(bars.bars, bars.rows(printer), strict=True)
        for is_silent, group in groupby(rows, lambda row: row[0].is_silent):
            own = list(group)
            if is_silent and own[1:]:
                rest = Part(sum((bar.bar.beats for bar, _ in own), Fraction(0)))
                lines += f"// bars {own[0][0].number}-{own[-1][0].number}", printer.sound(rest)
                continue
            for bar, row in own:
                for head in (head for part in row for head in part.heads if is_drums):
                    head.beats = None
                lines += f"// bar {bar.number}", *_velocity_for(row, printer), *printer.words(row)
        return "\n".join(lines)

    def controls_text(self, spot: Spot) -> str:
        take, resolution, lines = self.take, own_part(spot.state).resolution, []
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
                lines.append(continued(" ".join(words)) + f"  // bar {bar}")
        return "\n".join(lines)

    def _up_to(self, offset: int) -> Rehearsal:
        return rehearse(READER, self.song.source.text[:offset], self.song.source.path)

    def _heading(self, offset: int, channel: int) -> str:
        state = self._up_to(offset).interpreter.state
        # A take has its own timing.
        straight = "SWING OFF\n" if state.groove else ""
        return f"\nCHANNEL {channel}\n" * (state.channel != channel) + straight

    def _place(self, offset: int, heading: str) -> Place:
        if self.song.source.text[:offset].rpartition("\n")[2]:
            return Place(offset, f"\n{heading}")
        return Place(offset, heading, "\n")


def _velocity_for(row: list[Part], printer: NamidiPrinter) -> Iterator[str]:
    """A bar's commonest velocity is put in force."""
    velocities = [part.heads[0].velocity for part in row if part.heads]
    velocities += [printer.touch.velocity] * (len(velocities) != 1)
    if (usual := mode(velocities)) and usual != printer.touch.velocity:
        printer.touch = printer.touch._replace(velocity=usual)
        yield f"VELOCITY {usual}"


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
