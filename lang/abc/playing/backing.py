"""The drum pattern and the drone that a voice can turn on."""

from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.abc.playing.patterns import Changes, strokes
from mutui.lang.abc.playing.performance import Performance
from mutui.lang.abc.tree import Bar
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score.model import DRUM_CHANNEL


class Drums(NamedTuple):
    """Each `d` of the pattern has a pitch and a velocity."""

    pattern: str = ""
    pitches: tuple[int, ...] = ()
    velocities: tuple[int, ...] = ()


# A bassoon, counted from 0, on two low As: the program, two pitches and two velocities.
USUAL_DRONE = (70, 45, 33, 80, 80)
BACKING = {"drum": Drums(), "drumon": False, "drumbars": 1, "drone": USUAL_DRONE, "droneon": False}


def play_drums(changes: Changes, end: Ticks, performance: Performance, job: Job) -> None:
    if not (switches := changes.of("drumon")):
        return
    if not changes.of("drum") and (first := switches[0][1]).value:
        job.warning(first.span, "drumon has no pattern; give one like %%MIDI drum dd 36 38")
    bar_start: Ticks = 0

    def pattern_at(start: Ticks, bar: Bar) -> tuple[str, int]:
        nonlocal bar_start
        # Drums that come in within a bar join the pattern where it would be by then.
        times = (start, start + bar.length - 1)
        playing = [time for time in times if changes.value("drumon", time)]
        bar_start = playing[0] if playing else start
        drums: Drums = changes.value("drum", bar_start)
        has_switch = changes.setting("drumon", times[0]) is not changes.setting("drumon", times[1])
        return drums.pattern if playing or has_switch else "", changes.value("drumbars", bar_start)

    firsts = (changes.of(name)[:1] for name in ("drum", "drumon", "drumbars"))
    since = max(time for first in firsts for time, _ in first)
    for start, stop, letter, place in strokes(performance.bars, pattern_at, job, since):
        if letter == "d" and performance.start <= start < end and changes.value("drumon", start):
            drums, span = changes.setting("drum", bar_start)
            job.builder.expect_notes(len(performance.sounds), span)
            pitch, velocity = drums.pitches[place], drums.velocities[place]
            performance.sounds.append(
                OpenNote(start, stop - start, pitch, velocity, DRUM_CHANNEL, span)
            )


def play_drone(
    changes: Changes, end: Ticks, channels: Iterator[int], performance: Performance, job: Job
) -> None:
    if not changes.of("droneon"):
        return
    channel = next(channels)
    times = sorted({time for name in ("drone", "droneon") for time, _ in changes.of(name)})
    sounding: list[OpenNote] = []
    last_drone = None
    for start, stop in zip(times, [*times[1:], end], strict=True):
        is_on, span = changes.setting("droneon", start)
        drone = changes.value("drone", start) if is_on else None
        if drone != last_drone:
            last_drone, sounding = drone, []
            if drone:
                # One that a REPL's earlier line turned on has its program already.
                if start >= performance.start:
                    performance.at(start, job.builder.program, channel, drone[0] + 1, span)
                begins = max(start, performance.start)
                for pitch, velocity in zip(drone[1:3], drone[3:], strict=True):
                    sounding.append(OpenNote(begins, 0, pitch, velocity, channel, span))
                performance.sounds += sounding
        for sound in sounding:
            sound.length = stop - sound.start
