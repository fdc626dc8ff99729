"""The soak's stage: `mutui repl` in a terminal, and the devices round it on a JACK server."""

import os
import random
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from harness import MUTUI, OnScreen

from support.jack import BINDINGS, Device

BPM = 120
PULSE_SECONDS = 2.5 / BPM
JITTER_SECONDS = 0.002
# Each loop has its own channel, from 1, and so many notes in its bar.
LOOPS = (4, 8, 16, 12, 2, 6, 8, 16)
# These go to the synth that is unplugged now and then. All others go to the one that stays.
ROAMING = (5, 6, 7, 8)
LINE_CHANNEL, KEY_CHANNEL = 9, 11
# A loop's notes rise from its scene's pitch, so that each note tells its scene and its step.
SCENES = {"verse": 48, "chorus": 72}

_PATIENCE = 20
# The master is late by a whole pulse once in so many, and loses none.
_PULSES_A_STALL = 1500
_WHERE_IS_THE_CURSOR, _AT_THE_TOP = b"\x1b[6n", "\x1b[1;1R"


def note_name(pitch: int) -> str:
    names = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
    return f"{names[pitch % 12]}{pitch // 12 - 2}"


class Prompt(OnScreen):
    def __init__(self, *arguments: str, **environment: str) -> None:
        super().__init__([MUTUI, "repl", *arguments], **environment)
        self.unanswered: list[str] = []
        self._recent = b""

    def enter(self, line: str, answer: str = "", patience: float = _PATIENCE) -> float:
        """Returns when Enter was pressed."""
        self.type(line)
        self.idle(0.05)
        self._recent, entered = b"", time.monotonic()
        self.type("\r")
        self.expect(answer, patience)
        return entered

    def expect(self, text: str, patience: float = _PATIENCE) -> None:
        """Wait until it has been written since the last Enter, or else note that it was not."""
        deadline = time.monotonic() + patience
        while text.encode() not in self._recent:
            if time.monotonic() > deadline:
                self.unanswered.append(text)
                return
            self.idle(0.02)

    def read(self, timeout: float) -> bytes:
        data = super().read(timeout)
        self._recent = self._recent[-100_000:] + data
        if _WHERE_IS_THE_CURSOR in data:
            self.type(_AT_THE_TOP)
        return data


