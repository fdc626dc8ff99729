"""From a terminal's bytes to Textual's events."""

import random

import pytest
from textual import events

from mutui.tui.terminal.input import InputSplitter, Pasted
from mutui.tui.terminal.textual_private.input_parser import InputParser, TellsAllKeysApart

START, END = "\x1b[200~", "\x1b[201~"


def keys(text):
    return [event.key for event in InputParser().feed(text)]


@pytest.mark.parametrize(
    ("term", "sent", "meant"),
    [
        ("xterm-256color", "\x1b[25~\x1b[31~\x1b[34~", "shift+f5 shift+f9 shift+f12"),
        ("rxvt-unicode", "\x1b[25~\x1b[28~\x1b[23$\x1bOb", "shift+f3 shift+f5 f23 ctrl+down"),
        ("rxvt-unicode", "\x1b\x1b[C\x1b\x1bOA\x1b\x1b[d", "alt+right alt+up alt+shift+left"),
        ("rxvt", "\x1b\x1b[5~\x1b\x1b[15~\x1b\x1b[<0;1", "alt+pageup alt+f5 escape"),
        ("linux", "\x1b[31~\x1b[[E", "shift+f5 f5"),
        ("xterm", "\x1b[1;2R\x1b[1;5R\x1bOR\x1bO2Q", "shift+f3 ctrl+f3 f3 shift+f2"),
        ("xterm", "\x1bb\x1bf\x1b[1;5D", "alt+left alt+right ctrl+left"),
        ("xterm", "\x1bx\x1bX\x1b,\x1b\x7f", "alt+x alt+shift+x alt+comma ctrl+w"),
        ("xterm", "\x1b\x13\x1b\x1b[A\x1c", "escape ctrl+s escape up ctrl+backslash"),
        ("xterm-kitty", "\x1b[92;5u\x1b[115;;115u", "ctrl+backslash s"),
    ],
)
def test_keys_are_read_as_they_were_meant(term, sent, meant, monkeypatch):
    monkeypatch.setenv("TERM", term)
    assert keys(sent) == meant.split()


@pytest.mark.parametrize(
    "junk",
    [
        "\x1b[?62;4c",
        "\x1b[99999999999u",
        "\x1b[1:2u",
        "\x1b[48;99999;99999;0;0t",
        "\x1b[" + "1;" * 99 + "m",
        "\x1b[12;",
        END,
    ],
)
def test_a_sequence_that_means_nothing_types_nothing(junk):
    assert keys(f"a{junk}\x1b[15~b") == ["a", "f5", "b"]


def test_escape_and_then_an_arrow_are_two_keys_in_rxvt_too():
    splitter = InputSplitter({"TERM": "screen", "COLORTERM": "rxvt-xpm"})
    assert [*splitter.feed("\x1b", 0), *splitter.feed("\x1b[C", 0.05)] == ["\x1b", "\x1b[C"]
    assert list(splitter.feed("\x1b\x1b[C", 1)) == ["\x1b[1;3C"]


def test_the_answer_about_the_keyboard_protocol():
    assert list(map(type, InputParser().feed("\x1b[?25u"))) == [TellsAllKeysApart]


def test_a_paste_is_the_same_text_however_it_is_cut_up():
    pasted = "a\x1b[15~\x1b\x1b[31m\x11\r\x1b[200~\x1b[201b\x1b"
    sent = f"x{START}{pasted}{END}y"
    for size in range(1, len(sent)):
        splitter = InputSplitter({})
        chunks = (sent[at : at + size] for at in range(0, len(sent), size))
        pieces = [piece for chunk in chunks for piece in splitter.feed(chunk, 0)]
        assert pieces == ["x", Pasted(pasted), "y"]


def test_a_closing_sequence_inside_a_paste_is_text():
    pieces = InputSplitter({}).feed(f"{START}a{END}\x11{END}{START}b\0{END}", 0)
    assert list(pieces) == [Pasted(f"a{END}\x11"), Pasted("b")]


@pytest.mark.parametrize(
    ("begun", "too_soon", "pieces"),
    [("\x1b", 0.05, ["\x1b"]), ("\x1b[15", 0.3, []), (f"{START}cde", 1, [Pasted("cde")])],
)
def test_what_never_ends_does_not_swallow_later_keys(begun, too_soon, pieces):
    splitter = InputSplitter({})
    assert [*splitter.feed(begun, 0), *splitter.give_up_waiting(too_soon)] == []
    assert [*splitter.give_up_waiting(3), *splitter.feed("a", 3)] == [*pieces, "a"]


def test_keys_still_work_after_any_input():
    chance = random.Random(1)
    bits = [*"\x1b[O<?;:$~uMmRty\0é", "\x1b[", "\x1b[<", "\x1b[48;", "0", "1", "55296", "9" * 12]
    for _ in range(3000):
        parser = InputParser()
        list(parser.feed("".join(chance.choices(bits, k=20))))
        *_, last = parser.feed("\x1b[15~")
        assert isinstance(last, events.Key) and last.key == "f5"
