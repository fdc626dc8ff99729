"""Puts a voice's chunks in a new order, with the settings and the blanks that the joins need."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, pairwise, takewhile
from typing import NamedTuple

from mutui.lang.writing.bars.splicer import Chunk, Splicer, Voice
from mutui.lang.writing.draft import in_order, replaced
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.text_lines import line_start

_BLANKS = re.compile(r"\s*")
# A reader's "comment" may also be text that it passes over, such as the quotes around ANSI music.
_COMMENT_SIGNS = ("//", "/*", "--", "==", "%")
_WIDEST_LINE = 80


class Use(NamedTuple):
    """A chunk in its new place, with any changes to its own text."""

    chunk: Chunk
    changes: Sequence[Replacement] = ()
    # What it sets because of those.
    sets: str = ""


class Silence(NamedTuple):
    bars: Sequence[Fraction]


Item = Use | Silence


class _Text(NamedTuple):
    """Text to be joined. A line break is kept where both sides had one, or if either needs it."""

    text: str
    opens_line: bool = False
    closes_line: bool = False
    needs_opening: bool = False
    needs_closing: bool = False
    # Whether it has a blank line on both sides.
    is_paragraph: bool = False


class Joiner:
    """If it `is_sparing`, it leaves out the settings that the voice does not seem to need."""

    def __init__(self, splicer: Splicer, voice: Voice, is_sparing: bool = True) -> None:
        self._splicer, self._song, self._text = splicer, splicer.song, splicer.text
        self._voice, self._chunks, self._is_sparing = voice, voice.chunks, is_sparing
        self._places = {chunk: place for place, chunk in enumerate(voice.chunks)}
        self._uses: Counter[Chunk] = Counter()
        self._sets_metre = any(one.sets == "metre" and one.time for one in voice.chunks)

    def in_order(self, order: Sequence[Item]) -> Iterator[Replacement]:
        """As many chunks as can stay where they are do so."""
        chunks, last, added = self._chunks, -1, list[Item]()
        first = next((place for place, chunk in enumerate(chunks) if chunk.beats), 0)
        has_played = False
        self._uses = Counter(item.chunk for item in order if isinstance(item, Use))
        for number, item in enumerate(order):
            place = self._places[item.chunk] if isinstance(item, Use) else -1
            # A marker above the song's first settings cannot stay if music comes before it.
            if isinstance(item, Use) and place > last and not (has_played and place < first):
                if added or place > last + 1:
                    yield from self._between(last, place, added, order[number:])
                yield from item.changes
                last, added = place, []
            else:
                added.append(item)
            has_played |= isinstance(item, Silence) or bool(item.chunk.beats)
        if added or last + 1 < len(chunks):
            yield from self._between(last, len(chunks), added, ())

    def after(self, chunk: Chunk, text: str) -> Replacement:
        return self._laid((self._end(chunk),) * 2, [_Text(text)])

    def _between(
        self, left: int, right: int, added: list[Item], following: Sequence[Item]
    ) -> Iterator[Replacement]:
        """What is between two chunks that stay goes, and the added ones come."""
        chunks = self._chunks
        runs = self._runs([Use(chunk) for chunk in chunks[left + 1 : right]])
        sites = [(self._start(run[0].chunk), self._end(run[-1].chunk)) for run in runs]
        times = [(run[0].chunk.time, run[-1].chunk.until) for run in runs]
        home = next((at for at, (start, end) in enumerate(times) if start < end), None)
        if added and home is None:
            time = chunks[left].until if left >= 0 else Fraction(0)
            is_first = not time and right < len(chunks)
            offset = self._start(chunks[right]) if is_first else self._end(chunks[left])
            if not sites or sites[0][0] > _blanks_end(self._text, offset) or is_first:
                sites, times = [(offset, offset), *sites], [(time, time), *times]
            home = 0
        for number, (site, (start, end)) in enumerate(zip(sites, times, strict=True)):
            own = added if number == home else []
            yield self._laid(site, list(self._texts(site, (start, end), own, following)))

    def _texts(
        self,
        site: tuple[int, int],
        times: tuple[Fraction, Fraction],
        added: list[Item],
        following: Sequence[Item],
    ) -> Iterator[_Text]:
        offset, time, done = site[0], times[0], 0
        while done < len(added):
            if isinstance(item := added[done], Silence):
                text = self._splicer.silence(self._voice, item.bars, offset)
                yield _Text(text, opens_line=True, closes_line=True)
                done += 1
                continue
            uses = takewhile(lambda one: isinstance(one, Use), added[done:])
            run = self._runs([one for one in uses if isinstance(one, Use)])[0]
            copy, first, last = self._copy(run), run[0].chunk, run[-1].chunk
            ahead = [*added[done:], *following]
            if settings := self._settings((offset, time), (first.start, first.time), ahead):
                yield _Text(settings, copy.opens_line)
            yield copy
            offset, time, done = last.end, last.until, done + len(run)
        if settings := self._settings((offset, time), (site[1], times[1]), following):
            yield _Text(settings)

    def _settings(
        self, left: tuple[int, Fraction], right: tuple[int, Fraction], ahead: Sequence[Item]
    ) -> str:
        """What must be said for text from the right place to follow that at the left one."""
        splicer, song = self._splicer, self._song
        settings = splicer.settings_between(left[0], right[0])
        old, new = (
            song.score.bars.metre_at(int(song.ticks(time)) - 1)[1:] for _, time in (left, right)
        )
        if self._sets_metre and old != new:
            settings["metre"] = splicer.metre_text(*new)
        if self._is_sparing:
            for item in ahead:
                if isinstance(item, Silence):
                    break
                for name in (item.sets or item.chunk.sets).split():
                    settings.pop(name, None)
                if item.chunk.beats:
                    break
            else:
                return ""
        return splicer.gap(left[0]).join(settings.values())

    def _runs(self, uses: list[Use]) -> list[list[Use]]:
        """Those that stand side by side in the text are taken together."""
        runs: list[list[Use]] = []
        for use in uses:
            last = runs[-1][-1].chunk if runs else None
            is_next = last and self._places[use.chunk] == self._places[last] + 1
            if last and is_next and self._are_neighbours(last, use.chunk):
                runs[-1].append(use)
            else:
                runs.append([use])
        return runs

    def _are_neighbours(self, left: Chunk, right: Chunk) -> bool:
        return all(token.kind == "comment" for token in self._song.tokens_in(left.end, right.start))

    def _start(self, chunk: Chunk) -> int:
        """The comments above a chunk go with it, unless they head the voice or some other text."""
        place = self._places[chunk]
        if place and chunk.time and self._are_neighbours(self._chunks[place - 1], chunk):
            return _blanks_end(self._text, self._end(self._chunks[place - 1]))
        return chunk.start

    def _end(self, chunk: Chunk) -> int:
        """So does a comment that ends its line."""
        song, text = self._song, self._text
        for kind, start, end, *_ in song.tokens[song.token_at(chunk.end - 1) + 1 :][:1]:
            is_open = text.rfind("/*", start, end) > text.rfind("*/", start, end)
            is_comment = kind == "comment" and text.startswith(_COMMENT_SIGNS, start)
            if is_comment and "\n" not in text[chunk.end : start] and not is_open:
                return end
        return chunk.end

    def _copy(self, run: list[Use]) -> _Text:
        text, start, end = self._text, self._start(run[0].chunk), self._end(run[-1].chunk)
        changes = in_order(chain.from_iterable(use.changes for use in run))
        # Where each step has a line, only a blank line shows where a copy begins.
        is_long = self._splicer.gap(start) == "\n" and text.count("\n", start, end) >= 3
        is_apart = text.count("\n", _blanks_start(text, start), start) > 1
        own = [Replacement(first - start, last - start, new) for first, last, new in changes]
        return _Text(
            replaced(text[start:end], own),
            not text[line_start(text, start) : start].strip(" \t<>") and start > 0,
            "\n" in text[end : _blanks_end(text, end)],
            self._takes_line(start),
            self._takes_line(end - 1),
            is_long and (is_apart or self._uses[run[-1].chunk] > 1),
        )

    def _takes_line(self, offset: int) -> bool:
        song = self._song
        if not 0 <= offset < len(self._text) or (place := song.token_at(offset)) < 0:
            return False
        token = song.tokens[place]
        is_comment = token.kind == "comment" and self._text.startswith(_COMMENT_SIGNS, token.start)
        return offset < token.end and (
            is_comment or token.kind == "field" or self._text[offset] == "\\"
        )

    def _is_bracket(self, offset: int) -> bool:
        """Whether the voice's text is enclosed there, as by the quotes of `PLAY "CDE"`."""
        kind = self._song.tokens[self._song.token_at(offset)].kind
        return self._text[offset] in '[]"' and kind in ("wall", "end", "comment")

    def _laid(self, site: tuple[int, int], texts: list[_Text]) -> Replacement:
        """In place of the site's text, and of the blanks on both sides of it."""
        text, (start, end) = self._text, site
        first, last = _blanks_start(text, start), _blanks_end(text, end)
        before, after = text[first:start], text[end:last]
        if not texts:
            blanks = max(after, before, key=lambda blanks: (blanks.count("\n"), len(blanks)))
            return Replacement(first, last, after if last == len(text) else blanks * bool(first))
        line = text[line_start(text, start) : start]
        new_line = "\n" + line[: len(line) - len(line.lstrip())]
        gap = self._splicer.gap(start).replace("\n", new_line)

        def between(left: _Text, right: _Text) -> str:
            breaks = left.closes_line and right.opens_line
            return new_line if breaks or left.needs_closing or right.needs_opening else gap

        is_full = "\n" in after and len(line + texts[0].text) > _WIDEST_LINE
        left = _Text("", False, "\n" in after, False, is_full or self._takes_line(first - 1))
        right = _Text("", "\n" in before, False, self._takes_line(last))
        begins = "\n" in before or not first or self._is_bracket(first - 1)
        parts = [before if begins else between(left, texts[0])]
        for one, following in pairwise(texts):
            parts += one.text, between(one, following)
        ends = "\n" in after or last == len(text) or self._is_bracket(last)
        parts += texts[-1].text, after if ends else between(texts[-1], right)
        if texts[-1].is_paragraph and last < len(text) and parts[-1].count("\n") == 1:
            parts[-1] = "\n" + parts[-1]
        if any(one.is_paragraph for one in texts) and first and parts[0].count("\n") == 1:
            parts[0] = "\n" + parts[0]
        # Several voices may add their text at one place, so blanks that stay are not replaced.
        if parts[0] == before:
            parts[0], first = "", start
        if parts[-1] == after:
            parts[-1], last = "", end
        return Replacement(first, last, "".join(parts))


def _blanks_start(text: str, offset: int) -> int:
    while offset and text[offset - 1].isspace():
        offset -= 1
    return offset


def _blanks_end(text: str, offset: int) -> int:
    found = _BLANKS.match(text, offset)
    return found.end() if found else offset
