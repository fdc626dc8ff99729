"""The statements that are mutui's own."""

import pytest

from mutui.lang import compile_text
from mutui.lang.namidi.additions import INNER_WORDS, OWN_EXAMPLES
from mutui.lang.namidi.reader import READER
from mutui.lang.reading import lexing
from mutui.midi.engine.protocol import Action, Playback
from mutui.midi.messages import timed_messages
from support.entries import transcript_of
from support.rig import Rig
from support.scores import pitches, score_of
from support.written import note_texts, text_at, written_piece

WORDS = [*map(str.upper, OWN_EXAMPLES), *INNER_WORDS]


def sent(text):
    return ", ".join(f"{at} {data.hex()}" for at, data in timed_messages(score_of(text, "nas")))


def times(text):
    return [(note.start, note.end) for note in score_of(text, "nas").notes]


SENT = {
    "CONTROL 74 9 CHANNEL 2 control Modulation 1": "0 b04a09, 0 b10101",
    "NRPN 1 8 64 RPN 127 127": "0 b06301, 0 b06208, 0 b00640, 0 b0657f, 0 b0647f",
    "RPN 0 5 1 2": "0 b06500, 0 b06405, 0 b00601, 0 b02602",
    "PRESSURE 5 KEY Gmaj TRANSPOSE 1 PRESSURE F3 6": "0 d005, 0 a04306",
    "9:\nSYSEX 'f0 7d01 F7'": "9 f07d01f7",
    "RAMP VOLUME 3 TO 0 OVER 30": "0 b00703, 10 b00702, 20 b00701, 30 b00700",
    "5: 2: RAMP PITCH -8192 TO 0": "5 e00000, 6 e00020, 7 e00040",
    "5:\nCURVE PAN FROM 10 -64@0 \\\n +1@7": "15 b00a00, 22 b00a41",
    "CURVE PRESSURE FROM 1 2@0": "1 d002",
    "9: C3 THEN PROGRAM 2 D3 GT=10": "0 903c64, 0 c001, 0 903e64, 9 803c00, 10 803e00",
    "9: C3 9: SUSTAIN ON THEN RELEASE C3": "0 903c64, 9 b0407f, 9 803c00",
    "9: C3 9: C3 THEN RELEASE C3": "0 903c64, 9 803c00, 9 903c64, 18 803c00",
    "0: THEN SYSEX 'F0 F7' CHANNEL 2 PROGRAM 1": "0 c100, 0 f0f7",
    "9: THEN VOLUME 1\nVOLUME 2\n1: C3": "0 b00701, 9 b00702, 9 903c64, 10 803c00",
    "SWING 75 240: 240: VOLUME 1": "360 b00701",
}


@pytest.mark.parametrize("text", SENT)
def test_what_is_sent(text):
    assert sent(text) == SENT[text]


def test_headings_and_lyrics_with_line_breaks():
    score = score_of(
        "AUTHOR 'A' DESCRIPTION 'b' BREAK 'c' 9: LYRIC 'la ' 9: LYRIC 'di' BREAK", "nas"
    )
    assert (score.author, score.description) == ("A", "b\nc")
    assert [lyric[:2] for lyric in score.lyrics] == [(0, "la "), (9, "di\n")]


def test_repeats():
    pattern = "PATTERN p REPEAT 2 1: C3 CONTEXT x 1: D3 END END END\n"
    assert pitches(pattern + "EXPAND p TIMES 2 EXPAND p WITH x TIMES 1", "nas") == [
        *[60] * 4,
        *[60, 62] * 2,
    ]
    assert pitches("REPEAT 2 1: C TRANSPOSE 1 REPEAT 2 1: C4 END END 1: C", "nas") == [
        *[48, 73, 73] * 2,
        48,
    ]
    assert pitches("REPEAT 2 PATTERN p 1: C3 END END EXPAND p", "nas") == [60]
    assert READER.is_unfinished("REPEAT 2")


def test_swing():
    assert times("SWING 75 240: C 240: C 480: C") == [(0, 360), (360, 480), (480, 960)]
    assert times("SWING 60 120 CHANNEL 2 120: C 120: C") == [(0, 144), (144, 240)]
    assert times("240:\nSWING 66.7 240: C 240: SWING OFF 240: C") == [(240, 560), (720, 960)]
    assert times("PATTERN p SWING 75 END EXPAND p 240: C") == [(0, 240)]


