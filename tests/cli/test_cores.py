"""Whatever forks does so in a process of its own, since the tests' has threads."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares the work")

EXPORT = """
import os, sys
from mutui.cli.main import main
os.sched_getaffinity = lambda process: range(int(sys.argv[1]))
sys.exit(main(["export", "b.abc", "--all-tunes", "-o", "out"]))
"""
SHARE = """
import json, os
from mutui.cli.cores import shared_among_cores
os.sched_getaffinity = lambda process: range(3)
parent = os.getpid()
def work(item):
    if item == 7 and os.getpid() != parent:
        os.kill(os.getpid(), 9)
    return item, os.getpid() == parent
print(json.dumps(list(shared_among_cores(work, range(24)))))
"""
ODD_TUNES = {4: "C-D", 5: "[C", 8: "I:abc-include bad.abh\nC", 20: "!zz!C"}


def exported(folder, cores, blocked=None):
    (folder / "out").mkdir(parents=True)
    if blocked:
        (folder / "out" / blocked).mkdir()
    (folder / "bad.abh").write_text("Y:what\n")
    tunes = (f"X:{n % 20}\nK:C\n{ODD_TUNES.get(n, 'C' * n)}\n\n" for n in range(1, 25))
    (folder / "b.abc").write_text("".join(tunes))
    command = [sys.executable, "-c", EXPORT, str(cores)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    files = {path.name: path.read_bytes() for path in folder.glob("out/*") if path.is_file()}
    return done.returncode, done.stderr, files


def test_three_cores_give_the_files_and_messages_of_one(tmp_path):
    status, messages, files = shared = exported(tmp_path / "three", 3)
    assert shared == exported(tmp_path / "one", 1)
    assert (status, len(files), "b-1-2.mid" in files) == (1, 23, True)
    places = [line.split(":")[0] for line in messages.splitlines()]
    assert places == ["b.abc", "b.abc", "bad.abh", "b.abc", "mutui"]


def test_a_file_that_another_core_cannot_write_is_named_once_and_leaves_no_scraps(tmp_path):
    status, messages, files = exported(tmp_path, 3, blocked="b-2.mid")
    assert (status, messages) == (1, "mutui: error: cannot write out/b-2.mid: is a directory\n")
    assert {name.rpartition(".")[2] for name in files} == {"mid"}


def test_what_a_killed_process_left_undone_is_done_in_order():
    results = json.loads(subprocess.check_output([sys.executable, "-c", SHARE]))
    is_done_here = [item % 3 == 0 or (item % 3 == 1 and item >= 7) for item in range(24)]
    assert results == [list(pair) for pair in enumerate(is_done_here)]
