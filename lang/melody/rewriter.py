"""Rewrites Melody. A term's `@` delay is a rest in front of its note."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from mutui.lang.melody.printer import MelodyPrinter
from mutui.lang.melody.tree import ENTRY_POINT
from mutui.lang.score.written import InForce
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.layout import Filling
from mutui.lang.writing.line import Slot
from mutui.lang.writing.printer import Head
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import RowRewriter
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval


class MelodyRewriter(RowRewriter):
    def printer(self, offset: int) -> MelodyPrinter:
        return MelodyPrinter(InForce())

    def gap(self, offset: int) -> str:
        return MelodyPrinter.gap

    def respell(self, note: Target, tone: Tone) -> list[Replacement]:
        name = self.printer(0).name(Head(tone.pitch, tone.spelling))
        return [Replacement(*note.span[1:], name)]

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        name = self.printer(0).name
        return [
            Replacement(start, end, name(Head(meaning.pitch + interval.semitones)))
            for _, start, end, _, meaning in (self.tokens[place] for place in self.unplayed)
        ]

    def beats(self, place: int) -> Fraction:
        return Fraction(self.tokens[place].meaning.beats)

    def chord_end(self, first: int) -> int:
        last = super().chord_end(first)
        return last + (self.kind(last + 1) == "delay")

    def slot(self, first: int, last: int) -> Slot:
        if self.kind(last) != "delay":
            return super().slot(first, last)
        slot, delay = super().slot(first, last - 1), self.beats(last)
        for head in slot.heads:
            head.delay, head.beats = delay, slot.beats
        return Slot(slot.start, self.tokens[last].end, slot.beats + delay, slot.heads)

    def erase(self, start: int, end: int) -> Replacement:
        """A term goes with one of its bars, and with the one that begins a line only if it must."""
        before, after = self.song.token_at(start) - 1, self.song.token_at(end - 1) + 1
        left = self.tokens[before - 1].end if self.kind(before) == "gap" else start
        right = self.tokens[after + 1].start if self.kind(after) == "gap" else end
        begins_line = "\n" in self.text[left:start] and "\n" not in self.text[end:right]
        if right > end and (left == start or begins_line):
            return Replacement(start, right, "")
        return Replacement(left, end, "")

    def reprint(self, fillings: Mapping[Slot, Filling]) -> list[Replacement]:
        """A repeat holds one term, so there a rest in front is a delay. So it is where one was."""
        changes, others = [], {}
        for slot, filling in fillings.items():
            is_repeated = self.kind(self.song.token_at(slot.start) - 1) == "repeat"
            parts = [one for part in filling.parts for one in self.printer(0).split(part)]
            count = next((at for at, part in enumerate(parts) if part.heads), len(parts) - 1)
            if is_repeated and parts[count + 1 :]:
                raise Refusal("a repeat holds just one note or pause; put it in a function first")
            if count > 0 and (is_repeated or not slot.length):
                first, *later = self.printer(0).words(parts[count:])
                delay = self._delay(sum((rest.beats for rest in parts[:count]), Fraction(0)))
                changes.append(
                    Replacement(slot.start, slot.end, " | ".join([f"{first} {delay}", *later]))
                )
            else:
                others[slot] = filling
        return changes + super().reprint(others)

    def scale_tokens(self, places: Sequence[int], factor: Fraction) -> list[Replacement]:
        """A delay is scaled with the terms on both sides of it, as a rest would be."""
        changes, chosen, before, own = (
            super().scale_tokens(places, factor),
            set(places),
            False,
            False,
        )
        is_whole = len(places) == sum(token.kind in ("note", "rest") for token in self.tokens)
        for place, (kind, start, end, *_) in enumerate(self.tokens):
            if kind in ("open", "rest"):
                before, own = own, place + (kind == "open") in chosen
            elif kind == "delay" and (is_whole or (before and own)):
                changes.append(Replacement(start, end, self._delay(self.beats(place) * factor)))
        return changes

    def _delay(self, beats: Fraction) -> str:
        printer = self.printer(0)
        return " ".join(f"@ {printer.length(one)}" for one in printer.values(beats, is_rest=True))

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """At the end of the last `play`, or else of the function that the song starts from."""
        openings = [token.meaning for token in self.tokens if token.kind == "end"]
        wanted, end, is_inside = "play" if "play" in openings else ENTRY_POINT, 0, False
        for kind, _, last, _, meaning in self.tokens:
            is_inside = meaning == wanted if kind == "end" else is_inside
            end = last if is_inside else end
        music = self.after_the_end(notes, 0)
        if end:
            return [Replacement(end, end, f" | {music}")]
        end = len(self.text)
        return [Replacement(end, end, "\n" * bool(self.text.strip()) + f"play {music}\n")]

    def framed(self, music: str, offset: int, lead: str) -> str:
        place = self.song.token_at(offset - 1)
        if place < 0:
            music = f"play {music}"
        elif self.kind(place) not in ("end", "repeat") and self.name(place) != "|":
            music = f"| {music}"
        elif self.kind(place + 1) != "end" and self.name(place + 1) != "|":
            music += " |"
        return super().framed(music, offset, lead)


REWRITER = MelodyRewriter
