import random
from dataclasses import replace
from fractions import Fraction

import pytest

from mutui.lang import compile_text
from mutui.lang.score.timing import Metre, Tempo
from mutui.lang.sheet.quantising import quantise
from mutui.lang.sheet.takes.following import (
    NOTHING_KNOWN,
    Known,
    what_was_chosen,
    with_its_own_beat,
)
from support.sheets import abc_of, compiled, humanised, notes_in, score_of

# The Irish Washerwoman, and a waltz of our own.
JIG = "dc|BGG DGG|BGB dcB|cAA EAA|cAc edc|BGG DGG|BGB dcB|cBc Adc|BGG G3|"
WALTZ = (
    2 * ("[F,,A]2 [A,C]2 [A,C]2|[F,,c]2 [A,C]2 [A,C]2|[C,,B]2 [G,E]2 [G,E]2|[C,,G]2 [B,E]2 [B,E]2|")
    + "[F,,F]6|"
)
POP = "[C,EGc]", "[G,,DGB]", "[A,,EAc]", "[F,,FAc]"


def played(music, metre, key, quarters_a_minute, seed=1):
    """With no click, a second into a file that says 4/4 at 120. Also gives what was meant."""
    meant = compiled(music, f"M:{metre}\nL:1/8\nK:{key}").score
    take = humanised(meant, random.Random(seed), 0.02, lambda at: 2 + at * 120 / quarters_a_minute)
    bar = meant.metres[-1].bar_ticks(meant.resolution)
    # The player leans on each bar line. The last bar is full, so they are counted from the end.
    stressed = {note.start for note in meant.notes if not (meant.length - note.start) % bar}
    notes = [
        note._replace(velocity=note.velocity + 15 * (written.start in stressed))
        for note, written in zip(take.notes, meant.notes, strict=True)
    ]
    return replace(take, notes=tuple(notes), metres=(Metre(0, 4, 4),), keys=()), meant


def rhythm(score):
    notes = notes_in(score)
    return [(start - notes[0][0], pitch) for start, pitch, *_ in notes]


@pytest.mark.parametrize("seed", range(3))
def test_a_waltz_has_its_metre_tempo_and_key_found(seed):
    take, meant = played(WALTZ, "3/4", "F", 140, seed)
    found = with_its_own_beat(take, NOTHING_KNOWN)
    assert rhythm(quantise(found)) == rhythm(meant)
    assert found.metres == (Metre(0, 3, 4),)
    assert found.tempos[0].bpm == pytest.approx(140, abs=3)
    assert what_was_chosen(found).endswith(", from a bar line, in F major")


@pytest.mark.parametrize(("rate", "metre"), [(110, (4, 4)), (190, (2, 2))])
def test_four_beats_that_are_too_quick_to_tap_are_cut_time(rate, metre):
    bars = "[F,,F]2 A2 [C,c]2 AG|[B,,,D]2 F2 [F,,B]2 Bc|[C,,E]2 G2 [G,,c]2 BG|[F,,F]2 A2 [C,F]4|"
    take, meant = played(2 * bars, "4/4", "F", rate)
    found = with_its_own_beat(take, NOTHING_KNOWN)
    assert rhythm(quantise(found)) == rhythm(meant)
    assert found.metres == (Metre(0, *metre),)
    assert found.tempos[0].bpm == pytest.approx(rate, abs=4)


@pytest.mark.parametrize(
    ("metre", "music", "quarters"),
    [
        # Three, three and two is neither three even chords nor a waltz.
        ("4/4", 3 * "".join(f"{one}3 {one}3 {one}2|" for one in POP), 104),
        (
            "2/4",
            4 * "[C,c]e g/f/e/d/|[F,A]c f/e/d/c/|[G,B]d g/f/e/d/|[C,c]G c/B/c/d/|",
            112,
        ),
        ("6/8", 2 * "[C,E]2G [G,c]2G|[F,A]cA [C,G]3|[D,F]2A [G,d]2B|[C,c]GE [C,C]3|", 26),
        ("9/8", 3 * "[G,B]2B BAG BAG|[C,c]2c cBA cBA|[G,B]2d dcB dcB|[D,A]2A ABc d2c|", 160),
    ],
)
def test_the_metre_is_written_as_is_customary(metre, music, quarters):
    take, meant = played(music, metre, "C", quarters)
    found = with_its_own_beat(take, NOTHING_KNOWN)
    assert (found.metres, rhythm(quantise(found))) == (meant.metres, rhythm(meant))


@pytest.mark.parametrize("seed", range(3))
def test_slow_even_chords_are_in_simple_time(seed):
    take, _ = played(2 * "".join(f"{one}4 {one}4|" for one in POP), "4/4", "C", 91, seed)
    assert with_its_own_beat(take, NOTHING_KNOWN).metres == (Metre(0, 4, 4),)


