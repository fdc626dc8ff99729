"""Gives each program a MIDI channel for as long as it needs one."""

from operator import itemgetter

from mutui.lang.reading.job import Job
from mutui.lang.score.model import DEFAULT_VELOCITY, MELODIC_CHANNELS
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote

# Start, end, pitch, program, where it is written, where it is played, and how it is written.
Sound = tuple[int, int, int, int, Span, Span, WrittenNote | None]


def allot_channels(job: Job, sounds: list[Sound]) -> None:
    """Put the sounds into the score. With no channel left, the one silent longest is reused."""
    builder = job.builder
    channels, programs = job.names("channels"), job.names("programs")
    silent_from = job.names("silent from")
    if not silent_from:
        silent_from.update(dict.fromkeys(MELODIC_CHANNELS, -1))
    for start, end, pitch, program, span, played_at, written in sorted(sounds, key=itemgetter(0)):
        channel = channels.get(program)
        if channel is None:
            channel = min(silent_from, key=silent_from.__getitem__)
            if silent_from[channel] > start:
                limit = len(MELODIC_CHANNELS)
                message = (
                    f"more than {limit} instruments sound at once; MIDI has channels for {limit}"
                )
                job.error(played_at, message)
                continue
            is_reused = channel in programs
            if is_reused:
                del channels[programs[channel]]
            # A synth needs time to load a sound, but a REPL has already played what is earlier.
            tick = start if is_reused or job.options.interactive else 0
            builder.program(tick, channel, program, played_at)
            channels[program], programs[channel] = channel, program
        builder.note(start, end - start, pitch, DEFAULT_VELOCITY, channel, span, written)
        if end > silent_from[channel]:
            silent_from[channel] = end
