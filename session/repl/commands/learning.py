"""Commands that bind the input's knobs and pads."""

from dataclasses import dataclass

from mutui.lang.reading.text import quote
from mutui.lang.score.model import CHANNELS
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.commands.offers import matching, parameters
from mutui.session.repl.live.knob_actions import KnobActions
from mutui.session.repl.live.knobs import Knobs
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.live.scenes import Scenes
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.bindings import BUTTONS, Target, knob_name, read_target

_SCRIPT_WAITS_SECONDS = 30
_NUDGES = ("nudge +1 beat", "nudge -1 beat", "nudge +1 pulse", "nudge -1 pulse")


@dataclass
class LearningCommands:
    _transport: Transport
    _knobs: Knobs
    _actions: KnobActions
    _loops: LiveLoops
    _scenes: Scenes
    _synth: TargetSynth
    _pace: ScriptPace

    def commands(self) -> list[Command]:
        return [
            Command(":learn [WHAT|off]", "bind the next knob or pad", self.learn, self._targets),
            Command(":unlearn WHAT|all", "free its knobs and pads", self.unlearn, self._bound),
        ]

    def learn(self, arguments: Arguments) -> str | list[Reply]:
        if not arguments:
            rows = [f"{knob_name(knob)}: {target}" for knob, target in self._knobs.bindings.items()]
            return [reply("info", "\n".join(rows) or "nothing is bound; try :learn tempo")]
        if arguments.accept("off"):
            self._knobs.learn(None)
            return "no knob is waited for"
        target = read_target(arguments.verbatim("what to bind"))
        if target == Target("cc", "nudge") and not self._synth.names.parameter("nudge"):
            raise UserError("say how far, as in :learn nudge +1 beat or :learn nudge -1 pulse")
        if target.action == "cc":
            target = target._replace(channel=self._actions.parameter(target)[0])
        elif target.action == "scene":
            self._scenes.find(target.name)
        elif target.action in ("mute", "solo") and target.name not in map(str, CHANNELS):
            self._loops.require(target.name)
        self._transport.wait()
        if not self._transport.status.connections.input:
            raise UserError("there is no input to learn from; choose one with :in NAME")
        self._knobs.learn(target)
        self._transport.wait()
        if not self._pace.is_scripted:
            return f"{'turn a knob' if target.needs_a_knob else 'hit a pad or button'} for {target}"
        if not self._knobs.has_learned.wait(_SCRIPT_WAITS_SECONDS):
            self._knobs.learn(None)
            raise UserError(f"no knob or pad moved in {_SCRIPT_WAITS_SECONDS} seconds")
        return []

    def unlearn(self, arguments: Arguments) -> str:
        bindings = self._knobs.bindings
        if not arguments.accept("all"):
            wanted = read_target(arguments.verbatim("what to free"))
            bindings = {
                knob: target
                for knob, target in bindings.items()
                if wanted in (target, target._replace(channel=None))
            }
            if not bindings:
                raise UserError(f"nothing is bound to {quote(str(wanted))}; :learn lists what is")
        if bindings:
            self._knobs.forget(list(bindings))
        return f"freed: {listed(map(knob_name, bindings))}"

    def _targets(self, typed: str) -> list[Completion]:
        switches = [f"{word} {name}" for word in ("mute", "solo") for name in self._loops]
        scenes = [f"scene {name}" for name in list(self._scenes.by_name)]
        # A synth's own `solo` or `tempo` is written `cc solo`.
        known = self._synth.names.all_parameters
        controllers = {str(Target("cc", name)): one for name, one in known.items()}
        others = matching(typed, ["tempo", *switches, *scenes, *_NUDGES, *BUTTONS, "off"])
        return sorted(
            [*parameters(typed, controllers), *others],
            key=lambda one: not one.text.startswith(typed.lower()),
        )

    def _bound(self, typed: str) -> list[Completion]:
        return matching(typed, [*dict.fromkeys(map(str, self._knobs.bindings.values())), "all"])
