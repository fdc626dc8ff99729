"""NAMIDI for the REPL, which must fit what the text before it has left."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import NamidiInterpreter
from mutui.lang.namidi.parser import parse
from mutui.lang.namidi.swing import HARDEST_SWING, STRAIGHT, Groove
from mutui.lang.reading.compilation import Options
from mutui.lang.reading.diagnostics import LimitExceeded, Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, Reader
from mutui.lang.score.source import NOWHERE, Source

_NAME = "<entry>"


class Rehearsal(NamedTuple):
    """How a text leaves things, whatever mistakes it has."""

    parsed: tree.Tree
    interpreter: NamidiInterpreter
    resolution: int


def rehearse(reader: Reader, text: str, path: Path | None = None) -> Rehearsal:
    """`path` is where included files are found."""
    return rehearse_job(Job(Source(_NAME, text, path), reader, Options()))


def rehearse_job(job: Job) -> Rehearsal:
    parsed, interpreter = tree.Tree(tree.Pattern("", NOWHERE)), NamidiInterpreter(job)
    with suppress(LimitExceeded, Mistake):
        parsed = parse(job)
        interpreter.play(parsed)
    return Rehearsal(parsed, interpreter, job.builder.resolution)


def is_unfinished(reader: Reader, entry: str) -> bool:
    if entry.rstrip(" \t").endswith("\\"):
        return True
    # An END that is added is stray, unless it closes a block or falls into a comment.
    job = Job(Source(_NAME, entry + "\nEND"), reader, Options())
    with suppress(LimitExceeded):
        parse(job)
        return all(found.span.start != len(entry) + 1 for found in job.finish("").errors)
    return False


def enter(job: Job) -> list[Fragment]:
    """Rests for the channels that the entry uses and that lag behind, and then the entry."""
    entry, end, before = job.source.text, int(job.builder.end), NamidiInterpreter(job)
    typed = [Fragment(entry, 0), Fragment("\n")]
    after = rehearse_job(job.trial(entry))
    if (at := _stepless_note(after.parsed, job.source)) is not None:
        beat = Fragment(f"{after.resolution}: ")
        typed[:1] = [Fragment(entry[:at], 0), beat, Fragment(entry[at:], at)]
    if swing := _swing_again(before.state.groove, end):
        typed.insert(0, Fragment(swing))
    if swing or at is not None:
        after = rehearse_job(job.trial("".join(fragment.text for fragment in typed)))
    rests = _rests(before, after.interpreter, end)
    return [fragment for fragment in (Fragment(rests), *typed) if fragment.text]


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


def _rests(before: NamidiInterpreter, after: NamidiInterpreter, end: int) -> str:
    lines = []
    current = before.state.channel
    for channel, position in before.positions.items():
        moved = after.positions[channel] != position
        if position < end and (moved or after.events[channel]):
            if channel != current:
                lines.append(f"CHANNEL {channel}\n")
            lines.append(f"{end - position}:\n")
            current = channel
    if current != before.state.channel:
        lines.append(f"CHANNEL {before.state.channel}\n")
    return "".join(lines)
