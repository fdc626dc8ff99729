"""Edits for the notations whose text is one row of notes, rests and commands.

Tokens are named by their places in `tokens`. Beside "note" and "rest", these kinds matter here:

    open, close   the brackets of a chord
    gap           only parts one slot from the next, as Melody's `|` does
    tie           ties the slot before it to the next
    timed         acts at its time, as a tempo does, so notes must not take it with them
    repeat, turn  the start of a repeat, and a sign at which playing goes back or leaves it
    end           the end of a voice
    wall          anything else that the music does not simply run through, such as a call
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from mutui.lang.score.written import Token
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.layout import Filling, is_as_written
from mutui.lang.writing.line import Joint, Slot
from mutui.lang.writing.printer import Head, Part
from mutui.lang.writing.rewriter import NewNote, Rewriter, in_a_row, with_rests_between
from mutui.lang.writing.song import Song, Target

WALLS = ("repeat", "turn", "end", "wall")


class RowRewriter(Rewriter):
    def __init__(self, song: Song) -> None:
        super().__init__(song)
        self._lines: list[tuple[range, list[Slot]]] = []

    # Tokens

    @cached_property
    def tokens(self) -> list[Token]:
        return self.song.tokens

    def kind(self, place: int) -> str:
        return self.tokens[place].kind if 0 <= place < len(self.tokens) else "end"

    def value(self, place: int) -> str:
        span = self.tokens[place].value
        return self.text[span[0] : span[1]] if span else ""

    def name(self, place: int) -> str:
        """A note without its length, or a command without its value."""
        _, start, end, value, _ = self.tokens[place]
        return self.text[start : min(end, value[0]) if value else end].rstrip()

    def beats(self, place: int) -> Fraction:
        """The length that a note or a rest says."""
        return Fraction(self.tokens[place].meaning)

    def pieces(self, note: Target) -> list[int]:
        """The note's token, and those that are tied on to it."""
        places = [self.song.token_at(offset) for offset in self.offsets(note)]
        if any(self.kind(place) != "note" for place in places):
            raise Refusal(self.why_not_in_line)
        return places

    def chord_start(self, place: int) -> int:
        """The bracket that opens the chord which a token is in, or else that token."""
        first = place
        while self.kind(first) not in (*WALLS, "open") and (
            first == place or self.kind(first) != "close"
        ):
            first -= 1
        return first if self.kind(first) == "open" else place

    def chord_end(self, first: int) -> int:
        """The last token of the note, chord or rest that begins with this one."""
        last = first
        while self.kind(first) == "open" and self.kind(last) not in ("close", "end"):
            last += 1
        return min(last, len(self.tokens) - 1)

    def gap(self, offset: int) -> str:
        """A blank, unless the notes around here are written without."""
        if not self.tokens:
            return " "
        place = self.song.token_at(offset)
        _, start, end, *_ = self.tokens[max(place - (self.kind(place) == "wall"), 0)]
        # The signs around a note, as in `<c>`, are a part of its word.
        before, after = self.text[max(0, start - 9) : start], self.text[end : end + 9]
        sides = before.rstrip("<>")[-1:], after.lstrip("<>")[:1]
        return " " if " " in sides or not "".join(sides).strip() else ""

    def erase(self, start: int, end: int) -> Replacement:
        """With the blank in front, unless that is indentation or the only one between words."""
        before, after = self.text[max(0, start - 2) : start], self.text[end : end + 1]
        if after == " " and before[-1:] in ("", "[", "{", '"', "\n"):
            return Replacement(start, end + 1, "")
        is_spare = before[-1:] == " " and before[:-1].strip() and not after.strip(' ]"\n;')
        return Replacement(start - bool(is_spare), end, "")

    # Lines

    def line_at(self, offset: int) -> Sequence[Slot]:
        place = self.song.token_at(offset)
        for places, slots in self._lines:
            if place in places:
                return slots
        if self.kind(place) in WALLS:
            return ()
        first, last = place, place + 1
        while self.kind(first - 1) not in WALLS:
            first -= 1
        while self.kind(last) not in WALLS:
            last += 1
        self._lines.append((range(first, last), slots := list(self.slots(first, last))))
        return slots

    def slots(self, place: int, stop: int) -> Iterator[Slot]:
        joint, slot = Joint.PINNED, None
        while place < stop:
            kind, start, end, *_ = self.tokens[place]
            if kind in ("note", "rest", "open"):
                last = self.chord_end(place)
                if slot and not joint and "\n" in self.text[slot.end : start]:
                    joint = Joint.LOOSE
                slot, place = self.slot(place, last), last
                slot.joint, joint = joint, Joint.CLOSE if slot.beats else Joint.PINNED
                yield from [slot] * bool(slot.beats)
            elif kind == "tie" and slot:
                slot.tie = start, end
                for head in slot.heads:
                    head.is_tied = True
            elif kind in ("timed", "comment"):
                joint = max(joint, Joint.PINNED if kind == "timed" else Joint.LOOSE)
            place += 1

    def slot(self, first: int, last: int) -> Slot:
        """In a chord, a rest delays the notes after it."""
        tokens = self.tokens
        slot = Slot(tokens[first].start, tokens[last].end, Fraction(0), [])
        delay = Fraction(0)
        for place in range(first, last + 1):
            kind, start, _, value, _ = tokens[place]
            if kind == "note":
                head = Head(beats=self.beats(place), name=self.name(place), offset=start)
                head.delay, slot.length = delay, value
                slot.heads.append(head)
            elif kind == "rest":
                delay, slot.length = delay + self.beats(place), value
        ends = [
            head.delay + head.beats if delay else head.beats for head in slot.heads if head.beats
        ]
        slot.beats = max(ends) if ends else delay
        for head in slot.heads:
            head.beats = head.beats if head.delay or head.beats != slot.beats else None
        return slot

    def ends_voice(self, slot: Slot) -> bool:
        place = self.song.token_at(slot.end - 1)
        while self.kind(place) not in (*WALLS, "timed"):
            place += 1
        return self.kind(place) == "end"

    def reprint(self, fillings: Mapping[Slot, Filling]) -> list[Replacement]:
        changes: list[Replacement] = []
        gone: list[list[int]] = []
        for slot, (before, part, after) in sorted(fillings.items(), key=lambda one: one[0].start):
            gap, last = self.gap(slot.start), after[-1] if after else part
            keeps_tie = slot.tie and last and any(head.is_tied for head in last.heads)
            if slot.tie and not keeps_tie:
                is_tight = (
                    self.text[slot.tie[1] : slot.tie[1] + 1].strip() and slot.tie[0] == slot.end
                )
                changes.append(Replacement(*slot.tie, gap) if is_tight else self.erase(*slot.tie))
            if before:
                changes.append(
                    Replacement(slot.start, slot.start, self.printed(before, slot.start) + gap)
                )
            if part and not is_as_written(slot, part):
                changes += self.refill(slot, part)
            elif not part and (taken := self.erase_slot(slot)):
                changes += taken
            elif not part and gone and not self.text[gone[-1][1] : slot.start].strip(" |"):
                gone[-1][1] = slot.end
            elif not part:
                gone.append([slot.start, slot.end])
            tie = self.printer(slot.start).tie
            text = tie if part and any(head.is_tied for head in part.heads) else ""
            if after:
                text = (text or gap) + self.printed(after, slot.end)
            changes.append(
                Replacement(slot.end, slot.end, text.removesuffix(tie * bool(keeps_tie)))
            )
        return changes + [self.erase(start, end) for start, end in gone]

    def refill(self, slot: Slot, part: Part) -> list[Replacement]:
        """Write another note, chord or rest in a slot, without the tie that may follow it."""
        printer = self.printer(slot.start)
        if any(head.is_tied for head in part.heads) and not printer.tie:
            raise Refusal(printer.no_ties)
        offsets = [head.offset for head in part.heads]
        is_same = offsets == [head.offset for head in slot.heads]
        if is_same and slot.length and not any(head.beats for head in (*slot.heads, *part.heads)):
            if part.beats == slot.beats:
                return []
            if slot.heads and printer.chords != "lengths":
                return [Replacement(*slot.length, printer.length(part.beats))]
        if "comment" in self._kinds_in(slot):
            raise Refusal("a comment stands within this chord")
        length = None
        if part.beats == slot.beats and slot.length and not any(head.beats for head in slot.heads):
            length = self.text[slot.length[0] : slot.length[1]]
        if not slot.length:
            part = part._replace(heads=[self.carried(head) for head in part.heads])
        text = printer.sound(part, length).removesuffix(printer.tie) + printer.closing()
        return [Replacement(slot.start, slot.end, text)]

    def erase_slot(self, slot: Slot) -> list[Replacement]:
        """How a slot goes, if there is more to that than erasing its text."""
        return []

    def printed(self, parts: Sequence[Part], offset: int) -> str:
        """Text that leaves what is in force as it finds it."""
        printer = self.printer(offset)
        count = max((at for at, part in enumerate(parts, 1) if part.heads), default=0)
        notes = printer.text(parts[:count])
        tie = printer.tie * notes.endswith(printer.tie)
        notes = notes.removesuffix(tie) + printer.closing() + tie
        return printer.gap.join(filter(None, [notes, printer.text(parts[count:])]))

    def after_the_end(self, notes: Sequence[NewNote], offset: int) -> str:
        """The text at the end of a piece of one voice that adds the notes there or later."""
        if any(new.channel != 1 for new in notes):
            raise Refusal("this music plays only on channel 1")
        return self.printed(in_a_row(notes, self.song.beats(self.song.score.length), self), offset)

    def _kinds_in(self, slot: Slot) -> set[str]:
        return {token.kind for token in self.song.tokens_in(slot.start, slot.end)}

    def entry_places(self, offset: int) -> list[tuple[int, str]]:
        """Within a chord's brackets, it goes after them."""
        first = self.chord_start(self.song.token_at(offset - 1))
        if self.kind(first) == "open" and self.kind(last := self.chord_end(first)) != "end":
            offset = max(offset, self.tokens[last].end)
        return super().entry_places(offset)

    # Scaling

    def time_taken(self, note: Target) -> Fraction:
        last = self.tokens[self.pieces(note)[-1]].start
        slot = next((slot for slot in self.line_at(last) if last < slot.end), None)
        head = slot and next((head for head in slot.heads if head.offset == last), None)
        spare = slot.beats - head.delay - head.beats if slot and head and head.beats else 0
        return note.written.beats + spare * self.pace(note)

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        chosen = {place for note in notes for place in self.pieces(note)}
        places = with_rests_between(
            (at for at, token in enumerate(self.tokens) if token.kind in ("note", "rest", "end")),
            lambda at: at in chosen or (whole and self.kind(at) != "end"),
            lambda at: self.kind(at) == "rest",
        )
        return self.scale_tokens(list(places), factor)

    def scale_tokens(self, places: Sequence[int], factor: Fraction) -> list[Replacement]:
        return [self.resize(place, self.beats(place) * factor) for place in places]

    def resize(self, place: int, beats: Fraction) -> Replacement:
        """Give one note or rest another length. What follows it moves."""
        kind, start, end, value, _ = self.tokens[place]
        printer = self.printer(start)
        if kind == "rest":
            return Replacement(start, end, printer.text([Part(beats)]))
        assert value
        lengths = map(printer.length, printer.values(beats, is_rest=False))
        return Replacement(*value, (printer.tie + self.name(place)).join(lengths))

    @cached_property
    def unplayed(self) -> list[int]:
        """The notes that are written and never played."""
        played = self.song.played_offsets
        notes = (at for at, token in enumerate(self.tokens) if token.kind == "note")
        return [place for place in notes if self.tokens[place].start not in played]
