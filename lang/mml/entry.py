"""MML that mutui writes: the REPL's transcript, and notes from a keyboard."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from math import ceil

from mutui.lang.cursor import Cursor
from mutui.lang.diagnostics import LimitExceeded
from mutui.lang.job import Job
from mutui.lang.mml import game_entry, song
from mutui.lang.mml.commands import FINEST_DIVISION, NUMBERED
from mutui.lang.mml.dialects import game_scores, shows_own_dialect
from mutui.lang.mml.game import GamePlayer
from mutui.lang.mml.interpreter import MmlInterpreter
from mutui.lang.mml.macros import marks
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE, Settings
from mutui.lang.pitch import pitch_name, split_pitch
from mutui.lang.reader import Fragment
from mutui.lang.score import Score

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
    player, game = _played(transcript)
    is_all_game = game.voices and not shows_own_dialect(transcript.source.text + entry.text)
    if is_all_game or any(game_scores(entry.text)):
        return game_entry.enter(entry, Fraction(so_far.length, so_far.resolution), game.voices)
    typed = entry.source.text
    end = Fraction(so_far.length * transcript.builder.resolution, so_far.resolution)
    # Naming a channel marks the saved file as this dialect of MML.
    fragments = [] if transcript.source.text else [Fragment("@ch1\n")]
    # Even a rest of no length keeps a tie from lengthening a note that has been played.
    if end > player.now or player.ties.pending or typed.lstrip().startswith("&"):
        fragments.append(Fragment(f"r%{max(0, ceil(end - player.now))} "))
    start, defining = 0, False
    for mark in marks(entry):
        if mark[0] == ";" and not defining and end:
            fragments += [Fragment(typed[start : mark.end()], start), Fragment(f" r%{ceil(end)} ")]
            start = mark.end()
        if mark[0] == ";" or mark[0].startswith("$"):
            defining = mark[0] != ";"
    return [*fragments, Fragment(typed[start:], start), Fragment("\n")]


def spell(pitches: Sequence[int], beats: Fraction, before: Job) -> str:
    player, game = _played(before)
    text, settings = before.source.text, player.settings
    if scores := list(game_scores(text)):
        if game.voices and scores[-1].end("voices") == len(text):
            return game_entry.spell(pitches, beats, game.voices[-1])
        if not shows_own_dialect(text):
            raise ValueError("the cursor is outside MML@...; so move it in front of the ;")
    length = _length(beats, settings.division, before.builder.resolution)
    notes = [_note(pitch, settings) + length for pitch in sorted(pitches)] or ["r" + length]
    music = notes[0] if len(notes) == 1 else f"[{' '.join(notes)}]"
    return " " + music if text[-1:].strip() else music


def _played(job: Job) -> tuple[MmlInterpreter, GamePlayer]:
    player, game = MmlInterpreter(job), GamePlayer(job)
    with suppress(LimitExceeded):
        song.play(job, player, game)
    return player, game


def _note(pitch: int, settings: Settings) -> str:
    name, octave = split_pitch(pitch - settings.shift, MIDDLE_C_OCTAVE)
    if not NUMBERED["o"].low <= octave <= NUMBERED["o"].high:
        raise ValueError(f"the note shift puts {pitch_name(pitch)} out of reach; write ns0 first")
    setting = "" if octave == settings.octave else f"o{octave} "
    settings.octave = octave
    return setting + name.lower().replace("#", "+")


def _length(beats: Fraction, default: int, timebase: int) -> str:
    for dots in range(3):
        division = 4 * (2 - Fraction(1, 2**dots)) / beats
        if division.denominator == 1 and FINEST_DIVISION % division == 0:
            return ("" if division == default else str(division)) + "." * dots
    return f"%{max(1, round(beats * timebase))}"
