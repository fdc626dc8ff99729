import random
from dataclasses import replace
from fractions import Fraction

import pytest

from mutui.lang import Compilation, Options, Score, compile_text
from mutui.lang.score.model import Control, KeySignature, Lyric, Note
from mutui.lang.score.timing import Metre, Tempo
from mutui.lang.sheet.engraving import ONE_VOICE, Means, sheet_of
from mutui.lang.sheet.model import Key, Losses, Syllable
from mutui.lang.sheet.rhythm import written_beats
from support.random_scores import random_score
from support.sheets import abc_of, compiled, music_of, score_of, tidy_score


def played(music, metre="4/4", key="C"):
    return compiled(music, f"M:{metre}\nL:1/8\nK:{key}").score


def on_one_channel(score):
    return replace(score, notes=tuple(note._replace(channel=1) for note in score.notes))


def keys_in(voice):
    return [[head.pitch.midi for head in event.heads] for event in voice]


@pytest.mark.parametrize(
    ("metre", "key", "music"),
    [
        ("4/4", "C", "CDEF G>A (3Bcd | e3 f- f2 z g | (3c2 B2 A2 G4- | G D2 E .F.G A2 |]"),
        ("6/8", "D", "A | d2e f^ef | g3- g2a | fdB A2 |]"),
        ("4/4", "C", "z A z F z G z F | z G z2 .A.B c2 |]"),
        ("3/4", "Dm", "D3 ^C DE | F2 =B2 A/G/F/E/ | D6 |]"),
        ("4/4", "F", "|: FGAB c4 | dcBA G4 | ABcd e4 |1 c8 :|2 f8 |]"),
        ("4/4", "C", "|: CDEF G4 | AGFE D4 :| !p!EFGA B4 | !f!cBAG C4 |]"),
        ("4/4", "C", "CD^DE FG^GA | BA_AG ^FGEC |]"),
    ],
)
def test_a_performance_is_written_as_its_composer_had_it(metre, key, music):
    assert music_of(played(music, metre, key)) == music


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("make", [tidy_score, random_score])
def test_every_voice_fills_its_bar_and_every_tie_has_its_note(make, seed):
    sheet = sheet_of(make(random.Random(seed)), Losses(), Means(repeats=False))
    for staff in (staff for part in sheet.parts for staff in part.staves):
        tied = {}
        for bar, voices in zip(sheet.bars, staff.bars, strict=True):
            assert not any(tied.get(layer) for layer in range(len(voices), 4))
            for layer, voice in enumerate(voices):
                assert sum(event.beats for event in voice) == bar.beats
                for event in voice:
                    assert tied.get(layer, set()) <= {head.pitch for head in event.heads}
                    tied[layer] = {head.pitch for head in event.heads if head.tied}
                    if make is tidy_score:
                        assert written_beats(event).numerator in (1, 2, 3, 4, 6)


