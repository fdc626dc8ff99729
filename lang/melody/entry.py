"""Melody that is typed into the REPL or entered from a keyboard."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from mutui.lang.melody.tree import ENTRY_POINT, KEYWORDS, LENGTHS, TICKS_A_BEAT
from mutui.lang.reading.cursor import plain_text
from mutui.lang.reading.reader import Fragment
from mutui.lang.score.pitch import pitch_name

# Brackets and a delay are one token each, so that a pitch or a length is never taken for a name.
_TOKEN = re.compile(r"\([^()|]*+\)|@\s*+\w++|[^\W\d]\w*|[0-9]+|\S")
_DEFINED = re.compile(r"\bdefine\s++(\w+)")
_PLAY = re.compile(r"\bplay\b")
_BEFORE_A_TERM = ("|", "is", "times", "play")
_UNFINISHED = (*_BEFORE_A_TERM, "@", "define", "repeat")
_LOWEST, _HIGHEST = 11, 120
_EDGE_NAMES = {_LOWEST: "Cb0", _HIGHEST: "B#8"}


def is_unfinished(entry: str) -> bool:
    last = "".join(_TOKEN.findall(entry)[-1:])
    return last in _UNFINISHED or entry.rfind("(") > max(entry.rfind(")"), entry.rfind("|"))


def enter(transcript: str, entry: str) -> list[Fragment]:
    fragments = []
    defined = set(_DEFINED.findall(transcript))
    if ENTRY_POINT in defined and not _PLAY.search(transcript):
        # The first `play` would otherwise take the place of what has been heard.
        fragments.append(Fragment(f"play {ENTRY_POINT}\n"))
    text = plain_text(entry)
    done, plays = 0, bool(_PLAY.search(text))
    for place, addition in _additions(text, defined):
        fragments += [Fragment(entry[done:place], done), Fragment(addition)]
        done, plays = place, plays or addition == "play "
    fragments += [Fragment(entry[done:], done), Fragment("\n")]
    if ENTRY_POINT in _DEFINED.findall(text) and not plays:
        suffix = _suffix(_versions(ENTRY_POINT, defined) + 1)
        fragments.append(Fragment(f"play {ENTRY_POINT}{suffix}\n"))
    return [fragment for fragment in fragments if fragment.text]


def step_text(pitches: Sequence[int], beats: Fraction, before: str) -> str:
    names = ";".join(map(note_name, pitches))
    lengths = length_names(beats)
    if names and len(lengths) > 1:
        raise ValueError(f"Melody has no note of {beats} beats; it has no dots or ties")
    terms = " | ".join(f"note({names}, {name})" if names else f"pause({name})" for name in lengths)
    end = len(before)
    while end and before[end - 1].isspace():
        end -= 1
    last = "".join(_TOKEN.findall(before[max(0, end - 80) : end])[-1:])
    space = " " if before[-1:].strip() else ""
    if not last:
        return f"play {terms}"
    return space + (terms if last in _BEFORE_A_TERM else f"| {terms}")


def note_name(pitch: int) -> str:
    if not _LOWEST <= pitch <= _HIGHEST:
        raise ValueError("Melody has only the notes from C0 to B8")
    return _EDGE_NAMES.get(pitch) or pitch_name(pitch)


def length_names(beats: Fraction) -> list[str]:
    names, left = [], beats * TICKS_A_BEAT
    for name, ticks in LENGTHS.items():
        count, left = divmod(left, ticks)
        names += [name] * count
    if left or not names:
        raise ValueError(f"Melody has no length of {beats} beats; it has no triplets")
    return names


def _additions(text: str, defined: set[str]) -> Iterator[tuple[int, str]]:
    """`play` before each bare phrase, and a suffix for each name that has been defined again.

    A file cannot define a name twice, so the second `riff` is written `riff__2`.
    """
    renewed: set[str] = set()
    previous, previous_end, defining = "", 0, ""
    for token in _TOKEN.finditer(text):
        word = token[0]
        is_name = word.isidentifier() and word not in KEYWORDS
        after_a_term = previous not in (*_UNFINISHED, "note", "pause")
        on_new_line = after_a_term and "\n" in text[previous_end : token.start()]
        begins_term = is_name or word in ("note", "pause", "repeat")
        if word in ("define", "play"):
            renewed.add(defining)
        elif not previous or (on_new_line and begins_term):
            renewed.add(defining)
            yield token.start(), "play "
        if previous == "define":
            defining = word
        if is_name:
            is_new = previous == "define" or word in renewed
            if suffix := _suffix(_versions(word, defined) + is_new):
                yield token.end(), suffix
        previous, previous_end = word, token.end()


def _versions(name: str, defined: set[str]) -> int:
    count = 0
    while name + _suffix(count + 1) in defined:
        count += 1
    return count


def _suffix(version: int) -> str:
    return f"__{version}" if version > 1 else ""
