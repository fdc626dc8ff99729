"""Writes a sheet as Musicinator: a sequence for each voice, and for what it repeats."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from mutui.lang.musicinator.configuration import BUILT_IN
from mutui.lang.musicinator.printer import MusicinatorPrinter
from mutui.lang.musicinator.values import number_text
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.written import InForce
from mutui.lang.sheet.engraving import Means
from mutui.lang.sheet.model import Losses, Sheet
from mutui.lang.sheet.plain_text import WIDTH, comments, lines_of, passages
from mutui.lang.sheet.playing_out import PlayedOut, Row, Stroke, name_losses, within_range
from mutui.lang.writing.printer import Part

MEANS = Means(repeats=False, voices=16, drums=False, staccato=False, pickup=False)
_KEPT = ("title", "author", "copyright", "description", "instruments")
_BUILT_IN = {program: name for name, program in BUILT_IN.items()}
# For a song with no .aux file: the first program of each stretch, and what plays it.
_STAND_INS = {1: "piano", 25: "guitar", 33: "bass", 41: "violin", 105: "guitar", 113: "drums"}
_INDENT = "    "


def write(sheet: Sheet, losses: Losses, has_aux: bool = True) -> str:
    """The instruments that are not built in are those of `write_aux`, if it `has_aux`."""
    played = PlayedOut(sheet, losses)
    heading = comments(sheet.title, sheet.author, sheet.copyright, sheet.description)
    tempos = [_tempo(time, rate) for time, rate in played.tempos.items()]
    blocks = [heading, tempos]
    plays: list[str] = []
    counts: Counter[str] = Counter()
    for part in sheet.parts:
        for voice in played.voices(part):
            for program in dict.fromkeys(chord.program for chord in voice):
                instrument = _instrument(program or 1, has_aux, losses)
                counts[instrument] += 1
                name = f"{instrument}_{counts[instrument]}"
                own = [chord for chord in voice if chord.program == program]
                rows = played.rows(within_range(own, range(-1, 9), losses), to_the_end=not plays)
                blocks += _sequences(name, rows)
                plays.append(f"play {name} on {instrument};")
    name_losses(sheet, losses, _KEPT)
    return "\n\n".join("\n".join(block) for block in (*blocks, plays) if block) + "\n"


def write_aux(sheet: Sheet) -> str:
    """Empty if the built-in instruments are enough."""
    played = PlayedOut(sheet, Losses())
    used = {one.program for part in sheet.parts for voice in played.voices(part) for one in voice}
    own = sorted(program for program in used if program and program not in _BUILT_IN)
    return "".join(f"instrument {_name_of(program)}: {program};\n" for program in own)


def _tempo(time: Fraction, rate: Fraction) -> str:
    when = f"at {number_text(time)} " if time else ""
    # Three decimals are too coarse for a very slow tempo.
    return f"{when}BPM = {number_text(round(rate, 3) if rate > 30 else rate)};"


def _instrument(program: int, has_aux: bool, losses: Losses) -> str:
    if program in _BUILT_IN or has_aux:
        return _BUILT_IN.get(program) or _name_of(program)
    losses.add("the instruments that need an .aux file")
    return _STAND_INS[max(first for first in _STAND_INS if first <= program)]


def _name_of(program: int) -> str:
    return "_".join(re.findall(r"[a-z0-9]+", PROGRAMS[program].lower()))


def _sequences(name: str, rows: list[Row]) -> Iterator[list[str]]:
    phrases: dict[tuple[Row, ...], str] = {}

    def call(places: range) -> list[str]:
        phrase = tuple(rows[place] for place in places)
        strokes = [stroke for row in phrase for stroke in row]
        if len(strokes) < 3:
            return list(map(_word, strokes))
        return [phrases.setdefault(phrase, f"{name}_phrase_{len(phrases) + 1}")]

    bars: list[Sequence[str]] = []
    for body, times, between in passages(rows):
        once = [stroke for place in body for stroke in rows[place]]
        if times == 1:
            bars += (list(map(_word, rows[place])) for place in body)
        elif not between and not any(stroke.heads for stroke in once):
            bars.append([_word(Stroke(times * sum((one.beats for one in once), Fraction(0))))])
        elif times > 2:
            bars.append(call(range(body.start, between.stop)) * (times - 1) + call(body))
        else:
            bars.append(call(body) + call(between) + call(body))
    for phrase, title in phrases.items():
        yield _sequence(title, (list(map(_word, row)) for row in phrase))
    yield _sequence(name, bars)


def _sequence(name: str, bars: Iterable[Sequence[str]]) -> list[str]:
    lines = lines_of(bars, WIDTH - len(_INDENT))
    if len(lines) == 1 and len(whole := f"sequence {name} = [{lines[0]}];") <= WIDTH:
        return [whole]
    return [f"sequence {name} = [", *(_INDENT + line for line in lines), "];"]


def _word(stroke: Stroke) -> str:
    printer = MusicinatorPrinter(InForce())
    printer.finest_halving = Fraction(1, 4)
    return printer.sound(Part.of(stroke))
