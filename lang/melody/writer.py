"""Writes a sheet as Melody: one line of chords, with a function for what is repeated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from mutui.lang.melody.tree import ENTRY_POINT, LENGTHS, TICKS_A_BEAT
from mutui.lang.sheet.engraving import ONE_VOICE
from mutui.lang.sheet.model import Losses, Sheet
from mutui.lang.sheet.plain_text import WIDTH, lines_of, passages, summands
from mutui.lang.sheet.playing_out import USUAL_TEMPO, PlayedOut, Row, name_losses, within_range

MEANS = replace(ONE_VOICE, chords=True, staccato=False)
_NAMES = {Fraction(ticks, TICKS_A_BEAT): name for name, ticks in LENGTHS.items()}
_SHORTEST = min(_NAMES)
_SIGNS = {-1: "b", 0: "", 1: "#"}
_NEXT_LINE = "\n    | "
_Bar = tuple[str, ...]


def write(sheet: Sheet, losses: Losses) -> str:
    played = PlayedOut(sheet, losses)
    scale = _scale(list(played.tempos.values()), losses)
    played.clock = lambda beats: round(beats * scale / _SHORTEST) * _SHORTEST
    voice = within_range(played.only_voice(with_chords=True), range(9), losses)
    if any(time * scale % _SHORTEST for chord in voice for time in (chord.start, chord.end)):
        losses.add("tuplets, which are rounded to 64th notes")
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
        losses.add(f"the tempo, which is always {USUAL_TEMPO}")
    return scale


def _terms(row: Row, losses: Losses) -> Iterator[str]:
    for beats, heads, _ in row:
        lengths = [_NAMES[length] for length in summands(beats, _NAMES)]
        if heads:
            names = (f"{letter}{_SIGNS[sign]}{octave}" for (letter, sign, octave), *_ in heads)
            yield f"note({';'.join(names)}, {lengths.pop(0)})"
            if lengths:
                losses.add("dots and ties, in place of which there are rests")
        yield from (f"pause({length})" for length in lengths)


def _definition(name: str, bars: Iterable[_Bar]) -> str:
    lines = lines_of(bars, WIDTH - len(_NEXT_LINE), " | ", " | ")
    return f"define {name} is\n      {_NEXT_LINE.join(lines)}\n"
