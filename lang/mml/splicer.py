"""MML's tracks as chunks in time: notes, commands, and whole tuplets, repeats and macro calls."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

from mutui.lang.mml import song as reading
from mutui.lang.mml.expansion import Call
from mutui.lang.mml.game import OUTSIDE_SCORES, GameInterpreter
from mutui.lang.mml.interpreter import MmlInterpreter
from mutui.lang.mml.once import MmlRepeats
from mutui.lang.mml.preprocessor import Preprocessor
from mutui.lang.mml.printer import velocity_text
from mutui.lang.mml.repeats import RepeatText, repeats_in
from mutui.lang.mml.rewriter import MmlRewriter
from mutui.lang.mml.tokens import PLACE, Token
from mutui.lang.mml.tree import Node, Repeat
from mutui.lang.reading.builder import Ticks
from mutui.lang.writing.bars.row import RowSplicer
from mutui.lang.writing.bars.splicer import Chunk
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.lettered import LetteredRewriter
from mutui.lang.writing.song import Song

_FIXED = re.compile(r"(?i)#(?:title|copyright|timebase|octave|velocity)|@sy")
_MARK = re.compile(r"(?i)#marker|p\Z")
_NAMES = {"o": "octave", "@v": "v", "bt": "metre"}


class _Walk(MmlInterpreter):
    """Notes, for each extent of the text, the beats that it takes and the settings before it."""

    def __init__(self, song: Song, starts: list[int]) -> None:
        super().__init__(job := song.job())
        self._name, self._starts = song.source.name, starts
        self.beats: dict[int, Fraction] = {}
        self.states: dict[int, dict[str, str]] = {}
        self._depth = 0
        reading.play(job, self, GameInterpreter(job))
        self.states[len(starts)] = self._state()

    def _play(self, node: Node, share: Ticks | None = None) -> None:
        if self._depth or isinstance(node, Repeat):
            super()._play(node, share)
            return
        token, start = node if isinstance(node, Token) else node.opening, self.now
        source, offset, _ = token.calls[0] if token.calls else token.span
        place = bisect_right(self._starts, offset) - 1
        is_counted = source == self._name and token.name not in (PLACE, ";")
        if (is_counted or token.name == ";") and place not in self.states:
            self.states[place] = self._state()
        self._depth += 1
        super()._play(node, share)
        self._depth -= 1
        if is_counted:
            beats = Fraction(self.now - start, self._builder.resolution)
            self.beats[place] = self.beats.get(place, 0) + beats

    def _state(self) -> dict[str, str]:
        own = vars(self.settings)
        velocity = own["velocity"]
        return {
            "@ch": f"@ch{own['channel']}",
            "ns": f"ns{own['shift']}",
            "octave": f"o{own['octave']}",
            "l": f"l{own['division']}",
            "q": f"q{own['_gate']}",
            "@q": f"@q{own['_gate_cut']}",
            "v": velocity_text(velocity) if own["_velocity_step"] > 1 else f"@v{velocity}",
        }


class MmlSplicer(RowSplicer):
    @cached_property
    def _is_game(self) -> bool:
        return self.song.in_force(0).own == OUTSIDE_SCORES

    @cached_property
    def _parts(self) -> tuple[dict[int, Call], dict[int, int]]:
        """By their offsets, the calls, and the ends of the calls and the definitions."""
        job = self.song.job()
        preprocessor = Preprocessor(job)
        parts = list(preprocessor.song(job.cursor()))
        calls = {part.span.start: part for part in parts if isinstance(part, Call)}
        ends = {start: call.span.end for start, call in calls.items()}
        for macro in preprocessor.definitions:
            if macro.body.source.name == self.song.source.name:
                start = self.row.tokens[self.song.token_at(macro.opened_at - 1)].start
                ends[start] = macro.closed_at + 1
        return calls, ends

    @cached_property
    def _extents(self) -> list[tuple[int, int]]:
        row, extents, place = self.row, [], 0
        while place < len(row.tokens):
            first, depth = place, 0
            while place < len(row.tokens) and (place == first or depth):
                kind, start, *_ = row.tokens[place]
                depth += kind in ("repeat", "tuplet", "open")
                depth -= kind in ("tuplet end", "close") or row.name(place) == ":/"
                if end := self._parts[1].get(start):
                    place = self.song.token_at(end - 1)
                place += 1
                # A length after a macro's name, or a command's text, belongs to what it follows.
                while self._is_tail(place):
                    place += 1
            if row.kind(first) != "comment":
                extents.append((first, place - 1))
        return extents

    def _is_tail(self, place: int) -> bool:
        kind = self.row.kind(place)
        return (
            kind in ("wall", "timed")
            and self.text[self.row.tokens[place].start] in "'\"0123456789.%"
        )

    @cached_property
    def _walk(self) -> _Walk:
        return _Walk(self.song, self._starts)

    @cached_property
    def _starts(self) -> list[int]:
        return [self.row.tokens[first].start for first, _ in self._extents]

    def extents(self) -> Iterator[tuple[int, int]]:
        return super().extents() if self._is_game else iter(self._extents)

    def chunk(self, first: int, last: int, time: Fraction) -> Chunk | None:
        if self._is_game:
            return super().chunk(first, last, time)
        row, (kind, start, *_) = self.row, self.row.tokens[first]
        end, name = row.tokens[last].end, row.name(first).lower()
        name = "bt" if self.text[start : start + 2].lower() == "bt" else name
        beats = self._walk.beats.get(bisect_right(self._starts, start) - 1)
        if beats is None or _FIXED.match(self.text, start, end):
            return None
        chunk = Chunk(start, end, time, beats, sets=_NAMES.get(name, name))
        if beats:
            chunk.kind = "call" if kind in ("repeat", "tuplet", "wall") else "plain"
            if (repeat := self._repeats.get(start)) and repeat.exit is repeat.closing:
                chunk.times = repeat.times
        elif kind == "shift" or _MARK.match(self.text, start, end):
            chunk.kind = "shift" if kind == "shift" else "mark"
        return chunk

    def settings_between(self, left: int, right: int) -> dict[str, str]:
        if self._is_game:
            return super().settings_between(left, right)
        old, new = self._state_at(left), self._state_at(right)
        row = self.row
        assert isinstance(row, LetteredRewriter)
        return {name: row.cased(text, left) for name, text in new.items() if text != old[name]}

    def _state_at(self, offset: int) -> dict[str, str]:
        place, states = bisect_right(self._starts, offset - 1), self._walk.states
        return next(states[at] for at in range(place, len(self._starts) + 1) if at in states)

    def metre_text(self, numerator: int, denominator: int) -> str:
        return f"bt {numerator}/{denominator}"

    def repeated(self, chunk: Chunk, times: int) -> str:
        return self._repeats[chunk.start].passes(times)

    def written_out(self, chunk: Chunk) -> list[Replacement]:
        if repeat := self._repeats.get(chunk.start):
            return [repeat.split(repeat.times - 1)]
        if self.text[chunk.start] == "{" and isinstance(self.row, MmlRewriter):
            first, last = map(self.song.token_at, (chunk.start, chunk.end - 1))
            return self.row.without_braces(range(first, last + 1), {})
        call = self._parts[0].get(chunk.start)
        if not call or self.text[chunk.start] != "$":
            raise Refusal("that bar line lies within an included file")
        return MmlRepeats(self.song).written_out(call.span)

    @cached_property
    def _repeats(self) -> dict[int, RepeatText]:
        return {repeat.opening.start: repeat for repeat in repeats_in(self.song)}


SPLICER = MmlSplicer
