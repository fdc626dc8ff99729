"""How punctually notes leave."""

import os
import random
import subprocess
import sys
import time
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from queue import SimpleQueue
from statistics import fmean, median, quantiles
from typing import NamedTuple

import psutil
from harness import (
    END,
    MUTUI,
    PLAY,
    STOP,
    STOPWATCH,
    OnScreen,
    Row,
    baseline,
    medians,
    stopwatch_log,
)
from pieces import namidi, walk

from mutui.lang import compile_file
from mutui.midi.engine.protocol import Wiring
from mutui.midi.files.writer import midi_file
from mutui.midi.messages import timed_messages
from mutui.session.playing.transport import Transport
from support.jack import JackServer

SECONDS = int(os.environ.get("BENCH_SECONDS", 30))
# The sleeper has to hear of the start before it can keep the same deadlines.
_LEAD_SECONDS = 0.5
_DRIFT_SAMPLE = 320
_CYCLES = (
    '"bd*4, ~ sd ~ <sd sd sd sd*4>, hh(7,16)?0.1"',
    'SCALE A1 minor "1 [~ 1] 3 <5 7>" GATE 60',
    'CHORD "<Am F C G7>" ARP updown 120',
    "LFO CONTROL cutoff sine 20 TO 120 OVER 7680",
)
TO_THE_REPL = "\x1bOQ"


class _Lateness(NamedTuple):
    """Milliseconds after each message's own deadline."""

    engine: list[float]
    sleeper: list[float]
    mido: list[float]
    is_real_time: bool


def lateness(folder: Path) -> Iterator[Row]:
    def percentile_99(values: list[float]) -> float:
        return quantiles(values, n=100)[98]

    # Root's right is a capability, and that of other users is a limit.
    unprivileged = ["prlimit", "--rtprio=0", "--nice=0"]
    if os.getuid() == 0:
        unprivileged += ["setpriv", "--bounding-set", "-sys_nice"]
    for (name, prefix), loops in product((("without", unprivileged), ("with", [])), (0, 16)):
        late = _play_while_typing(folder / f"{name}{loops}", prefix, loops)
        if late.is_real_time != (name == "with"):
            print(f"this user cannot run {name} real-time priority", file=sys.stderr)
            continue
        what, ours = f"lateness {name} real-time priority", percentile_99(late.engine)
        if loops:
            what += f" beside {loops} changing loops"
        yield Row(f"{what}, 99th percentile", ours, percentile_99(late.sleeper), 1.2)
        yield Row(f"{what}, median", median(late.engine), median(late.sleeper))
        yield Row(f"{what}, worst", max(late.engine), max(late.sleeper))
        if loops:
            continue
        yield Row(f"{what}, 99th percentile, against mido", ours, percentile_99(late.mido))
        drift = median(late.engine[-_DRIFT_SAMPLE:]) - median(late.engine[:_DRIFT_SAMPLE])
        yield Row(f"drift {name} real-time priority, over {SECONDS} s", abs(drift))


def _play_while_typing(folder: Path, prefix: list[str], loops: int) -> _Lateness:
    folder.mkdir()
    names = "a.nas", "a.mid", "start", "offsets", "ours", "mido"
    song, midi, start, offsets, ours, mido = (folder / name for name in names)
    song.write_text("// x\nGATETIME 15\n" + namidi(walk(20_000), step=30))
    score = compile_file(song).score
    midi.write_bytes(midi_file(score))
    due = [score.seconds_at(tick) for tick, _ in timed_messages(score)]
    counted = slice(bisect(due, _LEAD_SECONDS), bisect(due, SECONDS))
    offsets.write_text(" ".join(map(str, due[counted])))
    start.touch()
    command = [*prefix, *baseline("ide_with_mido_thread", midi, mido, song, "--port", "stopwatch")]
    files = {"MUTUI_HOME": str(folder), "STOPWATCH_LOG": str(ours), "STOPWATCH_START": str(start)}
    with OnScreen(command, **files, **STOPWATCH) as screen:
        screen.until("stopwatch")
        # A session of its own, as the engine has, since Linux shares the processor out by session.
        sleeper = subprocess.Popen(
            baseline("sleeper", start, offsets), stdout=subprocess.PIPE, start_new_session=True
        )
        try:
            if loops:
                screen.type(f"{TO_THE_REPL}:load {_set_of(folder, loops)}\r")
                screen.until("starts it")
                screen.type(TO_THE_REPL)
            screen.idle(2)
            screen.type(PLAY + END)
            _type_words(screen, SECONDS)
            slept = sleeper.communicate(timeout=60)[0]
        finally:
            sleeper.kill()
        children = psutil.Process(screen.process.pid).children()
        is_real_time = any(os.sched_getscheduler(one.pid) & os.SCHED_FIFO for one in children)

    def late(seconds: list[float]) -> list[float]:
        return [1000 * (at - wanted) for at, wanted in zip(seconds, due, strict=False)][counted]

    origin = float(start.read_text())
    return _Lateness(
        late([at - origin for at, message in stopwatch_log(ours) if message[0] & 0xF == 0]),
        [1000 * float(word) for word in slept.split()],
        late([float(word) for word in mido.read_text().split()]),
        is_real_time,
    )


