"""What stands between the notes: dynamics, tempos, words, jumps and chord symbols."""

import re
from fractions import Fraction
from xml.etree.ElementTree import Element

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.attributes import staff_number
from mutui.lang.musicxml.reading.draft import Measure, Remark, Setting
from mutui.lang.musicxml.reading.instruments import program_in
from mutui.lang.musicxml.reading.values import number_or_none, whole, words
from mutui.lang.score.dynamics import DYNAMICS
from mutui.lang.sheet.model import Jump, Mark

_OTHER_DYNAMICS = {
    **dict.fromkeys(("ppppp", "pppppp", "n"), ("pppp",)),
    **dict.fromkeys(("fffff", "ffffff"), ("ffff",)),
    **dict.fromkeys(("sf", "fz", "sffz", "rf", "rfz"), ("sfz",)),
    **dict.fromkeys(("fp", "sfp", "sfzp"), ("sfz", "p")),
    **{"sfpp": ("sfz", "pp"), "pf": ("mf",)},
}
_PEDALS = {"start": "ped", "change": "ped", "resume": "ped", "stop": "ped-up"}
_JUMP = re.compile(r"(?:(d\.? ?c\b\.?|da capo)|d\.? ?s\b\.?|dal segno)(?:.*(fine|coda))?")
_GOING_BACK: dict[tuple[bool, str | None], Jump] = {
    (True, None): "D.C.",
    (True, "fine"): "D.C.alfine",
    (True, "coda"): "D.C.alcoda",
    (False, None): "D.S.",
    (False, "fine"): "D.S.alfine",
    (False, "coda"): "D.S.alcoda",
}
_JUMP_WORDS: dict[str, Jump] = {"fine": "fine", "to coda": "dacoda", "al coda": "dacoda"}
_JUMP_SOUNDS: dict[str, Jump] = {
    "segno": "segno",
    "coda": "coda",
    "tocoda": "dacoda",
    "fine": "fine",
    "dacapo": "D.C.",
    "dalsegno": "D.S.",
}
_GRADUAL = re.compile(
    r"\b(?:rit|ritard\w*|riten\w*|rall\w*|accel\w*|string\.|cresc\w*|decresc\w*|dim|dimin\w*)\b"
)
_SETTINGS = ("midi-channel", "volume", "pan")
_BOWED = (41, 42, 43, 44, 49, 50)
_PIZZICATO = 46
_SLOWEST, _FASTEST = 8, 10_000


