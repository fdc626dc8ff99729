"""What stands between the notes: dynamics, tempos, words, jumps and chord symbols."""

import re
from fractions import Fraction
from itertools import islice
from typing import cast
from xml.etree.ElementTree import Element

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.attributes import staff_number
from mutui.lang.musicxml.reading.draft import FASTEST, SLOWEST, Measure, Remark, Setting
from mutui.lang.musicxml.reading.instruments import program_in
from mutui.lang.musicxml.reading.values import number_or_none, whole, words
from mutui.lang.reading.text import quote
from mutui.lang.score.dynamics import DYNAMICS
from mutui.lang.score.words import END_WORDS, UNCLEAR, gradual_in, plain_words, sign_in
from mutui.lang.sheet.model import Jump, Mark

_OTHER_DYNAMICS = {
    **dict.fromkeys(("ppppp", "pppppp", "n"), ("pppp",)),
    **dict.fromkeys(("fffff", "ffffff"), ("ffff",)),
    **dict.fromkeys(("sf", "fz", "sffz", "rf", "rfz"), ("sfz",)),
    **dict.fromkeys(("fp", "sfp", "sfzp"), ("sfz", "p")),
    **{"sfpp": ("sfz", "pp"), "pf": ("mf",)},
}
_PEDALS = {"start": "ped", "change": "ped", "resume": "ped", "stop": "ped-up"}
# A file's jump may have any words after it, as in "D.S. al Coda (with repeats)".
_JUMP = r"(?i)(?:d\.? ?[cs]\b\.?|da capo|dal segno)"
REPEAT_AFTER_JUMP = "a repeat is not taken again after a jump"
# As in "p dolce" and "sempre ff".
_DYNAMIC = r"((?:sempre|subito|sub\.) )?([mpf]+)(?: |$)"
# A metronome mark that is typed as words, with the note from Unicode or from a music font.
_TYPED_BEATS = {
    **dict.fromkeys("♪\ueca7\ue1d7", Fraction(1, 2)),
    **dict.fromkeys("♩\ueca5\ue1d5", Fraction(1)),
    **dict.fromkeys("\U0001d15e\ueca3\ue1d3", Fraction(2)),
}
_TYPED_TEMPO = rf"([{''.join(_TYPED_BEATS)}]) ?([.\uecb7\ue1e7])? ?= ?(?:ca?\.? ?)?([0-9]{{1,4}})"
_JUMP_SOUNDS: dict[str, Jump] = {
    "segno": "segno",
    "coda": "coda",
    "tocoda": "dacoda",
    "fine": "fine",
    "dacapo": "D.C.",
    "dalsegno": "D.S.",
}
_SETTINGS = ("midi-channel", "volume", "pan")
_BOWED = (41, 42, 43, 44, 49, 50)
_PIZZICATO = 46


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
            elif (name := words(sign) if sign.tag == "symbol" else sign.tag) in ("segno", "coda"):
                jumps.append(_JUMP_SOUNDS[name])
            elif sign.tag == "rehearsal":
                measure.marker = words(sign)
                measure.headings.add(plain_words(measure.marker))
            elif sign.tag == "metronome":
                if sound is None or not sound.get("tempo"):
                    self._metronome(sign, time, measure)
            else:
                marks += self._marks(sign)
                others = sign.iterfind("other-dynamics") if not marks else ()
                texts += (text for text in map(words, others) if text.isprintable())
        text = " ".join(filter(None, texts))
        if typed := re.search(_TYPED_TEMPO, text):
            beats = _TYPED_BEATS[typed[1]] * (Fraction(3, 2) if typed[2] else 1)
            self._tempo(int(typed[3]) * beats, time, measure)
        if jump := self._jump_in(text):
            jumps, text = [jump], ""
        elif (found := re.match(_DYNAMIC, text)) and found[2] in DYNAMICS:
            marks, text = [*marks, found[2]], f"{found[1] or ''}{text[found.end() :]}".strip()
        else:
            measure.headings.add(plain_words(text))
        program = self._bowing(text.lower(), sound)
        if sound is not None:
            self._tempo(number_or_none(sound.get("tempo")), time, measure)
            heard = [jump for name, jump in _JUMP_SOUNDS.items() if sound.get(name, "no") != "no"]
            if heard and not (jumps and jumps[0].startswith(heard[0])):
                jumps, text = heard, ""
            marks += self._sound_marks(sound, marks)
            measure.opens_repeat |= sound.get("forward-repeat") == "yes"
            # Some editors write 0 or less for "no change".
            percent = number_or_none(sound.get("dynamics"))
            if percent is not None and percent > 0 and "sfz" not in marks:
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
        if sign_in(text) == UNCLEAR and not re.search("[0-9]", text):
            self._setting.doubts.add(f"{quote(text)} is not followed as a jump")
        if time and jumps == ["coda"] and (sound is None or not sound.get("coda")):
            jumps = ["dacoda"]
        measure.jumps += ((time, jump) for jump in jumps)
        measure.remarks += (Remark(printed, staff, "marks", mark) for mark in marks)
        has_tempo = element.find("*/metronome") is not None or element.find("*[@tempo]") is not None
        if text and has_tempo and not time and 0 in measure.tempos and _is_a_tempos_name(text):
            measure.tempo_words = text.replace("( )", "").strip()
        elif text:
            measure.remarks.append(Remark(printed, staff, "words", text))
        if program:
            measure.remarks.append(Remark(printed, staff, "program", program))

    def _jump_in(self, text: str) -> Jump | None:
        sign = sign_in(text)
        if sign == UNCLEAR and (found := re.match(_JUMP, text)):
            if re.search(r"(?i)\b(?:with|con|mit|avec) (?:r[eiéè]p|wied)", text):
                self._setting.doubts.add(REPEAT_AFTER_JUMP)
            goal = re.search("fine|coda", plain_words(text[:80]))
            sign = sign_in(found[0].upper() + (f" al {goal[0]}" if goal else ""))
        is_mere_word = sign in ("", UNCLEAR, "coda") or plain_words(text) in END_WORDS
        return None if is_mere_word else cast(Jump, sign)

    def _metronome(self, element: Element, time: int, measure: Measure) -> None:
        units = _beat_units(element)
        count = re.search(r"[0-9]{1,6}(?:\.[0-9]{1,6})?", words(element.find("per-minute")))
        if units and count:
            self._tempo(Fraction(count[0]) * units[0], time, measure)
        elif len(units) == 2:
            # Note = note: the new beat, on the right, lasts as long as the old one.
            measure.tempo_ratios[time] = units[1] / units[0]
        elif element.find("metronome-relation") is not None:
            self._setting.doubts.add("a mark that equates groups of notes is not played")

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
        if tempo and SLOWEST <= tempo <= FASTEST:
            measure.tempos[time] = tempo
        elif tempo:
            self._setting.doubts.add(f"a tempo outside {SLOWEST} to {FASTEST:,} is ignored")


