"""Rewrites MML, in both dialects. One file may hold both, so each place is asked for its own."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from functools import cached_property
from itertools import product

from mutui.lang.mml import game
from mutui.lang.mml.chords import ChordRewriter
from mutui.lang.mml.commands import Length
from mutui.lang.mml.printer import GamePrinter, MmlPrinter, printer_for, velocity_text
from mutui.lang.mml.settings import MmlInForce
from mutui.lang.mml.tracks import folded, in_lines, spare_track
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.writing.edits import ChangeVelocity, Edit, Refusal, Replacement
from mutui.lang.writing.layout import Filling, is_as_written
from mutui.lang.writing.letter_printer import LetterPrinter
from mutui.lang.writing.line import Joint, Slot
from mutui.lang.writing.printer import Part
from mutui.lang.writing.rewriter import Anchor, NewNote, Tone, in_a_row
from mutui.lang.writing.song import Target

_LENGTH = re.compile(r"%?[0-9]+\.*|\.+")
_FIRST_GATES = {"q": "q15", "@q": "@q0"}


class MmlRewriter(ChordRewriter):
    has_voices = True
    # The tuplets that are being written out.
    _uneven: Set[range] = frozenset()

    def plain_printer(self, offset: int) -> LetterPrinter:
        return printer_for(self.song.in_force(offset))

    def is_overlay(self, slot: Slot) -> bool:
        track = spare_track(self.song, slot.start) if self._has_own_dialect else None
        return bool(track and len(track.notes & self.song.first_plays.keys()) == 1)

    @cached_property
    def _scores(self) -> list[range]:
        """The offsets within each `MML@...;`."""
        return [token.meaning for token in self.tokens if isinstance(token.meaning, range)]

    @property
    def _has_own_dialect(self) -> bool:
        return self.song.in_force(0).own != game.OUTSIDE_SCORES

    def _score(self, offset: int) -> range | None:
        return next((score for score in self._scores if offset in score), None)

    def is_last(self, place: int) -> bool:
        """In the own dialect, the next track goes on with this one's settings."""
        return place >= len(self.tokens) - 1 or bool(self._score(self.tokens[place].start))

    # Pitch

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        """An `&` between two pitches does nothing, but would tie them if they became one."""
        changes = self._past_calls(super().respell_all(tones))
        if "&" not in self.text:
            return changes
        moves = {note.span: tone.semitones for note, tone in tones}
        for first, second in zip(self.song.literals, self.song.literals[1:], strict=False):
            closing = moves.get(first.span, 0) - moves.get(second.span, 0)
            if closing and closing == second.note.pitch - first.note.pitch:
                between = self.song.tokens_in(max(self.offsets(first)), second.span.start)
                changes += (self.erase(one.start, one.end) for one in between if one.kind == "tie")
        return changes

    def _past_calls(self, changes: list[Replacement]) -> list[Replacement]:
        """In `$kick4` the length follows a macro's last note, so nothing may be put between."""
        uses: dict[int, dict[int, bool]] = {}
        for written in self.song.written.notes if "$" in self.text else ():
            if not (written.pitch and written.calls):
                continue
            source, _, end = written.calls[-1]
            if source == written.pitch.source == self.song.source.name:
                length = _LENGTH.match(self.text, end)
                if self.text[written.pitch.end : written.pitch.end + 1] == ";":
                    own = uses.setdefault(written.pitch.end, {})
                    own[length.end() if length else end] = bool(length)
        moved = []
        for start, end, text in changes:
            own = uses.get(start, {}) if start == end else {}
            if any(own.values()):
                moved += [Replacement(at, at, text) for at in own]
            else:
                moved.append(Replacement(start, end, text))
        return moved

    # Velocity

    def set_velocities(self, velocities: Sequence[tuple[Target, int]]) -> list[Replacement]:
        return self._past_calls(super().set_velocities(velocities))

    @cached_property
    def _fine_scores(self) -> set[range | None]:
        volumes = (token for token in self.tokens if token.kind == "velocity")
        return {self._score(token.start) for token in volumes if token.meaning > game.LOUDEST}

    def _is_coarse(self, offset: int) -> bool:
        """Whether this is a score whose volumes go up to 15."""
        score = self._score(offset)
        return bool(score) and score not in self._fine_scores

    def nearest_velocity(self, note: Target, velocity: int) -> int:
        if not self._is_coarse(note.span.start):
            return velocity
        return self.nearest_step(range(15, 128, 8), note.note.velocity, velocity)

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        """Where a note's velocity differs from pass to pass, only `(` and `)` can put it back."""
        yield from super().shortcuts(edit)
        if not isinstance(edit, ChangeVelocity):
            return
        if not edit.notes and not self._scores:
            yield list(self._with_other_volumes(edit))
        if not edit.notes or edit.is_absolute:
            return
        notes, played = self.song.targets(edit.notes), self.song.score.notes
        if all(played[at].velocity == note.note.velocity for note in notes for at in note.plays):
            return
        tokens = [self.tokens[self.pieces(note)[0]] for note in notes]
        # The size of a step, and which sign goes up, depend on the commands before.
        for step, signs in product((8, 1), ("()", ")(")):
            count = "" if abs(edit.amount) == step else str(abs(edit.amount) // step)
            yield [
                Replacement(at, at, sign + count)
                for token in tokens
                for at, sign in zip(token[1:3], signs, strict=True)
            ]

    def _with_other_volumes(self, edit: ChangeVelocity) -> Iterable[Replacement]:
        """For the whole piece, change the commands that are there."""
        # A step is 8 after `v` and 1 after `@v`, so it must be recounted if its command changes.
        old_step = new_step = 8
        for place, (kind, start, end, _, old) in enumerate(self.tokens):
            if kind == "velocity":
                is_fine = self.name(place).lower() == "@v"
                new = edit.amount + (0 if edit.is_absolute else old if is_fine else 8 * old + 7)
                new = min(max(new, 1), 127)
                text = f"@v{new}" if is_fine else self.velocity_text(new, start)
                old_step, new_step = 1 if is_fine else 8, 1 if "@" in text else 8
                yield Replacement(start, end, self.cased(text, start))
            elif kind == "step" and edit.is_absolute:
                yield self.erase(start, end)
            elif kind == "step" and old_step != new_step:
                yield Replacement(start + 1, end, str(old * old_step))

    def velocity_text(self, velocity: int, offset: int) -> str:
        text = velocity_text(velocity)
        if self._score(offset) and not self._is_coarse(offset):
            return f"v{velocity}"
        if self._score(offset) and "@" in text:
            raise Refusal("a first v changes every note of this score, so choose all of them")
        return text

    # Time

    @cached_property
    def _tuplets(self) -> dict[int, range]:
        """For each token of a tuplet, the places of the innermost one with its braces."""
        found: dict[int, range] = {}
        opened = []
        for place, token in enumerate(self.tokens):
            if token.kind == "tuplet":
                opened.append(place)
            elif token.kind == "tuplet end" and opened:
                tuplet = range(opened.pop(), place + 1)
                found |= {at: tuplet for at in tuplet if at not in found}
        return found

    def beats(self, place: int) -> Fraction:
        """The notes, chords and tuplets within a tuplet share its length equally."""
        _, start, _, _, length = self.tokens[place]
        if (tuplet := self._tuplets.get(place)) and place != tuplet[-1]:
            return self.beats(tuplet[-1]) / max(1, len(list(self._members(tuplet))))
        if tuplet and (outer := self._tuplets.get(tuplet.stop)) and outer.start < tuplet.start:
            return self.beats(outer.start)
        if not isinstance(length, Length):
            return Fraction(length)
        own = self.song.in_force(start).own
        _, division, _, timebase = own if isinstance(own, MmlInForce) else MmlInForce()
        return length.beats(division, timebase)

    def _members(self, tuplet: range) -> Iterator[int]:
        place = tuplet.start + 1
        while place < tuplet[-1]:
            if self.kind(place) in ("note", "rest", "open", "tuplet"):
                yield place
            is_inner = self.kind(place) == "tuplet"
            place = self._tuplets[place].stop if is_inner else self.chord_end(place) + 1

    def slots(self, place: int, stop: int) -> Iterator[Slot]:
        before = None
        for slot in super().slots(place, stop):
            if before != (before := self._tuplet_of(slot)):
                slot.joint = Joint.PINNED
            yield slot

    def keeps_length(self, slot: Slot) -> bool:
        return self._tuplet_of(slot) not in self._uneven

    def _tuplet_of(self, slot: Slot) -> range | None:
        return self._tuplets.get(self.song.token_at(slot.start)) if self._tuplets else None

    def reprint(self, fillings: Mapping[Slot, Filling]) -> list[Replacement]:
        """A tuplet whose notes are no longer equal is written out, as `c12 d24 r24 e12`."""
        changes, fillings = self._without_empty_tracks(fillings)
        uneven = self._uneven = set[range]()
        for slot, (before, part, after) in fillings.items():
            is_even = part and part.beats == slot.beats and not any(h.beats for h in part.heads)
            if (tuplet := self._tuplet_of(slot)) and (before or after or not is_even):
                uneven.add(tuplet)
        for tuplet in uneven:
            changes += (self.erase(*self.tokens[place][1:3]) for place in (tuplet[0], tuplet[-1]))
            for slot in self.line_at(self.tokens[tuplet.start].start):
                part = fillings[slot].part if slot in fillings else Part(slot.beats, slot.heads)
                if self._tuplet_of(slot) == tuplet and part and is_as_written(slot, part):
                    text = self.printer(slot.start).length(slot.beats)
                    ends = [slot.end] if not part.heads or len(slot.heads) < 2 else []
                    ends = ends or [(head.offset or 0) + len(head.name) for head in slot.heads]
                    changes += (Replacement(end, end, text) for end in ends)
        return changes + super().reprint(fillings)

    def _without_empty_tracks(
        self, fillings: Mapping[Slot, Filling]
    ) -> tuple[list[Replacement], Mapping[Slot, Filling]]:
        """The removal of each spare track that loses its last note, and the other fillings."""
        heard = [slot.start for slot, one in fillings.items() if any(p.heads for p in one.parts)]
        gone = {head.offset for slot in fillings for head in slot.heads}
        removals: list[Replacement] = []
        for slot in (slot for slot in fillings if slot.heads and self._has_own_dialect):
            track = spare_track(self.song, slot.start)
            if track and track.notes <= gone and track.removal not in removals:
                start, end, _ = track.removal
                removals += [track.removal] * (not any(start <= at < end for at in heard))
        return removals, {
            slot: filling
            for slot, filling in fillings.items()
            if not any(start <= slot.start < end for start, end, _ in removals)
        }

    def has_length(self, place: int) -> bool:
        if place in self._tuplets:
            return self.kind(place) == "tuplet end" and place == self._outermost(place)[-1]
        return super().has_length(place)

    def _outermost(self, place: int) -> range:
        around = (tuplet for tuplet in set(self._tuplets.values()) if place in tuplet)
        return max(around, key=len, default=range(place, place + 1))

    def scale_tokens(self, places: Sequence[int], factor: Fraction) -> list[Replacement]:
        """A tuplet of which only some notes are chosen is written out."""
        chosen, changes = set(places), list[Replacement]()
        for whole in dict.fromkeys(map(self._outermost, places)):
            if chosen.issuperset(at for at in whole if self.kind(at) == "note"):
                changes += super().scale_tokens([whole[-1]], factor)
            else:
                changes += self.without_braces(whole, dict.fromkeys(chosen, factor))
        return changes

    def without_braces(self, tuplet: range, factors: Mapping[int, Fraction]) -> list[Replacement]:
        """Each note and rest of a tuplet gets a length of its own, scaled if it has a factor."""
        return [
            self.resize(place, self.beats(place) * factors.get(place, 1))
            if kind in ("note", "rest")
            else self.erase(start, end)
            for place in tuplet
            for kind, start, end, *_ in [self.tokens[place]]
            if kind in ("note", "rest", "tuplet", "tuplet end")
        ]

    def resize(self, place: int, beats: Fraction) -> Replacement:
        """A chord cannot hold a tie, and a tuplet's length cannot be tied."""
        kind, start, _, value, _ = self.tokens[place]
        if value and (kind == "tuplet end" or self.chord_start(place) < place):
            printer = self.plain_printer(start)
            printer.states_default = True
            return Replacement(*value, printer.length(beats))
        return super().resize(place, beats)

    def step_text(self, parts: Sequence[Part], offset: int, puts_back: bool) -> str:
        if self.song.in_force(offset).own == game.OUTSIDE_SCORES:
            raise Refusal("the cursor is outside MML@...; so move it in front of the ;")
        return super().step_text(parts, offset, puts_back)

    def framed(self, music: str, offset: int, lead: str) -> str:
        return lead + music if self._score(offset) else super().framed(music, offset, lead)

    def anchors(self, new: NewNote) -> Iterator[Anchor]:
        """A track that has only rests so far is counted from its start."""
        yield from super().anchors(new)
        if new.channel not in self.song.score.channels:
            rests = (token.start for token in self.tokens if token.kind == "rest")
            own = [at for at in rests if self.song.in_force(at).channel == new.channel]
            yield from (Anchor(at, new.start) for at in own[:1])

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """In tracks of their own at the end of the text, or for `MML@` on a channel of its own."""
        if not self._has_own_dialect:
            return self._new_voice(notes)
        end = len(self.text)
        commands = [token.kind for token in self.tokens if token.kind != "comment"]
        is_closed = commands[-1:] in ([], ["end"])
        opening = "\n" * bool(self.text.rpartition("\n")[2]) + ("" if is_closed else ";\n")
        text = ";\n".join(self._track(line) + "\n" for line in in_lines(notes))
        closing = ";\n" if is_closed and commands else ""
        text = opening + self.cased(text, end) + closing
        return [Replacement(end, end, text.removesuffix("\n" * opening.startswith("\n")))]

    def _track(self, notes: Sequence[NewNote]) -> str:
        words, near = [f"@ch{notes[0].channel}"], notes[0].near
        for name, first in _FIRST_GATES.items():
            gates = [one for at, one in enumerate(self.tokens) if self.name(at).lower() == name]
            earlier = [gate for gate in gates if near is None or gate.start < near]
            if gates and near is not None:
                words.append(self.text[slice(*earlier[-1][1:3])] if earlier else first)
        printer = MmlPrinter(self.song.in_force(len(self.text)))
        is_level = all(token.kind not in ("velocity", "step") for token in self.tokens)
        printer.octave, printer.velocity = None, DEFAULT_VELOCITY * is_level
        printer.is_absolute = printer.states_default = True
        line = " ".join(printer.words(in_a_row(notes, Fraction(0), self))).split()
        return " ".join(words + folded(line))

    def _new_voice(self, notes: Sequence[NewNote]) -> list[Replacement]:
        score, end = self.song.score, self._scores[-1][-1]
        if any(note.channel == notes[0].channel for note in score.notes):
            raise Refusal(GamePrinter.no_chords)
        printer = self.plain_printer(end)
        printer.octave, printer.states_default = None, True
        return [
            Replacement(
                end,
                end,
                "," * bool(score.length) + printer.text(in_a_row(notes, Fraction(0), self)),
            )
        ]


REWRITER = MmlRewriter
