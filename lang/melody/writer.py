"""Writes a sheet as Melody: one line of chords, with a function for what is repeated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from mutui.lang.melody.printer import NAMES, MelodyPrinter
from mutui.lang.melody.tree import ENTRY_POINT
from mutui.lang.score.written import InForce
from mutui.lang.sheet.engraving import ONE_VOICE
from mutui.lang.sheet.model import Change, Losses, Sheet
from mutui.lang.sheet.plain_text import WIDTH, lines_of, passages
from mutui.lang.sheet.playing_out import USUAL_TEMPO, PlayedOut, Row, name_losses, within_range
from mutui.lang.writing.printer import Part

MEANS = replace(ONE_VOICE, chords=True, staccato=False)
_SHORTEST = min(NAMES)
_NEXT_LINE = "\n    | "
_Bar = tuple[str, ...]


def write(sheet: Sheet, losses: Losses) -> str:
    played = PlayedOut(sheet, losses)
    scale = _scale(list(played.tempos.values()), losses)
    played.clock = lambda beats: round(beats * scale / _SHORTEST) * _SHORTEST
    voice = within_range(played.only_voice(with_chords=True), range(9), losses)
    if any(time * scale % _SHORTEST for chord in voice for time in (chord.start, chord.end)):
        losses.add("tuplets, which are rounded to 64th notes", Change.TIMES)
    bars = [tuple(_terms(row, losses)) for row in played.rows(voice)]
    name_losses(sheet, losses, kept=())
    functions: dict[tuple[_Bar, ...], str] = {}

    def call(places: range) -> str:
        body = tuple(bars[at] for at in places if bars[at])
        if len(body) == len(body[0]) == 1:
            return body[0][0]
        return functions.setdefault(body, f"phrase_{len(functions) + 1}")

    song: list[_Bar] = []
    for body, times, between in passages(bars):
        if times == 1:
            song += (bars[place] for place in body)
        elif not between:
            song.append((f"repeat {times} times {call(body)}",))
        elif times > 2:
            whole = call(range(body.start, between.stop))
            song += [(f"repeat {times - 1} times {whole}",), *(bars[place] for place in body)]
        else:
            song += [(call(body),), *(bars[place] for place in between), (call(body),)]
    named = [(ENTRY_POINT, song or [("pause(N)",)]), *((n, body) for body, n in functions.items())]
    return "\n".join(_definition(name, body) for name, body in named)


def _scale(tempos: list[Fraction], losses: Losses) -> Fraction:
    """There is one tempo only, but other note values can come near to half or twice that."""
    scales = (Fraction(1, 2), Fraction(2), Fraction(4))
    scale = next((one for one in scales if abs(tempos[0] * one - USUAL_TEMPO) < 15), Fraction(1))
    if scale != 1:
        losses.add(f"the note values, which are multiplied by {scale} to fit the tempo")
    if any(rate * scale != USUAL_TEMPO for rate in tempos):
        losses.add(f"the tempo, which is always {USUAL_TEMPO}", Change.TIMES)
    return scale


def _terms(row: Row, losses: Losses) -> Iterator[str]:
    printer = MelodyPrinter(InForce())
    for stroke in row:
        parts = printer.cut_short(Part.of(stroke))
        if parts[1:]:
            losses.add("dots and ties, in place of which there are rests", Change.LENGTHS)
        yield from printer.words(parts)


def _definition(name: str, bars: Iterable[_Bar]) -> str:
    lines = lines_of(bars, WIDTH - len(_NEXT_LINE), " | ", " | ")
    return f"define {name} is\n      {_NEXT_LINE.join(lines)}\n"
