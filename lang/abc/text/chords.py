"""Finds the texts that look like chord symbols, and that a transposition has not changed."""

import re
from collections.abc import Iterator

from mutui.lang.abc.text.lines import NOT_MUSIC
from mutui.lang.score.chords import is_chord

_QUOTED = rf'(?m)^(?!s:){NOT_MUSIC}.*|%.*|\[[A-Za-z]:[^\]\n]*+\]|"([^"\n]*+)"'
# Chords as other countries write them: Hm, Fis7, a-moll, Sol7. And odd ones such as Cx9.
_FOREIGN = (
    r"(?:[A-Ha-h](?:is|es)?|[AEae]s|Do|Re|Mi|Fa|Sol|La|Si|DO|RE|MI|FA|SOL|LA|SI)[#b♯♭]?"
    r"(?:-?(?:m|M|dur|moll|(?:maj|min|dim|aug|sus|half|ped)[a-z]*)|[A-Za-z]{0,4}(?=[0-9]))?(?:[0-9/+°(].*)?"
)


def chords_left(old: str, new: str) -> Iterator[str]:
    """`old` and `new` are one tune, before and after it was moved to another key."""
    texts = ([one for one in re.findall(_QUOTED, tune) if one] for tune in (old, new))
    for before, after in zip(*texts, strict=False):
        words = _words(before)
        chords = [word for word in words if is_chord(word) or re.fullmatch(_FOREIGN, word)]
        # Among other words, "A" and "Do" are words too.
        if len(chords) < len(words):
            chords = [word for word in chords if re.search("[0-9#]|.m$", word)]
        if any(a == b and a in chords for a, b in zip(words, _words(after), strict=False)):
            yield before


def _words(text: str) -> list[str]:
    # The brackets of "C(add9)" are part of the chord, and those of "C(Am)" hold another.
    text = re.sub(r"(?<=\w)\([^A-H)][^)]*\)", "", text[:200].lstrip("^_<>"))
    words = re.findall(r"[^\s(),;\[\]]+", text)
    return [word for word in words if word.replace(".", "") != "NC"]
