"""Reads an ABC tune again, and lays its sections and voices out on a sheet."""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from fractions import Fraction

from mutui.lang.abc import tree
from mutui.lang.abc.fields.values import part_name
from mutui.lang.abc.playing.stress import is_stressed
from mutui.lang.abc.reading.parser import TuneParser
from mutui.lang.abc.sheet.form import Form, Unwritable
from mutui.lang.abc.sheet.grouping import group_parts
from mutui.lang.abc.sheet.notes import LineReader, Timed, fifths_for, program_of
from mutui.lang.abc.sheet.printed import Printed, clef_in, printed_with, tempo_words_in
from mutui.lang.abc.text.book import book_of
from mutui.lang.abc.text.lines import Field
from mutui.lang.reading.compilation import Compilation, Options
from mutui.lang.reading.diagnostics import Complaint
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Reader
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.pitch import usual_key
from mutui.lang.score.source import NOWHERE
from mutui.lang.sheet.model import Bar, Change, Event, Key, Losses, Part, Sheet, Staff
from mutui.lang.sheet.voices import clef_for

# The fields that tell of a tune, such as its rhythm, origin and source.
_DETAILS = "ABDFGHNORSWZ"
_UNITS = (Fraction(1, 4), Fraction(1, 2), 1, 2, 4)


def written_sheet(piece: Compilation, reader: Reader, losses: Losses) -> Sheet | None:
    """None where one page cannot show the tune as it is written."""
    if not (piece.ok and piece.sources):
        return None
    # The reader keeps chord symbols only if it is to play them.
    options = Options(tune_at=piece.tune and piece.tune.span.start, accompany=True, written=True)
    try:
        sheet = _SheetReader(
            Job(next(iter(piece.sources.values())), reader, options), losses
        ).read()
    except Unwritable as reason:
        losses.clear()
        losses.add(str(reason))
        return None
    except Complaint:
        return None
    score = piece.score
    sheet.title, sheet.author, sheet.copyright = score.title, score.author, score.copyright
    return sheet if sheet.bars else None


