"""Commands for scenes, and for bringing back a set that was not saved."""

from dataclasses import dataclass

from mutui.lang.reading.text import counted
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments, checked_name
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.live.scenes import Scene, Scenes
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace
from mutui.session.repl.sets.keeper import SetKeeper


@dataclass
class SceneCommands:
    _transport: Transport
    _scenes: Scenes
    _keeper: SetKeeper
    _pace: ScriptPace

    def commands(self) -> list[Command]:
        return [
            Command(
                ":scene [NAME]", "keep what plays, or switch back to it", self.scene, self._all
            ),
            Command(":scene! NAME", "keep what plays in a scene's place", self.keep, self._all),
            Command(":unscene NAME", "forget a scene", self.forget, self._all),
            Command(
                ":recover [off]", "bring back a set that was not saved", self.recover, offers.OFF
            ),
        ]

    def scene(self, arguments: Arguments) -> str:
        if not arguments:
            return f"scenes: {listed(self._scenes.by_name)}"
        name = self._name(arguments)
        if name not in self._scenes.by_name:
            return self._keep(name)
        self._scenes.call(name)
        return f"scene {name} from the next bar: {_loops(self._scenes.find(name))}"

    def keep(self, arguments: Arguments) -> str:
        return self._keep(self._name(arguments))

    def forget(self, arguments: Arguments) -> str:
        self._scenes.find(name := self._name(arguments))
        del self._scenes.by_name[name]
        return f"forgot scene {name}"

    def recover(self, arguments: Arguments) -> list[Reply]:
        if arguments.accept("off"):
            count = self._keeper.discard_left_copies()
            return [reply("echo", f"discarded {counted(count, 'set')} that a crash had left")]
        arguments.end()
        self._pace.catch_up()
        return self._keeper.recover()

    def _name(self, arguments: Arguments) -> str:
        name = checked_name(arguments.word("the scene's name"))
        arguments.end()
        self._pace.catch_up()
        self._transport.wait()
        return name

    def _keep(self, name: str) -> str:
        scene = self._scenes.present()
        if not (scene.lineup or self._transport.score.length):
            raise UserError("there is no loop or song to keep as a scene; start one with :loop")
        self._scenes.by_name[name] = scene
        return f"kept scene {name}: {_loops(scene)}"

    def _all(self, typed: str) -> list[Completion]:
        return offers.matching(typed, list(self._scenes.by_name))


def _loops(scene: Scene) -> str:
    return ", ".join(part.name + " (muted)" * mix.muted for part, mix in scene.lineup) or "no loops"