class Directions:
    def __init__(self, setting: Setting, program: int | None) -> None:
        self._setting = setting
        self._program = program
        self._hairpins: dict[str, str] = {}

    def read(self, element: Element, time: int, measure: Measure) -> None:
        """A <direction>, or a <sound> that stands alone."""
        sound = element if element.tag == "sound" else element.find("sound")
        offset = element.find("offset")
        # A mark belongs to the note where it is printed. A tempo moves only if the file says so.
        printed = time
        if offset is not None:
            printed = max(0, time + whole(offset.text) * self._setting.division)
            if sound is element or offset.get("sound") == "yes":
                time = printed
        staff = staff_number(element.findtext("staff"))
        marks: list[Mark] = []
        jumps: list[Jump] = []
        texts = []
        for sign in element.iterfind("direction-type/*"):
            if sign.tag == "words":
                texts.append(words(sign))
            elif sign.tag in ("segno", "coda"):
                jumps.append(_JUMP_SOUNDS[sign.tag])
            elif sign.tag == "rehearsal":
                measure.marker = words(sign)
            elif sign.tag == "metronome":
                if sound is None or not sound.get("tempo"):
                    self._tempo(_metronome(sign), time, measure)
            else:
                marks += self._marks(sign)
        text = " ".join(filter(None, texts))
        if jump := _jump_in(text.lower()):
            jumps, text = [jump], ""
        elif text in DYNAMICS:
            marks, text = [*marks, text], ""
        elif _GRADUAL.search(text.lower()):
            self._setting.doubts.add("words such as rit. and cresc. are not played")
        program = self._bowing(text.lower(), sound)
        if sound is not None:
            self._tempo(number_or_none(sound.get("tempo")), time, measure)
            heard = [jump for name, jump in _JUMP_SOUNDS.items() if sound.get(name, "no") != "no"]
            if heard and not (jumps and jumps[0].startswith(heard[0])):
                jumps, text = heard, ""
            marks += self._sound_marks(sound, marks)
            measure.opens_repeat |= sound.get("forward-repeat") == "yes"
            percent = number_or_none(sound.get("dynamics"))
            if percent is not None and "sfz" not in marks:
                # The mark goes where it is heard, and the nearest stands in if none is printed.
                level = names.velocity_of(percent)
                nearest = min(DYNAMICS, key=lambda name: abs(DYNAMICS[name] - level))
                mark = next((mark for mark in marks if mark in DYNAMICS), "")
                marks = [other for other in marks if other != mark]
                is_marked = any(
                    one[:3] == (time, staff, "marks") and one.value in DYNAMICS
                    for one in measure.remarks[-4:]
                )
                if mark or not is_marked:
                    measure.remarks.append(Remark(time, staff, "marks", mark or nearest))
                measure.remarks.append(Remark(time, staff, "level", level))
            if changed := program_in(sound):
                program = self._program = changed
        if time and jumps == ["coda"] and (sound is None or not sound.get("coda")):
            jumps = ["dacoda"]
        measure.jumps += ((time, jump) for jump in jumps)
        measure.remarks += (Remark(printed, staff, "marks", mark) for mark in marks)
        if text:
            measure.remarks.append(Remark(printed, staff, "words", text))
        if program:
            measure.remarks.append(Remark(printed, staff, "program", program))

    def _marks(self, sign: Element) -> list[Mark]:
        kind = sign.get("type", "")
        if sign.tag == "dynamics":
            return dynamics_in(sign)
        if sign.tag == "pedal":
            if kind == "sostenuto":
                self._setting.doubts.add("the sostenuto pedal is not played")
            return [_PEDALS[kind]] if kind in _PEDALS else []
        if sign.tag == "wedge":
            number = sign.get("number", "1")
            if kind in ("crescendo", "diminuendo"):
                self._hairpins[number] = kind
                return [f"{kind}("]
            if kind == "stop" and number in self._hairpins:
                return [f"{self._hairpins.pop(number)})"]
        return []

    def _sound_marks(self, sound: Element, printed: list[Mark]) -> list[Mark]:
        """What the <sound> does that no printed mark has said."""
        marks = []
        if (pedal := sound.get("damper-pedal")) and not {"ped", "ped-up"} & set(printed):
            marks.append("ped-up" if pedal in ("no", "0") else "ped")
        if sound.find("swing/first") is not None:
            self._setting.doubts.add("swing is not played")
        if any(sound.find(f"midi-instrument/{name}") is not None for name in _SETTINGS):
            self._setting.doubts.add("a change of channel, volume or pan is not played")
        for name in ("soft-pedal", "sostenuto-pedal", "time-only"):
            if sound.get(name, "no") != "no":
                self._setting.doubts.add(f"the sound's {name} is ignored")
        return marks

    def _bowing(self, text: str, sound: Element | None) -> int | None:
        """The program for plucking a bowed instrument, or for going back to the bow."""
        said = None if sound is None else sound.get("pizzicato")
        if self._program in _BOWED:
            if said == "yes" or text.startswith("pizz"):
                return _PIZZICATO
            if said == "no" or "arco" in text.rstrip(".").split():
                return self._program
        return None

    def _tempo(self, tempo: Fraction | None, time: int, measure: Measure) -> None:
        if tempo and _SLOWEST <= tempo <= _FASTEST:
            measure.tempos[time] = tempo
        elif tempo:
            self._setting.doubts.add(f"a tempo outside {_SLOWEST} to {_FASTEST:,} is ignored")


def dynamics_in(element: Element) -> list[Mark]:
    found = [words(sign) if sign.tag == "other-dynamics" else sign.tag for sign in element]
    marks = (mark for name in found for mark in _OTHER_DYNAMICS.get(name, (name,)))
    return [mark for mark in marks if mark in names.DYNAMICS]


def _jump_in(text: str) -> Jump | None:
    if found := _JUMP.match(text[:80]):
        return _GOING_BACK[bool(found[1]), found[2]]
    return _JUMP_WORDS.get(text.strip(".()"))


def _metronome(element: Element) -> Fraction | None:
    unit = names.NOTE_TYPES.get(words(element.find("beat-unit")))
    count = re.search(r"[0-9]{1,6}(?:\.[0-9]{1,6})?", words(element.find("per-minute")))
    if not (unit and count):
        return None
    dots = min(4, len(element.findall("beat-unit-dot")))
    return Fraction(count[0]) * unit * (2 - Fraction(1, 2**dots))
