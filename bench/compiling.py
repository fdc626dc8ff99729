"""Large pieces: compiling, exporting, and drawing them."""

import asyncio
import gc
import io
import shutil
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import mido
from harness import HERE, MUTUI, Row, medians, milliseconds
from pieces import WRITERS, piece, tune_book
from textual.app import App, ComposeResult

from mutui.lang import Score, compile_text
from mutui.midi.files.writer import midi_file
from mutui.session.compiling.score_index import ScoreIndex
from mutui.tui.roll.widget import PianoRoll

_SIZES = (200_000, 20_000)


def timed(work: Callable[[], object]) -> Callable[[], float]:
    def measure() -> float:
        gc.collect()
        return milliseconds(work)

    return measure


def compile_speed(folder: Path) -> Iterator[Row]:
    for lang in WRITERS:
        work = partial(compile_text, piece(lang, 18_000), lang)
        result = work()
        assert result.ok and len(result.score.notes) == 18_000
        data = midi_file(result.score)
        load = timed(lambda data=data: mido.MidiFile(file=io.BytesIO(data)))
        yield Row(f"compile 18,000 notes, {lang}", *medians(5, timed(work), load), 1.5)


def scaling(folder: Path) -> Iterator[Row]:
    def megabytes(work: Callable[[], object]) -> float:
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6

    for lang in WRITERS:
        works = [partial(compile_text, piece(lang, count), lang) for count in _SIZES]
        yield Row(f"10x the notes, time, {lang}", *medians(5, *map(timed, works)), 12)
        yield Row(f"10x the notes, memory, {lang}", *map(megabytes, works), 12, "MB")
    scores = [compile_text(piece("nas", count), "nas").score for count in _SIZES]
    frames = (partial(lambda score: asyncio.run(_frame(score)), score) for score in scores)
    yield Row("10x the notes, one frame of the roll", *medians(3, *frames), 1.5)


def book(folder: Path) -> Iterator[Row]:
    path = folder / "book.abc"
    path.write_text(tune_book(46))

    def process(*command: object) -> Callable[[], float]:
        words = [str(word) for word in command]
        return timed(lambda: subprocess.run(words, check=True, capture_output=True))

    export = process(MUTUI, "export", path, "--all-tunes", "-o", folder)
    music21 = process(sys.executable, HERE / "baselines.py", "music21_export", path, folder)
    ours, theirs = medians(3, export, music21)
    yield Row("export a 46-tune book, against music21", ours, theirs, 1 / 30)
    if shutil.which("abc2midi"):
        yield Row(
            "export a 46-tune book, against abc2midi",
            *medians(3, export, process("abc2midi", path)),
        )


async def _frame(score: Score) -> float:
    """Turning to a new page in the middle of the piece, and painting all of it."""
    roll = PianoRoll()

    class Host(App[None]):
        def compose(self) -> ComposeResult:
            yield roll

    def paint(tick: int) -> None:
        roll.set_playhead(tick, playing=False)
        for y in range(roll.size.height):
            roll.render_line(y)

    async with Host().run_test(size=(88, 40)):
        roll.show(ScoreIndex(score), fit=True)
        ticks = range(score.length // 2, score.length, 20_000)[:40]
        return median(milliseconds(partial(paint, tick)) for tick in ticks)
