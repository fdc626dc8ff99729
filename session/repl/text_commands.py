"""Commands for what has been entered: undoing it, keeping it, and looking at it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from mutui.lang import Compilation, Score, compile_text
from mutui.lang.registry import NOTATIONS, by_extension
from mutui.lang.text import counted, quote
from mutui.session.errors import UserError, cause
from mutui.session.files.export import FORMATS, UNKNOWN_FORMAT, export
from mutui.session.files.kinds import other_format
from mutui.session.files.storage import replacing
from mutui.session.input.step_entry import Spot
from mutui.session.repl import phrases
from mutui.session.repl.arguments import Arguments
from mutui.session.repl.insertion import insertion
from mutui.session.repl.replies import Reply, reply

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl

_NAMIDI = NOTATIONS["nas"]
_NOTHING = "nothing has been entered yet"


def lang(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        name = arguments.choice(*NOTATIONS)
        arguments.end()
        repl.take.notation = NOTATIONS[name]
    return f"{repl.notation.title}; try {repl.notation.reader.sample_entry}"


def undo(repl: "Repl", arguments: Arguments) -> str:
    arguments.end()
    line = repl.undo()
    if line is None:
        raise UserError("there is nothing to undo")
    return f"undone: {quote(' '.join(line.typed.split()))}"


def clear(repl: "Repl", arguments: Arguments) -> str:
    arguments.end()
    count = len(repl.take.lines)
    repl.take.clear()
    return f"forgot {counted(count, 'line')}"


def insert(repl: "Repl", arguments: Arguments) -> list[Reply]:
    notation, take = repl.front_end.editor_notation(), repl.take
    name = arguments.name("the loop's name") if arguments else None
    if name and name not in repl.loops:
        raise UserError(f"no loop is called {quote(name)}")
    lines = [repl.loops[name]] if name else take.lines[take.inserted :]
    if not lines:
        raise UserError(
            "nothing has been entered since the last :insert" if take.lines else _NOTHING
        )
    if notation is not _NAMIDI and any(line.notation is not notation for line in lines):
        raise UserError(
            f"the file is {notation.title}, and these lines are not; :save FILE writes them"
        )
    song = repl.front_end.song()
    path = next(iter(song.sources.values())).path if song else None
    spot = Spot(notation, repl.front_end.text_before_insertion(), path=path)
    text, is_respelled, warning = insertion(lines, spot, not repl.transport.score.length)
    repl.front_end.insert(text)
    if not name:
        take.inserted += len(lines)
    form = ", written out note by note" if is_respelled else ""
    done = reply("echo", f"inserted {counted(len(lines), 'line')}{form}")
    return [reply("warning", warning), done] if warning else [done]


def save(repl: "Repl", arguments: Arguments, overwrite: bool = False) -> list[Reply]:
    target, heard = arguments.path(), _heard(repl)
    if not target.suffix:
        target = target.with_suffix(repl.notation.extensions[0])
    if (kind := other_format(target)) and target.suffix.lower() not in FORMATS:
        raise UserError(f"{target} would be {kind} that mutui cannot write; {UNKNOWN_FORMAT}")
    replies = []
    text = _transcript_for(repl, target, heard)
    if text is None and target.suffix.lower() not in FORMATS:
        # Leave to replace one file is no leave to replace another.
        target, overwrite = target.with_suffix(_NAMIDI.extensions[0]), False
        replies.append(reply("warning", "only NAMIDI can say what was heard, so the file is .nas"))
    if not overwrite and target not in repl.saved and _has_contents(target):
        raise UserError(f"{target} exists already; :save! {target} replaces it")
    if text is None:
        replies += (losses := _export(repl, Compilation(heard), target))
        if losses and by_extension(target) is _NAMIDI:
            replies.append(reply("info", f":save {target.with_suffix('.mid')} keeps these too"))
    else:
        _write(text, target)
    repl.saved.add(target)
    form = "" if text is not None else ", written out note by note"
    return [*replies, reply("echo", f"saved {target}: {counted(len(heard.notes), 'note')}{form}")]


def save_over(repl: "Repl", arguments: Arguments) -> list[Reply]:
    return save(repl, arguments, overwrite=True)


def export_song(repl: "Repl", arguments: Arguments) -> list[Reply]:
    target = arguments.path()
    return [*_export(repl, current_piece(repl), target), reply("echo", f"wrote {target}")]


def current_piece(repl: "Repl") -> Compilation:
    """The song, or where there is none, what has been entered."""
    song = repl.front_end.song()
    return (
        song if song and song.score.length else Compilation(_heard(repl), lang=repl.notation.name)
    )


def _heard(repl: "Repl") -> Score:
    """The lines, and after them one round of the loops that are running."""
    loops = [repl.loops[name].phrase for name in repl.transport.live_loops if name in repl.loops]
    if not (loops or repl.take.lines):
        raise UserError(_NOTHING)
    if not loops:
        return repl.take.score()
    semitones = repl.transport.playback.transpose
    one_round = phrases.transposed(phrases.together(loops, repl.song_tempo), semitones)
    return phrases.in_sequence([repl.take.score(), one_round])


def _transcript_for(repl: "Repl", target: Path, heard: Score) -> str | None:
    """The text as it was typed, if that would play the same from this file."""
    if not repl.take.lines:
        return None
    transcript = repl.take.transcript_of(repl.take.lines[-1].notation)
    wanted = by_extension(target)
    if wanted is not transcript.notation and (wanted or target.suffix.lower() in FORMATS):
        return None
    piece = compile_text(transcript.text, transcript.notation.name, path=target)
    return transcript.text if piece.ok and phrases.sound_alike(piece.score, heard) else None


def _has_contents(path: Path) -> bool:
    return os.path.isfile(path) and path.stat().st_size > 0  # noqa: PTH113 (Path's can raise)


def _export(repl: "Repl", piece: Compilation, target: Path) -> list[Reply]:
    warnings = export(piece, target, repl.transport.wiring.soundfont)
    return [reply("warning", warning) for warning in warnings]


def _write(text: str, target: Path) -> None:
    try:
        with replacing(target) as file:
            file.write(text.encode("utf-8", "replace"))
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None
