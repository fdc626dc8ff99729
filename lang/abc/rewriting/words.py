"""Keeps lyrics under their notes when an edit changes how many notes a line has."""

import re
from collections.abc import Iterator
from itertools import pairwise

from mutui.lang.abc.reading.lyrics import ITEM, VERSE_NUMBER
from mutui.lang.abc.rewriting.printing import Fillings, filling_of
from mutui.lang.abc.rewriting.slots import Extent, Head, Slot
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.abc.text.lines import Field
from mutui.lang.writing.edits import Refusal, Replacement

_Singers = list[tuple[Slot, Slot | None]]

_SKIPS = ("*", "_", "-")


def realigned(tune: Tune, fillings: Fillings) -> Iterator[Replacement]:
    # For each voice and kind of line, the slots above its last one, and that line's offset.
    above: dict[tuple[str, str], tuple[list[Slot], int]] = {}
    for field in tune.fields:
        if field.letter in "ws":
            start = field.span.start
            voice = tune.place(start).voice
            slots, since = above.get((voice, field.letter), ([], 0))
            line = tune.layers.get((voice, 0), ())
            slots = [slot for slot in line if since <= slot.start < start] or slots
            above[voice, field.letter] = slots, start
            if (singers := _singers(slots, fillings)) == [
                (slot, slot) for slot in slots if slot.heads
            ]:
                continue
            if field.letter == "s":
                raise Refusal("the symbols of an s: line would no longer stand at their notes")
            yield from _realign(tune.text, items_of(tune.text, field, slots), singers)


def _singers(slots: list[Slot], fillings: Fillings) -> _Singers:
    """For each note or chord there now is: its slot, and the slot whose syllable it sings."""
    found: _Singers = []
    sung = -1
    for slot in slots:
        for part in filling_of(slot, fillings).parts:
            if part.heads:
                own = (one for one in part.heads if one.offset is not None or not one.is_continued)
                heads = (head for head in own if isinstance(head, Head))
                homes = [head.home for head in heads if head.home and head.home.start > sung]
                home = slot if slot in homes else min(homes, key=lambda h: h.start, default=None)
                sung = home.start if home else sung
                found.append((slot, home))
    return found


def items_of(text: str, field: Field, slots: list[Slot]) -> dict[Slot, Extent]:
    """The syllable or skip that each note has."""
    items: dict[Slot, Extent] = {}
    notes = [slot for slot in reversed(slots) if slot.heads]
    last: Slot | None = None
    for part in field.parts:
        number = part is field.parts[0] and part.looking_at(re.compile(VERSE_NUMBER))
        for found in re.compile(ITEM).finditer(
            text, number.end() if number else part.position, part.end
        ):
            if found[0][0] == "|":
                while last and notes and notes[-1].bar is last.bar:
                    notes.pop()
            elif notes and (found[0] != "-" or text[found.start() - 1] in " \t-:"):
                last = notes.pop()
                items[last] = Extent(*found.span())
    return items


def _realign(text: str, items: dict[Slot, Extent], singers: _Singers) -> Iterator[Replacement]:
    before: Extent | None = None
    for place, (slot, home) in enumerate(singers):
        if home:
            before = items.get(home, before)
        elif later := next((one for _, one in singers[place:] if one in items), None):
            if before and later.bar is not slot.bar:
                at = before.end + (text[before.end : before.end + 1] == "-")
                yield Replacement(at, at, " * " if text[at] not in " |" else " *")
            else:
                yield Replacement(items[later].start, items[later].start, "* ")
    kept = {home for _, home in singers}
    yield from _without(text, [(item, slot in kept) for slot, item in items.items()])


def _without(text: str, items: list[tuple[Extent, bool]]) -> Iterator[Replacement]:
    """A syllable that has lost its note is sung with its neighbour, so no word is lost."""
    has_note = False
    for (first, keeps_first), (second, keeps_second) in pairwise(items):
        has_note |= keeps_first
        if has_note and keeps_second:
            continue
        one, gap, other = (text[a:b] for a, b in pairwise((*first, *second)))
        if gap.strip(" -"):
            # A bar line sets the words right again.
            has_note = False
        elif other in _SKIPS:
            yield Replacement(first.end, second.end, " " * (not text[second.end :][:1].isspace()))
        elif one in _SKIPS:
            yield Replacement(first.start, second.start, "")
        else:
            yield Replacement(first.end, second.start, "" if "-" in gap else "~")