class Stage(ExitStack):
    """It keeps what was played and what was heard, for the checks."""

    def open(self, binding: str, folder: Path) -> None:
        self.synth, self.master = Device("Steady", "synth"), Device("Master", "keyboard")
        self.keys, self.roamers = Device("Keys", "keyboard"), [Device("Roamer", "synth")]
        self.callback(self._unplug_all)
        # The synth hears the master too, so its record shows each note's true pulse.
        subprocess.run(["jack_connect", "Master:out", "Steady:in"], check=True)
        routes = [f"--route={channel}=roamer" for channel in ROAMING]
        ports = "--port=steady", "--in-port=keys", "--sync=master", *routes
        self.prompt = self.enter_context(
            Prompt(*ports, MUTUI_HOME=str(folder), **BINDINGS[binding])
        )
        self.prompt.expect("›")
        self.prompt.enter(":thru keep", "own channel")
        if self.prompt.unanswered:
            raise SystemExit("mutui repl does not start; try it by hand")
        self.front_end = psutil.Process(self.prompt.process.pid)
        (self.engine,) = self._engines()
        self.binding = next(
            name
            for name, library in (("supriya-midi", "rtmidi_ext"), ("python-rtmidi", "_rtmidi"))
            if any(library in mapped.path for mapped in self.engine.memory_maps())
        )
        self.engines = {self.engine.pid}
        self.keyed: list[str] = []
        self.lines: list[tuple[float, int]] = []
        self.scenes: list[tuple[float, str]] = []
        # From when to when the roaming synth was away.
        self.absences: list[tuple[float, float]] = []
        self.replugs = 0
        # The time, and the bytes that mutui's processes hold.
        self.memory: list[tuple[float, int]] = []
        self._keys_in_use = threading.Lock()

    def prepare_scenes(self) -> None:
        for scene, lowest in reversed(SCENES.items()):
            for channel, steps in enumerate(LOOPS, 1):
                notes = (f"{1920 // steps}: {note_name(lowest + step)}" for step in range(steps))
                line = f":loop part{channel} CHANNEL {channel} {' '.join(notes)}"
                self.prompt.enter(line, "4 beats")
            self.prompt.enter(f":program {lowest}", "channel")
            self.prompt.enter(f":scene {scene}", "kept scene")

    def favour_the_master(self) -> None:
        """It stands for hardware, which never waits for a core. Its pulses start here."""
        urgent = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(1)
        with suppress(PermissionError):
            for thread in (self.master.pid, *(one.native_id for one in threading.enumerate())):
                os.sched_setscheduler(thread, *urgent)

    def run_master(self, is_over: threading.Event) -> None:
        chance, due = random.Random(1), time.monotonic()
        self.master.send("fa")
        while True:
            due += PULSE_SECONDS * (2 if chance.randrange(_PULSES_A_STALL) == 0 else 1)
            jitter = chance.uniform(-JITTER_SECONDS, JITTER_SECONDS)
            if is_over.wait(due + jitter - time.monotonic()):
                return
            self.master.send("f8")

    def play_keys(self, is_over: threading.Event) -> None:
        """In turn: a tune, a pad's roll, wavering aftertouch, an encoder, and 1,600 CC a second."""
        on, off, cc, touch = (f"{kind + KEY_CHANNEL - 1:x}" for kind in (0x90, 0x80, 0xB0, 0xD0))
        gestures = (
            (0.2, lambda n: [f"{on} {60 + n % 12:02x} 50", f"{off} {60 + n % 12:02x} 00"]),
            (0.042, lambda n: [f"{on} 24 7f", f"{off} 24 00"]),
            (0.02, lambda n: [f"{touch} {99 + n % 2:02x}"]),
            (0.02, lambda n: [f"{cc} 10 01"]),
            (0.01, lambda n: [f"{cc} {102 + knob:02x} {n % 128:02x}" for knob in range(16)]),
        )
        while True:
            for gap, messages in gestures:
                due = time.monotonic()
                for count in range(round(5 / gap)):
                    if is_over.wait((due := max(due + gap, time.monotonic())) - time.monotonic()):
                        return
                    with self._keys_in_use:
                        self.press(*messages(count))

    def press(self, *messages: str) -> None:
        self.keys.send(*messages)
        self.keyed += messages

    def type_line(self) -> None:
        pitch = 36 + len(self.lines) % 60
        line = f"CHANNEL {LINE_CHANNEL} 60: {note_name(pitch)}"
        self.lines.append((self.prompt.enter(line, f"channel {LINE_CHANNEL}"), pitch))

    def change_scene(self) -> None:
        scene = list(SCENES)[(len(self.scenes) + 1) % len(SCENES)]
        self.scenes.append((self.prompt.enter(f":scene {scene}", "next bar"), scene))

    def replug(self) -> None:
        """The synth and the keyboard take turns."""
        self.replugs += 1
        if self.replugs % 2:
            gone = time.monotonic()
            self.roamers[-1].unplug()
            self.prompt.expect("Roamer:in was unplugged")
            self.roamers.append(Device("Roamer", "synth"))
            self.absences.append((gone, time.monotonic()))
            self.prompt.expect("Roamer:in is back")
            return
        with self._keys_in_use:
            # A key is down as the cable comes out, and mutui must release it.
            self.press(f"{0x8F + KEY_CHANNEL:x} 30 40")
            self.keyed.append(f"{0x7F + KEY_CHANNEL:x} 30 00")
            self.prompt.idle(0.3)
            self.keys.unplug()
            self.prompt.expect("Keys:out was unplugged")
            self.keys = Device("Keys", "keyboard")
            self.prompt.expect("Keys:out is back")

    def look_at_processes(self) -> None:
        with suppress(psutil.Error):
            self.engines.update(engine.pid for engine in self._engines())
            processes = self.front_end, *self.front_end.children()
            self.memory.append((time.monotonic(), sum(one.memory_info().rss for one in processes)))

    def _engines(self) -> list[psutil.Process]:
        return [one for one in self.front_end.children() if "mutui.midi.engine" in one.cmdline()]

    def _unplug_all(self) -> None:
        for device in (self.keys, self.master, self.synth, self.roamers[-1]):
            device.unplug()
