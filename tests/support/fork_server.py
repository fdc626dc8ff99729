"""Imports mutui once, and then forks for each order from forking.py, until its input closes."""

import fcntl
import os
import pickle
import pkgutil
import runpy
import select
import signal
import socket
import sys
import termios
import threading
from contextlib import suppress
from importlib import import_module

from mutui.cli.quick_start import importing
from mutui.lang.reading.registry import NOTATIONS
from mutui.midi import pipes
from support import forking

# No module of these may start a thread, or read the environment, as it is imported.
_PACKAGES = "cli", "tui", "session", "midi"


def _import_all():
    for package in (import_module(f"mutui.{name}") for name in _PACKAGES):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__") and ".lsp." not in module.name:
                import_module(module.name)
    for notation in NOTATIONS.values():
        notation.reader.lexer()


def _serve(orders):
    """Returns only in a copy, with the command that it is to run."""
    running = {}
    endings, bell = os.pipe2(os.O_NONBLOCK)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(bell)
    while sys.stdin not in (ready := select.select([sys.stdin, orders, endings], [], [])[0]):
        if endings in ready:
            os.read(endings, 4096)
            _report_endings(running)
        if orders in ready:
            order, (news, *streams), _, _ = socket.recv_fds(orders, 1 << 17, 4)
            command, folder, environment = pickle.loads(order)
            # Its library is slow to import, and few tests need it.
            if command[1:2] == ["lsp"]:
                with importing():
                    import_module("mutui.cli.lsp.features")
            if not (pid := os.fork()):
                orders.close()
                _move_in(folder, environment, news, streams)
                return command
            running[pid] = news
            for stream in streams:
                os.close(stream)
    os._exit(0)


def _report_endings(running):
    while running and (ended := os.waitpid(-1, os.WNOHANG))[0]:
        with suppress(OSError), os.fdopen(running.pop(ended[0]), "wb") as news:
            news.write(b"%d" % os.waitstatus_to_exitcode(ended[1]))


def _move_in(folder, environment, news, streams):
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Before Python 3.13 it would keep the server's id, and the engine would give that its priority.
    threading.main_thread()._set_native_id()
    os.setsid()
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    if os.isatty(0):
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    sys.stdout.reconfigure(line_buffering=os.isatty(1))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.write(news, b"%d" % os.getpid())
    os.close(news)


def _run(command):
    sys.argv = command[1:] if command[0] == sys.executable else command
    if sys.argv[:2] == ["-P", "-m"]:
        sys.argv = sys.argv[2:]
        # runpy warns of a module that has been imported.
        sys.modules.pop(sys.argv[0], None)
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    orders, line = (socket.socket(fileno=int(number)) for number in sys.argv[1:])
    forking.line_to_server, pipes.subprocess = lambda: line, forking.COPYING_SUBPROCESS
    # That is the tests' folder, from which a real start could import nothing.
    del sys.path[0]
    with importing():
        _import_all()
    print("ready", flush=True)
    _run(_serve(orders))
