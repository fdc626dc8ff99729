"""A whole score as NAMIDI: a heading, a section for each channel, and one for the conductor."""

from collections import defaultdict
from typing import NamedTuple

from mutui.lang.compiler import collector_paused
from mutui.lang.general_midi import PROGRAMS
from mutui.lang.limits import MAX_SOURCE_BYTES
from mutui.lang.namidi.writer.conductor import conductor_statements, heading, quoted
from mutui.lang.namidi.writer.controls import control_statements
from mutui.lang.namidi.writer.folding import Bar, folded, unfolded
from mutui.lang.namidi.writer.ordering import spread_out
from mutui.lang.namidi.writer.steps import passages_of, usual_style
from mutui.lang.score import CHANNELS, DRUM_CHANNEL, Control, Note, Score

_RULE = "-" * 32


class Written(NamedTuple):
    """Each of `losses` is a warning that names something that the text does not say."""

    text: str
    losses: tuple[str, ...]


def write_namidi(score: Score) -> Written:
    with collector_paused():
        return _Writer(score).write()


def _unsayable(score: Score) -> list[str]:
    losses = ["system exclusive messages"] if score.sysex else []
    changed = {one for _, drums in score.drum_changes for one in drums ^ {DRUM_CHANNEL}}
    for channel in sorted(changed.intersection(score.channels)):
        losses.append(
            f"that channel {channel} {'is not' if channel == DRUM_CHANNEL else 'is'} drums"
        )
    return [*losses, "lyrics"] if score.lyrics else losses


class _Writer:
    def __init__(self, score: Score) -> None:
        self._losses = _unsayable(score)
        self._score = score = spread_out(score, self._losses)
        self._synths = dict(score.synths)
        self._notes: defaultdict[int, list[Note]] = defaultdict(list)
        self._controls: defaultdict[int, list[Control]] = defaultdict(list)
        for note in score.notes:
            self._notes[note.channel].append(note)
        for control in score.controls:
            self._controls[control.channel].append(control)

    def write(self) -> Written:
        lines = heading(self._score, self._losses)
        conducted = conductor_statements(self._score, self._losses)
        lines += [statement for tick, statement in conducted if not tick]
        changes = [change for change in conducted if change[0]]
        channels = sorted({*self._notes, *self._controls, *self._synths}) or [CHANNELS[0]]
        if changes:
            # They come last, because a KEY bears on all the text after it. With no channel to
            # spare, they share the last one.
            channels += [spare for spare in CHANNELS if spare not in channels][-1:]
        for channel in channels:
            last = channel == channels[-1]
            lines += ["", *self._section(channel, changes if last else [], last)]
        text = "\n".join(lines) + "\n"
        losses = [f"NAMIDI cannot say {loss}" for loss in dict.fromkeys(self._losses)]
        if len(text.encode()) > MAX_SOURCE_BYTES:
            losses.append(f"the text is over {MAX_SOURCE_BYTES >> 20} MB, more than mutui reads")
        return Written(text, tuple(losses))

    def _section(self, channel: int, changes: list[tuple[int, str]], last: bool) -> list[str]:
        score = self._score
        settings = control_statements(self._controls[channel], self._losses)
        later = [*changes, *(setting for setting in settings if setting[0])]
        passages = passages_of(score, self._notes[channel], later, to_the_end=last)
        changes_key = bool(changes) and any(key.tick for key in score.keys)
        style = usual_style(passages, self._sharps(channel, changes_key))
        # Steps of up to four beats line up.
        width = len(str(4 * score.resolution))
        bars = [
            Bar(first, final, tuple(style.line(step, width) for step in steps))
            for first, final, steps in passages
        ]
        lines = [f"CHANNEL {channel}{self._label(channel, bool(changes))}", _RULE]
        if channel == DRUM_CHANNEL:
            lines.append("PERCUSSION ON")
        if channel in self._synths:
            lines.append(f"SYNTH {quoted(self._synths[channel], self._losses)}")
        lines += [statement for tick, statement in settings if not tick] + style.statements()
        # The end of a pattern would take back a KEY in it.
        music = unfolded(bars) if changes_key else folded(bars, f"ch{channel}")
        return [*lines, "", *music] if music else lines

    def _sharps(self, channel: int, changes_key: bool) -> int | None:
        if channel == DRUM_CHANNEL:
            return 0
        if changes_key:
            return None
        return next((key.sharps for key in self._score.keys if not key.tick), 0)

    def _label(self, channel: int, conducts: bool) -> str:
        if not self._notes[channel]:
            return "  // Changes of tempo, metre and key, and markers" if conducts else ""
        if channel == DRUM_CHANNEL:
            return "  // Drums"
        programs = (found.value for found in self._controls[channel] if found.kind == "program")
        return f"  // {PROGRAMS[next(programs, 1)]}"
