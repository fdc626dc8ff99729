"""Divisions, keys, metres, clefs and transpositions."""

from collections import Counter
from fractions import Fraction
from itertools import chain
from xml.etree.ElementTree import Element, SubElement

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.draft import Measure, Remark, Setting
from mutui.lang.musicxml.reading.values import Damage, number, number_or_none, whole, words
from mutui.lang.score.pitch import MODES, sharps_added, usual_key
from mutui.lang.sheet.model import Clef, Key

_CLEFS = {signs: clef for clef, signs in names.CLEFS.items()}
_NEAREST_CLEFS: dict[str, Clef] = {"F": "bass", "C": "alto", "percussion": "percussion"}
_METRE_UNITS = (1, 2, 4, 8, 16, 32, 64, 128)
_MOST_STAVES = 32


def read_attributes(element: Element, time: int, measure: Measure, setting: Setting) -> None:
    if (text := element.findtext("divisions")) is not None:
        if (divisions := number(text, "divisions")) <= 0:
            raise Damage("<divisions> must be more than 0")
        setting.division = int(setting.quarter / divisions)
    for transpose in element.iterfind("transpose"):
        _transpose(transpose, setting)
    if (key := element.find("key")) is not None:
        measure.key = _key(key, setting.interval(1))
    if (metre := element.find("time")) is not None:
        measure.metre = _metre(metre)
    for clef in element.iterfind("clef"):
        staff, name = staff_number(clef.get("number")), _clef(clef)
        if setting.clefs.get(staff) != name:
            setting.clefs[staff] = name
            measure.remarks.append(Remark(time, staff, "clef", name))
    for style in element.iterfind("measure-style"):
        staff = whole(style.get("number"))
        if (sign := style.find("measure-repeat")) is not None:
            count = max(1, whole(sign.text, 1))
            setting.bars_repeated[staff] = count * (sign.get("type") != "stop")
        if style.find("beat-repeat[@type='start']") is not None:
            setting.doubts.add("a beat-repeat sign plays only what the file has under it")


def supply_divisions(measures: list[Element], root: Element) -> int | None:
    """Give a part that begins without <divisions> those that its notes' types show.

    Failing that it gets another part's. Returns them, unless they are 1, which needs no saying.
    """
    shown: Counter[Fraction] = Counter()
    has_notes = False
    for child in chain.from_iterable(measures):
        if child.find("divisions") is not None:
            break
        if child.tag == "note" and (duration := number_or_none(child.findtext("duration"))):
            has_notes = True
            beats = names.NOTE_TYPES.get(words(child.find("type")))
            if beats and child.find("time-modification") is None and child.find("rest") is None:
                shown[duration / beats / (2 - Fraction(1, 2 ** len(child.findall("dot"))))] += 1
    if not has_notes:
        return None
    divisions = round(max(shown, key=shown.__getitem__, default=0))
    if (divisions := divisions or whole(root.findtext(".//divisions"))) <= 1:
        return None
    attributes = Element("attributes")
    SubElement(attributes, "divisions").text = str(divisions)
    measures[0].insert(0, attributes)
    return divisions


def staff_number(text: str | None) -> int:
    if (staff := whole(text, 1)) > _MOST_STAVES:
        raise Damage(f"this is staff {staff}, and a part may have {_MOST_STAVES}")
    return max(1, staff)


def _transpose(element: Element, setting: Setting) -> None:
    semitones = whole(element.findtext("chromatic"))
    letters = whole(element.findtext("diatonic"), round(semitones * 7 / 12))
    if abs(sharps_added(letters, semitones)) > 12:
        letters = round(semitones * 7 / 12)
    octaves = whole(element.findtext("octave-change"))
    if abs(semitones + 12 * octaves) > 127:
        raise Damage("<transpose> goes beyond all of MIDI's pitches")
    if element.get("number") is None:
        setting.intervals.clear()
    interval = letters + 7 * octaves, semitones + 12 * octaves
    setting.intervals[whole(element.get("number"))] = interval
    if element.find("double") is not None:
        setting.doubts.add("the doubling at the octave is not played")


def _key(element: Element, interval: tuple[int, int]) -> Key:
    """A key of any other kind is read as C, since each note says its own sharp or flat."""
    sharps = usual_key(whole(element.findtext("fifths")) + sharps_added(*interval))
    mode = words(element.find("mode"))
    return Key(sharps, mode if mode in MODES else "major")


def _metre(element: Element) -> tuple[int, int] | None:
    """Sums such as 3+2 over 8, or 3/8 and 2/4, become one fraction."""
    counts = [sum(map(whole, words(beats).split("+"))) for beats in element.iterfind("beats")]
    units = [whole(unit.text) for unit in element.iterfind("beat-type")]
    if not counts or len(counts) != len(units) or not set(units) <= set(_METRE_UNITS):
        return None
    count = int(sum(map(Fraction, counts, units)) * max(units))
    return (count, max(units)) if 0 < count <= 255 else None


def _clef(element: Element) -> Clef:
    sign = words(element.find("sign"))
    line = whole(element.findtext("line"), {"G": 2, "F": 4}.get(sign, 3))
    if sign == "TAB":
        return "treble-8"
    exact = _CLEFS.get((sign, line, whole(element.findtext("clef-octave-change"))))
    return exact or _NEAREST_CLEFS.get(sign, "treble")
