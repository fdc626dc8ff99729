"""A whole score as NAMIDI: a heading, a section for each channel, and one for the conductor."""

from collections import Counter, defaultdict
from typing import NamedTuple

from mutui.lang.namidi.writer.conductor import conductor_statements, heading, lines_of, quoted
from mutui.lang.namidi.writer.controls import control_statements
from mutui.lang.namidi.writer.curves import take_curves
from mutui.lang.namidi.writer.folding import Bar, folded, unfolded
from mutui.lang.namidi.writer.ordering import Said, Turns, in_turns
from mutui.lang.namidi.writer.steps import passages_of, usual_style
from mutui.lang.reading.compiler import collector_paused
from mutui.lang.reading.limits import MAX_SOURCE_BYTES
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import CHANNELS, DRUM_CHANNEL, Control, Note, Score
from mutui.lang.score.sysex import meaning
from mutui.lang.score.turns import control_message

_RULE = "-" * 32


class NamidiText(NamedTuple):
    """Each of `losses` is a warning that names something that the text does not say."""

    text: str
    losses: tuple[str, ...]


def write_namidi(score: Score) -> NamidiText:
    with collector_paused():
        return _Writer(score).write()


class _Writer:
    def __init__(self, score: Score) -> None:
        self._losses: list[str] = []
        self._score = score
        self._turns = Turns(score.orders)
        # The patterns that hold dense controller data, which come after all else.
        self._curves: list[str] = []
        self._synths = dict(score.synths)
        self._notes: defaultdict[int, list[Note]] = defaultdict(list)
        self._controls: defaultdict[int, list[Control]] = defaultdict(list)
        for note in score.notes:
            self._notes[note.channel].append(note)
        for control in score.controls:
            self._controls[control.channel].append(control)
        sung = {lyric.tick for lyric in score.lyrics}
        singers = Counter(note.channel for note in score.notes if note.start in sung)
        # The words stand beside the notes that most often come with them.
        self._singer = max(sorted(singers), key=lambda one: self._fit(one, singers), default=None)

    def _fit(self, channel: int, hits: Counter[int]) -> float:
        return hits[channel] / (len(self._notes[channel]) + len(self._score.lyrics))

    def write(self) -> NamidiText:
        lines = heading(self._score, self._losses)
        conducted = conductor_statements(self._score, self._losses)
        lines += [statement for tick, statement in conducted if not tick]
        changes = [Said(tick, 0, statement) for tick, statement in conducted if tick]
        for tick, data, _ in self._score.sysex:
            said = Said(tick, self._turns.take(tick, data), f"SYSEX '{data.hex(' ').upper()}'")
            if tick or said.turn:
                changes.append(said)
            else:
                lines.append(f"{said.what}  // {meaning(data) or ''}".removesuffix("  // "))
        changes += self._lyrics(None)
        channels = sorted({*self._notes, *self._controls, *self._synths}) or [CHANNELS[0]]
        if changes:
            # They come last, because a KEY bears on all the text after it. With no channel to
            # spare, they share the last one.
            channels += [spare for spare in CHANNELS if spare not in channels][-1:]
        for channel in channels:
            last = channel == channels[-1]
            lines += ["", *self._section(channel, changes if last else [], last)]
        text = "\n".join([*lines, *self._curves]) + "\n"
        losses = [f"NAMIDI cannot say {loss}" for loss in dict.fromkeys(self._losses)]
        if len(text.encode()) > MAX_SOURCE_BYTES:
            losses.append(f"the text is over {MAX_SOURCE_BYTES >> 20} MB, more than mutui reads")
        return NamidiText(text, tuple(losses))

    def _lyrics(self, channel: int | None) -> list[Said]:
        lyrics = self._score.lyrics if channel == self._singer else ()
        return [Said(tick, 0, f"LYRIC {lines_of(text, self._losses)}") for tick, text, _ in lyrics]

    def _settings(self, channel: int) -> tuple[list[str], list[Said]]:
        """The statements that open a channel's section, and those that go on its steps."""
        controls = [
            (control, self._turns.take(control.tick, control_message(control)))
            for control in self._controls[channel]
        ]
        curves, controls = take_curves(controls, self._score)
        settings = control_statements(controls)
        opening = [str(said.what) for said in settings if said[:2] == (0, 0)]
        if curves:
            name = f"ch{channel}-curves"
            self._curves += ["", f"PATTERN {name}", *(f"  {line}" for line in curves), "END"]
            opening.append(f"EXPAND {name}")
        return opening, [said for said in settings if said[:2] != (0, 0)]

    def _section(self, channel: int, changes: list[Said], last: bool) -> list[str]:
        score = self._score
        opening, settings = self._settings(channel)
        notes, late = self._turns.of_notes(channel, self._notes[channel])
        later = in_turns([*changes, *self._lyrics(channel), *settings, *late])
        passages = passages_of(score, notes, later, to_the_end=last)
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
        if name := dict(score.names).get(channel):
            lines.append(f"PART {quoted(name, self._losses)}")
        if channel in self._synths:
            lines.append(f"SYNTH {quoted(self._synths[channel], self._losses)}")
        lines += opening + style.statements()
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
        if channel in self._score.drums_at(self._notes[channel][0].start):
            return "  // Drums"
        programs = (found.value for found in self._controls[channel] if found.kind == "program")
        return f"  // {PROGRAMS[next(programs, 1)]}"
