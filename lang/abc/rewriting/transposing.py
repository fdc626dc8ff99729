"""Moves a whole tune to another key: its `K:` fields, chord symbols and every written note."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache

from mutui.lang.abc.fields.keys import KEY_ACCIDENTALS, SIGNED_LETTER, clefs_in, key_note
from mutui.lang.abc.playing.backing import USUAL_DRONE
from mutui.lang.abc.printer import Alteration, Key, key_of, natural_pitch, sign_of
from mutui.lang.abc.rewriting.printing import reprinted
from mutui.lang.abc.rewriting.slots import Slot
from mutui.lang.abc.rewriting.tune import Tune, alteration_of
from mutui.lang.abc.scale import STEPS, octave_steps, step_name
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.strings import unescaped
from mutui.lang.abc.text.tokens import QUOTED, token_pattern
from mutui.lang.score.chords import is_chord, transposed_symbol
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.pitch import LETTERS, key_alterations, key_tonic
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.song import Song
from mutui.lang.writing.spelling import Interval

_DRONE = r"(?m)(?P<opening>(?:^[ \t]*+(?:%%|I:)|\[I:)MIDI[ =]++)drone(?P<on>on)?(?![a-z])([ 0-9]*+)"
_WORD = re.compile(r"[^\s()]++")


def transposed(tune: Tune, interval: Interval) -> list[Replacement]:
    song, keys = tune.song, _Keys(tune, interval)
    changes = [*keys.changes, *_chord_changes(tune, interval), *_macro_changes(tune, interval)]
    changes += _drone_changes(song, interval.semitones)
    tune.layers = {name: slots for name, slots in tune.layers.items() if name[1] >= 0}
    for slot in (slot for slots in tune.layers.values() for slot in slots):
        own = interval.from_key(song.in_force(slot.start).sharps)
        for head in (*slot.graces, *slot.notes):
            head.keeps_sign = bool(head.sign)
            if not is_unpitched(tune, slot.start):
                head.retune(*_moved(head.step, head.alteration, own), head.keeps_sign)
    return [*changes, *reprinted(tune, {}, keys.at)]


def _macro_changes(tune: Tune, interval: Interval) -> Iterator[Replacement]:
    """What a macro replaces, what it stands for and each use of it must all move alike."""
    spans = [token[1:3] for token in tune.song.tokens if token.kind == "call"]
    for field in (field for field in tune.fields if field.letter == "m"):
        (_, start, end), others = field.span, field.parts[1:]
        middle = tune.text.find("=", start, end)
        spans += [(start, middle), (middle + 1, end), *((one.position, one.end) for one in others)]
    for start, end in spans:
        own = interval.from_key(tune.song.in_force(start).sharps)
        for note in token_pattern().finditer(tune.text, start, end):
            if note["note"]:
                step = STEPS[note[3]] + octave_steps(note[4])
                step, alteration = _moved(step, alteration_of(note[2] or "="), own)
                name = sign_of(alteration) * bool(note[2]) + step_name(step)
                yield Replacement(note.start(1), note.start(5), name)


def is_unpitched(tune: Tune, offset: int) -> bool:
    """Whether a note there is a drum's, by its channel or by its clef."""
    voice, answer = tune.place(offset).voice, False
    for start, owner, is_percussion in _clefs(tune):
        if start <= offset and owner in ("", voice):
            answer = is_percussion
    return answer or tune.song.in_force(offset).channel == DRUM_CHANNEL


@lru_cache(maxsize=1)
def _clefs(tune: Tune) -> list[tuple[int, str, bool]]:
    """Where each is given, for which voice, and whether it is for percussion.

    Those of the header's `K:` come first, since a voice's own outweighs them.
    """
    found: list[tuple[int, str, bool]] = []
    for field in (field for field in tune.fields if field.letter in "KV" and field.value):
        start, words = field.span.start, field.value.split()
        voice = words.pop(0) if field.letter == "V" else tune.place(start).voice
        found += ((start, voice, clef == "perc") for clef in clefs_in(" ".join(words)))
    found.sort(key=lambda clef: bool(clef[1]))
    return found if any(is_percussion for *_, is_percussion in found) else []


