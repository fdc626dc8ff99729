import subprocess
import sys

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.session.files.document import Document
from mutui.session.files.recovery import Recovery

KILLED_WHILE_EDITING = """
import os, pathlib, sys, time
from mutui.session.files.document import Document
from mutui.session.files.recovery import Recovery
document = Document.open(pathlib.Path(sys.argv[1]))
document.text += "480: E3\\n"
Recovery().note(document)
while not list(pathlib.Path(sys.argv[2]).glob("*.json")):
    time.sleep(0.01)
os.kill(os.getpid(), 9)
"""
VERSION_1 = """{"version": 1, "text": "480: C3 // \\u266f\\n", "lang": "nas", "name": "idea.nas",
"path": null, "encoding": "utf-8", "base": null, "time": 1790000000.5}"""


@pytest.fixture
def folder(home):
    return home / "state" / "recovery"


@pytest.fixture
def song(tmp_path):
    (path := tmp_path / "song.nas").write_text("480: C3\n")
    return path


@pytest.fixture
def start():
    started = []

    def another(**options):
        started.append(Recovery(**options))
        return started[-1]

    yield another
    for recovery in started:
        recovery.close()


def untitled():
    return Document.untitled(NOTATIONS["nas"])


def editing(recovery, document, text="480: G3\n"):
    document.text = text
    recovery.note(document)
    recovery.flush()
    return recovery


def test_edits_survive_kill_9_until_they_are_saved(song, folder, start):
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_EDITING, song, folder], timeout=60)
    assert killed.returncode == -9
    recovery, document = start(), Document.open(song)
    draft = recovery.offer(document)
    assert "changed since" not in draft.describe()
    assert recovery.restore(draft, document) is document
    assert document.text == "480: C3\n480: E3\n" and document.dirty
    assert len(list(folder.glob("*.json"))) == 1
    document.save()
    recovery.note(document)
    recovery.close()
    assert list(folder.iterdir()) == []


def test_edits_are_offered_only_once_their_owner_is_gone_and_to_one_heir(song, start):
    owner = editing(start(), Document.open(song))
    assert start().offer(Document.open(song)) is None
    owner.close()
    heir = start()
    assert heir.offer(Document.open(song)).text == "480: G3\n"
    assert start().offer(Document.open(song)) is None
    heir.close()
    assert start().offer(Document.open(song)).text == "480: G3\n"


def test_two_sets_of_edits_of_one_file_are_both_kept(song, folder, start):
    for owner in [editing(start(), Document.open(song), text) for text in ("older", "newer")]:
        owner.close()
    recovery = start()
    for text in ("newer", "older"):
        draft = recovery.offer(Document.open(song))
        assert draft.text == text
        recovery.reject(draft)
    assert list(folder.iterdir()) == []


def test_opening_no_file_offers_any_edits_and_opening_another_offers_none(song, start):
    editing(start(), Document.open(song)).close()
    recovery = start()
    assert recovery.offer(Document.open(song.with_name("other.nas"))) is None
    document = recovery.restore(recovery.offer(untitled()), untitled())
    assert (document.path, document.text, document.dirty) == (song, "480: G3\n", True)


def test_a_file_that_changed_meanwhile_is_told_of(song, start):
    editing(start(), Document.open(song)).close()
    song.write_text("480: A3\n")
    assert "changed since" in start().offer(Document.open(song)).describe()


def test_discarded_edits_and_those_that_the_file_has_are_not_offered(song, start):
    discarding = editing(start(), Document.open(song), "unwanted")
    discarding.discard()
    discarding.close()
    editing(start(), Document.open(song)).close()
    song.write_text("480: G3\n")
    assert start().offer(Document.open(song)) is None


def test_version_1_opens_and_other_files_are_left_alone(folder, start):
    folder.mkdir(parents=True)
    others = ["{", "[]", VERSION_1.replace('": 1,', '": 2,'), VERSION_1.replace('"nas"', "[]")]
    for number, text in enumerate([VERSION_1, *others]):
        (folder / f"{number}.json").write_text(text)
    recovery = start()
    document = recovery.restore(recovery.offer(untitled()), untitled())
    assert (document.name, document.text, document.dirty) == ("idea.nas", "480: C3 // ♯\n", True)
    assert recovery.offer(untitled()) is None
    assert len(list(folder.glob("?.json"))) == len(others)


def test_a_folder_that_cannot_be_written_is_told_of_once(home, start):
    (home / "state").touch()
    told = []
    recovery = start(on_error=told.append)
    for text in ("a", "b"):
        editing(recovery, untitled(), text)
    assert len(told) == 1 and "cannot keep a copy" in told[0]
    assert recovery.offer(untitled()) is None