def test_a_gate_is_read_as_full_lengths_and_named():
    rhythm = [(0, 480), (480, 240), (720, 240), (960, 960), (1920, 1440), (3360, 480)]
    text, losses = abc_of(score_of(*((at, 7 * ticks // 8, 60) for at, ticks in rhythm)))
    assert text.endswith("C2 CC C4 | C6 C2 |]\n")
    assert losses == ["exactly how long the notes are held"]


@pytest.mark.parametrize(
    ("music", "key"),
    [
        ("D^FAd ^cAGE | ^FDE^C D4", Key(2)),
        ("G_Bdg ^fdcA | _B_edA G4", Key(-2, "minor")),
        ("_EG_B_e d_B_AF | GcFD _E4", Key(-3)),
    ],
)
def test_a_key_is_found_where_none_or_only_c_is_given(music, key):
    for keys in ((), (KeySignature(0, 0, False),)):
        assert sheet_of(replace(played(music), keys=keys), Losses()).bars[0].key == key


def test_the_sources_own_spelling_is_kept():
    piece = compile_text("KEY C\n480: Gb3\n480: D#3\n", "nas", options=Options(written=True))
    voice = sheet_of(piece, Losses()).parts[0].staves[0].bars[0][0]
    assert [event.heads[0].pitch[:2] for event in voice[:2]] == [("G", -1), ("D", 1)]


def test_a_hymn_on_one_channel_gets_two_voices_on_each_of_two_staves():
    hymn = played("V:1\nG4 A4|\nV:2\nE4 F2D2|\nV:3\nC2B,2 A,4|\nV:4\nC,4 F,4|")
    upper, lower = sheet_of(on_one_channel(hymn), Losses()).parts[0].staves
    assert (upper.clef, lower.clef) == ("treble", "bass")
    assert list(map(keys_in, upper.bars[0])) == [[[67], [69]], [[64], [65], [62]]]
    assert list(map(keys_in, lower.bars[0])) == [[[60], [59], [57]], [[48], [53]]]


def test_a_pickup_is_found_after_silence_or_by_the_long_notes():
    assert music_of(played("z6 G2 | c8 | d8 | e8 | c6")) == "G | c4 | d4 | e4 | c3 |]"
    assert music_of(played("z6 G2 | c8 | d8 | e8 | c6"), Means(pickup=False)).startswith("z2 z G")
    assert music_of(played("G2 c8 d8 e8 c6")) == "G | c4 | d4 | e4 | c3 |]"


def test_one_voice_is_the_tune_and_the_rest_is_named():
    music = (
        "V:1\nC,8 | G,,8 |\nV:2\n[Ec]4 [Fd]4 & z2 G2 z2 A2 | e8 |\nV:3\n%%MIDI channel 10\nD,,8|"
    )
    text, losses = abc_of(compiled(music), ONE_VOICE)
    assert text.endswith("c2 d2 | e4 |]\n")
    assert losses == ["the drums", "channel 1", "the notes under the top line"]


def test_without_chords_each_note_gets_a_voice():
    means = Means(chords=False, voices=2)
    losses = Losses()
    voices = sheet_of(played("[CEG]8"), losses, means).parts[0].staves[0].bars[0]
    assert list(map(keys_in, voices)) == [[[67]], [[64]]]
    assert list(losses) == ["the lowest notes where more than 2 sound at once"]


def test_one_channel_is_taken_from_a_score_and_from_written_music():
    piece = compiled("V:1\nc8|\nV:2\nE8|")
    for source in (piece, piece.score):
        (part,) = sheet_of(source, Losses(), channel=2).parts
        assert keys_in(part.staves[0].bars[0][0]) == [[64]]


def test_a_piece_that_carries_its_sheet_gives_that():
    own = sheet_of(played("C8"), Losses())
    assert sheet_of(Compilation(played("D8"), sheet=own), Losses()) == own


def test_drums_programs_and_lyrics():
    score = score_of(
        (0, 960, 60),
        (960, 960, 62),
        controls=(Control(0, 1, "program", 41), Control(900, 1, "program", 74)),
        lyrics=(Lyric(0, "Hel"), Lyric(960, "lo ")),
    )
    beats = [Note(at, 10, 36, 100, 10) for at in range(0, 1920, 480)]
    tune, drums = sheet_of(replace(score, notes=sorted([*score.notes, *beats])), Losses()).parts
    first, second = tune.staves[0].bars[0][0]
    assert (tune.name, tune.program, second.program) == ("Violin", 41, 74)
    assert first.lyrics + second.lyrics == (Syllable("Hel", False), Syllable("lo"))
    assert (drums.is_drums, drums.staves[0].clef) == (True, "percussion")
    assert [event.beats for event in drums.staves[0].bars[0][0]] == [Fraction(1)] * 4


def test_silence_is_one_empty_bar():
    assert music_of(Score()) == "z8 |]"


def test_an_endless_rest_is_cut_off_and_named(monkeypatch):
    monkeypatch.setattr("mutui.lang.sheet.time.SPARE_BARS", 8)
    losses = Losses()
    sheet = sheet_of(score_of((0, 1920, 60), (480_000_000, 480, 62)), losses)
    assert (len(sheet.bars), list(losses)) == (10, ["what comes after bar 10"])


def test_rounding_leaves_changes_and_notes_in_their_order():
    # 16 ticks after a beat is rounded to 30, while 20 can be written as it is.
    score = score_of(
        *((start, 480, 60) for start in range(480, 7680, 480)),
        (16, 400, 70),
        (20, 400, 72),
        tempos=(Tempo(0, 500_000), Tempo(496, 1_000_000), Tempo(500, 400_000)),
        metres=(Metre(0, 4, 4), Metre(1936, 3, 4), Metre(1940, 2, 4)),
    )
    sheet = sheet_of(score, Losses(), Means(repeats=False))
    assert max(sheet.bars[0].tempos)[1] == 150
    assert [bar.metre for bar in sheet.bars[:3]] == [(4, 4), (4, 4), (2, 4)]
    assert next(filter(None, keys_in(sheet.parts[0].staves[0].bars[0][0]))) == [70, 72]
