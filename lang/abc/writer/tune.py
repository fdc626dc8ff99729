"""A whole sheet as one ABC tune: its header, and lines of about four bars for each voice."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from mutui.lang.abc.text.words import sign_in
from mutui.lang.abc.tree import free_channels
from mutui.lang.abc.writer.fields import (
    clef_text,
    key_text,
    metre_text,
    plain,
    quoted,
    tempo_text,
)
from mutui.lang.abc.writer.voice import VoiceWriter, is_mistaken_for_jump
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.source import NOWHERE
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Bar, Losses, Sheet
from mutui.lang.sheet.performing import perform
from mutui.lang.sheet.performing_route import with_plain_repeats

_BARS_A_LINE = 4
_LONGEST_LINE = 110


def write(sheet: Sheet, losses: Losses) -> str:
    if not (sheet.bars and sheet.parts):
        return "\n".join(["X:1", *_credits(sheet), "K:C", ""])
    if bars := with_plain_repeats(sheet.bars):
        sheet = replace(sheet, bars=bars)
    else:
        losses.add("the written signs and chord symbols, as ABC has no such repeats")
        sheet = sheet_of(perform(sheet, NOWHERE)[0], losses)
    return "\n".join(_TuneWriter(sheet, losses).lines()) + "\n"


def _credits(sheet: Sheet) -> Iterator[str]:
    yield f"T:{plain(sheet.title)}"
    yield from (f"T:{plain(text)}" for letter, text in sheet.details if letter == "T")
    if sheet.author.strip():
        yield f"C:{plain(sheet.author)}"
    yield from (f"{letter}:{plain(text)}" for letter, text in sheet.details if letter not in "TW")
    if sheet.copyright.strip():
        yield f"Z:abc-copyright {plain(sheet.copyright)}"
    yield from (f"N:{plain(line)}" for line in sheet.description.splitlines() if line.strip())


def _unit_of(sheet: Sheet) -> Fraction:
    """An eighth note, as most tunes have it, unless another length is much more common."""
    counts = Counter(
        event.beats.as_integer_ratio()
        for part in sheet.parts
        for staff in part.staves
        for voices in staff.bars
        for voice in voices
        for event in voice
        if event.heads
    )
    short = sum(count for (above, below), count in counts.items() if 4 * above <= below)
    long = sum(count for (above, below), count in counts.items() if above >= below)
    if 2 * short > counts.total():
        return Fraction(1, 4)
    return Fraction(1) if 4 * long > 3 * counts.total() else Fraction(1, 2)


class _TuneWriter:
    def __init__(self, sheet: Sheet, losses: Losses) -> None:
        self._sheet = sheet
        self._losses = losses
        self._unit = sheet.unit or _unit_of(sheet)
        self._voices = [
            VoiceWriter(sheet, part, staff, layer, self._unit, losses)
            # The first voice gives the key, and drums have none.
            for part in sorted(sheet.parts, key=lambda part: part.is_drums)
            for staff in part.staves
            for layer in range(max(1, *map(len, staff.bars)))
        ]
        self._is_solo = len(self._voices) == 1
        self._order = [bar.marker for bar in sheet.bars if bar.begins_part]
        self._has_jumps = any(bar.jumps for bar in sheet.bars)

    def lines(self) -> Iterator[str]:
        sheet, first = self._sheet, self._sheet.bars[0]
        yield "X:1"
        yield from _credits(sheet)
        yield f"M:{metre_text(first.metre)}"
        yield f"L:{self._unit / 4}"
        if first.tempos and not first.tempos[0][0]:
            yield f"Q:{tempo_text(first.tempos[0][1], first.metre, self._losses)}"
        if self._order:
            yield f"P:{''.join(self._order)}"
        yield from self._voice_headers()
        yield from self._music()
        yield from (f"W:{plain(text)}" for letter, text in sheet.details if letter == "W")

    def _voice_headers(self) -> Iterator[str]:
        first = self._sheet.bars[0]
        key = self._voices[0].key_in(first)
        if self._is_solo:
            voice = self._voices[0]
            yield " ".join([f"K:{key_text(key)}", *_properties(voice, "treble")])
            yield from self._instrument(voice, voice.part.channel != 1)
            return
        if any(one.layer or one.part.joins or len(one.part.staves) > 1 for one in self._voices):
            yield f"%%score {self._layout()}"
        yield f"K:{key_text(key)}"
        pairs = zip(self._voices, free_channels(set()), strict=False)
        names_channels = any(
            one.part.channel != free and not one.part.is_drums for one, free in pairs
        )
        for number, voice in enumerate(self._voices, 1):
            is_top = voice.staff is voice.part.staves[0] and not voice.layer
            name = [f"name={quoted(voice.part.name)}"] if is_top and voice.part.name else []
            yield " ".join([f"V:{number}", *name, *_properties(voice, "")])
            if voice.key_in(first) != key:
                yield f"K:{key_text(voice.key_in(first))}"
            yield from self._instrument(voice, names_channels)

    def _layout(self) -> str:
        """Voices that share a staff are in round brackets, and a part's staves in braces."""
        braces: list[list[list[str]]] = []
        for number, voice in enumerate(self._voices, 1):
            is_top = voice.staff is voice.part.staves[0]
            joint = "staff" if voice.layer else voice.part.joins if is_top else "brace"
            if not (joint and braces):
                braces.append([[]])
            elif joint == "brace":
                braces[-1].append([])
            braces[-1][-1].append(str(number))
        parts = []
        for brace in braces:
            staves = [f"({' '.join(staff)})" if len(staff) > 1 else staff[0] for staff in brace]
            parts.append("{" + " | ".join(staves) + "}" if len(staves) > 1 else staves[0])
        return " ".join(parts)

    def _instrument(self, voice: VoiceWriter, names_channel: bool) -> Iterator[str]:
        part = voice.part
        if not part.is_drums and part.channel == DRUM_CHANNEL:
            self._losses.add(f"that channel {DRUM_CHANNEL} is not drums")
        if names_channel or part.is_drums:
            yield f"%%MIDI channel {DRUM_CHANNEL if part.is_drums else part.channel}"
        if voice.layer or voice.staff is not part.staves[0]:
            return
        if part.program:
            yield f"%%MIDI program {part.program - 1}"
        for number, value in ((cc.VOLUME, part.volume), (cc.PAN, part.pan)):
            if value is not None:
                yield f"%%MIDI control {number} {value}"

    def _music(self) -> Iterator[str]:
        bars = self._sheet.bars
        places = list(self._written_places())
        changes = [{at: voice.changes(at) for at in places} for voice in self._voices]
        texts = [
            {at: voice.bar(at, conducts=not number) for at in places}
            for number, voice in enumerate(self._voices)
        ]
        widths = {at: max(len(text[at]) for text in texts) + 3 for at in places}
        last_words = [
            max((at for at in places if any(one.lyrics for one in voice.events_in(at))), default=-1)
            for voice in self._voices
        ]
        for line in _lines(bars, places, widths):
            if marker := self._marker(bars[line[0]]):
                yield f"P:{marker}"
            for number, voice in enumerate(self._voices):
                fields = changes[number]
                if self._is_solo:
                    yield from fields.pop(line[0])
                words = [] if self._is_solo else [f"[V:{number + 1}]"]
                for at in line:
                    words += _opening(bars, at, at == line[0])
                    words += (f"[{field}]" for field in fields.get(at, ()))
                    words += (texts[number][at], _closing(bars, at, at == line[-1], places[-1]))
                yield " ".join(words).replace("| [1 ", "|1 ").replace(":| [2 ", ":|2 ")
                if line[0] <= last_words[number]:
                    yield from voice.lyrics(line)

    def _written_places(self) -> Iterator[int]:
        """The bars, without those of a part that is played again."""
        seen = set()
        is_new = True
        for place, bar in enumerate(self._sheet.bars):
            if bar.begins_part:
                is_new = bar.marker not in seen
                seen.add(bar.marker)
            if is_new:
                yield place

    def _marker(self, bar: Bar) -> str:
        if not bar.marker or bar.begins_part:
            return bar.marker
        if self._order or is_mistaken_for_jump(bar.marker, self._has_jumps):
            if not sign_in(bar.marker) or not self._has_jumps:
                self._losses.add("some markers")
            return ""
        return plain(bar.marker)


