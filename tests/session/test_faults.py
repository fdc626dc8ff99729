"""The log of internal faults."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from queue import SimpleQueue

from mutui.cli.checkup import check_faults
from mutui.lang import Options
from mutui.lang.reading.registry import DEFAULT
from mutui.lang.score.source import Source
from mutui.session.compiling.background import BackgroundCompiler, Request
from mutui.session.compiling.worker import compile_request
from mutui.session.faults import fault_log, log_fault, logged_faults
from support.ide import running
from support.needs import need
from support.transports import eventually, wait_for_notice

SONG = Source("<text>", "480: C3", None)


def broken(*_):
    raise KeyError("oops")


def has_traceback():
    return "in broken" in fault_log().read_text() and "KeyError: 'oops'" in fault_log().read_text()


def test_a_fault_in_compiling_is_logged_and_the_doctor_names_the_log(monkeypatch):
    assert check_faults().verdict == "ok"
    monkeypatch.setattr("mutui.session.compiling.worker.compile_source", broken)
    (error,) = compile_request(Request(1, SONG, DEFAULT, Options())).piece.errors
    assert error.message.endswith(f"details are in {fault_log()}") and has_traceback()
    verdict, _, text, _ = check_faults()
    assert verdict == "note" and f"1 fault in {fault_log()}" in text and text.endswith("compiling")


async def test_a_fault_in_the_repl_is_logged(write, monkeypatch):
    async with running(write("")) as ide:
        monkeypatch.setattr(ide.app.repl, "enter", broken)
        await ide.press("f2", *":x", "enter")
        await ide.sees("has a fault")
        assert has_traceback()


def test_a_compiler_that_dies_is_logged():
    with closing(BackgroundCompiler()) as compiler:
        compiler.on_result = (results := SimpleQueue()).put
        os.kill(compiler._child.pid, signal.SIGSTOP)
        compiler.compile(SONG, DEFAULT, Options())
        os.kill(compiler._child.pid, signal.SIGKILL)
        assert str(fault_log()) in results.get(timeout=20).piece.errors[0].message
    assert "exit status -9" in fault_log().read_text()


def test_a_built_in_synth_that_crashes_is_logged(real_starts, start, monkeypatch):
    need(Path("/proc/self").exists(), "needs /proc")
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    transport = start(port="builtin", soundfont="none")
    assert transport.wait(lambda status: bool(status.connections.output))
    engine = transport.engine_pid

    def synths():
        children = Path(f"/proc/{engine}/task/{engine}/children").read_text().split()
        return [pid for pid in children if "midi.sound" in Path(f"/proc/{pid}/cmdline").read_text()]

    # It is listed under the thread that opened it, until that has ended.
    eventually(synths)
    (synth,) = synths()
    os.kill(int(synth), signal.SIGKILL)
    wait_for_notice(transport, f"the built-in synth crashed; details are in {fault_log()}")
    assert "exit status -9" in fault_log().read_text()


def test_what_nothing_catches_is_logged_in_any_thread():
    program = (
        "import threading; from mutui.session.faults import log_uncaught_faults as log; log();"
        "one = threading.Thread(target=lambda: 1 / 0); one.start(); one.join(); {}['oops']"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert str(fault_log()) in printed and "ZeroDivisionError" in fault_log().read_text()
    assert [one[20:] for one in logged_faults()] == ["a background thread ended", "mutui ended"]


def test_the_log_stays_small_and_keeps_the_newest_whole():
    for number in range(40):
        log_fault(f"number {number}", "== a line\n" * 5000)
    assert fault_log().stat().st_size <= 100_000 and fault_log().read_text().startswith("== 2")
    assert logged_faults()[-1].endswith("number 39") and len(logged_faults()) < 10


def test_a_log_that_cannot_be_written_is_not_named(home):
    (home / "state").write_text("a file in the folder's place")
    assert log_fault("what", "details") == "" and not logged_faults()
