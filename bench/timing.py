"""How punctually notes leave."""

import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from queue import SimpleQueue
from statistics import fmean, median, quantiles

from harness import END, HERE, PLAY, STOPWATCH, OnScreen, Row, medians
from pieces import namidi, walk

from mutui.lang import compile_file
from mutui.midi.engine.protocol import Wiring
from mutui.midi.files.writer import midi_file
from mutui.midi.messages import timed_messages
from mutui.session.playing.transport import Transport
from support.jack import JackServer

SECONDS = int(os.environ.get("BENCH_SECONDS", 300))
_SAMPLE = 640


def lateness(folder: Path) -> Iterator[Row]:
    song, midi, ours, theirs = (folder / name for name in ("a.nas", "a.mid", "ours", "theirs"))
    song.write_text("// x\nGATETIME 15\n" + namidi(walk(20_000), step=30))
    score = compile_file(song).score
    midi.write_bytes(midi_file(score))
    due = [score.seconds_at(tick) for tick, _ in timed_messages(score)]
    program = [sys.executable, HERE / "baselines.py", "ide_with_mido_thread", midi, theirs]
    command = [*program, song, "--port", "stopwatch"]
    with OnScreen(command, STOPWATCH_LOG=str(ours), **STOPWATCH) as screen:
        screen.until("stopwatch")
        screen.idle(2)
        screen.type(PLAY + END)
        end = time.perf_counter() + SECONDS
        while time.perf_counter() < end:
            # A word, and then a pause in which the compile ends and the engine takes the result.
            for key in " word" + "\x7f" * 5:
                screen.type(key)
                screen.idle(0.11)
            screen.idle(1.2)

    def late(log: Path) -> list[float]:
        # The last message may be the note-off that quitting sends early.
        sent = [float(word) for word in log.read_text().split()][:-1]
        offsets = [1000 * (at - wanted) for at, wanted in zip(sent, due, strict=False)]
        start = min(offsets)
        return [offset - start for offset in offsets]

    engine, thread = late(ours), late(theirs)
    yield Row(
        "lateness, 99th percentile", *(quantiles(x, n=100)[98] for x in (engine, thread)), 0.05
    )
    yield Row("lateness, worst", max(engine), max(thread))
    drift = abs(median(engine[-_SAMPLE:]) - median(engine[:_SAMPLE]))
    yield Row(f"drift over {SECONDS} s", drift)


def thru(folder: Path) -> Iterator[Row]:
    import rtmidi

    server = JackServer()
    os.environ.update(server.environment)
    arrivals: SimpleQueue[float] = SimpleQueue()
    keys = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "keys")
    synth = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, "synth")
    keys.open_virtual_port("out")
    synth.open_virtual_port("in")
    synth.set_callback(lambda *_: arrivals.put(time.perf_counter()))

    def delay() -> float:
        chance, waits = random.Random(1), []
        for count in range(100):
            time.sleep(chance.uniform(0.005, 0.02))
            sent = time.perf_counter()
            keys.send_message([0x80 if count % 2 else 0x90, 30 + count // 2, 64])
            waits.append(1000 * (arrivals.get(timeout=10) - sent))
        return fmean(waits)

    def through_mutui() -> float:
        with Transport(Wiring(port="synth:in", in_port="keys:out")) as transport:
            transport.wait()
            return delay()

    def through_callback() -> float:
        command = [sys.executable, HERE / "baselines.py", "forwarder", "keys:out", "synth:in"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as forwarder:
            assert forwarder.stdout and forwarder.stdout.readline()
            return delay()

    try:
        yield Row("MIDI thru over JACK", *medians(5, through_mutui, through_callback), 1.2)
    finally:
        keys.delete()
        synth.delete()
        server.stop()
