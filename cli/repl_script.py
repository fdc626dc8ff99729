"""`mutui repl` with piped input."""

import sys
from collections.abc import Iterator
from functools import partial
from math import ceil

from mutui.cli.job_control import JobControl
from mutui.cli.progress import ProgressLine
from mutui.cli.repl_front_end import StandAlone
from mutui.cli.terminal import complain
from mutui.lang.reading.decoding import UnreadableFile, decode, refuse_binary
from mutui.lang.reading.limits import MAX_SOURCE_BYTES
from mutui.midi.engine.protocol import Notice, Report, Status
from mutui.session.errors import UserError
from mutui.session.repl.replies import Reply
from mutui.session.repl.session import Repl

_NAME = "<stdin>"


def play_script(repl: Repl, front_end: StandAlone, job: JobControl) -> int:
    """Play the lines as they arrive, and wait for the last note. Returns the exit status."""
    progress = ProgressLine()
    repl.transport.listeners.append(partial(_show_report, progress))
    repl.keeper.keep_copy()
    try:
        return _play(repl, front_end, job)
    finally:
        # The script itself is the record of its loops.
        repl.keeper.close(is_wanted_end=True, keeps_last=False)


def _play(repl: Repl, front_end: StandAlone, job: JobControl) -> int:
    failed, number = False, 0
    for number, entry in _entries(repl):
        for answer in repl.enter(entry):
            _show(answer, number)
            failed = failed or answer.kind == "error"
        if front_end.has_quit:
            break
    if repl.is_asking:
        _show(Reply("error", "the input ends before the answer to a question"), number)
        failed = True
    repl.transport.wait(lambda status: not (status.phrases or status.playing), timeout=None)
    _end_loops(repl, job)
    return int(failed)


def _entries(repl: Repl) -> Iterator[tuple[int, str]]:
    """Each line or block, with the number of its first line."""
    block: list[str] = []
    number = 0
    for number, line in enumerate(_lines(), 1):
        block.append(line)
        if not repl.is_unfinished(entry := "\n".join(block)):
            yield number - len(block) + 1, entry
            block.clear()
    if block:
        yield number - len(block) + 1, "\n".join(block)


def _lines() -> Iterator[str]:
    while sys.stdin and (data := sys.stdin.buffer.readline(MAX_SOURCE_BYTES)):
        if b"\0" in data:
            # In UTF-16 a line does not end at a line feed's byte, so it is read all at once.
            data += sys.stdin.buffer.read(MAX_SOURCE_BYTES)
        try:
            text = decode(data).text
            refuse_binary(text)
        except UnreadableFile as error:
            raise UserError(f"{_NAME}: {error}") from None
        yield from text.removesuffix("\n").split("\n")


def _end_loops(repl: Repl, job: JobControl) -> None:
    """Loops would go on for ever. Each is heard whole once more, and ends at a bar line."""
    transport = repl.transport
    if running := [repl.loops[name].phrase for name in transport.live_loops]:
        metre = transport.status.metre
        bar = 4 * metre.numerator / metre.denominator
        bars = max(ceil(loop.length / loop.resolution / bar) for loop in running)
        job.sleep(bars * bar * 60 / transport.bpm)
    for name in transport.live_loops:
        transport.end_live_loop(name)
    transport.wait(lambda status: not status.loops, timeout=None)


def _show(answer: Reply, line: int) -> None:
    kind, text, place = answer
    if kind in ("echo", "info"):
        print(text, flush=True)
        return
    row, column = (place.row, place.start) if place and place.row is not None else (0, 0)
    print(f"{_NAME}:{line + row}:{column + 1}: {kind}: {text}", file=sys.stderr)


def _show_report(progress: ProgressLine, report: Report) -> None:
    if isinstance(report, Status) and report.dumped is not None:
        progress.show("SysEx", report.dumped, f"{report.dumped:.0%}")
    else:
        progress.clear()
    if isinstance(report, Notice):
        complain(report.text, report.severity)
