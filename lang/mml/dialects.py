"""Tells which dialect of MML a text is in. They share their letters, but not their meaning."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from mutui.lang.mml.macros import DEFINITION, NAME, REPEAT_SIGN
from mutui.lang.score.source import Source

NOT_COMMANDS = re.compile(
    r"""(?=[/:#'"$%])(?:"""
    rf"""({REPEAT_SIGN})|//.*|/\*(?s:.*?)(?:\*/|\Z)|\#include.*|'[^'\n]*'|"[^"\n]*\""""
    rf"|{DEFINITION}|[$%]{NAME})"
)
GAME_OPENING = r"(?i:MML[ \t]*@)"

# One that is not closed takes the rest of the text.
GAME_COMMENT = r"//.*|/\*(?s:.*?)(?:\*/|\Z)"
_GAME_SCORE = re.compile(
    rf"""{GAME_COMMENT}|\#[ \t]*[A-Za-z]++[ \t]*+(?:'[^'\n]*'|"[^"\n]*")|\${NAME}"""
    rf"|(?P<opening>{GAME_OPENING})(?P<voices>(?:{GAME_COMMENT}|(?!{GAME_OPENING})[^;]|(?!))*+);?"
)
_GAME_OPENING = re.compile(GAME_OPENING)
_OWN_SIGN = re.compile(r"@(?:ch|pc)\s*+[0-9$%]|\#[ \t]*+(?:timebase|octave[ \t]+reverse)\b", re.I)
_THREE_MLE = re.compile(r"^[ \t]*+\[(?:Settings|Channel[0-9]++|3MLE EXTENSION)\]", re.M | re.I)
# The look ahead, for a capital or a character beyond ASCII, only saves time.
_SAKURA = re.compile(
    r"(?=[^\0-@\[-\x7f])(?:"
    r"(?<![A-Za-z#])(?:(?:Track|TRACK|TR|Channel|CHANNEL|CH|Tempo|TEMPO|Voice|VOICE|Time|TIME|Key"
    r"|TimeBase|TIMEBASE|Include|INCLUDE)[ \t]*+[(=]|(?:Track|TRACK|TR)[ \t]*+[0-9]"
    r"|TimeSignature|TrackName|KeyFlag|Reset(?:GM|GS|XG)|System\.[A-Z]|(?:Sub|Div|Rh?ythm)\s*+\{)"
    r"|(?:トラック|チャンネル|テンポ|音階|音符|音量|音色|拍子)[ \t]*+[(（=＝0-9０-９]"
    r"|(?:(?:[ドレミソラシ]|ファ)[ー ]*+){3})"
)
_MCK_ONLY = re.compile(
    r"^[ \t]*+(?:\#(?:PROGRAMM?ER|MAKER|EX-[A-Z]|BANK-CHANGE|AUTO-BANKSWITCH|OCTAVE-REV|GATE-DENOM)"
    r"|@(?:v|EN|EP|MP|DPCM|FM|N|OP)?[0-9]++\s*+=\s*+\{)",
    re.M,
)
_MCK_HEADER = re.compile(r"^\#(?:TITLE|COMPOSER|Title|Composer)[ \t]++[^\s'\"]", re.M)
# Capitals at the start of a line name channels, and music in lower case follows them.
_MCK_CHANNELS = re.compile(
    r"^[ \t]*+[A-Z]{1,16}+[ \t]++(?:(?P<setting>[tlovq@][0-9]|@v[0-9])"
    r"|(?:L[ \t]*+)?[\[{<>|:]*+[a-gr][-+#a-gr0-9.<>^&]*+(?![h-km-np-su-z]))",
    re.M,
)
_MUSIC_LINE = re.compile(r"^[ \t]*+[^\s#;/]", re.M)


class Foreign(NamedTuple):
    """A dialect that is not read, and where the text shows it."""

    name: str
    start: int
    end: int


def game_scores(text: str) -> Iterator[re.Match[str]]:
    """Each `MML@...;`, with the groups `opening` and `voices`."""
    if _GAME_OPENING.search(text):
        yield from (found for found in _GAME_SCORE.finditer(text) if found["opening"])


def shows_own_dialect(text: str) -> bool:
    return bool(_OWN_SIGN.search(commands_in(text)))


def foreign_dialect(text: str, source: Source | None = None) -> Foreign | None:
    if _OWN_SIGN.search(commands := commands_in(text)):
        return None
    if found := _THREE_MLE.search(commands):
        return Foreign("3MLE", *found.span())
    if any(game_scores(text)):
        return None
    if found := _mck_sign(commands):
        return Foreign("MCK", *found.span())
    if found := _SAKURA.search(commands):
        return Foreign("Sakura", *found.span())
    if source and source.guessed_encoding:
        # Sakura's own editor saves its Japanese commands in Shift-JIS.
        with suppress(UnicodeError):
            japanese = source.text.encode(source.guessed_encoding).decode("cp932")
            if _SAKURA.search(commands_in(japanese)):
                return Foreign("Sakura", 0, 0)
    return None


def commands_in(text: str) -> str:
    """The text with its comments, strings and macros' names blanked out."""
    return NOT_COMMANDS.sub(lambda found: found[1] or " " * len(found[0]), text)


def _mck_sign(commands: str) -> re.Match[str] | None:
    if found := _MCK_ONLY.search(commands):
        return found
    lines = list(_MCK_CHANNELS.finditer(commands))
    if not lines:
        return None
    # One such line could be a note in capitals among notes in lower case.
    is_clear = len(lines) > 1 or lines[0]["setting"]
    is_usual = 2 * len(lines) >= len(_MUSIC_LINE.findall(commands))
    has_settings = sum(bool(line["setting"]) for line in lines) > 1
    if _MCK_HEADER.search(commands) or (is_clear and is_usual):
        return lines[0]
    # A channel's line can be continued, but then the first one names its channel too.
    first = _MUSIC_LINE.search(commands)
    return lines[0] if has_settings and first and first.start() == lines[0].start() else None
