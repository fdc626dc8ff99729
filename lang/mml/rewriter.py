"""Rewrites MML, in both dialects. One file may hold both, so each place is asked for its own."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product

from mutui.lang.mml import game
from mutui.lang.mml.commands import FINEST_DIVISION, NUMBERED
from mutui.lang.mml.dialects import game_scores
from mutui.lang.mml.scanning import game_tokens, own_tokens
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE, MmlInForce
from mutui.lang.mml.song import without_scores
from mutui.lang.reading.cursor import plain_text
from mutui.lang.reading.lengths import added_lengths, single_length
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import midi_pitch
from mutui.lang.writing.edits import ChangeVelocity, Edit, Refusal, Replacement
from mutui.lang.writing.lettered import LetteredRewriter, number_in
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import Extent, Token
from mutui.lang.writing.scanned import IN_THE_WAY
from mutui.lang.writing.song import Target

_LENGTH = re.compile(r"%?[0-9]+\.*|\.+")
_MOST_TIED = 3
_LONGEST_REPEAT, _FEWEST_PASSES = 32, 3
_FIRST_GATES = {"q": "q15", "@q": "@q0"}
_NO_CHORDS = "another note starts there, and a voice of MML@ has no chords"


class MmlRewriter(LetteredRewriter):
    has_voices = True

    def scan(self) -> Iterable[Token]:
        tokens = [token for score in self._scores for token in game_tokens(self._plain, score)]
        if self._has_own_dialect:
            tokens += own_tokens(without_scores(self._scores, self._plain))
        return sorted(tokens, key=lambda token: token.start) if self._scores else tokens

    @cached_property
    def _plain(self) -> str:
        return plain_text(self.text, "-")

    @cached_property
    def _scores(self) -> list[re.Match[str]]:
        return list(game_scores(self._plain))

    @property
    def _has_own_dialect(self) -> bool:
        return self.song.in_force(0).own != game.OUTSIDE_SCORES

    def _score(self, offset: int) -> re.Match[str] | None:
        return next((s for s in self._scores if s.start() < offset <= s.end("voices")), None)

    def _state(self, offset: int) -> MmlInForce | game.GameInForce:
        own = self.song.in_force(offset).own
        return own if isinstance(own, MmlInForce | game.GameInForce) else MmlInForce()

    def is_last(self, place: int) -> bool:
        """In the own dialect, the next track goes on with this one's settings."""
        return place >= len(self.tokens) - 1 or bool(self._score(self.tokens[place].start))

    # Pitch

    def octaves(self, offset: int) -> range:
        if self._score(offset):
            return range(game.HIGHEST_OCTAVE + 1)
        return range(NUMBERED["o"].low, NUMBERED["o"].high + 1)

    def octave_up(self, offset: int) -> str:
        state = self._state(offset)
        return state.octave_up if isinstance(state, MmlInForce) else ">"

    def lowest_c(self, offset: int) -> int:
        middle = game.MIDDLE_C_OCTAVE if self._score(offset) else MIDDLE_C_OCTAVE
        shift = self.song.in_force(offset).transposition
        return midi_pitch("C", shift, self._state(offset).octave, middle)

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        """An `&` between two pitches does nothing, but would tie them if they became one."""
        changes = self._past_calls(super().respell_all(tones))
        if "&" not in self.text:
            return changes
        moves = {note.span: tone.semitones for note, tone in tones}
        for first, second in zip(self.song.literals, self.song.literals[1:], strict=False):
            closing = moves.get(first.span, 0) - moves.get(second.span, 0)
            if closing and closing == second.note.pitch - first.note.pitch:
                changes += self.untie(self.place(second.span.start))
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
    def _volumes(self) -> dict[int, list[int]]:
        places = [place for place, token in enumerate(self.tokens) if token.kind == "velocity"]
        return {
            score.start(): [
                number_in(self.value(place))
                for place in places
                if score.start() < self.tokens[place].start < score.end()
            ]
            for score in self._scores
        }

    def _is_coarse(self, offset: int) -> bool:
        """Whether this is a score whose volumes go up to 15."""
        score = self._score(offset)
        return bool(score and max(self._volumes[score.start()], default=0) <= game.LOUDEST)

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
        tokens = [self.tokens[self.place(note.span.start)] for note in notes]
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
        for place, token in enumerate(self.tokens):
            kind, start, end, _ = token
            if kind == "velocity":
                old, is_fine = number_in(self.value(place)), self._is_command(token, "@v")
                new = edit.amount + (0 if edit.is_absolute else old if is_fine else 8 * old + 7)
                new = min(max(new, 1), 127)
                text = f"@v{new}" if is_fine else self.velocity_text(new, start)
                old_step, new_step = 1 if is_fine else 8, 1 if "@" in text else 8
                yield Replacement(start, end, self.cased(text, start))
            elif kind == "step" and edit.is_absolute:
                yield from self.erase(place)
            elif kind == "step" and old_step != new_step:
                count = number_in(self.text[start:end]) or 1
                yield Replacement(start + 1, end, str(count * old_step))

    def velocity_text(self, velocity: int, offset: int) -> str:
        coarse, is_between = divmod(velocity - 7, 8)
        if not self._score(offset):
            return f"@v{velocity}" if is_between else f"v{coarse}"
        if not self._is_coarse(offset):
            return f"v{velocity}"
        if is_between:
            raise Refusal("a first v changes every note of this score, so choose all of them")
        return f"v{coarse}"

    # Time

    @cached_property
    def _brackets(self) -> dict[str, dict[int, Extent]]:
        """For each token in a chord the chord's extent, and likewise the outermost tuplet's."""
        found: dict[str, dict[int, Extent]] = {"]": {}, "}": {}}
        opened: list[int] = []
        for place, (kind, start, *_) in enumerate(self.tokens):
            if kind == "bracket" and self.text[start] in "[{":
                opened.append(place)
            elif kind == "bracket" and opened:
                first = opened.pop()
                found[self.text[start]] |= dict.fromkeys(range(first, place + 1), (first, place))
        return found

    def chord(self, place: int) -> Extent:
        return self._brackets["]"].get(place, (place, place))

    def _check_outside_tuplets(self, offset: int) -> None:
        tuplets = self._tuplet_texts
        if any(start < offset <= end for start, end in tuplets):
            raise Refusal("the notes of a tuplet share its length equally")

    @cached_property
    def _tuplet_texts(self) -> list[tuple[int, int]]:
        tuplets = set(self._brackets["}"].values())
        return [(self.tokens[first].start, self.tokens[last].start) for first, last in tuplets]

    def default_length(self, offset: int) -> tuple[int, int]:
        state = self._state(offset)
        return (state.division, 0) if isinstance(state, MmlInForce) else (state.length, state.dots)

    def beats(self, place: int) -> Fraction:
        state = self._state(self.tokens[place].start)
        if isinstance(state, MmlInForce) and self.value(place).startswith("%"):
            return Fraction(number_in(self.value(place)), state.timebase)
        return super().beats(place)

    def lengths(self, beats: Fraction, offset: int, is_rest: bool) -> list[str]:
        lengths, state = added_lengths(beats), self._state(offset)
        if isinstance(state, game.GameInForce):
            if not lengths:
                raise Refusal(f"MML@ has no length of {beats} beats")
            return lengths
        if (single := single_length(beats, 2)) and not FINEST_DIVISION % single[0]:
            return [f"{single[0]}{'.' * single[1]}"]
        is_plain = not any(FINEST_DIVISION % number_in(length) for length in lengths)
        if is_plain and 0 < len(lengths) <= _MOST_TIED and not self._is_bracketed(offset):
            return lengths
        if (ticks := beats * state.timebase).denominator > 1:
            raise Refusal(f"{beats} beats are not a whole number of this piece's ticks")
        return [f"%{ticks}"]

    def _is_bracketed(self, offset: int) -> bool:
        """A chord cannot hold a tie, and a tuplet's length cannot be tied."""
        place = self.token_at(offset)
        is_inside = place in self._brackets["]"] or place in self._brackets["}"]
        return is_inside and offset < self.tokens[place].end

    def has_length(self, place: int) -> bool:
        if tuplet := self._brackets["}"].get(place):
            return place == tuplet[1]
        return super().has_length(place)

    def resize(self, place: int, beats: Fraction) -> list[Replacement]:
        _, start, _, value = self.tokens[place]
        if self.kind(place) == "bracket":
            return [Replacement(*value, self.lengths(beats, start, is_rest=False)[0])]
        self._check_outside_tuplets(start)
        return super().resize(place, beats)

    def scale_tokens(self, places: Sequence[int], factor: Fraction) -> list[Replacement]:
        tuplets, chosen = self._brackets["}"], set(places)
        for first, last in {tuplets[place] for place in places if place in tuplets}:
            if any(self.kind(at) == "note" and at not in chosen for at in range(first, last)):
                raise Refusal("the notes of a tuplet share its length, so choose all of them")
        outer = dict.fromkeys(tuplets.get(place, (place, place))[1] for place in places)
        return super().scale_tokens(list(outer), factor)

    def rest_text(self, beats: Fraction, offset: int) -> str:
        self._check_outside_tuplets(offset)
        return super().rest_text(beats, offset)

    def note_text(self, new: NewNote, offset: int, beside: Target | None) -> str:
        self._check_outside_tuplets(offset)
        return super().note_text(new, offset, beside)

    def silence(self, note: Target) -> list[Replacement]:
        """Each tied part, or its chord, becomes a rest as long. Commands in between stay."""
        changes = []
        for piece in self.pieces(note):
            first, last = self.chord(piece)
            notes = [place for place in range(first, last + 1) if self.kind(place) == "note"]
            longest = max(notes, key=self.beats)
            _, start, _, (cut, _) = self.tokens[longest]
            changes += [Replacement(start, cut, self.cased("r", start)), *self.untie(first)]
            spare = [place for place in notes if place != longest]
            spare += [first, last] if first < last else []
            changes += [change for place in spare for change in self.erase(place)]
        return changes

    def leave_chord(self, notes: Sequence[Target]) -> list[Replacement]:
        return [change for note in notes for at in self.pieces(note) for change in self.erase(at)]

    def join_chord(self, note: Target, new: NewNote) -> list[Replacement]:
        place = self.place(note.span.start)
        _, start, end, _ = self.tokens[place]
        if self._score(start):
            raise Refusal(_NO_CHORDS)
        text = self.note_text(new, start, note)
        if note.written.ties or "&" in text:
            raise Refusal("a chord cannot hold a tied note")
        if place in self._brackets["]"]:
            return [Replacement(end, end, self.separator(end) + text)]
        return [Replacement(start, start, "["), Replacement(end, end, f" {text}]")]

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """In tracks of their own at the end of the text, or for `MML@` on a channel of its own."""
        if not self._has_own_dialect:
            return self._new_voice(notes)
        end = len(self.text)
        is_closed = self.kind(len(self.tokens) - 1) == "end"
        opening = "\n" * bool(self.text.rpartition("\n")[2]) + ("" if is_closed else ";\n")
        text = ";\n".join(self._track(line) + "\n" for line in _lines(notes))
        closing = ";\n" if is_closed and self.tokens else ""
        return [Replacement(end, end, opening + self.cased(text, end) + closing)]

    def _track(self, notes: Sequence[NewNote]) -> str:
        end, near = len(self.text), notes[0].near
        words = [f"@ch{notes[0].channel}"]
        for name, first in _FIRST_GATES.items():
            gates = [token for token in self.tokens if self._is_command(token, name)]
            earlier = [gate for gate in gates if near is None or gate.start < near]
            if gates and near is not None:
                words.append(self.text[slice(*earlier[-1][1:3])] if earlier else first)
        is_level = all(token.kind not in ("velocity", "step") for token in self.tokens)
        line = self._line(notes, end, DEFAULT_VELOCITY if is_level else None)
        return " ".join(words + _folded(line))

    def _is_command(self, token: Token, name: str) -> bool:
        return self.text[token.start : token.value[0]].strip().lower() == name

    def _new_voice(self, notes: Sequence[NewNote]) -> list[Replacement]:
        score, end = self.song.score, self._scores[-1].end("voices")
        if any(note.channel == notes[0].channel for note in score.notes):
            raise Refusal(IN_THE_WAY)
        text = "," * bool(score.length) + "".join(self._line(notes, end, notes[0].velocity))
        return [Replacement(end, end, self.cased(text, end))]

    def _line(self, notes: Sequence[NewNote], offset: int, velocity: int | None) -> list[str]:
        """The commands for notes that follow one another, from the start of the piece."""
        words, now, octave = [], Fraction(0), None
        for new in notes:
            if new.start > now:
                words.append(self.rest_text(new.start - now, offset))
            name, rise = self.name_of(new, offset)
            if octave != (octave := self._state(offset).octave + rise):
                words.append(f"o{octave}")
            if new.velocity and velocity != (velocity := new.velocity):
                words.append(self.velocity_text(new.velocity, offset))
            words.append("&".join(name + one for one in self.lengths(new.beats, offset, False)))
            now = new.start + new.beats
        return words


def _folded(words: list[str]) -> list[str]:
    """What comes several times in a row goes into a repeat."""
    folded, at = [], 0
    while at < len(words):
        size, passes = 1, 1
        for period in range(1, _LONGEST_REPEAT + 1):
            count, part = 1, words[at : at + period]
            while words[at + count * period : at + (count + 1) * period] == part:
                count += 1
            if count >= _FEWEST_PASSES and count * period > size * passes:
                size, passes = period, count
        part = words[at : at + size]
        folded += [f"/:{passes}", *part, ":/"] if passes > 1 else part
        at += size * passes
    return folded


def _lines(notes: Sequence[NewNote]) -> list[list[NewNote]]:
    """As few as can be, each on one channel and with one note at a time."""
    lines: list[list[NewNote]] = []
    for new in notes:
        for line in lines:
            if line[-1].channel == new.channel and line[-1].start + line[-1].beats <= new.start:
                line.append(new)
                break
        else:
            lines.append([new])
    return lines


REWRITER = MmlRewriter
