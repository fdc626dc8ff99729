"""A line is compiled while it is typed, and plays just as if it had not been."""

import threading

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.midi.engine.protocol import Enqueue
from mutui.session.repl.lines import foresight
from support.jack import eventually
from support.repls import make_repl, say


def foresee(repl, text):
    """Returns once the work on it is over."""
    work, begun = repl._foresight._work, threading.Event()
    repl._foresight._work = lambda text: (begun.set(), work(text))
    repl.expect(text)
    assert begun.wait(20)
    with repl._foresight.lock:
        repl._foresight._work = work


def sent(repl):
    """The messages of each phrase, with their positions."""
    phrases = [one.item for one in repl.transport._engine._unsent if isinstance(one, Enqueue)]
    return [[(at, one.message(index)) for index, at in enumerate(one.positions)] for one in phrases]


@pytest.mark.parametrize("lang", NOTATIONS)
def test_a_foreseen_line_has_no_effect_until_it_is_entered(lang):
    plain, repl, line = make_repl(lang), make_repl(lang), NOTATIONS[lang].reader.sample_entry
    for count in range(2):
        foresee(repl, line)
        assert len(sent(repl)) == len(repl.entered.lines) == count
        assert repl.enter_if_ready(line) == plain.enter(line)
        assert repl.enter_if_ready(line) == []
    assert sent(repl) == sent(plain) and repl.entered.score() == plain.entered.score()


CHANGES = {
    "another line": lambda repl: say(repl, "480: C5"),
    "undo": lambda repl: say(repl, ":undo"),
    "clear": lambda repl: say(repl, ":clear"),
    "program": lambda repl: say(repl, ":program 5"),
    "transposition": lambda repl: repl.transport.set_transposition(2),
    "speed": lambda repl: repl.transport.set_speed(2),
    "channel": lambda repl: repl.choose_channel(3),
    "notation": lambda repl: setattr(repl, "notation", NOTATIONS["mml"]),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_it_is_thrown_away_when_the_session_changes(change):
    plain, repl = make_repl(), make_repl()
    for one in (plain, repl):
        say(one, "480: C2")
    foresee(repl, "480: E")
    for one in (plain, repl):
        change(one)
    assert repl.enter_if_ready("480: E") == []
    assert repl.enter("480: E") == plain.enter("480: E") and sent(repl) == sent(plain)


@pytest.mark.parametrize(
    ("typed", "entered"),
    [
        ("480: C3", "480: C3 E3"),
        ("480: H3", "480: H3"),
        ("DEFINE a", "DEFINE a"),
        ("480: C3 \\\n", "480: C3 \\"),
        (":channel 2", ":channel 2"),
        ("480: C3\r:channel 2", "480: C3\r:channel 2"),
    ],
)
def test_only_the_same_whole_line_of_music_is_ready(typed, entered):
    repl = make_repl()
    foresee(repl, typed)
    assert repl.enter_if_ready(entered) == [] and not sent(repl) and repl.channel == 1


def test_a_question_is_not_asked_ahead():
    repl = make_repl("mux")
    foresee(repl, 'number n = getInt("How many?");')
    assert not repl.is_asking


def test_an_included_file_is_read_when_the_line_is_entered(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.nas").write_text("480: C3\n")
    foresee(repl := make_repl(), '#include "a.nas"')
    (tmp_path / "a.nas").write_text("480: D3\n")
    assert say(repl, '#include "a.nas"').startswith("D3")


def test_endless_work_is_broken_off(monkeypatch):
    def work(text):
        begun.append(text)
        while text == "endless":
            pass

    monkeypatch.setattr(foresight, "MOST_SECONDS", 0.05)
    begun, ahead = [], foresight.Foresight(work)
    for text in ("endless", "next"):
        ahead.expect(text)
        eventually(lambda text=text: text in begun)
    assert begun == ["endless", "next"]
