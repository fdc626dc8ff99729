"""Rewrites MML's chords, whose brackets also hold notes that overlap, as in `[c r8 e]`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from itertools import islice, takewhile

from mutui.lang.mml.printer import MmlPrinter, PlacedHead
from mutui.lang.score.written import Token
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.layout import Filling
from mutui.lang.writing.letter_printer import LetterPrinter
from mutui.lang.writing.lettered import LetteredRewriter
from mutui.lang.writing.line import Joint, Slot
from mutui.lang.writing.printer import Head, Part

_PLAIN = {"note", "rest", "open", "close", "shift"}


class ChordRewriter(LetteredRewriter):
    def printer(self, offset: int) -> LetterPrinter:
        """Chords are written as the nearest one in the text is."""
        printer = super().printer(offset)
        if isinstance(printer, MmlPrinter):
            printer.has_delays = True
            for tokens, pitches in islice(self._chords_around(offset), 1):
                printer.chord_gap = " " * (" " in self.text[tokens[0].start : tokens[-1].end])
                printer.is_falling = pitches[0] > pitches[-1]
        return printer

    def _chords_around(self, offset: int) -> Iterator[tuple[list[Token], list[int]]]:
        """The tokens and pitches of those whose notes begin together, the nearest first."""
        song = self.song
        for first in sorted(self._openings, key=lambda at: abs(self.tokens[at].start - offset)):
            tokens = self.tokens[first : self.chord_end(first) + 1]
            played = (song.first_plays.get(token.start) for token in tokens)
            pitches = [song.score.notes[at].pitch for at in played if at is not None]
            if pitches[1:] and all(token.kind != "rest" for token in tokens):
                yield tokens, pitches

    @cached_property
    def _openings(self) -> list[int]:
        return [place for place, token in enumerate(self.tokens) if token.kind == "open"]

    def gap(self, offset: int) -> str:
        """A note within a group such as `rdc` stays in it, also at the group's edge."""
        place = self.song.token_at(offset - (self.text[offset : offset + 1] in " \n"))
        for left in (place - 1, place):
            are_notes = self.kind(left) in ("note", "rest", "close")
            are_notes &= self.kind(left + 1) in ("note", "rest", "open")
            if are_notes and self.tokens[left].end == self.tokens[left + 1].start:
                return ""
        return super().gap(offset)

    def slots(self, place: int, stop: int) -> Iterator[Slot]:
        """A tie after a chord holds only those of its notes that come again."""
        song, slots = self.song, list(super().slots(place, stop))
        for slot, following in zip(slots, [*slots[1:], None], strict=False):
            for head in slot.heads:
                if slot.tie and slot.heads[1:]:
                    head.is_tied = head.offset in self._tied_on
                plays = song.first_plays.get(head.offset or 0)
                if plays is not None and self._varies(plays):
                    # No rest beside it can be joined with a length that differs from pass to pass.
                    slot.joint = Joint.PINNED
                    (following or slot).joint = Joint.PINNED
        return iter(slots)

    def _varies(self, index: int) -> bool:
        written = self.song.written.notes
        plays = self.song.plays[written[index].pitch]
        return any(written[at].beats != written[index].beats for at in plays[1:2] + plays[2:][-1:])

    @cached_property
    def _tied_on(self) -> set[int]:
        tied = (note for note in self.song.written.notes if note.ties)
        return {span.start for note in tied for span in (note.pitch, *note.ties[:-1]) if span}

    def keeps_length(self, slot: Slot) -> bool:
        """Whether the text of the slot's length still means what it did."""
        return True

    def reprint(self, fillings: Mapping[Slot, Filling]) -> list[Replacement]:
        changes, others = list[Replacement](), dict(fillings)
        for slot, filling in fillings.items():
            heads = [*slot.heads, *(filling.part.heads if filling.part else ())]
            parts_ways = slot.heads[1:] and (filling.before or filling.after)
            if slot in others and filling.part and (parts_ways or any(h.delay for h in heads)):
                line = self.line_at(slot.start)
                later = takewhile(
                    lambda one: one in fillings and not fillings[one].parts,
                    line[line.index(slot) + 1 :],
                )
                run = [slot, *later]
                if text := self._overlap(run, filling):
                    changes.append(Replacement(slot.start, run[-1].end, text))
                    others = {one: other for one, other in others.items() if one not in run}
        return changes + super().reprint(others)

    def _overlap(self, run: list[Slot], filling: Filling) -> str | None:
        """One text for slots that become a bracket, or for a bracket that becomes plain notes."""
        start, end = run[0].start, run[-1].end
        printer = self.printer(start)
        is_plain = self._kinds_in(Slot(start, end, run[0].beats, [])) <= _PLAIN
        if not (is_plain and isinstance(printer, MmlPrinter)) or run[-1].tie:
            return None
        printer.close_at(self._octave_at(end))
        text = printer.text(map(self._placed, filling.parts))
        if text.endswith("&") or "\n" in self.text[start:end]:
            return None
        return self._spaced(text + printer.closing())

    def _spaced(self, text: str) -> str:
        """Shifts stand apart from their notes, if the piece has them so."""
        return re.sub(r"(?<![^ ])([<>]+)", r"\1 ", text) if self.has_loose_shifts else text

    def _octave_at(self, offset: int) -> int:
        return self.plain_printer(offset).octave or 0

    def _placed(self, part: Part) -> Part:
        def placed(head: Head) -> Head:
            own = {field.name: getattr(head, field.name) for field in fields(head)}
            return (
                head
                if head.offset is None
                else PlacedHead(**own, octave=self._octave_at(head.offset))
            )

        return part._replace(heads=[*map(placed, part.heads)])

    def refill(self, slot: Slot, part: Part) -> list[Replacement]:
        """Within a chord's brackets each note is changed by itself, so the commands there stay."""
        printer = self.printer(slot.start)
        if not isinstance(printer, MmlPrinter):
            return super().refill(slot, part)
        if self._kinds_in(slot) <= _PLAIN:
            return self._refilled_whole(slot, part, printer)
        if any(head.delay for head in part.heads):
            raise Refusal("a command stands within this chord")
        printer, kept = self.printer(slot.end), {head.offset: head for head in part.heads}
        changes = []
        for kind, start, end, value, _ in self.song.tokens_in(slot.start, slot.end):
            if start in kept and value:
                beats = kept[start].beats or part.beats
                if beats != self.beats(self.song.token_at(start)):
                    changes.append(Replacement(*value, self.printer(start).length(beats)))
            elif kind in ("note", "rest") or (kind in ("open", "close") and len(part.heads) < 2):
                changes.append(self.erase(start, end))
        added = [head for head in part.heads if head.offset is None]
        sounds = [Part(head.beats or part.beats, [head]) for head in added]
        if sounds or not part.heads:
            text = " ".join(printer.sound(one).removesuffix("&") for one in sounds or [part])
            changes.append(Replacement(slot.end - 1, slot.end - 1, f" {text}{printer.closing()}"))
        return changes

    def _refilled_whole(self, slot: Slot, part: Part, printer: MmlPrinter) -> list[Replacement]:
        is_same = part.beats == slot.beats and not any(h.beats for h in (*slot.heads, *part.heads))
        is_kept = is_same and slot.length and self.keeps_length(slot)
        printer.close_at(self._octave_at(slot.end))
        length = self.text[slice(*slot.length)] if is_kept and slot.length else None
        text = printer.sound(self._placed(part), length).removesuffix("&")
        text += printer.closing()
        if not part.heads[1:] and self._octave_at(slot.start) != self._octave_at(slot.end):
            text = self._spaced(text)
        return [Replacement(slot.start, slot.end, text)]

    def erase_slot(self, slot: Slot) -> list[Replacement]:
        tokens = self.song.tokens_in(slot.start, slot.end)
        own = [token for token in tokens if token.kind in ("note", "rest", "open", "close")]
        before, after = (self.plain_printer(at).octave for at in (slot.start, slot.end))
        if before == after and all(token in own or token.kind == "shift" for token in tokens):
            return []
        return [self.erase(*token[1:3]) for token in own] if len(own) < len(tokens) else []
