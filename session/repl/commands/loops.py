"""Commands that start and end live loops."""

from dataclasses import dataclass, replace

from mutui.lang.text import quote, suggestion
from mutui.lang.timing import Tempo
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.lines.echo import describe
from mutui.session.repl.lines.entered import EnteredLines, Line
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace


@dataclass
class LoopCommands:
    _transport: Transport
    _entered: EnteredLines
    _loops: dict[str, Line]
    _tempos: Tempos
    _pace: ScriptPace

    def commands(self) -> list[Command]:
        names = offers.loops(self._transport)
        return [
            Command(":loop NAME PHRASE", "repeat a phrase from the next bar", self.loop, names),
            Command(":unloop [NAME]", "end a loop, or all, at the bar line", self.unloop, names),
        ]

    def loop(self, arguments: Arguments) -> list[Reply]:
        if not arguments:
            return [reply("echo", f"loops: {listed(self._transport.live_loops)}")]
        name = arguments.word("the loop's name")
        if not (name[0].isalpha() and name.replace("-", "_").isidentifier()):
            raise UserError(
                f"{quote(name)} is not a name; write :loop NAME PHRASE, as in :loop bass …"
            )
        # It is read as if it were the next line, but untransposed: the engine transposes loops.
        line, transcript, sets_tempo, warnings, _ = self._entered.read(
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
        if sets_tempo and self._transport.score.length:
            warnings.append(
                reply("warning", "loops keep the song's tempo; change that with :tempo")
            )
        elif sets_tempo:
            self._tempos.set_for_lines(line.after.tempo)
        self._tempos.share_with_loops(self._entered.tempo)
        self._loops[name] = line
        self._transport.live_loop(name, line.phrase)
        tempo = Tempo(0, self._tempos.of_song)
        played = describe(replace(line.phrase, tempos=(tempo,)), transcript.middle_c_octave)
        return [*warnings, reply("echo", f"loop {name}: {played}")]

    def unloop(self, arguments: Arguments) -> str:
        running = self._transport.live_loops
        names = arguments.verbatim("the loop's name").split() if arguments else running
        for name in names:
            if name not in running:
                hint = suggestion(name, running) or f"; loops: {listed(running)}"
                raise UserError(f"no loop is called {quote(name)}{hint}")
        self._pace.catch_up()
        for name in names:
            self._transport.end_live_loop(name)
        return f"ending at the bar line: {listed(names)}"
