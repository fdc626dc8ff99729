"""The installed `mutui`, run as a user runs it: piped, or in a real pseudo-terminal."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import pyte
import pytest

from support.forking import popen
from support.jack import eventually
from support.needs import need

MUTUI = str(Path(sys.executable).with_name("mutui"))
KEYS = {
    "f1": "\x1bOP",
    "f2": "\x1bOQ",
    "f5": "\x1b[15~",
    "shift+f5": "\x1b[15;2~",
    "f8": "\x1b[19~",
    "f12": "\x1b[24~",
    "prefix": "\x1c",
    "enter": "\r",
    "tab": "\t",
    "escape": "\x1b",
    "backspace": "\x7f",
    "up": "\x1b[A",
    "down": "\x1b[B",
    "right": "\x1b[C",
    "left": "\x1b[D",
    "end": "\x1b[F",
    **{f"ctrl+{chr(96 + code)}": chr(code) for code in range(1, 27)},
}


def mutui(*arguments, input="", **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with popen([MUTUI, *map(str, arguments)], encoding="utf-8", **pipes, **options) as process:
        try:
            printed = process.communicate(input, timeout=60)
        finally:
            process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, *printed)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


class Terminal:
    def __init__(self, *arguments, size=(80, 24), cwd=None, term="xterm-256color"):
        need(os.name == "posix", "needs a pseudo-terminal")
        import fcntl
        import termios

        self._master, slave = os.openpty()
        termios.tcsetwinsize(slave, size[::-1])
        self._screen = pyte.Screen(*size)
        self._screen.write_process_input = self._answer
        self._stream = pyte.ByteStream(self._screen)
        self._lock = threading.Lock()
        self._rows = {}
        self.output = b""
        environment = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES")}
        self.process = popen(
            [MUTUI, *map(str, arguments)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=cwd,
            env={**environment, "TERM": term, "PYTHONUTF8": "1"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)
        self._hung_up = False
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        import select

        with suppress(OSError):
            while not self._hung_up:
                if select.select([self._master], [], [], 0.05)[0]:
                    if not (data := os.read(self._master, 65536)):
                        break
                    with self._lock:
                        self.output += data
                        # pyte does not know the kitty keyboard protocol's requests.
                        self._stream.feed(data.replace(b"\x1b[<u", b""))

    def _answer(self, text):
        os.write(self._master, text.encode())

    @property
    def text(self):
        with self._lock:
            # pyte's own `display` measures each character, which is slow.
            screen = self._screen
            for y in screen.dirty & set(range(screen.lines)):
                row = screen.buffer[y]
                self._rows[y] = "".join([row[x].data for x in range(screen.columns)]).rstrip()
            screen.dirty.clear()
            return "\n".join(self._rows.get(y, "") for y in range(screen.lines))

    def wait_for(self, wanted, timeout=20):
        try:
            eventually(lambda: wanted in self.text, timeout)
        except AssertionError:
            pytest.fail(f"{wanted!r} did not appear on:\n{self.text}")

    def type(self, text):
        os.write(self._master, text if isinstance(text, bytes) else text.encode())

    def press(self, *keys):
        self.type("".join(KEYS[key] for key in keys))

    def place_of(self, wanted):
        """The column and line at which some text first stands."""
        self.wait_for(wanted)
        lines = self.text.split("\n")
        return next((line.index(wanted), y) for y, line in enumerate(lines) if wanted in line)

    def cell(self, x, y):
        """pyte's `Char`, which has `data`, `fg`, `bg`, `bold`, `italics` and `reverse`."""
        with self._lock:
            return self._screen.buffer[y][x]

    def drag(self, start, end):
        """With the left button, as xterm reports it."""
        for code, (x, y), ending in ((0, start, "M"), (32, end, "M"), (0, end, "m")):
            self.type(f"\x1b[<{code};{x + 1};{y + 1}{ending}")

    def children(self):
        """{pid: command line} of the processes that mutui has started."""
        table = subprocess.check_output(["ps", "-eww", "-o", "pid=,ppid=,args="], text=True)
        rows = [line.split(None, 2) for line in table.splitlines()]
        return {int(row[0]): row[2] for row in rows if int(row[1]) == self.process.pid}

    def hang_up(self):
        """Close the terminal's window."""
        if not self._hung_up:
            self._hung_up = True
            self._reader.join()
            os.close(self._master)

    def exit_status(self, timeout=20):
        status = self.process.wait(timeout)
        self._reader.join(2)
        return status

    def close(self):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGKILL)
            self.process.wait()
        self.hang_up()


@pytest.fixture
def terminal():
    """`terminal("play", path)` starts mutui with these arguments, until the test ends."""
    opened = []

    def start(*arguments, **options):
        opened.append(Terminal(*arguments, **options))
        return opened[-1]

    yield start
    for one in opened:
        one.close()


@pytest.fixture(autouse=True)
def no_known_terminal(monkeypatch):
    """The keys that the IDE shows depend on the terminal, which must not be the developer's."""
    for name in ("TMUX", "TERM_PROGRAM", "GNOME_TERMINAL_SCREEN", "WT_SESSION"):
        monkeypatch.delenv(name, raising=False)
    # Nor may the developer's locale and clipboard be used.
    for name in ("LC_ALL", "LC_CTYPE", "XTERM_LOCALE", "DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