def _drone_changes(song: Song, semitones: int) -> Iterator[Replacement]:
    """A drone that is turned on with no pitches of its own is given some."""
    text, is_stated = song.source.text, False
    for found in re.compile(_DRONE).finditer(text, *song.extent) if semitones else ():
        if found["on"] and is_stated:
            continue
        is_stated = True
        given = [int(digits[:4]) for digits in found[3].split()]
        numbers = [*given, *USUAL_DRONE[len(given) : 3 if given else None]]
        for place in (1, 2):
            numbers[place] = (numbers[place] or USUAL_DRONE[place]) + semitones
            if not 0 < numbers[place] <= 127:
                raise Refusal("the drone would be beyond the range of MIDI")
        drone = f"{found['opening']}drone {' '.join(map(str, numbers))}"
        if found["on"]:
            yield Replacement(found.start(), found.start(), drone + ("]" if "[" in drone else "\n"))
        else:
            yield Replacement(found.start(), found.start() + len(found[0].rstrip()), drone)


def _moved(step: int, alteration: Alteration, interval: Interval) -> tuple[int, Alteration]:
    semitones, fifths = interval
    pitch = natural_pitch(step) + alteration + semitones
    step += 4 * fifths - 7 * ((7 * fifths - semitones) // 12)
    if alteration.denominator > 1 and pitch - natural_pitch(step) != alteration:
        raise Refusal("a microtone would have to be bent from another note")
    while not -2 <= (alteration := pitch - natural_pitch(step)) <= 2:
        step += 1 if alteration > 0 else -1
    return step, alteration


def _chord_changes(tune: Tune, interval: Interval) -> Iterator[Replacement]:
    text, quoted = (
        tune.song.source.text,
        [one[1:3] for one in tune.song.tokens if one.kind == "quoted"],
    )
    for part in (part for field in tune.fields if field.letter in "sU" for part in field.parts):
        quoted += [one.span() for one in re.compile(QUOTED).finditer(text, part.position, part.end)]
    for start, end in quoted:
        # One text can hold a row of chords or bass notes, as in "(e d c)".
        spans = [word.span() for word in _WORD.finditer(text, start + 1, end - 1)]
        if len(spans) < 2 or not all(is_chord(text[a:b]) for a, b in spans):
            spans = [(start + 1, end - 1)]
        sharps = tune.song.in_force(start).sharps
        own = interval.from_key(sharps)
        for first, last in spans:
            symbol = text[first:last]
            if "\\" in symbol or "&" in symbol:
                # An accidental may be written as an escape, such as \u266f.
                plain = unescaped(symbol).replace("♯", "#").replace("♭", "b")
                symbol = plain if plain.isascii() and plain.isprintable() else symbol
            if is_chord(symbol):
                symbol = transposed_symbol(symbol, own.fifths, sharps + own.fifths)
                yield Replacement(first, last, symbol)


class _Keys:
    """The changes to the `K:` fields, and the key that each slot then has."""

    def __init__(self, tune: Tune, interval: Interval) -> None:
        self._tune, self._interval = tune, interval
        self.changes: list[Replacement] = []
        # By voice, each field's offset and the key that it leaves. The header has no name.
        self._keys: dict[str, list[tuple[int, Key]]] = {}
        song = tune.song
        self._sharps = {}
        for key in song.written.statements:
            if key.kind == "key" and key.span.source == song.source.name:
                self._sharps[key.span.start] = key.value
            elif key.kind == "key" and interval.fifths:
                raise Refusal("the key is written in an included file", key.span)
        for field in tune.fields:
            if field.letter == "K":
                self._restate(field)
        # The first voice gives the tune its key.
        for voice in list(dict.fromkeys(name for name, _ in tune.layers))[1:]:
            self._keep_for_drums(voice, tune.layers.get((voice, 0), []))

    def _keep_for_drums(self, voice: str, slots: list[Slot]) -> None:
        """A voice of drums is given its old key, where the new one would put signs on its notes."""
        if not slots or voice in self._keys:
            return
        first = slots[0]
        old, new = key_of(first.place), self.at(first)
        sharps = self._tune.song.in_force(first.start).sharps
        is_plain = list(old) == [key_alterations(sharps)[letter] for letter in LETTERS]
        letters = {head.step % 7 for slot in slots for head in slot.notes}
        is_drums = all(is_unpitched(self._tune, slot.start) for slot in slots)
        if is_plain and is_drums and any(old[letter] != new[letter] for letter in letters):
            self._keys[voice] = [(first.start - 1, old)]
            field = f"[K:{key_tonic(sharps, minor=False)}]"
            self.changes.append(Replacement(first.lead, first.lead, field))

    def at(self, slot: Slot) -> Key:
        if not self._interval.fifths:
            return key_of(slot.place)
        return self._before(slot.place.voice, slot.start)

    def _before(self, voice: str, offset: int) -> Key:
        for keys in (self._keys.get(voice, []), self._keys.get("", [])):
            if place := bisect_left(keys, offset, key=lambda key: key[0]):
                return keys[place - 1][1]
        # A macro in the header is read where it is used.
        return next(iter(self._keys.get("", [])), (0, (0,) * 7))[1]

    def _restate(self, field: Field) -> None:
        start, end = field.span[1:]
        text, voice = self._tune.text[start:end], self._tune.place(start).voice
        sharps = self._sharps.get(start)
        tonic = None if sharps is None else key_note(text)
        old = self._tune.song.in_force(start).sharps if sharps is None else sharps
        interval = self._interval.from_key(old)
        # With K:none the notes take accidentals, and a drum's key has nowhere to move to.
        if (voice and is_unpitched(self._tune, start)) or (sharps is not None and tonic is None):
            interval = Interval(0, 0)
        key = list(self._before(voice, start))
        if sharps is not None:
            key = [key_alterations(sharps + interval.fifths)[letter] for letter in LETTERS]
        if tonic is not None and interval.fifths:
            name = key_tonic(tonic.fifths + interval.fifths, minor=False) + tonic.mode
            self.changes.append(Replacement(start, start + tonic.end, name))
        is_explicit = any(word.startswith("exp") for word in text.lower().split())
        if is_explicit:
            key = [0] * 7
        self._move_accidentals(text, start, key, interval, is_explicit)
        self._keys.setdefault(voice, []).append((start, key))

    def _move_accidentals(
        self, text: str, start: int, key: list[Alteration], interval: Interval, is_explicit: bool
    ) -> None:
        """Put them into `key`. In an explicit key, the naturals may need signs now too."""
        named = set()
        end = len(text)
        for group in KEY_ACCIDENTALS.finditer(text):
            end = group.end()
            for found in SIGNED_LETTER.finditer(text, *group.span()):
                step, alteration = _moved(STEPS[found[2]], alteration_of(found[1]), interval)
                key[step % 7] = alteration
                named.add(STEPS[found[2]] % 7)
                name = step_name(step % 7 + 7 * found[2].islower())
                if interval.fifths:
                    span = start + found.start(), start + found.end()
                    self.changes.append(Replacement(*span, sign_of(alteration) + name))
        added = ""
        for letter in sorted(set(range(7)) - named) if is_explicit else ():
            step, alteration = _moved(letter, 0, interval)
            key[step % 7] = alteration
            added += f" {sign_of(alteration)}{step_name(step % 7 + 7)}" if alteration else ""
        if added:
            self.changes.append(Replacement(start + end, start + end, added))
