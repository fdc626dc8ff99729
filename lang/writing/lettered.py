"""What MML and ANSI music share: a note is a letter, and commands set its octave and loudness.

Their tokens have the kinds "octave", "shift" (`<` and `>`), "length", "velocity" and "step" too.
"""

import re
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.written import Spelling, spelling_of
from mutui.lang.writing import edits
from mutui.lang.writing.edits import Edit, Refusal, Replacement
from mutui.lang.writing.layout import Filling
from mutui.lang.writing.letter_printer import LetterPrinter
from mutui.lang.writing.line import Slot
from mutui.lang.writing.printer import Head, Part
from mutui.lang.writing.rewriter import Tone
from mutui.lang.writing.row import RowRewriter
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval, height, spell_in_key

_DIGITS = re.compile(r"-?[0-9][0-9\s]*")
_LETTERS = tuple("abcdefgABCDEFG")
# The tokens that set the octave, or depend on it.
_OCTAVE_ANCHORS = ("note", "open", "close", "octave", "repeat", "turn", "end", "wall")
_VELOCITY_ANCHORS = ("note", "velocity", "step", "repeat", "turn", "end", "wall")
# How many notes on each side show whether the writer states lengths that the default would give.
_NEAR = 8


def number_in(text: str) -> int:
    """The first number, which may have blanks within it, or else 0."""
    found = _DIGITS.search(text)
    return int("".join(found[0].split())[:12]) if found else 0


