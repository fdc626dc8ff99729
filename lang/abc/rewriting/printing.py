"""Prints again the bars in which something has changed. Text that still holds stays as it is."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise

from mutui.lang.abc.printer import AbcPrinter, Key, bar_beats, tuplet_ratio
from mutui.lang.abc.rewriting.slots import Head, Slot, Tuplet
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.abc.tree import QUARTER
from mutui.lang.writing import line
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.layout import Filling, is_as_written
from mutui.lang.writing.printer import Head as AnyHead
from mutui.lang.writing.printer import Part

_NOTE_STARTS = frozenset("ABCDEFGabcdefgz^_=[")

Fillings = Mapping[line.Slot, Filling]


def joined(changes: Iterable[Replacement]) -> list[Replacement]:
    """Those that touch become one, so that insertions at one place keep their order."""
    result: list[Replacement] = []
    for change in sorted(changes, key=lambda change: change[:2]):
        if result and result[-1].end == change.start:
            last = result.pop()
            change = Replacement(last.start, change.end, last.text + change.text)
        result.append(change)
    return result


def filling_of(slot: Slot, fillings: Fillings) -> Filling:
    return fillings.get(slot) or Filling([], Part(slot.beats, slot.heads), [])


def reprinted(
    tune: Tune, fillings: Fillings, new_key: Callable[[Slot], Key] | None = None
) -> Iterator[Replacement]:
    """The bars with fillings or changed heads; with a `new_key`, all bars."""
    for layer in tune.layers.values():
        tied: Sequence[AnyHead] = []
        for _, run in groupby(layer, key=lambda slot: slot.reach):
            slots = list(run)
            heads = (head for slot in slots for head in (*slot.graces, *slot.notes))
            if (
                new_key
                or any(slot in fillings for slot in slots)
                or any(h.is_changed for h in heads)
            ):
                printer = tune.printer(slots[0].start)
                filled, printer.key = printer.filled, new_key(slots[0]) if new_key else printer.key
                printer.begin_bar()
                printer.filled = filled
                printer.tied = {
                    (one.step, one.alteration) for one in map(printer.on_staff, tied) if one.is_tied
                }
                yield from _Bar(tune, slots, fillings, printer).changes()
            parts = filling_of(slots[-1], fillings).parts
            tied = parts[-1].heads if parts else tied


class _Bar:
    def __init__(
        self, tune: Tune, slots: list[Slot], fillings: Fillings, printer: AbcPrinter
    ) -> None:
        self._tune, self._text, self._slots, self._printer = tune, tune.text, slots, printer
        self._fillings = {slot: filling_of(slot, fillings) for slot in slots}
        self._changed = {slot for slot in slots if slot in fillings}
        # The lengths of the notes in broken rhythms, which their signs then change.
        self._lengths: dict[Slot, str | None] = {}
        self._signs: dict[Slot, str] = {}
        beats = sum(part.beats for filling in self._fillings.values() for part in filling.parts)
        if beats > sum(slot.beats for slot in slots) or any(
            self._text[s.start] in "ZX" for s in slots
        ):
            printer.bar = bar_beats(slots[0].place)

    def changes(self) -> Iterator[Replacement]:
        yield from self._break_rhythms()
        for tuplet in {slot.tuplet for slot in self._changed if slot.tuplet}:
            yield from self._recount(tuplet)
        for slot in self._slots:
            yield from self._slot(slot)

    def _break_rhythms(self) -> Iterator[Replacement]:
        """Where lengths have changed, a `>` or `<` goes, and comes if the new ones call for it."""
        runs: list[list[Slot]] = []
        for first, second in pairwise(self._slots):
            if first.broken and runs and runs[-1][-1] is first:
                runs[-1].append(second)
            elif first.broken:
                runs.append([first, second])
        kept = {slot for run in runs for slot in run}
        for run in runs:
            if any([part.beats for part in self._fillings[s].parts] != [s.beats] for s in run):
                kept -= set(run)
                self._lengths |= dict.fromkeys(run)
                yield from (Replacement(*slot.broken, "") for slot in run if slot.broken)
        for first, second in pairwise(self._slots):
            (_, one, after), (before, other, _) = self._fillings[first], self._fillings[second]
            is_new = one and other and (one.beats, other.beats) != (first.beats, second.beats)
            if not (one and other and is_new) or after or before or kept & {first, second}:
                continue
            is_plain = all(
                part.heads and not any(h.is_tied for h in part.heads) for part in (one, other)
            )
            is_plain &= not (first.tuplet or second.tuplet or second.graces)
            sign = self._tune.printer(first.start).broken_sign(one.beats, other.beats)
            if sign and is_plain and self._breaks_rhythms and second.joint < line.Joint.PINNED:
                kept |= {first, second}
                self._signs[first], self._lengths[first], self._lengths[second] = sign, "", ""

    @cached_property
    def _breaks_rhythms(self) -> bool:
        """Not in a tune that has only written its dotted notes as `B3/2G/`."""
        slots = [slot for layer in self._tune.layers.values() for slot in layer if slot.heads]
        lengths = {self._tune.length(slot) for slot in slots}
        return any(slot.broken for slot in slots) or not lengths & {"3/2", "3/"}

    def _recount(self, tuplet: Tuplet) -> Iterator[Replacement]:
        count = sum(
            len(self._fillings[s].parts) if s in self._fillings else 1 for s in tuplet.slots
        )
        notes, time, _ = tuplet.slots[0].place.tuplets[-1]
        if count != len(tuplet.slots):
            is_usual = (count, notes, time) == (3, 3, 2)
            yield Replacement(*tuplet.sign, "(3" if is_usual else f"({notes}:{time}:{count}")

    def _slot(self, slot: Slot) -> Iterator[Replacement]:
        printer, text, (before, part, after) = self._printer, self._text, self._fillings[slot]
        printer.unit, printer.ratio = Fraction(slot.place.unit, QUARTER), tuplet_ratio(slot.place)
        printer.rest, printer.is_inside = "x" if text[slot.start] in "xX" else "z", False
        printer.fewest_bars = 1 if text[slot.start] in "ZX" else 2
        printer.is_tight = text[slot.end : slot.end + 1] in _NOTE_STARTS
        if before and part:
            lead = min([slot.start, *(mark.start for mark in slot.marks)])
            lead -= len(text[slot.lead : lead]) - len(text[slot.lead : lead].rstrip("("))
            yield Replacement(
                lead, lead, printer.text(before) + printer.joint(before[-1].beats, part.beats)
            )
        if slot.heads and not (part and any(head.offset is not None for head in part.heads)):
            yield from (Replacement(*mark, "") for mark in slot.marks)
        else:
            tied, printer.tied = printer.tied, set()
            yield from self._names(slot.graces)
            printer.tied = tied
        last = after[-1] if after else part
        keeps_tie = bool(slot.tie and last and last.heads and all(h.is_tied for h in last.heads))
        if slot.tie and slot in self._changed and not keeps_tie:
            yield Replacement(*slot.tie, "")
        if not part:
            yield self._erased(slot)
        elif is_as_written(slot, part) and not after and slot not in self._lengths:
            yield from self._names(slot.notes)
            printer.tied = {(head.step, head.alteration) for head in slot.notes if head.is_tied}
            printer.filled += slot.beats
        else:
            yield from (Replacement(*head.stray, "") for head in slot.notes if head.stray)
            new = (
                self._sound(slot, part)
                + printer.text(after, part.beats)
                + self._signs.get(slot, "")
            )
            yield Replacement(slot.start, slot.end, new.removesuffix("-" * keeps_tie))

    def _sound(self, slot: Slot, part: Part) -> str:
        printer, length = self._printer, self._tune.length(slot)
        has_inner = self._text[slot.start] in "[+" and any(head.length for head in slot.notes)
        printer.is_inside = has_inner and not length
        if (printer.bar and printer.filled + part.beats > printer.bar) or self._text[
            slot.start
        ] in "ZX":
            return printer.text([part])
        is_same = part.beats == slot.beats and not has_inner
        return printer.sound(part, self._lengths.get(slot, length if is_same else None))

    def _erased(self, slot: Slot) -> Replacement:
        """With a blank beside it, unless that is the only one between two notes."""
        end = slot.tie[1] if slot.tie else slot.end
        start = min([slot.start, *(mark.start for mark in slot.marks)])
        before, after = self._text[start - 1], self._text[end : end + 1]
        if before in '"\n|' and after == " " and not slot.tie:
            return Replacement(slot.start, slot.end + 1, "")
        # The next slot may go too, and leave this blank beside another.
        rest = (one for one in self._slots if one.start == end and not self._fillings[one].part)
        is_spare = before == " " and (after in " |:\n" or any(rest)) and start == slot.start
        return Replacement(slot.start - is_spare, slot.end, "")

    def _names(self, heads: list[Head]) -> Iterator[Replacement]:
        for head in heads:
            name, old = self._printer.name(head), self._text[head.text.start : head.text.end]
            if name != (self._text[slice(*head.stray)] if head.stray else "") + old:
                yield from [Replacement(*head.stray, "")] if head.stray else ()
                yield Replacement(*head.text, name)
