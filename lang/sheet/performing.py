"""Plays a sheet into a score."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate, chain

from mutui.lang.reading.builder import ScoreBuilder, Ticks
from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.reading.limits import MAX_NOTES
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import Score
from mutui.lang.score.pacing import paced, pauses
from mutui.lang.score.source import Span
from mutui.lang.score.ticks import QUARTER
from mutui.lang.score.words import Gradual, gradual_in
from mutui.lang.sheet.model import Bar, Part, Sheet
from mutui.lang.sheet.performing_parts import Sound, Timed, sounds_of, ticks, timed_events
from mutui.lang.sheet.performing_route import Visit, route

_USUAL_TEMPO, _SLOWEST = Fraction(120), Fraction(4)
# Each bar as it is played, and the time at which it begins.
_Played = list[tuple[Visit, Ticks]]


def perform(sheet: Sheet, span: Span) -> tuple[Score, list[str]]:
    """The score, whose every event has `span`, and warnings. Raises `LimitExceeded`."""
    warnings: list[str] = []
    builder = ScoreBuilder(lambda _, message: warnings.append(message))
    builder.resolution = QUARTER
    builder.title, builder.author = sheet.title, sheet.author
    builder.copyright, builder.description = sheet.copyright, sheet.description
    bars = sheet.bars
    first_number = 0 if bars and bars[0].beats < bars[0].full_beats else 1
    visits = route(bars, lambda place, text: warnings.append(f"bar {place + first_number}: {text}"))
    if len(visits) * len(sheet.parts) > MAX_NOTES:
        raise LimitExceeded(span, f"its parts play more than {MAX_NOTES:,} bars, the limit")
    lengths = [ticks(bar.beats) for bar in bars]
    starts: list[Ticks] = [0, *accumulate(lengths[visit.place] for visit in visits)]
    builder.reach(starts[-1], span)
    played = list(zip(visits, starts, strict=False))
    parts = [timed_events(part, len(bars)) for part in sheet.parts]
    _state_bars(builder, bars, played, span)
    _set_tempos(builder, bars, parts, played, span)
    for part, timed in zip(sheet.parts, parts, strict=True):
        if part.name:
            builder.names.setdefault(part.channel, part.name)
        _set_up(builder, part, timed, played, span)
        _play_notes(builder, part.channel, sounds_of(bars, timed, part.is_drums), played, span)
    # One line of words can be followed, where those of several singers would be mixed up.
    if sung := [timed for timed in parts if any(one.event.lyrics for bar in timed for one in bar)]:
        _sing(builder, sung[0], played, span)
    return builder.finish(), list(dict.fromkeys(warnings))


def opening_tempos(bars: list[Bar]) -> list[Fraction]:
    """The tempo in force as each written bar is reached, and after the last."""
    opening = [_USUAL_TEMPO]
    for bar in bars:
        opening.append(bar.tempos[-1][1] if bar.tempos else opening[-1])
    return opening


def _state_bars(builder: ScoreBuilder, bars: list[Bar], played: _Played, span: Span) -> None:
    before: Bar | None = None
    for (place, _), start in played:
        bar = bars[place]
        # A repeat sign may divide a bar in two.
        goes_on = (
            before and before.metre == bar.metre and before.beats + bar.beats == bar.full_beats
        )
        if not goes_on:
            builder.metre(start, *bar.metre, span)
        builder.key(start, bar.key.sharps, bar.key.mode in ("minor", "aeolian"), span)
        if bar.marker:
            builder.marker(start, bar.marker, span)
        before = None if goes_on or not start else bar


def _set_tempos(
    builder: ScoreBuilder,
    bars: list[Bar],
    parts: list[list[list[Timed]]],
    played: _Played,
    span: Span,
) -> None:
    """A jump brings back the tempo of the place that it goes to. A fermata slows the tempo."""
    opening = opening_tempos(bars)
    paces = [list(_paces(part[place] for part in parts)) for place in range(len(bars))]
    holds = [_pauses([one for part in parts for one in part[place]]) for place in range(len(bars))]
    stated: dict[Ticks, Fraction] = {}
    words: dict[Ticks, Gradual] = {}
    slowing: dict[Ticks, Fraction] = {}
    jumps = []
    before = -1
    for (place, _), start in played:
        if not start or opening[place] != opening[before + 1]:
            stated[start] = opening[place]
        if place <= before:
            jumps.append(start)
        before = place
        stated.update((start + ticks(time), rate) for time, rate in bars[place].tempos)
        words.update((start + time, word) for time, word in paces[place])
        for first, last, added in holds[place]:
            slowing[start + first] = Fraction(last - first, last - first + added)
            slowing[start + last] = Fraction(1)
    if words:
        stated = dict(paced(stated, words, jumps, [*(start for _, start in played), builder.end]))
    tempo, share = _USUAL_TEMPO, Fraction(1)
    for time in sorted({*stated, *slowing}):
        tempo, share = stated.get(time, tempo), slowing.get(time, share)
        if time < builder.end:
            builder.tempo(time, max(_SLOWEST, tempo * share), span)


def _paces(bar: Iterable[list[Timed]]) -> Iterator[tuple[Ticks, Gradual]]:
    for one in chain(*bar):
        if one.event.words and (words := gradual_in(one.event.words)) and words.pace:
            yield one.start, words


def _pauses(bar: list[Timed]) -> list[tuple[Ticks, ...]]:
    held = [(one.start, one.start + one.length) for one in bar if "fermata" in one.event.marks]
    edges = (time for one in bar if one.event.heads for time in (one.start, one.start + one.length))
    return pauses(held, edges) if held else []


def _set_up(
    builder: ScoreBuilder, part: Part, timed: list[list[Timed]], played: _Played, span: Span
) -> None:
    """Its programs, volume, pan and pedal."""
    channel = part.channel
    for controller, value in ((cc.VOLUME, part.volume), (cc.PAN, part.pan)):
        if value is not None:
            builder.controller(0, channel, controller, value, span)
    programs: list[dict[Ticks, int | None]] = []
    pedals: list[list[tuple[Ticks, bool]]] = []
    program = part.program
    for events in timed:
        programs.append({0: program})
        programs[-1].update(
            sorted((one.start, one.event.program) for one in events if one.event.program)
        )
        program = [*programs[-1].values()][-1]
        marks = ((one.start, mark) for one in events for mark in one.event.marks)
        pedals.append(
            sorted((at, mark == "ped") for at, mark in marks if mark in ("ped", "ped-up"))
        )
    sent, is_down = None, False
    for (place, _), start in played:
        for time, program in programs[place].items():
            if program != sent:
                builder.program(start + time, channel, program or 1, span)
                sent = program
        for time, goes_down in pedals[place]:
            # Pressing it again lets the last harmony go.
            for value in [0] * is_down + [127] * goes_down:
                builder.controller(start + time, channel, cc.SUSTAIN, value, span)
            is_down = goes_down
    if is_down:
        builder.controller(builder.end, channel, cc.SUSTAIN, 0, span)


def _play_notes(
    builder: ScoreBuilder, channel: int, written: Iterable[list[Sound]], played: _Played, span: Span
) -> None:
    # Trills make many notes of few, so they are counted as they are made.
    bars, count = [], 0
    for bar in written:
        bars.append(bar)
        builder.expect_notes(count := count + len(bar), span)
    builder.expect_notes(sum(len(bars[place]) for (place, _), _ in played), span)
    # A grace note may come before its bar, but not before the piece.
    sounds = [(max(0, start + one.start), one) for (at, _), start in played for one in bars[at]]
    following = _ties(sounds)
    continuations = set(following.values())
    for place, (start, sound) in enumerate(sounds):
        if place not in continuations:
            length = sound.length
            while place in following:
                place = following[place]
                length += sounds[place][1].length
            builder.note(start, length, sound.pitch, sound.velocity, channel, span)


def _ties(sounds: list[tuple[Ticks, Sound]]) -> dict[int, int]:
    """For each tied sound's place, that of the one that goes on with it, in any voice."""
    tied = [
        (place, (start + sound.length, sound.pitch), sound.voice)
        for place, (start, sound) in enumerate(sounds)
        if sound.is_tied and sound.length
    ]
    wanted = {end for _, end, _ in tied}
    beginning = defaultdict(list)
    for place, (start, sound) in enumerate(sounds):
        if (start, sound.pitch) in wanted:
            beginning[start, sound.pitch].append(place)
    following: dict[int, int] = {}
    for own_voice_only in (True, False):
        for place, end, voice in tied:
            free = (
                at for at in beginning[end] if sounds[at][1].voice == voice or not own_voice_only
            )
            if place not in following and (found := next(free, None)) is not None:
                following[place] = found
                beginning[end].remove(found)
    return following


def _sing(builder: ScoreBuilder, timed: list[list[Timed]], played: _Played, span: Span) -> None:
    """Each time through a repeat has its own verse, where the bar has so many."""
    for (place, time), start in played:
        sung = [one for one in timed[place] if any(one.event.lyrics)]
        sung = [one for one in sung if one.voice == sung[0].voice]
        verses = {verse for one in sung for verse, text in enumerate(one.event.lyrics) if text}
        verse = time - 1 if time - 1 in verses else min(verses, default=0)
        for one in sung:
            for syllable in filter(None, one.event.lyrics[verse : verse + 1]):
                builder.lyric(start + one.start, syllable.text + " " * syllable.ends_word, span)