def test_a_repl_line_begins_on_the_first_of_a_swung_pair():
    assert times(transcript_of("nas", "SWING 75\n240: C", "240: D 240: E"))[1:] == [
        (360, 720),
        (720, 840),
    ]


def test_key_pressure_is_transposed_with_its_note():
    rig = Rig("480: C3 THEN PRESSURE C3 9").do(Playback(transpose=2)).do(Action.PLAY).until(0.1)
    assert [message for _, message in rig.take()] == ["90 3e 64", "a0 3e 09"]


MISTAKES = {
    "CONTROL 128 0": ("128", "0 to 127"),
    "CONTROL brigtness 0": ("brigtness", "did you mean 'brightness'"),
    "NRPN 1": ("NRPN 1", "as in NRPN 1 8 64"),
    "TRANSPOSE 9 PRESSURE G8 1": ("PRESSURE G8 1", "pitch 136"),
    "SYSEX 'F0 7 F7'": ("'F0 7 F7'", "two hex digits"),
    "SYSEX '7E F7'": ("'7E F7'", "begins with F0"),
    "SYSEX 'F0 80 F7'": ("'F0 80 F7'", "byte 80"),
    "RAMP VOLUME 0 TO 9": ("RAMP VOLUME 0 TO 9", "OVER 1920"),
    "RAMP VOLUME 0 9": ("9", "0 TO 127"),
    "RAMP TEMPO 1 TO 9": ("TEMPO", "cannot move"),
    "CURVE PAN 65@0": ("65", "-64 to 64"),
    "SWING 95": ("95", "50 (straight) to 90"),
    "THEN": ("THEN", "step's line"),
    "REPEAT\n1: C\nEND": ("REPEAT", "a count"),
    "REPEAT 2 1: C": ("REPEAT 2", "not closed"),
    "REPAET 2\n1: C\nEND": ("REPAET", "did you mean 'REPEAT'"),
    "PATTERN p END EXPAND p TIMES 0": ("0", "1 to"),
    "PATTERN p REPEAT 2 EXPAND p END END": ("EXPAND p", "for ever"),
    "REPEAT 9999 REPEAT 9999 1: C END END": ("REPEAT 9999", "notes, the limit"),
    "REPEAT 9999 REPEAT 9999 END END": ("REPEAT 9999", "steps, the limit"),
    "REPEAT 99999 RAMP PAN 0 TO 64 OVER 99 END": ("REPEAT 99999", "steps, the limit"),
    f"REPEAT 99999 SYSEX 'F0{'00' * 999}F7' END": ("SYSEX", "steps, the limit"),
}


@pytest.mark.parametrize("text", MISTAKES, ids=lambda text: text[:40])
def test_mistakes(text):
    piece = compile_text(text, "nas")
    (error,) = piece.diagnostics
    place, cause = MISTAKES[text]
    assert text_at(piece, error.span).startswith(place)
    assert cause in error.message


@pytest.mark.parametrize("word", WORDS)
def test_the_words_are_still_free_as_names(word):
    text = (
        "PATTERN $ 1: C3 CONTEXT $ 1: D3 END END\nEXPAND $ EXPAND $ WITH $\n"
        "#define $ 1: E3\n$\nEXPAND p $ MARKER 'm' $\n#undef $\n"
        "#define M($) 1: $\nM(F3)\nPATTERN p END"
    )
    assert pitches(text.replace("$", word), "nas") == [60, 60, 62, 64, 64, 64, 65]


def test_the_words_are_highlighted_and_completed():
    assert {token for _, token, _ in READER.lexer().get_tokens_unprocessed(";".join(WORDS))} == {
        lexing.KEYWORD,
        lexing.PUNCTUATION,
    }
    assert set(WORDS) <= set(READER.keywords)


def test_the_written_layer_has_straight_lengths_and_repeats_as_calls():
    assert note_texts("SWING 75 REPEAT 2 240: C END", "nas") == [("C", "240", 0.5, "REPEAT 2")] * 2
    unplayed = written_piece("PATTERN p 1: CONTROL 1 1 THEN RELEASE C END", "nas")
    assert (unplayed.score.controls, unplayed.score.length) == ((), 0)


def test_a_value_from_a_macro_names_its_call():
    piece = written_piece("#define KIT 10\nCHANNEL KIT", "nas")
    ((_, value, span, _, calls),) = piece.written.statements
    assert (value, text_at(piece, span), [call.start for call in calls]) == (10, "10", [23])
