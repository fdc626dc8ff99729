"""Definition, hover and completion, as functions of a piece and an offset in its text.

`source` names the text, if that is an included file's and not the main one.
"""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter

from mutui.lang import Compilation, Note, Score, Span
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.reading.text import counted, printable
from mutui.lang.score.parameters import NO_NAMES, Names
from mutui.lang.score.source import Source
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.editing.completion import Completion, completions, word_at
from mutui.session.listing.events import note_name, position_of

_MOST_NAMED_NOTES = 12


def completions_at(
    piece: Compilation, offset: int, source: str = "", names: Names = NO_NAMES
) -> list[Completion]:
    """All that could be typed there."""
    if not (notation := NOTATIONS.get(piece.lang)):
        return []
    line = _text(piece, source).text[:offset].rpartition("\n")[2]
    return completions(notation, piece.symbols, line, everything=True, names=names)


def definition_at(piece: Compilation, offset: int, source: str = "") -> Span | None:
    """Where the name at an offset is defined, which may be in an included file."""
    if not (notation := NOTATIONS.get(piece.lang)):
        return None
    name = word_at(notation, _text(piece, source).text, offset)
    return definition_of(piece, name, offset, source)


def definition_of(piece: Compilation, name: str, offset: int, source: str = "") -> Span | None:
    """Of several definitions, the last one before the offset is the one in force."""
    named = [symbol.span for symbol in piece.symbols if symbol.name == name] or [
        symbol.span for symbol in piece.symbols if symbol.name.lower() == name.lower()
    ]
    if not named:
        return None
    own = sorted(span for span in named if span.source == _text(piece, source).name)
    return max((span for span in own if span.start <= offset), default=(own or named)[0])


def hover_at(
    piece: Compilation, offset: int, index: ScoreIndex | None = None, source: str = ""
) -> str | None:
    """What the text at an offset plays. Pass the piece's `index`, if there is one, to save time."""
    index = index or ScoreIndex(piece.score)
    notes = notes_written_in(index, _text(piece, source).name, offset, offset)
    return describe(piece, index, notes) if notes else None


def notes_written_in(index: ScoreIndex, source: str, start: int, end: int) -> list[Note]:
    """Every note that a stretch of text plays, repeats included."""
    places = index.places_written_at(source, start, end)
    return led_by(index.score.notes[places[0]], index.plays_of(places)) if places else []


def led_by(lead: Note, notes: list[Note]) -> list[Note]:
    """With `lead` first, and then the rest of its chord."""
    return sorted(notes, key=lambda note: (note.start != lead.start, note[:5] != lead[:5]))


def describe(piece: Compilation, index: ScoreIndex, notes: Sequence[Note]) -> str:
    """One line about the first of these notes, or its chord: its name, bar, beat and so on."""
    score, first = piece.score, notes[0]
    chord = [note for note in notes[:_MOST_NAMED_NOTES] if note.start == first.start]
    beats = Fraction(first.length, score.resolution)
    length = f"{beats}" if beats.denominator <= 16 else f"{float(beats):.3g}"
    drums = score.drums_at(first.start)
    facts = [
        " ".join(note_name(note, piece.middle_c_octave, drums) for note in chord),
        f"at {position_of(first.start, score)}{_as_printed(score, first.start)}",
        f"{length} {'beats' if beats > 1 else 'beat'}",
        f"velocity {first.velocity}",
        f"ch {first.channel} {printable(dict(score.names).get(first.channel, ''))}".strip(),
    ]
    is_repeated = len(notes) > 1 and all(note.pitch == first.pitch for note in notes)
    if is_repeated and len(index.plays_of(index.places_of([first]))) == len(notes):
        facts.append(f"plays {len(notes)} times")
    elif len(notes) > len(chord):
        facts.append(f"+{counted(len(notes) - len(chord), 'note')}")
    return " · ".join(facts)


def _as_printed(score: Score, tick: int) -> str:
    """Nothing where the page counts its bars as they are played."""
    if not (place := bisect_right(score.printed_bars, tick, key=itemgetter(0))):
        return ""
    _, number, time = score.printed_bars[place - 1]
    if not time and number == score.bars.bar_at(tick):
        return ""
    ending = "th" if time % 100 // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(time % 10, "th")
    bar = f"printed bar {number}" if number else "pickup"
    return f" · {bar}, {time}{ending} time" if time else f" · {bar}"


def _text(piece: Compilation, source: str) -> Source:
    return piece.sources[source] if source else next(iter(piece.sources.values()))
