"""Commands that start and end live loops."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.timing import Tempo
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments, checked_name
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.lines.echo import describe
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.live.parts import Part
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace


@dataclass
class LoopCommands:
    _transport: Transport
    _entered: EnteredLines
    _loops: LiveLoops
    _tempos: Tempos
    _pace: ScriptPace
    # Puts text at the next prompt.
    _offer_draft: Callable[[str], None]

    def commands(self) -> list[Command]:
        names = offers.loops(self._transport)
        return [
            Command(
                ":loop NAME [PHRASE]",
                "repeat a phrase from the next bar, or edit it",
                self.loop,
                lambda typed: offers.matching(typed, self._loops),
            ),
            Command(":unloop [NAME]", "end a loop, or all, at the bar line", self.unloop, names),
        ]

    def loop(self, arguments: Arguments) -> list[Reply]:
        if not arguments:
            return [reply("echo", f"loops: {listed(self._transport.live_loops)}")]
        name = arguments.word("the loop's name")
        checked_name(name, "write :loop NAME PHRASE, as in :loop bass …")
        if not arguments and name in self._loops:
            return self._edit(name)
        # It is read as if it were the next line, but untransposed: the engine transposes loops.
        line, added, _ = self._entered.read(
            arguments.verbatim("the phrase"),
            self._tempos.of_lines,
            0,
            arguments.answers,
            keeps_sound=True,
        )
        if not line.phrase.length:
            raise UserError(
                "this phrase takes no time, so it cannot repeat; give it a note or a rest"
            )
        self._pace.catch_up()
        warnings = added.warnings
        if added.sets_tempo and self._transport.score.length:
            warnings.append(
                reply("warning", "loops keep the song's tempo; change that with :tempo")
            )
        elif added.sets_tempo:
            self._tempos.set_for_lines(line.after.tempo)
        self._tempos.share_with_loops(self._entered.tempo)
        self._loops.start(part := Part(name, line))
        phrase = replace(part.line.phrase, tempos=(Tempo(0, self._tempos.of_song),))
        played = describe(phrase, added.ending.middle_c_octave, added.spellings)
        return [*warnings, reply("echo", f"loop {name}: {played}")]

    def unloop(self, arguments: Arguments) -> str:
        running = self._transport.live_loops
        ends_all = not arguments
        names = arguments.verbatim("the loop's name").split() if arguments else running
        for name in names:
            if name not in running:
                hint = suggestion(name, running) or f"; loops: {listed(running)}"
                raise UserError(f"no loop is called {quote(name)}{hint}")
        self._pace.catch_up()
        self._loops.end(names, can_resume=ends_all)
        return f"ending at the bar line: {listed(names)}"

    def _edit(self, name: str) -> list[Reply]:
        """With the notation and the channel that it was typed in, so that Enter gives the same."""
        line, rows = self._loops[name], []
        if line.notation is not self._entered.notation:
            rows.append(f":lang {line.notation.name}")
        if (chosen := line.before.channels.chosen) != self._entered.channels.chosen:
            rows.append(f":channel {chosen or 'auto'}")
        text = "\n".join([*rows, f":loop {name} {line.typed}"])
        self._offer_draft(text)
        return [reply("info", text)]