def _properties(voice: VoiceWriter, usual_clef: str) -> list[str]:
    clef = [] if voice.staff.clef == usual_clef else [clef_text(voice.staff.clef)]
    semitones = 0 if voice.part.is_drums else voice.part.transposition[1]
    return clef + [f"transpose={-semitones}"] * bool(semitones)


def _lines(bars: Sequence[Bar], places: list[int], widths: dict[int, int]) -> Iterator[list[int]]:
    """Each strain begins a line. Pickups and second endings do not count towards its four bars."""
    line: list[int] = []
    counted = width = 0
    for place in places:
        bar = bars[place]
        if line:
            before = bars[line[-1]]
            is_later_ending = bool(bar.ending and before.ending)
            ends_strain = before.closes_repeat or before.is_doubled or bar.opens_repeat
            is_full = counted >= _BARS_A_LINE or (ends_strain and counted > 1)
            # Two lines of two bars read better than three bars and one.
            coming = widths[place] + (widths.get(place + 1, 0) if counted == 2 else 0)
            is_too_long = width + coming > _LONGEST_LINE
            if bar.marker or is_too_long or (is_full and not is_later_ending):
                yield line
                line, counted, width = [], 0, 0
        is_pickup = not line and 2 * bar.beats <= bar.full_beats
        line.append(place)
        counted += not is_pickup
        width += widths[place]
    yield line


def _opening(bars: Sequence[Bar], place: int, begins_line: bool) -> Iterator[str]:
    bar, before = bars[place], bars[place - 1] if place else None
    if bar.opens_repeat and begins_line:
        yield "|" + _dots(bars, place)
    if bar.ending and not (before and before.ending == bar.ending and not before.closes_repeat):
        yield "[" + ",".join(map(str, bar.ending))


def _closing(bars: Sequence[Bar], place: int, ends_line: bool, last: int) -> str:
    bar, after = bars[place], bars[place + 1] if place < last else None
    closes = ":" * (1 if bar.ending else bar.closes_repeat - 1) if bar.closes_repeat else ""
    opens = _dots(bars, place + 1) if after and after.opens_repeat and not ends_line else ""
    if closes or opens:
        return (
            "::" if closes == opens == ":" else closes + "|" * (1 + bool(closes and opens)) + opens
        )
    if not after:
        return "|]"
    return "||" if bar.is_doubled or (bar.ending and not after.ending) else "|"


def _dots(bars: Sequence[Bar], start: int) -> str:
    """As many as the sign that closes this repeat has."""
    for place in range(start, len(bars)):
        bar = bars[place]
        if bar.ending or (bar.opens_repeat and place > start):
            break
        if bar.closes_repeat:
            return ":" * max(1, bar.closes_repeat - 1)
    return ":"
