"""Rewrites the notes of Musicinator's sequences. What the program makes of them is left to it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from mutui.lang.musicinator.printer import MusicinatorPrinter
from mutui.lang.musicinator.tokens import track_brackets
from mutui.lang.musicinator.values import TICKS_A_BEAT, number_text
from mutui.lang.score.written import InForce, beats_of
from mutui.lang.writing import edits
from mutui.lang.writing.edits import Edit, Refusal, Replacement
from mutui.lang.writing.printer import Head, Part
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import RowRewriter
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval

# Woodblock, taiko, tom and synth drum.
_DRUM_PROGRAMS = range(116, 120)
_TERM_EDGES = ("at", "=", "+", "-", ",", "[", "]", ";", "play", "loop", "BPM", "bpm")


class MusicinatorRewriter(RowRewriter):
    allots_channels = True
    has_voices = True
    why_not_scaled = "an at, a loop or another play would not follow; try * 2 or / 2"

    @property
    def _names(self) -> Mapping[str, int]:
        """The .aux file's names for notes, with their pitches."""
        return self.song.written.tree or {}

    @cached_property
    def _has_apostrophes(self) -> bool:
        return any("'" in self.value(place) for place in range(len(self.tokens)))

    def printer(self, offset: int) -> MusicinatorPrinter:
        printer = MusicinatorPrinter(InForce())
        printer.gap, printer.finest_halving = self.gap(offset), Fraction(not self._has_apostrophes)
        return printer

    def gap(self, offset: int) -> str:
        return " " if self._names else super().gap(offset)

    def chord_end(self, first: int) -> int:
        while (self.kind(first + 1), self.kind(first + 2)) == ("and", "note"):
            first += 2
        return first

    # Pitch

    def shift(self, note: Target) -> int:
        """Something may be added to the note's sequence."""
        return note.note.pitch - int(self.tokens[self.pieces(note)[0]].meaning[0])

    def is_drum(self, note: Target) -> bool:
        channel, start, controls = note.note.channel, note.note.start, self.song.score.controls
        programs = [one.value for one in controls if one.channel == channel and one.tick <= start]
        return bool(programs) and programs[-1] in _DRUM_PROGRAMS

    def respell(self, note: Target, tone: Tone) -> list[Replacement]:
        return [self._moved(self.pieces(note)[0], tone.semitones, tone.plain())]

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        return [self._moved(place, interval.semitones, None) for place in self.unplayed]

    def _moved(self, place: int, semitones: int, tone: Tone | None) -> Replacement:
        old, (_, start, _, _, (pitch, _)) = self.name(place), self.tokens[place]
        name = self.printer(start).name(Head(pitch + semitones, tone and tone.spelling))
        if old in self._names:
            name = next((one for one, own in self._names.items() if own == pitch + semitones), name)
        elif old[-1].isdigit() and not name[-1].isdigit():
            name += "4"
        return Replacement(start, start + len(old), name)

    # Time

    def beats(self, place: int) -> Fraction:
        """A note of a chord that has no length takes that of the last one."""
        stated = (self.tokens[at].meaning[1] for at in (place, self.chord_end(place)))
        return beats_of(next((t for t in stated if t is not None), TICKS_A_BEAT), TICKS_A_BEAT)

    def pace(self, note: Target) -> Fraction:
        return note.written.beats / self.beats(self.pieces(note)[0])

    def scale_tokens(self, places: Sequence[int], factor: Fraction) -> list[Replacement]:
        changes = []
        for place in places:
            is_last = self.chord_end(place) == place
            if is_last or self.value(place):
                start, end, text = self.resize(place, self.beats(place) * factor)
                changes.append(Replacement(start, end, text if is_last else text or "{1}"))
        return changes

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        """When the whole piece is scaled, so are the plain numbers that say when things start."""
        if isinstance(edit, edits.ScaleLengths) and edit.notes is None:
            scaled = self.scale((), edit.factor, whole=True)
            for openings in (("at",), ("at", "number")):
                yield scaled + list(self._scaled_times(edit.factor, openings))

    def _scaled_times(self, factor: Fraction, openings: tuple[str, ...]) -> Iterator[Replacement]:
        words = [(one.meaning, one.start, one.end) for one in self.tokens if one.kind != "comment"]
        is_time = False
        for before, (kind, start, end), after in zip(words, words[1:], words[2:], strict=False):
            is_time = before[0] in openings or (is_time and before[0] not in (";", "play", "loop"))
            if is_time and kind == "numeral" and {before[0], after[0]} <= set(_TERM_EDGES):
                yield Replacement(start, end, number_text(Fraction(self.text[start:end]) * factor))

    def step_text(self, parts: Sequence[Part], offset: int, puts_back: bool) -> str:
        """Between statements it is a `play` of its own, after all the music."""
        music, song, left_open = super().step_text(parts, offset, puts_back), self.song, list[str]()
        signs = [one.meaning for one in self.tokens[: song.token_at(offset - 1) + 1] if one.meaning]
        for sign in signs:
            track_brackets(left_open, str(sign))
        if left_open[-1:] == ["["]:
            return music
        if left_open or signs[-1:] not in ([], [";"], ["}"]) or not song.piece.ok:
            raise Refusal("put the cursor between the [ ] of a sequence to enter notes")
        start = number_text(song.beats(song.score.length))
        return f"at {start} play [{music}] on piano;\n".removeprefix("at 0 ")

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """Each in a `play` of its own, which has all the times at which it starts."""
        starts: dict[str, list[str]] = {}
        for new in notes:
            note = self.printed([Part(new.beats, [Head(new.pitch, new.spelling)])], 0)
            music = f"[{note}] on {new.written.voice if new.written else self._instrument(new)}"
            starts.setdefault(music, []).append(number_text(new.start))
        text = "\n" * bool(self.text.rpartition("\n")[2])
        for music, times in starts.items():
            at = f"at [{', '.join(times)}] " if times[1:] else f"at {times[0]} "
            text += f"{at.removeprefix('at 0 ')}play {music};\n"
        return [Replacement(len(self.text), len(self.text), text)]

    def _instrument(self, new: NewNote) -> str:
        """The one that is nearest in time on the note's channel."""
        song, tick = self.song, self.song.ticks(new.start)
        heard = [
            (abs(note.start - tick), written.voice)
            for note, written in zip(song.score.notes, song.written.notes, strict=True)
            if note.channel == new.channel
        ]
        if song.score.notes and not heard:
            raise Refusal(f"no instrument plays on channel {new.channel}")
        return min(heard, default=(0, "piano"))[1]


REWRITER = MusicinatorRewriter
