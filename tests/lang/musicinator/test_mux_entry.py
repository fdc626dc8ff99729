from fractions import Fraction as F

import pytest

from mutui.lang.musicinator.reader import READER
from mutui.lang.reading.lexing import COMMENT, KEYWORD, LENGTH, NAME, NOTE, REST
from mutui.lang.writing.edits import Refusal
from mutui.session.repl.lines.transcript import Rejected
from support.entries import transcript_of
from support.scores import in_beats, played, score_of
from support.written import spelled

# An entry after `riff = [C D]` and `riff`, and what the transcript gains.
ENTRIES = {
    "[C E G]": "at 2 play [C E G] on piano;",
    "C E G": "at 2 play [C E G] on piano;",
    "riff + 5 // up": "at 2 play riff + 5 on piano; // up",
    "[C] on violin": "at 2 play [C] on violin;",
    "play riff 2 times": "at 2 play riff on piano 2 times;",
    "riff and [E] sequentially": "at 2 play (riff and [E]) on piano sequentially;",
    "at 1 play riff on bass;": "at 2 + 1 play riff on bass;",
    "at 0->1 riff": "at 2 + (0->1) play riff on piano;",
    "p = riff on bass\np": "p = riff on bass;\nat 2 play p;",
    "for i in 0->1 { at i riff }": "for i in 0->1 { at 2 + i play riff on piano; }",
    "if 1 > 2 { } else { [E] }": "if 1 > 2 { } else { at 2 play [E] on piano; }",
    "loop riff on bass": "at 2 play riff on bass;",
    "loop riff; [E{4}]": "at 2 loop riff on piano; at 2 play [E{4}] on piano;",
    "BPM = 60": "at 2 BPM = 60;",
    "sequence riff = [E]": "sequence riff = [E];",
}


def entered(*entries):
    return transcript_of("mux", *entries)


@pytest.mark.parametrize(("entry", "added"), ENTRIES.items(), ids=range(len(ENTRIES)))
def test_entries_become_a_file(entry, added):
    transcript = entered("riff = [C D]", "riff", entry)
    assert transcript == f"riff = [C D];\nplay riff on piano;\n{added}\n"
    notes = in_beats(score_of(transcript, "mux"))
    assert [note for note in notes if note[0] < 2] == [(0, 1, 60), (1, 1, 62)]


def test_entries_follow_triplets_and_closing_rests():
    assert played(entered("[C{1/3} R]", "[D]"), "mux")[1] == (F(4, 3), 1, 62)


@pytest.mark.parametrize(("entry", "marked"), [("[C H]", "H"), ("[C] + ", "+"), ("rif", "rif")])
def test_a_wrong_entry_is_blamed_for_its_own_mistake(entry, marked):
    with pytest.raises(Rejected) as rejection:
        entered(entry)
    places = [reply.place for reply in rejection.value.replies]
    assert [line[start:end] for line, start, end, _ in places] == [marked]


def test_unfinished_entries():
    assert all(map(READER.is_unfinished, ["[C D", "if 1 < 2 { play x;", "/* a", "(1 +"]))
    assert not any(map(READER.is_unfinished, ["[C{2}]", "[C] // [", "s = [C;", "[C{2]", ""]))


@pytest.mark.parametrize(
    ("before", "after"), [("", ""), ("play [", "] on bass;"), ("play [ // tune", "] on bass;")]
)
def test_spelling_continues_the_text(before, after):
    for chord, beats in (([0, 61, 127], F(1, 3)), ([], F(3, 4)), ([60], F(1))):
        before += spelled("mux", chord, beats, before)
    chord = [(0, F(1, 3), pitch) for pitch in (0, 61, 127)]
    assert played(before + after, "mux") == [*chord, (F(13, 12), 1, 60)]


def test_spelling_needs_a_place_where_notes_fit():
    with pytest.raises(Refusal, match="sequence"):
        spelled("mux", [60], F(1), "number n = ")


def test_where_a_program_fits():
    assert READER.takes_program("instrument sax: ")
    assert READER.takes_program("instrument kit: C1-B2 -> ")
    assert not READER.takes_program("for number i in 0->")


def test_colours():
    text = "play [Bass C#5R{2}] /*\nloop*/"
    colours = {word: token for token, word in READER.lexer().get_tokens(text)}
    words = ("play", "Bass", "C#5", "R", "{2}", "loop")
    assert [colours[word] for word in words] == [KEYWORD, NAME, NOTE, REST, LENGTH, COMMENT]


def test_likeness():
    assert READER.likeness("play [C D] on piano;") >= 0.5
    assert READER.likeness("We play on Friday; the sequence of songs is on the door.") == 0
