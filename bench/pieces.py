"""Pieces of any size in each notation: a seeded random walk, written out note by note."""

import random
from collections.abc import Callable, Iterable

Walk = list[tuple[str, int]]


def walk(count: int, seed: int = 1) -> Walk:
    """(letter, octave), with middle C in octave 4."""
    chance, step, notes = random.Random(seed), 28, []
    for _ in range(count):
        step = min(41, max(21, step + chance.choice((-2, -1, -1, 1, 1, 2))))
        notes.append(("CDEFGAB"[step % 7], step // 7))
    return notes


def lines(words: Iterable[str], width: int, joint: str = " ", end: str = "\n") -> str:
    words = list(words)
    return "".join(joint.join(words[at : at + width]) + end for at in range(0, len(words), width))


def namidi(notes: Walk, step: int = 240) -> str:
    return "".join(f"{step}: {letter}{octave - 1}\n" for letter, octave in notes)


def abc_notes(notes: Walk) -> list[str]:
    return [{3: f"{name},", 4: name, 5: name.lower()}[octave] for name, octave in notes]


def melody(notes: Walk) -> str:
    body = lines((f"note({letter}{octave},E)" for letter, octave in notes), 4, " | ", " |\n")
    return f"define melody is {body[:-3]}\n"


WRITERS: dict[str, Callable[[Walk], str]] = {
    "nas": namidi,
    "mux": lambda notes: f"play [{lines((f'{a}{o}{{0.5}}' for a, o in notes), 8)}] on piano;\n",
    "ansi": lambda notes: lines((f"O{octave - 2}{letter}8" for letter, octave in notes), 8),
    "jrmi": lambda notes: lines((f"|>{letter} {octave} 250;" for letter, octave in notes), 4),
    "melody": melody,
    "abc": lambda notes: "X:1\nM:4/4\nL:1/8\nK:C\n" + lines(abc_notes(notes), 8, "", "|\n"),
    "mml": lambda notes: lines((f"o{octave - 1}{letter.lower()}8" for letter, octave in notes), 8),
}


def piece(lang: str, count: int) -> str:
    return WRITERS[lang](walk(count))


def tune_book(count: int) -> str:
    """Reels of two repeated eight-bar parts with chord symbols, as dance collections have."""
    tunes = []
    for number in range(1, count + 1):
        notes = abc_notes(walk(128, number))
        bars = [f'"{"GDC"[at % 3]}"' + "".join(notes[at : at + 8]) for at in range(0, 128, 8)]
        parts = "".join(f"|:{'|'.join(bars[at : at + 8])}:|\n" for at in (0, 8))
        tunes.append(f"X:{number}\nT:Reel {number}\nM:4/4\nL:1/8\nK:G\n{parts}")
    return "\n".join(tunes)