class LetteredRewriter(RowRewriter):
    prefers_capitals = False
    # The first is used unless the text has more of the other.
    sharps = "+#"

    @abstractmethod
    def plain_printer(self, offset: int) -> LetterPrinter:
        """One that knows what is in force, but not the manner of the text."""

    def printer(self, offset: int) -> LetterPrinter:
        printer, at = self.plain_printer(offset), self._letter_at(offset)
        near = self._letters[max(0, at - _NEAR) : at + _NEAR]
        stated = {number_in(self.value(one)) for one in near if self.kind(one) == "note"}
        printer.gap, printer.sharp, printer.is_relative = self.gap(offset), self._sharp, True
        printer.is_upper = self.cased("a", offset).isupper()
        printer.states_default = printer.default[0] in stated
        place = self.song.token_at(offset - (self.text[offset : offset + 1] in " ;"))
        if (
            index := self.song.first_plays.get(self.tokens[place].start if self.tokens else 0)
        ) is not None:
            # The default may differ from one call of a macro to the next.
            printer.states_default |= bool(
                self.song.written.notes[index].calls and number_in(self.value(place))
            )
        return printer

    def is_last(self, place: int) -> bool:
        """Whether no later note depends on what is in force at this "end" token."""
        return True

    def is_lettered(self, place: int) -> bool:
        return self.text.startswith(_LETTERS, self.tokens[place].start)

    def cased(self, text: str, offset: int) -> str:
        """In the case of the next note or rest."""
        is_upper = self.prefers_capitals
        if self._letters:
            is_upper = self.text[
                self.tokens[self._letters[self._letter_at(offset)]].start
            ].isupper()
        return text.upper() if is_upper else text.lower()

    @cached_property
    def _letters(self) -> list[int]:
        return [place for place, token in enumerate(self.tokens) if token.kind in ("note", "rest")]

    def _letter_at(self, offset: int) -> int:
        at = bisect_left(self._letters, offset, key=lambda place: self.tokens[place].start)
        return min(at, len(self._letters) - 1)

    # Pitch

    def letter(self, spelling: Spelling, offset: int) -> str:
        own = self.text[offset + 1 : offset + 2]
        sharp = own if own in ("+", "#") else self._sharp
        signs = sharp * spelling.alteration + "-" * -spelling.alteration
        return self.cased(spelling.letter, offset) + signs

    def renumber(self, place: int, note: Target, tone: Tone) -> list[Replacement]:
        """Change a note that is written as a number."""
        _, start, end, *_ = self.tokens[place]
        found = _DIGITS.search(self.text, start, end)
        assert found
        if (number := number_in(found[0]) + tone.semitones) < 0:
            raise Refusal("that is below the lowest note number")
        return [self._in_place(found.start(), found.start() + len(found[0].rstrip()), str(number))]

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        changes, rises = [], {}
        for note, tone in tones:
            for place in self.pieces(note):
                if self.is_lettered(place):
                    renamed, rises[place] = self._renamed(place, tone.semitones, tone.plain())
                    changes += renamed
                else:
                    changes += self.renumber(place, note, tone)
        return changes + self._octave_changes(rises)

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        """Each run of such notes puts the octave back, so it is apart from the other changes."""
        changes, rises = [], {}
        for place in filter(self.is_lettered, self.unplayed):
            if self.song.in_force(self.tokens[place].start).channel != DRUM_CHANNEL:
                renamed, rises[place] = self._renamed(place, interval.semitones, None)
                changes += renamed
        for place, rise in rises.items():
            _, start, end, *_ = self.tokens[place]
            first = rise - rises.get(place - 1, 0)
            last = 0 if place + 1 in rises else -rise
            changes += [self._shifts(first, start), self._shifts(last, end)]
        return [change for change in changes if change.text]

    def leak_group(self, note: Target) -> Hashable:
        """A mend puts the octave and velocity back after its note, so it helps no other."""
        return note.span

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        """For the whole piece, it is often enough to change the commands."""
        if isinstance(edit, edits.Transpose) and edit.notes is None and not edit.semitones % 12:
            places = [place for place, token in enumerate(self.tokens) if token.kind == "octave"]
            yield [self._octave_command(place, edit.semitones // 12) for place in places]
        elif isinstance(edit, edits.ScaleLengths) and edit.notes is None:
            try:
                changes = list(self._with_scaled_defaults(edit.factor))
            except Refusal:
                return
            yield changes

    def _in_place(self, start: int, end: int, text: str) -> Replacement:
        """Pasted music is wrapped anywhere, and a line end within a command must not be lost."""
        return Replacement(start, end, text + "\n" * self.text.count("\n", start, end))

    def _renamed(
        self, place: int, semitones: int, tone: Tone | None
    ) -> tuple[list[Replacement], int]:
        """The new name, and how many octaves higher it must be read."""
        token, text = self.tokens[place], self.name(place)
        sharps = sum(map(text.count, "+#♯")) - sum(map(text.count, "-♭"))
        old = spelling_of(text[0], sharps)
        if not semitones % 12:
            return [], semitones // 12
        new = tone.spelling if tone else spell_in_key(height(old) + semitones, 0)
        change = self._in_place(token.start, token.start + len(text), self.letter(new, token.start))
        return [change], (height(old) + semitones - height(new)) // 12

    def _octave_changes(self, rises: Mapping[int, int]) -> list[Replacement]:
        """Have these notes read so many octaves higher, and all others as they are now.

        Only `<` and `>` are added, since repeated text may be read in several octaves.
        """
        if not any(rises.values()):
            return []
        anchors = [
            place
            for place, token in enumerate(self.tokens)
            if token.kind in _OCTAVE_ANCHORS and (token.kind != "note" or self.is_lettered(place))
        ]
        wants = self._wanted_rises(anchors, rises)
        changes, have, is_open = [], 0, False
        for left, right in pairwise([-1, *anchors]):
            kind, want = self.kind(right), wants[right]
            # A shift stands in front of its note, unless it closes a pair such as <c>.
            is_return = not want and (is_open or kind not in ("note", "open"))
            if kind == "octave":
                start = self.tokens[right].start
                want = (
                    want
                    if self.tokens[right].meaning + want in self.plain_printer(start).octaves
                    else 0
                )
                changes += [self._octave_command(right, want)] if want or have else []
            elif want != have and not (kind == "end" and self.is_last(right)):
                changes += self._shift_between(left, right, want - have, is_return)
                is_open = bool(want and changes[-1].text)
            have = want
        return changes

    def _wanted_rises(self, anchors: list[int], rises: Mapping[int, int]) -> dict[int, int]:
        """An `o` or a repeat goes with what follows it, and a repeat ends as it began."""
        wants, following = {}, 0
        rises = {**rises, **dict(self._rises_of_brackets(rises))}
        for place in reversed(anchors):
            if self.kind(place) not in ("octave", "repeat"):
                following = rises.get(place, 0)
            wants[place] = following
        opened: list[int] = []
        for place in anchors:
            if self.kind(place) == "repeat":
                opened.append(wants[place])
            elif self.kind(place) == "turn" and opened:
                wants[place] = opened.pop() if self.name(place) == ":/" else opened[-1]
        return wants

    def _rises_of_brackets(self, rises: Mapping[int, int]) -> Iterator[tuple[int, int]]:
        """What all notes of a chord share is said outside it, so it ends as it did before."""
        for first in {self.chord_start(place) for place in rises} - rises.keys():
            last = self.chord_end(first)
            own = [rises.get(at, 0) for at in range(first, last) if self.kind(at) == "note"]
            shared = max(0, min(own)) + min(0, max(own))
            yield from ((first, shared), (last, shared))

    def _shift_between(
        self, left: int, right: int, rise: int, is_return: bool
    ) -> list[Replacement]:
        changes = []
        for place in range(left + 1, right):
            kind, start, end, *_ = self.tokens[place]
            step = 1 if kind == "shift" and self.text[start] == self.plain_printer(start).up else -1
            if kind == "shift" and step * rise < 0:
                changes.append(self.erase(start, end))
                rise += step
        at = self.tokens[left].end if is_return else self.tokens[right].start
        if rise and self.kind(right) in ("note", "open") and self._is_loose(right):
            at, _, text = self._shifts(rise, self.tokens[right].start)
            return [*changes, Replacement(at, at, f"{text} ")]
        return [*changes, self._shifts(rise, at)]

    def _is_loose(self, place: int) -> bool:
        """Whether a shift in front of this note stands apart, as many in the text do: `c < e`."""
        start = self.tokens[place].start
        is_spaced = self.text[start - 1] in " \n" and self.has_loose_shifts
        return is_spaced and self.chord_start(place) == place

    @cached_property
    def has_loose_shifts(self) -> bool:
        shifts = [token for token in self.tokens if token.kind == "shift"]
        loose = sum(
            self.text[start - 1] + self.text[end : end + 1] == "  " for _, start, end, *_ in shifts
        )
        return 3 * loose > len(shifts)

    def _shifts(self, rise: int, offset: int) -> Replacement:
        return Replacement(offset, offset, self.plain_printer(offset).shifts(rise))

    def _octave_command(self, place: int, rise: int) -> Replacement:
        _, start, end, value, octave = self.tokens[place]
        command = self.text[start : value[0]].replace("\n", "") if value else self.cased("o", start)
        return self._in_place(start, end, f"{command}{octave + rise}")

    @cached_property
    def _sharp(self) -> str:
        signs = [self.text[t.start + 1 : t.start + 2] for t in self.tokens if t.kind == "note"]
        return max(self.sharps, key=signs.count)

    # Velocity

    @abstractmethod
    def velocity_text(self, velocity: int, offset: int) -> str: ...

    @staticmethod
    def nearest_step(steps: Sequence[int], old: int, asked: int) -> int:
        """The step nearest to what is asked, among those that lie that way from the old one."""
        onward = [step for step in steps if (step - old) * (asked - old) > 0]
        return min(onward, key=lambda step: abs(step - asked), default=old)

    def set_velocities(self, velocities: Sequence[tuple[Target, int]]) -> list[Replacement]:
        """A run of notes gets one command in front, and one after it that puts the old back."""
        chosen = {at: (note, new) for note, new in velocities for at in self.pieces(note)}
        anchors = [at for at, token in enumerate(self.tokens) if token.kind in _VELOCITY_ANCHORS]
        changes = []
        for left, right in pairwise([-1, *anchors, len(self.tokens)]):
            if right in chosen and (left not in chosen or chosen[left][1] != chosen[right][1]):
                start = self.tokens[right].start
                text = self._velocity_command(chosen[right][1], start)
                if self.kind(left) == "velocity":
                    before = self._last_level(left)
                    if before not in chosen and self._leaves_velocity(before, chosen[right][1]):
                        changes.append(self.erase(*self.tokens[left][1:3]))
                    else:
                        changes.append(Replacement(*self.tokens[left][1:3], text))
                else:
                    changes.append(Replacement(start, start, text + self.gap(start)))
            elif left in chosen and right not in chosen and self._hears_velocity(right):
                _, start, end, *_ = self.tokens[left]
                text = self._velocity_command(chosen[left][0].note.velocity, start)
                changes.append(Replacement(end, end, self.gap(end) + text))
            elif left in chosen and self.kind(right) == "velocity" and right + 1 not in chosen:
                # The command that put the old velocity back is no longer needed.
                _, start, end, *_ = self.tokens[right]
                own = self.velocity_text(chosen[left][1], start)
                if right == left + 1 and self.text[start:end].lower() == own.lower():
                    changes.append(self.erase(start, end))
        return changes

    def _velocity_command(self, velocity: int, offset: int) -> str:
        """In the case of the text's first one, which need not be that of its notes."""
        text = self.velocity_text(velocity, offset)
        first = next((at for at, token in enumerate(self.tokens) if token.kind == "velocity"), None)
        if first is None:
            return self.cased(text, offset)
        return text.upper() if self.name(first).isupper() else text.lower()

    def _last_level(self, place: int) -> int:
        """The last token before this one that shows or changes the velocity, or else -1."""
        return next(
            (
                at
                for at in reversed(range(place))
                if self.kind(at) in ("velocity", "step", "wall")
                or self.tokens[at].start in self.song.first_plays
            ),
            -1,
        )

    def _leaves_velocity(self, place: int, velocity: int) -> bool:
        if place < 0:
            return False
        _, start, end, *_ = self.tokens[place]
        if (index := self.song.first_plays.get(start)) is not None:
            return self.song.score.notes[index].velocity == velocity
        return self.text[start:end].lower() == self.velocity_text(velocity, start).lower()

    def _hears_velocity(self, place: int) -> bool:
        kind = self.kind(place)
        return kind != "velocity" and not (kind == "end" and self.is_last(place))

    # Time

    def carried(self, head: Head) -> Head:
        """Without its name, since another octave may be in force there."""
        return Head(head.pitch, head.spelling, head.velocity)

    def erase(self, start: int, end: int) -> Replacement:
        return super().erase(*self._with_shifts(start, end))

    def _with_shifts(self, start: int, end: int) -> tuple[int, int]:
        while self.text[start - 1 : start] + self.text[end : end + 1] in ("<>", "><"):
            start, end = start - 1, end + 1
        return start, end

    def reprint(self, fillings: Mapping[Slot, Filling]) -> list[Replacement]:
        """The shifts that stood only for a note that has gone, as in `<c>`, go with it."""
        changes = super().reprint(fillings)
        emptied: list[list[int]] = []
        for slot, (_, part, after) in sorted(fillings.items(), key=lambda one: one[0].start):
            if slot.heads and not any(one and one.heads for one in (part, *after)):
                is_tied_on = emptied and self.text[emptied[-1][1] : slot.start].strip() == "&"
                emptied.append([emptied.pop()[0] if is_tied_on else slot.start, slot.end])
        for first, last in emptied:
            start, end = self._with_shifts(first, last)
            changes += [Replacement(start, first, ""), Replacement(last, end, "")]
        return changes

    def resize(self, place: int, beats: Fraction) -> Replacement:
        """A note that is written as a number takes the default length, so it is given a name."""
        kind, start, end, value, _ = self.tokens[place]
        if value and kind == "note" and number_in(self.value(place)):
            return Replacement(*value, self._stated(place, beats))
        if value or kind == "rest":
            return super().resize(place, beats)
        if (index := self.song.first_plays.get(start)) is None:
            return Replacement(start, start, "")
        head = Head(self.song.target_pitch(index))
        return Replacement(start, end, self.printed([Part(beats, [head])], start))

    def has_length(self, place: int) -> bool:
        return self.kind(place) in ("note", "rest")

    def _with_scaled_defaults(self, factor: Fraction) -> Iterator[Replacement]:
        """Scale each `l` and each length that is written out. A voice with no `l` is given one."""
        is_stated = False
        for place, (kind, start, _, value, _) in enumerate(self.tokens):
            is_stated &= kind != "end"
            if kind == "length" and value:
                is_stated = True
                yield Replacement(*value, self._stated(place, self.beats(place) * factor))
            elif self.has_length(place) and value and number_in(self.value(place)):
                yield Replacement(*value, self._stated(place, self.beats(place) * factor))
            elif self.has_length(place) and not is_stated:
                is_stated = True
                length = self._stated(place, self.plain_printer(start).default_beats * factor)
                yield Replacement(start, start, self.cased("l", start) + length + self.gap(start))

    def _stated(self, place: int, beats: Fraction) -> str:
        """A length that does not lean on the default, which is being changed too."""
        printer, is_rest = self.plain_printer(self.tokens[place].start), self.kind(place) == "rest"
        printer.states_default = True
        joint = (" " if is_rest else printer.tie) + self.name(place)
        return joint.join(map(printer.length, printer.values(beats, is_rest)))
