"""The text that `:insert` puts into the editor, checked to play there what was heard."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from mutui.lang import Compilation, Options, Score, compile_text
from mutui.lang.reading.registry import Notation
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.parameters import NO_NAMES, Names
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.song import Song
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.entered import Line

_CHANNEL_LINES = {"nas": "CHANNEL {}\n", "abc": "%%MIDI channel {}\n", "mml": "@ch{}\n"}
_NAMED_CONTROL = re.compile(r"(\bcontrol\s+)(\w[\w-]*)", re.IGNORECASE)
_UNLIKE = "the text above leaves other settings in force, so this does not play as it was heard"


class Spot(NamedTuple):
    """A place in a song's text where music is to be put. Includes are found from `path`."""

    notation: Notation
    before: str
    path: Path | None = None
    names: Names = NO_NAMES

    def after(self, text: str) -> "Spot":
        return self._replace(before=self.before + text)


class Insertion(NamedTuple):
    text: str
    is_respelled: bool = False
    warning: str = ""


def insertion(lines: Sequence[Line], spot: Spot, needs_heading: bool) -> Insertion:
    """The lines as they were typed if that will do, and else note by note.

    They take the channel that is in force at the spot, unless they had one of their own or only
    one of the two is the drums. Either way, the text after them stays on its channel.
    """
    heard = phrases.in_sequence([line.untransposed for line in lines])
    is_typed = all(line.notation is spot.notation for line in lines)
    typed = "".join(_text_of(line, spot.names) for line in lines)
    if spot.before and not spot.before.endswith("\n"):
        spot = spot.after("\n")
    if is_typed and needs_heading:
        typed = lines[0].excerpt.heading + typed
    if is_typed and not heard.notes:
        return Insertion(typed)
    so_far = _compiled(spot)
    here, naming = _channel_at_end(so_far) or 1, _CHANNEL_LINES.get(spot.notation.name, "")
    chosen = lines[-1].after.channels
    is_free = not (chosen.chosen or chosen.named or DRUM_CHANNEL in (here, *heard.channels))
    if is_free and len(heard.channels) == 1:
        heard = phrases.moved(heard, lambda _: here)

    def closed(text: str) -> str:
        """With a line that goes back to the spot's channel, if the text has left it."""
        has_moved = (_channel_at_end(_compiled(spot.after(text))) or here) != here
        return text + naming.format(here) * has_moved

    first = naming.format(heard.notes[0].channel) if heard.notes else ""
    if not so_far.ok and spot.before.strip():
        # The text above is unfinished, as it is inside a pattern, so nothing can be checked.
        return Insertion(closed(typed if is_typed else next(_respelled(heard, spot, here), "")))
    for text in (typed, first + typed) if is_typed else ():
        if _plays(spot.after(text), so_far.score, heard, bool(naming)):
            return Insertion(closed(text))
    for text in _respelled(heard, spot, here):
        if not is_typed or _plays(spot.after(text), so_far.score, heard, bool(naming)):
            return Insertion(closed(text), is_respelled=True)
    return Insertion(closed(typed), warning=_UNLIKE)


def _text_of(line: Line, in_the_song: Names) -> str:
    """As it was typed, but with a controller's number where the song gives its name to another."""

    def numbered(found: re.Match[str]) -> str:
        meant = line.excerpt.names.parameter(found[2])
        if meant and meant.kind == "controller" and meant != in_the_song.parameter(found[2]):
            return f"{found[1]}{meant.number}"
        return found[0]

    text = line.excerpt.text
    return _NAMED_CONTROL.sub(numbered, text) if line.notation.name == "nas" else text


def _compiled(spot: Spot) -> Compilation:
    """The text up to the spot."""
    end = len(spot.before.rstrip())
    options = Options(interactive=True, written=True, tune_at=end, names=spot.names)
    return compile_text(spot.before, spot.notation.name, path=spot.path, options=options)


def _channel_at_end(piece: Compilation) -> int | None:
    main = next(iter(piece.sources.values()))
    state = piece.written and piece.written.in_force(main.name, len(main.text))
    return state.channel if state else None


def _plays(spot: Spot, so_far: Score, heard: Score, on_its_channels: bool) -> bool:
    """Whether the text up to the spot adds the tune that was heard. Its touch may differ."""
    piece = _compiled(spot)
    played = phrases.added(so_far, piece.score)[0]
    if not on_its_channels:
        played, heard = (phrases.moved(one, lambda _: 1) for one in (played, heard))
    lost = {found[2:5] for found in heard.controls} - {found[2:5] for found in piece.score.controls}
    return piece.ok and not lost and _tunes(played) == _tunes(heard)


def _tunes(score: Score) -> list[tuple[int, Fraction, int]]:
    """(channel, beats since the channel's first note, pitch) for each note."""
    firsts = {note.channel: note.start for note in reversed(score.notes)}
    return sorted(
        (note.channel, Fraction(note.start - firsts[note.channel], score.resolution), note.pitch)
        for note in score.notes
    )


def _respelled(heard: Score, spot: Spot, channel: int) -> Iterator[str]:
    """The notes for the spot, where `channel` is in force; nothing if they cannot be spelled."""
    text = ""
    with suppress(Refusal):
        for own in heard.channels or (channel,):
            if own != channel:
                text += _CHANNEL_LINES.get(spot.notation.name, "").format(channel := own)
            notes = tuple(note for note in heard.notes if note.channel == own)
            text += _part(replace(heard, notes=notes), spot.after(text))
        yield text


def _part(part: Score, spot: Spot) -> str:
    from mutui.lang.writing.entering import phrase_text

    return phrase_text(Song(_compiled(spot)), len(spot.before), part).rstrip() + "\n"