class _SheetReader:
    def __init__(self, job: Job, losses: Losses) -> None:
        self._job = job
        self._losses = losses
        book = book_of(job.source)
        page = book.choose(job.options)
        parser = TuneParser(job, book, page)
        parser.read_lines()
        self._tune = parser.finish()
        _, start, end = page.tune.span
        self._text = job.source.text[start:end]
        assert job.builder.written
        tokens = job.builder.written.so_far().tokens(job.source, start, end)
        self._fields = [one.meaning for one in tokens if isinstance(one.meaning, Field)]
        voices = parser.draft.voices
        events = (event for voice in voices.values() for event in voice.events)
        self._printed = printed_with(events, tokens, job.source.text)
        self._units = {Fraction(voice.unit, tree.QUARTER) for voice in voices.values()}
        self._events = {name: voices[name].events for name in self._tune.voices}

    def read(self) -> Sheet:
        tune = self._tune
        parts = {
            name: self._part(name, channel)
            for name, channel in zip(
                tune.voices, tree.free_channels(tune.named_channels), strict=False
            )
            if any(event.length for event in self._events[name])
        }
        sheet = Sheet(parts=list(parts.values()), details=tuple(self._details()))
        sheet.unit = min((unit for unit in self._units if unit in _UNITS), default=None)
        playings = Counter(tune.sections)
        laid_out = {one: self._section(one, parts, playings[one]) for one in playings}
        for section in tune.sections:
            bars, staves = laid_out[section]
            self._job.spend(len(bars) * len(parts), section.span)
            sheet.bars += deepcopy(bars) if playings[section] > 1 else bars
            for part, staff in zip(sheet.parts, staves, strict=False):
                part.staves[0].bars += staff
        _drop_restatements(sheet.bars)
        if sheet.bars:
            self._head(sheet.bars[0])
        _give_metres(sheet.bars)
        group_parts(self._text, parts, self._losses)
        if tune.has_microtones:
            self._losses.add("microtones", Change.NOTES)
        return sheet

    def _head(self, first: Bar) -> None:
        """The page begins with the tempo that the tune gives, in words or figures, or with none."""
        header = self._tune.settings["tempo", 0]
        if header.span == NOWHERE and first.tempos[:1] == ((Fraction(0), header.value),):
            first.tempos = first.tempos[1:]
        start = min(event.span.start for event in self._printed)
        said = (tempo_words_in(one) for one in reversed(self._fields) if one.span.start < start)
        first.tempo_words = first.tempo_words or next(filter(None, said), "")

    def _details(self) -> Iterator[tuple[str, str]]:
        titles = [field for field in self._fields if field.letter == "T"]
        for field in self._fields:
            is_detail = field.letter in _DETAILS and not field.text.startswith("abc-copyright")
            if is_detail or field in titles[1:]:
                yield field.letter, field.text

    def _part(self, name: str, free_channel: int) -> Part:
        events = self._events[name]
        first = next((event for event in events if event.heads), events[0])
        channel = first.settings["channel", 0].value or free_channel
        part = Part(channel=channel, program=program_of(first), is_drums=channel == DRUM_CHANNEL)
        named = (field.value.split(maxsplit=1) for field in self._fields if field.letter == "V")
        properties = " ".join(words[1] for words in named if words[:-1] == [name])
        part.name = part_name(properties) or ("" if name.isdigit() else name)
        key = next((field.value for field in self._fields if field.letter == "K"), "")
        clef = clef_in(properties) or clef_in(key)
        keys = [int(head.pitch) for event in events for head in event.heads]
        part.staves = [Staff("percussion" if part.is_drums else clef or clef_for(keys))]
        if (semitones := -first.scale.transposition) % 12 and not part.is_drums:
            semitones -= 12 * (clef in ("treble-8", "bass-8"))
            part.transposition = (7 * semitones + fifths_for(-semitones)) // 12, semitones
        self._take_settings(part, first, events)
        return part

    def _take_settings(self, part: Part, first: tree.Event, events: list[tree.Event]) -> None:
        mix = [first.settings.get(("control", number)) for number in (cc.VOLUME, cc.PAN)]
        part.volume, part.pan = (setting and setting.value.value for setting in mix)
        for settings in {id(event.settings): event.settings for event in events}.values():
            if is_stressed(settings):
                self._losses.add("the accents of the beats", Change.TIMES)
            for (name, number), setting in settings.items():
                if name in ("control", "bend", "bank") and setting not in mix:
                    self._losses.add("pitch bends" if name == "bend" else "controllers")
                elif name in ("drumon", "droneon") and setting.value:
                    self._losses.add(
                        "the drum pattern" if name == "drumon" else "the drone", Change.NOTES
                    )
                elif name.startswith(("gchord", "chord", "bass")):
                    self._losses.add("how the chord symbols are played")
                elif name == "channel" and setting.value not in (0, part.channel):
                    raise Unwritable("the written form, as a voice changes its channel")
                elif name == "program" and number not in (0, settings["channel", 0].value):
                    raise Unwritable("the written form, as programs are given by channel")

    def _section(
        self, section: tree.Section, parts: dict[str, Part], playings: int
    ) -> tuple[list[Bar], list[list[list[list[Event]]]]]:
        """Its bars, and for each part the voices of each."""
        staves = {name: section.staves.get(name, []) for name in parts}
        if not any(bar.length for bars in staves.values() for bar in bars):
            return [], []
        form = Form(list(staves.values()), playings, not self._tune.order_span, self._job)
        if section.label:
            form.bars[0].marker, form.bars[0].begins_part = section.label, True
        self._conduct(form, [_timed(bars, 0) for bars in staves.values()], list(parts.values()))
        return form.bars, [self._voices(staves[name], part, form) for name, part in parts.items()]

    def _voices(self, bars: list[tree.Bar], part: Part, form: Form) -> list[list[list[Event]]]:
        layers = []
        for layer in range(max((len(bar.layers) for bar in bars), default=1)):
            reader = LineReader(self._printed, self._job.source.text, part.is_drums)
            reader.program = part.program
            layers.append(reader.bars(_timed(bars, layer), form.lines))
        staff = [list(voices) for voices in zip(*layers, strict=True)]
        for voices in staff:
            while len(voices) > 1 and all(event.is_hidden for event in voices[-1]):
                voices.pop()
        return staff

    def _conduct(self, form: Form, voices: list[list[Timed]], parts: list[Part]) -> None:
        """Give the bars their tempos, markers and keys."""
        tempos = {}
        keys: dict[int, Key] = {}
        pitched = (timed for timed, part in zip(voices, parts, strict=True) if not part.is_drums)
        gives_keys = next((timed for timed in pitched if timed), None)
        header = self._tune.settings["tempo", 0]
        for timed in voices:
            before: tree.Settings = {("tempo", 0): header}
            for time, event, _ in timed:
                if (settings := event.settings) is not before:
                    if settings["tempo", 0] is not before["tempo", 0]:
                        tempos[time] = Fraction(settings["tempo", 0].value)
                    if timed is gives_keys and time < form.lines[-1]:
                        keys[form.place_of(time)] = _key(event)
                    before = settings
                printed = self._printed.get(event) or Printed()
                if printed.begins_line and timed is voices[0] and time in form.lines:
                    form.bars[form.place_of(time)].begins_line = True
                # Words that are played, such as rit., are among the note's own marks.
                words = printed.tempo_words
                if words and not any(words in mark.text for mark in event.marks):
                    form.bars[form.place_of(time)].tempo_words = words
                for mark in event.marks:
                    bar = form.bars[form.place_of(time)]
                    bar.marker = bar.marker or (mark.text if mark.kind == "part" else "")
        for time, rate in sorted({0: Fraction(header.value), **tempos}.items()):
            if time < form.lines[-1]:
                place = form.place_of(time)
                offset = Fraction(time - form.lines[place], tree.QUARTER)
                form.bars[place].tempos += ((offset, rate),)
        key = Key()
        for place, bar in enumerate(form.bars):
            bar.key = key = keys.get(place, key)


def _key(event: tree.Event) -> Key:
    if not (setting := event.settings.get(("key", 0))):
        return Key()
    sharps, mode = setting.value
    return Key(usual_key(sharps + fifths_for(event.scale.transposition)), mode)


def _timed(bars: list[tree.Bar], layer: int) -> list[Timed]:
    return [
        (time, event, bar)
        for start, bar in tree.in_time(bars)
        for events in bar.layers[layer : layer + 1]
        for time, event in tree.in_time(events, start)
    ]


def _drop_restatements(bars: list[Bar]) -> None:
    """Each section states its tempo, which is needless if there is only one."""
    if len({rate for bar in bars for _, rate in bar.tempos}) == 1:
        for bar in bars[1:]:
            bar.tempos = ()


def _give_metres(bars: list[Bar]) -> None:
    """Music in free time takes the metre that most of its bars have."""
    free = [bar for bar in bars if not bar.metre[0]]
    for beats, _ in Counter(bar.beats for bar in free).most_common(1):
        fits = beats.denominator <= 2 and 1 <= beats <= 12
        for bar in free:
            bar.metre = (beats.numerator, 4 * beats.denominator) if fits else (4, 4)
