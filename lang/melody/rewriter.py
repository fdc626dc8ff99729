"""Rewrites Melody. A note's `@` delay counts as a rest of no width in front of its term."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from mutui.lang.melody.entry import length_names, note_name
from mutui.lang.melody.tree import ENTRY_POINT, LENGTHS, TICKS_A_BEAT
from mutui.lang.reading.cursor import plain_text
from mutui.lang.score.pitch import midi_pitch
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import Token
from mutui.lang.writing.scanned import ScannedRewriter, plain_name
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval

_TERM = re.compile(
    r"(?P<opening>define\s++(?P<name>\w++)\s++is\b|play\b)|(?P<repeat>repeat\s++[0-9]++\s*+times\b)"
    r"|(?:(?P<sound>note\s*+\([^()|]*,|pause\s*+\()\s*+(?P<length>\w++)\s*+\)|\w++)"
    r"(?P<delay>(?:\s*+@\s*+\w++)*)"
)
_PITCH = re.compile(r"([A-G])\s*+([#b]?)\s*+([0-8])")
_WORD = re.compile(r"\w+")
_BAR_BEFORE = re.compile(r"\s*\|\s*\Z")
_BAR_AFTER = re.compile(r"\s*\|\s*")


class MelodyRewriter(ScannedRewriter):
    @cached_property
    def _terms(self) -> list[re.Match[str]]:
        return list(_TERM.finditer(plain_text(self.text)))

    def scan(self) -> Iterable[Token]:
        is_repeated = False
        for found in self._terms:
            start, end = found.span()
            if found["repeat"] or found["opening"]:
                is_repeated = bool(found["repeat"])
                yield Token("repeat" if is_repeated else "wall", start, end)
                continue
            is_pause = (found["sound"] or "").startswith("pause")
            if found["delay"] and not is_pause:
                yield Token("rest", start, start, found.span("delay"))
            if is_pause:
                yield Token("rest", start, end, (found.start("length"), end))
            elif found["sound"]:
                yield Token("note", start, end, found.span("length"))
            else:
                yield Token("wall", start, end)
            yield from [Token("turn", end, end)] * is_repeated
            is_repeated = False
        yield Token("wall", len(self.text), len(self.text))

    def respell(self, note: Target, tone: Tone) -> list[Replacement]:
        name, octave = plain_name(tone)
        text = f"{name}{octave}" if 0 <= octave <= 8 else _name(tone.pitch)
        return [Replacement(*note.span[1:], text)]

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        changes = []
        for kind, start, _, (end, _) in self.tokens:
            for found in _PITCH.finditer(self.text, start, end) if kind == "note" else ():
                if found.start() not in self.song.played_offsets:
                    alteration = found[2].count("#") - found[2].count("b")
                    pitch = midi_pitch(found[1], alteration + interval.semitones, int(found[3]))
                    changes.append(Replacement(*found.span(), _name(pitch)))
        return changes

    def separator(self, offset: int) -> str:
        return " | "

    def beats(self, place: int) -> Fraction:
        ticks = sum(LENGTHS.get(name, 0) for name in _WORD.findall(self.value(place)))
        return Fraction(ticks, TICKS_A_BEAT)

    def resize(self, place: int, beats: Fraction) -> list[Replacement]:
        return [Replacement(*self.tokens[place].value, _length(beats))]

    def resize_rest(self, place: int, beats: Fraction) -> list[Replacement]:
        _, start, end, value = self.tokens[place]
        names = _lengths(beats) if beats else []
        delays = [f" @ {name}" for name in names]
        if start == end:
            return [Replacement(*value, "".join(delays))]
        if names and (self._is_repeated(start) or "@" in self.value(place)):
            return [Replacement(*value, f"{names[0]}){''.join(delays[1:])}")]
        return super().resize_rest(place, beats)

    def rewrite_rest(self, place: int, text: str) -> list[Replacement]:
        _, start, end, value = self.tokens[place]
        if start == end:
            return [Replacement(start, start, f"{text} | "), Replacement(*value, "")]
        return super().rewrite_rest(place, text)

    def erase(self, place: int) -> list[Replacement]:
        """A term goes with one of its bars, and with the one that begins a line only if it must."""
        _, start, end, _ = self.tokens[place]
        before = _BAR_BEFORE.search(self.text, max(0, start - 80), start)
        after = _BAR_AFTER.match(self.text, end)
        if after and (not before or ("\n" in before[0] and "\n" not in after[0])):
            return [Replacement(start, after.end(), "")]
        return [Replacement(before.start() if before else start, end, "")]

    def silence(self, note: Target) -> list[Replacement]:
        _, start, _, (length, _) = self.tokens[self.place(note.span.start)]
        return [Replacement(start, length, "pause(")]

    def leave_chord(self, notes: Sequence[Target]) -> list[Replacement]:
        members, gone = self.members(self.extent(notes[0])), {note.span for note in notes}
        return self.parted([note.span[1:] for note in members], [n.span in gone for n in members])

    def join_chord(self, note: Target, new: NewNote) -> list[Replacement]:
        if new.beats != note.written.beats:
            raise Refusal("the notes of a chord share one length in Melody")
        end = self.members(self.extent(note))[-1].span.end
        return [Replacement(end, end, f";{_name(new.pitch)}")]

    def rest_text(self, beats: Fraction, offset: int) -> str:
        self._check_unrepeated(offset)
        return " | ".join(f"pause({name})" for name in _lengths(beats))

    def note_text(self, new: NewNote, offset: int, beside: Target | None) -> str:
        self._check_unrepeated(offset if beside else 0)
        return f"note({_name(new.pitch)}, {_length(new.beats)})"

    def insert(self, new: NewNote) -> list[Replacement]:
        _length(new.beats)  # That there is no such length matters more than a lack of room.
        return super().insert(new)

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """At the end of the last `play`, or else of the function that the song starts from."""
        end = 0
        wanted = None if any(term["opening"] == "play" for term in self._terms) else ENTRY_POINT
        is_inside = False
        for term in self._terms:
            is_inside = term["name"] == wanted if term["opening"] else is_inside
            end = term.end() if is_inside else end
        music = self.after_the_end(notes, 0)
        if end:
            return [Replacement(end, end, f" | {music}")]
        end = len(self.text)
        return [Replacement(end, end, "\n" * bool(self.text.strip()) + f"play {music}\n")]

    def _is_repeated(self, offset: int) -> bool:
        place = self.token_at(offset)
        return "turn" in (self.kind(place), self.kind(place + 1))

    def _check_unrepeated(self, offset: int) -> None:
        if offset and self._is_repeated(offset):
            raise Refusal("a repeat holds just one note or pause; put it in a function first")


def _name(pitch: int) -> str:
    try:
        return note_name(pitch)
    except ValueError as error:
        raise Refusal(str(error)) from None


def _lengths(beats: Fraction) -> list[str]:
    try:
        return length_names(beats)
    except ValueError as error:
        raise Refusal(str(error)) from None


def _length(beats: Fraction) -> str:
    name, *others = _lengths(beats)
    if others:
        raise Refusal(f"Melody has no note of {beats} beats; it has no dots or ties")
    return name


REWRITER = MelodyRewriter
