"""A real JACK server with real MIDI ports. conftest.py offers these fixtures to every test.

Each port lives in a process of its own, as a synth would. Of mutui it uses only the binding.
"""

import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.forking import quick_popen
from support.needs import need

MOST_SERVERS = 8
# The environment in which mutui takes each binding, where both are installed.
BINDINGS = {
    "python-rtmidi": {},
    "supriya-midi": {"PYTHONPATH": str(Path(__file__).with_name("without_rtmidi"))},
}
_SOCKETS = "/dev/shm"
_NEW_MOUNTS, _NEW_IPC, _ALL_PRIVATE = 0x20000, 0x8000000, 0x44000


def pytest_sessionstart():
    keep_sockets_apart()


def keep_sockets_apart():
    """Give this process a folder of its own for JACK's sockets, if it may have one.

    A client's socket is named after the client alone. So two of one name, on different servers,
    can fail to open if they do so at the same moment.
    """
    in_use = Path(tempfile.gettempdir()), Path(__file__), Path(sys.prefix)
    if sys.platform == "linux" and not any(one.is_relative_to(_SOCKETS) for one in in_use):
        libc, private = ctypes.CDLL(None), ctypes.c_ulong(_ALL_PRIVATE)
        is_apart = not libc.unshare(_NEW_MOUNTS | _NEW_IPC)
        if is_apart and not libc.mount(None, b"/", None, private, None):
            libc.mount(b"tmpfs", _SOCKETS.encode(), b"tmpfs", ctypes.c_ulong(0), None)


def rest_after(started):
    """Seconds until the next poll. A costly check, such as a whole screen's, is made less often."""
    return min(0.01 + 4 * (time.monotonic() - started), 0.06)


def eventually(condition, timeout=40):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + timeout
    while True:
        started = time.monotonic()
        if value := condition():
            return value
        assert started < deadline, "gave up waiting"
        time.sleep(rest_after(started))


def _answers(environment):
    asked = subprocess.run(["jack_lsp"], env={**os.environ, **environment}, capture_output=True)
    return not asked.returncode


def _claim_name():
    """JACK has room for eight servers, and frees a crashed one's only when its name is reused."""
    import fcntl

    for number in range(MOST_SERVERS):
        name = f"mutui-test-{number}"
        claim = Path(tempfile.gettempdir(), f"{name}-{os.getuid()}.lock").open("w")  # noqa: SIM115
        try:
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            claim.close()
            continue
        # A test run that was killed may have left its server running under this name.
        if not _answers({"JACK_DEFAULT_SERVER": name}):
            return name, claim
        claim.close()
    return None


class JackServer:
    def __init__(self, period=512, real_time=False):
        self._mode = "-R" if real_time else "-r"
        self._period = str(period)
        need(shutil.which("jackd"), "needs a JACK server: install jackd2")
        self.name, self._claim = eventually(_claim_name, timeout=300)
        self.environment = {"JACK_DEFAULT_SERVER": self.name, "JACK_NO_AUDIO_RESERVATION": "1"}
        self.start()

    def start(self):
        quietly = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        environment = {**os.environ, **self.environment}
        self.process = subprocess.Popen(
            [
                "jackd",
                "-n",
                self.name,
                self._mode,
                "-S",
                "-d",
                "dummy",
                "-r",
                "48000",
                "-p",
                self._period,
            ],
            env=environment,
            **quietly,
        )
        eventually(lambda: _answers(self.environment))

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Device:
    """Shows as `NAME:in` (a synth), `NAME:out` (a keyboard), or both with `echo`."""

    def __init__(self, name, role, connect=""):
        self.name = name
        self.timed = []
        self._process = quick_popen(
            [sys.executable, Path(__file__).with_name("jack_device.py"), name, role, connect],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.pid = self._process.pid
        assert self._process.stdout.readline() == "ready\n"
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self._process.stdout:
            seconds, message = line.split()
            self.timed.append((float(seconds), bytes.fromhex(message)))

    @property
    def messages(self):
        """All that has arrived, as text such as '90 3c 64'. `timed` has (seconds, bytes)."""
        return [message.hex(" ") for _, message in self.timed]

    @property
    def onsets(self):
        """(seconds, pitch) for each note-on."""
        return [(at, data[1]) for at, data in self.timed if data[0] >> 4 == 9 and data[2]]

    @property
    def pitches(self):
        return [pitch for _, pitch in self.onsets]

    @property
    def sounding(self):
        """The (channel, pitch) keys and (channel, 'pedal') pedals that are down."""
        return still_down(message for _, message in list(self.timed))

    def wait_for_notes(self, count):
        eventually(lambda: len(self.pitches) >= count)
        return self.pitches

    def wait_for_silence(self):
        eventually(lambda: not self.sounding)

    def send(self, *messages):
        """Send from a keyboard. Each message is text such as '90 3c 64'."""
        self._process.stdin.write("".join(f"{message}\n" for message in messages))
        self._process.stdin.flush()

    def unplug(self):
        self._process.stdin.close()
        try:
            self._process.wait(5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._reader.join()
        self._process.stdout.close()


@contextmanager
def repeating(device, message, seconds):
    """A keyboard sends one message again and again meanwhile."""
    is_over = threading.Event()

    def repeat():
        while not is_over.wait(seconds):
            device.send(message)

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def still_down(messages):
    """Like many synths, this obeys note-offs and not the "all notes off" controller."""
    down = set()
    for message in messages:
        kind, channel = message[0] >> 4, (message[0] & 15) + 1
        if kind in (8, 9):
            (down.add if kind == 9 and message[2] else down.discard)((channel, message[1]))
        elif kind == 11 and message[1] == 64:
            (down.add if message[2] >= 64 else down.discard)((channel, "pedal"))
    return down


@pytest.fixture(scope="session")
def shared_jack_server():
    server = JackServer()
    yield server
    server.stop()


@pytest.fixture
def jack(shared_jack_server, monkeypatch):
    """Points this test, and the processes that it starts, at the JACK server."""
    # A server that has died must not fail all the tests that follow.
    if shared_jack_server.process.poll() is not None:
        shared_jack_server.start()
    for name, value in shared_jack_server.environment.items():
        monkeypatch.setenv(name, value)
    return shared_jack_server


@pytest.fixture
def plug_in(jack):
    """`plug_in(name, "synth" | "keyboard" | "echo")` gives a `Device` until the test ends."""
    devices = []

    def plug(name, role="synth", connect=""):
        devices.append(Device(name, role, connect))
        return devices[-1]

    yield plug
    for device in devices:
        device.unplug()


@pytest.fixture
def synth(plug_in):
    """A receiver that `--port testsynth` finds."""
    return plug_in("TestSynth")


@pytest.fixture
def keyboard(plug_in):
    """A sender that `--in-port testkeys` finds."""
    return plug_in("TestKeys", "keyboard")
