"""An `&` overlay says what a chord cannot: notes with marks of their own, or one pitch twice."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from mutui.lang.abc.rewriting.accidentals import sign_of, written_key
from mutui.lang.abc.rewriting.printing import Printer
from mutui.lang.abc.rewriting.scanning import ScannedTune
from mutui.lang.abc.rewriting.slots import Extent, Head, Slot
from mutui.lang.abc.rewriting.voice_line import VoiceLine
from mutui.lang.abc.scale import step_name
from mutui.lang.reading.builder import Ticks
from mutui.lang.writing.edits import Refusal, Replacement

# A note that is held under more notes than this is not tied from chord to chord.
_MOST_CHORDS = 2
# What could make a note at the bar's end read otherwise: a dynamic, or a field.
_SETTING = re.compile(r"[!+:\n]")
_OPENING = re.compile(r" *& *\Z")


def span_bars(tune: ScannedTune) -> bool:
    """Whether the tune has a `(&`, after which an overlay need not start at its own bar line."""
    span = tune.song.piece.tune.span[1:] if tune.song.piece.tune else (0, 0)
    return tune.cursor.text.find("(&", *span) >= 0


def reads_better(tune: ScannedTune, line: VoiceLine, start: Ticks, end: Ticks) -> bool:
    """Whether a note that could join the chords there is better left in one piece."""
    if line.notes_between(start, end) <= _MOST_CHORDS:
        return False
    first, last = line.slot_at(start), line.slot_at(end - 1)
    if not (first and last and first.bar is last.bar and first.bar.line):
        return False
    # An overlay's notes take no words.
    has_words = any(field.letter in "ws" for field in tune.fields)
    opening = line.slots_between(*line.bar_around(first))[0].lead
    is_plain = not _SETTING.search(tune.cursor.text, opening, first.bar.line.start)
    return is_plain and not has_words and not span_bars(tune)


def written(
    tune: ScannedTune, line: VoiceLine, head: Head, start: Ticks, end: Ticks, marks: str
) -> Iterator[Replacement]:
    """An overlay for the note in each bar that it reaches."""
    printer = Printer(tune)
    while start < end:
        slot = line.slot_at(start)
        if not slot or not slot.bar.line:
            raise Refusal("another note is in the way")
        first, last = line.bar_around(slot)
        is_plain = head.alteration == written_key(slot)[head.step % 7] and "{" not in marks
        note = marks + ("" if is_plain else sign_of(head.alteration)) + step_name(head.step)
        stop = min(end, last)
        parts = ("x", start - first), (note, stop - start), ("x", last - stop)
        words = (
            name + printer.length(Fraction(ticks) / slot.place.unit)
            for name, ticks in parts
            if ticks
        )
        at, text = slot.bar.line.start, " ".join(("&", *words)) + "-" * (stop < end)
        is_spaced = tune.cursor.text[at - 1] == " "
        yield Replacement(at, at, f"{text} " if is_spaced else f" {text}")
        start, marks = stop, ""


def drop_emptied(tune: ScannedTune) -> list[Replacement]:
    """Take the overlays that have lost their last note out of the text, and out of `tune`."""
    changes = []
    for line in (line for (_, layer), line in tune.lines.items() if layer > 0):
        for slots in [list(run) for _, run in groupby(line, lambda slot: slot.bar)]:
            is_empty = not any(part.heads for slot in slots for part in slot.parts)
            was_heard = any(slot.heads for slot in slots)
            if is_empty and was_heard and (extent := _extent(tune, slots)):
                changes.append(Replacement(*extent, ""))
                line[:] = (slot for slot in line if slot not in slots)
    return changes


def _extent(tune: ScannedTune, slots: list[Slot]) -> Extent | None:
    """An overlay with its `&`. None if it holds more than its notes, such as a chord symbol."""
    text, last = tune.cursor.text, slots[-1]
    start, end = slots[0].lead, last.tie.end if last.tie else last.end
    marks = {at for slot in slots for mark in slot.marks for at in range(mark.start, mark.end)}
    is_bare = not any(text[at] in '"!+:()\n' for at in range(start, end) if at not in marks)
    opening = _OPENING.search(text, max(0, start - 8), start)
    return Extent(opening.start(), end) if opening and is_bare and not span_bars(tune) else None
