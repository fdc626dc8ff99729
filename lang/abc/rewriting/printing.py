"""Turns the changes that were made to a tune's slots into replacements."""

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from mutui.lang.abc.rewriting.accidentals import Key, settle_signs
from mutui.lang.abc.rewriting.scanning import ScannedTune, bar_ticks
from mutui.lang.abc.rewriting.slots import Head, Part, Slot, Tuplet
from mutui.lang.abc.scale import step_name
from mutui.lang.abc.steps import length_text
from mutui.lang.abc.tree import QUARTER
from mutui.lang.writing.edits import Replacement

_LONG_HALF = re.compile(r"[A-Ga-gz,'\]]/2")


def joined(changes: Iterable[Replacement]) -> list[Replacement]:
    """Those that touch become one, so that insertions at one place keep their order."""
    result: list[Replacement] = []
    for change in sorted(changes, key=lambda change: change[:2]):
        if result and result[-1].end == change.start:
            last = result.pop()
            change = Replacement(last.start, change.end, last.text + change.text)
        result.append(change)
    return result


class Printer:
    def __init__(self, tune: ScannedTune) -> None:
        self._tune = tune
        self._text = tune.song.source.text
        span = tune.song.piece.tune.span[1:] if tune.song.piece.tune else (0, 0)
        self._half = "/2" if _LONG_HALF.search(self._text, *span) else "/"

    def changes(self, new_key: Callable[[Slot], Key] | None = None) -> list[Replacement]:
        found: list[Replacement] = []
        for line in self._tune.lines.values():
            found += self._even_out(line)
            changed = settle_signs(line, new_key)
            for tuplet in {slot.tuplet for slot in changed if slot.is_rewritten}:
                found += self._recount(tuplet) if tuplet else ()
            for slot in changed:
                found += self._slot(slot)
        return found

    def length(self, units: Fraction) -> str:
        return self._half if 2 * units == 1 else length_text(units)

    def _even_out(self, line: list[Slot]) -> Iterator[Replacement]:
        """Where a note of a broken rhythm has another length, both lengths are written out."""
        runs: list[list[Slot]] = []
        for first, second in pairwise(line):
            if first.broken:
                if not runs or runs[-1][-1] is not first:
                    runs.append([first])
                runs[-1].append(second)
        for run in runs:
            if any([part.ticks for part in slot.parts] != [slot.ticks] for slot in run):
                for slot in run:
                    slot.share, slot.is_rewritten = 1, True
                    if slot.broken:
                        yield Replacement(*slot.broken, "")

    def _recount(self, tuplet: Tuplet) -> Iterator[Replacement]:
        count = sum(len(slot.parts) for slot in tuplet.slots)
        notes, time, _ = tuplet.slots[0].place.tuplets[-1]
        if count != len(tuplet.slots):
            is_usual = (count, notes, time) == (3, 3, 2)
            yield Replacement(*tuplet.sign, "(3" if is_usual else f"({notes}:{time}:{count}")

    def _slot(self, slot: Slot) -> Iterator[Replacement]:
        if slot.loses_marks:
            yield from (Replacement(start, end, "") for start, end, _ in slot.marks)
        else:
            yield from self._pitches(slot.graces)
        if not slot.is_rewritten:
            yield from self._pitches(slot.heads)
            return
        yield from (Replacement(*head.stray, "") for head in slot.heads if head.stray)
        parts, start = slot.parts, slot.start
        keeps_tie = bool(slot.tie and parts and _is_all_tied(parts[-1]))
        if slot.tie and not keeps_tie:
            yield Replacement(*slot.tie, "")
        text = ""
        for part in parts:
            is_short = max(part.ticks, parts[0].ticks) < QUARTER
            text += " | " if part.opens_bar else "" if is_short or not text else " "
            text += part.marks + self._part(slot, part)
            text += "-" * (_is_all_tied(part) and not (keeps_tie and part is parts[-1]))
        if slot.start == slot.end and text and text[0] != " ":
            text = " " + text
        while not parts and self._text[start - 1] == " " and self._text[slot.end :][:1] in " |\n":
            start -= 1
        yield Replacement(start, slot.end, text)

    def _pitches(self, heads: list[Head]) -> Iterator[Replacement]:
        for head in heads:
            assert head.text
            start, end = head.text
            old = self._text[start:end]
            name = step_name(head.step) if head.is_changed else old.lstrip("^_=/0123456789")
            if head.stray:
                if not head.is_changed and self._text[slice(*head.stray)] == head.sign:
                    continue
                yield Replacement(*head.stray, "")
            if head.sign + name != old:
                yield Replacement(start, end, head.sign + name)

    def _part(self, slot: Slot, part: Part) -> str:
        """Without the tie that follows it."""
        written = part.ticks / slot.tuplet_ratio / slot.share
        letter = self._text[slot.start : slot.end][:1]
        if letter in ("Z", "X") and not part.heads and part.ticks == bar_ticks(slot.place):
            return letter
        was_chord = letter in ("[", "+")
        is_inside = was_chord and not slot.length and bool(slot.heads[0].length)
        is_same = written == slot.written and letter not in "ZX"
        length = self.length(written / slot.place.unit)
        if is_same and not (was_chord and slot.heads[0].length):
            length = slot.length
        if not part.heads:
            return ("x" if letter in ("x", "X") else "z") + length
        if len(part.heads) == 1:
            return self._head(part.heads[0]) + length
        inner, ties_each = length * is_inside, not _is_all_tied(part)
        notes = (
            self._head(head) + inner + "-" * (ties_each and head.is_tied) for head in part.heads
        )
        return f"[{''.join(notes)}]{'' if is_inside else length}"

    def _head(self, head: Head) -> str:
        return head.lead + head.sign + step_name(head.step)


def _is_all_tied(part: Part) -> bool:
    return bool(part.heads) and all(head.is_tied for head in part.heads)
