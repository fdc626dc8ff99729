"""ANSI music, as the rest of mutui sees it."""

import re

from mutui.lang.ansi import entry
from mutui.lang.ansi.commands import COMMAND, understand
from mutui.lang.ansi.interpreter import AnsiInterpreter
from mutui.lang.ansi.passages import CLOSING, OPENING, has_sound_statement
from mutui.lang.ansi.sauce import find_sauce
from mutui.lang.ansi.voice import MIDDLE_C_OCTAVE
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Reader

_MUSIC_STRING = re.compile(rf"{OPENING}[^\x1b\x0e♫]*+{CLOSING}")
_BBS_MUSIC_OR_SAUCE = re.compile(rb"\x1b\[[MN|][\w .<>#+-]{3}|SAUCE00")
_SETTINGS = ("octave", "length", "tempo", "articulation")
# The first byte of a program that GW-BASIC has tokenised or protected, or that QuickBASIC has
# packed. UTF-16 begins with two of the same bytes, and has a zero in its first character.
_TOKENISED = re.compile(rb"(?!\xff\xfe.\0|\xfe\xff\0)(?:\xfe|[\xfc\xfd\xff].*?\0)", re.DOTALL)


class AnsiMusicReader(Reader):
    middle_c_octave = MIDDLE_C_OCTAVE
    flat_sign = "-"
    allows_binary = True
    keywords = ("MN", "ML", "MS", "MF", "MB")
    lexer_name = "AnsiMusicLexer"
    template = "T120 O2 L4 MN\nC E G > C\n"
    sample_entry = "O2 L8 C D E F G4"
    enter = staticmethod(entry.enter)

    def read(self, job: Job) -> None:
        AnsiInterpreter(job).play()

    def likeness(self, text: str) -> float:
        if _MUSIC_STRING.search(text):
            return 1.0
        if has_sound_statement(text):
            return 0.8
        if "\x1b[" in text:
            return 0.5
        sauce = find_sauce(text)
        music = text[: sauce.start] if sauce else text
        commands = [understand(written) for written in COMMAND.findall(music)]
        kinds = {command.kind for command in commands if not command.slip}
        strays = sum(command.kind == "nothing" and bool(command.slip) for command in commands)
        if kinds.isdisjoint(_SETTINGS) or kinds.isdisjoint(("note", "numbered")):
            return 0.0
        return 0.7 if not strays else 0.5 if 20 * strays <= len(commands) else 0.0

    def legacy_encoding(self, data: bytes) -> str | None:
        return "cp437" if b"\x1b[" in data or b"SAUCE00" in data else None

    def refusal(self, data: bytes) -> str | None:
        if not _TOKENISED.match(data) or _BBS_MUSIC_OR_SAUCE.search(data):
            return None
        return (
            'this program is tokenised, not text; load it in BASIC and SAVE "NAME",A '
            "(in QuickBASIC, save it as text)"
        )


READER = AnsiMusicReader()
