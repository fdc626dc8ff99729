"""Scores built by hand, for tests of what draws them."""

from mutui.lang.score.model import Control, Marker, Note, Score
from mutui.lang.score.source import Span

BEAT = 480
BAR = 4 * BEAT


def score_with(notes, **fields):
    notes = tuple(sorted(notes))
    return Score(notes=notes, **{"length": max((note.end for note in notes), default=0), **fields})


def note(beat, beats, pitch, velocity=100, channel=1):
    start = int(beat * BEAT)
    span = Span("song", start + pitch, start + pitch + 1)
    return Note(start, int(beats * BEAT), pitch, velocity, channel, span)


def band(bars=16):
    """A tune, chords, a bass and drums."""
    notes = []
    for bar in range(bars):
        at, root = 4 * bar, (48, 45, 41, 43)[bar % 4]
        tune = ((72, 72, 76, 79), (81, 79, 76, 76), (77, 76, 74, 72), (74, 74, 71, 67))[bar % 4]
        chord = ((60, 64, 67), (60, 64, 69), (60, 65, 69), (59, 62, 67))[bar % 4]
        for beat, pitch in enumerate(tune):
            notes.append(note(at + beat, 1, pitch, (120, 70, 100, 40)[beat]))
            notes.append(note(at + beat, 0.25, (36, 38)[beat % 2], 110, 10))
        notes += [note(at, 4, pitch, 80, 2) for pitch in chord]
        for half in range(8):
            notes.append(note(at + half / 2, 0.5, root, 100, 3))
            notes.append(note(at + half / 2, 0.25, 42, (100, 50)[half % 2], 10))
    controls = (
        Control(0, 1, "program", 74),
        Control(0, 2, "program", 49),
        Control(0, 2, "controller", 30, 10),
        Control(0, 3, "program", 34),
        Control(BAR, 3, "controller", 80, 7),
    )
    markers = (Marker(0, "Intro"), Marker(2 * BAR, "Verse"))
    return score_with(notes, controls=controls, markers=markers, title="Band")
