"""Commands that show the song, or what has been entered, as plain text."""

from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from mutui.lang import Score
from mutui.lang.registry import NOTATIONS
from mutui.session.listing.events import EventTable, describe
from mutui.session.repl.arguments import Arguments
from mutui.session.repl.play_commands import tick_of
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.text_commands import current_piece

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl

_MOST_SYSTEMS = 4
_MOST_EVENTS = 200


def show(repl: "Repl", arguments: Arguments) -> list[Reply]:
    from mutui.session.compiling.score_index import ScoreIndex
    from mutui.session.roll.palette import Palette
    from mutui.session.roll.printing import systems
    from mutui.themes.loader import default_theme

    score, start, octave = _subject(repl, arguments)
    rest = replace(score, notes=tuple(note for note in score.notes if note.start >= start))
    palette = Palette(default_theme(), colourless=True)
    drawn = [
        "\n".join("".join(segment.text for segment in line).rstrip() for line in system)
        for system in islice(
            systems(ScoreIndex(rest), octave, repl.width, palette), _MOST_SYSTEMS + 1
        )
    ]
    if len(drawn) > _MOST_SYSTEMS:
        drawn[-1] = "… :show BAR begins at a later bar"
    return [reply("info", "\n\n".join(drawn) or "no notes")]


def list_events(repl: "Repl", arguments: Arguments) -> list[Reply]:
    score, start, octave = _subject(repl, arguments)
    table = EventTable(score)
    events = list(islice(table.starting_at(table.count_before(start)), _MOST_EVENTS + 1))
    rows = [("bar", "ch", "event", "length", "value")]
    for event in events[:_MOST_EVENTS]:
        position, channel, what, length, value = describe(event, score, octave)
        rows.append((position, str(channel or ""), what, length, value))
    lines = ["{:<9}{:>2}  {:<24}{:>7}{:>7}".format(*row).rstrip() for row in rows]
    if len(events) > _MOST_EVENTS:
        lines.append(f"… :list {score.bars.bar_at(events[-1][0])} goes on")
    return [reply("info", "\n".join(lines))]


def _subject(repl: "Repl", arguments: Arguments) -> tuple[Score, int, int]:
    """The score, the tick to begin at, and the octave that its notation gives middle C."""
    piece = current_piece(repl)
    start = tick_of(piece.score, arguments.name("the bar")) if arguments else 0
    return piece.score, start, NOTATIONS.get(piece.lang, repl.notation).reader.middle_c_octave
