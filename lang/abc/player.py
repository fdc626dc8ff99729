"""Plays a tune's sections in order, with all voices beginning each one together."""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle

from mutui.lang.abc.accompaniment import Accompaniment
from mutui.lang.abc.jumps import has_jump, signs_in
from mutui.lang.abc.performer import Performer, Stage
from mutui.lang.abc.route import Route
from mutui.lang.abc.sizes import expect_length, size_of
from mutui.lang.abc.timeline import Timeline
from mutui.lang.abc.tree import Bar, Section, WrittenTune
from mutui.lang.builder import Ticks
from mutui.lang.job import Job
from mutui.lang.score import CHANNELS, DRUM_CHANNEL
from mutui.lang.source import Span

# The cost in steps of starting a voice on a section, beside that of its bars.
_SECTION_STEPS = 8


def play(tune: WrittenTune, job: Job, span: Span) -> None:
    """`span` stands for the tune in a message that has no better place."""
    builder, span = job.builder, tune.order_span or span
    routes = _routes(tune, job, span)
    timeline = Timeline(builder)
    stage = Stage(job, timeline, Accompaniment(job, timeline))
    channels = _free_channels(tune)
    performers = {
        name: Performer(stage, next(channels), tune.settings, gives_key=not place)
        for place, name in enumerate(tune.voices)
    }
    builder.tempo(0, *tune.settings["tempo", 0])
    playings: Counter[Section] = Counter()
    start: Ticks = 0
    for section in filter(routes.get, tune.sections):
        playings[section] += 1
        end = start
        leading: list[Bar] = []
        for name, route in routes[section].items():
            if not section.label:
                performers[name].drop_ties()
            bars = route.bars(playings[section])
            if (reached := performers[name].play(bars, start)) > end:
                end, leading = reached, bars
        if section.label:
            timeline.at(start, builder.marker, section.label, section.span)
        for bar in leading:
            if bar.length:
                timeline.bars.append((start, bar))
                start += bar.length
        start = end
    for performer in performers.values():
        performer.finish()
    stage.accompaniment.play(start, bass_channel=next(channels), chord_channel=next(channels))
    timeline.at(start, builder.reach, span)
    timeline.finish()


def _routes(tune: WrittenTune, job: Job, span: Span) -> dict[Section, dict[str, Route]]:
    """Each voice's way through each section, once it is known that all of it can be played."""
    sounding = set(tune.voices)
    routes: dict[Section, dict[str, Route]] = {}
    all_notes = 0
    for section, playings in Counter(tune.sections).items():
        # An order of parts gives the whole form, and a D.C. beside it only says the same.
        staves = {name: bars for name, bars in section.staves.items() if bars}
        signs = {name: [] if tune.order_span else signs_in(bars) for name, bars in staves.items()}
        shared = next(filter(has_jump, signs.values()), [])
        routes[section] = {}
        for name, bars in staves.items():
            route = Route(bars, signs[name] if has_jump(signs[name]) else shared, playings, job)
            if name in sounding:
                routes[section][name] = route
                notes, ticks, steps = size_of(route.bars(1))
                all_notes += playings * notes
                job.builder.expect_notes(all_notes, span)
                expect_length(playings * ticks, span, job.builder)
                job.spend(playings * (steps + _SECTION_STEPS), span)
    return routes


def _free_channels(tune: WrittenTune) -> Iterator[int]:
    melodic = [channel for channel in CHANNELS if channel != DRUM_CHANNEL]
    return cycle([channel for channel in melodic if channel not in tune.named_channels] or melodic)
