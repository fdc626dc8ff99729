"""A take as more bars of the cursor's voice, or else as a new voice on its channel."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import count, groupby

from mutui.lang.abc.printer import AbcPrinter, bar_beats, place_in
from mutui.lang.abc.rewriting.tune import fields_of, voice_named
from mutui.lang.abc.tree import QUARTER
from mutui.lang.abc.writer.fields import metre_text
from mutui.lang.abc.writer.notes import NoteWriter
from mutui.lang.score.model import Control
from mutui.lang.sheet.engraving import ONE_VOICE, Means
from mutui.lang.sheet.model import Losses
from mutui.lang.sheet.time import beats_in, pulse_of
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.overdubber import Overdubber, Place, Spot
from mutui.lang.writing.passage import Passage, TakenBar
from mutui.lang.writing.text_lines import line_end

_BARS_A_LINE = 4


class AbcOverdubber(Overdubber):
    holds_notes = marks_pedal = True

    @cached_property
    def means(self) -> Means:
        return replace(ONE_VOICE, chords=True, drums=True, voices=2)

    def control_text(self, control: Control) -> str | None:
        if control.kind == "bend":
            high, low = divmod(control.value + 8192, 128)
            return f"[I:MIDI=pitchbend {low} {high}]"
        is_said = control.kind == "controller"
        return f"[I:MIDI=control {control.controller} {control.value}]" if is_said else None

    def own_places(self) -> Iterator[Place]:
        here, last = (place_in(self.song.in_force(at)).voice for at in (self.cursor, self._end))
        yield Place(self._end, self._new_line + f"V:{here or 1}\n" * (here != last))

    def places_apart(self) -> Iterator[Place]:
        taken = {"1", *map(voice_named, fields_of(self.song, "V"))}
        name = next(number for number in count(2) if str(number) not in taken)
        voice, channel = f"{self._new_line}V:{name}\n", f"%%MIDI channel {self.channel}"
        shared = Place(self._end, f"{voice}{channel}\n", is_padded=True)
        yield shared
        yield shared._replace(above=tuple(self._channels_named()))
        own = (one for one in self.song.score.controls if one.channel == self.channel)
        programs = [f"%%MIDI program {one.value - 1}\n" for one in own if one.kind == "program"]
        yield shared._replace(opening=voice + "".join(programs[:1]))

    def trial_note(self, place: Place) -> str:
        return "C"

    def text(self, bars: Passage, spot: Spot) -> str:
        place = place_in(spot.state)
        unit, metre = Fraction(place.unit, QUARTER), place.metre
        writers = [NoteWriter(unit, Losses()) for _ in range(self.means.voices)]
        words = []
        for (is_rest, own), group in groupby(bars.bars, lambda b: (_is_rest(b), b.bar.metre)):
            field, run = f"[M:{metre_text(own)}] " * (metre not in (None, own)), list(group)
            if is_rest and metre and len(run) > 1:
                texts = [f"Z{len(run)}"]
            else:
                texts = [_bar_text(bar, writers, spot.state.sharps) for bar in run]
            words += [field + texts[0], *texts[1:]]
            metre = metre and own
        lines = (words[at : at + _BARS_A_LINE] for at in range(0, len(words), _BARS_A_LINE))
        is_unclosed = place.filled and _is_whole(bars.bars[0])
        text = "| " * bool(is_unclosed) + " |\n".join(" | ".join(line) for line in lines)
        return f"{text} |"

    def printer(self, spot: Spot) -> AbcPrinter:
        """For the rests between controls, which are not shown on the page."""
        printer = AbcPrinter(spot.state)
        printer.rest, printer.bar = "x", bar_beats(place_in(spot.state))
        return printer

    def _channels_named(self) -> Iterator[Replacement]:
        """Once one voice names a channel, those that name none are given other ones."""
        song, text = self.song, self.song.source.text
        pairs = zip(reversed(song.written.notes), reversed(song.score.notes), strict=True)
        channels = {written.voice: note.channel for written, note in pairs}
        for voice, channel in channels.items():
            named = [field for field in fields_of(song, "V") if voice_named(field) == voice]
            for kind, _, end, *_ in [*named, *fields_of(song, "K")][:1]:
                if kind == "inline_field":
                    yield Replacement(end, end, f"[I:MIDI=channel {channel}]")
                else:
                    end = line_end(text, end)
                    yield Replacement(end, end, f"\n%%MIDI channel {channel}")

    @cached_property
    def _end(self) -> int:
        return len(self.song.source.text[: self.song.extent[1]].rstrip())

    @property
    def _new_line(self) -> str:
        return "\n" if self._end else ""


def _is_whole(bar: TakenBar) -> bool:
    return bar.bar.beats == bar.bar.full_beats


def _is_rest(bar: TakenBar) -> bool:
    return bar.is_silent and _is_whole(bar)


def _bar_text(bar: TakenBar, writers: list[NoteWriter], sharps: int) -> str:
    texts = []
    for writer, events in zip(writers, bar.voices, strict=False):
        writer.begin_bar(sharps)
        texts.append(writer.events(events, {}, beats_in(pulse_of(bar.bar.metre))))
    return " & ".join(texts)


OVERDUBBER = AbcOverdubber
