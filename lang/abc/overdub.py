"""A take as more bars of the cursor's voice, or else as a new voice on its channel."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import count, groupby, islice

from mutui.lang.abc.decorations import DYNAMICS
from mutui.lang.abc.place import Place as InTune
from mutui.lang.abc.tree import QUARTER
from mutui.lang.abc.writer.fields import metre_text
from mutui.lang.abc.writer.notes import NoteWriter
from mutui.lang.score.model import Control
from mutui.lang.score.written import InForce
from mutui.lang.sheet.engraving import ONE_VOICE, Means
from mutui.lang.sheet.model import Losses
from mutui.lang.sheet.time import beats_in, pulse_of
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.overdubber import Overdubber, Place, Spot
from mutui.lang.writing.passage import Passage, TakenBar
from mutui.lang.writing.song import Song

_VOICE = re.compile(r"(?m)(?:^|(\[))V:[ \t]*(?P<name>[^\s\]]+)(?(1)[^\]\n]*\]|.*)")
_KEY = re.compile(r"(?m)^K:.*")
# Bars in a row that hold one rest each, without the bar lines at either end.
_RESTS = re.compile(
    r"(?m)(?:^|(?<=[|:\] ]))[zZ]\d*+(?:\s*+\|\s*+[zZ]\d*+(?= *+:?\|)|(?!))*+(?= *+:?\|)"
)
_BARS_A_LINE = 4
_MOST_RESTS_TRIED = 32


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
        here, last = (_in_tune(self.song.in_force(at)).voice for at in (self.cursor, self._end))
        yield Place(self._end, self._new_line + f"V:{here or 1}\n" * (here != last))

    def places_in_rests(self) -> Iterator[Place]:
        song = self.song
        voice = _in_tune(song.in_force(self.cursor)).voice
        runs = (
            (found, place, Fraction(4 * place.metre[0], place.metre[1]))
            for found in _RESTS.finditer(song.source.text, self._start, self._end)
            for place in [_in_tune(song.in_force(found.start()))]
            if place.voice == voice and place.metre and not place.filled
        )
        for found, place, bar in islice(runs, _MOST_RESTS_TRIED):
            beats = sum(
                int(times or 1) * (bar if sign == "Z" else Fraction(place.unit, QUARTER))
                for sign, times in re.findall(r"([zZ])(\d*)", found[0])
            )
            yield Place(found.start(), rests=(len(found[0]), Fraction(beats)))

    def places_apart(self) -> Iterator[Place]:
        named = _VOICE.finditer(self.song.source.text, self._start, self._end)
        taken = {"1", *(found["name"] for found in named)}
        name = next(number for number in count(2) if str(number) not in taken)
        voice, channel = f"{self._new_line}V:{name}\n", f"%%MIDI channel {self.channel}"
        shared = Place(self._end, f"{voice}{channel}\n", is_padded=True)
        yield shared
        yield shared._replace(above=tuple(self._channels_named()))
        own = (one for one in self.song.score.controls if one.channel == self.channel)
        programs = [f"%%MIDI program {one.value - 1}\n" for one in own if one.kind == "program"]
        yield shared._replace(opening=voice + "".join(programs[:1]))

    def trial_note(self, song: Song, place: Place) -> str:
        return "C"

    def text(self, bars: Passage, spot: Spot) -> str:
        place = _in_tune(spot.state)
        unit, metre = Fraction(place.unit, QUARTER), place.metre
        writers = [NoteWriter(unit, Losses()) for _ in range(self.means.voices)]
        words = []
        if spot.place.rests[0] and self._goes_on_after(spot):
            # A dynamic would hold for the music after the take, too.
            for event in (event for bar in bars.bars for voice in bar.voices for event in voice):
                event.marks = tuple(mark for mark in event.marks if mark not in DYNAMICS)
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
        return text if spot.place.rests[0] else f"{text} |"

    def controls_text(self, spot: Spot) -> str:
        return super().controls_text(spot).replace("z", "x")

    def _channels_named(self) -> Iterator[Replacement]:
        """Once one voice names a channel, those that name none are given other ones."""
        song, text = self.song, self.song.source.text
        pairs = zip(reversed(song.written.notes), reversed(song.score.notes), strict=True)
        channels = {written.voice: note.channel for written, note in pairs}
        named = list(_VOICE.finditer(text, self._start, self._end))
        key = _KEY.search(text, self._start, self._end)
        for voice, channel in channels.items():
            found = next((one for one in named if one["name"] == voice), key)
            if found and found[0].startswith("["):
                yield Replacement(found.end(), found.end(), f"[I:MIDI=channel {channel}]")
            elif found:
                yield Replacement(found.end(), found.end(), f"\n%%MIDI channel {channel}")

    def _goes_on_after(self, spot: Spot) -> bool:
        notes = self.song.score.notes
        return any(
            one.channel == spot.channel and one.span.start > spot.place.offset for one in notes
        )

    @property
    def _start(self) -> int:
        return self.song.piece.tune.span.start if self.song.piece.tune else 0

    @cached_property
    def _end(self) -> int:
        tune, text = self.song.piece.tune, self.song.source.text
        return len(text[: tune.span.end if tune else None].rstrip())

    @property
    def _new_line(self) -> str:
        return "\n" if self._end else ""


def _in_tune(state: InForce) -> InTune:
    return state.own if isinstance(state.own, InTune) else InTune()


def _is_whole(bar: TakenBar) -> bool:
    return bar.bar.beats == Fraction(4 * bar.bar.metre[0], bar.bar.metre[1])


def _is_rest(bar: TakenBar) -> bool:
    return bar.is_silent and _is_whole(bar)


def _bar_text(bar: TakenBar, writers: list[NoteWriter], sharps: int) -> str:
    texts = []
    for writer, events in zip(writers, bar.voices, strict=False):
        writer.begin_bar(sharps)
        texts.append(writer.events(events, {}, beats_in(pulse_of(bar.bar.metre))))
    return " & ".join(texts)


OVERDUBBER = AbcOverdubber
