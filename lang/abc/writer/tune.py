"""A whole sheet as one ABC tune: its header, and lines of about four bars for each voice."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from mutui.lang.abc.tree import free_channels
from mutui.lang.abc.writer.fields import (
    clef_text,
    key_text,
    metre_text,
    plain,
    quoted,
    tempo_field,
)
from mutui.lang.abc.writer.fitting import fitted, written_out
from mutui.lang.abc.writer.lines import add_rest, bar_lines_around, lines_of
from mutui.lang.abc.writer.voice import VoiceWriter, is_mistaken_for_jump
from mutui.lang.reading.compiler import compile_text
from mutui.lang.score import controllers as cc
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.source import NOWHERE
from mutui.lang.score.words import sign_in
from mutui.lang.sheet.checking import differences
from mutui.lang.sheet.model import Bar, Losses, Sheet
from mutui.lang.sheet.performing import perform
from mutui.lang.sheet.performing_route import with_plain_repeats

_WRITTEN_OUT = "its repeats and jumps, which are written out"


def write(sheet: Sheet, losses: Losses) -> str:
    if not (sheet.bars and sheet.parts):
        return "\n".join(["X:1", *_credits(sheet), "K:C", ""])
    if not sheet.is_performed:
        return _text(_with_abc_repeats(sheet, losses), losses)
    # ABC reads some signs otherwise than a score editor does. Playing the text shows where.
    wanted = perform(sheet, NOWHERE)[0]
    attempts = []
    for is_written_out in (False, True):
        own = Losses()
        if is_written_out:
            own.add(_WRITTEN_OUT)
        form = written_out(sheet) if is_written_out else _with_abc_repeats(sheet, own)
        text = _text(fitted(form, own), own)
        piece = compile_text(text, "abc")
        is_astray = abs(piece.score.duration - wanted.duration) > 1 + wanted.duration / 100
        attempts.append((is_astray, len(piece.diagnostics), is_written_out, text, own, piece))
        if _WRITTEN_OUT in own or not (is_astray or piece.diagnostics):
            break
    *_, text, own, piece = min(attempts)
    losses.update(own)
    losses.update(differences(wanted, piece.score))
    return text


def _with_abc_repeats(sheet: Sheet, losses: Losses) -> Sheet:
    if bars := with_plain_repeats(sheet.bars):
        return replace(sheet, bars=bars)
    losses.add(_WRITTEN_OUT)
    return written_out(sheet)


def _text(sheet: Sheet, losses: Losses) -> str:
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
    notes = [event for part in sheet.parts for event in part.events() if event.heads]
    # Grace notes are then 32nd notes, as they are in a sheet.
    if any(event.graces for event in notes):
        return Fraction(1, 2)
    counts = Counter(event.beats.as_integer_ratio() for event in notes)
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
        rate = first.tempos[0][1] if first.tempos and not first.tempos[0][0] else None
        if rate or first.tempo_words:
            yield f"Q:{tempo_field(first.tempo_words, rate, first.metre, self._losses)}"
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
            if voice.part.name not in ("", "Drums", PROGRAMS.get(voice.part.program or 0)):
                yield f"V:1 name={quoted(voice.part.name)}"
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
        lines = list(lines_of(bars, places, widths))
        music = [
            self._lines_of(number, lines, texts[number], changes[number])
            for number in range(len(self._voices))
        ]
        for count, line in enumerate(lines):
            if marker := self._marker(bars[line[0]]):
                yield f"P:{marker}"
            for number, voice in enumerate(self._voices):
                if self._is_solo:
                    yield from changes[0][line[0]]
                if words := music[number][count]:
                    text = " ".join(words if self._is_solo else [f"[V:{number + 1}]", *words])
                    yield text.replace("| [1 ", "|1 ").replace(":| [2 ", ":|2 ")
                    if line[0] <= last_words[number]:
                        yield from voice.lyrics(line)

    def _lines_of(
        self,
        number: int,
        lines: list[list[int]],
        texts: dict[int, str],
        fields: dict[int, list[str]],
    ) -> list[list[str]]:
        """A voice's words for each line. One in which it is silent is left empty.

        ABC counts each voice's bars, so the rests go at the end of its line before, or else at
        the start of its next.
        """
        voice, bars, last = self._voices[number], self._sheet.bars, lines[-1][-1]
        written: list[list[str]] = [[] for _ in lines]
        # Each group is a line with something in it, and the silent ones that go with it.
        groups: list[tuple[int | None, list[int]]] = []
        for count, line in enumerate(lines):
            is_silent = number and all(map(voice.is_silent, line))
            if not groups or bars[line[0]].begins_part or not (is_silent or groups[-1][0] is None):
                groups.append((None, []))
            home = groups[-1][0] if is_silent else count
            groups[-1] = home, groups[-1][1] + line
        firsts = {line[0]: count for count, line in enumerate(lines)}
        for home, places in groups:
            own = set(lines[home]) if home is not None else set()
            words = written[firsts[places[0]] if home is None else home]
            for at in places:
                opening, closing = bar_lines_around(bars, at, places, last)
                stated = [] if self._is_solo and at == places[0] else fields[at]
                words += (*opening, *(f"[{field}]" for field in stated))
                if at in own or bars[at].beats != bars[at].full_beats:
                    words += (texts[at], closing)
                else:
                    add_rest(words, "X" if voice.events_in(at)[0].is_hidden else "Z")
                    words.append(closing)
        return written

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
