"""Lets words go wherever their notes go, while bars are being rearranged.

The `w:` lines are taken out, and each note that is sung gets a tag such as `[r:sung 7]`. Afterwards
the tags become `w:` lines again.
"""

import re
from collections.abc import Iterator
from itertools import groupby

from mutui.lang.abc.rewriting.slots import Slot
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.abc.rewriting.words import items_of
from mutui.lang.writing.bars.splicer import Chunk
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.text_lines import line_end

# Its number, and in a repeat that has been written out, which time through of how many it is.
_TAG = re.compile(r"\[r:sung ([0-9]+)(?: ([0-9]+)/([0-9]+))?\]")
_NO_WORD = "*"


def verse_chosen(text: str, bar: Chunk, verse: int, passes: int) -> Iterator[Replacement]:
    for tag in _TAG.finditer(text, bar.start, bar.end):
        yield Replacement(*tag.span(), f"[r:sung {tag[1]} {verse}/{passes}]")


class CarriedWords:
    def __init__(self, tune: Tune) -> None:
        self._tune = tune
        # By its tag's number, a note's syllable in each verse.
        self._verses: list[list[str]] = []
        # The lines as they were written, by the tags of the notes that they stood under.
        self._lines: dict[tuple[str, ...], str] = {}

    def taken_in(self) -> Iterator[Replacement]:
        tune, text = self._tune, self._tune.text
        # For each voice, the notes above its last line of words, their tags, and where that is.
        above: dict[str, tuple[list[Slot], tuple[str, ...], int]] = {}
        for field in tune.fields:
            if field.letter == "s":
                raise Refusal("the symbols of an s: line would no longer stand at their notes")
            if field.letter != "w":
                continue
            start, voice = text.rfind("\n", 0, field.span.start), tune.place(field.span.start).voice
            end = line_end(text, field.parts[-1].end)
            slots, tags, since = above.get(voice, ([], (), 0))
            line = tune.layers.get((voice, 0), ())
            if new := [slot for slot in line if slot.heads and since <= slot.start < start]:
                slots = new
                tags = tuple(f"[r:sung {len(self._verses) + at}]" for at in range(len(new)))
                self._verses += ([] for _ in new)
                for slot, tag in zip(slots, tags, strict=True):
                    yield Replacement(slot.start, slot.start, tag)
            above[voice] = slots, tags, start
            items = items_of(text, field, slots)
            for slot, verses in zip(slots, self._own_verses(tags), strict=True):
                first, last = items.get(slot, (0, 0))
                goes_on = first < last and text[first] not in "*_-" and text[last : last + 1] == "-"
                verses.append(text[first : last + goes_on] or _NO_WORD)
            self._lines[tags] = self._lines.get(tags, "") + text[start:end]
            yield Replacement(start, end, "")

    def given_back(self, tune: Tune) -> Iterator[Replacement]:
        text = tune.text
        found = {tag.end(): tag for tag in _TAG.finditer(text)} if self._verses else {}
        yield from (Replacement(*tag.span(), "") for tag in found.values())
        for (_, layer), slots in tune.layers.items() if found else ():
            notes = [slot for slot in slots if slot.heads and not layer]
            lines = groupby(notes, lambda slot: line_end(text, slot.start))
            waiting = None
            for end, line in lines:
                tags = [found.get(slot.start) for slot in line]
                words = self._lines.get(tuple(tag[0] if tag else "" for tag in tags))
                if words := words or self._printed(tags):
                    # Words begin at the first note that has no line of words below it yet.
                    yield from [Replacement(waiting, waiting, "\nw:")] if waiting else ()
                    yield Replacement(end, end, words)
                waiting = None if words else end

    def _own_verses(self, tags: tuple[str, ...]) -> Iterator[list[str]]:
        return (self._verses[int(tag[1])] for tag in map(_TAG.fullmatch, tags) if tag)

    def _printed(self, tags: list[re.Match[str] | None]) -> str:
        columns = [self._sung(tag) if tag else [_NO_WORD] for tag in tags]
        lines = []
        for verse in range(max(map(len, columns))):
            words = [column[verse % len(column)] for column in columns]
            while words and words[-1] == _NO_WORD:
                words.pop()
            text = "".join(word + " " * (len(word) < 2 or word[-1] != "-") for word in words)
            lines.append(f"\nw: {text}".rstrip())
        return "".join(lines) if any(line != "\nw:" for line in lines) else ""

    def _sung(self, tag: re.Match[str]) -> list[str]:
        verses = self._verses[int(tag[1])]
        if not tag[2]:
            return verses
        verse, passes = int(tag[2]), int(tag[3])
        if passes > 1:
            return verses[verse::passes] or [verses[verse % len(verses)]]
        # An ending goes on with the verse that led to it, if that has words for it.
        words = (one for one in (verses[verse % len(verses)], *verses) if one != _NO_WORD)
        return [next(words, _NO_WORD)]
