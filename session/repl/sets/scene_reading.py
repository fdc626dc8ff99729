"""The statements below a set's `scene NAME` or `start`."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from mutui.lang.reading.text import quote, suggestion
from mutui.midi import messages
from mutui.midi.engine.protocol import LoopMix
from mutui.midi.engine.swing import Swing
from mutui.midi.settings import replay
from mutui.session.errors import UserError
from mutui.session.files.sysex import typed_sysex
from mutui.session.playing.transport import WIDEST_TRANSPOSITION
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.live.parts import Part
from mutui.session.repl.live.scenes import Scene, lasting_settings


class SceneReader:
    def __init__(self, parts: Mapping[str, Part]) -> None:
        self._parts = parts
        self._scene = Scene()
        self._settings: list[bytes] = []
        self.statements: dict[str, Callable[[Arguments], object]] = {
            "tempo BPM": lambda words: self._set(bpm=float(words.amount("tempo", 0.01, 100_000))),
            "play LOOP": self._play,
            "swing PERCENT 8|16": self._swing,
            "transpose SEMITONES": lambda words: self._set(transpose=_semitones(words)),
            "mute CHANNELS": lambda words: self._set(muted=words.channels()),
            "solo CHANNELS": lambda words: self._set(soloed=words.channels()),
            "fader CONTROLLER VALUE on CHANNEL": self._fader,
            "program N on CHANNEL": self._program,
            "cc CONTROLLER VALUE on CHANNEL": self._controller,
            "sysex HEX": self._sysex,
        }

    def finish(self) -> Scene:
        return replace(self._scene, settings=tuple(replay(lasting_settings(self._settings))))

    def _set(self, **changes: Any) -> None:
        self._scene = replace(self._scene, **changes)

    def _play(self, arguments: Arguments) -> None:
        label, mix = arguments.word("the loop"), LoopMix()
        if not (part := self._parts.get(spelt_as(label, self._parts))):
            hint = suggestion(label, self._parts) or ""
            raise UserError(f"no loop above is called {quote(label)}{hint}")
        while arguments:
            word = arguments.choice("muted", "soloed", "transpose")
            change: dict[str, Any] = {word: _semitones(arguments) if word == "transpose" else True}
            mix = mix._replace(**change)
        others = (played for played in self._scene.lineup if played[0].name != part.name)
        self._set(lineup=(*others, (part, mix)))

    def _swing(self, arguments: Arguments) -> None:
        share = float(arguments.amount("swing", 50, 75)) / 100
        self._set(swing=Swing(share, int(arguments.choice("8", "16"))))

    def _fader(self, arguments: Arguments) -> None:
        channel, number, value = _controller(arguments)
        self._set(faders={**self._scene.faders, (channel, number): value})

    def _program(self, arguments: Arguments) -> None:
        number = arguments.number("program", 1, 128)
        self._settings.append(messages.program(_channel(arguments), number))

    def _controller(self, arguments: Arguments) -> None:
        self._settings.append(messages.controller(*_controller(arguments)))

    def _sysex(self, arguments: Arguments) -> None:
        for message in typed_sysex(arguments.verbatim("the message")):
            # Any other might overwrite the synth's patches.
            if not lasting_settings([message]):
                raise UserError("a scene's SysEx must be a setting of General MIDI, GS or XG")
            self._settings.append(message)


def spelt_as(name: str, names: Collection[str]) -> str:
    """The one of `names` that differs from it only in letter case, or else itself."""
    if name in names:
        return name
    alike = {known for known in names if known.casefold() == name.casefold()}
    return alike.pop() if len(alike) == 1 else name


def _semitones(arguments: Arguments) -> int:
    return arguments.number("transposition", -WIDEST_TRANSPOSITION, WIDEST_TRANSPOSITION)


def _controller(arguments: Arguments) -> tuple[int, int, int]:
    number, value = arguments.number("controller", 0, 127), arguments.number("value", 0, 127)
    return _channel(arguments), number, value


def _channel(arguments: Arguments) -> int:
    arguments.choice("on")
    return arguments.number("channel", 1, 16)
