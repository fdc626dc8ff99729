"""Importing and running mutui patches nothing in the standard library, and fakes no module."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.jack import eventually

WATCHER = Path(__file__).parents[1] / "support/patch_watcher.py"
IMPORT_ALL = """
import importlib, pkgutil, mutui
for folder in ("lang", "midi", "session", "themes", "tui", "cli"):
    package = importlib.import_module(f"mutui.{folder}")
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        # These run a program, or need a library that may not be installed.
        if not found.name.endswith(("__main__", ".fluid")):
            importlib.import_module(found.name)
"""
TRICKS = """
import dataclasses, fractions, sys, types
kept, dataclasses.field = dataclasses.field, print
sys.modules["textual.command"] = types.ModuleType("textual.command")
import email.message, http.server, unittest
dataclasses.field = kept
sys.modules["ssl"] = None
fractions.Fraction.__add__ = print
"""


@pytest.fixture
def log(tmp_path, monkeypatch):
    shutil.copy(WATCHER, tmp_path / "sitecustomize.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PATCH_LOG", str(tmp_path / "log"))
    return lambda: set((tmp_path / "log").read_text().splitlines())


def python(tmp_path, script):
    (tmp_path / "script.py").write_text(script)
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)


def test_importing_all_of_it(log, tmp_path):
    python(tmp_path, IMPORT_ALL)
    assert log() == {"watching script.py"}


def test_running_the_ide_with_its_compiler_and_engine(log, terminal, write):
    song = write("MARKER 'Verse'\n480: C3")
    ide = terminal(song, size=(120, 30))
    ide.wait_for("◆Verse")
    programs = song, "mutui.session.compiling.worker", "mutui.midi.engine"
    watched = {f"watching {program}" for program in programs}
    eventually(lambda: watched <= log())
    ide.press("ctrl+q")
    assert ide.exit_status() == 0
    assert {line for line in log() if not line.startswith("watching")} == set()


def test_the_watcher_notices_tricks(log, tmp_path):
    python(tmp_path, TRICKS)
    patched = {"patched dataclasses.field", "patched Fraction.__add__"}
    assert log() == {"watching script.py", "faked ssl", "faked textual.command", *patched}