def _set_of(folder: Path, count: int) -> Path:
    """Its loops leave channel 1 to the song."""
    loops = (f"loop a{n} CHANNEL {2 + n % 15} {_CYCLES[n % len(_CYCLES)]}\n" for n in range(count))
    (path := folder / "a.mutui").write_text(f"mutui set 1\n{''.join(loops)}end\n")
    return path


def _type_words(screen: OnScreen, seconds: float) -> None:
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        # A word, and then a pause in which the compile ends and the engine takes the result.
        for key in " word" + "\x7f" * 5:
            screen.type(key)
            screen.idle(0.11)
        screen.idle(1.2)


def wait_for_note(log: Path, presses: list[float]) -> float:
    """The median milliseconds from a press to the next note in a stopwatch's log."""
    notes = [at for at, message in stopwatch_log(log) if message[0] >> 4 == 9]
    return median(1000 * (notes[bisect(notes, at)] - at) for at in presses)


def first_note(folder: Path) -> Iterator[Row]:
    song, our_log, bare_log = folder / "a.nas", folder / "ours", folder / "bare"
    song.write_text("MARKER 'x'\n" + namidi(walk(1_500)))
    pressed: dict[str, list[float]] = defaultdict(list)

    def press(screen: OnScreen, keys: str, then: str = "") -> float:
        at = screen.type(keys)
        screen.idle(0.1)
        screen.type(then)
        screen.idle(0.15)
        return at

    command = [MUTUI, song, "--port", "stopwatch"]
    with (
        OnScreen(baseline("note_on_a_key"), STOPWATCH_LOG=str(bare_log), **STOPWATCH) as bare,
        OnScreen(command, STOPWATCH_LOG=str(our_log), **STOPWATCH) as ours,
    ):
        ours.until("◆x")
        ours.type(TO_THE_REPL)
        ours.idle(2)
        for _ in range(15):
            pressed["bare"].append(press(bare, PLAY))
            pressed["F5"].append(press(ours, PLAY, then=STOP))
            press(ours, "120: C3")
            pressed["a typed REPL line"].append(press(ours, "\r"))
        for _ in range(15):
            pressed["a pasted REPL line"].append(press(ours, "\x1b[200~120: C3\x1b[201~\r"))
        for _ in range(15):
            ours.type(_CYCLES[0])
            ours.idle(0.8)
            pressed["a typed cycle"].append(press(ours, "\r", then=STOP))
        press(bare, "q")
        bare.process.wait()
    bare_wait = wait_for_note(bare_log, pressed["bare"])
    limits = {"F5": 1.5, "a typed REPL line": 3, "a pasted REPL line": 3, "a typed cycle": 3}
    for name, limit in limits.items():
        yield Row(
            f"{name} to the first note", wait_for_note(our_log, pressed[name]), bare_wait, limit
        )


def thru(folder: Path) -> Iterator[Row]:
    import rtmidi

    server = JackServer(period=256)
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
        command = baseline("forwarder", "keys:out", "synth:in")
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as forwarder:
            assert forwarder.stdout and forwarder.stdout.readline()
            return delay()

    try:
        yield Row("MIDI thru over JACK", *medians(5, through_mutui, through_callback), 1.2)
    finally:
        keys.delete()
        synth.delete()
        server.stop()
