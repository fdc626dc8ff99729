"""Chord symbols as <harmony>, and back: a kind, and the degrees that differ from it."""

from xml.etree.ElementTree import Element

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.values import whole, words
from mutui.lang.musicxml.writing.markup import direction, leaf, tag
from mutui.lang.score.chords import DEGREES, Note, degrees_of, read_symbol
from mutui.lang.score.pitch import SEMITONES, letter_name
from mutui.lang.sheet.model import Pitch

_KINDS = {
    "major": "",
    "minor": "m",
    "augmented": "aug",
    "diminished": "dim",
    "dominant": "7",
    "major-seventh": "maj7",
    "minor-seventh": "m7",
    "diminished-seventh": "dim7",
    "augmented-seventh": "aug7",
    "half-diminished": "m7b5",
    "major-minor": "mmaj7",
    "major-sixth": "6",
    "minor-sixth": "m6",
    "dominant-ninth": "9",
    "major-ninth": "maj9",
    "minor-ninth": "m9",
    "dominant-11th": "11",
    "major-11th": "maj11",
    "minor-11th": "m11",
    "dominant-13th": "13",
    "major-13th": "maj13",
    "minor-13th": "m13",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
    "power": "5",
}
_Interval = tuple[int, int]


def harmony(text: str, transposition: _Interval, staff: int) -> str:
    """A chord symbol, or mere words if it is none that MusicXML can spell."""
    if not (symbol := read_symbol(text)):
        return direction(leaf("words", text), staff=staff)

    def note(role: str, name: Note) -> str:
        pitch = names.transposed(Pitch(*name, 4), *transposition)
        alter = leaf(f"{role}-alter", pitch.alteration or None)
        return tag(role, leaf(f"{role}-step", pitch.letter), alter)

    wanted = degrees_of(symbol.kind)
    # Best is a kind with no tone to take away, and then one with the fewest to add.
    kind, changes = min(
        ((kind, _changes(degrees_of(plain), wanted)) for kind, plain in _KINDS.items()),
        key=lambda pair: sum({"add": 2, "alter": 3, "subtract": 9}[how] for *_, how in pair[1]),
    )
    degrees = (
        tag(
            "degree",
            leaf("degree-value", degree),
            leaf("degree-alter", alteration),
            leaf("degree-type", how),
            print_object="no",
        )
        for degree, alteration, how in changes
    )
    return tag(
        "harmony",
        note("root", symbol.root),
        leaf("kind", kind, text=symbol.kind),
        note("bass", symbol.bass) if symbol.bass else "",
        *degrees,
        leaf("staff", staff),
    )


def _changes(
    plain: frozenset[tuple[int, int]], wanted: frozenset[tuple[int, int]]
) -> list[tuple[int, int, str]]:
    spare = dict(plain - wanted)
    changes = []
    for degree, alteration in sorted(wanted - plain):
        # Another third or seventh makes another kind of chord.
        if degree in spare and degree not in (3, 7):
            changes.append((degree, alteration - spare.pop(degree), "alter"))
        else:
            changes.append((degree, alteration, "add"))
    return [(degree, 0, "subtract") for degree in spare] + changes


def chord_symbol(element: Element, interval: _Interval) -> str:
    """As it sounds. It is empty for a Roman numeral."""

    def note(role: str) -> str:
        letter = words(element.find(f"{role}/{role}-step"))
        if letter not in SEMITONES:
            return ""
        pitch = Pitch(letter, _alteration(element, f"{role}/{role}-alter"), 4)
        return letter_name(*names.transposed(pitch, *interval)[:2])

    kind = element.find("kind")
    if words(kind) == "none":
        return "N.C."
    if kind is None or not (root := note("root")):
        return ""
    printed = kind.get("text", "")[:30]
    suffix = _KINDS.get(words(kind), printed)
    degrees = element.findall("degree")[: len(DEGREES)]
    for degree in degrees:
        suffix = _with_degree(suffix, degree)
    # The file's own spelling is kept where it says all of the chord.
    is_whole = read_symbol(f"C{printed}") and degrees_of(printed) == degrees_of(suffix)
    if degrees and is_whole and printed[:1] not in ("#", "b"):
        suffix = printed
    return root + suffix + (f"/{bass}" if (bass := note("bass")) else "")


def _with_degree(suffix: str, element: Element) -> str:
    degree, how = whole(element.findtext("degree-value")), words(element.find("degree-type"))
    alteration = _alteration(element, "degree-alter")
    if degree not in DEGREES or degree == 1:
        return suffix
    if how == "subtract":
        return f"{suffix}(no{degree})"
    if degree == 7 and how == "add":
        seventh = "maj7" if alteration > 0 else "7"
        return seventh + suffix if suffix.startswith("sus") else suffix + seventh
    if degree == 9 and not alteration and suffix.startswith("7sus"):
        return f"9{suffix[1:]}"
    added = f"{'add' if not alteration else '#' if alteration > 0 else 'b'}{degree}"
    # Straight after the root, a sharp or flat would seem to be the root's.
    return suffix + added if suffix or not alteration else f"({added})"


def _alteration(element: Element, path: str) -> int:
    return max(-2, min(2, whole(element.findtext(path))))
