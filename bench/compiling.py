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
from harness import HERE, MUTUI, Row, medians, milliseconds, worst
from pieces import WRITERS, piece
from songs import CASES, LANGS, song
from textual.app import App, ComposeResult

from mutui.lang import Compilation, Options, Score, compile_file, compile_text
from mutui.lang.reading.compiler import every_tune
from mutui.midi.files.writer import midi_file
from mutui.session.compiling.score_index import ScoreIndex
from mutui.tui.roll.widget import PianoRoll

_SIZES = (200_000, 20_000)
_BOOK = CASES / "abc/ashover.abc"


def timed(work: Callable[[], object]) -> Callable[[], float]:
    def measure() -> float:
        gc.collect()
        return milliseconds(work)

    return measure


def process(*command: object) -> Callable[[], float]:
    words = [str(word) for word in command]
    return timed(lambda: subprocess.run(words, check=True, capture_output=True))


def around_one_run(ours: Callable[[], float], slow: Callable[[], float]) -> tuple[float, float]:
    """music21 is too slow to repeat, so it runs once, in the middle of our runs."""
    times = [measure() for measure in (*[ours] * 5, slow, *[ours] * 5)]
    theirs = times.pop(5)
    return median(times), theirs


def compile_speed(folder: Path) -> Iterator[Row]:
    for lang in LANGS:
        yield _against_mido(song(lang, folder), lang)


def _against_mido(path: Path, lang: str) -> Row:
    """Both have the file in memory. Of a book, both take every tune."""
    options = Options(written=True)
    text = next(iter(compile_file(path, lang).sources.values())).text

    def work() -> list[Compilation]:
        return list(every_tune(compile_text(text, lang, path=path, options=options), options))

    def load() -> list[mido.MidiFile]:
        return [mido.MidiFile(file=io.BytesIO(data)) for data in files]

    pieces = work()
    assert all(one.ok and one.written for one in pieces)
    files = [midi_file(one.score) for one in pieces]
    notes = sum(len(one.score.notes) for one in pieces)
    del pieces
    times = medians(3 if notes > 10_000 else 11, timed(work), timed(load))
    return Row(f"compile {path.name}, {notes:,} notes", *times, 1.5)


def scaling(folder: Path) -> Iterator[Row]:
    def megabytes(work: Callable[[], object]) -> float:
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6

    times, memories = [], []
    for lang in WRITERS:
        works = [partial(compile_text, piece(lang, count), lang) for count in _SIZES]
        times.append(Row(f"10x the notes, time, {lang}", *medians(3, *map(timed, works)), 12))
        memories.append(Row(f"10x the notes, memory, {lang}", *map(megabytes, works), 12, "MB"))
    yield from (*worst(times), *worst(memories))
    scores = [compile_text(piece("nas", count), "nas").score for count in _SIZES]
    frames = (partial(lambda score: asyncio.run(_frame(score)), score) for score in scores)
    yield Row("10x the notes, one frame of the roll", *medians(3, *frames), 1.5)


def book(folder: Path) -> Iterator[Row]:
    """The Nottingham Music Database's Ashover collection. music21 can read all 46 tunes."""
    if not _BOOK.exists():
        print(f"the book is not measured, as {_BOOK} is absent", file=sys.stderr)
        return
    # abc2midi writes beside the book.
    path = shutil.copyfile(_BOOK, folder / _BOOK.name)
    export = process(MUTUI, "export", path, "--all-tunes", "-o", folder / "ours")
    music21 = process(sys.executable, HERE / "baselines.py", "music21_export", path, folder)
    times = around_one_run(export, music21)
    assert len(list(folder.glob("*.mid"))) == len(list(folder.glob("ours/*.mid"))) == 46
    yield Row("export a 46-tune book, against music21", *times, 1 / 25)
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
