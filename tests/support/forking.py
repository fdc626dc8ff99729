"""Starts mutui's processes as copies of one that has done their imports already.

The tests start hundreds, and importing is most of what each does. A copy has its own pipes,
session, folder and environment, but not the usual parent or command line. A test of those, or of
the start itself, asks for the fixture `real_starts`.
"""

import os
import pickle
import select
import socket
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

# Python reads these as it starts, so a copy would not heed a change to them.
_READ_AT_START = {"PYTHONPATH": os.environ.get("PYTHONPATH"), "LC_ALL": None}
# Gives the socket on which to ask for a copy. While it is None, every start is a real one.
line_to_server = None
wants_real_starts = False


def popen(command, **options):
    """As `subprocess.Popen`, for `mutui` or `python -P -m MODULE`."""
    return (subprocess.Popen if wants_real_starts else quick_popen)(command, **options)


def quick_popen(command, **options):
    """Also for `python SCRIPT`. It makes a copy where it can, whatever the test has asked for."""
    environment = options.get("env", os.environ)
    if line_to_server and all(environment.get(k) == v for k, v in _READ_AT_START.items()):
        return _Copy(command, **options)
    return subprocess.Popen(command, **options)


# What `mutui.midi.pipes` is given in place of the module, so that its children are copies too.
COPYING_SUBPROCESS = SimpleNamespace(**vars(subprocess) | {"Popen": popen})


class _Copy(subprocess.Popen):
    """The server is its parent, so the process's id and exit status come through a socket."""

    def _execute_child(self, command, _program, _first, _close, _passed, cwd, env, *others):
        ends = others[3:9]
        self._news, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        order = list(map(str, command)), str(cwd or Path.cwd()), dict(env or os.environ)
        with theirs:
            descriptors = theirs.fileno(), ends[0], ends[3], ends[5]
            socket.send_fds(line_to_server(), [pickle.dumps(order)], descriptors)
        self._close_pipe_fds(*ends)
        self.pid = int(self._news.recv(32))

    def poll(self):
        if select.select([self._news], [], [], 0)[0]:
            # It is left there for any other thread that is waiting.
            self.returncode = int(self._news.recv(32, socket.MSG_PEEK))
        return self.returncode

    def wait(self, timeout=None):
        select.select([self._news], [], [], timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def __del__(self):
        self._news.close()


class Server:
    """Runs fork_server.py, from when the first copy is wanted."""

    def __init__(self):
        self._process = None
        self._starting = threading.Lock()
        self._line, self._their_line = socket.socketpair(type=socket.SOCK_SEQPACKET)

    def line(self):
        with self._starting:
            self._process = self._process or self._start()
        return self._line

    def close(self):
        self._line.close()
        self._their_line.close()
        if self._process:
            self._process.communicate()

    def _start(self):
        ends = self._their_line.fileno(), self._line.fileno()
        with self._their_line:
            process = subprocess.Popen(
                [sys.executable, "-m", "support.fork_server", *map(str, ends)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=Path(__file__).parents[1],
                pass_fds=ends,
            )
        assert process.stdout.readline() == b"ready\n", process.communicate()[0].decode()
        return process
