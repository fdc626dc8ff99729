"""What is attached to a note: marks and lyrics."""

from xml.etree.ElementTree import Element

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.directions import dynamics_in
from mutui.lang.musicxml.reading.draft import Doubts
from mutui.lang.musicxml.reading.values import whole, words
from mutui.lang.sheet.model import Event, Mark, Syllable

_MARKS = {
    **{name: mark for group in names.NOTATIONS.values() for mark, name in group.items()},
    **{"fermata": "fermata", "arpeggiate": "arpeggio", "spiccato": "staccato"},
    **{"shake": "uppermordent", "delayed-turn": "turn", "vertical-turn": "turn"},
    **dict.fromkeys(("delayed-inverted-turn", "inverted-vertical-turn"), "invertedturn"),
    **{"detached-legato": "tenuto", "caesura": "breath"},
}
_NOT_PLAYED = {
    **dict.fromkeys(("glissando", "slide"), "a glissando is not played"),
    **dict.fromkeys(("bend", "plop", "doit", "falloff"), "bends and falls are not played"),
    **dict.fromkeys(("schleifer", "haydn", "other-ornament"), "this ornament is not played"),
    **dict.fromkeys(("delayed-turn", "delayed-inverted-turn"), "a delayed turn is played at once"),
    "accidental-mark": "an ornament is played in the key, without its accidental",
    "harmonic": "a harmonic is played at its written pitch",
}
_MOST_VERSES = 99


def read_notations(element: Element, event: Event, doubts: Doubts) -> None:
    for sign in element.iter():
        name = sign.tag
        if name == "tuplet":
            if event.tuplet:
                edge = "begins" if sign.get("type") == "start" else "ends"
                event.tuplet = event.tuplet._replace(**{edge: True})
        elif name not in ("notations", "tied", "slur"):
            if name in _NOT_PLAYED:
                doubts.add(_NOT_PLAYED[name])
            event.marks += tuple(mark for mark in _marks(sign, doubts) if mark not in event.marks)


def read_lyric(element: Element, event: Event, verses: dict[str, int]) -> None:
    """`verses` has the place of each that the part has had so far."""
    # Syllables that share a note are joined by an undertie.
    text = "‿".join(filter(None, map(words, element.iterfind("text"))))
    if not text:
        return
    name = element.get("number") or element.get("name") or "1"
    verse = whole(name) - 1
    if not 0 <= verse < _MOST_VERSES:
        verse = verses.setdefault(name, len(verses) % _MOST_VERSES)
    lyrics = [*event.lyrics, *[None] * (verse + 1 - len(event.lyrics))]
    kinds = [words(kind) for kind in element.iterfind("syllabic")] or ["single"]
    syllable = Syllable(text, ends_word=kinds[-1] not in ("begin", "middle"))
    if lyrics[verse]:
        lyrics.append(syllable)
    else:
        lyrics[verse] = syllable
    event.lyrics = tuple(lyrics)


def _marks(sign: Element, doubts: Doubts) -> list[Mark]:
    if sign.tag in _MARKS:
        return [_MARKS[sign.tag]]
    if sign.tag == "dynamics":
        return dynamics_in(sign)
    if sign.tag == "fingering" and words(sign) in names.FINGERS:
        return [words(sign)]
    if sign.tag == "wavy-line":
        return {"start": ["trill("], "stop": ["trill)"]}.get(sign.get("type", ""), [])
    if sign.tag == "tremolo":
        if sign.get("type") not in ("start", "stop"):
            return ["/" * min(3, max(0, whole(sign.text, 3)) or 3)]
        doubts.add("a tremolo between two notes is played as those two")
    return []
