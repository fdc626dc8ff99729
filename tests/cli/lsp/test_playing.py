"""The language server with a real port, and with a real editor."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from mutui.cli.main import main
from support.jack import eventually
from support.lsp import Editor, span
from support.needs import need
from support.terminal import MUTUI

BARS = "TEMPO 960\n1920: C3\n1920: D3\n1920: E3\n"
MANUAL = Path(__file__).parents[3] / "docs/reference/editors.md"


@pytest.mark.usefixtures("real_starts")
def test_play_from_here_loop_and_edit(write, synth):
    with Editor("--port", "testsynth") as editor:
        uri = editor.open(write(BARS))
        if sys.platform == "linux":
            own = Path("/proc", str(editor.process.pid))
            assert not [one for one in (own / "fd").iterdir() if "socket" in str(one.readlink())]
            assert not (own / "task" / own.name / "children").read_text()
        editor.run("mutui.playFrom", uri, span(2, 0))
        assert synth.wait_for_notes(2) == [62, 64]
        editor.run("mutui.loop", uri, span(1, 0, 8))
        assert synth.wait_for_notes(5)[2:5] == [60, 60, 60]
        assert editor.change(uri, BARS.replace("C3", "H3"))
        assert set(synth.wait_for_notes(len(synth.pitches) + 2)[2:]) == {60}
        editor.change(uri, BARS.replace("C3", "A3"))
        eventually(lambda: 69 in synth.pitches)
        editor.notify("textDocument/didClose", {"textDocument": {"uri": uri}})
        synth.wait_for_silence()
        assert editor.ask("shutdown", None) is None
        editor.notify("exit", None)
        assert (editor.process.wait(30), editor.told) == (0, [])


def test_the_tune_that_plays_is_followed_when_another_is_put_above_it(write, synth):
    tune = "X:{}\nL:1/4\nQ:1/4=960\nK:C\n{}4|\n\n".format
    with Editor("--port", "testsynth") as editor:
        uri = editor.open(write(tune(1, "C") + tune(2, "D"), "book.abc"))
        editor.run("mutui.loop", uri, span(10, 0, 3))
        synth.wait_for_notes(1)
        editor.change(uri, tune(3, "G") + tune(1, "C") + tune(2, "E"))
        eventually(lambda: 64 in synth.pitches)
        assert set(synth.pitches) == {62, 64}


@pytest.mark.parametrize("how", ["hang up", "SIGTERM", "SIGKILL"])
def test_no_note_is_left_on(write, synth, how):
    with Editor("--port", "testsynth") as editor:
        editor.run("mutui.play", editor.open(write("TEMPO 20\nSUSTAIN ON\n19200: C3")))
        synth.wait_for_notes(1)
        if how != "hang up":
            editor.process.send_signal(getattr(signal, how))
    synth.wait_for_silence()


def test_a_port_that_is_missing_is_told_and_tried_again(write, plug_in):
    with Editor("--port", "latesynth") as editor:
        uri = editor.open(write(BARS))
        editor.run("mutui.play", uri)
        assert "latesynth" in editor.told[0]
        synth = plug_in("LateSynth")
        editor.run("mutui.play", uri)
        assert synth.wait_for_notes(3) == [60, 62, 64]


def test_without_pygls_it_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pygls", None)
    assert main(["lsp"]) == 1
    output = capsys.readouterr()
    assert (output.out, "pip install pygls" in output.err) == ("", True)


_IN_NEOVIM = """
local function wait(what, condition) assert(vim.wait(40000, condition, 10), what) end
local function choose(title, ask)
  local is_chosen = false
  vim.ui.select = function(items, options, take)
    for _, item in ipairs(items) do
      if options.format_item(item) == title then is_chosen = true; take(item) end
    end
  end
  ask()
  wait(title, function() return is_chosen end)
end
local function note() return vim.api.nvim_buf_get_text(0, 1, 17, 1, -1, {})[1] end

wait("an error", function() return vim.diagnostic.get(0)[1] end)
assert(vim.diagnostic.get(0)[1].col == 17, "its column")
vim.api.nvim_buf_set_text(0, 1, 17, 1, 18, { "C" })
wait("no error", function() return not vim.diagnostic.get(0)[1] end)
vim.api.nvim_win_set_cursor(0, { 2, 17 })
local cursor = vim.lsp.util.make_position_params()
local hover = vim.lsp.buf_request_sync(0, "textDocument/hover", cursor, 40000)
assert(hover[1].result.contents.value:find("C3 · at 1:1"), "hover")
choose("Loop the selection", function()
  vim.lsp.buf.range_code_action(nil, { 2, 17 }, { 2, 18 })
end)
wait("the first note", function() return vim.loop.fs_stat("heard") end)
choose("Transpose the piece up an octave", vim.lsp.buf.code_action)
wait("the edit", function() return note() == "C4" end)
wait("the end", function() return false end)
"""


def test_neovim_with_the_manuals_lines(write, synth, home, tmp_path):
    need(shutil.which("nvim"), "needs Neovim: install neovim")
    write('port = "testsynth"', home / "config.toml")
    write(re.search(r"```lua\n(.*?)```", MANUAL.read_text("utf-8"), re.S)[1], "init.lua")
    write(_IN_NEOVIM, "steps.lua")
    write("TEMPO 960\r\n/* 🎹 */ 1920: H3\r\n")
    folders = {f"XDG_{name}_HOME": str(home) for name in ("CACHE", "DATA", "STATE", "CONFIG")}
    path = os.pathsep.join([str(Path(MUTUI).parent), os.environ["PATH"]])
    with subprocess.Popen(
        ["nvim", "--headless", "-n", "-u", "init.lua", "song.nas", "+luafile steps.lua", "+cq"],
        cwd=tmp_path,
        env={**os.environ, **folders, "PATH": path},
        stdin=subprocess.DEVNULL,
    ) as editor:
        try:
            eventually(lambda: 60 in synth.pitches or editor.poll())
            write("", "heard")
            eventually(lambda: 72 in synth.pitches or editor.poll())
            assert editor.poll() is None
        finally:
            editor.kill()

    def has_fallen_silent():
        return not synth.sounding and "mutui" not in subprocess.getoutput("jack_lsp")

    eventually(has_fallen_silent)
    assert set(synth.pitches) == {60, 72}
