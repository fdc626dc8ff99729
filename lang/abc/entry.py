"""Text for the REPL's transcript."""

import re

from mutui.lang.abc.fields.field_reader import SECTION_BREAK
from mutui.lang.abc.text.lines import NOT_MUSIC
from mutui.lang.reading.reader import Fragment
from mutui.lang.score.words import sign_in

_HEADER = "X:1\nT:Untitled\nL:1/8\nK:C\n"
_BREAK = f"%%{SECTION_BREAK}\n"
_TEXT = r'"[^"\n]*+"|%.*|\[[A-UW-Za-z]:[^\][\n]*+\]'
# What could reach into another entry: repeats, jumps, voices, overlays, tuplets, macros and
# symbols, and a tie, broken rhythm, grace note or accidental that is left over at either end.
_REACHES_OUT = r"[:&!+H-W~h-w]|[\[|(][0-9]|^[\s|]*+[-<>]|[-<>}][\s|\])]*+$|[_^=][^|_^=]*+$"


def is_unfinished(entry: str) -> bool:
    music = _music_in(entry).rstrip()
    opened = music.rfind("|:")
    return music.endswith("\\") or (opened >= 0 and not re.search(r":[|:\]]", music[opened + 2 :]))


def transcript_pieces(previous: str, entry: str) -> list[Fragment]:
    stands_apart = (
        re.search(_REACHES_OUT, _music_in(entry))
        or re.search(r"(?m)^[ \t]*+V:", entry)
        or any(sign_in(words) for words in re.findall(r'"([^"\n]*+)"', entry))
    )
    fragments = []
    if not previous:
        fragments.append(Fragment(_HEADER))
    elif stands_apart and not previous.endswith(_BREAK):
        fragments.append(Fragment(_BREAK))
    for line in re.finditer(".+", entry):
        # A blank line or a new number would end the tune.
        if line[0].strip():
            if re.match(r"\s*+X:(?![|:])", line[0]):
                fragments.append(Fragment("% "))
            fragments += [Fragment(line[0], line.start()), Fragment("\n")]
    return [*fragments, Fragment(_BREAK)] if stands_apart else fragments


def _music_in(entry: str) -> str:
    lines = (line for line in entry.split("\n") if not re.match(NOT_MUSIC, line))
    return re.sub(_TEXT, "", "\n".join(lines))
