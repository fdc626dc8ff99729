import pytest

from mutui.lang.reading.compilation import Symbol
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.source import NOWHERE
from mutui.session.editing.completion import completions, word_at

NAS = NOTATIONS["nas"]
SYMBOLS = [Symbol("temp-2", "pattern", NOWHERE)] * 2


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("  tem", [("temp-2", "temp-2", 3, "pattern"), ("TEMPO", "TEMPO", 3, "keyword")]),
        ("#inc", [("#include", "#include", 4, "keyword")]),
        ("EXPAND", []),
        ("EXPAND ", []),
        ("flute", []),
        ("PROGRAM pan fl", [("Pan Flute", "76", 6, "instrument")]),
        ("C3 " * 100_000 + "program OBO", [("Oboe", "69", 3, "instrument")]),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_what_is_offered(line, offered):
    assert completions(NAS, SYMBOLS, line) == offered


def test_every_instrument_is_offered_where_a_program_goes():
    assert len(completions(NAS, [], "PROGRAM ")) == 128


def test_everything_is_offered_on_request():
    labels = [found.label for found in completions(NAS, SYMBOLS, "", everything=True)]
    assert labels[0] == "temp-2" and "TEMPO" in labels


def test_word_at():
    assert [word_at(NAS, "a  temp-2", n) for n in (1, 2, 3, 9)] == ["a", "", "temp-2", "temp-2"]
