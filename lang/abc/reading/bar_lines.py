"""What the shapes of bar lines mean, and whether the bars between them are full."""

from fractions import Fraction

from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.tree import WHOLE, Bar, exact
from mutui.lang.reading.cursor import whole_number
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

_SINGLE = ("", "|", "[|]", "[]")


def bar_line(voice: Voice, shape: str, span: Span) -> None:
    shape = shape.lstrip(".")
    lines = shape.strip(":")
    if shape == ":":
        # Half of a sign with a space in it: `| :` or `: |`.
        closes, opens = (0, 1) if voice.is_at_bar_start else (1, 0)
    elif not lines:
        closes = opens = len(shape) // 2
    else:
        closes = len(shape) - len(shape.lstrip(":")) or int(":" in lines)
        opens = len(shape) - len(shape.rstrip(":")) or int("::" in lines)
    voice.bar_line(span, closes, is_doubled=lines not in _SINGLE)
    if opens:
        voice.bar.opens, voice.bar.opening_span = opens, span


def ending(voice: Voice, passes: str, span: Span) -> None:
    """Begin the ending for a list such as `1,3,5-7`. Raises `Mistake`."""
    bounds = [[whole_number(end, span) for end in item.split("-")] for item in passes.split(",")]
    if not voice.is_at_bar_start:
        # An ending can begin within a bar, whose accidentals then go on.
        voice.end_bar()
    voice.bar.ending = tuple(range(min(ends), max(ends) + 1) for ends in bounds)
    voice.bar.opening_span = span


def measure(bars: list[Bar], job: Job) -> None:
    """Give each bar its length, find the pickups, and warn of bars that do not fit the metre."""
    for bar in bars:
        for layer in bar.layers:
            bar.length = bar.length or exact(sum([event.length for event in layer]))
    timed = [bar for bar in bars if bar.length]
    for place, bar in enumerate(timed):
        if not bar.metre or not bar.metre.bar_ticks or bar.length == bar.metre.bar_ticks:
            continue
        if bar.length < bar.metre.bar_ticks:
            before = timed[place - 1] if place else None
            after = timed[place + 1] if place + 1 < len(timed) else None
            begins_strain = not before or _is_boundary(before, bar)
            bar.is_pickup = begins_strain and not bar.ending
            if begins_strain or not after or _is_boundary(bar, after):
                continue
            if bar.metre.bar_ticks in (
                before and before.length + bar.length,
                bar.length + after.length,
            ):
                continue
        elif not any(event.heads for event in bar.layers[0]):
            continue
        if not job.options.interactive:
            beats, unit = Fraction(bar.length * bar.metre.unit, WHOLE), bar.metre.unit
            metre = f"{bar.metre.beats}/{unit}"
            job.warning(
                bar.span, f"this bar holds {float(beats):g}/{unit}, and the metre is {metre}"
            )


def _is_boundary(bar: Bar, following: Bar) -> bool:
    has_sign = bar.closes or bar.is_doubled or following.opens or following.ending
    return bool(has_sign) or bar.metre is not following.metre
