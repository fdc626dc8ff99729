"""Gives one voice's repeat first and second endings, or writes it out. It must have no words."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.abc.form.repeats import Strain
from mutui.lang.abc.printer import place_in
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.tree import Bar
from mutui.lang.score.written import Token
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.song import Song

# What may stand in front of a bar's first note, and belongs to it.
_LEADS = ("quoted", "tuplet", "slur", "graces", "decoration", "plus_signs", "symbol", "stray")
_NUMBER = re.compile(r"\[? *[0-9].*")
# The fields that change how notes are played, and can stand within a line.
_COPIED_FIELDS = "KLMQI"


class Staff(NamedTuple):
    """Bars are named by their places in `bars`."""

    song: Song
    voice: str
    bars: list[Bar]
    strains: list[Strain]

    def takes_endings(self, strain: Strain, place: int) -> bool:
        """There must be a whole bar in front of them."""
        before = self.bars[strain.body.start : place]
        has_bar = any(bar.length and not bar.is_pickup for bar in before)
        is_plain = strain.times == 2 and len(strain.endings) != 1
        return has_bar and is_plain

    def with_endings(self, strain: Strain, place: int) -> Iterator[Replacement]:
        """They begin at the bar. Endings that are there already begin sooner."""
        start, closing = self._start(place), self._closing(strain.body[-1])
        copy = self._copy(start, closing.start)
        yield Replacement(start, start, "[1 ")
        if strain.endings:
            first, second = (ending.bars.start for ending in strain.endings[:2])
            at = self._start(second)
            yield from (self._unnumbered(first), Replacement(at, at, f"{copy}|{self._gap(at)}"))
        else:
            # An ending that fills lines of its own gets the same the second time.
            has_lines = "\n" in copy or self.song.source.text[start - 1] == "\n"
            gap = "\n" if has_lines else self._gap(closing.start)
            text = f":|{gap}[2 {copy}{self._final(closing)}"
            yield Replacement(closing.start, closing.end, text)

    def written_out(self, strain: Strain, joins: bool) -> Iterator[Replacement]:
        """If it `joins`, a pickup and the short bar before it become one bar."""
        first, text = self.bars[strain.body.start], self.song.source.text
        start, closing = self._start(strain.body.start), self._closing(strain.body[-1])
        copy = self._copy(start, closing.start)
        line = "" if joins and first.is_pickup else "|" if joins else "||"
        gap = "\n" if "\n" in copy else self._gap(closing.start) or " " * (not line)
        if first.opens:
            yield from self._unopened(self._token(first.opening_span.start))
        for number, ending in enumerate(strain.endings, 1):
            yield self._unnumbered(ending.bars.start)
            if number < strain.times:
                sign = self._closing(ending.bars[-1])
                end = sign.start + len(_NUMBER.sub("", text[sign.start : sign.end]))
                yield Replacement(sign.start, end, f"{line}{gap}{copy}|")
        if not strain.endings:
            passes = f"{line}{gap}{copy}" * (strain.times - 1)
            yield Replacement(closing.start, closing.end, passes + self._final(closing))
        # Without an opening sign, a later repeat might now go back further.
        for later in self.strains[self.strains.index(strain) + 1 :]:
            if later.times > 1:
                if later.body and not self.bars[later.body.start].opens:
                    at = self._start(later.body.start)
                    follows_line = text[:at].rstrip(" ").endswith("|")
                    at = len(text[:at].rstrip(" ")) if follows_line else at
                    yield Replacement(at, at, ":" if follows_line else "|:")
                break

    def _token(self, offset: int) -> Token:
        return self.song.tokens[self.song.token_at(offset)]

    def _closing(self, place: int) -> Token:
        return self._token(self.bars[place].closing_span.start)

    def _start(self, place: int) -> int:
        tokens, bar = self.song.tokens, self.bars[place]
        at = self.song.token_at(bar.span.start)
        while tokens[at - 1].kind in _LEADS:
            at -= 1
        return tokens[at].start

    def _gap(self, offset: int) -> str:
        return " " * (self.song.source.text[offset - 1] == " ")

    def _final(self, closing: Token) -> str:
        """What is left of a `:|` or `::` that no longer goes back."""
        sign = self.song.source.text[closing.start : closing.end]
        return "|]" if sign.endswith("]") else "||:" if sign.endswith(":") else "||"

    def _unopened(self, sign: Token) -> Iterator[Replacement]:
        text = self.song.source.text
        shape = text[sign.start : sign.end].rstrip(":") or ":|"
        if shape == "|" and text[sign.start - 1] in "\n]":
            yield Replacement(sign.start, sign.end + (text[sign.end] == " "), "")
        else:
            yield Replacement(sign.start, sign.end, shape)

    def _unnumbered(self, place: int) -> Replacement:
        text, sign = self.song.source.text, self._token(self.bars[place].opening_span.end - 1)
        start = sign.start + len(_NUMBER.sub("", text[sign.start : sign.end]))
        is_spare = text[sign.end] == " " and text[start - 1] in " \n"
        return Replacement(start, sign.end + is_spare, "")

    def _copy(self, start: int, end: int) -> str:
        """The voice's own text, without comments."""
        song, text = self.song, self.song.source.text
        copy, done = "", start
        for kind, first, last, _, read in song.tokens_in(start, end):
            own = text[first:last]
            if kind == "comment" or place_in(song.in_force(first)).voice != self.voice:
                continue
            if isinstance(read, Field) and read.letter not in _COPIED_FIELDS:
                continue
            between = text[done:first]
            copy += ("\n" if "\n" in between else between if between.isspace() else "") + own
            done = last
        return copy + ("\n" if "\n" in text[done:end] else self._gap(end))
