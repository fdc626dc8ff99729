"""Random edits, against plain strings and a fresh lexer."""

import random

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.session.editing.revisions import differing_part
from mutui.tui.editor import cells
from mutui.tui.editor.buffer import Buffer
from mutui.tui.editor.highlighter import QUICK, Highlighter
from mutui.tui.editor.marks import Ranges

PIECES = ["C3 ", "\n", "\n", "/*", "*/", "240:", "\t", "\x0c", "\x85", "\u2028", "語", "END "]
LEXER = NOTATIONS["nas"].reader.lexer()


def random_text(chance, most):
    return "".join(chance.choices(PIECES, k=chance.randint(0, most)))


def highlighted(text=""):
    buffer = Buffer(lambda *edit: highlighter.edited(*edit))
    highlighter = Highlighter(buffer.lines, LEXER)
    buffer.replace_range((0, 0), (0, 0), text)
    return buffer, highlighter


def edit_at_random(chance, buffer):
    start = chance.randint(0, len(buffer.text))
    end = min(len(buffer.text), start + chance.choice([0, 0, 1, 6]))
    text = random_text(chance, 3)
    buffer.replace_range(buffer.location(start), buffer.location(end), text)
    return start, end, text


def tokens(highlighter, rows):
    assert highlighter.settle(rows, budget=10**9)
    return [[highlighter.tokens[kind] for kind in highlighter.kinds(row)] for row in range(rows)]


@pytest.mark.parametrize("seed", range(15))
def test_text_offsets_and_colours_follow_any_edits(seed):
    chance = random.Random(seed)
    text = random_text(chance, 60)
    buffer, highlighter = highlighted(text)
    for _ in range(40):
        start, end, new = edit_at_random(chance, buffer)
        text = text[:start] + new + text[end:]
        assert (buffer.text, buffer.lines) == (text, text.split("\n"))
        offset = chance.randint(0, len(text))
        *above, line = text[:offset].split("\n")
        assert buffer.location(offset) == (len(above), len(line))
        assert buffer.offset((len(above), len(line))) == offset
        assert buffer.get_size(4).width == max(cells.cell_starts(x)[-1] for x in buffer.lines)
        highlighter.kinds(chance.randrange(buffer.line_count))
        rows = chance.randint(0, buffer.line_count)
        assert tokens(highlighter, rows) == tokens(highlighted(text)[1], rows)


@pytest.mark.parametrize("seed", range(15))
def test_spans_stay_on_their_characters(seed):
    chance = random.Random(seed)
    buffer, _ = highlighted(random_text(chance, 60) + "C3 " * 5)
    revision, size = buffer.revisions.current, len(buffer.text)
    spans = [(start, min(size, start + 3)) for start in range(0, size, 2)]
    ranges = Ranges(buffer.revisions, spans, None)
    origins = list(range(size))
    for _ in range(25):
        start, end, new = edit_at_random(chance, buffer)
        origins[start:end] = [None] * len(new)
        drift = buffer.revisions.since(revision)
        for now, then in enumerate(origins):
            if then is not None:
                assert (drift.offset_now(then), drift.offset_then(now)) == (now, then)
        expected = []
        for span in spans:
            left = [now for now, then in enumerate(origins) if then in range(*span)]
            assert drift.span_now(*span) == ((left[0], left[-1] + 1) if left else None)
            if left and left[0] < 30 and left[-1] >= 10:
                expected.append((max(left[0], 10), min(left[-1] + 1, 30)))
        assert list(ranges.within(10, 30)) == expected


def test_a_long_line_keeps_its_colours_until_there_is_time_to_lex_it():
    buffer, highlighter = highlighted("C3 " * QUICK)
    assert not highlighter.settle(1)
    assert highlighter.settle(1, insist=True)
    before = highlighter.kinds(0)
    buffer.replace_range((0, 3), (0, 3), "//")
    assert not highlighter.settle(1)
    assert highlighter.kinds(0) == before[:3] + b"\0\0" + before[3:]
    assert highlighter.settle(1, insist=True)
    assert len(set(highlighter.kinds(0)[3:])) == 1


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [("abc", "abc", (3, 3, "")), ("aaa", "aa", (2, 3, "")), ("a-c", "a++c", (1, 2, "++"))],
)
def test_differing_part(old, new, part):
    assert differing_part(old, new) == part


def test_cells_of_tabs_wide_characters_and_control_bytes():
    assert list(cells.cell_starts("a\t語\x1b\tb")) == [0, 1, 4, 6, 7, 8, 9]
    assert [cells.column_at("a\t語", cell) for cell in range(8)] == [0, 1, 1, 1, 2, 2, 3, 3]
