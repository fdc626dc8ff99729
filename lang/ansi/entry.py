"""ANSI music that mutui writes: the REPL's transcript, and notes from a keyboard."""

import re
from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.ansi.annotator import AnsiInForce
from mutui.lang.ansi.commands import SHORTEST_LENGTH
from mutui.lang.ansi.passages import Form, Passage, form_of, passages
from mutui.lang.ansi.voice import PITCHES
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, Step
from mutui.lang.score.pitch import pitch_name, split_pitch
from mutui.lang.score.written import InForce

MIDDLE_C_OCTAVE = 2

_FRAMES = {Form.PLAIN: ("", ""), Form.BBS: ("\x1b[MF ", "\x0e"), Form.BASIC: ('PLAY "', '"')}
_CONTINUES_A_COMMAND = re.compile(r"[\s;]*[-+#.0-9]")
_ONE_PLAIN_STRING = re.compile(r'[\s0-9]*+PLAY\s*+"([^"\nVX=]*+)"?\s*+', re.IGNORECASE)


def enter(transcript: Job, entry: Job) -> list[Fragment]:
    """The music of an entry, whatever its form, put in the form of the transcript."""
    form, cursor = form_of(transcript.cursor()), entry.cursor()
    opening, closing = _FRAMES[form]
    if form_of(cursor) is not Form.BASIC:
        music = list(passages(cursor, form_of(cursor), entry))
    elif simple := _ONE_PLAIN_STRING.fullmatch(cursor.text):
        music = [Passage(*simple.span(1))]
    elif form is Form.BBS:
        music = [Passage(0, cursor.end)]
    else:
        # Only BASIC can say this, so the transcript goes on as a listing.
        return [Fragment(entry.source.text, 0), Fragment("\n")]
    fragments = []
    for start, end, _, after_m in music:
        # Line ends count for nothing, so a leading 8 would change the note before it.
        barrier = "MF " if _CONTINUES_A_COMMAND.match(cursor.text, start, end) else ""
        fragments += [
            Fragment(opening + ("M" if after_m else barrier)),
            Fragment(entry.source.text[start:end], start),
            Fragment(closing + "\n"),
        ]
    return [fragment for fragment in fragments if fragment.text]


def step(pitches: Sequence[int], beats: Fraction, state: InForce, before: str) -> Step:
    if len(pitches) > 1:
        raise ValueError("ANSI music has no chords; play one note at a time")
    own = state.own if isinstance(state.own, AnsiInForce) else AnsiInForce()
    music, own = _note(pitches[0], beats, own) if pitches else (_rest(beats), own)
    after = state._replace(own=own)
    if own.in_string:
        return Step(" " + music if before[-1:].strip() else music, after)
    opening, closing = _FRAMES[own.form]
    if own.form is Form.BASIC and before[before.rfind("\n") + 1 :].strip("0123456789 \t"):
        opening = "\n" + opening
    return Step(opening + music + closing, after)


def _note(pitch: int, beats: Fraction, own: AnsiInForce) -> tuple[str, AnsiInForce]:
    if pitch not in PITCHES:
        low, high = pitch_name(PITCHES[0]), pitch_name(PITCHES[-1])
        raise ValueError(f"ANSI music has no {pitch_name(pitch)}; play from {low} to {high}")
    name, octave = split_pitch(pitch, MIDDLE_C_OCTAVE)
    length, dots = _length(beats)
    setting = "" if octave == own.octave else f"O{octave} "
    text = f"{setting}{name}{'' if length == own.length else length}{dots}"
    return text, own._replace(octave=octave)


def _rest(beats: Fraction) -> str:
    whole_notes, remainder = divmod(beats, 4)
    rests = ["P1"] * whole_notes
    if remainder:
        rests.append("P{}{}".format(*_length(remainder)))
    return " ".join(rests)


def _length(beats: Fraction) -> tuple[int, str]:
    for dots in range(4):
        length = 4 * (2 - Fraction(1, 2**dots)) / beats
        if length.denominator == 1 and length <= SHORTEST_LENGTH:
            return length.numerator, "." * dots
    raise ValueError(f"ANSI music has no length of {beats} beats; choose a plain or dotted one")
