"""Transposes a MusicXML file's notes, keys and chord symbols, and keeps all else that it says."""

from collections.abc import Callable
from xml.etree.ElementTree import Element, SubElement, tostring

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.container import score_element
from mutui.lang.musicxml.reading.values import number_or_none, whole, words
from mutui.lang.musicxml.writer import document
from mutui.lang.musicxml.writing.markup import decimal
from mutui.lang.score.chords import is_chord
from mutui.lang.score.pitch import SEMITONES, midi_pitch
from mutui.lang.score.written import Spelling
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.spelling import Interval, height

_Warn = Callable[[str], None]


def transposed_musicxml(
    data: bytes, encoding: str | None, interval: Interval, drums: set[int], warn: _Warn
) -> str:
    """`drums` are the places of the parts that stay. Raises `Refusal`."""
    root = score_element(data, encoding, lambda _: None)
    parts: dict[str | int, list[Element]] = {}
    for place, part in enumerate(root.iter("part")):
        bars = part.findall("measure") if root.tag == "score-partwise" else [part]
        parts.setdefault(part.get("id") or place, []).extend(bars)
    for place, bars in enumerate(parts.values()):
        if place not in drums and bars:
            _transpose_part(bars, interval, warn)
    return document(root.tag, root.get("version", "1.0"), tostring(root, encoding="unicode"))


def _transpose_part(bars: list[Element], interval: Interval, warn: _Warn) -> None:
    if bars[0].find("attributes/key") is None and interval.fifths:
        attributes = Element("attributes")
        SubElement(SubElement(attributes, "key"), "fifths").text = "0"
        bars[0].insert(0, attributes)
    own = interval
    clefs: dict[str, str] = {}
    for bar in bars:
        has_one_voice = bar.find("backup") is None
        for element in bar:
            for fifths in element.iterfind("key/fifths"):
                own = interval.from_key(whole(fifths.text))
                fifths.text = str(whole(fifths.text) + own.fifths)
            for key in element.findall("key[cancel]"):
                key[:] = [child for child in key if child.tag != "cancel"]
            for clef in element.iterfind("clef"):
                clefs[clef.get("number", "1")] = words(clef.find("sign"))
            is_drum = clefs.get(element.findtext("staff", "1")) == "percussion"
            if (pitch := element.find("pitch")) is not None and not is_drum:
                _move_note(element, pitch, own, has_one_voice)
            for role in ("root", "bass") if element.tag == "harmony" else ():
                for name in element.iterfind(role):
                    _rename(name, f"{role}-", own)
            if interval.fifths:
                _warn_of_what_stays(element, warn)


def _move_note(note: Element, pitch: Element, interval: Interval, has_one_voice: bool) -> None:
    if not (renamed := _rename(pitch, "", interval)) or (octave := pitch.find("octave")) is None:
        return
    old, new = renamed
    key = midi_pitch(*old, whole(octave.text)) + interval.semitones
    if not 12 <= key <= 127:
        raise Refusal(f"that is {'above' if key > 12 else 'below'} the range of MusicXML")
    octave.text = str((key - height(new)) // 12 - 1)
    if (accidental := note.find("accidental")) is not None and old.alteration != new.alteration:
        accidental.text = names.ACCIDENTALS[new.alteration]
    # The editor that opens the file works these out again for the note's new place.
    note.attrib.pop("default-y", None)
    for stem in note.findall("stem"):
        stem.attrib.pop("default-y", None)
        if has_one_voice and words(stem) != "none":
            note.remove(stem)


def _rename(element: Element, prefix: str, interval: Interval) -> tuple[Spelling, Spelling] | None:
    """Move a <step> and its <alter>, and return the old name and the new."""
    step, alter = element.find(f"{prefix}step"), element.find(f"{prefix}alter")
    if step is None or words(step).upper() not in SEMITONES:
        return None
    amount = number_or_none(words(alter)) or 0
    old = Spelling(words(step).upper(), int(amount))
    new = interval.spell(old)
    step.text = new.letter
    step.attrib.pop("text", None)
    if alter is not None:
        element.remove(alter)
    # A microtone keeps its distance from the nearest semitone.
    if amount := amount + new.alteration - old.alteration:
        alter = Element(f"{prefix}alter")
        alter.text = decimal(amount)
        element.insert(list(element).index(step) + 1, alter)
    return old, new


def _warn_of_what_stays(element: Element, warn: _Warn) -> None:
    for child in element.iter():
        if child.tag in ("fret", "frame"):
            warn("tablature and chord diagrams stay in the old key")
        elif child.tag in ("key-step", "accidental-mark", "figured-bass"):
            warn(f"the accidentals in <{child.tag}> stay as they were")
        elif child.tag == "words" and _is_a_chord(words(child)):
            warn("words that look like chords stay in the old key")


def _is_a_chord(text: str) -> bool:
    return " " not in text and text.replace(".", "") != "NC" and is_chord(text)
