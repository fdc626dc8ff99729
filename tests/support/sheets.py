"""Small scores for the tests of sheets, and the ABC that they come out as."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from mutui.lang import Options, Score, compile_text
from mutui.lang.abc.writer import write
from mutui.lang.score.model import KeySignature, Note
from mutui.lang.score.timing import Metre
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses


def compiled(music, header="M:4/4\nL:1/8\nK:C"):
    piece = compile_text(f"X:1\n{header}\n{music}\n", "abc", options=Options())
    assert piece.ok, piece.diagnostics
    return piece


def score_of(*notes, **fields):
    """Each note is (start, length, pitch), in ticks of which a beat has 480."""
    made = sorted(Note(start, length, pitch, 100, 1) for start, length, pitch in notes)
    return Score(480, max(note.end for note in made), tuple(made), **fields)


def abc_of(piece, *means, **choices):
    losses = Losses()
    return write(sheet_of(piece, losses, *means, **choices), losses), list(losses)


def music_of(piece, *means, **choices):
    """The lines after the key, joined."""
    return " ".join(abc_of(piece, *means, **choices)[0].partition("\nK:")[2].splitlines()[1:])


def notes_in(score):
    beat = score.resolution
    return sorted(
        (Fraction(note.start, beat), note.pitch, Fraction(note.length, beat), note.channel)
        for note in score.notes
    )


def humanised(score, chance, unsteadiness=0.035, stretch=lambda beats: beats):
    """As a fair player would play it. `stretch` gives the time at which each beat falls."""
    beat = score.resolution
    notes = []
    for note in score.notes:
        start = stretch(note.start / beat) + chance.gauss(0, unsteadiness)
        length = (stretch(note.end / beat) - stretch(note.start / beat)) * chance.uniform(0.8, 1.03)
        velocity = chance.randint(70, 84)
        start, length = max(0, round(start * 960)), round(length * 960)
        notes.append(note._replace(start=start, length=length, velocity=velocity))
    end = max(note.end for note in notes)
    return replace(score, resolution=960, length=end, notes=tuple(sorted(notes)), cues=())


def tidy_score(chance):
    """Chords, voices, ties, tuplets and repeated bars, all of which a page can show exactly."""
    count, unit = chance.choice([(4, 4), (3, 4), (2, 2), (6, 8), (5, 4), (9, 8)])
    pulse = 720 if unit == 8 else 480
    bar = 1920 * count // unit
    form = [chance.randrange(3) for _ in range(chance.randint(1, 4))]
    form = form * chance.randint(1, 2) + [chance.randrange(3)]
    notes = []
    for channel in chance.sample([1, 2, 5, 16], chance.randint(1, 2)):
        for lowest in chance.sample([36, 50, 64, 78], chance.randint(1, 3)):
            bars = [_onsets(chance, bar, pulse, lowest) for _ in range(3)]
            line = [
                (at * bar + time, keys) for at, one in enumerate(form) for time, keys in bars[one]
            ]
            line = [(0, [lowest]), *(stroke for stroke in line if stroke[0])]
            for (start, keys), (end, _) in pairwise([*line, (len(form) * bar, [])]):
                notes += [Note(start, end - start, key, 100, channel) for key in keys]
    keys = (KeySignature(0, chance.randint(-7, 7), chance.random() < 0.5),)
    metres = (Metre(0, count, unit),)
    return Score(480, len(form) * bar, tuple(sorted(notes)), keys=keys, metres=metres)


def _onsets(chance, bar, pulse, lowest):
    strokes = []
    for beat in range(0, bar, pulse):
        parts = chance.choice([1, 1, 2, 3, 6] if pulse == 720 else [1, 1, 2, 2, 3, 4, 5])
        for time in range(beat, beat + pulse, pulse // parts):
            if chance.random() < 0.75:
                size = chance.choice([1, 1, 1, 2, 3, *[0] * (parts < 3)])
                strokes.append((time, chance.sample(range(lowest, lowest + 14), size)))
    return strokes
