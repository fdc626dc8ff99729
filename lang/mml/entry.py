"""MML that mutui writes: the REPL's transcript, and notes from a keyboard."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from math import ceil

from mutui.lang.mml import game_entry, song
from mutui.lang.mml.commands import FINEST_DIVISION, NUMBERED
from mutui.lang.mml.dialects import game_scores, shows_own_dialect
from mutui.lang.mml.game import OUTSIDE_SCORES, GameInForce, GameInterpreter
from mutui.lang.mml.interpreter import MmlInterpreter
from mutui.lang.mml.macros import marks
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE, MmlInForce
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, Step
from mutui.lang.score.model import Score
from mutui.lang.score.pitch import pitch_name, split_pitch
from mutui.lang.score.written import InForce

_NESTING = {"[": 1, "{": 1, "/:": 1, "]": -1, "}": -1, ":/": -1}


def is_unfinished(entry: Cursor) -> bool:
    if scores := list(game_scores(entry.text)):
        # A score is often pasted with a line for each voice.
        return scores[-1][0].rstrip().endswith((",", "@"))
    depth, defining = 0, False
    for mark in marks(entry):
        if mark[0] == "/*":
            return True
        if mark[0] == ";" or mark[0].startswith("$"):
            depth, defining = 0, mark[0] != ";"
        depth += _NESTING.get(mark[0], 0)
    return defining or depth > 0


def enter(transcript: Job, entry: Cursor, so_far: Score) -> list[Fragment]:
    """Every track of the entry is given a rest that takes it to the end of what was played."""
    interpreter, game = _played(transcript)
    is_all_game = game.voices and not shows_own_dialect(transcript.source.text + entry.text)
    if is_all_game or any(game_scores(entry.text)):
        return game_entry.enter(entry, Fraction(so_far.length, so_far.resolution), game.voices)
    typed = entry.source.text
    end = Fraction(so_far.length * transcript.builder.resolution, so_far.resolution)
    # Naming a channel marks the saved file as this dialect of MML.
    fragments = [] if transcript.source.text else [Fragment("@ch1\n")]
    # Even a rest of no length keeps a tie from lengthening a note that has been played.
    if end > interpreter.now or interpreter.ties.pending or typed.lstrip().startswith("&"):
        fragments.append(Fragment(f"r%{max(0, ceil(end - interpreter.now))} "))
    start, defining = 0, False
    for mark in marks(entry):
        if mark[0] == ";" and not defining and end:
            fragments += [Fragment(typed[start : mark.end()], start), Fragment(f" r%{ceil(end)} ")]
            start = mark.end()
        if mark[0] == ";" or mark[0].startswith("$"):
            defining = mark[0] != ";"
    return [*fragments, Fragment(typed[start:], start), Fragment("\n")]


def step(pitches: Sequence[int], beats: Fraction, state: InForce, before: str) -> Step:
    if state.own == OUTSIDE_SCORES:
        raise ValueError("the cursor is outside MML@...; so move it in front of the ;")
    if isinstance(state.own, GameInForce):
        text, voice = game_entry.step(pitches, beats, state.own)
        return Step(text, state._replace(own=voice))
    own = state.own if isinstance(state.own, MmlInForce) else MmlInForce()
    length, notes = length_text(beats, own.division, own.timebase), []
    for pitch in sorted(pitches):
        name, octave = split_pitch(pitch - state.transposition, MIDDLE_C_OCTAVE)
        if not NUMBERED["o"].low <= octave <= NUMBERED["o"].high:
            message = f"the note shift puts {pitch_name(pitch)} out of reach; write ns0 first"
            raise ValueError(message)
        setting = "" if octave == own.octave else f"o{octave} "
        notes.append(setting + name.lower().replace("#", "+") + length)
        own = own._replace(octave=octave)
    music = f"[{' '.join(notes)}]" if len(notes) > 1 else notes[0] if notes else "r" + length
    return Step(" " + music if before[-1:].strip() else music, state._replace(own=own))


def _played(job: Job) -> tuple[MmlInterpreter, GameInterpreter]:
    interpreter, game = MmlInterpreter(job), GameInterpreter(job)
    with suppress(LimitExceeded):
        song.play(job, interpreter, game)
    return interpreter, game


def length_text(beats: Fraction, default: int, timebase: int) -> str:
    for dots in range(3):
        division = 4 * (2 - Fraction(1, 2**dots)) / beats
        if division.denominator == 1 and FINEST_DIVISION % division == 0:
            return ("" if division == default else str(division)) + "." * dots
    return f"%{max(1, round(beats * timebase))}"
