"""`mutui play`"""

import argparse
import sys
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from queue import SimpleQueue

from mutui.cli.job_control import JobControl
from mutui.cli.output_options import (
    add_output_options,
    config_and_profile,
    exit_on_signals,
    make_transport,
)
from mutui.cli.progress import ProgressLine
from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import ask, ask_for_port, complain, print_diagnostics
from mutui.lang import Compilation, Options
from mutui.lang.reading.text import printable
from mutui.lang.score.timing import format_time
from mutui.midi.engine.protocol import Notice, Report
from mutui.session.files.loading import load
from mutui.session.files.tunes import as_one, tunes_numbered
from mutui.session.files.watching import POLL_SECONDS, Watcher
from mutui.session.playing.beat import sync_sign, tempo_sign
from mutui.session.playing.lyrics import sung_line
from mutui.session.playing.outputs import absence_notice, require_ports, sync_notice
from mutui.session.playing.transport import Transport

EXAMPLES = (
    "mutui play song.nas",
    "mutui play song.nas --port minilogue --from 9 --loop",
    "mutui play book.abc --tune 3,7,12 --accompany",
    "mutui play song.nas --watch --loop    # edit it in another window",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--from", type=_bar, default=1, dest="bar", metavar="BAR", help="start at this bar"
    )
    parser.add_argument("--loop", action="store_true", help="repeat the piece until Ctrl+C")
    parser.add_argument(
        "--watch", action="store_true", help="stay, and play each version that is saved"
    )
    add_output_options(parser)
    add_song_options(parser, takes_sets=True)


def run(arguments: argparse.Namespace) -> int:
    exit_on_signals()
    config, profile = config_and_profile(arguments)
    for problem in config.problems:
        complain(problem, "warning")
    with (
        make_transport(arguments, config, profile) as transport,
        JobControl(transport) as job,
        ProgressLine() as progress,
    ):
        job.lend_terminal = progress.left_behind
        return _Performance(arguments, song_options(arguments, profile), transport, progress).run()


class _Performance:
    def __init__(
        self,
        arguments: argparse.Namespace,
        options: Options,
        transport: Transport,
        progress: ProgressLine,
    ) -> None:
        self._arguments = arguments
        self._transport = transport
        self._progress = progress
        # A question is put once, not at each save.
        self._options = replace(options, ask=cache(ask) if arguments.watch else ask)
        self._watcher = Watcher([arguments.file])
        self._reports: SimpleQueue[Report] = SimpleQueue()
        transport.listeners.append(self._reports.put)

    def run(self) -> int:
        arguments, transport = self._arguments, self._transport
        piece = self._compile()
        if not piece.ok and not (arguments.watch and piece.lang):
            return 1
        start = transport.start_of_bar(arguments.bar) if piece.ok else 0
        require_ports(transport, ask_for_port)
        if absence := absence_notice(transport.status.connections):
            complain(absence, "warning")
        if transport.status.sync and arguments.bar > 1:
            complain("--from does not count, since the master clock says where to play", "warning")
        if arguments.loop:
            transport.set_loop()
        if piece.ok:
            self._start(start)
        while not transport.wait() or transport.status.playing or arguments.watch:
            time.sleep(POLL_SECONDS / 2)
            self._show_progress()
            if arguments.watch and self._watcher.poll():
                self._reload()
        return 0

    def _compile(self) -> Compilation:
        first = load(self._arguments.file, self._arguments.lang, self._options)
        piece = as_one(tunes_numbered(first, self._arguments.tune, self._options))
        self._progress.clear()
        print_diagnostics(piece, sys.stderr)
        self._watcher.watch([self._arguments.file, *piece.dependencies])
        if piece.ok:
            self._transport.load(piece.score)
        return piece

    def _start(self, tick: int) -> None:
        score, output = self._transport.score, self._transport.status.connections.output
        if not score.notes:
            complain("the piece has no notes", "warning")
        name = score.title or self._arguments.file.name
        print(printable(f"Playing {name} ({format_time(score.duration)}) on {output}"), flush=True)
        if self._transport.status.sync:
            print(printable(sync_notice(self._transport.status)), flush=True)
        self._transport.seek(tick)
        self._transport.play()

    def _reload(self) -> None:
        if self._compile().ok and not self._transport.status.playing:
            bar = self._arguments.bar
            start = self._transport.score.bars.start_of(bar)
            self._start(start if start < self._transport.score.length else 0)

    def _show_progress(self) -> None:
        while not self._reports.empty():
            if isinstance(report := self._reports.get(), Notice):
                self._progress.clear()
                complain(report.text, report.severity)
        score, tick = self._transport.score, self._transport.tick
        seconds = score.seconds_at(tick)
        bar, beat = score.bars.position(tick)
        times = f"{format_time(seconds, tenths=True)} / {format_time(score.duration)}"
        place, playing = f"{bar:>3}:{beat}  {times}", self._transport.status.playing
        is_waiting, sync = self._transport.status.state == "waiting", self._transport.status.sync
        if playing and score.lyrics and not is_waiting:
            self._progress.show_words(place, *sung_line(score, tick))
        else:
            hint = "Ctrl+C stops" if playing else "waiting for a change"
            if sync and playing:
                tempo = tempo_sign(self._transport.bpm, self._transport.tempo_beat, digits=1)
                hint = "waiting for Start" if is_waiting else f"{tempo} {sync_sign(sync)}"
            self._progress.show(place, seconds / (score.duration or 1), hint)


def _bar(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text)):
        raise argparse.ArgumentTypeError("bars are counted from 1")
    return int(text)