def test_a_breath_between_phrases_adds_no_beat():
    meant = compiled(WALTZ * 3, "M:3/4\nL:1/8\nK:F").score
    take = humanised(meant, random.Random(1), 0.02, lambda at: 0.9 * at + 0.6 * (at // 12))
    found = with_its_own_beat(replace(take, metres=(Metre(0, 4, 4),)), NOTHING_KNOWN)
    assert (found.metres, rhythm(quantise(found))) == (meant.metres, rhythm(meant))


@pytest.mark.parametrize(("tempo", "metre"), [(140, (3, 4)), (47, (6, 8))])
def test_a_given_tempo_says_which_pulse_is_the_beat(tempo, metre):
    take, _ = played(WALTZ, "3/4", "F", 140)
    assert with_its_own_beat(take, Known(None, tempo)).metres == (Metre(0, *metre),)


@pytest.mark.parametrize("stated", [(4, 4), (6, 8)])
def test_a_jig_has_its_pickup_found_whether_or_not_its_metre_is_stated(stated):
    take, meant = played(JIG, "6/8", "G", 150)
    said = []
    text, _ = abc_of(replace(take, metres=(Metre(0, *stated),)), tell=said.append)
    assert "M:6/8\n" in text
    assert said[0].endswith(", with a pickup of 2/8, in G major")
    assert rhythm(compile_text(text, "abc").score) == rhythm(meant)


@pytest.mark.parametrize("count", [4, 8, 24])
@pytest.mark.parametrize("rate", [72, 80, 90, 96, 100, 144])
def test_even_notes_are_quarter_notes_at_their_own_tempo(rate, count):
    gap = round(480 * 120 / rate)
    take = score_of(*((gap * at, gap - 40, 60 + at * at % 7) for at in range(count)))
    found = with_its_own_beat(take, NOTHING_KNOWN)
    gaps = {b[0] - a[0] for a, b in zip(notes_in(found), notes_in(found)[1:], strict=False)}
    assert (gaps, found.tempos[0].bpm) in [({1}, rate), ({Fraction(1, 2)}, rate / 2)]
    assert gaps == {1} or rate > 120


@pytest.mark.parametrize(
    "music", ["C3 D3 E2|" * 4, "C3 D5|" * 4, "(3CDE (3FGA (3C2D2E2|" * 4, "zC2D2E2F|" * 4]
)
def test_what_was_played_to_the_click_keeps_its_beat(music):
    exact = compiled(music).score
    for take in (exact, humanised(exact, random.Random(1), 0.02)):
        assert with_its_own_beat(take, NOTHING_KNOWN) is None


@pytest.mark.parametrize(
    ("metre", "music", "tempo", "quarters", "beat"),
    [
        ((2, 2), "CDEF G2E2|F2D2 C4|", 100, 200, "1/2=100"),
        ((7, 8), "C2D2EFG|A2G2FED|", 240, 120, "1/8=240"),
        ((5, 4), "C3D E2 G4|A3G F2 D4|", 132, 132, "1/4=132"),
        ((12, 8), "C2D E3 FGA G3|", 50, 75, "3/8=50"),
    ],
)
def test_what_the_player_knows_is_followed(metre, music, tempo, quarters, beat):
    name = "{}/{}".format(*metre)
    take, meant = played(3 * music, name, "C", 1.04 * quarters)
    found = with_its_own_beat(take, Known(metre, tempo))
    assert rhythm(quantise(found)) == rhythm(meant)
    assert f"in {name} at {beat}, from a bar line" in what_was_chosen(found)


def test_a_long_take_keeps_its_bar_lines_while_it_slows_down():
    meant = compiled(WALTZ * 12, "M:3/4\nL:1/8\nK:F").score
    take = humanised(meant, random.Random(1), 0.02, lambda at: 0.8 * at + at * at / 3000)
    found = with_its_own_beat(replace(take, metres=(Metre(0, 4, 4),)), NOTHING_KNOWN)
    assert take.duration > 120
    assert (found.metres, rhythm(quantise(found))) == ((Metre(0, 3, 4),), rhythm(meant))


@pytest.mark.parametrize(
    "known", [Known((1, 1)), Known((24, 16)), Known(None, 20), Known((3, 8), 400)]
)
@pytest.mark.parametrize("starts", [[0], [0, 1], [5, 700, 90_000], range(0, 900, 9)])
def test_no_note_is_lost_from_an_odd_take(starts, known):
    notes = [(start, 300, 20 + at) for at, start in enumerate(starts)]
    take = score_of(*notes, tempos=(Tempo(0, 500_000), Tempo(3, 400_000)))
    found = quantise(with_its_own_beat(take, known))
    assert sorted(note.pitch for note in found.notes) == [pitch for *_, pitch in notes]
