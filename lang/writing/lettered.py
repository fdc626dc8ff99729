"""What MML and ANSI music share: a note is a letter, and commands set its octave and loudness."""

import re
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from mutui.lang.reading.lengths import dotted_beats, single_length
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.written import Spelling, spelling_of
from mutui.lang.writing import edits
from mutui.lang.writing.edits import Edit, Refusal, Replacement
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.scanned import ScannedRewriter, plain
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval, height, spell_in_key

_DIGITS = re.compile(r"-?[0-9][0-9\s]*")
_LETTERS = tuple("abcdefgABCDEFG")
# The tokens that set the octave, or depend on it.
_OCTAVE_ANCHORS = ("note", "octave", "repeat", "turn", "end", "wall")
_VELOCITY_ANCHORS = ("note", "velocity", "step", "repeat", "turn", "end", "wall")


def number_in(text: str) -> int:
    """The first number, which may have blanks within it, or else 0."""
    found = _DIGITS.search(text)
    return int("".join(found[0].split())[:12]) if found else 0


class LetteredRewriter(ScannedRewriter):
    prefers_capitals = False
    rest = "r"
    # The first is used unless the text has more of the other.
    sharps = "+#"

    @abstractmethod
    def octaves(self, offset: int) -> range:
        """What can follow an `o`."""

    @abstractmethod
    def lowest_c(self, offset: int) -> int:
        """The pitch of the C of the octave that is in force."""

    @abstractmethod
    def default_length(self, offset: int) -> tuple[int, int]:
        """The division and the dots."""

    @abstractmethod
    def lengths(self, beats: Fraction, offset: int, is_rest: bool) -> list[str]:
        """The lengths of tied notes, or of rests in a row, that make up the beats."""

    @abstractmethod
    def velocity_text(self, velocity: int, offset: int) -> str: ...

    def octave_up(self, offset: int) -> str:
        return ">"

    def is_last(self, place: int) -> bool:
        """Whether no later note depends on what is in force at this "end" token."""
        return True

    def octave_set(self, place: int) -> int:
        return number_in(self.value(place))

    def is_lettered(self, place: int) -> bool:
        return self.text.startswith(_LETTERS, self.tokens[place].start)

    def cased(self, text: str, offset: int) -> str:
        """In the case of the next note or rest."""
        letters = self._letters
        near = letters[min(bisect_left(letters, offset), len(letters) - 1)] if letters else None
        is_upper = self.prefers_capitals if near is None else self.text[near].isupper()
        return text.upper() if is_upper else text.lower()

    @cached_property
    def _letters(self) -> list[int]:
        return [token.start for token in self.tokens if token.kind in ("note", "rest")]

    # Pitch

    def name(self, spelling: Spelling, offset: int) -> str:
        own = self.text[offset + 1 : offset + 2]
        sharp = own if own in ("+", "#") else self._sharp
        signs = sharp * spelling.alteration + "-" * -spelling.alteration
        return self.cased(spelling.letter, offset) + signs

    def renumber(self, place: int, note: Target, tone: Tone) -> list[Replacement]:
        """Change a note that is written as a number."""
        _, start, end, _ = self.tokens[place]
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
                    renamed, rises[place] = self._renamed(place, tone.semitones, plain(tone))
                    changes += renamed
                else:
                    changes += self.renumber(place, note, tone)
        return changes + self._octave_changes(rises)

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        """Each run of such notes puts the octave back, so it is apart from the other changes."""
        played, changes, rises = self.song.played_offsets, [], {}
        for place, (kind, start, *_) in enumerate(self.tokens):
            is_silent = kind == "note" and start not in played and self.is_lettered(place)
            if is_silent and self.song.in_force(start).channel != DRUM_CHANNEL:
                renamed, rises[place] = self._renamed(place, interval.semitones, None)
                changes += renamed
        for place, rise in rises.items():
            _, start, end, _ = self.tokens[place]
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
        token = self.tokens[place]
        text = self.text[token.start : token.value[0]].rstrip()
        sharps = sum(map(text.count, "+#♯")) - sum(map(text.count, "-♭"))
        old = spelling_of(text[0], sharps)
        if not semitones % 12:
            return [], semitones // 12
        new = tone.spelling if tone else spell_in_key(height(old) + semitones, 0)
        change = self._in_place(token.start, token.start + len(text), self.name(new, token.start))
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
            is_return = not want and (is_open or kind != "note")
            if kind == "octave":
                start = self.tokens[right].start
                want = want if self.octave_set(right) + want in self.octaves(start) else 0
                changes += [self._octave_command(right, want)] if want or have else []
            elif want != have and not (kind == "end" and self.is_last(right)):
                changes += self._shift_between(left, right, want - have, is_return)
                is_open = bool(want and changes[-1].text)
            have = want
        return changes

    def _wanted_rises(self, anchors: list[int], rises: Mapping[int, int]) -> dict[int, int]:
        """An `o` or a repeat goes with what follows it, and a repeat ends as it began."""
        wants, following = {}, 0
        for place in reversed(anchors):
            if self.kind(place) not in ("octave", "repeat"):
                following = rises.get(place, 0)
            wants[place] = following
        opened: list[int] = []
        for place in anchors:
            if self.kind(place) == "repeat":
                opened.append(wants[place])
            elif self.kind(place) == "turn" and opened:
                wants[place] = opened.pop() if self.value(place) else opened[-1]
        return wants

    def _shift_between(
        self, left: int, right: int, rise: int, is_return: bool
    ) -> list[Replacement]:
        changes = []
        for place in range(left + 1, right):
            kind, start, _, _ = self.tokens[place]
            step = 1 if kind == "shift" and self.text[start] == self.octave_up(start) else -1
            if kind == "shift" and step * rise < 0:
                changes += self.erase(place)
                rise += step
        at = self.tokens[left].end if is_return else self.tokens[right].start
        return [*changes, self._shifts(rise, at)]

    def _shifts(self, rise: int, offset: int) -> Replacement:
        up = self.octave_up(offset)
        return Replacement(offset, offset, up * rise + "<>".replace(up, "") * -rise)

    def _octave_command(self, place: int, rise: int) -> Replacement:
        _, start, end, value = self.tokens[place]
        command = self.text[start : value[0]].replace("\n", "") or self.cased("o", start)
        return self._in_place(start, end, f"{command}{self.octave_set(place) + rise}")

    @cached_property
    def _sharp(self) -> str:
        signs = [self.text[t.start + 1 : t.start + 2] for t in self.tokens if t.kind == "note"]
        return max(self.sharps, key=signs.count)

    # Velocity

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
                text = self.cased(self.velocity_text(chosen[right][1], start), start)
                if self.kind(left) == "velocity":
                    changes.append(Replacement(*self.tokens[left][1:3], text))
                else:
                    changes.append(Replacement(start, start, text + self.separator(start)))
            elif left in chosen and right not in chosen and self._hears_velocity(right):
                _, start, end, _ = self.tokens[left]
                text = self.cased(self.velocity_text(chosen[left][0].note.velocity, start), start)
                changes.append(Replacement(end, end, self.separator(end) + text))
        return changes

    def _hears_velocity(self, place: int) -> bool:
        kind = self.kind(place)
        return kind != "velocity" and not (kind == "end" and self.is_last(place))

    # Time

    def beats(self, place: int) -> Fraction:
        text = self.value(place)
        division, dots = self.default_length(self.tokens[place].start)
        if own := number_in(text):
            division, dots = own, 0
        return dotted_beats(division, dots + text.count("."))

    def note_lengths(self, beats: Fraction, offset: int) -> list[str]:
        """As `lengths`, leaving out what the default says."""
        division, dots = self.default_length(offset)
        usual = f"{division}{'.' * dots}"
        return ["" if one == usual else one for one in self.lengths(beats, offset, is_rest=False)]

    def resize(self, place: int, beats: Fraction) -> list[Replacement]:
        _, start, end, (cut, _) = self.tokens[place]
        name = self.text[start:cut]
        if self.is_lettered(place):
            has_own = bool(self.value(place).strip("."))
            own = self.lengths(beats, start, False) if has_own else self.note_lengths(beats, start)
            return [Replacement(cut, end, f"&{name}".join(own))]
        # A numbered note can only take the default length.
        command, blank = self.cased("l", start), self.separator(start)
        division, dots = self.default_length(start)
        notes = [
            self.numbered_text(name, one, command) for one in self.lengths(beats, start, False)
        ]
        text = f"{'&'.join(notes)} {command}{division}{'.' * dots}"
        return [Replacement(start, end, text.replace(" ", blank))]

    def numbered_text(self, name: str, length: str, command: str) -> str:
        return f"{command}{length} {name}"

    def rest_text(self, beats: Fraction, offset: int) -> str:
        rest = self.cased(self.rest, offset)
        return self.separator(offset).join(rest + one for one in self.lengths(beats, offset, True))

    def name_of(self, new: NewNote, offset: int) -> tuple[str, int]:
        """The note's name, and how many octaves it is above the one in force."""
        rise, semitone = divmod(new.pitch - self.lowest_c(offset), 12)
        direction = new.spelling.alteration if new.spelling else 0
        return self.name(spell_in_key(semitone, 0, direction), offset), rise

    def note_text(self, new: NewNote, offset: int, beside: Target | None) -> str:
        name, rise = self.name_of(new, offset)
        notes = "&".join(name + length for length in self.note_lengths(new.beats, offset))
        return self._shifts(rise, offset).text + notes + self._shifts(-rise, offset).text

    def _with_scaled_defaults(self, factor: Fraction) -> Iterator[Replacement]:
        """Scale each `l` and each length that is written out. A voice with no `l` is given one."""
        is_stated = False
        for place, (kind, start, _, value) in enumerate(self.tokens):
            is_stated &= kind != "end"
            if kind == "length":
                is_stated = True
                yield Replacement(*value, self._scaled_default(self.beats(place) * factor))
            elif self.has_length(place) and number_in(self.value(place)):
                yield from self.resize_all({place: self.beats(place) * factor})
            elif self.has_length(place) and not is_stated:
                is_stated = True
                length = self._scaled_default(dotted_beats(*self.default_length(start)) * factor)
                text = self.cased("l", start) + length + self.separator(start)
                yield Replacement(start, start, text)

    def has_length(self, place: int) -> bool:
        return self.kind(place) in ("note", "rest")

    def _scaled_default(self, beats: Fraction) -> str:
        if not (length := single_length(beats, 1)):
            raise Refusal("there is no such default length")
        return f"{length[0]}{'.' * length[1]}"
