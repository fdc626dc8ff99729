"""Reads `w:` lines, and sings one verse each time that their notes are played."""

import re
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterable, Iterator

from mutui.lang.abc.reading.alignment import Alignment
from mutui.lang.abc.reading.draft import Draft
from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.strings import unescaped
from mutui.lang.abc.tree import Bar, Event, Syllable, in_time
from mutui.lang.reading.builder import Ticks

ITEM = r"(?P<syllable>(?:\\\S|[^\s_*|\\-]|(?!))++)|\|++|[_*-]"
VERSE_NUMBER = r"[0-9]++(?:[.)][~\s]*+|~)(?=[^\s0-9])"

Sung = tuple[Ticks, Syllable]


class LyricReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._alignments: dict[Voice, Alignment] = {}
        # In older files a backslash joins a line to the next.
        self._is_continued = False
        self._last: Syllable | None = None

    def read(self, field: Field) -> None:
        draft = self._draft
        draft.has_lyrics = True
        notes = self._alignments.setdefault(draft.voice, Alignment(draft.voice, draft.job))
        if notes.has_new_notes or not self._is_continued:
            notes.begin_line(field)
            self._last = None
            for event in notes.events:
                event.verses = event.verses or []
                event.verses.append(None)
        for part in field.parts:
            number = part is field.parts[0] and part.looking_at(re.compile(VERSE_NUMBER))
            start = number.end() if number else part.position
            for found in re.compile(ITEM).finditer(part.text, start, part.end):
                if found["syllable"]:
                    text = _readable(part.source.text[found.start() : found.end()])
                    self._place(Syllable(text, part.span(*found.span())), notes.next_note())
                elif found[0][0] == "|":
                    notes.bar_line(found, field)
                elif found[0] != "-" or self._hyphen(part.text[found.start() - 1]):
                    notes.next_note()
        self._is_continued = field.value.endswith("\\")
        if self._last and self._last.ending and not self._is_continued:
            self._last.ending = "\n"

    def _place(self, syllable: Syllable, note: Event | None) -> None:
        if note and note.verses and syllable.text:
            note.verses[-1] = self._last = syllable

    def _hyphen(self, before: str) -> bool:
        """Keep the word open, and tell whether the hyphen takes a note of its own."""
        if self._last:
            self._last.ending = ""
        return before in " \t-:"


def _readable(written: str) -> str:
    return unescaped(re.sub(r"(?<!\\)~", " ", written).replace("\\-", "-")).strip()


class Singer:
    def __init__(self) -> None:
        self._sung: list[Sung] = []
        self._playings: Counter[Event] = Counter()

    def sing(self, bars: list[Bar], time: Ticks) -> None:
        verse, in_ending = 0, False
        for bar_start, bar in in_time(bars, time):
            in_ending = bool(bar.ending) or (in_ending and not bar.opens)
            # An ending goes on with the verse that led to it, if that has words for it.
            ending_verse = _verse_with_words(bar, verse) if in_ending else None
            for start, event in in_time(bar.layers[0], bar_start):
                if event.heads and not in_ending:
                    verse = self._playings[event]
                    self._playings[event] += 1
                if event.verses:
                    row = verse if ending_verse is None else ending_verse
                    if syllable := event.verses[row % len(event.verses)]:
                        self._sung.append((start, syllable))
            in_ending = in_ending and not (bar.closes or bar.is_doubled)

    def lines(self) -> Iterator[list[Sung]]:
        line: list[Sung] = []
        for sung in self._sung:
            line.append(sung)
            if sung[1].ending == "\n":
                yield line
                line = []
        if line:
            yield line


def _verse_with_words(bar: Bar, wanted: int) -> int:
    verses = [event.verses for event in bar.layers[0] if event.verses]
    if any(rows[wanted % len(rows)] for rows in verses):
        return wanted
    return min((row for rows in verses for row, words in enumerate(rows) if words), default=0)


def one_text(singers: Iterable[Singer]) -> Iterator[Sung]:
    """A score has one line of words at a time, so a voice's are kept where no earlier one sings."""
    taken: list[tuple[Ticks, Ticks]] = []
    for singer in singers:
        for line in singer.lines():
            start, end = line[0][0], line[-1][0]
            place = bisect_left(taken, (start, start))
            runs_into_next = place < len(taken) and taken[place][0] <= end
            if not (runs_into_next or (place and taken[place - 1][1] >= start)):
                insort(taken, (start, end))
                yield from line
