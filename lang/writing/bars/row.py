"""Bars in a notation whose text is one row of notes, rests and commands."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from mutui.lang.writing.bars.splicer import Chunk, Splicer, Voice
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.lettered import LetteredRewriter
from mutui.lang.writing.row import RowRewriter
from mutui.lang.writing.song import Song

_SOUNDS = ("note", "rest", "open")


class RowSplicer(Splicer):
    def __init__(self, song: Song) -> None:
        super().__init__(song)
        if not isinstance(self.rewriter, RowRewriter):
            raise Refusal("this notation's bars can only be edited as text")
        self.row = self.rewriter
        if any(token.kind == "gap" for token in self.row.tokens):
            self.why_not = "bars at either end of a definition or a call can only be edited as text"

    def read_voices(self) -> list[Voice]:
        voices: list[Voice] = []
        is_over = True
        for first, last in self.extents():
            kind, start, *_ = self.row.tokens[first]
            end = self.row.tokens[last].end
            if is_over:
                voices.append(Voice(self.song.in_force(start).channel))
            voice, is_over = voices[-1], kind == "end"
            # The `>` of `<c d>` ends its bar, and does not begin the next.
            closes = kind == "shift" and voice.chunks and voice.chunks[-1].end == start
            closes = closes and not self.text[end : end + 9].lstrip("<>")[:1].strip()
            if (kind in ("tie", "gap") or closes) and voice.chunks and voice.chunks[-1].beats:
                chunk = voice.chunks[-1]
                chunk.end = end
                if kind == "tie":
                    chunk.untied = [Replacement(len(self.text[:start].rstrip(" ")), end, "")]
            elif not is_over and (new := self.chunk(first, last, voice.until)):
                voice.chunks.append(new)
                if new.beats and not new.time:
                    voice.channel = self.song.in_force(start).channel
        return voices

    def extents(self) -> Iterator[tuple[int, int]]:
        """The places of the first and the last token of each thing that stands in the row."""
        place = 0
        while place < len(self.row.tokens):
            last = self.row.chord_end(place)
            if self.row.kind(place) != "comment":
                yield place, last
            place = last + 1

    def chunk(self, first: int, last: int, time: Fraction) -> Chunk | None:
        """None for text that stays where it is."""
        row, kind = self.row, self.row.kind(first)
        chunk = Chunk(row.tokens[first].start, row.tokens[last].end, time, sets=kind)
        if kind in _SOUNDS:
            chunk.beats, chunk.kind = row.slot(first, last).beats, "plain"
        elif kind == "shift":
            chunk.kind = "shift"
        return None if kind == "wall" else chunk

    def gap(self, offset: int) -> str:
        return self._gap

    @cached_property
    def _gap(self) -> str:
        """A blank, unless the text has none at all between its notes."""
        pairs = pairwise(self.row.tokens)
        gaps = [self.text[a.end : b.start] for a, b in pairs if b.kind in _SOUNDS]
        return " " * (" " in gaps or len(gaps) < 2)

    def octave_text(self, offset: int) -> str:
        row = self.row
        assert isinstance(row, LetteredRewriter)
        text = row.cased(f"o{row.plain_printer(offset).octave}", offset)
        return text + self._gap * (not self.text[offset : offset + 1].isspace())

    def settings_between(self, left: int, right: int) -> dict[str, str]:
        if not isinstance(row := self.row, LetteredRewriter):
            return {}
        old, new = row.plain_printer(left), row.plain_printer(right)
        settings = {}
        if old.octave != new.octave:
            settings["octave"] = row.cased(f"o{new.octave}", left)
        if old.default != new.default:
            settings["length"] = row.cased(f"l{new.default[0]}{new.default[1]}", left)
        return settings
