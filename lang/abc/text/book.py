"""Finds the tunes of a file, and the file header that they all start from."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from mutui.lang.abc.text.lines import Field, field_value, is_barred_music, split_lines
from mutui.lang.reading.compilation import Options, Tune
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.limits import MAX_DIGITS
from mutui.lang.score.source import Source, Span

_NUMBER_LINE = re.compile(rf"^[ \t]*+X:(?![|:])[ \t]*+([0-9]{{1,{MAX_DIGITS}}})?", re.M)
_TITLE_LINE = re.compile(r"^[ \t]*+T:(.*)", re.M)
_BLANK_LINE = re.compile(r"\n[ \t]*+(?:\n|\Z)")
_MOST_RANGES_LISTED = 12


class Page(NamedTuple):
    tune: Tune
    # A line of music in the free text after it.
    stranded: Span | None = None


class Book:
    def __init__(self, source: Source) -> None:
        self.cursor = Cursor(source)
        self.header: list[Field] = []
        numbers = list(_NUMBER_LINE.finditer(self.cursor.text))
        # Without any `X:`, the whole text is one tune, blank lines and all.
        self.is_fragment = not numbers
        if numbers:
            self.header = list(self._file_header(numbers[0].start()))
            self.pages = list(self._pages(numbers))
        else:
            self.pages = [Page(self._tune(1, 0, self.cursor.end))]
        self.tunes = [page.tune for page in self.pages]

    def choose(self, options: Options) -> Page:
        """Raises `Mistake` if no tune has the number that is asked for."""
        if options.tune is None:
            after = bisect_right(self.tunes, options.tune_at or 0, key=lambda tune: tune.span.start)
            return self.pages[max(0, after - 1)]
        for page in self.pages:
            if page.tune.number == options.tune:
                return page
        numbers = _listed(sorted({tune.number for tune in self.tunes}))
        message = f"there is no tune X:{options.tune}; this file has {numbers}"
        raise Mistake(self.cursor.span(0, 0), message)

    def _file_header(self, end: int) -> Iterator[Field]:
        for lines in self._paragraphs(0, end):
            if isinstance(lines[0], Field):
                yield from (line for line in lines if isinstance(line, Field))

    def _pages(self, numbers: list[re.Match[str]]) -> Iterator[Page]:
        spare = max(int(found[1] or 0) for found in numbers)
        limits = [*(found.start() for found in numbers[1:]), self.cursor.end]
        for found, limit in zip(numbers, limits, strict=True):
            blank = _BLANK_LINE.search(self.cursor.text, found.start(), limit)
            end = blank.start() if blank else limit
            spare += not found[1]
            tune = self._tune(int(found[1] or spare), found.start(), end)
            yield Page(tune, _first_music(self._paragraphs(end, limit)))

    def _tune(self, number: int, start: int, end: int) -> Tune:
        found = _TITLE_LINE.search(self.cursor.text, start, end)
        title = Field("T", [field_value(self.cursor, *found.span(1))]).text if found else ""
        return Tune(number, title, self.cursor.span(start, end))

    def _paragraphs(self, start: int, end: int) -> Iterator[list[Field | Cursor]]:
        while start < end:
            blank = _BLANK_LINE.search(self.cursor.text, start, end)
            stop = blank.start() if blank else end
            if stop > start and (lines := split_lines(self.cursor.window(start, stop))):
                yield lines
            start = stop + 1


@lru_cache(maxsize=2)
def book_of(source: Source) -> Book:
    """A book is compiled once for each of its tunes, and must not be searched as often."""
    return Book(source)


def _first_music(paragraphs: Iterator[list[Field | Cursor]]) -> Span | None:
    for lines in paragraphs:
        for line in lines:
            if isinstance(line, Cursor) and is_barred_music(line.rest):
                return line.rest_span
    return None


def _listed(numbers: list[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    names = [str(low) if low == high else f"{low}-{high}" for low, high in runs]
    if len(names) > _MOST_RANGES_LISTED:
        names[_MOST_RANGES_LISTED - 1 : -1] = ["…"]
    return ", ".join(names)
