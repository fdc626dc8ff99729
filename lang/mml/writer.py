"""Writes a sheet as NASequencer's MML: a track for each voice, with its repeats folded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from math import lcm

from mutui.lang.mml.printer import MmlPrinter
from mutui.lang.mml.settings import MmlInForce
from mutui.lang.reading.builder import MAX_RESOLUTION
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.written import InForce
from mutui.lang.sheet import model
from mutui.lang.sheet.engraving import Means
from mutui.lang.sheet.model import Change, Losses, Sheet
from mutui.lang.sheet.plain_text import (
    WIDTH,
    comments,
    lines_of,
    one_line,
    passages,
)
from mutui.lang.sheet.playing_out import Chord, PlayedOut, Row, name_losses
from mutui.lang.sheet.tones import ROUNDED
from mutui.lang.writing.printer import Part

MEANS = Means(repeats=False, voices=16, staccato=False, pickup=False)
_KEPT = (
    *("title", "author", "copyright", "description", "metre", "markers"),
    *("instruments", "volume and pan", "dynamics"),
)
_LENGTHS = MmlPrinter.lengths
_USUAL_TIMEBASE, _FINEST_TIMEBASE = 480, 30_240
_INDENT = "  "
_Signs = dict[Fraction, str]


def write(sheet: Sheet, losses: Losses) -> str:
    played = PlayedOut(sheet, losses)
    scale = played.fit_tempos(30, 200, step=Fraction(1, 100))
    voices = [(part, played.voices(part)) for part in sheet.parts]
    signs = _signs(played, scale)
    times = [*signs, *(start + bar.beats for start, bar in played.bars)]
    times += (time for _, own in voices for voice in own for one in voice for time in one[:2])
    timebase = lcm(_USUAL_TIMEBASE, *{(time * scale).denominator for time in times})
    if timebase > MAX_RESOLUTION:
        losses.add(ROUNDED, Change.TIMES)
        timebase = _FINEST_TIMEBASE
        played.clock = lambda beats: Fraction(round(beats * scale * timebase), timebase)
    heading = [*_heading(sheet, timebase), signs.pop(Fraction(0))]
    tracks: list[list[str]] = []
    for part, own in voices:
        programs = _programs(part, own)
        for voice in own:
            is_first = voice is own[0]
            track = [*_name(part), _set_up(part)] if is_first else []
            own_signs = programs if is_first else {}
            if not tracks and _has_room(voice, signs) and not signs.keys() & own_signs.keys():
                own_signs, signs = own_signs | signs, {}
            if not _has_room(voice, own_signs):
                track += [*_Track(timebase).lines(played.rows((), own_signs)), ";"]
                own_signs = {}
            rows = played.rows(voice, own_signs, to_the_end=not tracks)
            tracks.append(track + list(_Track(timebase).lines(rows)))
    if signs:
        lines = _Track(timebase).lines(played.rows((), signs))
        tracks.append(["// Tempos, metres and markers", *lines])
    name_losses(sheet, losses, _KEPT)
    return "\n".join([*heading, "", "\n;\n\n".join(map("\n".join, tracks)), ""])


def _heading(sheet: Sheet, timebase: int) -> Iterator[str]:
    for directive, text in ("#title", sheet.title), ("#copyright", sheet.copyright):
        if text.strip():
            yield f"{directive} {quoted(text)}"
    yield from comments(sheet.author, sheet.description)
    if timebase != _USUAL_TIMEBASE:
        yield f"#timebase {timebase}"


def quoted(text: str) -> str:
    text = one_line(text)
    if "'" in text and '"' not in text:
        return f'"{text}"'
    return "'{}'".format(text.replace("'", "\N{RIGHT SINGLE QUOTATION MARK}"))


def _signs(played: PlayedOut, scale: Fraction) -> _Signs:
    """What holds for all tracks."""
    signs: defaultdict[Fraction, list[str]] = defaultdict(list)
    for time, rate in played.tempos.items():
        signs[time].append(f"t{float(rate):g}")
    before = None
    for start, bar in played.bars:
        # A pickup, or any other short bar, needs a metre of its own.
        count = bar.beats * bar.metre[1] / 4
        metre = count.numerator, bar.metre[1] * count.denominator / scale
        if metre != before and metre[1] in (1, 2, 4, 8, 16, 32, 64) and metre[0] < 256:
            signs[start].append("bt {}/{}".format(*metre))
            before = metre
        if bar.marker.strip():
            signs[start].append(f"#marker {quoted(bar.marker)}")
    signs[Fraction(0)].append("q16")
    return {time: " ".join(words) for time, words in signs.items()}


def _programs(part: model.Part, voices: list[list[Chord]]) -> _Signs:
    played = sorted({(one.start, one.program or 0) for voice in voices for one in voice})
    changes = pairwise([(Fraction(0), part.program or 0), *played])
    return {time: f"@pc{program}" for (_, before), (time, program) in changes if program != before}


def _has_room(voice: list[Chord], signs: _Signs) -> bool:
    """Whether no sign falls within a note."""
    edges = sorted([*((time, 0) for time in signs), *((one.start, 1) for one in voice)])
    ends, held_until = iter(one.end for one in voice), Fraction(0)
    for time, is_note in edges:
        if is_note:
            held_until = next(ends)
        elif time < held_until:
            return False
    return True


def _name(part: model.Part) -> Iterable[str]:
    """A part that has no name of its own is called after its instrument."""
    is_own = part.name not in ("", "Drums", PROGRAMS[part.program or 1])
    return [f"// part: {one_line(part.name)}"] if is_own else comments(part.name)


def _set_up(part: model.Part) -> str:
    settings = {
        "@ch": DRUM_CHANNEL if part.is_drums else part.channel,
        "@pc": part.program,
        "@vl": part.volume,
        "@p": None if part.pan is None else part.pan - 64,
    }
    return " ".join(f"{name}{value}" for name, value in settings.items() if value is not None)


class _Track:
    def __init__(self, timebase: int) -> None:
        self._printer = MmlPrinter(InForce(own=MmlInForce(timebase=timebase)))
        self._printer.octave = None

    def lines(self, rows: list[Row]) -> Iterator[str]:
        # What the track before has left is not known, so both settings are always given.
        printer = self._printer
        printer.default, printer.velocity = (0, ""), 0
        yield printer.settings_for([Part.of(stroke) for row in rows for stroke in row])
        for body, times, between in passages(rows):
            if times == 1:
                yield from lines_of([self._words(rows[place]) for place in body])
                continue
            # Each pass begins with what the one before has left.
            heads = [h for place in (*body, *between) for one in rows[place] for h in one.heads]
            if heads:
                printer.octave = None
                printer.velocity = printer.velocity if heads[-1].velocity == printer.velocity else 0
            width, opening = WIDTH - len(_INDENT), f"/:{times}" if times > 2 else "/:"
            inner = lines_of([self._words(rows[place]) for place in body], width)
            left = printer.octave, printer.velocity
            if turn := lines_of([self._words(rows[place]) for place in between], width - 2):
                inner += [f"/ {turn[0]}", *turn[1:]]
            is_heard = any(stroke.heads for place in body for stroke in rows[place])
            printer.octave, printer.velocity = left if is_heard or not heads else (None, 0)
            if len(whole := f"{opening} {'  '.join(inner)} :/") <= WIDTH:
                yield whole
            else:
                yield from (opening, *(_INDENT + line for line in inner), ":/")

    def _words(self, row: Row) -> list[str]:
        printer, words, place = self._printer, list[str](), 0
        while place < len(row):
            words += filter(None, [row[place].signs])
            count = _tuplet_size(row[place:])
            parts = [Part.of(stroke) for stroke in row[place : place + (count or 1)]]
            if count:
                inner = " ".join(printer.sound(part, length="") for part in parts)
                words.append(f"{{{inner}}}{printer.length(count * parts[0].beats)}")
            else:
                words += printer.words(parts)
            place += len(parts)
        return words


def _tuplet_size(strokes: Row) -> int:
    """How many equal strokes at the start make up one plain length, or else 0."""
    beats = strokes[0].beats
    count = beats.denominator // (beats.denominator & -beats.denominator)
    alike = [one for one in strokes[1:count] if one.beats == beats and not one.signs]
    return count if len(alike) == count - 1 > 0 and count * beats in _LENGTHS else 0
