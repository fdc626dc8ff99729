import pytest

from mutui.session.repl.history import KEPT, History


@pytest.fixture
def file(home):
    (home / "state").mkdir()
    return home / "state/history.jsonl"


def test_the_first_format_opens_and_damage_is_skipped(file):
    file.write_bytes(
        b'{"version": 1, "entry": "480: C"}\n{"vers\xff\n[]\n{"entry": 3}\n'
        b'{"version": 1, "entry": "DEFINE a\\nEND"}\n'
    )
    assert History().entries == ["480: C", "DEFINE a\nEND"]


def test_two_open_repls_both_keep_their_lines():
    pane, terminal = History(), History()
    for history, entry in ((pane, "a"), (terminal, "b♭"), (pane, "a"), (pane, " "), (pane, "c")):
        history.add(entry)
    assert History().entries == ["a", "b♭", "c"]


def test_the_file_does_not_grow_for_ever(file):
    history = History()
    for number in range(2 * KEPT + 1):
        history.add(str(number))
    assert History().entries[-1] == str(2 * KEPT)
    assert len(file.read_text().splitlines()) == KEPT


def test_history_works_without_its_file(file):
    file.mkdir()
    history = History()
    history.add("a")
    assert history.entries == ["a"]
