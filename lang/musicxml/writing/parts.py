"""One part: its entry in the list of parts, and its bars."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from math import lcm

from mutui.lang.musicxml import names
from mutui.lang.musicxml.harmony import harmony
from mutui.lang.musicxml.writing import signs
from mutui.lang.musicxml.writing.markup import decimal, direction, leaf, lines, tag
from mutui.lang.musicxml.writing.notes import PartContext, Voice, accidentals_in, beams_of
from mutui.lang.score.general_midi import DRUMS, PROGRAMS
from mutui.lang.score.pitch import sharps_added, usual_key
from mutui.lang.sheet.model import Bar, Clef, Event, Losses, Part

# A smaller change of tempo is heard, but not printed.
_NOTICEABLE = Fraction(1, 16)


class PartWriter:
    def __init__(self, bars: list[Bar], part: Part, number: int, losses: Losses) -> None:
        self._bars = bars
        self._part = part
        # The first part carries what is said once for all.
        self._leads = number == 1
        times = chain(
            (event.beats for event in part.events()),
            (bar.beats for bar in bars),
            (time for bar in bars for time, _ in bar.tempos),
        )
        divisions = lcm(*{time.denominator for time in times})
        self._context = PartContext(part, f"P{number}", divisions, losses)
        self._voices: dict[tuple[int, int], Voice] = {}
        self._most_voices = max([4, *(len(bar) for staff in part.staves for bar in staff.bars)])
        self._printed_tempo = Fraction(0)
        self.is_sung = any(event.lyrics for event in part.events())
        self._hairpins: set[int] = set()

    def listing(self, is_one_of_many: bool) -> str:
        part, own = self._part, self._context.id
        name = part.name or ("Drums" if part.is_drums else PROGRAMS.get(part.program or 0, ""))
        sounds: dict[str, tuple[str, int | None]] = {f"{own}-I1": (name, None)}
        if part.is_drums:
            events = (one for event in part.events() for one in (event, *event.graces))
            keys = sorted({head.pitch.midi for event in events for head in event.heads})
            sounds = {f"{own}-I{key + 1}": (DRUMS.get(key, f"Drum {key}"), key + 1) for key in keys}
        mix = (
            "" if part.volume is None else leaf("volume", decimal(part.volume / 1.27)),
            "" if part.pan is None else leaf("pan", decimal((part.pan - 64) * 90 / 64)),
        )
        shown = None if is_one_of_many or part.name else "no"
        children = [leaf("part-name", name, print_object=shown)]
        if name and is_one_of_many:
            short = (word if len(word) < 7 else f"{word[:3]}." for word in name.split())
            children.append(leaf("part-abbreviation", " ".join(short)))
        for sound, (title, _) in sounds.items():
            children.append(tag("score-instrument", leaf("instrument-name", title), id=sound))
        for sound, (_, key) in sounds.items():
            midi = leaf("midi-channel", part.channel), leaf("midi-program", part.program)
            drum = leaf("midi-unpitched", key)
            children.append(tag("midi-instrument", *midi, drum, *mix, id=sound))
        return lines("score-part", children, id=own)

    def music(self) -> str:
        measures = []
        bars: list[Bar | None] = [None, *self._bars, None]
        number = 0
        for place, bar in enumerate(self._bars):
            before, after = bars[place], bars[place + 2]
            whole = bar.full_beats
            # A pickup is not counted, nor the rest of a bar that a repeat sign divides.
            is_uncounted = before.beats + bar.beats == whole if before else bar.beats < whole
            number += not is_uncounted
            content = [tag("print", new_system="yes")] if before and bar.begins_line else []
            content += (signs.left_bar_line(bar, before), self._attributes(bar, before))
            if self._leads:
                content += signs.opening_signs(bar)
            content += self._staves(place)
            if self._leads:
                content += signs.closing_signs(bar)
            content.append(signs.right_bar_line(bar, after))
            label = f"{number}X{place}" if is_uncounted and before else number
            implicit = "yes" if is_uncounted else None
            measures.append(lines("measure", content, number=label, implicit=implicit))
        return lines("part", measures, id=self._context.id)

    def _sharps(self, bar: Bar) -> int:
        return usual_key(bar.key.sharps + sharps_added(*self._part.transposition))

    def _attributes(self, bar: Bar, before: Bar | None) -> str:
        part = self._part
        found = [] if before else [leaf("divisions", self._context.divisions)]
        if not part.is_drums and (not before or before.key != bar.key):
            found.append(tag("key", leaf("fifths", self._sharps(bar)), leaf("mode", bar.key.mode)))
        if not before or before.metre != bar.metre:
            found.append(tag("time", leaf("beats", bar.metre[0]), leaf("beat-type", bar.metre[1])))
        if not before:
            found.append(leaf("staves", len(part.staves)) if len(part.staves) > 1 else "")
            found += [_clef(staff.clef, number) for number, staff in enumerate(part.staves, 1)]
            if any(part.transposition):
                letters, semitones = part.transposition
                octaves = int(letters / 7)
                steps = leaf("diatonic", 7 * octaves - letters)
                half_steps = leaf("chromatic", 12 * octaves - semitones)
                change = leaf("octave-change", -octaves or None)
                found.append(tag("transpose", steps, half_steps, change))
        return tag("attributes", *found) if found else ""

    def _staves(self, place: int) -> Iterator[str]:
        bar = self._bars[place]
        backup = ""
        tempos = list(bar.tempos) if self._leads else []
        if self._leads and bar.tempo_words and not (tempos and tempos[0][0] == 0):
            yield direction(signs.tempo_words(bar.tempo_words))
        for number, staff in enumerate(self._part.staves, 1):
            lanes = staff.bars[place]
            voices = [self._voice(number, lane) for lane in range(len(lanes))]
            tied = [voice.tied for voice in voices]
            accidentals = set()
            if not self._part.is_drums:
                accidentals = accidentals_in(lanes, tied, self._sharps(bar), self._context)
            sounding = [events for events in lanes if any(event.heads for event in events)]
            for lane, (voice, events) in enumerate(zip(voices, lanes, strict=True)):
                is_silent = not any(event.heads or _says_something(event) for event in events[1:])
                is_silent &= not (events[0].heads or events[0].graces or events[0].lyrics)
                if lane and is_silent and events[0].is_hidden and not _says_something(events[0]):
                    continue
                yield backup
                backup = tag("backup", leaf("duration", self._divisions(bar.beats)))
                if is_silent and not sounding and bar.beats == bar.full_beats:
                    yield from self._tempos(tempos, bar, Fraction(0), bar.beats)
                    yield from self._before(events[0], number)
                    yield voice.whole_bar_rest(bar.beats, events[0].marks)
                    continue
                stem = "up" if self._part.is_drums else None
                if len(sounding) > 1:
                    stem = "down" if lane % 2 else "up"
                time = Fraction(0)
                for event, beams in zip(events, beams_of(events), strict=True):
                    yield from self._tempos(tempos, bar, time, time + event.beats)
                    yield from self._before(event, number)
                    yield from voice.notes(event, beams, stem, accidentals)
                    time += event.beats

    def _voice(self, staff: int, lane: int) -> Voice:
        if (staff, lane) not in self._voices:
            number = (staff - 1) * self._most_voices + lane + 1
            self._voices[staff, lane] = Voice(self._context, staff, number)
        return self._voices[staff, lane]

    def _tempos(
        self, waiting: list[tuple[Fraction, Fraction]], bar: Bar, start: Fraction, end: Fraction
    ) -> Iterator[str]:
        """Take those that change during one note."""
        while waiting and waiting[0][0] < end:
            time, tempo = waiting.pop(0)
            is_noticed = abs(tempo - self._printed_tempo) > tempo * _NOTICEABLE
            words = "" if time else bar.tempo_words
            if time == start and (is_noticed or words) and (not time or len(bar.tempos) == 1):
                self._printed_tempo = tempo
                yield signs.metronome(tempo, bar.metre, words)
            else:
                offset = leaf("offset", self._divisions(time - start) or None)
                yield tag("sound", offset, tempo=decimal(tempo))

    def _before(self, event: Event, staff: int) -> Iterator[str]:
        if event.clef:
            yield tag("attributes", _clef(event.clef, staff))
        if event.program and not self._part.is_drums:
            program = leaf("midi-program", event.program)
            yield tag("sound", tag("midi-instrument", program, id=f"{self._context.id}-I1"))
        if event.words:
            yield direction(leaf("words", event.words), staff=staff)
        # A singer's dynamics stand above the staff, clear of the words.
        below = not self.is_sung
        yield from signs.directions(event.marks, staff, below, self._hairpins, self._context.losses)
        if event.level:
            yield tag("sound", dynamics=decimal(100 * event.level / names.FORTE))
        if event.chord_symbol:
            yield harmony(event.chord_symbol, self._part.transposition, staff)

    def _divisions(self, beats: Fraction) -> int:
        return int(beats * self._context.divisions)


def _says_something(event: Event) -> bool:
    return any((event.marks, event.words, event.chord_symbol, event.program, event.clef))


def _clef(clef: Clef, staff: int) -> str:
    sign, line, octaves = names.CLEFS[clef]
    where = "" if clef == "percussion" else leaf("line", line)
    change = leaf("clef-octave-change", octaves or None)
    return tag("clef", leaf("sign", sign), where, change, number=staff)
