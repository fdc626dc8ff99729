"""NAMIDI for the REPL, which must fit what the text before it has left."""

import re
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import NamidiInterpreter
from mutui.lang.namidi.notes import step_text
from mutui.lang.namidi.parser import BLOCK_WORDS, parse
from mutui.lang.namidi.swing import HARDEST_SWING, STRAIGHT, Groove
from mutui.lang.reading.compilation import Options
from mutui.lang.reading.diagnostics import Complaint, LimitExceeded
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, Reader, spliced
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.source import NOWHERE, Source
from mutui.lang.score.written import Ticks

_NAME = "<entry>"
# A line without any of these leaves nothing open, so its first note need not wait for a parse.
_MAY_OPEN = re.compile(rf"(?i){'|'.join(BLOCK_WORDS)}|repeat|include|/\*")


class Rehearsal(NamedTuple):
    """How a text leaves things, whatever mistakes it has."""

    parsed: tree.Tree
    interpreter: NamidiInterpreter
    resolution: int
    note_count: int


def rehearse(reader: Reader, text: str, path: Path | None = None) -> Rehearsal:
    """`path` is where included files are found."""
    return rehearse_job(Job(Source(_NAME, text, path), reader, Options()))


def rehearse_job(job: Job, player: type[NamidiInterpreter] = NamidiInterpreter) -> Rehearsal:
    parsed, interpreter = tree.Tree(tree.Pattern("", NOWHERE)), player(job)
    with suppress(Complaint):
        parsed = parse(job)
        interpreter.play(parsed)
    return Rehearsal(parsed, interpreter, job.builder.resolution, job.builder.note_count)


def is_unfinished(reader: Reader, entry: str) -> bool:
    if entry.rstrip(" \t").endswith("\\"):
        return True
    if not _MAY_OPEN.search(entry):
        return False
    # An END that is added is stray, unless it closes a block or falls into a comment.
    job = Job(Source(_NAME, entry + "\nEND"), reader, Options())
    with suppress(LimitExceeded):
        parse(job)
        return all(found.span.start != len(entry) + 1 for found in job.finish("").errors)
    return False


def enter(job: Job) -> list[Fragment]:
    """Rests for the channels that the entry uses and that lag behind, and then the entry."""
    entry, end, before = job.source.text, job.builder.end, NamidiInterpreter(job)
    after = _surveyed(job, entry)
    stepless_note = _stepless_note(after.parsed, job.source)
    typed = _with_steps(job, after, stepless_note)
    if stepless_note is not None:
        after = _surveyed(job, "".join(fragment.text for fragment in typed))
    used = {
        channel
        for channel, position in after.interpreter.positions.items()
        if position != before.positions[channel] or after.interpreter.events[channel]
    }
    if swing := _swing_again(before.state.groove, int(end)):
        typed.insert(0, Fragment(swing))
        used.add(before.state.channel)
    if before.state.channel == 1 and _is_only_drums(after):
        typed = [Fragment(f"CHANNEL {DRUM_CHANNEL}\n"), *typed, Fragment("CHANNEL 1\n")]
        used = {DRUM_CHANNEL}
    rests = _rests(before, used, end, after.resolution)
    return [Fragment(rests), *typed]


class _Surveyor(NamidiInterpreter):
    """Follows the steps and channels. Working out a cycle's notes would only take time."""

    def _cycle(self, cycle: tree.Cycle) -> None:
        self.plays[cycle] += 1


def _surveyed(job: Job, text: str) -> Rehearsal:
    return rehearse_job(job.trial(text), _Surveyor)


def _with_steps(job: Job, trial: Rehearsal, note: int | None) -> list[Fragment]:
    """The entry, with a beat before a first note that has no step, and a bar before such cycles."""
    entry, stated = job.source.text, list(trial.interpreter.metres.values())
    beats, unit = stated[-1] if stated else job.options.metre or job.builder.last_time[2]
    is_songs = not stated and (beats, unit) != job.builder.last_time[2]
    bar = step_text(Fraction(4 * trial.resolution * beats, unit), trial.resolution)
    steps = {
        span.start: Fragment(f"{bar}: ", as_if_typed=is_songs)
        for span in trial.parsed.stepless
        if span.source == job.source.name
    }
    if note is not None:
        steps[note] = Fragment(f"{trial.resolution}: ")
    return spliced(entry, sorted(steps.items()))


def _is_only_drums(trial: Rehearsal) -> bool:
    """Whether all its notes are drums' names, and it chooses no channel itself."""
    player = trial.interpreter
    cycles = [cycle for cycle in player.plays if isinstance(cycle, tree.NoteCycle)]
    kinds = {type(item.meaning) for cycle in cycles for item in cycle.quotes.items}
    return kinds == {tree.Drum} and not (player.switches or trial.note_count)


def _swing_again(groove: Groove | None, start: int) -> str:
    """An entry begins on the first of a swung pair, wherever the last one ended."""
    if not groove or not (start - groove.origin) % groove.pair:
        return ""
    percent = min(100 * groove.first / groove.pair, HARDEST_SWING)
    step = "" if groove.pair % 2 else f" {groove.pair // 2}"
    return f"SWING {max(percent, STRAIGHT):g}{step}\n"


def _stepless_note(parsed: tree.Tree, entry: Source) -> int | None:
    """Where in the entry a step is wanted, if its first note has none."""
    for statement in parsed.root.body:
        if not isinstance(statement, tree.Step | tree.Note):
            continue
        if statement.span.source != entry.name:
            continue
        if isinstance(statement, tree.Step):
            return None
        # A note that is a macro's argument takes its step in front of the call.
        at = statement.span.start
        line_start = entry.text.rfind("\n", 0, at) + 1
        return line_start if "(" in entry.text[line_start:at] else at
    return None


def _rests(before: NamidiInterpreter, used: set[int], end: Ticks, resolution: int) -> str:
    lines = []
    current = before.state.channel
    for channel, position in before.positions.items():
        if position < end and channel in used:
            if channel != current:
                lines.append(f"CHANNEL {channel}\n")
            lines.append(f"{step_text(end - position, resolution)}:\n")
            current = channel
    if current != before.state.channel:
        lines.append(f"CHANNEL {before.state.channel}\n")
    return "".join(lines)
