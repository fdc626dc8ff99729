"""`MML@` for the REPL's transcript."""

import re
from fractions import Fraction
from math import ceil

from mutui.lang.mml.dialects import GAME_COMMENT, game_scores
from mutui.lang.mml.game import (
    HIGHEST_OCTAVE,
    SHORTEST_LENGTH,
    GameInterpreter,
    GameVoice,
)
from mutui.lang.mml.printer import GamePrinter
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.reader import Fragment, spliced
from mutui.lang.writing.letter_printer import whole_notes_first

_COMMA = re.compile(rf"{GAME_COMMENT}|(,)")
_BARE_ENTRY = re.compile(rf"(?P<voices>(?:{GAME_COMMENT}|[^;]|(?!))*+);?")


def enter(entry: Cursor, beats: Fraction, game: GameInterpreter) -> list[Fragment]:
    """Every voice rests for `beats`. An entry with no `MML@` goes on with the last one's voices."""
    voices, beats = game.voices, beats - 4 * game.unread_rests
    unread = Fragment("r1" if game.unread_rests else "", None, game.unread_rests)
    typed = entry.source.text
    scores = list(game_scores(entry.text))
    rest = _rests(beats)
    additions: list[tuple[int, Fragment]] = []
    for score in scores or [next(_BARE_ENTRY.finditer(entry.text))]:
        start, end = score.span("voices")
        commas = (found.end() for found in _COMMA.finditer(entry.text, start, end) if found[1])
        for number, place in enumerate((start, *commas)):
            carried = _settings(voices[number]) if not scores and number < len(voices) else ""
            additions += [(place, unread), (place, Fragment(rest + carried))]
        if end == score.end():
            additions.append((end, Fragment("\n;" if "//" in typed else ";")))
    return [Fragment("" if scores else "MML@"), *spliced(typed, additions)]


def _settings(voice: GameVoice) -> str:
    volume = "" if voice.volume is None else f"v{voice.volume}"
    octave = min(max(voice.octave, 0), HIGHEST_OCTAVE)
    return f"l{voice.length}{'.' * voice.dots}{volume}o{octave}"


def _rests(beats: Fraction) -> str:
    """Where no lengths add up to the beats, the rests last until the next 64th note."""
    lengths = GamePrinter.lengths
    if sum(values := whole_notes_first(beats, lengths)) != beats:
        on_grid = Fraction(4 * ceil(beats * SHORTEST_LENGTH / 4), SHORTEST_LENGTH)
        values = whole_notes_first(on_grid, lengths)
    return "".join("r{}{}".format(*lengths[value]) for value in values)
