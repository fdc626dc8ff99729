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


def abc(words: Iterable[str], width: int) -> str:
    return "X:1\nM:4/4\nL:1/16\nK:C\n" + lines(words, width, "", "|\n")


def namidi_calls(notes: Walk) -> str:
    return "#define N(n, v) 240: n V=v\n" + "".join(f"N({a}{o - 1}, 90)\n" for a, o in notes)


def mml_calls(notes: Walk) -> str:
    calls = (f"$n{{{octave - 1},{letter.lower()}}}" for letter, octave in notes)
    return "$n{oct,name} = o%oct %name8;\n" + lines(calls, 8)


def varied_mml_calls(notes: Walk) -> str:
    chance = random.Random(2)
    calls = (
        f"$n{{{o - 1},{a.lower()},{chance.choice((4, 8, 16))},{chance.randint(5, 15)}}}"
        for a, o in notes
    )
    return "$n{oct,name,len,vel} = o%oct v%vel %name%len;\n" + lines(calls, 8)


def septuplets(notes: Walk) -> str:
    return abc((f"(7:4:7{group}" for group in lines(abc_notes(notes), 7, "").split()), 4)


def plays(notes: Walk) -> str:
    return "".join(f"at {at} play {a}{o}{{0.5}} on piano;\n" for at, (a, o) in enumerate(notes))


def computed_plays(notes: Walk) -> str:
    steps = ((at, 12 * (o - 4) + "C D EF G A B".index(a)) for at, (a, o) in enumerate(notes))
    body = (f"at t + {at} play s {'+-'[by < 0]} {abs(by)} on piano;\n" for at, by in steps)
    return "number t = 1;\nsequence s = [C4{0.5}];\n" + "".join(body)


# Text that does more for each note, with its notation.
LABOURED: dict[str, tuple[str, Callable[[Walk], str]]] = {
    "macro calls, nas": ("nas", namidi_calls),
    "macro calls, mml": ("mml", mml_calls),
    "macro calls with four arguments, mml": ("mml", varied_mml_calls),
    "ties, abc": ("abc", lambda notes: abc((f"{n}-{n}" for n in abc_notes(notes)), 8)),
    "septuplets, abc": ("abc", septuplets),
    "plays, mux": ("mux", plays),
    "plays with sums, mux": ("mux", computed_plays),
}


def piece(lang: str, count: int) -> str:
    return WRITERS[lang](walk(count))
