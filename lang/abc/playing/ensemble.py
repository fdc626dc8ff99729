"""Plays a tune's sections in order, with all voices beginning each one together."""

from collections import Counter

from mutui.lang.abc.form.jumps import Sign, has_jump, signs_in, warn_of_idle_signs
from mutui.lang.abc.form.route import Route
from mutui.lang.abc.form.shared_form import form_of, with_shared_form
from mutui.lang.abc.form.sizes import expect_length, size_of
from mutui.lang.abc.playing.accompaniment import Accompaniment
from mutui.lang.abc.playing.log import PlayingLog
from mutui.lang.abc.playing.numbering import printed_bars
from mutui.lang.abc.playing.performance import Performance
from mutui.lang.abc.playing.performer import Performer, Stage
from mutui.lang.abc.reading.lyrics import Singer, one_text
from mutui.lang.abc.tree import Bar, Section, WrittenTune, free_channels
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span

# The cost in steps of starting a voice on a section, beside that of its bars.
_SECTION_STEPS = 8


def play(tune: WrittenTune, job: Job, span: Span, lead_in: Ticks = 0) -> None:
    """`span` stands for the tune in a message that has no better place.

    In a REPL, the first `lead_in` ticks are rests that stand for what has been heard already.
    """
    builder, span = job.builder, tune.order_span or span
    routes = _routes(tune, job, span)
    log = PlayingLog(builder.written, tune.remarks) if builder.written else None
    performance = Performance(job, tune.has_microtones, log)
    stage = Stage(job, performance, Accompaniment(job, performance))
    channels = free_channels(tune.named_channels)
    performers = {
        name: Performer(stage, next(channels), tune.settings, gives_key=not place)
        for place, name in enumerate(tune.voices)
    }
    singers = {name: Singer() for name in tune.voices if tune.has_lyrics}
    performance.begin(tune.settings["tempo", 0])
    playings: Counter[Section] = Counter()
    start = performance.start - lead_in
    for name, performer in performers.items():
        job.carry(f"voice {name}", performer, *Performer.CARRIED)
    for section in filter(routes.get, tune.sections):
        playings[section] += 1
        end = start
        leading: list[Bar] = []
        for name, route in routes[section].items():
            if not section.label:
                performers[name].drop_ties()
            bars = route.bars(playings[section])
            if singers:
                singers[name].sing(bars, start)
            if (reached := performers[name].play(bars, start)) > end:
                end, leading = reached, bars
        if section.label:
            performance.at(start, builder.marker, section.label, section.span)
        for bar in leading:
            if bar.length:
                performance.bars.append((start, bar))
                start += bar.length
        start = end
    stage.accompaniment.play(start, channels)
    for performer in performers.values():
        performer.finish(channels)
    for time, syllable in one_text(singers.values()):
        performance.at(time, builder.lyric, syllable.text + syllable.ending, syllable.span)
    performance.at(start, builder.reach, span)
    if not job.options.interactive:
        performance.printed_bars = list(printed_bars(tune.sections, performance.bars))
    performance.finish()


def _routes(tune: WrittenTune, job: Job, span: Span) -> dict[Section, dict[str, Route]]:
    """Each voice's way through each section, once it is known that all of it can be played."""
    sounding = set(tune.voices)
    routes: dict[Section, dict[str, Route]] = {}
    all_notes = 0
    for section, playings in Counter(tune.sections).items():
        routes[section] = {}
        staves = {name: bars for name, bars in section.staves.items() if bars}
        # An order of parts gives the whole form, and a D.C. beside it only says the same.
        for name, route in _routes_through(staves, playings, not tune.order_span, job).items():
            if name in sounding:
                routes[section][name] = route
                notes, ticks, steps = size_of(route.bars(1))
                all_notes += playings * notes
                job.builder.expect_notes(all_notes, span)
                expect_length(playings * ticks, span, job.builder)
                job.spend(playings * (steps + _SECTION_STEPS), span)
    return routes


def _routes_through(
    staves: dict[str, list[Bar]], playings: int, takes_jumps: bool, job: Job
) -> dict[str, Route]:
    signs = {name: signs_in(bars) if takes_jumps else [] for name, bars in staves.items()}
    # One voice may have the Fine, and another the D.C.
    shared = sorted((sign for own in signs.values() for sign in own), key=lambda sign: sign.time)
    if not has_jump(shared):
        for own in signs.values():
            warn_of_idle_signs(own, job)

    names = _names(shared)

    def route(name: str, bars: list[Bar]) -> Route:
        is_complete = has_jump(signs[name]) and _names(signs[name]) == names
        return Route(bars, signs[name] if is_complete else shared, playings, job)

    routes = {name: route(name, bars) for name, bars in staves.items()}
    if len(routes) > 1 and _drifting(routes, staves):
        staves = staves | (changed := with_shared_form(staves))
        routes |= {name: route(name, bars) for name, bars in changed.items()}
        if name := _drifting(routes, staves):
            message = f"the repeats of voice {quote(name)} part it from the others; make them alike"
            job.warning(staves[name][0].span, message)
    return routes


def _names(signs: list[Sign]) -> set[str]:
    return {sign.name for sign in signs}


def _drifting(routes: dict[str, Route], staves: dict[str, list[Bar]]) -> str | None:
    """A voice that differs from the first both in its repeats and in how long it plays."""
    lengths = {name: sum(bar.length for bar in route.bars(1)) for name, route in routes.items()}
    playing = [name for name, length in lengths.items() if length]
    others = [name for name in playing if lengths[name] != lengths[playing[0]]]
    form = form_of(staves[playing[0]]) if others else None
    return next((name for name in others if form_of(staves[name]) != form), None)
