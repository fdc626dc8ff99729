"""The text that `:insert` puts into the editor, checked to play there what was heard."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from mutui.lang import Options, Score
from mutui.lang.reading.compiler import compile_source
from mutui.lang.reading.registry import Notation
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.parameters import Names
from mutui.lang.score.source import Source
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.entering import inserted, phrase_text
from mutui.lang.writing.song import Song
from mutui.session.errors import UserError
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.entered import Line

_CHANNEL_LINES = {"nas": "CHANNEL {}\n", "abc": "%%MIDI channel {}\n", "mml": "@ch{}\n"}
_NAMED_CONTROL = re.compile(r"(\bcontrol\s+)(\w[\w-]*)", re.IGNORECASE)
_UNLIKE = "other settings are in force here, so the song does not play as it was heard"


class Insertion(NamedTuple):
    """`text` is all of the editor's new text."""

    text: str
    cursor: int
    is_respelled: bool = False
    warning: str = ""


def insertion(
    lines: Sequence[Line],
    source: Source,
    notation: Notation,
    offset: int,
    names: Names,
    is_new: bool,
) -> Insertion:
    """The lines as they were typed if that will do, and else note by note.

    They take the channel that is in force at the offset, unless they had one of their own or only
    one of the two is the drums. A song that `is_new` gets their heading too.
    """
    before, after = source.text[:offset], source.text[offset:]
    lead = "\n" if before and not before.endswith("\n") else ""
    heard = phrases.in_sequence([line.untransposed for line in lines])
    is_typed = all(line.notation is notation for line in lines)
    typed = lines[0].excerpt.heading * is_new + "".join(_text_of(line, names) for line in lines)

    def unchecked(text: str, warning: str = "") -> Insertion:
        text = before + whole_lines(text)
        return Insertion(text + after, len(text), not is_typed, warning)

    def whole_lines(text: str) -> str:
        return lead + text.rstrip("\n") if lead else text

    if is_typed and not heard.notes:
        return unchecked(typed)
    options = Options(interactive=True, written=True, tune_at=len(before.rstrip()), names=names)
    original = Draft(Song(compile_source(source, notation, options), options), options)
    here, naming = original.song.in_force(offset).channel, _CHANNEL_LINES.get(notation.name, "")
    chosen = lines[-1].after.channels
    is_free = not (chosen.chosen or chosen.named or DRUM_CHANNEL in (here, *heard.channels))
    if is_free and len(heard.channels) == 1:
        heard = phrases.moved(heard, lambda _: here)

    def closed(text: str) -> str:
        """With a line that goes back to the offset's channel, if the text has left it."""
        song = original.rewritten([Replacement(offset, offset, lead + text)]).song
        return text + naming.format(here) * (
            song.in_force(offset + len(lead + text)).channel != here
        )

    as_typed = [typed, naming.format(heard.notes[0].channel) + typed] if is_typed else []
    heard = heard if is_typed else replace(heard, controls=())
    drafts: list[tuple[Draft, bool]] = []
    for text in chain(as_typed, _respelled(heard, original, offset, lead, here)):
        with suppress(Refusal):
            draft = inserted(original, offset, whole_lines(closed(text)), heard, not naming)
            drafts.append((draft, text not in as_typed))
            if len(draft.replacements) == 1:
                break
    if drafts:
        # The best is the one after which the fewest other notes had to be mended.
        draft, is_respelled = min(drafts, key=lambda found: len(found[0].replacements))
        return Insertion(draft.song.source.text, draft.cursor, is_respelled)
    for text in as_typed[:1] or _respelled(heard, original, offset, lead, here):
        with suppress(Refusal):
            text = closed(text)
        return unchecked(text, _UNLIKE)
    raise UserError("these notes cannot be written here; :save FILE writes them")


def _text_of(line: Line, in_the_song: Names) -> str:
    """As it was typed, but with a controller's number where the song gives its name to another."""

    def numbered(found: re.Match[str]) -> str:
        meant = line.excerpt.names.parameter(found[2])
        if meant and meant.kind == "controller" and meant != in_the_song.parameter(found[2]):
            return f"{found[1]}{meant.number}"
        return found[0]

    text = line.excerpt.text
    return _NAMED_CONTROL.sub(numbered, text) if line.notation.name == "nas" else text


def _respelled(heard: Score, draft: Draft, offset: int, lead: str, channel: int) -> Iterator[str]:
    """The notes for the offset, where `channel` is in force; nothing if they cannot be spelled."""
    text, naming = "", _CHANNEL_LINES.get(draft.song.piece.lang, "")
    with suppress(Refusal):
        for own in heard.channels or (channel,):
            if own != channel:
                text += naming.format(channel := own)
            song = draft.rewritten([Replacement(offset, offset, lead + text)]).song
            part = replace(heard, notes=tuple(note for note in heard.notes if note.channel == own))
            text += phrase_text(song, offset + len(lead + text), part).rstrip() + "\n"
        yield text
