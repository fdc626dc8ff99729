"""rit., cresc. and fermatas, which ABC and MusicXML play alike."""

import pytest

from mutui.lang import compile_text
from mutui.lang.score.timing import TempoMap
from support.musicxml import CLOSE, direction, document, marked, note, read, words


def from_abc(bars):
    def word(text):
        return {"p": "!p!", "f": "!f!", "": ""}.get(text, f'"^{text}"')

    music = "|".join(":" if bar == ":" else f"{word(bar)}CCCC" for bar in bars)
    piece = compile_text(f"X:1\nM:4/4\nL:1/4\nK:C\n{music.replace('|:', ':')}|\n", "abc")
    assert piece.diagnostics == ()
    return piece.score


def from_musicxml(bars):
    measures = []
    for bar in bars:
        if bar == ":":
            measures[-1] += CLOSE
        else:
            sign = direction(f"<dynamics><{bar}/></dynamics>") if bar in ("p", "f") else words(bar)
            measures.append(sign + note("C4") * 4)
    piece = read(document(*measures))
    assert piece.diagnostics == ()
    return piece.score


def seconds(score):
    at = TempoMap(score.tempos, score.resolution).seconds_at
    return [(at(one.start), at(one.start + one.length) - at(one.start)) for one in score.notes]


@pytest.mark.parametrize("play", [from_abc, from_musicxml])
@pytest.mark.parametrize(
    ("bars", "last_beats"),
    [
        (["", "rit.", "A tempo"], [120, 92, 120]),
        (["poco rall.", "Tempo I"], [104, 120]),
        (["molto ritard."], [75]),
        (["accel.", "", "a tempo"], [139, 159, 120]),
        (["", "rit.", ":"], [120, 92, 120, 92]),
        (["rit.", "", "", "", ""], [106, 91, 120, 120, 120]),
        (["senza rit.", "Ritornello"], [120, 120]),
    ],
)
def test_words_bend_the_tempo(play, bars, last_beats):
    rates = [60 / length for _, length in seconds(play(bars))[3::4]]
    assert rates == pytest.approx(last_beats, abs=1)


@pytest.mark.parametrize("play", [from_abc, from_musicxml])
@pytest.mark.parametrize(
    ("bars", "first_beats"),
    [
        (["p", "cresc.", "", "", "f"], [60, 60, 75, 90, 105]),
        (["f", "dim.", "", "", ""], [105, 105, 98, 90, 90]),
        (["p", "F#dim", "", ""], [60, 60, 60, 60]),
    ],
)
def test_words_bend_the_loudness(play, bars, first_beats):
    assert [one.velocity for one in play(bars).notes[::4]] == first_beats


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_fermata_waits_for_the_parts_that_still_move(is_marked):
    held = marked("<fermata/>")
    upper = note("C5") * 3 + note("C5", 4, held * is_marked)
    xml = read(document(upper, note("D5"), others=[[note("C3", 16, held), note("r")]])).score
    text = f"X:1\nL:1/4\nK:C\n[V:1]ccc{'H' * is_marked}c|d|\n[V:2]HC,4|z|\n"
    for score in (xml, compile_text(text, "abc").score):
        assert sorted(start for start, _ in seconds(score)) == [0, 0, 0.5, 1, 1.5, 2.5]


@pytest.mark.parametrize("form", ["!{}!", '[Q:"{}"]', '"_{}"', '"{}"'])
def test_abc_has_several_ways_to_write_the_words(form):
    music = f"{form.format('rit.')}CCCC|{form.format('a tempo')}CCCC|"
    piece = compile_text(f"X:1\nM:4/4\nL:1/4\nK:C\n{music}\n", "abc")
    assert (piece.diagnostics, seconds(piece.score)) == ((), seconds(from_abc(["rit.", "a tempo"])))


def test_a_long_trill_with_no_end_is_for_one_note():
    assert len(compile_text("X:1\nL:1/16\nK:C\n!trill(!CDE", "abc").score.notes) == 4
