"""Text for the REPL's transcript and for step entry."""

import re
from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.abc.fields.field_reader import SECTION_BREAK
from mutui.lang.abc.reading.parser import TuneParser
from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.scale import ACCIDENTALS, Scale, step_name
from mutui.lang.abc.text.book import Book
from mutui.lang.abc.text.lines import FIELD_START
from mutui.lang.abc.text.words import sign_in
from mutui.lang.abc.tree import QUARTER
from mutui.lang.diagnostics import LimitExceeded
from mutui.lang.job import Job
from mutui.lang.pitch import MIDDLE_C
from mutui.lang.reader import Fragment

_HEADER = "X:1\nT:Untitled\nL:1/8\nK:C\n"
_BREAK = f"%%{SECTION_BREAK}\n"
_NOT_MUSIC = rf"[ \t]*+(?:%|{FIELD_START})"
_TEXT = r'"[^"\n]*+"|%.*|\[[A-UW-Za-z]:[^\][\n]*+\]'
# What could reach into another entry: repeats, jumps, voices, overlays, tuplets, macros and
# symbols, and a tie, broken rhythm, grace note or accidental that is left over at either end.
_REACHES_OUT = r"[:&!+H-W~h-w]|[\[|(][0-9]|^[\s|]*+[-<>]|[-<>}][\s|\])]*+$|[_^=][^|_^=]*+$"
_SIGNS = {semitones: sign for sign, semitones in ACCIDENTALS.items()}


def is_unfinished(entry: str) -> bool:
    music = _music_in(entry).rstrip()
    opened = music.rfind("|:")
    return music.endswith("\\") or (opened >= 0 and not re.search(r":[|:\]]", music[opened + 2 :]))


def transcript_pieces(transcript: str, entry: str) -> list[Fragment]:
    stands_apart = (
        re.search(_REACHES_OUT, _music_in(entry))
        or re.search(r"(?m)^[ \t]*+V:", entry)
        or any(sign_in(words) for words in re.findall(r'"([^"\n]*+)"', entry))
    )
    fragments = []
    if not transcript:
        fragments.append(Fragment(_HEADER))
    elif stands_apart and not transcript.endswith((_BREAK, _HEADER)):
        fragments.append(Fragment(_BREAK))
    for line in re.finditer(".+", entry):
        # A blank line or a new number would end the tune.
        if line[0].strip():
            if re.match(r"\s*+X:(?![|:])", line[0]):
                fragments.append(Fragment("% "))
            fragments += [Fragment(line[0], line.start()), Fragment("\n")]
    return [*fragments, Fragment(_BREAK)] if stands_apart else fragments


def _music_in(entry: str) -> str:
    lines = (line for line in entry.split("\n") if not re.match(_NOT_MUSIC, line))
    return re.sub(_TEXT, "", "\n".join(lines))


def spell(pitches: Sequence[int], beats: Fraction, job: Job) -> str:
    """What to type at the end of the job's text. Raises ValueError."""
    before = job.source.text
    voice = _voice_at_end(job)
    scale = voice.scale
    names = []
    for pitch in sorted(pitches):
        # After a tie, a plain letter would take the tied note's accidental.
        name, scale = _name(pitch, scale, needs_sign=bool(voice.last and voice.last.tied))
        names.append(name)
    notes = f"[{''.join(names)}]" if len(names) > 1 else "".join(names) or "z"
    length = _length(beats * QUARTER / voice.unit)
    line = before[before.rfind("\n") + 1 :]
    if re.match(_NOT_MUSIC, line) or "%" in line:
        return f"\n{notes}{length} "
    return f"{' ' if line[-1:].strip() else ''}{notes}{length} "


def _length(units: Fraction) -> str:
    above = "" if units.numerator == 1 else str(units.numerator)
    below = "" if units.denominator == 1 else f"/{units.denominator}"
    return "/" if above + below == "/2" else above + below


def _voice_at_end(job: Job) -> Voice:
    book = Book(job.source)
    page = book.pages[-1]
    if job.source.text.count("\n", page.tune.span.end) > 1:
        raise ValueError("the blank line above ends the tune; move the cursor into the tune")
    parser = TuneParser(job, book, page)
    try:
        parser.read_lines()
    except LimitExceeded as limit:
        raise ValueError(limit.message) from None
    return parser.draft.voice


def _name(pitch: int, scale: Scale, needs_sign: bool) -> tuple[str, Scale]:
    """The plainest way to write a pitch, and the scale after it."""
    near = (pitch - scale.transposition - MIDDLE_C) * 7 // 12
    steps = range(near - 2, near + 4)
    for step in steps:
        if scale.pitch(step) == pitch and not needs_sign:
            return step_name(step), scale
    preferred = (0, -1, 1) if sum(scale.key) < 0 else (0, 1, -1)
    step, alteration = next(
        (step, alteration)
        for alteration in preferred
        for step in steps
        if scale.pitch(step, alteration) == pitch
    )
    return _SIGNS[alteration] + step_name(step), scale.altered(step, alteration)
