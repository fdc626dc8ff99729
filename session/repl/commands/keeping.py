"""Commands that keep what was entered, in a file or in the editor."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mutui.lang import Compilation, Score, compile_text
from mutui.lang.reading.registry import NOTATIONS, by_extension
from mutui.lang.reading.text import counted, quote
from mutui.lang.score.timing import format_time
from mutui.session.errors import UserError, cause
from mutui.session.files.formats import MIDI, NAMIDI, SOUNDS, UNKNOWN_FORMAT, format_of
from mutui.session.files.kinds import other_format
from mutui.session.files.set_names import EXTENSION, is_set
from mutui.session.files.storage import replacing
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command
from mutui.session.repl.front_end import FrontEnd
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.entered import EnteredLines, Line
from mutui.session.repl.lines.heard import NOTHING_ENTERED, Heard
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace
from mutui.session.repl.sets.keeper import SetKeeper, summary
from mutui.session.repl.sets.writing import labelled_parts

_NAMIDI = NOTATIONS["nas"]
_FOR_PERFORMANCES = (MIDI, *SOUNDS, NAMIDI)


@dataclass
class KeepingCommands:
    _transport: Transport
    _entered: EnteredLines
    _loops: Mapping[str, Line]
    _heard: Heard
    _front_end: FrontEnd
    _keeper: SetKeeper
    _pace: ScriptPace
    # The files that `:save` has written, and so may replace without being told to.
    _saved: set[Path] = field(default_factory=set)

    def commands(self) -> list[Command]:
        return [
            Command(
                ":save FILE", "keep a set, a performance or the lines", self.save, offers.files
            ),
            Command(
                ":save! FILE", "the same, over a file that exists", self.save_over, offers.files
            ),
            Command(
                ":insert [LOOP]",
                "put lines or a loop in the editor",
                self.insert,
                offers.loops(self._transport),
            ),
        ]

    def save(self, arguments: Arguments, overwrite: bool = False) -> list[Reply]:
        target = arguments.path()
        if is_set(target):
            return self._save_set(target, overwrite)
        format, lines = format_of(target), self._entered.lines
        is_as_typed = lines and lines[-1].notation is by_extension(target)
        if format in _FOR_PERFORMANCES or (format and not is_as_typed):
            self._pace.catch_up()
            if performance := self._heard.performance():
                return self._save_performance(performance, target, overwrite)
        heard = self._heard.score()
        if has_no_extension := not target.suffix:
            target = target.with_suffix(self._entered.notation.extensions[0])
        if (kind := other_format(target)) and not format_of(target):
            raise UserError(f"{target} would be {kind} that mutui cannot write; {UNKNOWN_FORMAT}")
        replies = []
        text = self._transcript_for(target, heard)
        # Only a format that was asked for may lose some of what was heard.
        could_lose = has_no_extension and by_extension(target) is not _NAMIDI
        if text is None and (could_lose or not format_of(target)):
            # `:save!` allowed replacing the file that was named, and this is another one.
            target, overwrite = target.with_suffix(_NAMIDI.extensions[0]), False
            replies.append(
                reply("warning", "only NAMIDI can say what was heard, so the file is .nas")
            )
        self._refuse_to_replace(target, overwrite)
        if text is None:
            replies += (losses := export_replies(Compilation(heard), target, self._transport))
            if losses and by_extension(target) is _NAMIDI:
                replies.append(reply("info", f":save {target.with_suffix('.mid')} keeps these too"))
        else:
            _write(text, target)
        self._saved.add(target)
        if self._transport.live_loops:
            replies.append(reply("info", f":save {target.with_suffix(EXTENSION)} keeps the loops"))
        form = "" if text is not None else ", written out note by note"
        return [
            *replies,
            reply("echo", f"saved {target}: {counted(len(heard.notes), 'note')}{form}"),
        ]

    def save_over(self, arguments: Arguments) -> list[Reply]:
        return self.save(arguments, overwrite=True)

    def insert(self, arguments: Arguments) -> list[Reply]:
        # Importing the rewriters at the start would delay the first prompt.
        from mutui.session.repl.lines.insertion import insertion

        (source, notation, offset), entered = self._front_end.place_for_lines(), self._entered
        name = arguments.name("the loop's name") if arguments else None
        if name and name not in self._loops:
            raise UserError(f"no loop is called {quote(name)}")
        lines = [self._loops[name]] if name else entered.lines[entered.inserted :]
        if not lines:
            raise UserError(
                "nothing has been entered since the last :insert"
                if entered.lines
                else NOTHING_ENTERED
            )
        if notation is not _NAMIDI and any(line.notation is not notation for line in lines):
            raise UserError(
                f"the file is {notation.title}, and these lines are not; :save FILE writes them"
            )
        names, is_new = entered.names().for_songs, not self._transport.score.length
        text, cursor, is_respelled, warning = insertion(
            lines, source, notation, offset, names, is_new
        )
        self._front_end.rewrite(source.text, text, cursor)
        if not name:
            entered.inserted += len(lines)
        form = ", written out note by note" if is_respelled else ""
        done = reply("echo", f"inserted {counted(len(lines), 'line')}{form}")
        return [reply("warning", warning), done] if warning else [done]

    def _save_set(self, target: Path, overwrite: bool) -> list[Reply]:
        if not (self._loops or self._entered.lines):
            raise UserError(NOTHING_ENTERED)
        self._refuse_to_replace(target, overwrite or target == self._keeper.path)
        self._pace.catch_up()
        kept = self._keeper.save(lambda text: _write(text, target))
        self._saved.add(target)
        replies = []
        lines = [*kept.entered.lines, *(part.line for part in labelled_parts(kept))]
        if any(line.includes for line in lines):
            loss = "lines from an include on are left out, and their loops are written note by note"
            replies.append(reply("warning", f"a set includes no files, so {loss}"))
        if self._transport.score.length:
            replies.append(reply("info", "the song is no part of the set; it has its own file"))
        return [*replies, reply("echo", f"saved {target}: {summary(kept)}")]

    def _save_performance(self, heard: Score, target: Path, overwrite: bool) -> list[Reply]:
        self._refuse_to_replace(target, overwrite)
        replies = export_replies(Compilation(heard), target, self._transport)
        self._saved.add(target)
        if self._transport.performance.is_cut:
            replies.append(reply("warning", "it was too long to remember, so its start is missing"))
        if lost := self._transport.performance.lost:
            hole = f"it lacks {counted(lost, 'message')} from a time when mutui was held up"
            replies.append(reply("warning", hole))
        size = f"{counted(len(heard.notes), 'note')} in {format_time(heard.duration)}"
        return [*replies, reply("echo", f"saved {target}: {size}, as they were heard")]

    def _refuse_to_replace(self, target: Path, overwrite: bool) -> None:
        if not overwrite and target not in self._saved and _has_contents(target):
            raise UserError(f"{target} exists already; :save! {target} replaces it")

    def _transcript_for(self, target: Path, heard: Score) -> str | None:
        """The text as it was typed, if that would play the same from this file."""
        if not self._entered.lines:
            return None
        transcript = self._entered.transcript_of(self._entered.lines[-1].notation)
        wanted = by_extension(target)
        if wanted is not transcript.notation and (wanted or format_of(target)):
            return None
        piece = compile_text(transcript.text, transcript.notation.name, path=target)
        return transcript.text if piece.ok and phrases.sound_alike(piece.score, heard) else None


def export_replies(piece: Compilation, target: Path, transport: Transport) -> list[Reply]:
    """Write the file, and warn of whatever its format cannot hold."""
    from mutui.session.files.export import export

    warnings = export(piece, target, transport.wiring.soundfont)
    return [reply("warning", warning) for warning in warnings]


def _has_contents(path: Path) -> bool:
    return os.path.isfile(path) and path.stat().st_size > 0  # noqa: PTH113 (Path's can raise)


def _write(text: str, target: Path) -> None:
    try:
        with replacing(target) as file:
            file.write(text.encode("utf-8", "replace"))
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None
