"""What the soak must show. Each check gives its figures, and whether it has passed."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median, quantiles
from typing import NamedTuple

import mido
from soak_stage import KEY_CHANNEL, LINE_CHANNEL, LOOPS, PULSE_SECONDS, ROAMING, SCENES, Stage

from support.jack import still_down

PERIOD_FRAMES = 256
# On average, a note waits half a JACK period for the next cycle.
_WAY_SECONDS = PERIOD_FRAMES / 48_000 / 2
_BAR = 96
# The longest that a synth which is back may wait for its notes, and that any note may last.
_RETURN_SECONDS, _LONGEST_NOTE_SECONDS = 1.5, 3
# What the take needs for a message with its time, and what Python's allocator may keep besides.
_BYTES_A_MESSAGE, _SPARE_BYTES = 24, 4e6
# A typed line is kept too, for `:undo` and `:save`.
_BYTES_A_LINE = 8000

Result = tuple[str, bool]


class _LoopNote(NamedTuple):
    channel: int
    pulse: int
    scene: str
    late: float


class Record:
    """What the synths heard until `end`, when the music was stopped, and what `:save` kept."""

    def __init__(self, stage: Stage, end: float, take: mido.MidiFile) -> None:
        self.stage, self.take = stage, take
        self.synths = [stage.synth, *stage.roamers]
        self.pulses = [at for at, message in stage.synth.timed if message == b"\xf8" and at < end]
        self.onsets = [
            (at, (message[0] & 15) + 1, message[1])
            for synth in self.synths
            for at, message in synth.timed
            if message[0] >> 4 == 9
        ]
        self.loop_notes = list(self._placed_notes())

    def _placed_notes(self) -> Iterator[_LoopNote]:
        for at, channel, pitch in self.onsets:
            if channel <= len(LOOPS):
                scene = max((name for name in SCENES if SCENES[name] <= pitch), key=SCENES.get)
                into = (pitch - SCENES[scene]) * _BAR // LOOPS[channel - 1]
                pulse = round((bisect(self.pulses, at) - into) / _BAR) * _BAR + into
                if pulse < len(self.pulses):
                    yield _LoopNote(channel, pulse, scene, at - self.pulses[pulse] - _WAY_SECONDS)


def restart(record: Record) -> Result:
    stage = record.stage
    restarts = len(stage.engines) - 1
    return f"{restarts} restarts in {stage.replugs} replugs", not restarts


def dead_input(record: Record) -> Result:
    heard = (one for _, one in record.stage.synth.timed if one[0] < 0xF0)
    passed = Counter(one.hex(" ") for one in heard if (one[0] & 15) + 1 == KEY_CHANNEL)
    lost = (Counter(record.stage.keyed) - passed).total()
    return f"{lost:,} of the keyboard's {len(record.stage.keyed):,} messages were lost", not lost


def stuck_note(record: Record) -> Result:
    lengths = [0.0]
    for synth in record.synths:
        down: dict[tuple[int, int], float] = {}
        for at, message in synth.timed:
            if message[0] >> 4 == 9:
                down.setdefault((message[0] & 15, message[1]), at)
            elif message[0] >> 4 == 8:
                lengths.append(at - down.pop((message[0] & 15, message[1]), at))
        lengths += [synth.timed[-1][0] - at for at in down.values()]
    plugged_in = record.stage.synth, record.stage.roamers[-1]
    left = sum(len(still_down(one for _, one in synth.timed)) for synth in plugged_in)
    figures = f"{left} left sounding; the longest lasted {max(lengths):.2f} s"
    return figures, not left and max(lengths) < _LONGEST_NOTE_SECONDS


def missing_note(record: Record) -> Result:
    stage, pulses = record.stage, record.pulses[:-_BAR]

    def is_away(channel: int, at: float) -> bool:
        spans = stage.absences if channel in ROAMING else ()
        return any(gone - 0.2 < at < back + _RETURN_SECONDS for gone, back in spans)

    heard = Counter(note[:2] for note in record.loop_notes)
    due = [
        (channel, pulse)
        for channel, steps in enumerate(LOOPS, 1)
        for pulse in range(0, len(pulses), _BAR // steps)
        if not is_away(channel, pulses[pulse])
    ]
    wrong = sum(heard[note] != 1 for note in due)
    lines = [pitch for _, channel, pitch in record.onsets if channel == LINE_CHANNEL]
    steady = sum(channel not in ROAMING for _, channel, _ in record.onsets)
    struck = (
        one
        for track in record.take.tracks
        for one in track
        if one.type == "note_on" and one.velocity
    )
    kept = sum(one.channel + 1 not in ROAMING for one in struck)
    figures = (
        f"{wrong:,} of {len(due):,} loop notes missing or doubled; "
        f"{len(lines):,} of {len(stage.lines):,} lines heard; "
        f"the take has {kept:,} of the steady synth's {steady:,} notes"
    )
    return figures, not wrong and lines == [pitch for _, pitch in stage.lines] and kept == steady


def missed_scene(record: Record) -> Result:
    playing = defaultdict(set)
    for note in record.loop_notes:
        playing[note.pulse // _BAR].add(note.scene)
    # One that is called just before a bar line may take the line after it.
    bars = [(bisect(record.pulses, at + 0.5) // _BAR + 1, name) for at, name in record.stage.scenes]
    asked = [(bar, name) for bar, name in bars if (bar + 1) * _BAR < len(record.pulses)]
    missed = sum(playing[bar] != {name} for bar, name in asked)
    return f"{missed} of {len(asked)} scenes did not come on their bar", not missed


def slipped_pulse(record: Record) -> Result:
    """One note may be late. A slip moves them all, so it shows in the median of four bars."""
    stretches = defaultdict(list)
    for note in record.loop_notes:
        stretches[note.pulse // (4 * _BAR)].append(note.late)
    worst = max((median(lates) for lates in stretches.values()), key=abs)
    lates = [1000 * abs(note.late) for note in record.loop_notes]
    figures = (
        f"{worst / PULSE_SECONDS:+.2f} pulses off at worst, in {len(record.pulses):,} pulses; "
        f"a note is {median(lates):.1f} ms off, {quantiles(lates, n=100)[98]:.1f} ms at the 99th "
        f"percentile and {max(lates):.0f} ms at most"
    )
    return figures, abs(worst) < PULSE_SECONDS / 2


def no_answer(record: Record) -> Result:
    texts = record.stage.prompt.unanswered
    return f"{len(texts)} answers never came" + "".join(
        f", {text!r}" for text in texts[:3]
    ), not texts


def memory(record: Record) -> Result:
    """From a fifth of the way in, by when all that is loaded on first use has been."""
    samples = record.stage.memory
    (since, before), (until, after) = samples[len(samples) // 5], samples[-1]
    heard = (one for synth in record.synths for one in synth.timed)
    take = _BYTES_A_MESSAGE * sum(since < at < until and one[0] < 0xF0 for at, one in heard)
    growth = f"{before / 1e6:.1f} MB grew by {(after - before) / 1e6:.1f}"
    lines = _BYTES_A_LINE * sum(since < at < until for at, _ in record.stage.lines)
    figures = f"{growth}; the take accounts for {take / 1e6:.1f}, and the lines {lines / 1e6:.1f}"
    return figures, after - before < take + lines + _SPARE_BYTES


CHECKS = {
    check.__name__.replace("_", "-"): check
    for check in (
        restart,
        dead_input,
        stuck_note,
        missing_note,
        missed_scene,
        slipped_pulse,
        no_answer,
        memory,
    )
}


def master_gap(record: Record) -> str:
    gap = max(later - earlier for earlier, later in pairwise(record.pulses))
    # After half a second mutui stops, as it should, and the rest of the run shows little.
    return f"{1000 * gap:.0f} ms" + ": this machine is too busy for the soak" * (gap > 0.5)


def line_delays(record: Record) -> str:
    heard = [at for at, channel, _ in record.onsets if channel == LINE_CHANNEL]
    waits = [1000 * (at - typed) for at, (typed, _) in zip(heard, record.stage.lines, strict=False)]
    tenth = max(1, len(waits) // 10)
    first, last = median(waits[:tenth]), median(waits[-tenth:])
    return f"{first:.0f} ms in the first tenth of the lines, and {last:.0f} ms in the last"
