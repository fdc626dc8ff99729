"""Rewrites the notes of Musicinator's sequences. What the program makes of them is left to it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from mutui.lang.musicinator.entry import note_name
from mutui.lang.musicinator.notes import beats_of, pitch_of
from mutui.lang.musicinator.places import Place
from mutui.lang.musicinator.tokens import Tokens
from mutui.lang.musicinator.values import number_text
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.score.source import Span
from mutui.lang.writing import edits
from mutui.lang.writing.edits import Edit, Refusal, Replacement
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import Extent, Token
from mutui.lang.writing.scanned import ScannedRewriter, plain
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval

_HALVINGS = {Fraction(1, 2**count): "'" * count for count in range(5)}
# Woodblock, taiko, tom and synth drum.
_DRUM_PROGRAMS = range(116, 120)
_TERM_EDGES = ("at", "=", "+", "-", ",", "[", "]", ";", "play", "loop", "BPM", "bpm")


class MusicinatorRewriter(ScannedRewriter):
    allots_channels = True
    has_voices = True
    why_not_scaled = "an at, a loop or another play would not follow; try * 2 or / 2"

    @cached_property
    def _names(self) -> dict[str, int]:
        place = self.song.in_force(0).own
        return dict(place.note_names) if isinstance(place, Place) else {}

    def _words(self) -> Iterator[Tokens]:
        tokens = Tokens(Cursor(self.song.source))
        while tokens.kind != "end":
            yield tokens
            tokens.advance()

    def scan(self) -> Iterable[Token]:
        for word in self._words():
            cut = word.match.end("pitch") if word.kind == "note" else word.end
            is_named = word.kind == "name" and word.text in self._names
            if is_named:
                word.take_length()
            end = word.end
            if is_named or word.kind == "note":
                is_rest = not is_named and word.text[0] == "R"
                yield Token("rest" if is_rest else "note", word.start, end, (cut, end))
            else:
                yield Token("bracket" if word.kind == "|" else "wall", word.start, end)

    def chord(self, place: int) -> Extent:
        first = last = place
        while (self.kind(first - 1), self.kind(first - 2)) == ("bracket", "note"):
            first -= 2
        while (self.kind(last + 1), self.kind(last + 2)) == ("bracket", "note"):
            last += 2
        return first, last

    # Pitch

    def _name_span(self, place: int) -> Span:
        token = self.tokens[place]
        return Span(self.song.source.name, token.start, token.value[0])

    def _pitch(self, place: int) -> int:
        """As it is written, before anything is added to its sequence."""
        span = self._name_span(place)
        name = self.text[span.start : span.end].replace("♯", "#").replace("♭", "b")
        try:
            return self._names[name] if name in self._names else pitch_of(name, span)
        except Mistake:
            raise Refusal("a note here has a mistake in it") from None

    def is_drum(self, note: Target) -> bool:
        channel, start, controls = note.note.channel, note.note.start, self.song.score.controls
        programs = [one.value for one in controls if one.channel == channel and one.tick <= start]
        return bool(programs) and programs[-1] in _DRUM_PROGRAMS

    def respell(self, note: Target, tone: Tone) -> list[Replacement]:
        return [self._moved(self.place(note.span.start), tone.semitones, plain(tone))]

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        played = {note.span.start for note in self.song.literals}
        return [
            self._moved(place, interval.semitones, None)
            for place, token in enumerate(self.tokens)
            if token.kind == "note" and token.start not in played
        ]

    def _moved(self, place: int, semitones: int, tone: Tone | None) -> Replacement:
        _, start, end = self._name_span(place)
        old, pitch = self.text[start:end], self._pitch(place) + semitones
        name = _name(pitch)
        if old in self._names:
            name = next((one for one, own in self._names.items() if own == pitch), name)
            return Replacement(start, end, name)
        if tone:
            letter, alteration = tone.spelling
            octave = (pitch - alteration) // 12 - 1
            if -1 <= octave <= 8:
                name = f"{letter}{'#' * alteration}{'b' * -alteration}{octave}"
        # A note that left out its octave goes on doing so while it can.
        return Replacement(start, end, name if old[-1].isdigit() else name.removesuffix("4"))

    # Time

    def beats(self, place: int) -> Fraction:
        """A note of a chord that has no length takes that of the last one."""
        length = self.value(place)
        if not length and self.kind(place) == "note":
            length = self.value(self.chord(place)[1])
        try:
            return Fraction(beats_of(length, self._name_span(place)))
        except Mistake:
            raise Refusal("a length here has a mistake in it") from None

    def pace(self, note: Target) -> Fraction:
        return note.written.beats / self.beats(self.place(note.span.start))

    def _length(self, beats: Fraction) -> str:
        if beats == 1 or (beats in _HALVINGS and self._has_apostrophes):
            return _HALVINGS[beats]
        return f"{{{number_text(beats)}}}"

    @cached_property
    def _has_apostrophes(self) -> bool:
        return any("'" in self.value(place) for place in range(len(self.tokens)))

    def resize(self, place: int, beats: Fraction) -> list[Replacement]:
        return self.resize_all({place: beats})

    def resize_all(self, lengths: Mapping[int, Fraction]) -> list[Replacement]:
        changes = []
        for first, last in dict.fromkeys(map(self.chord, lengths)):
            places = range(first, last + 1, 2)
            changes += self._chord_lengths({at: lengths.get(at, self.beats(at)) for at in places})
        return changes

    def _chord_lengths(self, lengths: Mapping[int, Fraction]) -> list[Replacement]:
        changes, last = [], max(lengths)
        for place, beats in lengths.items():
            if self.value(place) and beats == self.beats(place):
                continue
            text = self._length(beats)
            if place != last:
                text = "" if beats == lengths[last] else text or "{1}"
            changes.append(Replacement(*self.tokens[place].value, text))
        return changes

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        """When the whole piece is scaled, so are the plain numbers that say when things start."""
        if isinstance(edit, edits.ScaleLengths) and edit.notes is None:
            scaled = self.scale((), edit.factor, whole=True)
            for openings in (("at",), ("at", "number")):
                yield scaled + list(self._scaled_times(edit.factor, openings))

    def _scaled_times(self, factor: Fraction, openings: tuple[str, ...]) -> Iterator[Replacement]:
        words = [(word.kind, word.text, word.span) for word in self._words()]
        is_time = False
        for before, (kind, text, span), after in zip(words, words[1:], words[2:], strict=False):
            is_time = before[0] in openings or (is_time and before[0] not in (";", "play", "loop"))
            if is_time and kind == "numeral" and {before[0], after[0]} <= set(_TERM_EDGES):
                yield Replacement(*span[1:], number_text(Fraction(text) * factor))

    def separator(self, offset: int) -> str:
        return " " if self._names else super().separator(offset)

    def rest_text(self, beats: Fraction, offset: int) -> str:
        return "R" + self._length(beats)

    def note_text(self, new: NewNote, offset: int, beside: Target | None) -> str:
        return self._new_name(new, beside) + self._length(new.beats)

    def _new_name(self, new: NewNote, beside: Target | None) -> str:
        shift = beside.note.pitch - self._pitch(self.place(beside.span.start)) if beside else 0
        return _name(new.pitch - shift)

    def join_chord(self, note: Target, new: NewNote) -> list[Replacement]:
        """It goes in front, since the last note's length is the chord's."""
        first, last = self.extent(note)
        length = "" if new.beats == self.beats(last) else self._length(new.beats) or "{1}"
        start = self.tokens[first].start
        return [Replacement(start, start, f"{self._new_name(new, note)}{length}|")]

    def leave_chord(self, notes: Sequence[Target]) -> list[Replacement]:
        first, last = self.extent(notes[0])
        places, gone = range(first, last + 1, 2), {self.place(note.span.start) for note in notes}
        kept = self._chord_lengths({at: self.beats(at) for at in places if at not in gone})
        spans = [self.tokens[place][1:3] for place in places]
        return kept + self.parted(spans, [place in gone for place in places])

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """Each in a `play` of its own, which has all the times at which it starts."""
        starts: dict[str, list[str]] = {}
        for new in notes:
            music = f"[{self.note_text(new, 0, None)}] on {new.voice or self._instrument(new)}"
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


def _name(pitch: int) -> str:
    if pitch < 0:
        raise Refusal("the note would have to be written below C-1")
    return note_name(pitch)


REWRITER = MusicinatorRewriter
