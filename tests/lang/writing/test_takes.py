import random
from fractions import Fraction

import pytest

from mutui.lang import Options, compile_text
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.model import Note, Score
from mutui.lang.score.source import Source
from mutui.lang.writing.passage import levelled, played_in
from mutui.lang.writing.takes import add_take
from mutui.midi.messages import bend, controller, note_off, note_on
from mutui.session.input.recording import Recording

# (start, length, pitch), in F major.
TUNE = [(0, 1, 65), (1, 0.5, 69), (1.5, 0.5, 70), (2, 1, 72), (3, 2, 74), (5, 1, 70), (6, 2, 65)]
PEDAL = [(0.1, controller(1, 64, 127)), (2.02, controller(1, 64, 0))]
WHEEL = [(2.5, bend(1, 2048)), (3, bend(1, 0))]
ABC = "X:1\nM:4/4\nL:1/8\nK:F\n"


def dubbed(lang, song, at, notes=TUNE, others=(), seed=0):
    """Played by an uneven hand from the beat `at`. The cursor is at the ~, or else at the end."""
    text, hand = song.replace("~", ""), random.Random(seed)
    events = list(others)
    for start, length, pitch in notes:
        down = start + hand.uniform(-0.04, 0.04)
        up = down + length * hand.uniform(0.8, 0.98)
        events += (down, note_on(1, pitch, hand.randint(72, 82))), (up, note_off(1, pitch))
    recording = Recording(Fraction(1, 4))
    for beat, message in sorted(events):
        recording.feed(message, at + beat)
    take = recording.score(compile_text(text, lang).score, at, 1)
    return add_take(Source("song", text), NOTATIONS[lang], Options(), (song + "~").index("~"), take)


def gained(lang, song, text):
    old, new = (compile_text(one, lang) for one in (song.replace("~", ""), text))
    before, after = (set(played_in(piece.score)) for piece in (old, new))
    assert before <= after and len(new.diagnostics) <= len(old.diagnostics), text
    return sorted((note.start, note.pitch) for note in after - before)


@pytest.mark.parametrize(
    ("lang", "song", "added"),
    [
        ("abc", ABC + "C8|", "\n!mp!F2 AB c2 d2- | d2 B2 F4 |"),
        ("mml", "@ch1 o3 c1", "\n@v76\nf a8 b-8 <c d&\nd >b- f2"),
        (
            "nas",
            "KEY F major\n1920: C3\n",
            "// bar 2\nVELOCITY 76\n480: F3\n240: A3\n240: B3\n480: C4\n480: D4 GT=960\n"
            "// bar 3\n480:\n480: B3\n960: F3\n",
        ),
        (
            "mux",
            "play [C] on cello;\n",
            "at 4 play [\nF A{0.5} Bb{0.5} C5 D5{2}\nBb F{2}\n] on cello;\n",
        ),
    ],
)
def test_a_take_reads_as_if_typed(lang, song, added):
    assert dubbed(lang, song, 4) == (song + added, "", ())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("lang", NOTATIONS)
def test_any_line_lands_in_its_bars(lang, seed):
    dice, song, notes, now = random.Random(seed), NOTATIONS[lang].reader.template, [], 0
    for _ in range(12):
        notes.append((now, length := dice.choice([0.25, 0.5, 1, 1.5, 2]), dice.randint(55, 80)))
        now += length + dice.choice([0, 0, 0, 1])
    text, warning, _ = dubbed(lang, song, 40, notes, seed=seed)
    assert gained(lang, song, text) == [(40 + at, pitch) for at, _, pitch in notes] and not warning


@pytest.mark.parametrize(
    ("lang", "song"),
    [
        ("nas", "1920: C2\n"),
        ("abc", ABC + "|: C8 | D8 :|\n"),
        ("abc", ABC + "[V:A] C8 | D8 |~\n[V:B] C,8 | D,8 |\n"),
        ("abc", ABC + "|: C2 | C8 | D6 :|\n"),
        ("abc", "X:1\nM:4/4\nK:D Phr ^f\nC8 |\n"),
        ("mml", "@ch1 o2 c1 d1;~\n@ch2 e1 f1"),
        ("mux", "play [C{8}] on cello;"),
        ("jrmi", "|>X 4000; |>C 4 500;"),
    ],
)
def test_over_other_music_a_take_keeps_its_time_and_channel(lang, song):
    text, warning, _ = dubbed(lang, song, 0)
    assert gained(lang, song, text) == [(at, pitch) for at, _, pitch in TUNE] and not warning
    assert "V=" not in text


def test_a_musicinator_loop_goes_on_under_a_longer_take():
    song = "loop [C3{3}] on bass;\nplay [C{4}] on cello;\n"
    notes = played_in(compile_text(dubbed("mux", song, 0).text, "mux").score)
    assert [note.start for note in notes if note.pitch == 48] == [0, 3, 6]
    assert [note.pitch for note in notes if note.pitch > 60] == [pitch for *_, pitch in TUNE]


def test_a_take_replaces_bars_of_rest():
    text = dubbed("abc", ABC + "C8 | z8 | Z2 | D8 |]", 4).text
    assert text == ABC + "C8 | F2 AB c2 d2- | d2 B2 F4 | Z | D8 |]"


def test_one_line_of_music_has_room_only_after_its_end():
    text, warning, _ = dubbed("jrmi", "|>C 4 500;", 0)
    assert gained("jrmi", "|>C 4 500;", text) == [(4 + at, pitch) for at, _, pitch in TUNE]
    assert warning.endswith("from bar 2")


@pytest.mark.parametrize(("lang", "song"), [("nas", ""), ("abc", ABC), ("mml", "@ch1")])
@pytest.mark.parametrize("notes", [TUNE, []], ids=["with notes", "alone"])
def test_the_pedal_and_the_wheel_are_kept(lang, song, notes):
    text, _, left_out = dubbed(lang, song, 0, notes, PEDAL + WHEEL)
    score = compile_text(text, lang).score
    moves = [(one.tick / score.resolution, one.value) for one in score.controls]
    assert moves == [(0, 127), (2, 0), (2.5, 2048), (3, 0)] and not left_out


def test_with_no_pedal_to_write_the_notes_are_held():
    text, _, left_out = dubbed("melody", "", 0, [(0, 0.5, 60), (0, 0.5, 64)], PEDAL + WHEEL)
    assert (text, left_out) == ("play note(C4;E4, H)", ("bends",))


def test_levels_and_accents_are_what_is_left_of_velocities():
    played = [60, 66, 58, 110, 62, 64, 95, 90, 99, 93]
    take = Score(notes=[Note(480 * at, 480, 60, one, 1) for at, one in enumerate(played)])
    assert [note.velocity for note in levelled(take).notes] == [62] * 3 + [110, 62, 62] + [93] * 4
