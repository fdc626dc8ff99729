"""Commands that show or export the song, or else what has been entered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

from mutui.lang import Score
from mutui.session.listing.events import EventTable, describe
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command
from mutui.session.repl.commands.keeping import export_replies
from mutui.session.repl.lines.heard import Heard
from mutui.session.repl.replies import Reply, reply

_MOST_SYSTEMS = 4
_MOST_EVENTS = 200


@dataclass
class ViewCommands:
    _transport: Transport
    _heard: Heard
    # The columns that the roll may fill.
    _width: Callable[[], int]

    def commands(self) -> list[Command]:
        markers = offers.markers(self._transport)
        return [
            Command(":show [BAR]", "draw the piano roll", self.show, markers),
            Command(":list [BAR]", "list the events", self.list_events, markers),
            Command(
                ":export FILE",
                "write the song as .mid, .abc, .svg and so on",
                self.export,
                offers.files,
            ),
        ]

    def show(self, arguments: Arguments) -> list[Reply]:
        from mutui.session.compiling.score_index import ScoreIndex
        from mutui.session.roll.palette import Palette
        from mutui.session.roll.printing import systems
        from mutui.themes.loader import default_theme

        score, start, octave = self._subject(arguments)
        rest = replace(score, notes=tuple(note for note in score.notes if note.start >= start))
        palette = Palette(default_theme(), colourless=True)
        drawn = [
            "\n".join("".join(segment.text for segment in line).rstrip() for line in system)
            for system in islice(
                systems(ScoreIndex(rest), octave, self._width(), palette), _MOST_SYSTEMS + 1
            )
        ]
        if len(drawn) > _MOST_SYSTEMS:
            drawn[-1] = "… :show BAR begins at a later bar"
        return [reply("info", "\n\n".join(drawn) or "no notes")]

    def list_events(self, arguments: Arguments) -> list[Reply]:
        score, start, octave = self._subject(arguments)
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

    def export(self, arguments: Arguments) -> list[Reply]:
        from mutui.session.files.export import left_out

        target = arguments.path()
        warnings = export_replies(self._heard.song_or_lines(), target, self._transport)
        warnings += (reply("warning", one) for one in left_out(self._transport.playback))
        return [*warnings, reply("echo", f"wrote {target}")]

    def _subject(self, arguments: Arguments) -> tuple[Score, int, int]:
        """The score, the tick to begin at, and the octave that its text gives middle C."""
        piece = self._heard.song_or_lines()
        return piece.score, arguments.tick(piece.score) if arguments else 0, piece.middle_c_octave