def _is_a_tempos_name(text: str) -> bool:
    gradual = gradual_in(text)
    return not (sign_in(text) or "=" in text) and (not gradual or gradual[:2] == ("a tempo", None))


def dynamics_in(element: Element) -> list[Mark]:
    found = [words(sign) if sign.tag == "other-dynamics" else sign.tag for sign in element]
    marks = (mark for name in found for mark in _OTHER_DYNAMICS.get(name, (name,)))
    return [mark for mark in marks if mark in names.DYNAMICS]


def _beat_units(metronome: Element) -> list[Fraction]:
    """The length of each note that the mark shows, or nothing if a side has several."""
    notes = metronome.findall("metronome-note")
    if notes and (len(notes) != 2 or metronome.find("*/metronome-tuplet") is not None):
        return []
    units: list[Fraction] = []
    last = Fraction(0)
    tied = set(metronome.iterfind("beat-unit-tied/beat-unit"))
    for sign in islice(metronome.iter(), 40):
        if sign.tag in ("beat-unit", "metronome-type"):
            last = names.NOTE_TYPES.get(words(sign), Fraction(0))
            units.append(last + (units.pop() if sign in tied and units else 0))
        elif sign.tag in ("beat-unit-dot", "metronome-dot") and units:
            last /= 2
            units[-1] += last
    return units if all(units) else []
