"""The signs around the notes: marks, chord symbols, tempos, jumps and bar lines."""

from collections.abc import Iterator
from fractions import Fraction

from mutui.lang.musicxml import names
from mutui.lang.musicxml.writing.markup import decimal, direction, leaf, tag
from mutui.lang.sheet.model import Bar, Losses, Mark

_HAIRPINS = ("crescendo(", "crescendo)", "diminuendo(", "diminuendo)")
_ENDS_A_HAIRPIN = frozenset((*_HAIRPINS, *names.DYNAMICS)) - {"sfz"}
_DIRECTIONS = {
    **{name: tag("dynamics", tag(name)) for name in names.DYNAMICS},
    "ped": tag("pedal", type="start", line="no"),
    "ped-up": tag("pedal", type="stop", line="no"),
}
_NOTATIONS = {
    **{
        mark: tag(group, tag(element))
        for group, elements in names.NOTATIONS.items()
        for mark, element in elements.items()
    },
    **{
        mark: tag("ornaments", leaf("tremolo", len(mark), type="single")) for mark in names.TREMOLOS
    },
    **{mark: tag("technical", leaf("fingering", mark)) for mark in names.FINGERS},
    "fermata": tag("fermata"),
    "+": tag("technical", tag("stopped")),
    "arpeggio": tag("arpeggiate"),
    # Books of Irish music print a turn where they lack the sign for a roll.
    "roll": tag("ornaments", tag("turn")),
    "trill(": tag("ornaments", tag("trill-mark"), tag("wavy-line", type="start")),
    "trill)": tag("ornaments", tag("wavy-line", type="stop")),
}
_JUMP_WORDS = {"dacoda": "To Coda", "fine": "Fine"}


def directions(
    marks: tuple[Mark, ...], staff: int, below: bool, hairpins: set[int], losses: Losses
) -> Iterator[str]:
    """The marks that stand before their note. `hairpins` has the staves where one is open."""
    if staff in hairpins and not _ENDS_A_HAIRPIN.isdisjoint(marks):
        hairpins.remove(staff)
        yield direction(tag("wedge", type="stop", number=staff), staff=staff, below=below)
    for mark in marks:
        if mark in _HAIRPINS:
            if mark.endswith("(") and staff not in hairpins:
                hairpins.add(staff)
                yield direction(
                    tag("wedge", type=mark[:-1], number=staff), staff=staff, below=below
                )
        elif mark in _DIRECTIONS:
            yield direction(_DIRECTIONS[mark], staff=staff, below=below)
        elif mark not in _NOTATIONS:
            losses.add(f"the mark !{mark}!")


def notations(marks: tuple[Mark, ...], losses: Losses) -> list[str]:
    if "roll" in marks:
        losses.add("rolls (written as turns)")
    return [_NOTATIONS[mark] for mark in marks if mark in _NOTATIONS]


def tempo_words(text: str) -> str:
    return leaf("words", text, font_weight="bold", font_style="normal")


def metronome(tempo: Fraction, metre: tuple[int, int], words: str) -> str:
    """It counts the beat that a player feels, such as a jig's dotted quarter."""
    is_compound = metre[0] % 3 == 0 and metre[0] > 3 and metre[1] in (8, 16)
    beat = Fraction(12, metre[1]) if is_compound else Fraction(1 + (metre[1] == 2))
    unit, dots = names.sign_of(beat) or ("quarter", 0)
    count = leaf("per-minute", round(tempo / beat))
    mark = tag("metronome", leaf("beat-unit", unit), tag("beat-unit-dot") * dots, count)
    said = [tempo_words(f"{words}\xa0")] if words else []
    return direction(*said, mark, then=tag("sound", tempo=decimal(tempo)))


def opening_signs(bar: Bar) -> Iterator[str]:
    if bar.marker:
        yield direction(leaf("rehearsal", bar.marker))
    for jump in bar.jumps + bar.idle_jumps:
        if jump in ("segno", "coda"):
            sound = tag("sound", **{jump: jump})
            yield direction(tag(jump), then=sound * (jump in bar.jumps))


def closing_signs(bar: Bar) -> Iterator[str]:
    for jump in bar.jumps + bar.idle_jumps:
        if jump.startswith("D.C."):
            sound = tag("sound", dacapo="yes")
        elif jump.startswith("D.S."):
            sound = tag("sound", dalsegno="segno")
        elif jump in _JUMP_WORDS:
            sound = tag("sound", fine="yes") if jump == "fine" else tag("sound", tocoda="coda")
        else:
            continue
        words = _JUMP_WORDS.get(jump) or f"{jump[:4]} {jump[4:6]} {jump[6:].title()}".strip()
        yield direction(leaf("words", words, justify="right"), then=sound * (jump in bar.jumps))


def left_bar_line(bar: Bar, before: Bar | None) -> str:
    ending = ""
    if bar.ending and (not before or before.ending != bar.ending):
        numbers = ", ".join(map(str, bar.ending))
        ending = leaf("ending", f"{numbers}.", number=numbers, type="start")
    if not bar.opens_repeat:
        return ending and tag("barline", ending, location="left")
    style, repeat = leaf("bar-style", "heavy-light"), tag("repeat", direction="forward")
    return tag("barline", style, ending, repeat, location="left")


def right_bar_line(bar: Bar, after: Bar | None) -> str:
    style = ending = repeat = ""
    if bar.closes_repeat or not after:
        style = leaf("bar-style", "light-heavy")
    elif bar.is_doubled and not after.opens_repeat:
        style = leaf("bar-style", "light-light")
    if bar.ending and (not after or after.ending != bar.ending):
        kind = "stop" if bar.closes_repeat else "discontinue"
        ending = tag("ending", number=", ".join(map(str, bar.ending)), type=kind)
    if bar.closes_repeat:
        times = None if bar.closes_repeat == 2 else bar.closes_repeat
        repeat = tag("repeat", direction="backward", times=times)
        if times and not bar.ending:
            count = direction(leaf("words", f"{times} times", justify="right"))
            return count + tag("barline", style, repeat, location="right")
    return (style or ending) and tag("barline", style, ending, repeat, location="right")
