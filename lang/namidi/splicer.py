"""NAMIDI's channels as chunks in time: steps, settings, and whole calls and repeats."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, takewhile

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import State
from mutui.lang.namidi.rewriter.calls import call_expanded, end_of, settings_from
from mutui.lang.namidi.rewriter.counts import recounted, whole_span
from mutui.lang.namidi.rewriter.cycle_steps import cycle_expanded
from mutui.lang.namidi.rewriter.step_map import Walk, bodies
from mutui.lang.namidi.writer.controls import target_text
from mutui.lang.namidi.writer.curves import continued
from mutui.lang.writing.bars.joining import Joiner
from mutui.lang.writing.bars.splicer import NO_CUT, Chunk, Splicer, Voice
from mutui.lang.writing.bars.splicing import padded
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import indent_at

_WORD = re.compile(r"#?\w*")
# What stays where it is, what is no part of the step on its line, and what goes with its bar.
_FIXED = {
    *("channel", "pattern", "define", "#define", "#undef", "include", "#include", "resolution"),
    *("title", "copyright", "author", "description", "part", "synth"),
}
_APART = {*_FIXED, "expand", "repeat", "context"}
_MARKS = {"marker", "lyric", "ramp", "curve", "sustain"}


@dataclass(slots=True)
class _Entry:
    """A statement outside all blocks, or a step with what follows it, and how things stood."""

    offset: int
    state: State
    positions: dict[int, int]
    statements: list[tree.Statement] = field(default_factory=list)
    # Where the END of its block is.
    block_end: int = 0


class NamidiSplicer(Splicer):
    def __init__(self, song: Song) -> None:
        super().__init__(song)
        cycles = (one for body in bodies(song.written.tree) for one in body)
        if any(isinstance(one, tree.Cycle) and one.varies for one in cycles):
            self.why_not = "a cycle plays differently each time round; expand it in place first"

    @cached_property
    def _entries(self) -> list[_Entry]:
        """The last one stands for the end of the text."""
        text, name, entries = self.text, self.song.source.name, list[_Entry]()
        directives = [
            one.start for one in reversed(self.song.tokens) if self._is_include(one.start)
        ]

        def begin(offset: int) -> None:
            while directives and directives[-1] <= offset:
                if (at := directives.pop()) < offset and not (
                    entries and at < entries[-1].block_end
                ):
                    entries.append(_Entry(at, walk.state.copy(), walk.positions.copy()))
            if not entries or offset > entries[-1].offset:
                entries.append(_Entry(offset, walk.state.copy(), walk.positions.copy()))

        def watch(one: tree.Statement) -> None:
            if walk.depth > 1:
                return
            if isinstance(one, tree.Step) and one.span.source == name:
                begin(one.span.start)
            elif isinstance(one, tree.Place) and one.source == name and not one.is_fallback:
                last = entries[-1] if entries else None
                is_on_step = last and last.statements and isinstance(last.statements[0], tree.Step)
                is_on_step = last and is_on_step and "\n" not in text[last.offset : one.offset]
                is_token = self.song.tokens[self.song.token_at(one.offset)].start == one.offset
                if is_token and (not is_on_step or self._word(one.offset) in _APART):
                    begin(one.offset)
                if one.opens is not None:
                    entries[-1].block_end = end_of(one.opens)
            if entries and not isinstance(one, tree.Place | tree.Stated):
                entries[-1].statements.append(one)

        walk = Walk(self.song, watch)
        walk.run()
        begin(len(text) + 1)
        self._resolution = walk.resolution
        return entries

    def _is_include(self, offset: int) -> bool:
        return self.text[offset] in "#iI" and self._word(offset) in _FIXED

    def _word(self, offset: int) -> str:
        found = _WORD.match(self.text, offset)
        return found[0].lower() if found else ""

    def read_voices(self) -> list[Voice]:
        voices: dict[int, Voice] = {}
        for entry, following in pairwise(self._entries):
            for channel, chunk in self._chunks(entry, following):
                voices.setdefault(channel, Voice(channel)).chunks.append(chunk)
        return list(voices.values())

    def _chunks(self, entry: _Entry, following: _Entry) -> Iterator[tuple[int, Chunk]]:
        """A call that plays several channels is a chunk of each."""
        tokens, place = self.song.tokens, self.song.token_at(following.offset - 1)
        while place > 0 and tokens[place].kind == "comment":
            place -= 1
        word, old, new = self._word(entry.offset), entry.positions, following.positions
        moved = [channel for channel in old if old[channel] != new[channel]]
        for channel in moved or [entry.state.channel] * (word not in _FIXED):
            time, until = (Fraction(one[channel], self._resolution) for one in (old, new))
            chunk = Chunk(entry.offset, tokens[place].end, time, until - time, meaning=entry)
            first = next(iter(entry.statements), None)
            if not moved:
                chunk.kind = "mark" if word in _MARKS else "setting"
                chunk.sets = "metre" if word == "time" else word
            elif isinstance(first, tree.Step) and self.rewriter.line_at(entry.offset):
                chunk.kind = "plain"
            else:
                chunk.kind = "call"
                is_counted = isinstance(first, tree.Expand) and word in ("expand", "repeat")
                chunk.times = first.times if is_counted and isinstance(first, tree.Expand) else 0
            yield channel, chunk

    def gap(self, offset: int) -> str:
        return "\n"

    def _state_at(self, offset: int) -> State:
        return self._entries[bisect_left(self._entries, offset, key=lambda one: one.offset)].state

    def settings_between(self, left: int, right: int) -> dict[str, str]:
        settings: dict[str, str] = {}
        for line in settings_from(self._state_at(left), self._state_at(right)):
            name = line.split()[0].lower()
            is_own = name != "channel" and not any(" " in other for other in settings)
            settings[name if is_own else f"{name} {len(settings)}"] = line
        return settings

    def metre_text(self, numerator: int, denominator: int) -> str:
        return f"TIME {numerator}/{denominator}"

    def silence(self, voice: Voice, bars: Sequence[Fraction], offset: int) -> str:
        steps, channel = super().silence(voice, bars, offset), self._state_at(offset).channel
        if channel == voice.channel:
            return steps
        return f"CHANNEL {voice.channel}\n{steps}\nCHANNEL {channel}"

    def end_of(self, index: int) -> Fraction:
        """A note keeps its whole length, and goes with the bar in which it is struck."""
        return self.song.beats(self.song.score.notes[index].start)

    def repeated(self, chunk: Chunk, times: int) -> str:
        call, gap = chunk.meaning.statements[0], "\n" + indent_at(self.text, chunk.start)
        lines = gap.join(recounted(self.song, call, times))
        return lines + self.text[whole_span(call).end : chunk.end]

    def written_out(self, chunk: Chunk) -> list[Replacement]:
        word = self._word(chunk.start)
        if word == "repeat":
            return [Replacement(chunk.start, chunk.end, self.repeated(chunk, 1))]
        if word in ("include", "#include"):
            raise Refusal("that bar line lies within an included file")
        if word == "context":
            raise Refusal(f"a CONTEXT is in the way, so {NO_CUT}")
        return call_expanded(self.song, chunk.start)

    def overhanging(self, voice: Voice, cut: Fraction) -> list[Replacement]:
        """A ramp or a curve becomes two curves. A point on the cut may stay with the first."""
        changes, later = [], []
        for chunk in takewhile(lambda chunk: chunk.time < cut, voice.chunks):
            ticks = int((cut - chunk.time) * self._resolution)
            for one in chunk.meaning.statements if chunk.kind != "call" else ():
                if isinstance(one, tree.Series) and one.points[-1][0] > ticks - (
                    len(one.points) < 2
                ):
                    before = [point for point in one.points if point[0] < ticks]
                    after = [(at - ticks, value) for at, value in one.points[len(before) :]]
                    _, start, end = one.span
                    if (
                        not before
                        and self.text[start - 1 : start] + self.text[end : end + 1] == "\n\n"
                    ):
                        end += 1
                    changes.append(Replacement(start, end, self._curve(one, before)))
                    later.append(self._curve(one, after))
        if not later:
            return []
        if voice.until < cut:
            return padded(self, voice, cut)
        last = [chunk for chunk in voice.chunks if chunk.time < cut][-1]
        return [*changes, Joiner(self, voice).after(last, "\n".join(later))]

    def _curve(self, series: tree.Series, points: Sequence[tuple[int, int]]) -> str:
        control = next((one for one in self.song.score.controls if one.span == series.span), None)
        if not (points and control):
            return ""
        sign = "+" if series.target.low < 0 else ""
        words = ["CURVE", target_text(control), *(f"{value:{sign}}@{at}" for at, value in points)]
        return continued(" ".join(words))

    def slot_divided(self, offset: int, beats: Fraction) -> list[Replacement]:
        return cycle_expanded(self.song, offset) or super().slot_divided(offset, beats)


SPLICER = NamidiSplicer
